"""Vector tables from JPL's Horizons, plain or CSV."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import Line, name_outside
from mmodlab.formats.trajectories.horizons_header import Header, calendar_clock_s
from mmodlab.formats.trajectories.state_rows import (
    FETCH_AGAIN,
    StateRows,
    at_line,
    check_count,
    filled_lines,
    numbers_on,
)
from mmodlab.formats.trajectories.time_scales import SCALES, behind_tt_s, julian_clock_s
from mmodlab.orbits.states import States

SIGNS = re.compile(
    r'(?im)^[ \t"]*(\$\$[SE]OE|(Target|Center) body name ?:|JPL/HORIZONS|Ephemeris / \w+_USER)'
    r"|\\n\$\$SOE\\n"
)
VECTOR = ["X", "Y", "Z", "VX", "VY", "VZ"]
LABEL = re.compile(r"(?<!\S)([A-Za-z_]+) ?=")
STATE_START = re.compile(r'[#"\s]*2\d{6}([.,]\d+)?"?\s*(=\s*A\.D\.|[,;\t])', re.IGNORECASE)
RANGE_MISMATCH = 1e-6  # Horizons prints 16 digits

# A state's line, its Julian day, its calendar date, and its numbers by name.
Entry = tuple[int, float, str, dict[str, float]]


def read_horizons(text: str, record: Record) -> States:
    above, inside = _split(text, record)
    header = Header(above)
    header.check_vectors(record)
    body, axes, units = header.body(record), header.axes(), header.units()
    scale, separator, headings = _headings(above)
    check_count(len(inside) // (1 if separator else len(headings)))
    entries = list(
        _csv_entries(inside, headings[0], separator)
        if separator
        else _plain_entries(inside, headings[1:])
    )
    rows = StateRows.of(
        [
            (line, _clock_s(line, day, calendar), *(values[name] for name in VECTOR))
            for line, day, calendar, values in entries
        ]
    )
    with np.errstate(over="ignore"):  # refused on the next line
        rows.table[:, 1:] *= np.repeat(units, 3)
    rows.check_values()
    rows.check_order()
    header.check_times(rows)
    if header.is_geometric and {"RG", "RR"} <= entries[0][3].keys():
        _check_ranges(rows, np.array([(one[3]["RG"], one[3]["RR"]) for one in entries]), units)
    rows.table[:, 0] += [behind_tt_s(scale, one) for one in rows.times_s]
    record.notes.insert(0, f"JPL Horizons vector table of {header.target}, timed in {scale}.")
    if unused := [name for name in entries[0][3] if name not in VECTOR]:
        record.notes.append(f"Its {', '.join(unused)} are not part of the path.")
    return rows.dated_states(body=body, axes=axes)


def _split(text: str, record: Record) -> tuple[list[Line], list[Line]]:
    """The lines up to $$SOE, and those between it and $$EOE."""
    if "\\n$$SOE\\n" in text:
        raise at_line(1, "this is Horizons' answer wrapped in JSON. Ask it for format=text.")
    # A spreadsheet pads every line with empty cells.
    lines = [(line, bare) for line, row in filled_lines(text) if (bare := row.rstrip(",; \t"))]
    starts, ends = (
        [place for place, (_, row) in enumerate(lines) if row.strip('"').upper() == mark]
        for mark in ("$$SOE", "$$EOE")
    )
    if not starts:
        raise at_line(
            lines[ends[0] if ends else -1][0],
            "no $$SOE has started a table by here. The file is cut short, or Horizons gave only "
            f"a message: read its last lines. {FETCH_AGAIN}",
        )
    if len(starts) > 1 or len(ends) > 1:
        second = min(starts[1:] + ends[1:])
        raise at_line(
            lines[second][0], "there is a second table. Give each its own file and phase."
        )
    if not ends or ends[0] < starts[0]:
        raise at_line(lines[-1][0], f"the file is cut short before $$EOE. {FETCH_AGAIN}")
    if ends[0] == starts[0] + 1:
        raise at_line(lines[ends[0]][0], "the table is empty. Ask Horizons for other dates.")
    strays = [one for one in lines[: starts[0]] + lines[ends[0] :] if STATE_START.match(one[1])]
    name_outside(record, strays, "outside $$SOE and $$EOE")
    return lines[: starts[0] + 1], lines[starts[0] + 1 : ends[0]]


def _headings(above: list[Line]) -> tuple[str, str, list[list[str]]]:
    """The time scale, a CSV table's separator, and the names on each line of an entry."""
    named = [one for one in above[:-1] if one[1].strip('*"')]
    first = max((n for n, one in enumerate(named) if re.match('(?i)"?JD', one[1])), default=None)
    if first is None:
        raise at_line(above[-1][0], f"no column names such as JDTDB are above this. {FETCH_AGAIN}")
    line, row = named[first][0], named[first][1].upper()
    separator = next((one for one in ",;\t" if one in row), "")
    if separator:
        headings = [_cells(line, row, separator)]
    else:
        headings = [one.upper().split() for _, one in named[first:]]
    names = [name for heading in headings for name in heading]
    if (scale := names[0].removeprefix("JD")) not in SCALES:
        raise at_line(line, f"the time {names[0][:20]!r} is not known. Ask Horizons for TDB.")
    is_complete = all(names[1:].count(name) == 1 for name in VECTOR)
    if not is_complete or (not separator and len(headings[0]) > 1):
        raise at_line(
            line,
            f"the table needs each of {', '.join(VECTOR)}. Ask Horizons for the state vector "
            "(VEC_TABLE=2 or 3).",
        )
    return scale, separator, headings


