"""What a flux cube holds, checked and put in order. It may be a selection, or an older file."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.environment.component import DENSITIES_G_CM3
from mmodlab.errors import InputError, listed, located, unknown
from mmodlab.study.coverage import Coverage
from mmodlab.study.cube import BINNED, CELL_DIMS, CUBE_DIMS
from mmodlab.study.results import CASE_DIMS, COVERAGE_DIMS

MAKE_AGAIN = "Make the cube with study.fine_flux_cube()"
WHOLE_CUBE = "Give the cube as it was made, or a selection of its cases or diameters"
HARMLESS_MM = 0.01  # a population with no impacts even of this size does not reach these regions
UNRECORDED_COVER = "something that this older cube does not record, or else meets no flux"
# Those that every cube has ever had, beside its dimensions and the edges of its bins.
LABELS = {
    "phase": ("duration_yr", "phase_assessed"),
    "attitude": ("roll_deg", "pitch_deg", "yaw_deg"),
    "region": ("shield", "part", "region_assessed", "area_m2"),
}


class CubeContents:
    """Every array has all of its dimensions, and the bins and diameters are in rising order.

    Raises
    ------
    InputError
        If it is no flux cube, or has been changed so that its failures would be wrong.
    """

    def __init__(self, cube: xr.DataArray) -> None:
        _check_labels(cube)
        self._cube = cube = _in_order(cube)
        self.attributes = cube.attrs
        self.sizes = {dim: cube[dim].size for dim in CUBE_DIMS}
        self.rates_per_yr = cube.variable.set_dims(self.sizes).values
        self.study = tomllib.loads(cube.attrs["study"])
        self.consequences: dict[str, float] = self.study.get("consequences", {})
        self.is_older = "whole_sizes" not in cube.attrs
        self.edges = {dim: self._edges(dim) for dim in BINNED}
        self._totals_per_yr = self.rates_per_yr.sum(axis=(4, 5), dtype=float)
        self._check_impacts()

    def __contains__(self, name: str) -> bool:
        return name in self._cube.coords

    def values(self, name: str, *dims: str) -> Array:
        """A coordinate, along `dims`."""
        if name not in self:
            raise InputError(f"the cube has lost its coordinate {name!r}. {WHOLE_CUBE}.")
        return self._cube.coords.variables[name].set_dims({d: self.sizes[d] for d in dims}).values

    def case_coordinates(self) -> dict[str, xr.Variable]:
        """Those that a result has too, but for the population."""
        return {
            name: xr.Variable(dim, self.values(name, dim).copy(), self._cube[name].attrs)
            for dim, names in LABELS.items()
            for name in (dim, *names)
        }

    @cached_property
    def whole_populations(self) -> list[str]:
        """For each of the cube's populations: the study's that it is a part of."""
        name = "population" if self.is_older else "whole_population"
        return self.values(name, "population").tolist()

    def densities_g_cm3(self, given: Mapping[str, float] | float | None) -> Array:
        """Shaped (phase, population). Those that are given take the place of the cube's own."""
        wholes, dims = self.whole_populations, ("phase", "population")
        if not isinstance(given, Mapping):
            given = {} if given is None else dict.fromkeys(wholes, given)
        densities = np.zeros([self.sizes[dim] for dim in dims])
        if not self.is_older:
            densities += self.values("density_g_cm3", *dims)
        with located("densities_g_cm3"):
            for name, density in given.items():
                if name not in wholes:
                    raise unknown("population", name, dict.fromkeys(wholes))
                densities[:, np.equal(wholes, name)] = DENSITIES_G_CM3.clean(density)
        if self.is_older and (missing := [name for name in wholes if name not in given]):
            raise InputError(
                f"this older cube does not record its particles' density, for {listed(missing)}. "
                f"Give one for each population, as in densities_g_cm3={{{missing[0]!r}: 2.8}}. "
                f"If a population has several, no one density is right. {MAKE_AGAIN} instead."
            )
        return densities

    def places_in_bins(self, dim: str) -> tuple[Array, Array] | None:
        """The mean and the spread of each cell's speeds or angles, if the cube has them."""
        mean, spread = (f"{dim}_{name}_{BINNED[dim][1]}" for name in ("mean", "spread"))
        if mean not in self or spread not in self:
            return None
        return self.values(mean, *CELL_DIMS), self.values(spread, *CELL_DIMS)

    def failing_shields(self, consequence: str | None) -> list[tuple[str, ...]]:
        """For each region: the shields whose failure has that consequence, or else its own."""
        modes_of = {part["name"]: part.get("failure_modes", []) for part in self.study["parts"]}
        found = []
        labels = (self.values(name, "region").tolist() for name in ("region", "part", "shield"))
        for region, part, own in zip(*labels, strict=True):
            if part not in modes_of:
                raise unknown("part", part, modes_of)
            names = {region, region.removeprefix(f"{part}/")}
            shields = {
                mode.get("shield", own)
                for mode in modes_of[part]
                if mode["consequence"] == consequence and names & {*mode.get("regions", names)}
            }
            found.append((own,) if consequence is None else tuple(sorted(shields)))
        return found

    def coverage(self) -> Coverage:
        """What was assessed, and what each limit rests on that is hidden."""
        if self.is_older:
            return self._coverage_from_impacts()
        texts = (
            self.values(f"{one}_limits", *COVERAGE_DIMS) for one in ("unassessed", "understated")
        )
        unassessed, understated = (
            np.moveaxis(one.astype(str)[..., None].view("U1") == "1", -1, 0) for one in texts
        )
        sees_sky, hidden_by = (
            self.values(one, *COVERAGE_DIMS) for one in ("sees_sky", "hidden_by")
        )
        return Coverage(sees_sky, hidden_by.astype(str), unassessed, understated)

    def _coverage_from_impacts(self) -> Coverage:
        """With no record of what sees the sky, whatever is never hit may be hidden."""
        is_hit, parts = self._totals_per_yr.any(axis=(1, 2, 4)), self.values("part", "region")
        parts_in = {phase["name"]: phase.get("parts", parts) for phase in self.study["phases"]}
        is_flown = self.values("phase_assessed", "phase") & (
            self.values("duration_yr", "phase") > 0
        )
        is_there = [
            np.isin(parts, parts_in.get(one, parts)) for one in self.values("phase", "phase")
        ]
        is_missed = is_flown[:, None] & is_there & ~is_hit
        has_mode = [list(map(bool, self.failing_shields(name))) for name in self.consequences]
        needed = [~is_hit.any(axis=1, keepdims=True), *has_mode]
        unassessed = np.array([is_missed & one for one in needed])
        hidden_by = np.where(is_missed, UNRECORDED_COVER, "")
        return Coverage(is_hit, hidden_by, unassessed, np.zeros_like(unassessed))

    def cautions(self) -> Iterator[str]:
        """Warnings of what the cube lacks, whatever the shields."""
        if self.is_older:
            is_hit = self.rates_per_yr[..., 0].any(axis=(0, 1, 2, 3, 5))
            slowest, fastest = self.edges["speed"][[0, -1]]
            if is_hit[-1] or slowest > 0:
                yield (
                    f"The cube's speeds run from {slowest:g} to {fastest:g} km/s, and an older "
                    "cube does not show whether others were cut off. If so, the risk is too low."
                )
            if self.consequences:
                yield (
                    "An older cube does not record what sees the sky. A region with no impacts "
                    f"counts as hidden, and one that is partly hidden goes unnoticed. {MAKE_AGAIN}."
                )
            return
        for dim, whole in json.loads(self.attributes["whole_sizes"]).items():
            if dim != "attitude" and self.sizes[dim] < whole:
                yield (
                    f"The cube is a selection of {self.sizes[dim]} of the {whole} {dim}s. The risk "
                    "of the others is left out."
                )
        counts = self.values("density_count", "phase", "population")
        names, smallest_mm = (
            self.values("population", "population"),
            self._cube["diameter"].min().item(),
        )
        is_absent = ((counts > 0) & ~self._totals_per_yr.any(axis=(1, 3, 4))).any(axis=0)
        if smallest_mm > HARMLESS_MM and is_absent.any():
            yield (
                f"The cube has no impacts of {listed(names[is_absent].tolist())} at "
                f"{smallest_mm:g} mm, its smallest diameter, so failures from smaller particles "
                f"are left out. {MAKE_AGAIN}."
            )
        if mixed := names[(counts > 1).any(axis=0)].tolist():
            yield (
                f"The cube mixes particles of several densities in {listed(mixed)}. One density "
                f"stands for them all, so the failures may be far off. {MAKE_AGAIN}, or with "
                "split_densities=True."
            )

    def _edges(self, dim: str) -> Array:
        lows, highs = (self.values(f"{dim}_{end}_{BINNED[dim][1]}", dim) for end in ("low", "high"))
        is_cut = self.is_older and dim == "angle" and (lows[0], highs[-1]) != (0, 90)
        if is_cut or (lows[1:] != highs[:-1]).any():
            raise InputError(f"the cube's bins of {dim} leave gaps. {WHOLE_CUBE}.")
        return np.append(lows, highs[-1]).astype(float)

    def _check_impacts(self) -> None:
        if np.isnan(self._totals_per_yr).any():
            raise InputError(
                "the cube has gaps, which would count as no risk. Select with sel(), not where()."
            )
        if self.is_older:
            return
        recorded = self.values("total_per_yr", *CASE_DIMS, "diameter")
        # The absolute allowance is for what single precision cannot hold.
        if not np.allclose(self._totals_per_yr, recorded, rtol=1e-4, atol=1e-35):
            raise InputError(
                "the cube's impacts no longer add up to its total_per_yr, so bins have been cut "
                f"from it or its values changed. {WHOLE_CUBE}. To apply a margin, multiply the "
                "failures afterwards."
            )


