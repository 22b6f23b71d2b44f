"""Failures and impacts face by face."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.encounter import Encounter, FailingShares, failing_shares, sharing_views
from mmodlab.risk.exposure import Exposure, between_nodes

BEAMS_PER_STEP = 64


@dataclass(frozen=True, eq=False)
class FaceTotals:
    """Sums over the encounters, each averaged over its attitudes."""

    areas_m2: Array
    failures: Array
    impacts: Array
    summed_speeds_km_s: Array  # of those impacts
    tumbling_impacts_m2: Array  # on one side of a tumbling plate, while the face is there


def face_totals(
    encounters: Sequence[Encounter],
    bles: Mapping[str, Any],
    region_shields: Array,
    face_count: int,
    diameter_cm: float,
) -> FaceTotals:
    """Impacts count particles of `diameter_cm` or more."""
    areas_m2, tumbling_m2 = np.zeros((2, face_count))
    sums = np.zeros((3, face_count))
    shares = failing_shares(encounters, bles, region_shields)
    for group, views in sharing_views(encounters):
        faces = group[0].faces
        shields, region_shield = np.unique(region_shields[group[0].regions], return_inverse=True)
        failing_m2 = np.hstack([_failing_fluence_m2(group, shares, name) for name in shields])
        hitting_m2 = np.sum([_fluence_m2(one, diameter_cm) for one in group], axis=0)
        tumbling_m2[faces] += hitting_m2[:, 0].sum() / 4
        for view in views:
            samples = view.exposure.samples
            spread: Any = sum(view.spreads.values()) / len(group[0].attitudes)
            by_sample = _sample_sums(
                view.exposure,
                region_shield[samples.region],
                spread @ failing_m2,
                spread @ hitting_m2,
            )
            sums[:, faces] += [np.bincount(samples.face, row, len(faces)) for row in by_sample]
            areas_m2[faces] = np.maximum(areas_m2[faces], samples.face_areas_m2)
    return FaceTotals(areas_m2, sums[0], sums[1], sums[2], tumbling_m2)


def _failing_fluence_m2(group: list[Encounter], shares: FailingShares, shield: str) -> Array:
    """Particles per m² that make the shield fail, by direction and angle node."""
    fluences = [
        one.component.flux_m2_yr @ (shares[one, shield][..., 0] * one.duration_yr) for one in group
    ]
    return np.sum(fluences, axis=0)


def _fluence_m2(encounter: Encounter, diameter_cm: float) -> Array:
    """For each direction: particles per m², and their summed speeds."""
    component = encounter.component
    weights = component.speeds_km_s[:, None] ** [0, 1]
    by_size = component.size_law.relative_flux(np.array(diameter_cm))
    return encounter.duration_yr * by_size * (component.flux_m2_yr @ weights)


def _sample_sums(
    exposure: Exposure, sample_shield: Array, failing_m2: Array, hitting_m2: Array
) -> Array:
    """Failures, impacts and summed speeds at each sample.

    `failing_m2` is (beam, shield × angle node) and `hitting_m2` is (beam, 2).
    """
    samples, node_count = exposure.samples, exposure.cross_sections_m2.shape[1]
    first_cell = sample_shield * node_count

    def add_up(start: int) -> Array:
        sums = np.zeros((3, len(sample_shield)))
        for beam in range(start, min(start + BEAMS_PER_STEP, len(exposure.beams))):
            lit, cosines = exposure.beams[beam].lit(samples)
            node, upper_share = between_nodes(cosines, node_count)
            cell = first_cell[lit] + node
            lower, upper = failing_m2[beam][cell], failing_m2[beam][cell + 1]
            cosines = cosines.astype(float)
            sums[0][lit] += cosines * (lower + upper_share * (upper - lower))
            sums[1][lit] += cosines * hitting_m2[beam, 0]
            sums[2][lit] += cosines * hitting_m2[beam, 1]
        return sums

    starts = range(0, len(exposure.beams), BEAMS_PER_STEP)
    return sum(map_on_all_cores(add_up, starts, "Summing the contour")) * samples.areas_m2