def _cells(line: int, row: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise at_line(line, f"{error}. {FETCH_AGAIN}") from None
    return [cell.strip() for cell in cells]


def _csv_entries(lines: list[Line], names: list[str], separator: str) -> Iterator[Entry]:
    wanted = [name for name in (*VECTOR, "LT", "RG", "RR") if name in names]
    calendar = next((name for name in names if name.startswith("CALENDAR")), None)
    for line, row in lines:
        cells = _cells(line, row, separator)
        if len(cells) != len(names):
            raise at_line(
                line, f"there are {len(cells)} values for {len(names)} names. {FETCH_AGAIN}"
            )
        by_name = dict(zip(names, cells, strict=True))
        day, *values = numbers_on(line, [cells[0], *(by_name[name] for name in wanted)])
        yield (
            line,
            day,
            by_name[calendar] if calendar else "",
            dict(zip(wanted, values, strict=True)),
        )


def _plain_entries(lines: list[Line], headings: list[list[str]]) -> Iterator[Entry]:
    size = 1 + len(headings)
    for start in range(0, len(lines), size):
        (first, stamp), *rest = lines[start : start + size]
        day, _, calendar = stamp.partition("=")
        if not (day[:1].isdigit() and calendar) or len(rest) < len(headings):
            raise at_line(first, f"a state of {size} lines should start here. {FETCH_AGAIN}")
        values: dict[str, float] = {}
        for (line, row), names in zip(rest, headings, strict=True):
            labels, cells = LABEL.findall(row.upper()), LABEL.sub(" ", row).split()
            if labels not in ([], names) or len(cells) != len(names):
                raise at_line(line, f"{', '.join(names[:6])} should be here. {FETCH_AGAIN}")
            if names[0] in (*VECTOR, "LT"):  # and not uncertainties, which may be "n.a."
                values.update(zip(names, numbers_on(line, cells), strict=True))
        if not values.keys() >= set(VECTOR):
            raise at_line(first, f"this state does not fit the column names. {FETCH_AGAIN}")
        yield first, numbers_on(first, [day.strip()])[0], calendar, values


def _clock_s(line: int, julian_day: float, calendar: str) -> float:
    try:
        shown_s = julian_clock_s(julian_day)
        written_s, precision_s = calendar_clock_s(calendar) if calendar else (shown_s, 1)
    except InputError as error:
        raise at_line(line, error) from None
    if abs(shown_s - written_s) > precision_s:
        raise at_line(
            line,
            f"the Julian day and the date are {abs(shown_s - written_s):.3g} s apart. Use the file "
            "as Horizons gave it: a spreadsheet rounds its numbers.",
        )
    return round(shown_s, 3)  # nine decimals of a day are good to 0.1 ms


def _check_ranges(rows: StateRows, ranges: Array, units: tuple[float, float]) -> None:
    """The range and its rate repeat the vector, so they show damage to any of its numbers."""
    position_km, velocity_km_s = rows.table[:, 1:4], rows.table[:, 4:]
    radius_km, speed_km_s = (np.linalg.norm(one, axis=1) for one in (position_km, velocity_km_s))
    outward = (position_km * velocity_km_s).sum(axis=1)
    range_km, rate_km_s = (ranges.clip(-1e30, 1e30) * units).T
    rows.refuse(
        (np.abs(range_km - radius_km) > RANGE_MISMATCH * radius_km)
        | (np.abs(rate_km_s * radius_km - outward) > RANGE_MISMATCH * radius_km * speed_km_s),
        "this state does not fit its own RG and RR. Use the file as Horizons gave it: a "
        "spreadsheet rounds its numbers.",
    )
