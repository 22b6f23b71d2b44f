"""A part that turns to face the Sun, as a few poses that can each be traced."""

from dataclasses import dataclass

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
STEADY_DEG = 1.0  # a Sun that strays less than this gets one exact pose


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

    def _turns(self, suns: Array) -> tuple[Array, Array]:
        """Rotation matrices in the part's own frame, and which serves each direction of the Sun."""
        face = AXES[self.face]
        if self.hinge == "both":
            guide = AXES["+x" if face[1] else "+y"]
            choices = lebedev_rule(7)[0].T
        else:
            guide = AXES[f"+{self.hinge}"]
            suns = square_to(np.broadcast_to(guide, suns.shape), suns)
            angles = np.arange(POSES_PER_TURN)[:, None] * 2 * np.pi / POSES_PER_TURN
            choices = np.cos(angles) * face + np.sin(angles) * np.cross(guide, face)
        if (suns @ suns[0]).min() > np.cos(np.radians(STEADY_DEG)):
            choices = suns[:1]
        at_rest = frames_with_z(face[None], guide)
        turns = frames_with_z(choices, guide).transpose(0, 2, 1) @ at_rest
        return turns, (suns @ choices.T).argmax(axis=1)


@dataclass(frozen=True)
class Tracker:
    """A tracking part, as it is mounted on the model."""

    tracking: SunTracking
    rotation_deg: Attitude

    def poses(self, suns: Array) -> tuple[list[Attitude], Array]:
        """Values of the part's `rotation_deg`, and which serves each Sun in the model's frame."""
        mount = Rotation.from_euler("xyz", self.rotation_deg, degrees=True).as_matrix()
        turns, which = self.tracking._turns(suns @ mount)
        return [_angles_deg(mount @ turn) for turn in turns], which


def _angles_deg(matrix: Array) -> Attitude:
    """Roll, pitch and yaw. SciPy's own would warn at a pitch of 90°, which any hinge passes."""
    matrix = matrix.round(9) + 0.0
    yaw = np.arctan2(matrix[1, 0], matrix[0, 0])
    rest = Rotation.from_euler("z", -yaw).as_matrix() @ matrix
    angles = np.arctan2(-rest[1, 2], rest[1, 1]), np.arctan2(-rest[2, 0], rest[0, 0]), yaw
    return tuple((np.degrees(angles).round(6) + 0.0).tolist())
