"""A part that turns to face the Sun, as a few poses that can each be traced."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.integrate import lebedev_rule
from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.orbits.attitude import Attitude
from mmodlab.orbits.frames import frames_with_z, square_to
from mmodlab.orbits.pointing import AXES
from mmodlab.parameters import Parameters, choice

POSES_PER_TURN = 15  # odd, since a flat array looks the same after half a turn
SKY_ORDERS = (11, 17, 23, 35, 47, 65)  # of Lebedev's rules, from 50 to 1,454 directions
STEADY_DEG = 1.0  # a Sun that strays less than this gets one exact pose

Pose = tuple[Attitude, ...]  # the rotation of each tracking part


@dataclass(frozen=True, kw_only=True)
class SunTracking(Parameters):
    """The part turns about its own origin, to bring `face` as near to the Sun as it can."""

    face: str = choice("The part's own axis that seeks the Sun", AXES, "+z")
    hinge: str = choice("Its own axis that it turns about, or both", ("x", "y", "z", "both"), "y")

    def _check_together(self) -> None:
        if self.hinge == self.face[1]:
            raise InputError(
                f"turning about {self.hinge} cannot move the face {self.face}. Give another hinge."
            )

    def _turns(self, usual_suns: Array, suns: Array) -> tuple[Array, Array]:
        """Rotation matrices in the part's own frame, and which of them serves each of `suns`."""
        face = AXES[self.face]
        guide = AXES[("+x" if face[1] else "+y") if self.hinge == "both" else f"+{self.hinge}"]
        if self.hinge != "both":
            usual_suns = square_to(np.broadcast_to(guide, usual_suns.shape), usual_suns)
        if (usual_suns @ usual_suns[0]).min() > np.cos(np.radians(STEADY_DEG)):
            aims = usual_suns[:1]
        else:
            aims = _finest_that_serves(self._lattices(guide), usual_suns)
        turns = frames_with_z(aims, guide).transpose(0, 2, 1) @ frames_with_z(face[None], guide)
        return turns, (suns @ aims.T).argmax(axis=1)

    def _lattices(self, guide: Array) -> Iterator[Array]:
        """Ever finer sets of directions for the face. Fixed ones let attitudes share traces."""
        if self.hinge == "both":
            yield from (lebedev_rule(order)[0].T for order in SKY_ORDERS)
            return
        face = AXES[self.face]
        for doublings in range(5):
            angles = np.linspace(0, 2 * np.pi, POSES_PER_TURN * 2**doublings, endpoint=False)
            yield np.outer(np.cos(angles), face) + np.outer(np.sin(angles), np.cross(guide, face))


def _finest_that_serves(lattices: Iterator[Array], suns: Array) -> Array:
    """The directions in use, of the finest lattice that uses no more than the first one has."""
    aims = coarsest = next(lattices)
    for lattice in chain([coarsest], lattices):
        used = np.unique((suns @ lattice.T).argmax(axis=1))
        if len(used) > len(coarsest):
            break
        aims = lattice[used]
    return aims


@dataclass(frozen=True)
class Tracker:
    """A tracking part, as it is mounted on the model."""

    tracking: SunTracking
    rotation_deg: Attitude

    def poses(self, usual_suns: Array, suns: Array) -> tuple[list[Attitude], Array]:
        """Values of the part's `rotation_deg`, and which serves each Sun in the model's frame."""
        mount = Rotation.from_euler("xyz", self.rotation_deg, degrees=True).as_matrix()
        turns, which = self.tracking._turns(usual_suns @ mount, suns @ mount)
        return [_angles_deg(mount @ turn) for turn in turns], which


def joint_poses(
    trackers: Sequence[Tracker], usual_suns: Array, suns: Array
) -> tuple[list[Pose], Array]:
    """The poses that several tracking parts take together.

    Parameters
    ----------
    trackers : sequence of Tracker
        One for each part.
    usual_suns : ndarray
        Where the Sun goes, which decides how closely the poses lie. Unit vectors in the model's
        frame, shaped (point, axis).
    suns : ndarray
        The directions of the Sun to find poses for, in the same form.

    Returns
    -------
    poses : list of tuple
        Each has the `rotation_deg` of every part.
    which : ndarray of int
        The pose that serves each of `suns`.
    """
    choices, chosen = zip(*(one.poses(usual_suns, suns) for one in trackers), strict=True)
    rows, which = np.unique(np.column_stack(chosen), axis=0, return_inverse=True)
    poses = [tuple(own[n] for own, n in zip(choices, row, strict=True)) for row in rows]
    return poses, which.ravel()


def _angles_deg(matrix: Array) -> Attitude:
    """Roll, pitch and yaw. SciPy's own would warn at a pitch of 90°, which any hinge passes."""
    matrix = matrix.round(9) + 0.0
    yaw = np.arctan2(matrix[1, 0], matrix[0, 0])
    rest = Rotation.from_euler("z", -yaw).as_matrix() @ matrix
    angles = np.arctan2(-rest[1, 2], rest[1, 1]), np.arctan2(-rest[2, 0], rest[0, 0]), yaw
    return tuple((np.degrees(angles).round(6) + 0.0).tolist())
