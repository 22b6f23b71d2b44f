"""The igloo files of an ORDEM 3 spacecraft run."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mmodlab.arrays import Array, digest
from mmodlab.environment.imported.ordem3 import DENSITIES, SIZE_CODES, OrdemRun
from mmodlab.environment.imported.runs import RunOrbit, never_rising
from mmodlab.errors import InputError, located
from mmodlab.formats.environments.das_project import FLUX_FILE, decay_cautions, run_in_project
from mmodlab.formats.environments.run_folder import RunFiles, member
from mmodlab.formats.files import PathLike
from mmodlab.formats.text.number_rows import (
    AS_WRITTEN,
    Rows,
    check_tiling,
    find_line,
    number,
    rows_after,
    words,
)

CURVE_FILE = "SIZEFLUX_SC.OUT"
SIGMA_FILES = {"sig(pop)": "IGLOOFLUX_SIGMAPOP_SC.OUT", "sig(ran)": "IGLOOFLUX_SIGMARAN_SC.OUT"}
EDGE_COLUMNS = ["az_low", "az_high", "el_low", "el_high", "vel_low", "vel_high"]
MOST_RAISED = 0.01  # of a population's total at any size, to make each cell's flux cumulative


class _Igloo(NamedTuple):
    year: int
    orbit: RunOrbit
    cells_deg: Array
    speed_edges_km_s: Array
    values: Array  # (population, size, speed, cell)
    lines: Array  # (speed, cell)

    @property
    def identity(self) -> str:
        return digest(self.year, self.orbit, self.cells_deg, self.speed_edges_km_s)


def read_ordem_run(path: PathLike) -> OrdemRun:
    """`path` is the run's folder, anything in it, or the DAS project that holds it."""
    with located(path):
        files = RunFiles(path)
        file = _flux_file(run_in_project(files) or files.place)
        igloo = files.parse(file, _parse_flux)
        # What lies beside a renamed file may be of another run.
        is_whole_run = file.name.lower() == FLUX_FILE.lower()
        curve = member(file.parent, CURVE_FILE) if is_whole_run else None
        run = OrdemRun(
            cells_deg=igloo.cells_deg,
            speed_edges_km_s=igloo.speed_edges_km_s,
            groups=tuple(DENSITIES),
            flux_m2_yr=igloo.values,
            sigma_m2_yr=_sigmas(files, file.parent, igloo) if is_whole_run else None,
            body="earth",
            orbit=igloo.orbit,
            year=igloo.year,
            curve=files.parse(curve, parse_size_curve) if curve else None,
        )
        files.compare(run.flux_checks(), CURVE_FILE)
        if is_whole_run:
            files.cautions += decay_cautions(file.parent, run.year, igloo.orbit)
        run._read_from(files.close(files.place))
    return run


def _flux_file(place: Path) -> Path:
    """A file of any name counts, unless it is named as one of ORDEM's others."""
    others = r"(?i)ordem\.in|ordem\d*\.log|(sizeflux|velflux|bfly|dirflux|igloo\w*_sigma)"
    if place.is_file() and not re.match(others, place.name):
        return place
    file = member(place.parent if place.is_file() else place, FLUX_FILE)
    if file is None:
        raise InputError(
            f"there is no {FLUX_FILE} here, and only that file has the flux by direction, speed "
            "and size. Copy it from the folder of ORDEM's spacecraft run."
        )
    return file


def _parse_flux(lines: list[str]) -> _Igloo:
    igloo = _parse_igloo(lines, "flux")
    cumulative = never_rising(igloo.values)
    totals = cumulative.sum(axis=(2, 3), keepdims=True)
    raised = (cumulative - igloo.values) / np.where(totals > 0, totals, 1)
    if raised.sum(axis=(2, 3)).max() > MOST_RAISED:
        line = igloo.lines.flat[raised.max(axis=(0, 1)).argmax()]
        raise InputError(
            f"line {line}: the flux rises with size, so is not cumulative. {AS_WRITTEN}"
        )
    return igloo._replace(values=np.ascontiguousarray(cumulative))


