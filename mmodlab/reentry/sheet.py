"""A spreadsheet of parts, saved as CSV."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from mmodlab.errors import InputError, located, unknown
from mmodlab.formats.files import PathLike, decode, existing_file
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import named_lines
from mmodlab.parameters import built, folded
from mmodlab.reentry.layers import strata
from mmodlab.reentry.materials import Material
from mmodlab.reentry.motion import Entry
from mmodlab.reentry.outline import SIZE_KEYS
from mmodlab.reentry.parts import ALL_SIZE_KEYS, InnerMaterial, Parent, Part, clean_shape
from mmodlab.reentry.sheet_columns import Cells, read_rows
from mmodlab.reentry.sheet_totals import without_totals

OUTERMOST = "0"  # what DAS gives as the parent of the spacecraft itself
ZERO_MEANS_NONE = (*ALL_SIZE_KEYS, "thickness_m", "inner_thickness_m", "release_altitude_km")
# A size that a shape does not take, and the one that it stands for in a column that shapes share.
STANDS_FOR = {
    "sphere": {"width_m": "diameter_m", "length_m": "diameter_m", "height_m": "diameter_m"},
    "cylinder": {"width_m": "diameter_m", "height_m": "length_m"},
    "box": {"diameter_m": "width_m"},
    "plate": {"diameter_m": "width_m", "height_m": "thickness_m"},
}


class Sheet(NamedTuple):
    parts: list[Part]
    parent: Parent | None
    title: str | None  # the spacecraft's name
    inclination_deg: float | None


def read_sheet(path: PathLike, materials: Sequence[Material]) -> Sheet:
    record = Record()
    with located(path):
        filled, commented_housings = read_rows(decode(record.read(path)), record)
        every = without_totals(filled, record)
        rows = {line: row for line, row in every.items() if _is_part(line, row, record)}
        _check_some_count(rows, filled, commented_housings)
        inclination_deg = _inclination_deg(rows)
        housings = _past_skipped(_housing_lines(every), rows)
        top = _spacecraft_line(every, housings, record)
        names = _distinct_names(rows)
        parts, parent = [], None
        for line, row in rows.items():
            with located(f"line {line}"):
                if line == top:
                    parent = _parent(row)
                    continue
                inside = None if housings[line] in (None, top) else names[housings[line] or 0]
                parts.append(_part({**row, "name": names[line], "inside": inside}))
                strata(parts[-1], materials)  # so that an unknown material is told with its line
        record.close(existing_file(path))
    return Sheet(parts, parent, None if top is None else names[top], inclination_deg)


def _check_some_count(
    rows: dict[int, Cells], filled: dict[int, Cells], commented_housings: list[str]
) -> None:
    """With its parts all left out, a spacecraft would be flown as one lump, and might pass."""
    if not rows:
        place = f"{named_lines(list(filled))}: " if filled else ""
        raise InputError(
            f"{place}there are no parts under the column names. Add some: a heading, a total, a "
            "comment and a quantity of 0 do not count."
        )
    line, row = next(iter(rows.items()))
    if len(rows) > 1 or _label(row.get("inside", "")) != OUTERMOST:
        return
    zeroed = [one.get("inside", "") for one in filled.values() if one.get("quantity") == 0]
    if any(_label(housing) != OUTERMOST for housing in zeroed + commented_housings):
        raise InputError(
            f"line {line}: {row['name']!r} is the whole spacecraft, and all of its parts are "
            "commented out or have a quantity of 0. Put some back, or empty its cell under "
            "'inside' to fly it as one part."
        )


def _is_part(line: int, row: Cells, record: Record) -> bool:
    if not row.keys() & {"shape", "material"}:
        if row.keys() - {"name", "row", "inside", "quantity"} or row.get("quantity", 1) != 1:
            raise InputError(
                f"line {line}: the shape and the material are empty. Give them, or remove the row "
                "if it only sums up others."
            )
        heading = row.get("name") or row.get("row", "")
        record.cautions.append(f"line {line} is skipped as a heading: {heading!r}.")
        return False
    if "name" not in row:
        raise InputError(f"line {line}: the name is empty. Give one.")
    if row.get("quantity") == 0:
        record.cautions.append(f"line {line} is skipped, since its quantity is 0: {row['name']!r}.")
    return row.get("quantity") != 0


def _past_skipped(housings: dict[int, int | None], rows: dict[int, Cells]) -> dict[int, int | None]:
    """A sub-assembly with no shape shields nothing: its parts are in whatever it is in."""
    found = {}
    for line in rows:
        housing, met = housings[line], {line}
        while housing is not None and housing not in rows:
            if housing in met:
                raise InputError(f"line {housing}: it is nested in itself. Name another housing.")
            met.add(housing)
            housing = housings[housing]
        found[line] = housing
    return found


def _inclination_deg(rows: dict[int, Cells]) -> float | None:
    given = {line: row["inclination_deg"] for line, row in rows.items() if "inclination_deg" in row}
    first_deg = next(iter(given.values()), None)
    for line, inclination_deg in given.items():
        with located(f"line {line}"):
            if Entry(inclination_deg=inclination_deg).inclination_deg != first_deg:
                raise InputError("the inclination changes. Give one for the whole file.")
    return first_deg


def _housing_lines(rows: dict[int, Cells]) -> dict[int, int | None]:
    """A housing is known by its row's number, or else by its name."""
    lines_by_label: dict[str, dict[str, list[int]]] = {"row": {}, "name": {}}
    for line, row in rows.items():
        for key in lines_by_label.keys() & row.keys():
            lines_by_label[key].setdefault(_label(row[key]), []).append(line)
    housings: dict[int, int | None] = {}
    for line, row in rows.items():
        label = _label(row.get("inside", ""))
        lines = lines_by_label["row"].get(label) or lines_by_label["name"].get(label, [])
        with located(f"line {line}, column inside"):
            if len(lines) > 1:
                raise InputError(
                    f"{row['inside']!r} may be line {lines[0]} or line {lines[1]}. Give each "
                    "housing its own name or row number, and each spacecraft its own file."
                )
            if label.isdigit() and label != OUTERMOST and not lines:
                raise InputError(f"no part has {label} in a column 'row'. Give the housing's name.")
            if label not in ("", OUTERMOST) and not lines:
                raise unknown(
                    "part", row["inside"], (one["name"] for one in rows.values() if "name" in one)
                )
        housings[line] = next(iter(lines), None)
    return housings


