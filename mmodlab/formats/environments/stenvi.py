"""STENVI, the standard environment interface: cards that each begin with a keyword."""

import math
import re
from collections import defaultdict

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.imported.runs import RunOrbit
from mmodlab.environment.imported.stenvi import StenviRun
from mmodlab.errors import InputError, located
from mmodlab.formats.environments.run_folder import RunFiles, top_size_cautions
from mmodlab.formats.files import PathLike
from mmodlab.formats.text.number_rows import (
    AS_WRITTEN,
    MOST_VALUES,
    Line,
    Rows,
    number,
    parse_rows,
    words,
)

# In the order of DISTSET's indices: the card of edges, the card of the axis, and its limits.
AXES = {
    "DISTAZI": ("AZIMUTH", -360, 360),
    "DISTELE": ("ELEVATION", -90, 90),
    "DISTVEL": ("VELOCITY", -10, 300),
    "DISTDIA": ("DIAMETER", 1e-9, 1e4),
    "DISTLAT": ("LATITUDE", -360, 360),
    "DISTDEN": ("DENSITY", 0, 25),
}
ORBIT_CARDS = ("SEMIAXIS", "ECCENTRI", "INCLIN")
IDLE_CARDS = ("STENVI", "COMMENT", "MODNAME", "MISSBEGIN", "MISSEND", "RAAN", "ARGPERI")
KNOWN_CARDS = {"DISTSET", *AXES, *(name for name, _, _ in AXES.values()), *ORBIT_CARDS, *IDLE_CARDS}
TIME_UNITS = {
    "year": "year|yr|y|a",
    "month": "month",
    "day": "day|d",
    "hour": "hour|hr|h",
    "second": "second|sec|s",
}
AREA_UNIT = r"\bm(\^|\*\*)?[-⁻]?[2²]"
TIME_UNIT = r"(/\s*|\bper\s+|\(m\^?2\W*)({0})\b|\b({0})\^?-1\b"
NO_CARD = r"(?i)[-;\s]*+(<eof>.*|#.*)?"
LIKE_DATA = r"(?i)^\s*dist|[\s;][0-9]+[\s;]+[0-9]+[\s;]"
FLUX_CARD = r"(?i)distset([\s;]+[0-9]+){6}[\s;]"
MOST_BINS = 2_000

Cards = dict[str, list[Line]]


def read_stenvi_run(path: PathLike) -> StenviRun:
    with located(path):
        files = RunFiles(path)
        file = files.only_file(".sei")
        run = files.parse(file, lambda lines: _parse(lines, files))
        run._read_from(files.close(files.place))
    return run


