"""The points that rays leave from.

The outer sides of the triangles are put in a row, with like ones together, and the row is cut into
samples of about equal area: a large triangle gives many, and many small ones share one. Each
variant draws its own point from every sample, by area, and takes the normal of the face there. So
nothing is simplified, and the number of rays does not grow with the mesh.
"""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from mmodlab.arrays import Array, distinct_rows, ranges
from mmodlab.geometry.layers import Layers
from mmodlab.geometry.mesh import bisect, halvings
from mmodlab.geometry.surface import Surface

VARIANT_SCALE = 3_000  # there are so many variants, over the square root of the samples
MOST_FOR_SMALL_REGIONS = 256_000
SAMPLES_FOR_LAYERS = 16_000
SPARING = 3  # a large region with many faces takes so many times fewer samples than its quota
GOLDEN_RATIO = (np.sqrt(5) - 1) / 2
EDGE_ON_COSINE = 1e-6  # below this, float32 cannot tell grazing from edge-on
CELL_BITS = 14  # along each axis of Morton's curve
# One side of one of the 2**cuts pieces of a triangle, and the sample that it belongs to.
SIDE = np.dtype(
    {
        "names": ["triangle", "is_back", "cuts", "piece", "sample", "area_m2", "centre"],
        "formats": ["i4", "?", "i1", "i4", "i4", "f8", "3f4"],
    }
)


@dataclass(frozen=True, eq=False)
class Samples:
    origins: Array  # (variant, sample, axis), just off the surface, in the tracer's coordinates
    normals: Array  # (variant, axis, sample)
    is_bare: Array  # (variant, sample): no other face lies on that point
    areas_m2: Array
    region: Array
    follows_on: Array  # the sample before it is of the same region, and faces about the same way
    sides: Array  # where the samples lie on the mesh, as rows of SIDE

    def cosines(self, directions: Array, variants: Array) -> Array:
        """cos β, shaped (direction, sample), for particles that come from `directions`."""
        # Not a matrix product: BLAS would start threads of its own inside ours.
        return np.einsum("das,da->ds", self.normals[variants], directions.astype(np.float32))

    def rays(self, directions: Array, variants: Array, is_cast: Array) -> tuple[Array, Array]:
        """The origin and direction of a ray wherever `is_cast` (direction, sample) is true."""
        counts = np.count_nonzero(is_cast, axis=1)
        shifts = (variants - np.arange(len(variants))) * len(self.region)
        origins = self.origins.reshape(-1, 3).take(
            is_cast.ravel().nonzero()[0] + shifts.repeat(counts), 0
        )
        return origins, directions.astype(origins.dtype).repeat(counts, axis=0)

    def main_normals(self, is_chosen: Array) -> Array:
        """Both ways along the normal of the largest sample of each chosen region."""
        largest_first = np.argsort(-self.areas_m2, kind="stable")
        regions, first = np.unique(self.region[largest_first], return_index=True)
        normals = self.normals[0].T[largest_first[first[is_chosen[regions]]]].astype(float)
        return distinct_rows(np.concatenate([normals, -normals]) + 0.0)[0]


def region_quotas(surface: Surface, count: int) -> Array:
    """Each region's share of `count` by area. A small one gets more, to be accurate itself."""
    areas_m2, region_count = surface.region_areas_m2, surface.region_count
    for_small_regions = min(6 * count, MOST_FOR_SMALL_REGIONS)
    least = max(count / max(48, region_count), min(count / 64, for_small_regions / region_count))
    return np.maximum(count * areas_m2 / areas_m2.sum(), least) * (areas_m2 > 0)


@cached(  # the poses of a part that only casts shadow share their samples
    LRUCache(70_000_000, lambda samples: sum(array.nbytes for array in vars(samples).values())),
    key=lambda surface, quotas: (surface.assessed, surface.ray_offset, quotas.tobytes()),
    lock=Lock(),
)
def samples_of(surface: Surface, quotas: Array) -> Samples:
    return sample_surface(surface, surface.region, quotas)


@cached(LRUCache(1), key=lambda surface: (surface.assessed, surface.ray_offset), lock=Lock())
def layers_of(surface: Surface) -> Layers:
    quotas = region_quotas(surface, SAMPLES_FOR_LAYERS)
    sides, corners, _ = _cut_into_samples(surface, surface.region, quotas)
    firsts = np.flatnonzero(np.diff(sides["sample"], prepend=-1))
    points = _points(corners, firsts, *np.random.default_rng(0).random((2, len(firsts))))
    return Layers.found_at(surface, points, sides["triangle"][firsts])


