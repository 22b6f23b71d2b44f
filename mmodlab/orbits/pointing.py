"""What the spacecraft points at. Attitudes then turn the model within the frame that this sets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.geometry.directions import unit, unit_vectors
from mmodlab.orbits.bodies import BODIES
from mmodlab.orbits.ephemeris import ECLIPTIC_NORTH
from mmodlab.orbits.frames import frames_with_z
from mmodlab.orbits.trajectory import Track, Trajectory
from mmodlab.parameters import Parameters, choice, flag, number

AXES = {
    f"{sign}{name}": (1 if sign == "+" else -1) * vector
    for name, vector in zip("xyz", np.eye(3), strict=True)
    for sign in "+-"
}
USUAL_AXES = {
    "velocity": "+x",
    "nadir": "-z",
    "sun": "+z",
    **dict.fromkeys(BODIES, "-z"),
    "inertial": "+z",
    "tumbling": "+z",
}


@dataclass(frozen=True, kw_only=True)
class Pointing(Parameters):
    """One `axis` is held `towards` something. The default is the flight frame.

    +Y (+X, if Y is the axis) stays as near as it can to ecliptic north when pointing at the Sun,
    to the east when inertial, and to the orbit's normal otherwise.
    """

    towards: str = choice("What the axis points at", USUAL_AXES, "velocity")
    axis: str | None = choice("The axis that points, if not the usual one", AXES, None)
    spinning: bool = flag("It spins about that axis")
    right_ascension_deg: float | None = number("Of an inertial axis; 0 by default", None)
    declination_deg: float | None = number(
        "Of an inertial axis; 90 by default", None, at_least=-90, at_most=90
    )

    def _check_together(self) -> None:
        has_star = self.right_ascension_deg is not None or self.declination_deg is not None
        if has_star and self.towards != "inertial":
            raise InputError(
                "right_ascension_deg and declination_deg aim an inertial axis. Remove them, or "
                'set towards = "inertial".'
            )
        if self.towards == "tumbling" and (self.axis or self.spinning):
            raise InputError("a tumbling spacecraft has no axis. Remove axis and spinning.")

    def _check_trajectory(self, trajectory: Trajectory) -> None:
        if self.towards in BODIES and trajectory.body == "sun" and trajectory.date is None:
            raise InputError(
                f"pointing: an undated path round the Sun does not say where {self.towards!r} is. "
                "Give state vectors and a date, or point at the Sun."
            )

    def _name(self) -> str | None:
        """Such as "+z to sun". None for the flight frame."""
        axis = self.axis or USUAL_AXES[self.towards]
        if (self.towards, axis, self.spinning) == ("velocity", "+x", False):
            return None
        aim = "inertial" if self.towards == "inertial" else f"to {self.towards}"
        name = f"{axis} {aim}{', spinning' * self.spinning}"
        return "tumbling" if self.towards == "tumbling" else name

    def _frames(self, track: Track, fractions: Array) -> Array:
        """`fractions` has three even numbers from 0 to 1 for each point, for spin and tumble."""
        if self.towards == "tumbling":
            return _any_rotations(fractions)
        frames = frames_with_z(*self._target_and_guide(track))
        if self.spinning:
            frames = (
                Rotation.from_rotvec(2 * np.pi * fractions[:, :1] * AXES["+z"]).as_matrix() @ frames
            )
        axis = AXES[self.axis or USUAL_AXES[self.towards]]
        guided = AXES["+x" if axis[1] else "+y"]
        return np.column_stack([np.cross(guided, axis), guided, axis]) @ frames

    def _target_and_guide(self, track: Track) -> tuple[Array, Array]:
        if self.towards == "velocity":
            return unit(track.velocity_km_s), track.flight_frames[:, 1]
        if self.towards == "sun":
            return unit(track.sun_km), ECLIPTIC_NORTH
        if self.towards == "inertial":
            ascension_deg = self.right_ascension_deg or 0
            star = unit_vectors(
                ascension_deg, 90 if self.declination_deg is None else self.declination_deg
            )
            return np.broadcast_to(star, track.zenith.shape), unit_vectors(ascension_deg + 90, 0)
        body = track.body if self.towards == "nadir" else self.towards
        return track.towards(body), track.flight_frames[:, 1]


FLIGHT_FRAME = Pointing()


def clean_pointing(value: Any) -> Pointing:
    """A word stands for pointing that way with the usual axis."""
    if not isinstance(value, str | Pointing):
        raise InputError('give a word such as "sun", or an mm.orbits.Pointing.')
    return Pointing(towards=value) if isinstance(value, str) else value


def _any_rotations(fractions: Array) -> Array:
    """Shoemake's even spread of rotations."""
    share, first, second = fractions.T
    halves = np.sqrt([1 - share, share]) * np.exp(2j * np.pi * np.array([first, second]))
    return Rotation.from_quat(np.concatenate([halves.real, halves.imag]).T).as_matrix()
