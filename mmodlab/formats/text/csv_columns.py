"""Named columns of numbers from a CSV file, as spreadsheets and people really save them."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from mmodlab.errors import InputError, listed, located, nearest_name
from mmodlab.formats.record import Record
from mmodlab.formats.text.csv_rows import SEPARATORS, CsvRow, RowSorter, csv_rows
from mmodlab.formats.text.left_out import NUMBER, name_rows, named_lines
from mmodlab.parameters import Range

MOST_TITLE_LINES = 200
SUM_LABEL = re.compile(r"(?i)((grand |sub-?)?totals?|sum):?")
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

Row = tuple[int, list[str]]  # line number and cells
Renamer = Callable[[list[str]], list[str]]


@dataclass(frozen=True)
class CsvTable:
    """The cells under a row of column names, as text."""

    separator: str
    header_line: int
    names: list[str]
    rows: list[Row]
    commented: list[Row] = field(default_factory=list)  # rows of data that a # leaves out

    def __post_init__(self) -> None:
        for line, row in self.rows:
            if any(row[len(self.names) :]) or any(
                cell and not name for cell, name in zip(row[1:], self.names[1:], strict=False)
            ):
                raise InputError(
                    f"line {line}: there are more values than column names. Remove the extra ones; "
                    "decimal commas need semicolons between the columns."
                )
        if not self.rows and self.commented:
            raise InputError(
                f"{named_lines([line for line, _ in self.commented])}: every row starts with #, "
                "which makes it a comment. Remove the # from the rows that should count."
            )
        if not self.rows:
            raise InputError(
                f"line {self.header_line}: there are no rows under these column names. Add some."
            )

    @property
    def lines(self) -> list[int]:
        return [line for line, _ in self.rows]

    def texts(self, name: str) -> list[str]:
        if self.names.count(name) > 1:
            raise InputError(
                f"line {self.header_line}: there are two {name!r} columns. Remove one."
            )
        place = self.names.index(name)
        return [row[place] if place < len(row) else "" for _, row in self.rows]

    def numbers(
        self, wanted: Mapping[str, Range], optional: Collection[str] = ()
    ) -> dict[str, list[float]]:
        """An empty cell of an `optional` column is NaN."""
        cells = [
            (line, name, cell)
            for line, *row in zip(self.lines, *map(self.texts, wanted), strict=True)
            for name, cell in zip(wanted, row, strict=True)
        ]
        _check_decimal_mark(cells, self.separator)
        columns: dict[str, list[float]] = {name: [] for name in wanted}
        for line, name, cell in cells:
            try:
                is_gap = not cell and name in optional
                columns[name].append(math.nan if is_gap else wanted[name].clean(cell_number(cell)))
            except InputError:
                with located(f"line {line}, column {name}"):
                    raise
        return columns


def read_columns(text: str, wanted: Mapping[str, Range], record: Record) -> dict[str, list[float]]:
    table = find_table(text, wanted, record)
    record.cautions += unused_columns(table, wanted)
    name_rows(
        record,
        [(line, row[0]) for line, row in table.rows if SUM_LABEL.fullmatch(row[0])],
        "counts like any other row, although it is called a total",
        "count like any other rows, although they are called totals",
        "Remove a row that only sums up others.",
    )
    return table.numbers(wanted)


def unused_columns(table: CsvTable, wanted: Collection[str]) -> list[str]:
    """A sentence about the columns that are not `wanted`, or none if there are no such columns."""
    unused = [name for name in table.names if name and name not in wanted]
    sentence = f"these columns are not used: {listed(unused)}. What they hold changes nothing."
    return [sentence] if unused else []


def column_name(cell: str) -> str:
    """Both "Speed (km/s)" and "# speed_km_s" are speed_km_s, and g/cm³ is g_cm3."""
    plain = unicodedata.normalize("NFKC", cell.lower().replace("°", " deg")).replace("^", "")
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def find_table(
    text: str, wanted: Collection[str], record: Record, renamed: Renamer = list
) -> CsvTable:
    """The table under the first row that holds all the wanted names.

    Parameters
    ----------
    text : str
        The whole file.
    wanted : collection of str
        The columns that the table must have.
    record : Record
        Takes a caution for every line that holds data and is not among the table's rows.
    renamed : callable, optional
        Turns a row's names into those that the reader knows.

    Returns
    -------
    CsvTable
        Without titles, empty rows and comments.
    """
    separator, names, above, rest = _find_names(text, wanted, renamed)
    header, below = above.pop(), list(rest)
    sorter = RowSorter(separator, names, wanted, record)
    sorter.check_above(above)
    sorter.check_quotes([*above, header, *below], header.line)
    _check_one_table(below, sorter, renamed)
    counted, commented = (
        [(row.line, row.cells) for row in rows] for rows in sorter.counted_and_commented(below)
    )
    return CsvTable(separator, header.line, names, counted, commented)


def has_column(text: str, name: str) -> bool:
    try:
        _find_names(text, [name], list)
    except InputError:
        return False
    return True


def _names(cells: list[str], separator: str, renamed: Renamer) -> list[str]:
    names = ["no" if n and cell == "#" else column_name(cell) for n, cell in enumerate(cells)]
    if separator == " " and cells[0] == "#":
        names.pop(0)
    return renamed(names) if names else names


def _check_one_table(below: Sequence[CsvRow], sorter: RowSorter, renamed: Renamer) -> None:
    """The rows of a second table would be read under the names and units of the first."""
    other_names = []
    for row in below:
        if len(row.cells) < len(sorter.wanted) or any(map(NUMBER.fullmatch, row.cells)):
            continue
        try:
            names = _names(row.cells, sorter.separator, renamed)
        except InputError:  # a remark that a reader cannot take for names
            continue
        if not set(sorter.wanted) <= set(names):
            continue
        if not row.cells[0].startswith("#"):
            raise InputError(
                f"line {row.line}: the column names come again here. If the rows below have the "
                "same columns and units, remove this line. If not, give them a file of their own."
            )
        if list(filter(None, names)) != list(filter(None, sorter.names)):
            other_names.append(row.quoted)
    name_rows(
        sorter.record,
        other_names,
        "is a comment with other column names, which are not used",
        "are comments with other column names, which are not used",
        "If a second table starts there, give it a file of its own.",
    )


def _find_names(
    text: str, wanted: Collection[str], renamed: Renamer
) -> tuple[str, list[str], list[CsvRow], Iterator[CsvRow]]:
    """The separator, the names, the rows down to that of the names, and the rest."""
    closest: Row = (1, [])
    for separator in SEPARATORS:
        rows, met = csv_rows(text, separator), []
        for row in rows:
            met.append(row)
            names = _names(row.cells, separator, renamed)
            if set(wanted) <= set(names):
                return separator, names, met, rows
            if len(set(wanted) & set(names)) > len(set(wanted) & set(closest[1])):
                closest = row.line, names
            if row.line > MOST_TITLE_LINES:
                break
    line, names = closest
    cure = f"The columns must be named {listed(wanted)}."
    if not names:
        raise InputError(f"there is no row of column names. {cure}")
    missing = next(name for name in wanted if name not in names)
    nearest = nearest_name(missing, [name for name in names if name not in wanted])
    hint = f" Is it {nearest!r}?" if nearest else ""
    raise InputError(f"line {line}: there is no column {missing!r}.{hint} {cure}")


def _check_decimal_mark(cells: list[tuple[int, str, str]], separator: str) -> None:
    """Refuse where a comma or a point might be grouping thousands."""
    numbers = [one for one in cells if NUMBER.fullmatch(one[2])]
    marked = {mark: [one for one in numbers if mark in one[2]] for mark in ".,"}
    if marked["."] and marked[","]:
        line, name, cell = min(marked.values(), key=len)[0]
        raise InputError(
            f"line {line}, column {name}: {cell!r} has another decimal mark than the rest. "
            "Use one mark throughout, and no thousands separators."
        )
    # The unusual mark for this separator is believed once some cell cannot be a grouping.
    doubtful = marked["." if separator == ";" else ","]
    if doubtful and all(THOUSANDS.fullmatch(cell) for _, _, cell in doubtful):
        line, name, cell = doubtful[0]
        raise InputError(
            f"line {line}, column {name}: {cell!r} may be a decimal or a thousand times that. "
            "Remove thousands separators, or write it with another number of decimals."
        )


def cell_number(cell: str) -> float:
    if not NUMBER.fullmatch(cell):
        found = repr(cell[:40]) if cell else "an empty cell"
        raise InputError(f"{found} is not a number. Write a plain one, such as 12.5 or 1e-6.")
    return float(cell.replace(",", ".").lower().replace("d", "e"))
