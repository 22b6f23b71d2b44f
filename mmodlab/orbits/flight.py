"""All that an environment needs to know of a phase: its path, its pointing and its moving parts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.directions import unit
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.orbits.frames import components_in
from mmodlab.orbits.pointing import Pointing
from mmodlab.orbits.tracking import Pose, Tracker, joint_poses
from mmodlab.orbits.trajectory import Track, Trajectory, even_fractions

SURVEY_POINTS, STRETCHES = 4096, 64
MANY_REVOLUTIONS = 32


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

    def points(self, start: int, count: int, favour: Array | None = None) -> tuple[Track, Array]:
        """More points of an endless even series, and the pointing's frame at each.

        `favour` shares them among equal stretches of the path, and the weights make up for it.
        """
        fractions, weights = even_fractions(start, count), np.ones(count)
        if favour is not None:
            edges = np.append(0, np.cumsum(favour))
            weights /= favour[np.searchsorted(edges[1:-1], fractions[:, 0])]
            fractions[:, 0] = np.interp(fractions[:, 0], edges, np.linspace(0, 1, len(edges)))
        if self._revolutions >= MANY_REVOLUTIONS:
            # One number for both the revolution and the place on it could fall into step.
            revolution = np.floor(fractions[:, 0] * self._revolutions)
            fractions[:, 0] = (revolution + fractions[:, 1]) / self._revolutions
        track = self.trajectory._track(fractions[:, :4], self.duration_yr)
        track = replace(track, weights=track.weights * weights)
        return track, self.pointing._frames(track, fractions[:, 4:])

    @cached_property
    def _revolutions(self) -> int:
        return round(self.trajectory._revolutions(self.duration_yr))

    def favour_for(self, fluxes: Array) -> Array:
        """Half of the points by time, and half where the survey's points meet `fluxes`."""
        stretch = (even_fractions(0, SURVEY_POINTS)[:, 0] * STRETCHES).astype(int)
        weights = self.survey[0].weights / np.bincount(stretch)[stretch]
        shares = [np.bincount(stretch, one) for one in (weights, weights * fluxes) if one.any()]
        return np.mean([one / one.sum() for one in shares], axis=0)

    @cached_property
    def survey(self) -> tuple[Track, Array]:
        """Enough points to see what the path goes through."""
        return self.points(0, SURVEY_POINTS)

    def steady_turn(self, frames: Array) -> Array | None:
        """From the survey's points' `frames` to the pointing's, if that is the same all along."""
        turns = self.survey[1] @ frames.transpose(0, 2, 1)
        return turns[0].round(9) if np.ptp(turns, axis=0).max() < 1e-9 else None

    def suns(self, track: Track, frames: Array) -> Array:
        """Towards the Sun, in the model's frame."""
        return to_model_frame(components_in(frames, unit(track.sun_km)), self.attitude_deg)

    def poses(self, suns: Array) -> tuple[list[Pose], Array]:
        """The poses that occur, and which of them serves each direction of the Sun."""
        # From the survey, so that all of a phase's environments share the poses' traces.
        return joint_poses(self.trackers, self.suns(*self.survey), suns)
