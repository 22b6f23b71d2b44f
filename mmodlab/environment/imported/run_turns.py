"""How the axes of another program's run lie in a phase's pointing."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array
from mmodlab.orbits.ephemeris import equator_frame
from mmodlab.orbits.flight import Flight, Pose
from mmodlab.orbits.states import AXES_OWNERS

ORBITAL_FRAMES, FIXED_FRAMES = ("flight", "horizontal"), ("icrf", "ecliptic")
FRAMES = (*ORBITAL_FRAMES, *FIXED_FRAMES, "pointing")
STEADY_DEG = 1.0


def turns_into_pointing(frame: str, flight: Flight) -> Array:
    """At each point of the flight's survey."""
    track, pointing_frames = flight.survey
    if frame in ORBITAL_FRAMES:
        frames = track.flight_frames if frame == "flight" else track.horizontal_frames
    elif frame in FIXED_FRAMES:
        frames = equator_frame(str(AXES_OWNERS[frame]), 0)[None]
    else:
        frames = _without_spin(flight).survey[1]
    return pointing_frames @ frames.transpose(0, 2, 1)


def mean_turn(turns: Array, weights: Array) -> tuple[Array, float]:
    """With the most that any of them differs from it, in degrees."""
    rotations = Rotation.from_matrix(turns)
    mean = rotations.mean(weights)
    return mean.as_matrix().round(9), float(np.degrees((rotations * mean.inv()).magnitude().max()))


def wander_deg(frame: str, flight: Flight) -> float:
    """How far the pointing's aim moves among the run's axes. Spin and tumble do not count."""
    if flight.pointing.towards == "tumbling":
        return 0.0
    aimed = _without_spin(flight)
    return mean_turn(turns_into_pointing(frame, aimed), aimed.survey[0].weights)[1]


def points_by_pose(flight: Flight, is_used: Array) -> dict[Pose, Array]:
    """Which points of the survey each pose of the tracking parts serves."""
    points = np.flatnonzero(is_used)
    if not flight.trackers:
        return {(): points}
    poses, which = flight.poses(flight.suns(*flight.survey)[points])
    return {pose: points[which == number] for number, pose in enumerate(poses)}


def _without_spin(flight: Flight) -> Flight:
    if not flight.pointing.spinning:
        return flight
    return replace(flight, pointing=replace(flight.pointing, spinning=False))
