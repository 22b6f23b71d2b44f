"""An environment listed row by row, each row one exact direction and speed."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, ArrayData, distinct_rows
from mmodlab.environment.component import Sky
from mmodlab.environment.distributions.speeds import SPEEDS_KM_S
from mmodlab.environment.models.debris import inverse_square
from mmodlab.environment.models.given_sizes import GivenSizes
from mmodlab.environment.particles import Particles, pick
from mmodlab.errors import InputError
from mmodlab.geometry.directions import unit, unit_vectors
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.pointing import FLIGHT_FRAME
from mmodlab.orbits.trajectory import Track, Trajectory
from mmodlab.parameters import Range, choice, instance, number

MOST_TRACED_DIRECTIONS = 512
CELLS_PER_RADIAN = 32  # 1.8°, so that any ring round the sky fits in the number above
MOST_EXACT_SPEEDS = 2_000
SPEED_STEPS_PER_KM_S = 20

COLUMN_RANGES = {
    "azimuth_deg": Range(at_least=-360, at_most=360),
    "elevation_deg": Range(at_least=-90, at_most=90),
    "speed_km_s": SPEEDS_KM_S,
    "flux_m2_yr": Range(at_least=0),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Streams(ArrayData):
    """Columns of equal length. A direction is where particles come from."""

    azimuth_deg: Array
    elevation_deg: Array
    speed_km_s: Array
    flux_m2_yr: Array

    def __post_init__(self) -> None:
        self._clean_columns(COLUMN_RANGES)

    def _directions(self) -> Array:
        return unit_vectors(self.azimuth_deg, self.elevation_deg)


@dataclass(frozen=True, kw_only=True)
class Table(GivenSizes):
    """Streams as the spacecraft meets them: its own velocity and the body do not alter them."""

    kind: ClassVar[str] = "table"

    streams: Streams = instance("Directions, speeds and fluxes", Streams, study_key="file")
    frame: str = choice("What the directions are fixed in", ("flight", "horizontal"), "flight")
    inverse_square_above_km: float | None = number(
        "Above this altitude, the flux falls with the square of the radius", None, at_least=0
    )

    def _check_trajectory(self, trajectory: Trajectory) -> None:
        if self.inverse_square_above_km is not None and trajectory.body == "sun":
            raise InputError(
                "inverse_square_above_km needs an altitude. Give the phase an orbit round a "
                "planet or the Moon, or remove the key."
            )

    def _steady_skies(self, flight: Flight) -> tuple[Sky, ...] | None:
        directions, fluxes_m2_yr = self.streams._directions(), self.streams.flux_m2_yr
        if self.frame != "flight" or flight.pointing != FLIGHT_FRAME:
            turn = flight.steady_turn(self._frames(flight.survey[0]))
            if turn is None:
                return None
            directions = directions @ turn.T
        if self.inverse_square_above_km is not None:
            track = flight.survey[0]
            fluxes_m2_yr = fluxes_m2_yr * np.average(self._thinning(track), weights=track.weights)
        has_flux = fluxes_m2_yr > 0
        is_traced = has_flux.copy()
        directions[has_flux], is_traced[has_flux] = _pick_traced_rows(
            directions[has_flux], fluxes_m2_yr[has_flux]
        )
        return tuple(
            _sky(directions[rows], self.streams.speed_km_s[rows], fluxes_m2_yr[rows], is_diffuse)
            for rows, is_diffuse in ((is_traced, False), (has_flux & ~is_traced, True))
            if rows.any()
        )

    def _draw(self, flight: Flight, track: Track, fractions: Array) -> Particles:
        speeds_km_s = self.streams.speed_km_s
        row, fluxes_m2_yr, _ = pick(self.streams.flux_m2_yr, speeds_km_s, fractions[0])
        return Particles(
            self._frames(track),
            self.streams._directions()[row],
            speeds_km_s[row],
            fluxes_m2_yr * self._thinning(track)[:, None],
        )

    def _frames(self, track: Track) -> Array:
        return track.flight_frames if self.frame == "flight" else track.horizontal_frames

    def _thinning(self, track: Track) -> Array:
        top_km = self.inverse_square_above_km
        return inverse_square(track, math.inf if top_km is None else top_km)


def _sky(directions: Array, speeds_km_s: Array, fluxes_m2_yr: Array, is_diffuse: bool) -> Sky:
    distinct_directions, direction = _distinct(directions.round(12))
    distinct_km_s, speed = _distinct_speeds(speeds_km_s, fluxes_m2_yr)
    return Sky(
        directions=distinct_directions,
        is_diffuse=is_diffuse,
        speeds_km_s=distinct_km_s,
        speed_widths_km_s=np.zeros(len(distinct_km_s)),
        flux_m2_yr=sparse.csr_array((fluxes_m2_yr, (direction, speed))),
    )


def _pick_traced_rows(directions: Array, fluxes: Array) -> tuple[Array, Array]:
    """Each row's direction, and whether it gets rays of its own.

    Few directions are all traced. Among many, close neighbours are merged at their centre of
    flux, which leaves a stream in its place and a ring in its plane. If there are still too
    many, the strong ones are traced and the rest are a diffuse sky.
    """
    if len(_distinct(directions.round(12))[0]) <= MOST_TRACED_DIRECTIONS:
        return directions, np.ones(len(directions), bool)
    cells, cell = _distinct((directions * CELLS_PER_RADIAN).round())
    cell_shares = np.bincount(cell, fluxes) / fluxes.sum()
    is_strong = cell_shares[cell] >= 1 / MOST_TRACED_DIRECTIONS
    is_traced = is_strong | (len(cells) <= MOST_TRACED_DIRECTIONS)
    weights = fluxes / np.bincount(cell, fluxes)[cell]
    centres = np.column_stack([np.bincount(cell, weights * axis) for axis in directions.T])
    centres = unit(centres)
    return np.where(is_traced[:, None], centres[cell], directions), is_traced


def _distinct_speeds(speeds_km_s: Array, fluxes: Array) -> tuple[Array, Array]:
    """The speeds, and which is each row's. Very many are merged in fine steps, to bound memory."""
    distinct_km_s, which = np.unique(speeds_km_s, return_inverse=True)
    if len(distinct_km_s) <= MOST_EXACT_SPEEDS:
        return distinct_km_s, which
    _, which = np.unique(np.floor(speeds_km_s * SPEED_STEPS_PER_KM_S), return_inverse=True)
    return (np.bincount(which, fluxes * speeds_km_s) / np.bincount(which, fluxes)).round(9), which


def _distinct(vectors: Array) -> tuple[Array, Array]:
    distinct, _, which = distinct_rows(vectors + 0.0)  # -0.0 becomes 0.0
    return distinct, which
