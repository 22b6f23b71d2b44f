"""Expected failures: cross-section times failing flux, summed over direction, speed and angle.

There is one sum, taken in whichever of two orders is cheaper for the flux at hand.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import SeparableFlux
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.encounter import (
    MEASURES,
    Encounter,
    FailingShares,
    regions_by_shield,
    sharing_views,
)
from mmodlab.risk.view import View

PRODUCTS_WORTH_THREADS = 5_000_000

# An encounter, and its failures per year shaped (attitude, measure, scene's region).
Rates = Iterator[tuple[Encounter, Array]]


def expected_failures(
    encounters: Sequence[Encounter],
    bles: Mapping[str, Any],
    region_shields: Array,
    shape: tuple[int, int, int, int],
) -> Array:
    """Shaped (measure, phase, attitude, population, region), in the order of MEASURES."""
    failures = np.zeros((len(MEASURES), *shape))
    shares = FailingShares(encounters, bles, region_shields)
    for group, views in sharing_views(encounters):
        shields = region_shields[group[0].regions]
        for one, rates in (
            *_directions_first(views, group, shares, shields),
            *_speeds_first(views, group, shares, shields),
        ):
            cases = failures[:, one.phase, one.all_cases, one.population]
            cases[..., one.regions] += rates.swapaxes(0, 1) * one.duration_yr
    return failures


def _directions_first(
    views: list[View], group: list[Encounter], shares: FailingShares, shields: Array
) -> Rates:
    """For separable flux: one product gives impacts by angle, for all phases and attitudes."""
    fluxes = {
        one: flux for one in group if isinstance(flux := one.component.flux_m2_yr, SeparableFlux)
    }
    if not fluxes:
        return

    def impacts_by_angle() -> Array:
        """Shaped (flux, region, attitude, angle node)."""
        patterns = np.column_stack([flux.by_direction for flux in fluxes.values()])
        impacts = np.zeros((len(fluxes), len(shields), views[0].attitude_count, node_count))
        for view in views:
            for attitude, spread in view.spreads.items():
                by_cell = view.exposure.by_beam_m2.T @ (spread @ patterns)
                impacts[:, :, attitude] += by_cell.reshape(node_count, len(shields), -1).T
        return impacts

    node_count = views[0].exposure.node_count
    impacts = views[0].recall("impacts by angle", list(fluxes.values()), impacts_by_angle)
    names, region_shield = np.unique(shields, return_inverse=True)
    for (one, flux), by_angle in zip(fluxes.items(), impacts, strict=True):
        failing = np.array([flux.speed_shares @ shares[one, name].swapaxes(0, 1) for name in names])
        yield one, (by_angle @ failing[region_shield]).transpose(1, 2, 0)


def _speeds_first(
    views: list[View], group: list[Encounter], shares: FailingShares, shields: Array
) -> Rates:
    """For any other flux: the failing flux by direction and angle, shield by shield."""
    by_place: dict[tuple[Any, ...], list[Encounter]] = {}
    for one in group:
        if not isinstance(one.component.flux_m2_yr, SeparableFlux):
            by_place.setdefault((one.phase, one.population, one.only_case), []).append(one)
    for place, alike in by_place.items():
        rates = np.zeros((views[0].attitude_count, len(MEASURES), len(shields)))
        for name, regions in regions_by_shield(shields):
            inputs = [one.component for one in alike], shares.identity(name), regions.tobytes()
            compute = partial(_shield_rates, views, alike, shares, name, regions)
            rates[..., regions] = views[0].recall((place, name), inputs, compute)
        yield alike[0], rates


def _shield_rates(
    views: list[View], alike: list[Encounter], shares: FailingShares, name: str, regions: Array
) -> Array:
    """The components are added up first, so that twenty densities cost little more than one."""
    failing_m2_yr = shares.failing_m2_yr(alike, name)
    rates = np.zeros((views[0].attitude_count, len(MEASURES), len(regions)))
    for view in views:
        table_m2 = view.exposure.by_region_m2
        if len(regions) < table_m2.shape[0]:
            table_m2 = table_m2[regions]
        if not table_m2.nnz:
            continue
        turn = partial(_turned_rates, table_m2, failing_m2_yr)
        spreads = list(view.spreads.values())
        if (table_m2.nnz + 3 * table_m2.shape[1]) * len(spreads) > PRODUCTS_WORTH_THREADS:
            rates[list(view.spreads)] += list(map_on_all_cores(turn, spreads, "Summing failures"))
        else:
            rates[list(view.spreads)] += list(map(turn, spreads))
    return rates


def _turned_rates(table_m2: Any, failing_m2_yr: Array, spread: Any) -> Array:
    return (table_m2 @ (spread @ failing_m2_yr).reshape(-1, len(MEASURES))).T
