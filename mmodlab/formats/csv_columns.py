"""Named columns of numbers from a CSV file, as spreadsheets and people really save them."""

import csv
import io
import re
from collections.abc import Iterator, Mapping

from mmodlab.errors import InputError, listed, located, nearest_name, warn
from mmodlab.parameters import Range

SEPARATORS = (",", ";", "\t", "|", " ")
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
SPREADSHEET_FAULT = re.compile(r"#[A-Z#][A-Z#/0]*[!?]?")
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

Row = tuple[int, list[str]]  # line number and cells


def read_columns(text: str, wanted: Mapping[str, Range]) -> dict[str, list[float]]:
    """The wanted columns, found by their names in the first row that holds them all.

    Lines above that row, empty rows and rows that start with # are skipped.
    """
    separator, (header_line, header), rows = _find_header(text, wanted)
    for name in wanted:
        if header.count(name) > 1:
            raise InputError(f"line {header_line}: there are two {name!r} columns. Remove one.")
    if unused := [name for name in header if name and name not in wanted]:
        warn(f"these columns are not used: {listed(unused)}. All rows count, whatever those hold.")

    cells: list[tuple[int, str, str]] = []
    for line, row in rows:
        if any(row[len(header) :]) or any(
            cell and not name for cell, name in zip(row[1:], header[1:], strict=False)
        ):
            raise InputError(
                f"line {line}: there are more values than column names. Remove the extra ones; "
                "decimal commas need semicolons between the columns."
            )
        padded = row + [""] * len(header)
        cells += [(line, name, padded[header.index(name)]) for name in wanted]
    if not cells:
        raise InputError(
            f"there are no rows under the column names on line {header_line}. Add some."
        )

    _check_decimal_mark(cells, separator)
    columns: dict[str, list[float]] = {name: [] for name in wanted}
    for line, name, cell in cells:
        try:
            columns[name].append(wanted[name].clean(_number(cell)))
        except InputError:
            with located(f"line {line}, column {name}"):
                raise
    return columns


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip().replace("\N{MINUS SIGN}", "-") for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Look for a stray quote.") from error


def _is_comment(cells: list[str]) -> bool:
    """A row of data whose first cell shows #N/A or #### is not one."""
    return cells[0].startswith("#") and not (
        SPREADSHEET_FAULT.fullmatch(cells[0]) and any(cells[1:])
    )


def _column_name(cell: str) -> str:
    """Both "Speed (km/s)" and "# speed_km_s" are speed_km_s."""
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


def _find_header(text: str, wanted: Mapping[str, Range]) -> tuple[str, Row, Iterator[Row]]:
    closest: Row = (1, [])
    for separator in SEPARATORS:
        rows = _rows(text, separator)
        for line, row in rows:
            names = [_column_name(cell) for cell in row]
            if separator == " " and row[0] == "#":
                names.pop(0)
            if wanted.keys() <= set(names):
                return (
                    separator,
                    (line, names),
                    (one for one in rows if not _is_comment(one[1])),
                )
            if len(wanted.keys() & names) > len(wanted.keys() & closest[1]):
                closest = line, names
            if line > 200:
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


def _number(cell: str) -> float:
    if not NUMBER.fullmatch(cell):
        found = repr(cell) if cell else "an empty cell"
        raise InputError(f"{found} is not a number. Write a plain one, such as 12.5 or 1e-6.")
    return float(cell.replace(",", ".").lower().replace("d", "e"))
