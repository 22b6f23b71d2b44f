"""What a body and the spacecraft's motion do to meteoroids, whose paths are taken as straight."""

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.particles import Particles
from mmodlab.orbits.bodies import CENTRES, SUN
from mmodlab.orbits.frames import components_in
from mmodlab.orbits.trajectory import Track


def escape_speeds_km_s(track: Track) -> Array:
    """Zero round the Sun, whose pull is part of every model."""
    return np.sqrt(2 * CENTRES[track.body].mu_km3_s2 / track.radius_km) * (track.body != "sun")


def blocked_cosines(track: Track) -> Array:
    """Of the half-angle of the cone of sky that the body hides."""
    return np.sqrt((1 - (CENTRES[track.body].blocking_radius_km / track.radius_km) ** 2).clip(0))


def is_in_view(track: Track, frames: Array, directions: Array) -> Array:
    from_nadir = np.einsum("pki,pi->pk", directions, components_in(frames, -track.zenith))
    return (from_nadir < blocked_cosines(track)[:, None]) | (track.body == "sun")


def as_met(track: Track, passing: Particles) -> Particles:
    """From particles as one at rest would see them to those that the spacecraft meets.

    Rest is that of the body, or of a circle round the Sun.
    """
    velocity_km_s = track.velocity_km_s
    if track.body == "sun":
        circular_km_s = np.sqrt(SUN.mu_km3_s2 / track.radius_km)
        velocity_km_s = velocity_km_s - circular_km_s[:, None] * track.sun_frames[:, 0]
    closing_km_s = passing.directions * passing.speeds_km_s[..., None]
    closing_km_s += components_in(passing.frames, velocity_km_s)[:, None]
    speeds_km_s = np.sqrt(np.einsum("pki,pki->pk", closing_km_s, closing_km_s))
    gains = (
        speeds_km_s / passing.speeds_km_s * is_in_view(track, passing.frames, passing.directions)
    )
    directions = closing_km_s / speeds_km_s[..., None]
    return Particles(passing.frames, directions, speeds_km_s, passing.fluxes_m2_yr * gains)
