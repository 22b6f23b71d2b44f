"""CCSDS Orbit Ephemeris Messages (OEM)."""

import datetime
import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import listed
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import Line
from mmodlab.formats.trajectories.oem_segments import Segment, keyword_segments, xml_segments
from mmodlab.formats.trajectories.state_rows import FETCH_AGAIN, StateRows, at_line, numbers_on
from mmodlab.formats.trajectories.time_scales import SCALES, behind_tt_s, clock_s
from mmodlab.orbits.bodies import CENTRES
from mmodlab.orbits.states import States
from mmodlab.parameters import folded

KEYWORD_SIGNS = re.compile(r"(?im)^[ \t]*CCSDS_OEM_VERS")
XML_SIGNS = re.compile(r"(?i)<(\w+:)?oem[\s>]")
# Mars's barycentre is under a metre from its centre, and EME2000 within 0.03″ of the ICRF.
BODIES_BY_NAME = {**{name.upper(): name for name in CENTRES}, "MARS BARYCENTER": "mars"}
AXES = {
    **dict.fromkeys(("EME2000", "ICRF", "ICRF2", "ICRF3", "GCRF", "J2000"), "icrf"),
    "ECLIPJ2000": "ecliptic",
}
TURNING_FRAMES = ("ITRF", "GRC", "TDR", "GTOD", "EFG", "ECEF", "IAU_", "MOON_", "FIXED", "WGS")
TIME = re.compile(
    r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))T([01]\d|2[0-3]):([0-5]\d):((?:[0-5]\d|60)(?:\.\d*)?)Z?"
)
INSTANT_S = 1e-3  # times that are closer than this are the same
SAME_PLACE_SHARE = 0.01  # of the distance, between two states that are given for one time


def read_oem(text: str, record: Record) -> States:
    is_xml = not KEYWORD_SIGNS.search(text)
    segments = xml_segments(text, record) if is_xml else keyword_segments(text, record)
    meanings = [_meaning(segment) for segment in segments]
    for segment, meaning in zip(segments, meanings, strict=True):
        if changed := [key for key in meaning if meaning[key] != meanings[0][key]]:
            raise at_line(
                segment.line,
                f"this segment has another {changed[0]} than the first. Give it, under a copy "
                "of the header, a file and a phase of its own.",
            )
    rows = _joined([_useable(segment, record) for segment in segments], record)
    name = segments[0].metadata.get("OBJECT_NAME", (0, "an unnamed object"))[1]
    scales = " and ".join(dict.fromkeys(map(_scale, segments)))
    count = f"{len(segments)} segments" if len(segments) > 1 else "one segment"
    record.notes.insert(0, f"CCSDS OEM of {name[:80]}, in {count}, timed in {scales}.")
    if any(len(cells) > 7 for one in segments for _, cells in one.rows):
        record.notes.append("Its accelerations are skipped: velocities shape the path.")
    if any(one.has_covariance for one in segments):
        record.notes.append("Its covariances are skipped: the nominal path is flown.")
    return rows.dated_states(body=meanings[0]["CENTER_NAME"], axes=meanings[0]["REF_FRAME"])


def _field(segment: Segment, key: str) -> Line:
    if key not in segment.metadata:
        raise at_line(segment.line, f"this segment has no {key}. Add it.")
    return segment.metadata[key]


def _chosen(segment: Segment, key: str, known: Collection[str]) -> str:
    line, value = _field(segment, key)
    if (name := folded(value).upper()) not in known:
        turns = key == "REF_FRAME" and name.startswith(TURNING_FRAMES)
        raise at_line(
            line,
            f"{key} {value[:40]!r} {'turns with the body, and ' * turns}is not read. Export the "
            f"states with one of {listed(known)}.",
        )
    return name


def _scale(segment: Segment) -> str:
    return _chosen(segment, "TIME_SYSTEM", SCALES)


def _meaning(segment: Segment) -> dict[str, str]:
    """What all segments must share to be one path."""
    identity = segment.metadata.get("OBJECT_ID") or _field(segment, "OBJECT_NAME")
    return {
        "object": folded(identity[1]),
        "CENTER_NAME": BODIES_BY_NAME[_chosen(segment, "CENTER_NAME", BODIES_BY_NAME)],
        "REF_FRAME": AXES[_chosen(segment, "REF_FRAME", AXES)],
    }


def _time_s(line: int, text: str, scale: str) -> float:
    """In TT."""
    try:
        if found := TIME.fullmatch(text.upper()):
            year, month, day, day_of_year, hour, minute, second = found.groups()
            date = datetime.date(int(year), int(month or 1), int(day or 1))
            date += datetime.timedelta(days=int(day_of_year or 1) - 1)
            if date.year == int(year):
                # By its midnight, so that 23:59:60 comes before the leap.
                midnight_s = clock_s(date) + behind_tt_s(scale, clock_s(date))
                return midnight_s + 3600 * int(hour) + 60 * int(minute) + float(second)
    except (ValueError, OverflowError):
        pass
    raise at_line(
        line, f"{text[:40]!r} is not a time. Write 2030-03-21T14:30:00 or 2030-080T14:30:00."
    )


