"""The rows of a parts spreadsheet that only sum up others."""

import re
from itertools import takewhile

import numpy as np

from mmodlab.errors import InputError
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import Line, name_rows
from mmodlab.reentry.parts import ALL_SIZE_KEYS
from mmodlab.reentry.sheet_columns import Cells

TOTAL = re.compile(r"\b((sub)?totals?|sum)\b", re.IGNORECASE)
# A name of these words alone is no part's, as "Total ozone mapper" may be.
SUM_WORDS = re.compile(
    r"(?i)\b(totals?|sum|grand|overall|of|all|the|parts|mass|weight|dry|wet|launch|spacecraft"
    r"|satellite|with|without|incl|including|margins?|kg|g|lbs?)\b"
)
SUBTOTAL = re.compile(r"(?i)\bsub[- ]?totals?\b")
ROUNDING = 1e-3  # of a sum, as a spreadsheet shows it


def without_totals(rows: dict[int, Cells], record: Record) -> dict[int, Cells]:
    """The other rows. A total that the parts beside it do not add up to is named in `record`."""
    parts = {line: row for line, row in rows.items() if row.keys() & {"shape", "material"}}
    kept: dict[int, Cells] = {}
    doubtful: list[Line] = []
    for line, row in rows.items():
        label = None if line in parts else _total_label(row)
        if label is None:
            kept[line] = row
            continue
        is_plain = bool(SUBTOTAL.search(label)) or not re.search(r"\w", SUM_WORDS.sub("", label))
        numbers = {key: one for key, one in row.items() if isinstance(one, float)}
        if is_plain and "mass_kg" in numbers:  # its quantity may count the spacecraft too
            numbers = {"mass_kg": numbers["mass_kg"]}
        # One part may weigh the same as its neighbour, which makes it no sum.
        if (is_plain and not numbers) or _adds_up(line, numbers, parts, 1 if is_plain else 2):
            continue
        if not is_plain and any(numbers.get(key) for key in ALL_SIZE_KEYS):
            raise InputError(
                f"line {line}: {label!r} has sizes, like a part, but its shape and its material "
                "are empty. Give them, or remove the row if it only sums up others."
            )
        doubtful.append((line, label))
    name_rows(
        record,
        doubtful,
        "is skipped as a total, although it is not the sum of the parts beside it",
        "are skipped as totals, although they are not sums of the parts beside them",
        "If it is a part, give its shape and material. If not, look for a part that is missing.",
    )
    return kept


def _total_label(row: Cells) -> str | None:
    """A named row is no total merely because its housing is called one."""
    texts = (one for key, one in row.items() if key != "inside" or "name" not in row)
    return next((one for one in texts if isinstance(one, str) and TOTAL.search(one)), None)


def _adds_up(line: int, numbers: dict[str, float], parts: dict[int, Cells], least: int) -> bool:
    """Whether `numbers` are the sums of `least` or more parts, from this line up or down."""
    above = [parts[one] for one in takewhile(lambda one: one < line, parts)]
    for run in (above[::-1], list(parts.values())[len(above) :]):
        quantities = np.array([one.get("quantity", 1.0) for one in run])
        fits = np.arange(1, len(run) + 1) >= least
        for key, total in numbers.items():
            each = quantities if key == "quantity" else np.array([one.get(key, 0.0) for one in run])
            # A sum may be of the column as it stands, or of the column times the quantities.
            sums = [each] if key == "quantity" else [each, each * quantities]
            fits &= np.isclose(np.cumsum(sums, axis=1), total, rtol=ROUNDING, atol=0).any(axis=0)
        if numbers and fits.any():
            return True
    return False
