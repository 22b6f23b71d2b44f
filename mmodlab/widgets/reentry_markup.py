"""What the reentry panel's read-outs say. templates/reentry.html lays them out."""

import pandas as pd
from markupsafe import Markup

from mmodlab.notation import odds
from mmodlab.reentry.report import Verdict, fates, margin_text
from mmodlab.reentry.results import AREA_LIMIT_M2, CASUALTY_LIMIT
from mmodlab.templating import macros

FULL_BAR = 2.0  # a margin, so that demise is at the middle
_html = macros("reentry.html")


def verdict_cards(outcome: Verdict) -> Markup:
    """The casualty area and the expected casualties against their limits, and what lands."""
    return _html.verdict_cards(outcome, AREA_LIMIT_M2, odds(CASUALTY_LIMIT))


def remarks(outcome: Verdict, notes: tuple[str, ...]) -> Markup:
    """The verdict's warnings, and then the model's notes and the case's own `notes`."""
    return _html.remarks(outcome.warnings, [*outcome.model_notes, *notes])


def parts_table(parts: pd.DataFrame, chosen: str) -> Markup:
    """A row for each of `parts`, with the one named `chosen` marked."""
    rows = [
        (part, 100 * min(part.margin / FULL_BAR, 1), margin_text(part.margin), fate)
        for part, fate in zip(parts.itertuples(), fates(parts), strict=True)
    ]
    return _html.parts_table(rows, chosen)