def _parse(lines: list[str], files: RunFiles) -> StenviRun:
    cards = _cards(lines)
    if not cards["DISTSET"]:
        raise InputError(
            f"line {len(lines)}: there is no DISTSET card, so this is not a STENVI file, or it is "
            "cut short. In MASTER, switch on the STENVI output, and give its .sei file."
        )
    sides = [_sides(cards, name, len(lines)) for name in AXES]
    edges = [np.append(one[:, 0], one[-1, 1]) for one in sides]
    counts = [len(one) for one in sides]
    rows = parse_rows(cards["DISTSET"], len(AXES) + 1, len(lines))
    bins, fluxes = _bins(rows, counts), rows.values[:, -1]
    if len(fluxes) < math.prod(counts):
        files.cautions += _gap_cautions(rows, lines[rows.lines[-1] :])
    azimuth, elevation, speed, size, _, density = bins
    cells_deg, first_row = _cells(edges[0], edges[1])
    used = np.union1d(density[fluxes > 0], density[fluxes.argmax()])
    group, densities_g_cm3 = np.searchsorted(used, density) % len(used), sides[5][used].mean(axis=1)
    shape = (len(densities_g_cm3), counts[3] + 1, counts[2], len(cells_deg))
    if math.prod(shape) > MOST_VALUES:
        raise InputError(f"its grid has over {MOST_VALUES:,} bins. Write it with wider ones.")
    cell = (first_row + elevation) * (len(cells_deg) // len(np.unique(cells_deg[:, 2]))) + azimuth
    place = np.ravel_multi_index((group, size, speed, cell), shape)
    by_bin = np.bincount(place, fluxes, math.prod(shape)).reshape(shape)
    files.cautions += top_size_cautions(edges[3][-1])
    if cards["MODNAME"]:
        files.notes.append(f"It was written by {cards['MODNAME'][0][1].strip()[:60]}.")
    return StenviRun(
        cells_deg=cells_deg,
        speed_edges_km_s=edges[2],
        groups=tuple(f"{one:.3g} g/cm³" for one in densities_g_cm3),
        flux_m2_yr=np.cumsum(by_bin[:, ::-1], axis=1)[:, ::-1],
        orbit=_orbit(cards),
        diameters_cm=100 * edges[3],
        densities_g_cm3=densities_g_cm3,
        widest_density_bin_g_cm3=float(np.diff(sides[5][used]).max()),
        flux_per=_time_unit(lines[: rows.lines[0]]),
    )


def _cards(lines: list[str]) -> Cards:
    """The text after each keyword. Other text is let pass only where it cannot be lost flux."""
    cards: Cards = defaultdict(list)
    for line, text in enumerate(lines, start=1):
        keyword = "".join(words(text)[:1])
        if keyword.upper() in KNOWN_CARDS:
            rest = text.partition(keyword)[2]  # with its padding, which shows a lost digit
            cards[keyword.upper()].append((line, rest.partition("#")[0]))
        elif not re.fullmatch(NO_CARD, text) and (cards["DISTSET"] or re.search(LIKE_DATA, text)):
            raise InputError(f"line {line}: {keyword[:30]!r} is no card of STENVI. {AS_WRITTEN}")
        if keyword.upper() != "DISTSET" and re.search(FLUX_CARD, text.partition("#")[0]):
            raise InputError(
                f"line {line}: a DISTSET card follows other text. Give it a line of its own."
            )
    return cards


def _gap_cautions(rows: Rows, lines_after: list[str]) -> list[str]:
    """For a file that does not list every bin. Those with no flux may be left out."""
    has_end, last = any("<eof>" in text.lower() for text in lines_after), rows.lines[-1]
    if rows.values[:, -1].all():
        doubt = (
            f"it stops at line {last} with no <EOF> mark, and may be cut short. Compare its total "
            "with the model's own, and then end it with the line #<EOF>."
        )
        return [] if has_end else [doubt]
    if not has_end:
        raise InputError(
            f"line {last}: it lists bins of no flux, but not all bins, so it is cut short. Copy "
            "it again or, if it is whole, end it with the line #<EOF>."
        )
    return [f"up to line {last} it lists bins of no flux, but not all bins. Rows may be lost."]


def _sides(cards: Cards, name: str, line_count: int) -> Array:
    """Each bin's lower and upper edge."""
    axis_name, least, most = AXES[name]
    stated = [(line, words(text)[:3]) for line, text in cards[axis_name]]
    body = cards[name] or [(line, " ".join(own)) for line, own in stated if own[:1] == ["1"]]
    if not body or len(stated) > 1:
        raise InputError(
            f"line {cards['DISTSET'][0][0]}: the fluxes need one set of {name} cards, each with a "
            "bin's number and its two edges. Add them."
        )
    rows = parse_rows(body, 3, line_count)
    index, low, high = rows.values.T
    rows.refuse(index != np.arange(1, len(index) + 1), "the bins are not numbered in order from 1")
    rows.refuse(index > MOST_BINS, f"there are over {MOST_BINS:,} bins")
    rows.refuse((low < least) | (high > most), f"{axis_name} must be from {least:g} to {most:g}")
    if name == "DISTVEL":
        low = low.clip(0)  # a first bin may be centred on zero
    gaps = np.abs(low - np.append(low[0], high[:-1]))
    if name == "DISTDEN":  # these may stand apart, or have no width
        rows.refuse((high < low) | (high == 0), "this is no bin of density")
    else:
        rows.refuse((gaps > 0.02 * (high - low)) | (high <= low), "this bin is out of step")
    rows.refuse((high - low[0] > 360) & (name == "DISTAZI"), "the azimuths go round over once")
    for line, own in stated:
        if number("".join(own[:1]), line) != len(index):
            raise InputError(f"line {line}: there are {len(index)} {name} cards. {AS_WRITTEN}")
    return np.column_stack([low, high])


def _bins(rows: Rows, counts: list[int]) -> Array:
    """Shaped (axis, row), from 0."""
    indices = rows.values[:, :-1]
    is_outside = (indices < 1) | (indices > counts) | (indices != indices.round())
    rows.refuse(is_outside, "an index names no bin")
    rows.refuse(rows.values[:, -1] < 0, "the flux is negative")
    bins = indices.astype(int).T - 1
    order = np.lexsort(bins)
    is_repeat = np.zeros(len(order), bool)
    is_repeat[order[1:]] = ~np.diff(bins[:, order]).any(axis=0)
    rows.refuse(is_repeat, "an earlier row has the same bins")
    return bins


def _cells(azimuths_deg: Array, elevations_deg: Array) -> tuple[Array, int]:
    """Row by row, padded to the whole sky; and the row that has the file's first elevation."""
    across = -np.unique([*azimuths_deg, azimuths_deg[0] + 360])  # its azimuth runs to starboard
    up = np.unique([-90, *elevations_deg, 90])
    edges = np.broadcast_arrays(across[1:], across[:-1], up[:-1, None], up[1:, None])
    return np.stack(edges, axis=-1).reshape(-1, 4), int(elevations_deg[0] > -90)


def _orbit(cards: Cards) -> RunOrbit | None:
    """None where the cards are blank, or are not of an orbit round the Earth."""
    try:
        orbit = RunOrbit(*(number(words(cards[one][0][1])[0], 0) for one in ORBIT_CARDS))
    except (IndexError, InputError):
        return None
    return orbit if 0 < orbit.altitudes_km[0] <= orbit.altitudes_km[1] < 1e6 else None


def _time_unit(header: list[str]) -> str | None:
    """From the first line that has a unit of area and one of time."""
    for text in (re.sub(r"\bk?m/s\b", "", one.lower()) for one in header):
        for unit, spellings in TIME_UNITS.items():
            if re.search(AREA_UNIT, text) and re.search(TIME_UNIT.format(spellings), text):
                return unit
    return None
