"""Expected failures: cross-section times failing flux, summed over direction, speed and angle.

There is one sum, taken in whichever of two orders is cheaper for the flux at hand.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import SeparableFlux
from mmodlab.risk.encounter import MEASURES, Encounter, FailingShares, failing_shares, sharing_views
from mmodlab.risk.scene import View

# An encounter, and its failures per year shaped (view's attitude, measure, scene's region).
Rates = Iterator[tuple[Encounter, Array]]


def expected_failures(
    encounters: Sequence[Encounter],
    bles: Mapping[str, Any],
    region_shields: Array,
    shape: tuple[int, int, int, int],
) -> Array:
    """Shaped (measure, phase, attitude, population, region), in the order of MEASURES."""
    failures = np.zeros((len(MEASURES), *shape))
    shares = failing_shares(encounters, bles, region_shields)
    for group, views in sharing_views(encounters):
        shields = region_shields[group[0].regions]
        for view in views:
            for one, rates in (
                *_directions_first(view, group, shares, shields),
                *_speeds_first(view, group, shares, shields),
            ):
                for attitude, rate in zip(view.spreads, rates, strict=True):
                    cases = failures[:, one.phase, one.cases(attitude), one.population]
                    cases[..., one.regions] += rate[:, None] * one.duration_yr
    return failures


def _directions_first(
    view: View, group: list[Encounter], shares: FailingShares, shields: Array
) -> Rates:
    """For separable flux: one product gives impacts by angle, for all phases and attitudes."""
    fluxes = {
        one: flux for one in group if isinstance(flux := one.component.flux_m2_yr, SeparableFlux)
    }
    if not fluxes:
        return

    def impacts_by_angle() -> Array:
        patterns = np.column_stack([flux.by_direction for flux in fluxes.values()])
        turned = np.stack([(spread @ patterns).T for spread in view.spreads.values()], axis=1)
        return np.tensordot(turned, view.exposure.cross_sections_m2, axes=1)

    impacts = view.recall("impacts by angle", list(fluxes.values()), impacts_by_angle)
    names, region_shield = np.unique(shields, return_inverse=True)
    for (one, flux), by_angle in zip(fluxes.items(), impacts, strict=True):
        failing = np.array([flux.speed_shares @ shares[one, name].swapaxes(0, 1) for name in names])
        yield one, (by_angle.transpose(2, 0, 1) @ failing[region_shield]).transpose(1, 2, 0)


def _speeds_first(
    view: View, group: list[Encounter], shares: FailingShares, shields: Array
) -> Rates:
    """For any other flux: the failing flux by direction and angle, shield by shield."""
    for one in group:
        if isinstance(one.component.flux_m2_yr, SeparableFlux):
            continue
        rates = np.zeros((len(view.spreads), len(MEASURES), len(shields)))
        for name in np.unique(shields):
            by_speed = shares[one, name]
            failing_m2_yr = one.component.flux_m2_yr @ by_speed.reshape(len(by_speed), -1)
            cross_sections_m2 = view.exposure.cross_sections_m2.compress(shields == name, axis=2)
            for rate, spread in zip(rates, view.spreads.values(), strict=True):
                turned = (spread @ failing_m2_yr).reshape(-1, len(MEASURES))
                rate[:, shields == name] = turned.T @ cross_sections_m2.reshape(len(turned), -1)
        yield one, rates
