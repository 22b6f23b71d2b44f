"""Base of the debris models, whose pieces fly level, in circles round the Earth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import Sky
from mmodlab.environment.gathering import streams_sky
from mmodlab.environment.model import POPULATION, Environment
from mmodlab.environment.particles import Particles, pick
from mmodlab.errors import InputError
from mmodlab.geometry.directions import sky_angles_deg, unit, unit_vectors
from mmodlab.orbits.bodies import BODIES, CENTRES
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.frames import components_in
from mmodlab.orbits.trajectory import Track, Trajectory
from mmodlab.parameters import own, text

EARTH = BODIES["earth"]
TOP_KM = 2000.0  # the altitude at which the models end
ANGLE_STEPS = 1440
RING_STEP_DEG, RING_PARTICLES = 5, 40_000
NEARLY_CIRCULAR_KM_S = 0.5


def inverse_square(track: Track, top_altitude_km: float) -> Array:
    """How Hyde et al. (2011), section 4.4.2, thin debris out above a model's ceiling."""
    top_km = CENTRES[track.body].radius_km + top_altitude_km
    return np.minimum(top_km / track.radius_km, 1) ** 2


@dataclass(frozen=True, kw_only=True)
class Debris(Environment):
    """The models give the impacts on a circular orbit: at speed v, from an angle α either side of
    ram, where cos α = v / head-on speed. That fixes how many pieces fly on each heading, and so
    what any other velocity meets."""

    _head_on_km_s: ClassVar[float]

    population: str = own(text(POPULATION, "debris"))

    def _speed_density(self, speeds_km_s: Array, flight: Flight) -> Array:
        """Impacts per unit of speed, in any unit."""
        raise NotImplementedError

    def _circular_flux_m2_yr(self, altitudes_km: Array, flight: Flight) -> Array:
        """On a circular orbit no higher than TOP_KM, where the size law is 1."""
        raise NotImplementedError

    def _check_trajectory(self, trajectory: Trajectory) -> None:
        if trajectory.body != "earth":
            raise InputError(
                f"this debris orbits the Earth, and means nothing round {trajectory.body!r}. "
                'Remove it, or give the phase an orbit with body = "earth".'
            )

    def _steady_skies(self, flight: Flight) -> tuple[Sky, ...] | None:
        """On a circle, a fixed ring of directions, whose traces all orbits and attitudes share."""
        track = flight.survey[0]
        turn = flight.steady_turn(track.horizontal_frames)
        if turn is None or np.abs(_own_velocity(track) - [1, 0, 0]).max() > 1e-9:
            return None
        fractions = (np.arange(RING_PARTICLES) + 0.5) / RING_PARTICLES
        drawn = self._draw(flight, flight.points(0, 1)[0], fractions[None, None])
        stream = (sky_angles_deg(drawn.directions[0])[0] + 90) // RING_STEP_DEG
        ring = unit_vectors(np.arange(-90, 90, RING_STEP_DEG) + RING_STEP_DEG / 2, 0) @ turn.T
        fluxes_m2_yr = drawn.fluxes_m2_yr[0] / RING_PARTICLES
        return (streams_sky(ring, stream.astype(int), drawn.speeds_km_s[0], fluxes_m2_yr),)

    def _draw(self, flight: Flight, track: Track, fractions: Array) -> Particles:
        middles = ((np.arange(ANGLE_STEPS) + 0.5) / ANGLE_STEPS - 0.5) * np.pi
        steps_km_s = self._head_on_km_s * np.cos(middles)
        shares = self._speed_density(steps_km_s, flight).clip(0) * np.abs(np.sin(middles))
        step, weights, through = pick(shares / shares.sum(), steps_km_s, fractions[0])
        angles = middles[step] + (through - 0.5) * np.pi / ANGLE_STEPS

        # In units of the local circular speed, so that any circle up to the top meets the model.
        ahead, _, climb = _own_velocity(track).T[..., None]
        closing = np.stack(
            np.broadcast_arrays(ahead + np.cos(2 * angles), np.sin(2 * angles), climb), axis=-1
        )
        slowing = inverse_square(track, TOP_KM)[:, None] ** 0.25
        speeds_km_s = np.linalg.norm(closing, axis=-1) * slowing * self._head_on_km_s / 2
        gains = speeds_km_s / (self._head_on_km_s * np.cos(angles))
        fluxes_m2_yr = self._local_flux_m2_yr(track, flight)[:, None] * weights * gains
        return Particles(track.horizontal_frames, unit(closing), speeds_km_s, fluxes_m2_yr)

    def _local_flux_m2_yr(self, track: Track, flight: Flight) -> Array:
        below_top = self._circular_flux_m2_yr(track.altitude_km.clip(max=TOP_KM), flight)
        return below_top * inverse_square(track, TOP_KM)

    def _cautions(self, flight: Flight) -> Iterator[str]:
        track = flight.survey[0]
        fluxes = track.weights * self._survey_fluxes_m2_yr(flight)
        if (high_share := np.average(track.altitude_km > TOP_KM + 1e-6, weights=fluxes)) > 0:
            yield (
                f"{100 * high_share:.3g} % of the flux is extrapolated above its ceiling of "
                f"{TOP_KM:,.0f} km, as the inverse square of the radius."
            )
        departures = np.linalg.norm(_own_velocity(track) - [1, 0, 0], axis=1)
        if np.average(departures, weights=fluxes) * self._head_on_km_s / 2 > NEARLY_CIRCULAR_KM_S:
            yield "it is for circular orbits, and its speeds and directions are extrapolated."


def _own_velocity(track: Track) -> Array:
    """In the horizontal frame, over the local circular speed."""
    circular_km_s = np.sqrt(EARTH.mu_km3_s2 / track.radius_km)
    return components_in(track.horizontal_frames, track.velocity_km_s) / circular_km_s[:, None]


def inclination_deg(flight: Flight) -> float:
    """Where the debris is, if it changes along the path."""
    track = flight.survey[0]
    inclinations = np.arccos(track.flight_frames[:, 1, 2].clip(-1, 1))
    weights = track.weights * inverse_square(track, TOP_KM)
    return round(math.degrees(np.average(inclinations, weights=weights)), 6)