def sample_surface(surface: Surface, region: Array, quotas: Array) -> Samples:
    """About `quotas` samples on one side of each region. `region` is given for each triangle."""
    sides, corners, group = _cut_into_samples(surface, region, quotas)
    side_m2 = sides["area_m2"].copy()
    edges_m2 = np.append(0, np.cumsum(side_m2))
    firsts = np.flatnonzero(np.diff(sides["sample"], prepend=-1))
    lasts = np.append(firsts[1:], len(sides)) - 1
    areas_m2 = np.add.reduceat(side_m2, firsts)

    count = int(np.clip(VARIANT_SCALE // np.sqrt(len(firsts)), 1, 256))
    starts, is_shared = np.random.default_rng(0).random((2, len(firsts))), lasts > firsts
    # In float64, or rounding would put a point on the next face of a wire, as if that covered it.
    points, drawn = np.empty((count, len(firsts), 3)), np.tile(firsts.astype(np.int32), (count, 1))
    for variant, side in enumerate(drawn):
        # A lattice with a random start, or a straight shadow would pass whole rows of points.
        along, turns = _fraction(starts + np.array([[variant / count], [variant * GOLDEN_RATIO]]))
        along_m2 = edges_m2[firsts] + areas_m2 * along
        side[is_shared] = np.searchsorted(edges_m2, along_m2[is_shared]) - 1
        side.clip(firsts, lasts, out=side, casting="unsafe")
        area_shares = ((along_m2 - edges_m2[side]) / side_m2[side]).clip(0, 1)
        points[variant] = _points(corners, side, area_shares, turns)

    triangle, is_back = sides["triangle"].copy(), sides["is_back"].copy()
    is_bare = ~layers_of(surface).is_covered(points, triangle[drawn], is_back[drawn])
    side_normals = surface.normals[triangle] * np.where(is_back, -1, 1)[:, None]
    normals = side_normals.astype(np.float32).take(drawn, axis=0)
    points += surface.ray_offset * normals
    return Samples(
        origins=points.astype(surface.ray_dtype, copy=False),
        normals=np.ascontiguousarray(normals.transpose(0, 2, 1)),
        is_bare=is_bare,
        areas_m2=areas_m2,
        region=region[triangle[firsts]],
        follows_on=np.diff(group[firsts], prepend=-1) == 0,
        sides=sides,
    )


def _cut_into_samples(surface: Surface, region: Array, quotas: Array) -> tuple[Array, Array, Array]:
    """The row of sides, their corners, and their groups of like ones."""
    triangle, is_back, group = _sorted_sides(surface, region, quotas > 0)
    areas_m2, own = surface.areas_m2[triangle], region[triangle]
    # A region's error follows its own count. So a large one has samples to spare, unless its faces
    # are so large that a contour needs them cut.
    face_counts = np.bincount(region, minlength=len(quotas))
    is_fine = face_counts > quotas / 4
    quotas = np.where(is_fine, np.maximum(quotas / SPARING, quotas[quotas > 0].min()), quotas)
    wanted_m2 = np.bincount(region, surface.areas_m2)[own] / quotas[own]
    cuts = halvings(areas_m2, wanted_m2)
    pieces, parent = bisect(surface.triangles[triangle], cuts)

    # Faces share a sample only where that saves over half of the region's.
    is_alone = (areas_m2 > 0.7 * wanted_m2) | (face_counts < 2.01 * quotas)[own]
    fills = np.where(is_alone, 1, areas_m2 / wanted_m2)[parent]
    slots = np.floor(np.cumsum(fills) - fills + GOLDEN_RATIO)
    is_first = (np.diff(slots, prepend=-1) > 0) | (np.diff(group[parent], prepend=-1) > 0)
    sides = np.empty(len(parent), SIDE)
    sides["triangle"], sides["is_back"], sides["cuts"] = (
        triangle[parent],
        is_back[parent],
        cuts[parent],
    )
    sides["piece"], sides["sample"] = ranges(0 * cuts, 2**cuts), np.cumsum(is_first) - 1
    sides["area_m2"], sides["centre"] = (
        (areas_m2 / 2.0**cuts)[parent],
        np.einsum("pca->pa", pieces) / 3,
    )
    return sides, pieces, group[parent]


def _sorted_sides(surface: Surface, region: Array, is_wanted: Array) -> tuple[Array, Array, Array]:
    """The outer sides: by region, then by the axis that they face, then along Morton's curve."""
    triangle, is_back = np.nonzero(surface.is_outer & is_wanted[region, None])
    normals = surface.normals[triangle]
    # The odd numbers settle ties the same way wherever the model is and whatever its scale.
    axis = (np.abs(normals) * [1, 1.0001, 1.0002]).argmax(axis=1)
    group = 6 * region[triangle] + 2 * axis + ((normals[np.arange(len(axis)), axis] < 0) ^ is_back)
    centres = np.einsum("tca->at", surface.triangles)[:, triangle] / 3
    cells = ((centres + 1) * (2 ** (CELL_BITS - 1) - GOLDEN_RATIO)).astype(int)
    spaced = sum((np.arange(2**CELL_BITS) >> bit & 1) << 3 * bit for bit in range(CELL_BITS))
    x, y, z = np.take(spaced, cells)
    order = np.argsort(group << 3 * CELL_BITS | 4 * x + 2 * y + z, kind="stable")
    return triangle[order], is_back[order].astype(bool), group[order]


def _points(corners: Array, side: Array, area_shares: Array, turns: Array) -> Array:
    """Even over each piece, from two even fractions."""
    first, second, third = corners.take(side, axis=0).swapaxes(0, 1)
    return first + np.sqrt(area_shares)[:, None] * (
        second - first + turns[:, None] * (third - second)
    )


def _fraction(values: Array) -> Array:
    return values - np.floor(values)
