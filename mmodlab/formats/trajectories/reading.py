"""Reading a trajectory from any of the supported formats, known by content."""

import re
from pathlib import Path

import numpy as np

from mmodlab.errors import InputError, located, warn
from mmodlab.formats.files import PathLike, decode, existing_file
from mmodlab.formats.record import Record
from mmodlab.formats.text.csv_columns import column_name, find_table, unused_columns
from mmodlab.formats.text.csv_rows import SEPARATORS
from mmodlab.formats.trajectories import horizons, mem_states, oem
from mmodlab.formats.trajectories.state_rows import StateRows, check_count
from mmodlab.orbits.states import COLUMN_RANGES, States

MOST_BYTES = 500_000_000
HEAD_CHARACTERS = 200_000  # Horizons' account of a mission can fill 10,000
OTHER_FORMATS = {
    "a CCSDS message of another kind than OEM": r'(?m)^[ \t]*CCSDS_\w+_VERS|id="CCSDS_\w+_VERS"',
    "an STK ephemeris": r"(?i)\Astk\.v\.",
    "a two-line element set": r"(?m)^1 [ \w]{5}[UCS] .*\n2 [ \w]{5} ",
}


def read_states(path: PathLike) -> States:
    """Read a JPL Horizons vector table, a CCSDS OEM, MEM's state vectors, or a CSV file with the
    columns time_s, x_km, y_km, z_km, vx_km_s, vy_km_s and vz_km_s.

    The result's `body`, `axes` and `date` are what the file states, or None.
    """
    record = Record()
    with located(path):
        file = existing_file(path)
        if (size := file.stat().st_size) > MOST_BYTES:
            raise InputError(
                f"it has {size / 1e6:,.0f} MB, and at most {MOST_BYTES / 1e6:,.0f} are read. Use a "
                "longer step, or a file for each phase."
            )
        content = record.read(file)
        if content.startswith(b"DAF/SPK"):
            raise InputError("a SPICE kernel is not read. Export its states as a CCSDS OEM.")
        states = _parse(decode(content), file, record)
        states._read_from(record.close(file))
    return states


def looks_like_trajectory(text: str) -> bool:
    """Whether `read_states` is the reader to read this text, or to say what is wrong with it."""
    return _format(text) is not None


def _format(text: str) -> str | None:
    head = text[:HEAD_CHARACTERS]
    if any(map(_names_columns, head.split("\n", 200)[:200])):
        return "csv"
    signs = [
        ("oem", oem.KEYWORD_SIGNS),
        ("oem", oem.XML_SIGNS),
        ("horizons", horizons.SIGNS),
        ("mem", mem_states.SIGNS),
        *((name, re.compile(pattern)) for name, pattern in OTHER_FORMATS.items()),
    ]
    return next((name for name, pattern in signs if pattern.search(head)), None)


def _names_columns(line: str) -> bool:
    """Most of them is enough, so that the one that is missing gets named."""
    return "=" not in line and any(
        len(COLUMN_RANGES.keys() & map(column_name, line.split(separator))) > 3
        for separator in SEPARATORS
    )


def _parse(text: str, file: Path, record: Record) -> States:
    match _format(text):
        case "horizons":
            return horizons.read_horizons(text, record)
        case "oem":
            return oem.read_oem(text, record)
        case "mem":
            return mem_states.read_mem_states(text, file, record)
        case "csv":
            return _read_csv(text, record)
        case str(other):
            raise InputError(f"line 1: this is {other}, which is not read. Export a CCSDS OEM.")
    try:
        return _read_csv(text, record)
    except InputError as error:
        raise InputError(
            "line 1: this is not the start of a Horizons vector table, a CCSDS OEM or MEM's input. "
            f"As a CSV file, {error}"
        ) from None


def _read_csv(text: str, record: Record) -> States:
    check_count(text.count("\n") - 1)
    table = find_table(text, COLUMN_RANGES, record)
    record.notes.append("CSV table of states.")
    for sentence in unused_columns(table, COLUMN_RANGES):  # no other column can alter a state
        warn(sentence)
        record.notes.append(sentence[0].upper() + sentence[1:])
    columns = table.numbers(COLUMN_RANGES)
    return StateRows(np.array(table.lines), np.column_stack([*columns.values()])).states()
