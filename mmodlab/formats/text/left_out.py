"""The rule that every reader of a table keeps: no row that holds data vanishes.

Such a row is counted, refused, or named in a caution, which results keep. Only a line without
data, such as a title or a remark, is skipped in silence.
"""

import re
from collections.abc import Sequence
from itertools import groupby

from mmodlab.formats.record import Record

NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eEdD][+-]?\d+)?")
# Also a number that a reader would refuse, such as 1,250.5 or "12 kg".
VALUE = re.compile(r"[+-]?[.,]?\d[\d.,]*([eEdD][+-]?\d+)?( ?[a-z°/]{1,4})?")
MOST_SPANS = 50  # of neighbouring lines, in one message

Line = tuple[int, str]  # its number and its text


def count_values(cells: Sequence[str]) -> int:
    """How many cells hold a number, even behind the # of a comment."""
    return sum(bool(VALUE.fullmatch(cell.strip('#" \t'))) for cell in cells)


def holds_numbers(text: str, least: int) -> bool:
    """Whether a line has `least` numbers, and few words beside them, whatever parts them."""
    return any(
        least <= count_values(cells) >= 0.6 * len(cells)
        for separator in (r"[\s;|]", r"[\s,]")  # a comma may be the decimal mark
        if (cells := [cell for cell in re.split(separator, text) if cell.strip("#")])
    )


def name_rows(record: Record, rows: Sequence[Line], one: str, several: str, cure: str) -> None:
    """Keep a caution that names the lines of `rows`, if there are any, and quotes the first.

    Parameters
    ----------
    record : Record
        Takes the caution.
    rows : sequence of (int, str)
        Each row's line number and text, in the file's order.
    one, several : str
        What became of the rows, as it follows "line 3" and as it follows "lines 3 and 5".
    cure : str
        A sentence that says what to do if that was not meant.
    """
    if rows:
        fate = f"{one}:" if len(rows) == 1 else f"{several}. The first is"
        lines = named_lines([line for line, _ in rows])
        record.cautions.append(f"{lines} {fate} {rows[0][1][:60]!r}. {cure}")


def name_commented(record: Record, rows: Sequence[Line], mark: str = "#") -> None:
    """Keep a caution that names the `rows` of data that `mark` has turned into comments."""
    name_rows(
        record,
        rows,
        f"starts with {mark}, and is skipped as a comment although it holds data",
        f"start with {mark}, and are skipped as comments although they hold data",
        f"Remove the {mark} from any row that should count.",
    )


def name_outside(record: Record, rows: Sequence[Line], place: str) -> None:
    """Keep a caution that names the `rows` of data that stand at a `place` outside the table."""
    name_rows(
        record,
        rows,
        f"is {place}, and is skipped although it holds data",
        f"are {place}, and are skipped although they hold data",
        "Move any row that should count into the table.",
    )


def named_lines(lines: Sequence[int]) -> str:
    """Such as "line 3", or "lines 3, 5 to 9 and 12"."""
    spans = []
    for _, pairs in groupby(enumerate(lines), lambda pair: pair[1] - pair[0]):
        run = [line for _, line in pairs]
        spans += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else list(map(str, run))
    if len(spans) > MOST_SPANS:
        spans[MOST_SPANS:] = [f"others up to {lines[-1]} ({len(lines):,} in all)"]
    if len(lines) == 1:
        return f"line {lines[0]}"
    return f"lines {', '.join(spans[:-1])}{' and ' * (len(spans) > 1)}{spans[-1]}"
