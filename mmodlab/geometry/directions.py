"""Directions on the sky, and the fixed grid on which diffuse flux is traced."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.integrate import lebedev_rule
from scipy.spatial import ConvexHull, KDTree

from mmodlab.arrays import Array, read_only

GRID_SPACING_DEG = 5.0


def unit_vectors(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
    """Azimuth runs from +X towards +Y, and elevation towards +Z."""
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    level = np.cos(elevation)
    return np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)], axis=-1)


@cache
def sky_grid() -> tuple[Array, Array]:
    """1,730 directions, and the share of the sky that each stands for.

    Lebedev's rule integrates smooth skies almost exactly, and right-angle turns map it onto
    itself, so the cardinal attitudes need no interpolation.
    """
    directions, solid_angles = lebedev_rule(71)
    return read_only(directions.T), read_only(solid_angles / solid_angles.sum())


def spread_over_grid(directions: Array) -> sparse.csr_array:
    """Weights (grid direction, direction) that share each direction among the three around it."""
    corners, to_weights, centres = _grid_triangles()
    _, nearby = centres.query(directions, k=6)
    weights = np.einsum("dtij,dj->dti", to_weights[nearby], directions)
    column = np.arange(len(directions))
    enclosing = weights.min(axis=2).argmax(axis=1)
    weights = weights[column, enclosing]
    weights[weights < 1e-9] = 0
    weights /= weights.sum(axis=1, keepdims=True)
    places = (corners[nearby[column, enclosing]].ravel(), column.repeat(3))
    spread = sparse.csr_array((weights.ravel(), places), (len(sky_grid()[0]), len(directions)))
    spread.eliminate_zeros()
    return spread


@cache
def _grid_triangles() -> tuple[Array, Array, KDTree]:
    directions, _ = sky_grid()
    corners = ConvexHull(directions).simplices
    to_weights = np.linalg.inv(directions[corners].transpose(0, 2, 1))
    return corners, to_weights, KDTree(directions[corners].mean(axis=1))
