"""Which triangles lie on the line through each point, for one direction shared by all lines.

Parallel lines make this a flat problem: project, then find the points inside each triangle.
"""

from collections.abc import Iterator

import numpy as np

from mmodlab.arrays import Array, ranges

PAIRS_AT_ONCE = 50_000
MARGIN = 1e-9  # far above rounding, for coordinates of about 1


def crossings(
    points: Array, triangles: Array, direction: Array
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield batches of (point number, triangle number, signed distance along `direction`)."""
    # Rows then run along a long edge, or each point of a wire would meet all of its triangles.
    some = triangles[:: 1 + len(triangles) // 64]
    edges = np.concatenate([1e-12 * np.eye(3), (some - np.roll(some, 1, axis=1)).reshape(-1, 3)])
    aside = np.cross(direction, edges)
    across = aside[np.einsum("ea,ea->e", aside, aside).argmax()]
    across /= np.linalg.norm(across)
    axes = (np.cross(direction, across), across, direction)
    # Written out, not as a matrix product: a shared vertex must round alike in every triangle,
    # or rays slip between them.
    x, y, z = points.T.astype(float)
    point_u, point_v, point_depth = (x * a[0] + y * a[1] + z * a[2] for a in axes)
    x, y, z = np.ascontiguousarray(triangles.T)
    corner_u, corner_v, corner_depth = (x * a[0] + y * a[1] + z * a[2] for a in axes)

    for point, triangle in _candidates(point_u, point_v, corner_u, corner_v):
        u = corner_u.take(triangle, axis=1) - point_u[point]
        v = corner_v.take(triangle, axis=1) - point_v[point]
        weights = np.array([u[i] * v[j] - u[j] * v[i] for i, j in ((1, 2), (2, 0), (0, 1))])
        total = weights.sum(axis=0)
        inside = ((weights >= 0).all(axis=0) | (weights <= 0).all(axis=0)) & (total != 0)
        point, triangle = point[inside], triangle[inside]
        depth = (weights[:, inside] * corner_depth[:, triangle]).sum(axis=0) / total[inside]
        yield point, triangle, depth - point_depth[point]


def _candidates(
    point_u: Array, point_v: Array, corner_u: Array, corner_v: Array
) -> Iterator[tuple[Array, Array]]:
    """Pairs of a point and a triangle that may hold it."""
    # Rows hold equal numbers of points, so crowded spots get thin rows.
    row_starts_v = np.sort(point_v)[:: max(1, int(np.sqrt(len(point_v)) / 2))]
    point_row = np.searchsorted(row_starts_v, point_v, side="right")
    least_u, span_u = point_u.min(), np.ptp(point_u) or 1.0

    def place(row: Array, u: Array) -> Array:
        return row + np.clip((u - least_u) / span_u, -0.25, 1.25) / 2

    point_place = place(point_row, point_u)
    order = np.argsort(point_place)
    point_place = point_place[order]

    first_row = np.searchsorted(row_starts_v, corner_v.min(axis=0), side="right")
    row_counts = np.searchsorted(row_starts_v, corner_v.max(axis=0), side="right") - first_row + 1
    row = ranges(first_row, row_counts)
    triangle = np.repeat(np.arange(len(first_row)), row_counts)

    def between(row: Array, low_u: Array, high_u: Array) -> tuple[Array, Array]:
        ends = np.searchsorted(point_place, place(row, high_u), side="right")
        return np.searchsorted(point_place, place(row, low_u)), ends

    starts, ends = between(row, corner_u.min(axis=0)[triangle], corner_u.max(axis=0)[triangle])
    # A long, slanting triangle fills little of its rectangle, so look closer where it pays.
    wide = np.flatnonzero(ends - starts > 16)
    row_edges_v = np.concatenate([row_starts_v[:1], row_starts_v, [point_v.max()]])
    band_v = row_edges_v[[row[wide], row[wide] + 1]]
    extent_u = _extent_in_band(corner_u[:, triangle[wide]], corner_v[:, triangle[wide]], band_v)
    starts[wide], ends[wide] = between(row[wide], *extent_u)
    counts = np.maximum(ends - starts, 0)

    batch_starts = np.flatnonzero(np.diff(np.cumsum(counts) // PAIRS_AT_ONCE)) + 1
    for batch in np.split(np.arange(len(counts)), batch_starts):
        yield order[ranges(starts[batch], counts[batch])], triangle[batch].repeat(counts[batch])


def _extent_in_band(corner_u: Array, corner_v: Array, band_v: Array) -> tuple[Array, Array]:
    """The least and greatest u of each triangle between two values of v, erring outwards."""
    low_v, high_v = band_v[0] - MARGIN, band_v[1] + MARGIN
    run_u = np.roll(corner_u, -1, axis=0) - corner_u
    next_v = np.roll(corner_v, -1, axis=0)
    meets_band = (np.maximum(corner_v, next_v) >= low_v) & (np.minimum(corner_v, next_v) <= high_v)
    rise_v = np.where(next_v == corner_v, 1e-100, next_v - corner_v)
    ends_u = [corner_u + run_u * np.clip((v - corner_v) / rise_v, 0, 1) for v in (low_v, high_v)]
    least_u = np.where(meets_band, np.minimum(*ends_u), np.inf).min(axis=0)
    greatest_u = np.where(meets_band, np.maximum(*ends_u), -np.inf).max(axis=0)
    return least_u - MARGIN, greatest_u + MARGIN
