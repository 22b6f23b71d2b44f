"""The tables of a MEM 3 run: flux and igloo files, cube files and densities."""

import math
from typing import NamedTuple

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.text.number_rows import (
    AS_WRITTEN,
    NUMBER,
    check_tiling,
    find_line,
    number,
    rows_after,
    words,
)

FASTEST_KM_S = 80
FLUX_COLUMNS = ["phi1", "theta1"]
IGLOO_COLUMNS = ["id", "i", "j", "phi1", "phi2", "theta1", "theta2", "phiavg", "thetaavg"]
CUBE_TOTAL = r"total cross-sectional flux[\s;]+([^\s;]+)"


class AngularTable(NamedTuple):
    cells_deg: Array
    flux_m2_yr: Array  # (speed, cell)

    @property
    def speed_edges_km_s(self) -> Array:
        return np.linspace(0, FASTEST_KM_S, len(self.flux_m2_yr) + 1)


def parse_angular(lines: list[str]) -> AngularTable:
    """A flux file or an igloo file. MEM's azimuth is mmodlab's."""
    header_line, _ = find_line(lines, r"\bphi1\b", "the column PHI1")
    names = words(lines[header_line - 1].lower().replace("#", " "))
    angles = IGLOO_COLUMNS if "phi2" in names else FLUX_COLUMNS
    if names[: len(angles)] != angles:
        raise InputError(f"line {header_line}: these are not MEM 3's columns. {AS_WRITTEN}")
    row_count, speed_count = (
        int(find_line(lines, rf"(\d{{1,9}})[\s;]+{what}[\s;]+of", f"its count of {what}")[1][1])
        for what in ("rows", "columns")
    )
    _check_speeds(names[len(angles) :], speed_count, header_line)
    rows = rows_after(lines, header_line, len(names))
    rows.check_count(row_count)
    flux_m2_yr = rows.values[:, len(angles) :]
    rows.refuse(flux_m2_yr < 0, "a flux is negative")
    if angles is IGLOO_COLUMNS:
        cells_deg = rows.values[:, [5, 6, 3, 4]]
    else:
        step_deg = math.sqrt(360 * 180 / row_count)
        cells_deg = rows.values[:, [1, 1, 0, 0]] + [0, step_deg, 0, step_deg]
    check_tiling(cells_deg, rows.lines)
    order = np.lexsort((cells_deg[:, 0], cells_deg[:, 2]))
    return AngularTable(cells_deg[order], flux_m2_yr[order].T)


def _check_speeds(labels: list[str], count: int, line: int) -> None:
    """The labels are middles, but some files cut them down to whole numbers."""
    labels_km_s = np.array([number(one, line) for one in labels])
    if not 0 < count == len(labels) or not np.allclose(
        labels_km_s, (np.arange(count) + 0.5) * FASTEST_KM_S / count, rtol=0, atol=0.51
    ):
        raise InputError(
            f"line {line}: these are not {count} even bins of speed from 0 to {FASTEST_KM_S} km/s. "
            f"{AS_WRITTEN}"
        )


def parse_cube_total(lines: list[str]) -> float:
    line, found = find_line(lines, CUBE_TOTAL, "the total cross-sectional flux")
    return number(found[1], line)


def parse_cube(lines: list[str]) -> tuple[float, ...]:
    """The total, the flux on each of the six faces, and the mean speed on each."""
    cube = [parse_cube_total(lines)]
    for label in ("total flux", "average speed"):
        line, found = find_line(lines, rf"{label} \(.*\)((?:[\s;]+[^\s;]+){{7}})", f"its {label}")
        # A face that nothing reaches has no mean speed.
        cube += [0.0 if "nan" in one.lower() else number(one, line) for one in words(found[1])[:6]]
    return tuple(cube)


def check_cube_rows(lines: list[str]) -> None:
    """Only a cube file's header is used, so its rows by speed must say the same."""
    line, stated = find_line(lines, r"total flux \(.*\)(.*)", "its total flux")
    rows = rows_after(lines, line, 1 + len(words(stated[1])))
    totals_m2_yr = np.array([number(word, line) for word in words(stated[1])])
    if not np.allclose(rows.values[:, 1:].sum(axis=0), totals_m2_yr, rtol=1e-3, atol=0):
        raise InputError(f"line {line}: the rows below do not add up to these totals. {AS_WRITTEN}")


def parse_densities(lines: list[str]) -> tuple[Array, Array]:
    """Each bin's middle in g/cm³, and its share."""
    starts = [_starts_densities(words(text.partition("#")[0])) for text in lines[:20]]
    rows = rows_after(lines, starts.index(True) if any(starts) else len(lines), 3)
    low, high, shares = rows.values.T
    is_faulty = (low < 0) | (high <= low) | (high < 50) | (high > 25_000) | (shares < 0)
    rows.refuse(is_faulty, "this is not a bin of density in kg/m³, with its fraction")
    rows.refuse(low != np.append(low[0], high[:-1]), "this bin does not follow the one before")
    if not 0.995 < shares.sum() < 1.005:
        raise InputError(
            f"line {rows.lines[-1]}: the fractions add up to {shares.sum():.3g}, not 1, so the "
            "file is cut short or damaged. Copy it again, or remove it to use the default."
        )
    return (low + high) / 2000, shares


def _starts_densities(own: list[str]) -> bool:
    """Titles need no # here, so a damaged first row must not pass for one."""
    is_number = [bool(NUMBER.fullmatch(word)) for word in own]
    return any(is_number[:1]) or (len(own) <= 4 and is_number[-2:] == [True, True])
