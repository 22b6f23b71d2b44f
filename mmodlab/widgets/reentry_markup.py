"""The HTML of the reentry panel. Every name that a user gave is escaped here."""

from html import escape

import pandas as pd

from mmodlab.notation import odds
from mmodlab.reentry.report import Verdict, fates, margin_text
from mmodlab.reentry.results import AREA_LIMIT_M2, CASUALTY_LIMIT
from mmodlab.widgets.markup import badge, card, headed_table, headline, line, warning_list

FULL_BAR = 2.0  # a margin, so that demise is at the middle


def verdict_cards(outcome: Verdict) -> str:
    threshold = f" above {outcome.energy_threshold_j:g} J" * bool(outcome.energy_threshold_j)
    area = headline(
        f"{outcome.casualty_area_m2:.2f} m²", f"{outcome.area_at_any_energy_m2:.2f} at any energy"
    )
    area += f"<div>{badge(outcome.meets_area_limit)} against {AREA_LIMIT_M2:g} m²</div>"
    risk = headline(f"{outcome.expected_casualties:.2e}", outcome._odds())
    risk += (
        f'<div title="{escape(outcome._population())}">{badge(outcome.meets_casualty_limit)} '
        f"against {odds(CASUALTY_LIMIT)}, at {outcome.people_per_km2:.3g} people per km²</div>"
    )
    close = line(f"Close calls: {', '.join(outcome.close_calls) or 'none'}")
    return (
        card("mm-verdict", f"Casualty area{threshold}", area)
        + card("mm-verdict", "Expected casualties", risk)
        + card(
            "", f"Landing, from {outcome._assessed()}", line(outcome._landing(), "mm-title") + close
        )
    )


def remarks(outcome: Verdict, notes: tuple[str, ...]) -> str:
    quiet = "".join(f"<p>{escape(one)}</p>" for one in (*outcome.model_notes, *notes))
    return f'{warning_list(outcome.warnings)}<div class="mm-hint">{quiet}</div>'


def parts_table(parts: pd.DataFrame, chosen: str) -> str:
    rows = "".join(
        f'<tr class="{"mm-lands" * one.survives}{" mm-chosen" * (one.Index == chosen)}">'
        f"<td>{escape(one.Index)}</td><td>{one.quantity}</td><td>{escape(one.material)}</td>"
        f'<td class="mm-margin"><i style="width: {100 * min(one.margin / FULL_BAR, 1):.1f}%"></i>'
        f"</td><td>{margin_text(one.margin)}</td><td>{escape(fate)}</td>"
        f"<td>{one.casualty_area_m2:.2f}</td></tr>"
        for one, fate in zip(parts.itertuples(), fates(parts), strict=True)
    )
    headings = ("Part", "Quantity", "Material", "Heat absorbed over needed", "", "Fate", "Area, m²")
    return headed_table(headings, rows)