def _label(cell: str) -> str:
    """A spreadsheet may write row 3 as 3.0."""
    whole, _, decimals = cell.replace(",", ".").partition(".")
    return whole if whole.isdigit() and not decimals.strip("0") else folded(cell)


def _spacecraft_line(
    rows: dict[int, Cells], housings: dict[int, int | None], record: Record
) -> int | None:
    """The one row that is inside 0. Where several are, 0 only means that they have no housing."""
    marked = [line for line, row in rows.items() if _label(row.get("inside", "")) == OUTERMOST]
    outer = [line for line, housing in housings.items() if housing is None]
    if len(housings) < 2:
        return None
    if len(marked) == 1 and marked[0] in outer:
        if len(outer) > 1 and "material" in rows[marked[0]]:
            record.cautions.append(
                f"line {marked[0]} is not assessed: the 0 under 'inside' makes "
                f"{rows[marked[0]]['name']!r} the whole spacecraft. If it is a part, empty that "
                "cell. If it is the spacecraft, empty its material."
            )
        return marked[0]
    if len(outer) == 1:
        record.cautions.append(
            f"every part is inside {rows[outer[0]]['name']!r}, which is heated like any housing. "
            "If it is the whole spacecraft, give it 0 under 'inside'."
        )
    return None


def _distinct_names(rows: dict[int, Cells]) -> dict[int, str]:
    """The second Bracket becomes "Bracket (2)"."""
    taken = {folded(row["name"]) for row in rows.values()}
    seen: Counter[str] = Counter()
    names = {}
    for line, row in rows.items():
        name, key = row["name"], folded(row["name"])
        seen[key] += 1
        while seen[key] > 1 and folded(name := f"{row['name']} ({seen[key]})") in taken:
            seen[key] += 1
        names[line] = name
    return names


def _sized(row: Cells) -> Cells:
    sized = {key: cell for key, cell in row.items() if cell or key not in ZERO_MEANS_NONE}
    if "shape" not in row:
        raise InputError(f"the shape is empty. Give one of {', '.join(SIZE_KEYS)}.")
    with located("shape"):
        shape = clean_shape(row["shape"])
    for typed, meant in STANDS_FOR[shape].items():
        if typed in sized and sized.setdefault(meant, sized[typed]) == sized[typed]:
            del sized[typed]
    return sized


def _keys_of(kind: type, row: Cells) -> dict[str, Any]:
    return {one.name: row[one.name] for one in fields(kind) if one.name in row}


def _parent(row: Cells) -> Parent:
    if row.get("quantity", 1) != 1:
        raise InputError(
            f"0 under 'inside' marks the whole spacecraft, but there are {row['quantity']:g} of "
            "this. If it is a part, empty that cell."
        )
    return built(Parent, _keys_of(Parent, _sized(row)))


def _part(row: Cells) -> Part:
    row = _sized(row)
    inner = {key.removeprefix("inner_"): row[key] for key in row if key.startswith("inner_")}
    with located("inner"):
        row["inner"] = [built(InnerMaterial, inner)] if inner else []
    return built(Part, _keys_of(Part, row))
