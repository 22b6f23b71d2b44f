"""Sporadic meteoroids from six sources that keep their places relative to the Sun."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.whole_sky import WholeSky
from mmodlab.geometry.directions import unit_vectors
from mmodlab.orbits.bodies import BODIES
from mmodlab.orbits.orbit import Orbit, orbit_points

# Ecliptic longitude from the Sun's (the apex is at 270°), latitude, and share of the flux.
# docs/environments.md says where each figure comes from, and which are assumed.
SOURCES = {
    "helion": (340, 0, 0.335),
    "antihelion": (200, 0, 0.335),
    "north toroidal": (270, 60, 0.11),
    "south toroidal": (270, -60, 0.11),
    "north apex": (270, 20, 0.055),
    "south apex": (270, -20, 0.055),
}
SOURCE_WIDTH_DEG = 16.0
LIMB_BLEND_DEG = 4.0  # narrower would show the grid's 6° steps, and wider would blur the limb


@dataclass(frozen=True, kw_only=True)
class Sporadic(WholeSky):
    """Helion, antihelion, apex and toroidal sources, sharing one speed distribution.

    With no orbit the spacecraft cruises round the Sun, which lies at -Z. With an orbit, the sky
    is averaged over the orbit, its node and the planet's year, less what the planet hides.

    Flux and speeds are those that reach the spacecraft. The planet shapes the sky but does not
    change the total, and neither focusing nor the spacecraft's own velocity is added.
    """

    kind: ClassVar[str] = "sporadic"

    def _brightness(self, directions: Array, orbit: Orbit | None) -> Array:
        if orbit is None:
            # In cruise +X is the apex, +Y ecliptic north and -Z the Sun.
            x, y, z = directions.T
            return _ecliptic_brightness(np.column_stack([-z, -x, y]))
        points = orbit_points(orbit)
        by_declination = _brightness_by_declination(BODIES[orbit.body].obliquity_deg)
        brightness = np.interp(points.north @ directions.T, *by_declination)
        from_nadir_deg = np.degrees(np.arccos(np.clip(points.nadir @ directions.T, -1, 1)))
        # A grid direction stands for a patch of sky, of which the limb may hide only a part.
        above_limb_deg = from_nadir_deg - points.blocked_angle_deg[:, None]
        in_view = np.clip(0.5 + above_limb_deg / LIMB_BLEND_DEG, 0, 1)
        return points.time_share @ (brightness * in_view)


def _ecliptic_brightness(directions: Array) -> Array:
    """Von Mises-Fisher patches, in a frame with the Sun at +X and ecliptic north at +Z."""
    longitude_deg, latitude_deg, shares = np.array(list(SOURCES.values())).T
    cosines = directions @ unit_vectors(longitude_deg, latitude_deg).T
    return np.exp((cosines - 1) / np.radians(SOURCE_WIDTH_DEG) ** 2) @ shares


@cache
def _brightness_by_declination(obliquity_deg: float) -> tuple[Array, Array]:
    """Sine of declination, and brightness averaged about the ecliptic pole, then the planet's."""
    rings = unit_vectors(np.arange(0, 360, 5), np.linspace(-90, 90, 181)[:, None])
    sines = rings[:, 0, 2]
    by_latitude = _ecliptic_brightness(rings).mean(axis=1)
    ecliptic_north = unit_vectors(0, 90 - obliquity_deg)
    return sines, np.interp(rings @ ecliptic_north, sines, by_latitude).mean(axis=1)
