"""Faces that lie too close together for rays to tell which one is hit."""

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.projection import crossings
from mmodlab.geometry.surface import RAY_OFFSET, Surface

SAME_PLANE = RAY_OFFSET / 4
ACROSS = unit_vectors(37.123, 33.789)  # in no plane that a model is likely to hold


def covered_sides(points: Array, triangle: Array, surface: Surface) -> Array:
    """Whether another face covers each point's front and back, shaped (variant, piece, side).

    Most models have no such faces, so the first variant decides where the others are tried.
    """
    covered = np.zeros((*points.shape[:2], 2), bool)
    covered[0] = _covered(points[0], triangle, surface)
    layered = np.isin(triangle, triangle[covered[0].any(axis=1)])
    if layered.any() and len(points) > 1:
        others = points[1:, layered]
        found = _covered(others.reshape(-1, 3), np.tile(triangle[layered], len(others)), surface)
        covered[1:, layered] = found.reshape(len(others), -1, 2)
    return covered


def _covered(points: Array, triangle: Array, surface: Surface) -> Array:
    covered = np.zeros((len(points), 2), bool)
    for point, other, distance in crossings(points, surface.triangles, ACROSS):
        is_other = other != triangle[point]
        point, other, distance = point[is_other], other[is_other], distance[is_other]
        own = triangle[point]
        normals = surface.normals[own]
        # From the triangle's own plane: the float32 point lies a little off it.
        crossing = points[point] + distance[:, None] * ACROSS
        height = ((crossing - surface.triangles[own, 0]) * normals).sum(axis=1)
        is_parallel = np.abs((normals * surface.normals[other]).sum(axis=1)) > 0.999
        is_near = is_parallel & (np.abs(height) < 2 * RAY_OFFSET)
        outranked = (np.abs(height) <= SAME_PLANE) & (surface.rank[other] > surface.rank[own])
        covered[point[is_near & (outranked | (height > SAME_PLANE))], 0] = True
        covered[point[is_near & (outranked | (height < -SAME_PLANE))], 1] = True
    return covered
