"""The rows of a CSV file, and which of them count."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mmodlab.errors import InputError
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import (
    NUMBER,
    Line,
    count_values,
    holds_numbers,
    name_commented,
    name_outside,
    name_rows,
)
from mmodlab.notation import label_and_unit

SEPARATORS = (",", ";", "\t", "|", " ")
SPREADSHEET_FAULT = re.compile(r"#[A-Z#][A-Z#/0]*[!?]?")
# A # as the number sign, as in "#7 Perseids" or "#A-12": before a code that has a digit.
NUMBER_SIGN = re.compile(r"#(?![A-Za-z]*[a-z]{3})(?=\w)\S*\d")
# Among names, "#4 screw" and "#A-12" have one, while "#RW1" is more likely commented out.
NUMBERED_NAME = re.compile(r"#([A-Z]+-)?\d")
DATE_OR_TIME = re.compile(r"#(\d{4}-\w+-\d|\d{4}-\d{3}T|\d+[/:]\d+[/:]\d|\d\d?\.\d\d?\.\d{4})")


class CsvRow(NamedTuple):
    line: int  # where it starts
    cells: list[str]
    texts: list[str]  # its lines as they stand in the file: several, if a quoted cell goes on

    @property
    def quoted(self) -> Line:
        return self.line, self.texts[0].strip()


def csv_rows(text: str, separator: str) -> Iterator[CsvRow]:
    """All but the empty ones."""
    texts: list[str] = []

    def lines() -> Iterator[str]:
        for one in io.StringIO(text):
            texts.append(one)
            yield one

    line = 1
    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            cells = [cell.strip().replace("\N{MINUS SIGN}", "-") for cell in row]
            if any(cells):
                yield CsvRow(line, cells, texts.copy())
            line += len(texts)
            texts.clear()
    except csv.Error as error:
        raise InputError(f"line {line}: {error}. Look for a stray quote.") from error


@dataclass(frozen=True)
class RowSorter:
    """Sorts the rows round a row of column names, and names in `record` any that are in doubt."""

    separator: str
    names: list[str]
    wanted: Collection[str]
    record: Record

    def check_above(self, rows: Sequence[CsvRow]) -> None:
        """Titles may stand above the names, but so may sorted rows, or another table."""
        with_data = [row.quoted for row in rows if self._holds_data(row.texts[0])]
        name_outside(self.record, with_data, "above the column names")

    def check_quotes(self, rows: Sequence[CsvRow], header_line: int) -> None:
        """A quoted cell may have several lines, but not whole rows."""
        row_separators = sum(map(bool, self.names)) - 1
        doubtful: list[Line] = []
        for line, cells, texts in (row for row in rows if len(row.texts) > 1):
            further = enumerate(map(str.strip, texts[1:]), start=line + 1)
            with_data = [one for one in further if self._holds_data(one[1])]
            is_open = "".join(texts).count('"') % 2
            is_wide = any(
                ("\n" in cell or with_data) and cell.count(self.separator) >= row_separators
                for cell in cells
            )
            if (with_data and is_open) or (is_wide and line > header_line):
                raise InputError(
                    f"line {line}: a quote opens here, and takes in the rows below. Close or "
                    "remove it."
                )
            doubtful += with_data
        name_rows(
            self.record,
            doubtful,
            "is inside a quoted cell that starts further up, and is not a row of its own",
            "are inside quoted cells that start further up, and are not rows of their own",
            "Remove any quote that does not belong.",
        )

    def counted_and_commented(self, rows: Sequence[CsvRow]) -> tuple[list[CsvRow], list[CsvRow]]:
        """Of the rows under the names: those that count, and those with data that are comments."""
        plain = [row.cells[0] for row in rows if not row.cells[0].startswith("#")]
        may_be_numbered = len(rows) < 2 or any(map(NUMBER.fullmatch, plain))
        counted, signed, commented = [], [], []
        for row in rows:
            first = row.cells[0]
            is_fault = first[:1] == "#" and SPREADSHEET_FAULT.fullmatch(first)
            if first[:1] != "#" or (is_fault and any(row.cells[1:])):
                counted.append(row)
            elif self._has_number_sign(row, may_be_numbered):
                counted.append(row)
                signed.append(row.quoted)
            elif self._holds_data(row.texts[0]):
                commented.append(row)
        name_commented(self.record, [row.quoted for row in commented])
        name_rows(
            self.record,
            signed,
            "counts, since its # is taken as part of a name or a number",
            "count, since each # is taken as part of a name or a number",
            "To leave such a row out, start it with # and a space.",
        )
        return counted, commented

    def _has_number_sign(self, row: CsvRow, may_be_numbered: bool) -> bool:
        """Whether the # belongs to a label, which only a first column of labels can hold."""
        (first, *rest), column = row.cells, self.names[0]
        if not any(rest):
            return False
        if column == "name" and column in self.wanted:
            return bool(NUMBERED_NAME.match(first))
        if column in self.wanted or label_and_unit(column)[1]:
            return False
        if may_be_numbered and NUMBER.fullmatch(number := first[1:].strip()):
            if number.isdigit():
                raise InputError(
                    f"line {row.line}: {first!r} may be the row's number, or start a comment. "
                    "Remove the # to use the row, or else the row."
                )
            return False
        filled = {name for name, cell in zip(self.names, row.cells, strict=False) if cell}
        is_prose = self.separator == " " and not self._holds_data(row.texts[0])
        is_row = not is_prose and (count_values(rest) > 0 or filled >= set(self.wanted))
        return is_row and bool(NUMBER_SIGN.match(first)) and not DATE_OR_TIME.match(first)

    def _holds_data(self, text: str) -> bool:
        """Whether a line has two numbers, or one and reaches across all the columns.

        A remark such as "measured at Ames, 2020" does neither.
        """
        text = text.replace("\N{MINUS SIGN}", "-").strip("\n").rstrip(f"{self.separator} ")
        width = 1 + max(map(self.names.index, self.wanted))
        columns = sum(map(bool, self.names))
        if self.separator == " ":  # any sentence has cells, so it must be as wide as a row too
            cells = text.lstrip("# ").split()
            is_row = count_values(cells) > 0 and width <= len(cells) <= len(self.names)
            is_row |= holds_numbers(text, 2)
        else:
            cells = text.split(self.separator)
            is_row = count_values(cells) >= (1 if len(cells) >= max(width, columns) else 2)
        # Two files that were joined may have different separators.
        others = (text.split(one) for one in SEPARATORS if one not in (" ", self.separator))
        return is_row or holds_numbers(text, 3) or any(count_values(one) > 2 for one in others)
