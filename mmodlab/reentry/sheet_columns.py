"""The columns of a parts spreadsheet, under the names and in the units that engineers give them."""

import difflib
import math
from dataclasses import replace
from typing import Any, NamedTuple

from mmodlab.errors import InputError, listed
from mmodlab.formats.meshes.reading import METRES_PER_UNIT
from mmodlab.formats.record import Record
from mmodlab.formats.text.csv_columns import CsvTable, column_name, find_table, unused_columns
from mmodlab.formats.text.left_out import NUMBER, name_rows
from mmodlab.parameters import Range, folded

LENGTHS = {**METRES_PER_UNIT, "inch": 0.0254, "inches": 0.0254}
MASSES = {"kg": 1.0, "g": 1e-3, "grams": 1e-3, **dict.fromkeys(("lb", "lbs", "lbm"), 0.45359237)}
PLAIN = {"": 1.0}
# Each key's names, the surest first, and the units of its numbers, its own first. Text has none.
COLUMNS: dict[str, tuple[str, dict[str, float]]] = {
    "name": ("name part_name object_name component_name part object component description", {}),
    "material": ("material material_name surface_material_used", {}),
    "shape": ("shape body_type model_geometry geometry", {}),
    "row": ("row row_num row_number id item item_no no number", {}),
    "inside": ("inside parent parent_row parent_id parent_name housing nested_in container", {}),
    "quantity": ("quantity qty quantity_of_objects count no_off pcs pieces amount", PLAIN),
    "mass_kg": ("thermal_mass unit_mass mass_each mass weight wt", MASSES),
    "diameter_m": ("diameter diameter_or_width diameter_width outer_diameter diam dia od", LENGTHS),
    "length_m": ("length leng l", LENGTHS),
    "width_m": ("width w", LENGTHS),
    "height_m": ("height h", LENGTHS),
    "thickness_m": ("thickness wall_thickness wall thk", LENGTHS),
    "release_altitude_km": ("release_altitude start_altitude", {"km": 1.0, "m": 1e-3}),
    "layers": ("layers nodes", PLAIN),
    "inner_material": ("inner_material core_material", {}),
    "inner_thickness_m": ("inner_thickness", LENGTHS),
    "inner_mass_kg": ("inner_mass core_mass", MASSES),
    "inclination_deg": ("inclination", {"deg": 1.0, "": 1.0}),
}
REQUIRED = ("name", "material", "shape")
# Remarks, and the results that DAS writes back into its own file.
HARMLESS = "note notes comment comments description source status risk demise_alt total_dca ke"
NOTHING = ("-", "–", "—", "n/a", "na", "none")
TELLING_WORDS = {"mass_kg": {"mass", "weight"}, "quantity": {"qty", "quantity", "units"}}
LIKENESS = 0.8  # of a column's name to one that is missing, for it to be taken as a slip

Cells = dict[str, Any]


class SheetRows(NamedTuple):
    cells: dict[int, Cells]  # by line, those that are filled, with numbers in their keys' units
    commented_housings: list[str]  # what each row that is commented out has under 'inside'


def read_rows(text: str, record: Record) -> SheetRows:
    table = _with_units_row(find_table(text, REQUIRED, record, _required_renamed))
    chosen = {key: found for key in COLUMNS if (found := _column_for(key, table.names))}
    _check_numbering(table, chosen)
    _point_out_doubts(table, chosen, record)
    table = replace(table, rows=[(line, list(map(_tidy, row))) for line, row in table.rows])
    numeric = {name: Range() for key, (name, _) in chosen.items() if COLUMNS[key][1]}
    numbers = table.numbers(numeric, optional=numeric)
    rows: dict[int, Cells] = {line: {} for line in table.lines}
    for key, (name, unit) in chosen.items():
        cells: list[Any] = [cell or None for cell in table.texts(name)]
        if name in numeric:
            scale = COLUMNS[key][1].get(unit, 1.0)
            cells = [
                None if math.isnan(one) else float(f"{one * scale:.12g}") for one in numbers[name]
            ]
        for row, cell in zip(rows.values(), cells, strict=True):
            row |= {} if cell is None else {key: cell}
    unread = [(line, ", ".join(filter(None, row))) for line, row in table.rows if not rows[line]]
    name_rows(
        record,
        [one for one in unread if one[1]],
        "is skipped, since only unused columns are filled",
        "are skipped, since only unused columns are filled",
        "A part needs a name, a material and a shape.",
    )
    place = table.names.index(chosen["inside"][0]) if "inside" in chosen else len(table.names)
    return SheetRows(
        {line: row for line, row in rows.items() if row},
        ["".join(row[place : place + 1]) for _, row in table.commented],
    )


