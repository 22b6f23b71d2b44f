"""The flux cube, with all that is needed to compute failures from it alone."""

import json
import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from mmodlab.arrays import Array, overlap_shares
from mmodlab.risk.cube import flux_by_size, impact_rates
from mmodlab.risk.encounter import Encounter
from mmodlab.study import cube_bins
from mmodlab.study.coverage import coverage_of
from mmodlab.study.layout import Layout
from mmodlab.study.provenance import provenance
from mmodlab.study.results import (
    CASE_DIMS,
    COVERAGE_DIMS,
    _case_coordinates,
    _size_coordinates,
    variable,
)

CELL_DIMS = (*CASE_DIMS, "speed", "angle")
CUBE_DIMS = (*CELL_DIMS, "diameter")
# The binned dimensions: what each is, how its coordinates' names end, and its unit.
BINNED = {
    "speed": ("impact speed", "km_s", "km/s"),
    "angle": ("impact angle from the normal", "deg", "degree"),
}
# Particles of 1 mm say where in a bin the impacts lie, or, if there are none, the smallest do.
WEIGHING_DIAMETERS_CM, WEIGHTS = np.array([0.1, 1e-4]), np.array([1, 1e-20])
# The narrower bins that show this: round an exact speed, as a share of it; across distributions of
# speed; and of angle, for streams and for a diffuse sky.
EXACT_SPEED_STEP, MOST_SPEED_STEPS = 0.004, 150
STREAM_STEP_DEG, SKY_STEP_DEG = 0.2, 2.0


class Populations(NamedTuple):
    """A cube's populations, and the encounters numbered by them."""

    names: list[str]
    wholes: list[int]  # which of the study's populations each is a part of
    encounters: list[Encounter]


def populations_of(layout: Layout, split_densities: bool) -> Populations:
    """The study's own, or else a part of one for each density that it has."""
    if not split_densities:
        return Populations(layout.populations, [*range(layout.shape[2])], layout.encounters)
    kinds = [(one.population, one.component.density_g_cm3) for one in layout.encounters]
    without_flux = set(range(layout.shape[2])) - {whole for whole, _ in kinds}
    distinct = sorted({*kinds, *((whole, 0.0) for whole in without_flux)})
    wholes, names = [whole for whole, _ in distinct], list[str]()
    for whole, density_g_cm3 in distinct:
        name = layout.populations[whole]
        if wholes.count(whole) > 1:
            short = f"{name}, {density_g_cm3:.4g} g/cm³"
            name = f"{name}, {density_g_cm3} g/cm³" if short in names else short
        names.append(name)
    encounters = [
        replace(one, population=distinct.index(kind))
        for one, kind in zip(layout.encounters, kinds, strict=True)
    ]
    return Populations(names, wholes, encounters)


def fine_cube_array(layout: Layout) -> xr.DataArray:
    """See `Study.fine_flux_cube`."""
    populations = populations_of(layout, split_densities=True)
    shape = layout.shape[0], len(populations.names)
    curves = flux_by_size(populations.encounters, shape, cube_bins.TRIAL_DIAMETERS_MM / 10)
    diameters_mm = cube_bins.fine_diameters_mm(*curves)
    cases = math.prod((*shape, *layout.shape[1::2]))
    edges = cube_bins.fine_edges(layout.encounters, cases * len(diameters_mm))
    cube = cube_array(layout, populations, *edges, diameters_mm)
    return cube.copy(deep=False, data=cube.values.astype(np.float32))


def cube_array(
    layout: Layout,
    populations: Populations,
    speed_edges_km_s: Array,
    angle_edges_deg: Array,
    diameters_mm: Array,
) -> xr.DataArray:
    """See `Study.flux_cube`."""
    phases, attitudes, _, regions = layout.shape
    shape, encounters = (phases, attitudes, len(populations.names), regions), populations.encounters
    edges = {"speed": speed_edges_km_s, "angle": angle_edges_deg}
    rates = impact_rates(
        encounters, shape, speed_edges_km_s, angle_edges_deg, diameters_mm / 10, _is_smoothed(edges)
    )
    totals = rates.sum(axis=(4, 5))
    coordinates = _case_coordinates(layout) | _population_coordinates(layout, populations)
    for dim, (long_name, suffix, units) in BINNED.items():
        lows, highs = edges[dim][:-1], edges[dim][1:]
        coordinates[dim] = variable(dim, (lows + highs) / 2, long_name, units)
        coordinates[f"{dim}_low_{suffix}"] = variable(dim, lows, "lower edge of bin", units)
        coordinates[f"{dim}_high_{suffix}"] = variable(dim, highs, "upper edge of bin", units)
        if len(diameters_mm) > 1:  # one diameter is for display, which should stay quick
            means, spreads = _places_in_bins(encounters, shape, edges, dim)
            for name, values in (("mean", means), ("spread", spreads)):
                coordinates[f"{dim}_{name}_{suffix}"] = variable(
                    CELL_DIMS, values, f"{name} of the cell's {dim}s", units
                )
    _, shares = flux_by_size(encounters, shape[::2], diameters_mm / 10)
    coordinates |= _size_coordinates(diameters_mm, shares)
    coordinates["total_per_yr"] = variable(
        (*CASE_DIMS, "diameter"), totals, "impacts at all speeds and angles", "1/yr"
    )
    coordinates |= _coverage_coordinates(layout, populations, totals.any(axis=(1, 4)))
    attributes = {"units": "1/yr", "long_name": "impacts per year", **provenance(layout)}
    attributes["whole_sizes"] = json.dumps(dict(zip(CASE_DIMS, shape, strict=True)))
    return xr.DataArray(rates, coordinates, CUBE_DIMS, "impacts_per_yr", attributes)


