"""Samples for a mesh that has far more faces than a region's total needs rays.

Each region's faces are strung out, with like ones together, and the string is cut into equal
areas. Each variant takes its own point from each cut, on whichever face lies there and with that
face's normal. So nothing is simplified, and every face is tried in proportion to its area.
"""

import numpy as np

from mmodlab.arrays import Array, ranges
from mmodlab.geometry.layers import covered_sides
from mmodlab.geometry.samples import GOLDEN_RATIO, Samples, sample_every_face, variant_count
from mmodlab.geometry.surface import RAY_OFFSET, Surface

FEW_TRIANGLES = 16_000  # so few are all traced, and their contour needs no trace of its own
CELL_BITS = 14  # along each axis


def sample_surface(surface: Surface, quotas: Array) -> Samples:
    """About `quotas` samples on one side of each region, however fine the mesh is."""
    triangle_count = np.count_nonzero(quotas[surface.region])
    if triangle_count <= max(FEW_TRIANGLES, quotas.sum()):
        return sample_every_face(surface, quotas)
    # A region's error follows its own count, so the large ones have samples to spare.
    fewer = np.minimum(quotas, np.maximum(quotas / 2, quotas[quotas > 0].min()))
    return sample_by_area(surface, fewer)


def sample_by_area(surface: Surface, quotas: Array) -> Samples:
    """Each sample stands for an equal share of its region, on whichever faces lie there."""
    triangle, is_back = _strung_out(surface, quotas)
    ends_m2 = np.append(0, np.cumsum(surface.areas_m2[triangle]))
    firsts = np.searchsorted(surface.region[triangle], np.arange(len(quotas) + 1))
    sides_m2 = np.diff(ends_m2[firsts])
    counts = np.ceil(quotas * sides_m2 / surface.region_areas_m2.clip(1e-300) - 1e-6).astype(int)
    region = np.arange(len(counts)).repeat(counts)
    areas_m2 = sides_m2[region] / counts[region]
    lows_m2 = ends_m2[firsts[region]] + ranges(0 * counts, counts) * areas_m2

    variants = np.arange(variant_count(len(region)))[:, None]
    starts = np.random.default_rng(0).random((2, len(region)))
    along_m2 = lows_m2 + areas_m2 * _fraction(starts[0] + variants / len(variants))
    side = (np.searchsorted(ends_m2, along_m2) - 1).clip(firsts[region], firsts[region + 1] - 1)
    triangle, is_back = triangle[side], is_back[side]
    through = ((along_m2 - ends_m2[side]) / surface.areas_m2[triangle]).clip(0, 1)
    points = _points(surface, triangle, through, _fraction(starts[1] + variants * GOLDEN_RATIO))

    covered = covered_sides(points, triangle, triangle, surface)
    normals = surface.normals.astype(np.float32).take(triangle, axis=0)
    np.negative(normals, out=normals, where=is_back[..., None])
    return Samples(
        origins=points + RAY_OFFSET * normals,
        is_bare=~np.where(is_back, covered[..., 1], covered[..., 0]),
        normals=np.ascontiguousarray(normals.transpose(0, 2, 1)),
        areas_m2=areas_m2,
        region=region,
        piece=np.empty(0, int),
        cuts=np.empty(0, int),
        piece_areas_m2=np.empty(0),
    )


def _strung_out(surface: Surface, quotas: Array) -> tuple[Array, Array]:
    """The outer sides: by region, then by the axis that they face, then along Morton's curve."""
    triangle, is_back = np.nonzero(surface.is_outer & (quotas > 0)[surface.region, None])
    axis = np.abs(surface.normals).argmax(axis=1)[triangle]
    facing = 2 * axis + ((surface.normals[triangle, axis] < 0) ^ is_back)
    centres = np.einsum("tca->at", surface.triangles) / 3
    cells = ((centres + 1) * 2 ** (CELL_BITS - 1)).astype(int).clip(0, 2**CELL_BITS - 1)
    spaced = sum((np.arange(2**CELL_BITS) >> bit & 1) << 3 * bit for bit in range(CELL_BITS))
    x, y, z = np.take(spaced, cells)
    group = 6 * surface.region[triangle] + facing
    order = np.argsort(group << 3 * CELL_BITS | (4 * x + 2 * y + z)[triangle], kind="stable")
    return triangle[order], is_back[order].astype(bool)


def _points(surface: Surface, triangle: Array, area_shares: Array, turns: Array) -> Array:
    """Even over each triangle, from two even fractions."""
    outwards, across = np.sqrt(area_shares, dtype=np.float32), turns.astype(np.float32)
    points = np.empty((*triangle.shape, 3), np.float32)
    for axis in range(3):
        first, second, third = surface.triangles[..., axis].T.astype(np.float32).take(triangle, 1)
        points[..., axis] = first + outwards * (second - first + across * (third - second))
    return points


def _fraction(values: Array) -> Array:
    return values - np.floor(values)
