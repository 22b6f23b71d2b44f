"""Long tables of numbers as Fortran and C programs print them: read fast, with faults placed."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError

MOST_VALUES = 50_000_000
AS_WRITTEN = "Copy the file again, as the program wrote it."
# Fortran drops the E from an exponent of three digits.
NUMBER = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+))(?:[eEdD]([+-]?[0-9]+)|([+-][0-9]{3}))?")
EDGE_TOLERANCE_DEG = 0.02

Line = tuple[int, str]  # its number, and its text


class Rows(NamedTuple):
    values: Array
    lines: Array

    def refuse(self, is_faulty: Array, fault: str) -> None:
        """`is_faulty` has one entry, or one row of them, for each row."""
        if is_faulty.any():
            row = is_faulty.reshape(len(is_faulty), -1).any(axis=1).argmax()
            raise InputError(f"line {self.lines[row]}: {fault}. {AS_WRITTEN}")

    def check_count(self, announced: int) -> None:
        count = len(self.lines)
        if count != announced:
            raise InputError(
                f"line {self.lines[-1]}: the file has {count:,} rows and its header announces "
                f"{announced:,}, so it is {'cut short' if count < announced else 'damaged'}. "
                f"{AS_WRITTEN}"
            )


def number(word: str, line: int) -> float:
    found = NUMBER.fullmatch(word)
    value = np.nan
    if found:
        value = float(f"{found[1].replace(',', '.')}e{found[2] or found[3] or 0}")
    if not abs(value) < 1e99:
        raise InputError(f"line {line}: {word[:30]!r} is not a number. {AS_WRITTEN}")
    return value


def words(text: str) -> list[str]:
    return text.replace(";", " ").split()


def find_line(lines: Sequence[str], pattern: str, what: str) -> tuple[int, re.Match[str]]:
    """The number of the first line of a header that matches, and the match."""
    for line, text in enumerate(lines[:200], start=1):
        if found := re.search(pattern, text[:2000], re.IGNORECASE | re.ASCII):
            return line, found
    raise InputError(f"line 1 on: the header lacks {what}. {AS_WRITTEN}")


def rows_after(lines: Sequence[str], header_line: int, column_count: int) -> Rows:
    """Empty lines and comments are skipped. `rows_in_comments` finds any data among those."""
    body = [
        (line, text)
        for line, text in enumerate(lines[header_line:], start=header_line + 1)
        if text.lstrip(" \t;")[:1] not in ("", "#")
    ]
    return parse_rows(body, column_count, len(lines))


def rows_in_comments(lines: Sequence[str]) -> list[int]:
    """The lines whose comment holds data: three or more numbers alone, or a STENVI flux."""
    return [
        line
        for line, text in enumerate(lines, start=1)
        if "#" in text and _is_row(text.partition("#")[2].lstrip("# \t"))
    ]


def _is_row(comment: str) -> bool:
    _, card, rest = comment.upper().partition("DISTSET")
    own = words((rest if card else comment).partition("#")[0])
    is_ruler = not card and own == [str(n + 1) for n in range(len(own))]
    return len(own) >= 3 and not is_ruler and all(map(NUMBER.fullmatch, own))


def parse_rows(body: Sequence[Line], column_count: int, line_count: int) -> Rows:
    """`line_count` is that of the file's text split at its line ends."""
    if not body:
        raise InputError(f"line {line_count}: the file is cut short before its data. {AS_WRITTEN}")
    if len(body) * column_count > MOST_VALUES:
        raise InputError(
            f"line {body[0][0]} on: there are over {MOST_VALUES:,} numbers. Use wider bins."
        )
    try:
        values = np.loadtxt([text for _, text in body], ndmin=2, comments=None)
    except ValueError:
        values = np.empty((0, 0))
    if values.shape != (len(body), column_count) or not (np.abs(values) < 1e99).all():
        values = np.array([_row(*one, column_count) for one in body])
    _check_last_number(body, line_count)
    rows = Rows(values, np.array([line for line, _ in body]))
    rows.refuse(_lacks_a_character(body), "this row is a character short of the others")
    return rows


def _row(line: int, text: str, column_count: int) -> list[float]:
    own = words(text)
    if len(own) != column_count:
        raise InputError(
            f"line {line}: there are {len(own)} numbers, where {column_count} belong. The file is "
            f"cut short or damaged. {AS_WRITTEN}"
        )
    return [number(word, line) for word in own]


def _check_last_number(body: Sequence[Line], line_count: int) -> None:
    """A number that has lost its exponent still reads as one."""
    lengths = [len(words(text)[-1]) for _, text in body[-2:]]
    if body[-1][0] == line_count and lengths[-1] < lengths[0]:
        raise InputError(
            f"line {line_count}: the file seems cut short inside its last number. Copy it again, "
            "or, if it is whole, end that line with a line break."
        )


def _lacks_a_character(body: Sequence[Line]) -> Array:
    """In a table of fixed columns. A number that has lost a digit still reads as one."""
    texts = [text.rstrip() for _, text in body]
    lengths = np.array([len(text) for text in texts])
    usual = np.bincount(lengths).argmax()
    is_usual, is_short = lengths == usual, lengths == usual - 1
    if is_usual.mean() <= 0.9 or not is_short.any():
        return np.zeros(len(body), bool)
    if len({texts[row].count(" ") for row in np.flatnonzero(is_usual)}) > 1:
        return is_short
    # Nothing shows that short numbers are padded, so only the last one can be judged.
    last_lengths = np.array([len(words(text)[-1]) for text in texts])
    return is_short & (last_lengths < last_lengths[is_usual.argmax()])


def check_tiling(cells_deg: Array, lines: Array) -> None:
    """Refuse cells that do not cover the sky once, in bands of elevation."""
    order = np.lexsort((cells_deg[:, 0], cells_deg[:, 2]))
    left, right, bottom, top = cells_deg[order].T
    starts_band = np.append(True, np.diff(bottom) > EDGE_TOLERANCE_DEG)
    ends_band = np.roll(starts_band, -1)
    band = np.cumsum(starts_band) - 1
    misfits = [
        np.where(starts_band, bottom - np.append(-90, top[:-1]), left - np.roll(right, 1)),
        np.where(ends_band, right - left[starts_band][band] - 360, 0),
        top - np.append(bottom[starts_band][1:], 90)[band],
    ]
    is_faulty = (np.abs(misfits) > EDGE_TOLERANCE_DEG).any(axis=0) | (right <= left)
    Rows(cells_deg[order], lines[order]).refuse(
        is_faulty | (top <= bottom), "the cells around this one overlap, or leave a gap in the sky"
    )
