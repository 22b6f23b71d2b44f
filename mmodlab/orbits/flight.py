"""All that an environment needs to know of a phase: its path, its pointing and its moving parts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmodlab.arrays import Array
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.orbits.frames import components_in, unit
from mmodlab.orbits.pointing import Pointing
from mmodlab.orbits.tracking import Tracker
from mmodlab.orbits.trajectory import Track, Trajectory, even_fractions

SURVEY_POINTS = 4096
Pose = tuple[Attitude, ...]  # the rotation of each tracking part


@dataclass(frozen=True)
class Flight:
    trajectory: Trajectory
    duration_yr: float
    pointing: Pointing
    trackers: tuple[Tracker, ...] = ()
    attitude_deg: Attitude = (0.0, 0.0, 0.0)  # matters only to the trackers

    @property
    def is_evened_out(self) -> bool:
        """Every direction is alike, so no attitude changes anything."""
        return self.pointing.towards == "tumbling" and not self.trackers

    def points(self, start: int, count: int) -> tuple[Track, Array]:
        """More points of an endless even series, and the pointing's frame at each."""
        fractions = even_fractions(start, count, range(6))
        track = self.trajectory._track(fractions[:, :3], self.duration_yr)
        return track, self.pointing._frames(track, fractions[:, 3:])

    @cached_property
    def survey(self) -> tuple[Track, Array]:
        """Enough points to see what the path goes through."""
        return self.points(0, SURVEY_POINTS)

    def suns(self, track: Track, frames: Array) -> Array:
        """Towards the Sun, in the model's frame."""
        return to_model_frame(components_in(frames, unit(track.sun_km)), self.attitude_deg)

    def poses(self, suns: Array) -> tuple[list[Pose], Array]:
        """The poses that occur, and which of them serves each direction of the Sun."""
        choices, chosen = zip(*(tracker.poses(suns) for tracker in self.trackers), strict=True)
        rows, which = np.unique(np.column_stack(chosen), axis=0, return_inverse=True)
        poses = [tuple(own[n] for own, n in zip(choices, row, strict=True)) for row in rows]
        return poses, which.ravel()
