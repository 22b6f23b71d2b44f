"""A given flux, spread over the six sporadic sources."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import Sky
from mmodlab.environment.models import sources
from mmodlab.environment.models.near_body import blocked_cosines, is_in_view
from mmodlab.environment.models.whole_sky import WholeSky
from mmodlab.environment.particles import Particles
from mmodlab.geometry.directions import sky_grid, unit_vectors
from mmodlab.orbits import Orbit
from mmodlab.orbits.bodies import BODIES, YEAR_S
from mmodlab.orbits.ephemeris import equator_frame
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.frames import components_in
from mmodlab.orbits.pointing import FLIGHT_FRAME
from mmodlab.orbits.solar import CRUISE
from mmodlab.orbits.trajectory import Track

LIMB_BLEND_DEG = 4.0  # narrower would show the grid's 6° steps, and wider would blur the limb
NEARLY_ROUND = 0.03
LATTICE = (55, 34)  # Fibonacci's, for points round the orbit and through the phase


@dataclass(frozen=True, kw_only=True)
class Sporadic(WholeSky):
    """The flux that you give, from the helion, antihelion, apex and toroidal sources.

    Flux and speeds are those that reach the spacecraft. The planet shapes the sky but does not
    change the total, and neither focusing nor the spacecraft's own velocity is added.
    """

    kind: ClassVar[str] = "sporadic"
    _follows_sun = True

    def _steady_skies(self, flight: Flight) -> tuple[Sky, ...] | None:
        path = flight.trajectory
        if flight.pointing != FLIGHT_FRAME:
            return None
        if path == CRUISE:
            return (self._sky_of(sources.brightness(sky_grid()[0])),)
        if isinstance(path, Orbit) and path._is_whole and path._is_any_node and not path.date:
            # Where periapsis lies hardly matters on a near circle.
            duration_yr = flight.duration_yr * (path._conic().eccentricity > NEARLY_ROUND)
            if abs(path._drift_rad_s(duration_yr)[1]) * duration_yr * YEAR_S < 1:
                return (self._sky_of(_brightness_round(path, duration_yr)),)
        return None

    def _draw(self, flight: Flight, track: Track, fractions: Array) -> Particles:
        speeds_km_s, fluxes_m2_yr = self._draw_speeds(fractions[0])
        frames, directions = track.sun_frames, sources.draw_radiants(fractions[1:])
        fluxes_m2_yr *= is_in_view(track, frames, directions)
        return Particles(frames, directions, speeds_km_s, fluxes_m2_yr)


def _brightness_round(orbit: Orbit, duration_yr: float) -> Array:
    """Over all seasons and nodes, the sky depends on declination alone."""
    count, stride = LATTICE
    fractions = (np.outer(np.arange(count), [1, stride, 0, 0]) % count + 0.5) / count
    track, directions = orbit._track(fractions, duration_yr), sky_grid()[0]
    north = track.flight_frames @ equator_frame(orbit.body, 0)[2]
    nadir = components_in(track.flight_frames, -track.zenith)
    by_declination = _brightness_by_declination(BODIES[orbit.body].obliquity_deg)
    brightness = np.interp(north @ directions.T, *by_declination)
    # A grid direction stands for a patch of sky, of which the limb may hide only a part.
    from_nadir = np.arccos(np.clip(nadir @ directions.T, -1, 1))
    above_limb_deg = np.degrees(from_nadir - np.arccos(blocked_cosines(track))[:, None])
    return track.weights @ (brightness * np.clip(0.5 + above_limb_deg / LIMB_BLEND_DEG, 0, 1))


@cache
def _brightness_by_declination(obliquity_deg: float) -> tuple[Array, Array]:
    """Sine of declination, and brightness averaged about the ecliptic pole, then the planet's."""
    rings = unit_vectors(np.arange(0, 360, 5), np.linspace(-90, 90, 181)[:, None])
    sines = rings[:, 0, 2]
    by_latitude = sources.brightness(rings[..., [1, 2, 0]]).mean(axis=1)
    ecliptic_north = unit_vectors(0, 90 - obliquity_deg)
    return sines, np.interp(rings @ ecliptic_north, sines, by_latitude).mean(axis=1)
