"""Faces that lie too close together for rays to tell which one is hit."""

import numpy as np
from scipy.spatial import KDTree

from mmodlab.arrays import Array
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.projection import crossings
from mmodlab.geometry.surface import RAY_OFFSET, Surface

SAME_PLANE = RAY_OFFSET / 4
ACROSS = unit_vectors(37.123, 33.789)  # in no plane that a model is likely to hold
NEIGHBOURS = 24  # of a covered point, since a cover may be narrower than the pieces under it


def covered_sides(points: Array, triangle: Array, piece: Array, surface: Surface) -> Array:
    """Whether another face covers the front and back of each point, shaped (variant, sample, side).

    Most models have no such faces. So the first variant, with one point of each `piece` that it
    misses, decides where the others are tried: in the triangles near any point that is covered.
    """
    shape = points.shape[:2]
    triangle, piece = (np.broadcast_to(one, shape).ravel() for one in (triangle, piece))
    points, covered = points.reshape(-1, 3), np.zeros((len(piece), 2), bool)
    first = np.full(piece.max() + 1, len(piece))
    np.minimum.at(first, piece, np.arange(len(piece)))
    is_tried = np.arange(len(piece)) < shape[1]
    is_tried[first[first < len(piece)]] = True
    covered[is_tried] = _covered(points[is_tried], triangle[is_tried], surface)
    found = np.flatnonzero(covered[:, 0] | covered[:, 1])
    if found.size:
        tried, region = np.flatnonzero(is_tried), surface.region
        tried = tried[np.isin(region[triangle[tried]], region[triangle[found]])]
        _, nearby = KDTree(points[tried]).query(points[found], min(NEIGHBOURS, len(tried)))
        is_layered = np.zeros(len(surface.region), bool)
        is_layered[triangle[found]] = is_layered[triangle[tried[nearby]]] = True
        if (is_left := is_layered[triangle] & ~is_tried).any():
            covered[is_left] = _covered(points[is_left], triangle[is_left], surface)
    return covered.reshape(*shape, 2)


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
