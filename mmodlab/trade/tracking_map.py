"""The attitude map of a phase in which parts track the Sun.

The pose that a particle meets depends on where the Sun is just then, and the flux goes with the
Sun too: the sporadic sources lie round it, and both move as the spacecraft goes round its orbit.
So the flux is drawn as a few thousand arrivals, each with a direction and a place of the Sun. An
attitude turns both into the model's frame, where one picks the beam and the other the pose.
Arrivals are weighted by their harm: the failures that they would cause, averaged over all beams.

A table for every direction and pose would take hundreds of MB. Neighbouring directions have much
the same speeds, so each cluster of them shares a row. Each arrival keeps its own direction.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, distinct_rows, ranges
from mmodlab.environment.averaging import mean_flux
from mmodlab.environment.component import Component
from mmodlab.geometry.directions import sky_grid, unit
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.tracking import Pose, SunTracking, Tracker, joint_poses
from mmodlab.orbits.trajectory import even_fractions
from mmodlab.parallel import counting
from mmodlab.risk.sky import failures_by_direction_and_beam
from mmodlab.study.criteria import Criterion
from mmodlab.study.definition import parts_present
from mmodlab.study.layout import Layout, _posed_scene
from mmodlab.study.study import Study
from mmodlab.trade.texels import PAIRS_AT_ONCE, texel_beams, texel_centres, turned_texels

ARRIVALS = 3_000  # shared among the directions by their harm, and rounded up in each
CLUSTERS = 64
SCATTER_DEG = 6.0  # of the arrivals' Suns, so that the map does not jump from one pose to the next
FAINTEST_SHARE = 1e-9  # of the harm, for a direction to be drawn
SURVEYED_SUNS, SURVEYED_ATTITUDES = 128, 256  # to find the poses that the map needs
# The flux is averaged apart for each pose of a tracker. This one has a pose for each patch of sky
# that the Sun visits in the pointing's frame.
SUN_FINDER = Tracker(SunTracking(hinge="both"), (0.0, 0.0, 0.0))


class Arrivals(NamedTuple):
    """Directions of the flux and of the Sun in the pointing's frame, and the harm of each."""

    directions: Array
    suns: Array
    harms: Array


@dataclass(frozen=True, eq=False)
class TrackingTable:
    """One environment's failures in one phase, for any attitude. `tracking_table` makes it."""

    arrivals: Arrivals
    cluster: Array  # of each arrival
    texel_pose: Array  # the pose that a Sun in each texel calls for
    table: Array  # failures for each unit of harm, shaped (cluster, pose, beam)

    def failures(self, rotations: Array) -> Array:
        """Expected failures.

        Parameters
        ----------
        rotations : ndarray
            The attitudes' matrices, shaped (attitude, 3, 3).

        Returns
        -------
        ndarray
            One number for each attitude.
        """
        beams, beam_weights = texel_beams()
        _, pose_count, beam_count = self.table.shape
        failures, step = np.zeros(len(rotations)), PAIRS_AT_ONCE // max(len(rotations), 1)
        for start in range(0, len(self.cluster), step):
            some = slice(start, start + step)
            texel = turned_texels(self.arrivals.directions[some], rotations)
            pose = self.texel_pose.take(turned_texels(self.arrivals.suns[some], rotations))
            row = (self.cluster[some] * pose_count + pose) * beam_count
            around = self.table.take(beams.take(texel, axis=0) + row[..., None])
            around *= beam_weights.take(texel, axis=0)
            failures += np.tensordot(around, self.arrivals.harms[some, None].repeat(3, axis=1))
        return failures


def without_tracking(study: Study) -> Study:
    """The study with every part at rest.

    Parameters
    ----------
    study : Study
        It may have parts that track the Sun.

    Returns
    -------
    Study
        The same, but that no part turns.
    """
    parts = [replace(part, tracks_sun=None) if part.tracks_sun else part for part in study.parts]
    return replace(study, parts=tuple(parts))