def _rows(segment: Segment, scale: str) -> StateRows:
    if not segment.rows:
        raise at_line(segment.line, f"this segment is cut short before any state. {FETCH_AGAIN}")
    table = []
    for line, cells in segment.rows:
        if len(cells) not in (7, 10):
            raise at_line(
                line,
                f"a time has {len(cells) - 1} numbers after it, and needs 6, or 9 with "
                f"accelerations. The line is cut short or damaged. {FETCH_AGAIN}",
            )
        table.append((line, _time_s(line, cells[0], scale), *numbers_on(line, cells[1:])[:6]))
    rows = StateRows.of(table)
    rows.check_values()
    return _parted(rows)


def _useable(segment: Segment, record: Record) -> StateRows:
    """Its states, once they are known to be all there, between its USEABLE times."""
    scale = _scale(segment)
    rows = _rows(segment, scale)
    start_s, stop_s = (_time_s(*_field(segment, key), scale) for key in ("START_TIME", "STOP_TIME"))
    rows.refuse(
        (rows.times_s < start_s - 1) | (rows.times_s > stop_s + 1),
        "this state is outside its segment's START_TIME and STOP_TIME. Correct one or the other.",
    )
    _check_end(rows.lines[0], rows.times_s[:2] - start_s, "START_TIME", record)
    _check_end(rows.lines[-1], stop_s - rows.times_s[:-3:-1], "STOP_TIME", record)
    first_s, last_s = (
        _time_s(*segment.metadata[key], scale) if key in segment.metadata else otherwise_s
        for key, otherwise_s in (("USEABLE_START_TIME", -np.inf), ("USEABLE_STOP_TIME", np.inf))
    )
    if first_s < rows.times_s[0] + INSTANT_S and last_s > rows.times_s[-1] - INSTANT_S:
        return rows
    first_s, last_s = max(first_s, rows.times_s[0]), min(last_s, rows.times_s[-1])
    if last_s - first_s < INSTANT_S:
        raise at_line(segment.line, "this segment's USEABLE times leave none of it. Correct them.")
    note = "States outside the USEABLE times are left out, as the file asks."
    record.notes += [note] * (note not in record.notes)
    return _during(rows, first_s, last_s)


def _check_end(line: int, distances_s: Array, key: str, record: Record) -> None:
    """`distances_s` are from the announced end to the nearest two states."""
    missing_s, step_s = distances_s[0], distances_s[-1] - distances_s[0]
    if missing_s <= 2 * INSTANT_S:
        return
    complaint = f"the states are cut short here, {missing_s:.6g} s from their {key}"
    if missing_s > step_s - 2 * INSTANT_S:
        raise at_line(line, f"{complaint}. {FETCH_AGAIN} If that is meant, correct {key}.")
    # Some programs announce the span that was asked for, and stop at the last whole step.
    record.cautions.append(f"line {line}: {complaint}. That time is not flown.")


def _during(rows: StateRows, first_s: float, last_s: float) -> StateRows:
    """Ends that fall between two states get states of their own."""
    times_s, ends_s = rows.times_s, np.array([first_s, last_s])
    step = (np.searchsorted(times_s, ends_s) - 1).clip(0, len(times_s) - 2)
    through = (ends_s - times_s[step]) / np.diff(times_s)[step]
    ends = np.column_stack([ends_s, *rows.states()._within(step, through)])
    inner = rows.only((times_s > first_s + INSTANT_S / 2) & (times_s < last_s - INSTANT_S / 2))
    first_line, last_line = rows.lines[step + 1]
    return StateRows(
        np.array([first_line, *inner.lines, last_line]), np.vstack([ends[0], inner.table, ends[1]])
    )


def _joined(segments: list[StateRows], record: Record) -> StateRows:
    gaps = []
    for earlier, later in pairwise(segments):
        gap_s = later.times_s[0] - earlier.times_s[-1]
        if gap_s < -INSTANT_S / 2:
            raise at_line(
                later.lines[0],
                f"this segment starts {-gap_s:.6g} s before the one above it ends. Put them in "
                "order, and part any that overlap with USEABLE_START_TIME and USEABLE_STOP_TIME.",
            )
        steps_s = [*np.diff(earlier.times_s[-2:]), *np.diff(later.times_s[:2]), INSTANT_S]
        if gap_s > 1.5 * max(steps_s):
            gaps.append((gap_s, later.lines[0]))
    if gaps:
        record.cautions.append(
            f"line {max(gaps)[1]}: no segment covers the {max(gaps)[0]:.6g} s before this state"
            f"{f', the longest of {len(gaps)} gaps' * (len(gaps) > 1)}. That time is flown as the "
            "states on either side suggest."
        )
    lines = np.concatenate([one.lines for one in segments])
    return _parted(StateRows(lines, np.vstack([one.table for one in segments])))


def _parted(rows: StateRows) -> StateRows:
    """A burn gives two states for one time. The first moves back an instant, so both are kept."""
    rows = rows.only(np.append(np.diff(rows.table, axis=0).any(axis=1), True))
    changes = np.diff(rows.table, axis=0, append=rows.table[-1:])
    is_first = np.append(np.abs(changes[:-1, 0]) < INSTANT_S / 2, False)
    jumps_km, radii_km = (np.linalg.norm(one[:, 1:4], axis=1) for one in (changes, rows.table))
    rows.refuse(
        is_first & (jumps_km > SAME_PLACE_SHARE * radii_km),
        "the next state has the same time, and is somewhere else. Correct or remove one.",
    )
    rows.table[is_first, 0] -= INSTANT_S
    rows.table[is_first, 1:4] -= INSTANT_S * rows.table[is_first, 4:]
    rows.check_order()
    return rows
