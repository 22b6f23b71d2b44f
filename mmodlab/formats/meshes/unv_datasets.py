"""The datasets of an I-DEAS universal file, each between two lines of "-1", and their numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError

# A -1 that is data stands further right, in a field of ten columns.
DELIMITER = re.compile(r"\n[ \t]{0,7}+-1[ \t]*(?=\n)")
HEADING = re.compile(r"\s*\n[ \t]*([0-9]{1,5})b?(?:[ \t][^\n]*)?\n")
ROW_OF_INTEGERS = re.compile(r"\n[ \t]*(?:[0-9]+[ \t]+){2,}[0-9]+[ \t]*(?=\n)")
TOUCHING_SIGN = re.compile(r"(?<=[0-9])-(?=[0-9]*\.)")
REAL = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?")
ODD_INTEGER = re.compile(r"_|\d{16}")  # which Python would take
DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)


@dataclass
class Dataset:
    number: int
    first_line: int  # of `text`
    text: str

    @cached_property
    def all_rows(self) -> list[str]:
        return self.text.split("\n")[:-1]

    @cached_property
    def rows(self) -> list[str]:
        """Those that are not blank."""
        return list(filter(str.strip, self.all_rows))

    @cached_property
    def lines(self) -> Array:
        """The line of each of `rows`, and then that of the closing -1."""
        if len(self.rows) == len(self.all_rows):
            return self.first_line + np.arange(len(self.rows) + 1)
        return self.first_line + np.flatnonzero([*map(bool, map(str.strip, self.all_rows)), True])

    def forget_rows(self) -> None:
        """They take several times the memory of the text."""
        del self.all_rows, self.rows

    def fault(self, index: int, expected: str) -> InputError:
        found = " ".join(self.rows[index].split())[:80] if index < len(self.rows) else "-1"
        return InputError(
            f"line {self.lines[min(index, len(self.rows))]}: dataset {self.number} needs "
            f"{expected} here, and has {found!r}. Mend the line, or export the mesh again."
        )

    def integers(self, index: int, count: int | None, meaning: str) -> list[int]:
        try:
            row = self.rows[index]
            values = list(map(int, row.split()))
        except (IndexError, ValueError):
            raise self.fault(index, meaning) from None
        if count not in (None, len(values)) or (self._is_odd and ODD_INTEGER.search(row)):
            raise self.fault(index, meaning)
        return values

    @cached_property
    def _is_odd(self) -> bool:
        return "_" in self.text or "0" * 16 in self.text.translate(DIGITS_TO_ZERO)

    def reals(self, index: int, count: int, meaning: str) -> list[float]:
        words = TOUCHING_SIGN.sub(" -", self.rows[index]).split() if index < len(self.rows) else []
        if len(words) != count or not all(map(REAL.fullmatch, words)):
            raise self.fault(index, meaning)
        return [float(word.upper().replace("D", "E")) for word in words]

    def table(self, indices: range, columns: int, kind: type, meaning: str) -> Array:
        """A sound table is read at once. Any other goes row by row, to name the fault."""
        rows = self.rows[indices.start : indices.stop : indices.step]
        if not indices:
            return np.empty((0, columns), kind)
        if len(rows) == len(indices):
            try:
                rows = [row.replace("D", "E") for row in rows] if kind is float else rows
                values: Array = np.loadtxt(rows, kind, comments=None, ndmin=2)
                if values.shape == (len(indices), columns):
                    return values
            except ValueError:
                pass
        read = self.reals if kind is float else self.integers
        return np.array([read(index, columns, meaning) for index in indices])


def datasets(text: str) -> Iterator[Dataset]:
    """Words between datasets are passed over. Numbers there mean that a delimiter was lost."""
    text = f"\n{text}\n"
    marks = DELIMITER.finditer(text)
    position = line = 0

    def line_at(end: int) -> int:
        nonlocal position, line
        position, line = end, line + text.count("\n", position, end)
        return line

    def check_between(start: int, end: int) -> None:
        if stray := ROW_OF_INTEGERS.search(text, start, end + 1):
            raise InputError(
                f"line {line_at(stray.end())}: these numbers are outside any dataset, so a line "
                "with -1 is missing above them. Export the mesh again."
            )

    closed_at = 0
    for opening in marks:
        check_between(closed_at, opening.start())
        opening_line = line_at(opening.end())
        heading, closing = HEADING.match(text, opening.end()), next(marks, None)
        if closing is None:
            raise InputError(
                f"line {opening_line}: the dataset that starts here has no closing -1, so the "
                "file is cut short. Export it again."
            )
        if heading is None:
            raise InputError(
                f"line {opening_line + 1}: a dataset's number should follow the -1. "
                "Mend the line, or export the mesh again."
            )
        body = text[heading.end() : closing.start() + 1]
        yield Dataset(int(heading[1]), line_at(heading.end()), body)
        closed_at = closing.end()
    if not closed_at:
        raise InputError(
            "line 1: no dataset starts with a line of -1, so this is not a universal file. "
            "Export it again."
        )
    check_between(closed_at, len(text))
