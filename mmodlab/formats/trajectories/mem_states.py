"""The state vectors that NASA's MEM takes: six header lines, then JD X Y Z VX VY VZ."""

import re
from pathlib import Path, PureWindowsPath

import numpy as np

from mmodlab.errors import InputError
from mmodlab.formats.environments.mem_options import OPTIONS_FILE, parse_mem_options
from mmodlab.formats.files import PathLike, decode, read_bytes, replacing
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import Line, holds_numbers, name_commented, name_outside
from mmodlab.formats.trajectories.state_rows import (
    FETCH_AGAIN,
    StateRows,
    at_line,
    check_count,
    check_last_number,
    filled_lines,
    numbers_on,
)
from mmodlab.formats.trajectories.time_scales import julian_clock_s
from mmodlab.orbits.bodies import CENTRES
from mmodlab.orbits.ephemeris import J2000_JULIAN_DAY, equator_frame
from mmodlab.orbits.sampling import UNDATED_START, equal_time_track
from mmodlab.orbits.states import AXES_OWNERS, States
from mmodlab.orbits.trajectory import Trajectory

HEADER_LINES = 6
INFO_FILE = "info.txt"
# Each column's name, width and decimals.
COLUMNS = [
    ("JD", 17, 9),
    *((axis, 12, 5) for axis in "XYZ"),
    *((f"V{axis}", 10, 6) for axis in "XYZ"),
]
AXES_WORDS = {"icrf": "equatorial", "ecliptic": "ecliptic"}
# The column names, or a Julian day and six numbers among the first lines.
SIGNS = re.compile(
    r"(?im)^#?[ \t]*JD[ \t]+X[ \t]+Y[ \t]+Z[ \t]+VX\b"
    r"|\A(.*\n){0,20}?[ \t]*2[3-7]\d{5}([.,]\d*)?([ \t]+[-+]?[\d.,][\d.,e+-]*){6}[ \t]*$"
    r"|\A# \d+ state vectors from mmodlab"
)
OWN_COUNT = re.compile(r"(?i)# *(\d{1,9}) state vectors from mmodlab")
OWN_ORIGIN = re.compile(rf"(?i)#.*input origin: ({'|'.join(CENTRES)})\b")
OWN_AXES = re.compile(rf"(?i)#.*input axes: ({'|'.join(AXES_WORDS.values())})\b")
STARTS_WITH_DAY = re.compile(r"\W*2\d{6}[.,]")
UNEVEN_STEPS = 1.05  # the longest over the shortest


def write_mem_states(
    trajectory: Trajectory, duration_yr: float, path: PathLike, count: int
) -> None:
    # Elsewhere "equatorial" might be taken for the body's own equator. The ecliptic is one plane.
    axes = "icrf" if trajectory.body == "earth" else "ecliptic"
    dating = (
        f"The path has no date, so they cover all seasons, in one year from {UNDATED_START}."
        if trajectory.date is None
        else f"The path starts on {trajectory.date} UTC."
    )
    header = [
        f"{count} state vectors from mmodlab, each for an equal share of the time.",
        f"In MEM choose input origin: {trajectory.body}, and input axes: {AXES_WORDS[axes]}.",
        "Use all of the states. For a flight frame, choose body-fixed output axes.",
        dating,
        "Julian days are in TT, and vectors in km and km/s on axes of J2000.",
        " ".join(name.rjust(width) for name, width, _ in COLUMNS)[2:],
    ]
    with replacing(path) as temporary:
        track = equal_time_track(trajectory, duration_yr, count)
        turn = equator_frame(str(AXES_OWNERS[axes]), 0).T
        table = np.column_stack(
            [J2000_JULIAN_DAY + track.days, track.position_km @ turn, track.velocity_km_s @ turn]
        )
        formats = [f"%{width}.{decimals}f" for _, width, decimals in COLUMNS]
        np.savetxt(temporary, table[track.days.argsort()], formats, header="\n".join(header))


def read_mem_states(text: str, file: Path, record: Record) -> States:
    lines = filled_lines(text)
    data = [one for one in lines if _is_data(*one)]
    check_count(len(data))
    if not data:
        raise at_line(lines[-1][0], f"the file is cut short before any state. {FETCH_AGAIN}")
    header = "\n".join(row for line, row in lines if line < data[0][0])
    rows = StateRows.of([_numbers(*one) for one in data])
    _name_skipped_states(lines, record)
    check_last_number(text, data[-20:], record)
    own_count = OWN_COUNT.search(header)
    _check_all_there(data, own_count, "its header")
    if _is_runs_copy(file):
        used = re.search(r"State vectors used: +all (\d{1,9})", _beside(file, INFO_FILE))
        _check_all_there(data, used, f"the {INFO_FILE} beside it")
    record.notes.append("State vectors for MEM, with Julian days taken as TT.")
    if data[0][0] <= HEADER_LINES:
        record.notes.append(f"All are read, though MEM expects {HEADER_LINES} header lines.")
    body, axes = _origin_and_axes(header, file, record)
    rows = rows.only(rows.times_s.argsort(kind="stable"))
    stated = {"body": body, "axes": axes, "needs_axes": axes is None}
    samples = rows.dated_states(are_samples=True, **stated)
    if own_count:
        record.notes.append("Each stands for an equal share of the time, as in MEM.")
    elif _are_a_path(samples, record):
        return rows.dated_states(**stated)
    return samples


