"""From a grid of attitudes to those near its extremes that deserve a full run."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array, distinct_rows

STARTS = 4  # for each of the whole mission's best and worst
APART_DEG = 25.0  # between those starts
FINEST_STEP_DEG = 0.6

Risk = Callable[[Array], Array]  # from attitudes (attitude, angle) to failures (phase, attitude)


def candidates_deg(
    risk: Risk, mapped: Array, grid_deg: Array, axes: list[int], step_deg: float
) -> Array:
    """For the best and the worst of the whole mission and of each phase, turning about `axes`."""
    return distinct_rows(_polished_deg(risk, *_starts(mapped, grid_deg), axes, step_deg))[0]


def _starts(mapped: Array, grid_deg: Array) -> tuple[Array, Array]:
    """Attitudes to search from, and for each the weights on the phases of what is to be least."""
    weights, starts, turns = [], [], _turns(grid_deg).as_quat()
    varying = np.eye(len(mapped))[np.ptp(mapped, axis=1) > 0]
    aims = [(np.ones(len(mapped)), STARTS), *((row, 1) for row in varying if len(varying) > 1)]
    for (row, count), sign in product(aims, (1, -1)):
        left = sign * row @ mapped
        for _ in range(count):
            weights.append(sign * row)
            starts.append(left.argmin())
            left[np.abs(turns @ turns[starts[-1]]) > np.cos(np.radians(APART_DEG / 2))] = np.inf
    return grid_deg[starts], np.array(weights)


def _polished_deg(
    risk: Risk, starts_deg: Array, weights: Array, axes: list[int], step_deg: float
) -> Array:
    """A compass search from all of the starts at once, in ever smaller turns of the model."""
    moves = np.concatenate([np.zeros((1, 3)), np.eye(3)[axes], -np.eye(3)[axes]])
    found_deg = starts_deg
    while (step_deg := 0.7 * step_deg) > FINEST_STEP_DEG:
        trials_deg = np.stack([_moved_deg(found_deg, step_deg * move, axes) for move in moves], 1)
        failures = risk(trials_deg.reshape(-1, 3)).reshape(-1, *trials_deg.shape[:2])
        best = np.einsum("sp,pst->st", weights, failures).argmin(axis=1)
        found_deg = trials_deg[np.arange(len(best)), best]
    return found_deg.round(1) + 0.0


def _moved_deg(attitudes_deg: Array, move_deg: Array, axes: list[int]) -> Array:
    if len(axes) == 1:
        return (attitudes_deg + move_deg + 180) % 360 - 180
    moved = _turns(attitudes_deg) * Rotation.from_rotvec(move_deg, degrees=True)
    matrices = moved.as_matrix()
    # By hand, since scipy warns at a pitch of 90°. There, any yaw will do if the roll fits it.
    yaw = np.arctan2(matrices[:, 1, 0], matrices[:, 0, 0])
    rest = Rotation.from_rotvec(np.outer(-yaw, [0, 0, 1])).as_matrix() @ matrices
    roll, pitch = (
        np.arctan2(-rest[:, 1, 2], rest[:, 1, 1]),
        np.arctan2(-rest[:, 2, 0], rest[:, 0, 0]),
    )
    return np.degrees(np.column_stack([roll, pitch, yaw]))


def _turns(attitudes_deg: Array) -> Rotation:
    return Rotation.from_euler("xyz", attitudes_deg, degrees=True)
