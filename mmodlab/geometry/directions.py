"""Directions on the sky, and the fixed grid on which diffuse flux is traced."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.integrate import lebedev_rule
from scipy.spatial import ConvexHull, KDTree

from mmodlab.arrays import Array, read_only
from mmodlab.geometry.mesh import bisect


def unit_vectors(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
    """Azimuth runs from +X towards +Y, and elevation towards +Z."""
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    level = np.cos(elevation)
    return np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)], axis=-1)


def sky_angles_deg(directions: Array) -> tuple[Array, Array]:
    """Azimuth, from -180° to 180°, and elevation."""
    x, y, z = directions.T
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


@cache
def sky_grid() -> tuple[Array, Array]:
    """1,328 directions, and the share of the sky that each stands for.

    Lebedev's rule integrates smooth skies almost exactly, and right-angle turns map it onto
    itself, so the cardinal attitudes need no interpolation.
    """
    points, solid_angles = lebedev_rule(59)
    directions, shares = points.T, solid_angles / solid_angles.sum()
    # A direction on a coordinate plane is edge-on to the faces that models have most, which
    # would lose their grazing impacts. Split it to either side, just far enough to make the
    # mean of |cos β| exactly 1/2.
    for axis in np.eye(3):
        cosines = np.abs(directions @ axis)
        on_plane = cosines < 1e-12
        step = axis * (0.5 - shares @ cosines) / shares[on_plane].sum()
        shares = np.where(on_plane, shares / 2, shares)
        shares = np.append(shares, shares[on_plane])
        directions = np.concatenate(
            [directions + np.outer(on_plane, step), directions[on_plane] - step]
        )
    return read_only(unit(directions)), read_only(shares)


def spread_over_grid(directions: Array) -> sparse.csr_array:
    """Weights (grid direction, direction) that share each direction among the three around it."""
    corners, weights = enclosing_corners(directions)
    places = (corners.ravel(), np.arange(len(directions)).repeat(3))
    spread = sparse.csr_array((weights.ravel(), places), (len(sky_grid()[0]), len(directions)))
    spread.eliminate_zeros()
    return spread


def enclosing_corners(directions: Array) -> tuple[Array, Array]:
    """The three grid directions around each direction, and their weights."""
    corners, weights = _enclosing(directions, candidates=1)
    for candidates in (3, 16):
        missed = weights.min(axis=1) < -1e-9
        corners[missed], weights[missed] = _enclosing(directions[missed], candidates)
    weights[weights < 1e-9] = 0
    return corners, weights / weights.sum(axis=1, keepdims=True)


def finer_sky(is_of_interest: Array, count: int) -> tuple[Array, Array]:
    """Directions and their shares of the sky: about `count` of them around the grid directions
    of interest, and one in each of the grid's other triangles."""
    corners = _grid_triangles()[0]
    is_cut = is_of_interest[corners].any(axis=1)
    triangles = sky_grid()[0][corners]
    cuts = np.zeros(len(corners), int)
    while is_cut.any() and is_cut.sum() * 2 ** (cuts.max() + 0.5) < count:
        cuts += is_cut
    pieces, _ = bisect(triangles, cuts)
    first, second, third = unit(pieces).transpose(1, 0, 2)
    # Van Oosterom and Strackee's solid angle of a triangle.
    volumes = np.abs((first * np.cross(second, third)).sum(axis=1))
    cosines = (first * second + second * third + third * first).sum(axis=1)
    return unit(first + second + third), np.arctan2(volumes, 1 + cosines) / (2 * np.pi)


def unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _enclosing(directions: Array, candidates: int) -> tuple[Array, Array]:
    """The corners and their weights, of the best among the grid's nearest triangles."""
    corners, to_weights, centres = _grid_triangles()
    _, nearby = centres.query(directions, k=range(1, candidates + 1))
    weights = np.einsum("dtij,dj->dti", to_weights[nearby], directions)
    best = (np.arange(len(directions)), weights.min(axis=2).argmax(axis=1))
    return corners[nearby[best]], weights[best]


@cache
def _grid_triangles() -> tuple[Array, Array, KDTree]:
    directions, _ = sky_grid()
    corners = ConvexHull(directions).simplices
    to_weights = np.linalg.inv(directions[corners].transpose(0, 2, 1))
    return corners, to_weights, KDTree(directions[corners].mean(axis=1))
