"""The points that rays leave from. Each stands for one side of a small piece of a face."""

from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.projection import crossings
from mmodlab.geometry.surface import RAY_OFFSET, Surface

EDGE_ON_COSINE = 1e-6  # below this, float32 cannot tell grazing from edge-on


@dataclass(frozen=True, eq=False)
class Samples:
    origins: Array  # (sample, axis), float32, in the tracer's coordinates
    normals: Array  # (axis, sample), float32
    areas_m2: Array
    face: Array
    region: Array
    face_areas_m2: Array  # per face: one side, less what another face covers

    def cosines(self, direction: Array) -> Array:
        """cos β at each sample, for particles that come from `direction`."""
        # Written out: BLAS would start threads of its own inside ours.
        x, y, z = direction.astype(np.float32)
        return np.minimum(self.normals[0] * x + self.normals[1] * y + self.normals[2] * z, 1)


def sample_surface(surface: Surface, count: int, jitter: bool) -> Samples:
    """About `count` pieces of equal area, or more where triangles or regions are small.

    With `jitter`, a point lies anywhere in its piece (seeded). Otherwise the straight shadow
    edge of a single stream would pass whole rows of points at once.
    """
    region_areas_m2 = np.bincount(surface.region, surface.areas_m2)
    # A small region is cut finer, so that its own total is accurate too.
    wanted_m2 = (
        np.minimum(region_areas_m2.sum(), region_areas_m2 * max(32, surface.region_count)) / count
    )
    cuts = np.log2(surface.areas_m2 / wanted_m2[surface.region]).round().clip(0).astype(int)
    pieces, triangle = _bisect(surface.triangles, cuts)
    if jitter:
        weights = np.random.default_rng(0).dirichlet(np.ones(3), len(pieces))
        points = np.einsum("pc,pca->pa", weights, pieces)
    else:
        points = pieces.mean(axis=1)

    counted = ~_covered(points, triangle, surface)
    points, triangle = points[counted], triangle[counted]
    areas_m2 = surface.areas_m2[triangle] / 2.0 ** cuts[triangle]
    face_areas_m2 = np.bincount(surface.face[triangle], areas_m2, surface.face_count)

    piece, is_back = np.nonzero(surface.inner_side[triangle, None] != [1, -1])
    triangle = triangle[piece]
    normals = np.where(is_back[:, None], -1, 1) * surface.normals[triangle]
    return Samples(
        origins=(points[piece] + RAY_OFFSET * normals).astype(np.float32),
        normals=np.ascontiguousarray(normals.T, np.float32),
        areas_m2=areas_m2[piece],
        face=surface.face[triangle],
        region=surface.region[triangle],
        face_areas_m2=face_areas_m2,
    )


def _bisect(triangles: Array, cuts: Array) -> tuple[Array, Array]:
    """Halve each triangle across its longest edge, `cuts` times over. Also gives each parent."""
    parent = np.arange(len(triangles))
    finished = []
    for cuts_made in range(cuts.max() + 1):
        is_finished = cuts[parent] == cuts_made
        finished.append((triangles[is_finished], parent[is_finished]))
        triangles, parent = triangles[~is_finished], parent[~is_finished].repeat(2)
        edges = np.roll(triangles, -1, axis=1) - triangles
        # The weights settle ties the same way wherever the model is and whatever its scale.
        longest = ((edges**2).sum(axis=2) * [1, 1.0001, 1.0002]).argmax(axis=1)
        start, end, apex = (triangles[np.arange(len(longest)), (longest + k) % 3] for k in range(3))
        middle = (start + end) / 2
        triangles = np.stack([apex, start, middle, end, apex, middle], axis=1).reshape(-1, 3, 3)
    pieces, parent = map(np.concatenate, zip(*finished, strict=True))
    order = np.argsort(parent, kind="stable")  # neighbouring rays trace faster
    return pieces[order], parent[order]


def _covered(points: Array, triangle: Array, surface: Surface) -> Array:
    """Points that lie on a triangle of higher rank too. Rays cannot tell such layers apart."""
    covered = np.zeros(len(points), bool)
    direction = unit_vectors(37.123, 33.789)  # in no plane that a model is likely to hold
    for point, other, distance in crossings(points, surface.triangles, direction):
        own = triangle[point]
        gap = np.abs(distance * np.einsum("ij,j", surface.normals[other], direction))
        parallel = np.abs((surface.normals[own] * surface.normals[other]).sum(axis=1)) > 0.999
        outranked = surface.rank[other] > surface.rank[own]
        covered[point[parallel & outranked & (gap < 0.95 * RAY_OFFSET)]] = True
    return covered