def _tidy(cell: str) -> str:
    return "" if folded(cell) in NOTHING else " ".join(cell.split())


def _required_renamed(names: list[str]) -> list[str]:
    renamed = {found[0]: key for key in REQUIRED if (found := _column_for(key, names))}
    if not names[0] and not _column_for("row", names):  # headed "#", or not at all
        names = ["row", *names[1:]]
    return [renamed.get(name, name) for name in names]


def _column_for(key: str, names: list[str]) -> tuple[str, str] | None:
    """Its name in the sheet, and the unit that this ends in."""
    stems, units = COLUMNS[key]
    for stem in stems.split():
        found = [
            (name, unit)
            for unit in dict.fromkeys([*units, ""])
            if (name := f"{stem}_{unit}".rstrip("_")) in names
        ]
        if len(found) > 1:
            raise InputError(f"the columns {listed(dict(found))} hold the same thing. Keep one.")
        if found:
            return found[0]
    return None


def _with_units_row(table: CsvTable) -> CsvTable:
    """Joins a row of units, if there is one, to the names above it."""
    units = [column_name(cell) for cell in table.rows[0][1]]
    known = {*LENGTHS, *MASSES, "km", "deg"}
    has_numbers = any(map(NUMBER.fullmatch, table.rows[0][1]))
    if table.texts("shape")[0].strip("-–") or has_numbers or not known & set(units):
        return table
    units += [""] * len(table.names)
    names = [
        f"{name}_{unit}"
        if unit and name not in REQUIRED and not name.endswith(f"_{unit}")
        else name
        for name, unit in zip(table.names, units, strict=False)
    ]
    return replace(table, names=names, rows=table.rows[1:])


def _check_numbering(table: CsvTable, chosen: dict[str, tuple[str, str]]) -> None:
    """A column headed "No." or "#" may count the rows, or the pieces."""
    for name in {"row", "no", "number"} & set(table.names) if "quantity" not in chosen else ():
        cells = list(filter(None, table.texts(name)))
        if len(set(cells)) < len(cells) or (name != "row" and table.names[0] != name):
            raise InputError(
                f"line {table.header_line}: column {table.names.index(name) + 1} may number the "
                "rows, or give quantities. Name it 'quantity', or 'row' with no number twice."
            )


def _point_out_doubts(table: CsvTable, chosen: dict[str, tuple[str, str]], record: Record) -> None:
    known = {*(name for name, _ in chosen.values()), *HARMLESS.split()}
    for name in (name for name in table.names if name and name not in known):
        if meant := _likely_key(name, [key for key in COLUMNS if key not in chosen]):
            units = list(filter(None, COLUMNS[meant][1]))
            in_units = f" It is that of one part, in one of {listed(units)}." * bool(units)
            raise InputError(
                f"line {table.header_line}: is the column {name!r} meant as {meant!r}? If so, "
                f"name it that; if not, name it 'notes' or remove it.{in_units}"
            )
    record.cautions += unused_columns(table, known)
    unitless = {
        name: key.rpartition("_")[2]
        for key, (name, unit) in chosen.items()
        if COLUMNS[key][1] and unit not in COLUMNS[key][1]
    }
    if unitless and "thermal_mass" not in unitless:  # DAS's own file is in kg and m
        assumed = ", ".join(f"{name} in {unit}" for name, unit in unitless.items())
        record.cautions.append(
            f"some columns give no unit, and are read as: {assumed}. Name them as in 'Mass (kg)'."
        )


def _likely_key(name: str, missing: list[str]) -> str | None:
    """Left unused, such a column would change the answer: a mass would be that of a solid."""
    words = name.removeprefix("part_").split("_")
    for key in missing:
        stems = COLUMNS[key][0].split()
        is_alike = any(
            difflib.get_close_matches(one, stems, 1, LIKENESS)
            for one in ("_".join(words), words[0])
        )
        is_of_kind = not TELLING_WORDS.get(key, set()).isdisjoint(words)
        if key != "row" and (is_alike or is_of_kind):
            return key
    return None