def _parse_igloo(lines: list[str], prefix: str) -> _Igloo:
    header_line, _ = find_line(lines, r"\baz_low\b", f"the column az_low of {FLUX_FILE}")
    names = words(lines[header_line - 1].lower())
    wanted = [f"{prefix}_{group.lower()}{code}" for group in DENSITIES for code in SIZE_CODES]
    if sorted(names) != sorted(["element", *EDGE_COLUMNS, *wanted]):
        raise InputError(
            f"line {header_line}: the columns are not the edges and {wanted[0]} to {wanted[-1]}. "
            f"Give the {SIGMA_FILES.get(prefix, FLUX_FILE)} of an ORDEM 3 spacecraft run."
        )
    year, count, *orbit = (
        _stated(lines, label) for label in ("year:", "elements:", "a =", "e =", "inc =")
    )
    rows = rows_after(lines, _past_dashes(lines, header_line), len(names))
    rows.check_count(int(count))
    values = rows.values[:, [names.index(name) for name in wanted]]
    rows.refuse(values < 0, "a flux is negative")
    edges = rows.values[:, [names.index(name) for name in EDGE_COLUMNS]]
    cells_deg, speed_edges_km_s, row = _grid(Rows(edges, rows.lines))
    shape = (len(DENSITIES), len(SIZE_CODES), *row.shape)
    return _Igloo(
        int(year),
        RunOrbit(*orbit),
        cells_deg[:, [1, 0, 2, 3]] * [-1, -1, 1, 1],  # its azimuth runs to starboard
        speed_edges_km_s,
        values[row.ravel()].T.reshape(shape),
        rows.lines[row],
    )


def _stated(lines: list[str], label: str) -> float:
    pattern = label.replace(" ", r"[\s;]*")
    line, found = find_line(lines, rf"\b{pattern}[\s;]*([^\s;]+)", repr(label))
    return number(found[1], line)


def _past_dashes(lines: list[str], header_line: int) -> int:
    after = lines[header_line : header_line + 5]
    return header_line + next((n for n, text in enumerate(after, 1) if "---" in text), 0)


def _grid(rows: Rows) -> tuple[Array, Array, Array]:
    """Cells, edges of speed, and the row (speed, cell), whatever order the rows are in."""
    cells_deg, first_rows, cell = np.unique(
        rows.values[:, :4], axis=0, return_index=True, return_inverse=True
    )
    bins_km_s, speed = np.unique(rows.values[:, 4:], axis=0, return_inverse=True)
    cell, speed = cell.ravel(), speed.ravel()
    for which, fault in ((cell, "direction"), (speed, "speed")):
        counts = np.bincount(which)
        rows.refuse(2 * counts[which] <= counts.max(), f"few rows have these edges of {fault}")
    place = speed * len(cells_deg) + cell
    rows.refuse(np.bincount(place)[place] > 1, "another row has the same direction and speed")
    rows.refuse(np.bincount(cell)[cell] < len(bins_km_s), "this direction lacks some speeds")
    check_tiling(cells_deg, rows.lines[first_rows])
    low, high = bins_km_s.T
    is_unsound = (low != np.append(max(low[0], 0), high[:-1])) | (high <= low) | (high > 100)
    rows.refuse(is_unsound[speed], "this bin of speed does not follow the one before")
    return cells_deg, np.append(low, high[-1]), np.argsort(place).reshape(len(low), -1)


def _sigmas(files: RunFiles, folder: Path, flux: _Igloo) -> Array | None:
    """Each cell's part in an estimate of the total's sigma. ORDEM's own rule is not known.

    A population's error is taken to be the same in all cells, and independent of the other
    populations' errors. The random errors are all independent.
    """
    found = {}
    for prefix, name in SIGMA_FILES.items():
        if file := member(folder, name):
            igloo = files.parse(file, partial(_parse_igloo, prefix=prefix))
            if igloo.identity != flux.identity:
                raise InputError(
                    f"{file.name} has another year, orbit or grid than the flux. Put this run's "
                    "own back, or remove it."
                )
            found[prefix] = igloo.values
    if "sig(pop)" not in found:
        if found:
            files.cautions.append(
                f"{SIGMA_FILES['sig(ran)']} is not used, because {SIGMA_FILES['sig(pop)']} is "
                "missing. Put that file beside it."
            )
        return None
    shared = found["sig(pop)"]
    covariances = shared * shared.sum(axis=(2, 3), keepdims=True) + found.get("sig(ran)", 0) ** 2
    total = np.sqrt(covariances.sum(axis=(0, 2, 3), keepdims=True))
    return covariances / np.where(total > 0, total, 1)


def parse_size_curve(lines: list[str]) -> Array:
    """Rows of diameter in cm, flux, and the sigmas below and above it."""
    header_line, _ = find_line(lines, r"size[\s;]*\(m\)", "the column Size (m)")
    rows = rows_after(lines, _past_dashes(lines, header_line), 4)
    # The sizes are printed to three digits, which would move the flux by up to 2 %.
    diameters_cm = np.geomspace(1e-3, 100, len(rows.values))
    is_off = np.abs(100 * rows.values[:, 0] / diameters_cm - 1) > 0.01
    if is_off[-1]:
        rows.refuse(rows.lines == rows.lines[-1], "the sizes end before 1 m, so it is cut short")
    rows.refuse(is_off, "the sizes are not in even ratios from 10 µm to 1 m")
    return np.column_stack([diameters_cm, rows.values[:, 1], np.abs(rows.values[:, 2:])])
