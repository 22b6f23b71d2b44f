"""The points that rays leave from. Each stands for one side of a small piece of a face."""

import zlib
from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.projection import crossings
from mmodlab.geometry.surface import RAY_OFFSET, Surface

MOST_VARIANTS, MOST_POINTS = 32, 1_000_000
GOLDEN_RATIO = (np.sqrt(5) - 1) / 2
EDGE_ON_COSINE = 1e-6  # below this, float32 cannot tell grazing from edge-on


@dataclass(frozen=True, eq=False)
class Samples:
    origins: Array  # (variant, sample, axis), float32, in the tracer's coordinates
    normals: Array  # (axis, sample), float32
    areas_m2: Array
    face: Array
    region: Array
    face_areas_m2: Array  # per face: one side, less what another face covers

    def origins_for(self, direction: Array) -> Array:
        """Each direction takes a variant by lot, so that a sky tries many points in each piece."""
        return self.origins[zlib.crc32(direction.tobytes()) % len(self.origins)]

    def cosines(self, direction: Array) -> Array:
        """cos β at each sample, for particles that come from `direction`."""
        # Written out: BLAS would start threads of its own inside ours.
        x, y, z = direction.astype(np.float32)
        return np.minimum(self.normals[0] * x + self.normals[1] * y + self.normals[2] * z, 1)


def sample_surface(surface: Surface, count: int) -> Samples:
    """About `count` pieces of equal area, or more where triangles or regions are small."""
    region_areas_m2 = np.bincount(surface.region, surface.areas_m2)
    # A small region is cut finer, so that its own total is accurate too.
    wanted_m2 = (
        np.minimum(region_areas_m2.sum(), region_areas_m2 * max(32, surface.region_count)) / count
    )
    cuts = np.log2(surface.areas_m2 / wanted_m2[surface.region]).round().clip(0).astype(int)
    pieces, triangle = _bisect(surface.triangles, cuts)
    points = _scatter(pieces)

    counted = ~_covered(points[0], triangle, surface)
    areas_m2 = counted * surface.areas_m2[triangle] / 2.0 ** cuts[triangle]
    face_areas_m2 = np.bincount(surface.face[triangle], areas_m2, surface.face_count)

    piece, is_back = np.nonzero(counted[:, None] & (surface.inner_side[triangle, None] != [1, -1]))
    triangle = triangle[piece]
    normals = (np.where(is_back[:, None], -1, 1) * surface.normals[triangle]).astype(np.float32)
    return Samples(
        origins=points.take(piece, axis=1) + RAY_OFFSET * normals,
        normals=np.ascontiguousarray(normals.T),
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


def _scatter(pieces: Array) -> Array:
    """Points (variant, piece, axis), spread evenly over each piece from a seeded random start.

    Centres would not do: a straight shadow edge would pass whole rows of them at once.
    """
    variant_count = min(max(MOST_POINTS // len(pieces), 1), MOST_VARIANTS)
    starts = np.random.default_rng(0).random((2, len(pieces)), np.float32)
    corners = np.ascontiguousarray(pieces.transpose(1, 2, 0), np.float32)
    points = np.empty((variant_count, len(pieces), 3), np.float32)
    for variant in range(variant_count):
        steps = starts + np.array([[variant / variant_count], [variant * GOLDEN_RATIO]], np.float32)
        steps -= np.floor(steps)
        u, v = np.abs(steps - (steps.sum(axis=0) > 1))  # folds the square onto the triangle
        points[variant].T[:] = (
            corners[0] + u * (corners[1] - corners[0]) + v * (corners[2] - corners[0])
        )
    return points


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
