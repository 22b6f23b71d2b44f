"""Expected failures and their sampling error: the integral, keeping the attitude and the region."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import SeparableFlux
from mmodlab.risk.encounter import Encounter, alike_in_view, regions_by_shield
from mmodlab.risk.integral import Dimension, integral
from mmodlab.risk.penetrating_flux import MEASURES, PenetratingFlux

# An encounter, and the failures (attitude, scene's region, row) that count where it does.
Failures = Iterator[tuple[Encounter, Array]]


def expected_failures(
    encounters: Sequence[Encounter],
    bles: Mapping[str, Any],
    region_shields: Array,
    shape: tuple[int, int, int, int],
) -> Array:
    """Shaped (row, phase, attitude, population, region). The rows are the MEASURES, and then one
    standard deviation of the failures."""
    totals = np.zeros((len(MEASURES) + 1, *shape))
    penetrating = PenetratingFlux(encounters, bles, region_shields)
    for group in alike_in_view(encounters):
        shields = region_shields[group[0].regions]
        is_separable = all(isinstance(met.component.flux_m2_yr, SeparableFlux) for met in group)
        add_up = _directions_first if is_separable else _speeds_first
        for encounter, failures in add_up(group, penetrating, shields):
            failures[..., -1] **= 2  # the errors of separate traces are independent
            cases = totals[:, encounter.phase, encounter.cases, encounter.population]
            cases[..., encounter.regions] += failures.transpose(2, 0, 1)
    totals[-1] **= 0.5
    return totals


def _speeds_first(group: list[Encounter], penetrating: PenetratingFlux, shields: Array) -> Failures:
    """The general order: each shield's penetrating flux, and then its integral."""
    exposure = group[0].exposure
    keep: list[Dimension] = ["attitude", "place"]

    def of_shield(alike: list[Encounter], shield: str, regions: Array) -> Array:
        fluence_m2 = penetrating.fluence_m2(alike, shield, attrgetter("duration_yr"), len(MEASURES))
        failures = integral(exposure.by_region.of_places(regions), fluence_m2, keep)
        variances = integral(exposure.variances.of_places(regions), fluence_m2[..., :1], keep)
        return np.dstack([failures, np.sqrt(variances)])

    for cell, alike in _by_cell(group).items():
        failures = np.zeros((exposure.attitude_count, len(shields), len(MEASURES) + 1))
        fluxes = [(encounter.component, encounter.duration_yr) for encounter in alike]
        for shield, regions in regions_by_shield(shields):
            inputs = fluxes, penetrating.identity(shield), regions.tobytes()
            compute = partial(of_shield, alike, shield, regions)
            failures[:, regions] = exposure.by_region.remembered((cell, shield), inputs, compute)
        yield alike[0], failures


def _directions_first(
    group: list[Encounter], penetrating: PenetratingFlux, shields: Array
) -> Failures:
    """Where speeds are alike in every direction, one integral by angle serves every shield."""
    exposure = group[0].exposure
    fluxes: list[Any] = list(dict.fromkeys(encounter.component.flux_m2_yr for encounter in group))

    def by_angle() -> list[dict[Any, Array]]:
        """Impacts and their variances, for each flux shaped (region, attitude, angle)."""
        by_direction = np.column_stack([flux.by_direction for flux in fluxes])
        sums = (
            integral(visibility, by_direction, ["attitude", "place", "angle"])
            for visibility in (exposure.by_region, exposure.variances)
        )
        return [dict(zip(fluxes, own.transpose(3, 1, 0, 2).copy(), strict=True)) for own in sums]

    impacts, variances = exposure.by_region.remembered("by angle", fluxes, by_angle)
    names, region_shield = np.unique(shields, return_inverse=True)

    def of_encounter(encounter: Encounter) -> Array:
        flux: Any = encounter.component.flux_m2_yr
        shares = np.array([penetrating.shares(encounter.component, name) for name in names])
        failing_yr = (
            encounter.duration_yr * (flux.speed_shares @ shares.swapaxes(1, 2))[region_shield]
        )
        errors = np.sqrt(variances[flux] @ failing_yr[..., :1] ** 2)
        return np.dstack([impacts[flux] @ failing_yr, errors]).swapaxes(0, 1)

    for alike in _by_cell(group).values():
        yield alike[0], np.sum(list(map(of_encounter, alike)), axis=0)


def _by_cell(group: list[Encounter]) -> dict[tuple[object, ...], list[Encounter]]:
    """Those that count in the same cell of the result, such as the densities of one population."""
    cells: dict[tuple[object, ...], list[Encounter]] = {}
    for encounter in group:
        cell = encounter.phase, encounter.only_case, encounter.population
        cells.setdefault(cell, []).append(encounter)
    return cells
