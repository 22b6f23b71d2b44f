"""Where the particles that cause failures come from: the integral, keeping the direction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.risk.encounter import Encounter, alike_in_view, regions_by_shield
from mmodlab.risk.integral import integral
from mmodlab.risk.penetrating_flux import PenetratingFlux
from mmodlab.risk.visibility.exposure import beams_as_places


def failures_by_direction(
    encounters: Sequence[Encounter], bles: Mapping[str, Any], region_shields: Array, counted: Array
) -> tuple[Array, Array, Array]:
    """Directions in the pointing's frame, whether each samples a diffuse sky, and its failures.

    Failures are of the regions where `counted` is true, averaged over the attitudes.
    """
    columns = [(np.empty((0, 3)), np.empty(0, bool), np.empty(0))]
    penetrating = PenetratingFlux(encounters, bles, region_shields)
    for group in alike_in_view(encounters):
        first, component = group[0], group[0].component
        failures = np.zeros(len(component.directions))
        for shield, regions in regions_by_shield(region_shields[first.regions]):
            visibility = first.exposure.by_region.averaged.of_places(
                regions[counted[first.regions[regions]]]
            )
            fluence_m2 = penetrating.fluence_m2(group, shield)
            failures += integral(visibility, fluence_m2, ["direction"])[:, 0]
        is_diffuse = np.full(len(failures), component.is_diffuse)
        columns.append((component.directions, is_diffuse, failures))
    directions, is_diffuse, failures = map(np.concatenate, zip(*columns, strict=True))
    return directions, is_diffuse, failures


def failures_by_direction_and_beam(
    group: Sequence[Encounter], bles: Mapping[str, Any], region_shields: Array
) -> Array:
    """The failures if the flux from one direction came along one beam of the sky grid.

    An attitude decides which beam each direction falls on, so this table serves every attitude.
    The encounters have one scene and the same directions. Streams are treated as a sky is.
    """
    blurred = [replace(met, component=replace(met.component, is_diffuse=True)) for met in group]
    penetrating = PenetratingFlux(blurred, bles, region_shields)
    shields, region_shield = np.unique(region_shields[group[0].regions], return_inverse=True)
    fluence_m2 = np.hstack([penetrating.fluence_m2(blurred, shield)[..., 0] for shield in shields])
    is_member = region_shield == np.arange(len(shields))[:, None]
    on_grid = beams_as_places(group[0].scene.sky_traces, is_member)
    return integral(on_grid, fluence_m2.T[None], ["place"]).T