def _is_smoothed(edges: dict[str, Array]) -> bool:
    """Wide bins of angle are for looking at. Narrow ones must give the failures of a run."""
    return bool(np.diff(edges["angle"]).min() > 9)


def _population_coordinates(layout: Layout, populations: Populations) -> dict[str, xr.Variable]:
    fluxes_m2_yr: dict[tuple[int, int], dict[float, float]] = defaultdict(
        lambda: defaultdict(float)
    )
    for one in populations.encounters:
        flux_m2_yr = one.component.totals_m2_yr(WEIGHING_DIAMETERS_CM)[0] @ WEIGHTS
        fluxes_m2_yr[one.phase, one.population][one.component.density_g_cm3] += flux_m2_yr + 1e-300
    shape, dims = (layout.shape[0], len(populations.names)), ("phase", "population")
    densities_g_cm3, counts = np.zeros(shape), np.zeros(shape, int)
    for place, by_density in fluxes_m2_yr.items():
        shares = np.array([*by_density.values()]) / sum(by_density.values())
        densities_g_cm3[place], counts[place] = shares @ [*by_density], len(by_density)
    wholes = [layout.populations[whole] for whole in populations.wholes]
    return {
        "population": variable("population", populations.names, "particle population"),
        "whole_population": variable("population", wholes, "population that it is a part of"),
        "density_g_cm3": variable(dims, densities_g_cm3, "particle density, or the mean", "g/cm3"),
        "density_count": variable(dims, counts, "how many densities the particles have"),
    }


def _places_in_bins(
    encounters: list[Encounter], shape: tuple[int, int, int, int], edges: dict[str, Array], dim: str
) -> Array:
    """The mean and the standard deviation of each cell's speeds or angles, from narrower bins.

    A stream lies at one point of its bin, so without these the bins would have to be far finer.
    """
    axis, one_phase = CELL_DIMS.index(dim), (1, *shape[1:])
    places = np.zeros((2, *shape, *(len(one) - 1 for one in edges.values())), np.float32)
    groups: dict[int, dict[bool, list[Encounter]]] = defaultdict(lambda: defaultdict(list))
    for one in encounters:
        groups[one.phase][one.component.is_diffuse].append(replace(one, phase=0))
    for phase, by_kind in groups.items():  # one at a time, to save memory
        sums = np.zeros((3, 1, *places.shape[2:]))
        for group in by_kind.values():
            narrow = _narrow_edges(group, edges[dim], dim)
            speeds, angles = (edges | {dim: narrow}).values()
            rates = impact_rates(
                group, one_phase, speeds, angles, WEIGHING_DIAMETERS_CM, _is_smoothed(edges)
            )
            rates = np.tensordot(rates, WEIGHTS, 1)
            middles, to_bins = (
                (narrow[:-1] + narrow[1:]) / 2,
                overlap_shares(narrow[:-1], narrow[1:], edges[dim]),
            )
            for number, moment in enumerate([1, middles, middles**2 + np.diff(narrow) ** 2 / 12]):
                sums[number] += np.moveaxis(
                    np.tensordot(rates, to_bins.T * moment, (axis, 1)), -1, axis
                )
        means, squares = sums[1:, 0] / np.where(sums[0, 0] > 0, sums[0, 0], 1)
        places[:, phase] = means, np.sqrt((squares - means**2).clip(0))
    return places


def _narrow_edges(encounters: list[Encounter], edges: Array, dim: str) -> Array:
    if dim == "angle":
        step_deg = SKY_STEP_DEG if encounters[0].component.is_diffuse else STREAM_STEP_DEG
        more = np.arange(step_deg / 2, 90, step_deg)
    else:
        lows, highs = intervals = cube_bins.speed_intervals_km_s(encounters)
        steps = np.log(lows[lows == highs]) // EXACT_SPEED_STEP
        ends = np.unique(intervals[:, lows < highs])
        more = np.append(
            ends[:: 1 + len(ends) // MOST_SPEED_STEPS],
            np.exp(EXACT_SPEED_STEP * np.append(steps, steps + 1)),
        )
    return np.union1d(edges, more.round(6).clip(edges[0], edges[-1]))


def _coverage_coordinates(
    layout: Layout, populations: Populations, is_hit: Array
) -> dict[str, xr.Variable]:
    """The shields are not known yet, so every wall that is hit counts as often pierced."""
    limits = [None, *(layout.study.consequences or {})]
    failures = np.zeros((len(limits), layout.shape[0], *layout.shape[2:]))
    for number, whole in enumerate(populations.wholes):
        failures[:, :, whole] += 1e9 * is_hit[:, number]
    coverage = coverage_of(layout, failures)
    coordinates = {
        "sees_sky": variable(COVERAGE_DIMS, coverage.is_assessed, "it has flux and sees the sky"),
        "hidden_by": variable(COVERAGE_DIMS, coverage.hidden_by, "what hides its sky"),
    }
    for name, flags in (
        ("unassessed", coverage.is_unassessed),
        ("understated", coverage.is_understated),
    ):
        # As text, since an array's coordinates cannot have a dimension that it lacks.
        digits = np.ascontiguousarray(np.moveaxis(np.where(flags, "1", "0"), 0, -1))
        coordinates[f"{name}_limits"] = variable(
            COVERAGE_DIMS,
            digits.view(f"U{len(limits)}")[..., 0],
            f"a digit for the requirement and for each class, which is 1 if it is {name}",
        )
    return coordinates
