"""Where the bulk of the flux comes from, for the arrows on a contour."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.integrate import lebedev_rule

from mmodlab.arrays import Array
from mmodlab.orbits.attitude import to_model_frame
from mmodlab.risk.encounter import Encounter, alike_in_view
from mmodlab.risk.penetrating_flux import flux_and_speeds

CONE_DEG = 25.0  # about one and a half widths of a sporadic source
LEAST_CONTRAST = 1.25  # a main direction's cone holds this many times its share of an even sky
MOST_MAIN_DIRECTIONS = 6


def main_directions(encounters: Sequence[Encounter], diameter_cm: float) -> tuple[Array, Array]:
    """Where the flux is densest, in the model's frame, and the share of it that is near each.

    There are none for an even sky, or for a model that takes several attitudes.
    """
    if not encounters or any(len(met.attitudes) > 1 or met.case_share < 1 for met in encounters):
        return np.empty((0, 3)), np.empty(0)
    groups = alike_in_view(encounters)
    directions = np.concatenate(
        [to_model_frame(group[0].component.directions, group[0].attitudes[0]) for group in groups]
    )
    left = np.concatenate(
        [
            sum(
                met.duration_yr * flux_and_speeds(met.component, diameter_cm)[:, 0] for met in group
            )
            for group in groups
        ]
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