def _check_labels(cube: Any) -> None:
    if not isinstance(cube, xr.DataArray) or not {"speed", "angle"} & {*cube.coords}:
        raise InputError(
            "this is not a flux cube with its speeds and angles. Give what study.fine_flux_cube() "
            "returns, or mm.load() of a file that holds one."
        )
    for dim in CUBE_DIMS:
        if dim not in cube.coords or cube[dim].dims not in ((), (dim,)):
            raise InputError(
                f"the cube has been summed or averaged over {dim}, or has lost that label. "
                f"{WHOLE_CUBE} made without drop=True."
            )
        if not 0 < cube[dim].size == len(np.unique(cube[dim])):
            raise InputError(f"the cube's {dim}s are empty or repeated. Select each one once.")
    if extra := [str(dim) for dim in cube.dims if dim not in CUBE_DIMS]:
        raise InputError(f"the cube has a further dimension {listed(extra)}. Select along it.")
    if "study" not in cube.attrs:
        raise InputError(
            f"the cube has lost its attributes, which hold the study's limits. {WHOLE_CUBE}."
        )


def _in_order(cube: xr.DataArray) -> xr.DataArray:
    """Sorting makes a copy, so only what needs it is sorted."""
    for dim in (*BINNED, "diameter"):
        if (np.diff(np.ravel(cube[dim])) < 0).any():
            cube = cube.sortby(dim)
    return cube
