"""The six sources of sporadic meteoroids, which keep their places relative to the Sun.

Directions are in the flight frame of a circle round the Sun: +X is the apex, +Y ecliptic north
and -Z the Sun.
"""

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.particles import about_z
from mmodlab.geometry.directions import unit_vectors
from mmodlab.orbits.frames import frames_with_z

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

_LONGITUDES_DEG, _LATITUDES_DEG, _SHARES = np.array(list(SOURCES.values())).T
_CENTRES = unit_vectors(_LONGITUDES_DEG, _LATITUDES_DEG)[:, [1, 2, 0]] * [-1, 1, -1]
_CONCENTRATION = np.radians(SOURCE_WIDTH_DEG) ** -2


def brightness(directions: Array) -> Array:
    """Von Mises-Fisher patches, in any unit."""
    return np.exp((directions @ _CENTRES.T - 1) * _CONCENTRATION) @ _SHARES


def draw_radiants(fractions: Array, speed_ranks: Array | None = None) -> Array:
    """From three even fractions each. With the particles' ranks in speed, from 0 to 1, the later
    pairs of SOURCES take the faster ones, and each pair keeps its share."""
    choosers, heights, turns = fractions
    is_second, choosers = np.divmod(2 * choosers, 1)
    source = is_second.astype(int)
    for later_share in (_SHARES[2:].sum(), _SHARES[4:].sum()):
        # The mean of rank ** (1 / share - 1) is the share.
        chance = later_share if speed_ranks is None else speed_ranks ** (1 / later_share - 1)
        source += 2 * (choosers < chance)
    lowest = np.exp(-2 * _CONCENTRATION)
    cosines = 1 + np.log(lowest + heights * (1 - lowest)) / _CONCENTRATION
    frames = frames_with_z(_CENTRES, np.array([0.0, 1, 0]))
    return np.einsum("...i,...ij->...j", about_z(cosines.clip(-1), turns), frames[source])
