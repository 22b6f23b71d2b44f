"""The scorecard: each published number beside ours, and what their agreement is worth."""

import math
from collections.abc import Iterable
from typing import NamedTuple, SupportsFloat

import pandas as pd

EXACT, PREDICTED, CALIBRATED, ERRATUM = "exact", "predicted", "calibrated", "erratum"
BASES = {
    EXACT: "Worked out from what the paper itself prints. A pass is evidence.",
    PREDICTED: "Made with stand-ins, none fitted to it. A pass is evidence.",
    CALIBRATED: "It went into a fit or a choice of ours. No evidence.",
    ERRATUM: "The paper is at odds with itself, or with plain physics. No evidence.",
}
COLUMNS = [
    *("paper", "item", "quantity", "published", "computed"),
    *("basis", "tolerance", "status", "note"),
]


class Row(NamedTuple):
    item: str
    quantity: str
    published: float
    computed: SupportsFloat
    basis: str
    tolerance: float  # a fraction of the published value
    note: str = ""
    cause: str = ""  # told only if the row misses


def half_digit(published: float, digits: int) -> float:
    """The tolerance of a number that is printed to so many significant digits."""
    return 0.5 * 10 ** (math.floor(math.log10(published)) + 1 - digits) / published


def scored(paper: str, rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame([(paper, *_judged(row)) for row in rows], columns=COLUMNS)


def _judged(row: Row) -> tuple[object, ...]:
    # Judged as written, so that a reader of the file comes to the same status.
    published, computed = float(f"{row.published:.9g}"), float(f"{float(row.computed):.6g}")
    tolerance = float(f"{row.tolerance:.3g}")
    passes = abs(computed - published) <= tolerance * abs(published)
    note = " ".join(filter(None, [row.note, "" if passes else row.cause]))
    status = "pass" if passes else "miss"
    return row.item, row.quantity, published, computed, row.basis, tolerance, status, note


def counts(scorecard: pd.DataFrame) -> pd.DataFrame:
    """Passes and misses by basis. They are never added up: two of the bases prove nothing."""
    table = pd.crosstab(scorecard["basis"], scorecard["status"])
    return table.reindex(index=list(BASES), columns=["pass", "miss"], fill_value=0)