def tracking_table(study: Study, consequence: str | None, rotations: Array) -> TrackingTable | None:
    """Trace the poses that the attitudes call for, and tabulate their failures.

    Parameters
    ----------
    study : Study
        It has one phase, with one environment and with a part that tracks the Sun.
    consequence : str or None
        The class of consequence to count, or None for the failure of any shield.
    rotations : ndarray
        The matrices of the attitudes that will be mapped, shaped (attitude, 3, 3).

    Returns
    -------
    TrackingTable or None
        None if nothing fails in any pose.
    """
    (phase,) = study.phases
    upright = study.with_attitudes([(0, 0, 0)])  # so the model's frame is the pointing's
    ((_, flight),) = Layout(upright).flights(phase)
    at_rest = Layout(without_tracking(upright))
    criterion, parts = Criterion.of(at_rest, consequence), parts_present(study, phase)
    mean = [one.component for one in at_rest.encounters]
    poses, texel_pose = _poses_by_texel(flight, rotations)

    def failures_in(pose: Pose, components: Sequence[Component]) -> tuple[Array, Array]:
        """The components' directions, and failures (direction, beam)."""
        posed = replace(at_rest.encounters[0], scene=_posed_scene(parts, pose, True))
        groups = list(_by_directions(components))
        tables = [
            failures_by_direction_and_beam(
                [replace(posed, component=one) for one in group],
                criterion.bles,
                criterion.region_shields,
            )
            for group in groups
        ]
        return np.concatenate([group[0].directions for group in groups]), np.concatenate(tables)

    def harm_in(pose: Pose, components: Sequence[Component]) -> tuple[Array, Array]:
        directions, failures = failures_in(pose, components)
        return directions, failures @ sky_grid()[1]

    # Harm is measured in one pose throughout. Any that lets particles through will do.
    exposed = next((pose for pose in poses if mean and harm_in(pose, mean)[1].any()), None)
    if exposed is None:
        return None
    directions, harm = harm_in(exposed, mean)
    centres = _cluster_centres(directions, harm)
    members = _nearest(centres, directions), np.arange(len(directions))
    per_harm = sparse.csr_array((1 / np.bincount(members[0], harm)[members[0]], members))
    table = np.empty((len(centres), len(poses), len(sky_grid()[0])), np.float32)
    with counting("Mapping the poses of parts that track the Sun", len(poses)) as count_one:
        for number, pose in enumerate(poses):
            table[:, number] = per_harm @ failures_in(pose, mean)[1]
            count_one()

    sun_flight = replace(flight, trackers=(SUN_FINDER,))
    by_patch = mean_flux(phase.environments[0], sun_flight).by_pose
    harms = {patch: harm_in(exposed, components) for patch, components in by_patch.items()}
    if not any(harm.any() for _, harm in harms.values()):
        return None
    arrivals = _drawn_arrivals(sun_flight, harms)
    cluster = _nearest(centres, arrivals.directions).astype(np.int32)
    order = np.argsort(cluster, kind="stable")  # so that a look-up stays within a few rows
    return TrackingTable(
        Arrivals(*(column[order] for column in arrivals)), cluster[order], texel_pose, table
    )


def _poses_by_texel(flight: Flight, rotations: Array) -> tuple[list[Pose], Array]:
    """The poses that the Sun calls for at any of the attitudes, and the one for each texel."""
    chosen = np.random.default_rng(0).permutation(len(rotations))[:SURVEYED_ATTITUDES]
    usual_suns = (flight.suns(*flight.survey)[:SURVEYED_SUNS] @ rotations[chosen]).reshape(-1, 3)
    centres, rows = texel_centres()
    poses, which = joint_poses(flight.trackers, usual_suns, centres)
    return poses, which.astype(np.int32)[rows]


def _by_directions(components: Sequence[Component]) -> Iterator[list[Component]]:
    groups: dict[bytes, list[Component]] = {}
    for one in components:
        groups.setdefault(one.directions.tobytes(), []).append(one)
    return iter(groups.values())


def _drawn_arrivals(sun_flight: Flight, harms: dict[Pose, tuple[Array, Array]]) -> Arrivals:
    """`harms` has directions and the harm from each, while the Sun is in each patch of sky.

    Every direction keeps its exact share. Only the places of the Sun are sampled.
    """
    patch = np.repeat(np.arange(len(harms)), [len(harm) for _, harm in harms.values()])
    directions, harm = map(np.concatenate, zip(*harms.values(), strict=True))
    directions, _, direction = distinct_rows(directions)
    shares = np.bincount(direction, harm) / harm.sum()
    counts = np.ceil(ARRIVALS * shares).astype(int) * (shares > FAINTEST_SHARE)
    drawn = np.repeat(np.arange(len(directions)), counts)

    # A direction's arrivals lie evenly through its harm, which the patches share.
    offsets = even_fractions(0, len(directions))[drawn, 0]
    through = (ranges(np.zeros_like(counts), counts) + offsets) / counts[drawn]
    targets = np.cumsum(shares)[drawn] - through * shares[drawn]
    order = np.argsort(direction, kind="stable")
    edges = np.cumsum(harm[order] / harm.sum())[:-1]
    suns = _mean_suns(sun_flight, list(harms))[patch[order[np.searchsorted(edges, targets)]]]
    suns += np.radians(SCATTER_DEG) * (2 * even_fractions(0, len(suns))[:, :3] - 1)
    return Arrivals(directions[drawn], suns, (harm.sum() * shares / counts.clip(1))[drawn])


def _mean_suns(sun_flight: Flight, patches: list[Pose]) -> Array:
    """The Sun's mean direction while it is in each patch of sky."""
    suns, times = sun_flight.suns(*sun_flight.survey), sun_flight.survey[0].weights
    known, which = sun_flight.poses(suns)
    return unit(np.array([(times * (which == known.index(patch))) @ suns for patch in patches]))


def _cluster_centres(directions: Array, harm: Array) -> Array:
    """Some of the directions that do harm. They lie closest together where it is greatest."""
    chosen: list[int] = []
    remoteness = np.where(harm > 0, 2.0, 0)  # one less the cosine to the nearest centre
    while len(chosen) < CLUSTERS and (is_left := remoteness > 1e-9).any():
        chosen.append(int(np.argmax(harm * remoteness * is_left)))
        remoteness = np.minimum(remoteness, 1 - directions @ directions[chosen[-1]])
    return directions[chosen]


def _nearest(centres: Array, directions: Array) -> Array:
    return (directions @ centres.T).argmax(axis=1)