def _is_data(line: int, row: str) -> bool:
    """MEM's header lines may hold anything."""
    return not row.startswith("#") and (line > HEADER_LINES or bool(re.match(r"2\d{6}\b", row)))


def _name_skipped_states(lines: list[Line], record: Record) -> None:
    skipped = [
        (line, row)
        for line, row in lines
        if not _is_data(line, row)
        and holds_numbers(row, 2 if STARTS_WITH_DAY.match(row) else len(COLUMNS))
    ]
    in_header = [one for one in skipped if not one[1].startswith("#")]
    name_outside(record, in_header, f"among the {HEADER_LINES} header lines")
    name_commented(record, [one for one in skipped if one[1].startswith("#")])


def _numbers(line: int, row: str) -> list[float]:
    if len(cells := row.split()) != len(COLUMNS):
        raise at_line(
            line,
            f"there are {len(cells)} values, and a state is JD X Y Z VX VY VZ, with spaces "
            "between. The line is cut short or damaged, or is a comment that needs a #.",
        )
    day, *vector = numbers_on(line, cells)
    try:
        return [line, round(julian_clock_s(day), 3), *vector]
    except InputError as error:
        raise at_line(line, error) from None


def _check_all_there(data: list[Line], announced: re.Match[str] | None, place: str) -> None:
    if announced and (count := int(announced[1])) != len(data):
        fault = "is cut short" if len(data) < count else "has grown"
        raise at_line(
            data[-1][0],
            f"the file {fault}: it has {len(data):,} states, and {place} says {count:,}. Use the "
            "file as it was written.",
        )


def _is_runs_copy(file: Path) -> bool:
    """MEM leaves the states that it used in its run's folder, as input.txt."""
    return file.name.lower().partition(".")[0] == "input"


def _beside(file: Path, name: str) -> str:
    """Empty if it cannot be read. The user is then asked for what it would have said."""
    try:
        return decode(read_bytes(file.with_name(name))[0])
    except InputError:
        return ""


def _origin_and_axes(header: str, file: Path, record: Record) -> tuple[str | None, str | None]:
    origin, word = (pattern.search(header) for pattern in (OWN_ORIGIN, OWN_AXES))
    axes_by_word = {one: axes for axes, one in AXES_WORDS.items()}
    own = origin[1].lower() if origin else None, axes_by_word[word[1].lower()] if word else None
    if not (text := _beside(file, OPTIONS_FILE)):
        return own
    try:
        options = parse_mem_options(text)
    except InputError as error:
        record.notes.append(f"The {OPTIONS_FILE} beside it is not used: {error}")
        return own
    theirs = options.input_body, options.input_axes
    named = PureWindowsPath(next(row for _, row in filled_lines(text) if row[0] != "#")).name
    is_its_run = _is_runs_copy(file) or named.lower() == file.name.lower()
    said = f"the {OPTIONS_FILE} beside it has the origin {theirs[0]!r} and the axes {theirs[1]!r}"
    if any(own):
        if is_its_run and own != theirs:
            record.cautions.append(
                f"its header is followed, but {said}. MEM's run was of another path: run it again "
                "with the header's choices."
            )
        return own
    if options.input_body not in CENTRES:
        raise InputError(f"{said}, and mmodlab has no paths round it. Give states from the Sun.")
    if is_its_run:
        record.notes.append(f"The origin and axes are from the {OPTIONS_FILE} beside it.")
    else:
        record.cautions.append(
            f"{said}, which are used, though it names the file {named[:60]!r}. If they are wrong, "
            "move this file to another folder, and give body and axes."
        )
    return theirs


def _are_a_path(samples: States, record: Record) -> bool:
    """The file does not say whether its states follow one another or were picked at random."""
    steps_s = np.diff(samples.time_s)
    if not (steps_s.all() and samples._is_smooth.mean() > 0.5):
        record.cautions.append(
            f"its {len(samples.time_s):,} states cannot be joined into a path, so each counts "
            "equally, as in MEM. That is right only if they are many, and spread evenly over the "
            "time and round the orbit."
        )
        return False
    if steps_s.max() > UNEVEN_STEPS * steps_s.min():
        record.cautions.append(
            f"its steps run from {steps_s.min():.6g} to {steps_s.max():.6g} s. They are weighted "
            "by time here, but MEM counts every state equally, so its mean will differ."
        )
    return True
