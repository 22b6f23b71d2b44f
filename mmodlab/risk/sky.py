"""Where particles come from: those that cause failures, and the bulk of the flux."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy.integrate import lebedev_rule

from mmodlab.arrays import Array
from mmodlab.orbits.attitude import to_model_frame
from mmodlab.risk.encounter import (
    Encounter,
    FailingShares,
    alike_in_view,
    failing_fluences_m2,
    fluence_m2,
    sharing_views,
)

CONE_DEG = 25.0  # about one and a half widths of a sporadic source
LEAST_CONTRAST = 1.25  # a main direction's cone holds this many times its share of an even sky
MOST_MAIN_DIRECTIONS = 6


def failures_by_direction(
    encounters: Sequence[Encounter], bles: Mapping[str, Any], region_shields: Array, counted: Array
) -> tuple[Array, Array, Array]:
    """Directions in the pointing's frame, whether each samples a diffuse sky, and its failures.

    Failures are of the regions where `counted` is true, averaged over the attitudes.
    """
    columns = [(np.empty((0, 3)), np.empty(0, bool), np.empty(0))]
    shares = FailingShares(encounters, bles, region_shields)
    for group, views in sharing_views(encounters):
        first, component = group[0], group[0].component
        by_shield_m2, region_shield = failing_fluences_m2(group, shares, region_shields)
        failures = np.zeros(len(component.directions))
        for view, (shield, failing_m2) in product(views, enumerate(by_shield_m2)):
            regions = np.flatnonzero((region_shield == shield) & counted[first.regions])
            seen_m2 = view.mean_spread.T @ view.exposure.of_regions_m2(regions)
            failures += (seen_m2 * failing_m2).sum(axis=1)
        is_diffuse = np.full(len(failures), component.is_diffuse)
        columns.append((component.directions, is_diffuse, failures))
    directions, is_diffuse, failures = map(np.concatenate, zip(*columns, strict=True))
    return directions, is_diffuse, failures


def main_directions(encounters: Sequence[Encounter], diameter_cm: float) -> tuple[Array, Array]:
    """Where the flux is densest, in the model's frame, and the share of it that is near each.

    There are none for an even sky, or for a model that takes several attitudes.
    """
    if not encounters or any(len(one.attitudes) > 1 or one.case_share < 1 for one in encounters):
        return np.empty((0, 3)), np.empty(0)
    groups = alike_in_view(encounters)
    directions = np.concatenate(
        [to_model_frame(group[0].component.directions, group[0].attitudes[0]) for group in groups]
    )
    left = np.concatenate(
        [sum(fluence_m2(one, diameter_cm)[:, 0] for one in group) for group in groups]
    )
    left /= left.sum() or 1
    least_cosine = np.cos(np.radians(CONE_DEG))
    centres, shares = [], []
    for _ in range(MOST_MAIN_DIRECTIONS if left.any() else 0):
        cones = _trial_directions() @ directions.T > least_cosine
        is_near = cones[np.einsum("cd,d", cones, left).argmax()]
        if left[is_near].sum() < LEAST_CONTRAST * (1 - least_cosine) / 2:
            break
        centre = left[is_near] @ directions[is_near]
        centres.append(centre / np.linalg.norm(centre))
        is_near = directions @ centres[-1] > least_cosine
        shares.append(left[is_near].sum())
        directions, left = directions[~is_near], left[~is_near]
    return np.reshape(centres, (-1, 3)), np.array(shares)


@cache
def _trial_directions() -> Array:
    return lebedev_rule(17)[0].T
