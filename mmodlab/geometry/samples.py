"""The points that rays leave from. Each stands for one side of a small piece of a face."""

import zlib
from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.layers import covered_sides
from mmodlab.geometry.mesh import bisect, halvings
from mmodlab.geometry.surface import RAY_OFFSET, Surface

MOST_VARIANTS, MOST_POINTS = 32, 1_000_000
GOLDEN_RATIO = (np.sqrt(5) - 1) / 2
EDGE_ON_COSINE = 1e-6  # below this, float32 cannot tell grazing from edge-on


@dataclass(frozen=True, eq=False)
class Samples:
    origins: Array  # (variant, sample, axis), float32, in the tracer's coordinates
    is_bare: Array  # (variant, sample): no other face lies on that point
    normals: Array  # (axis, sample), float32
    areas_m2: Array
    piece: Array
    region: Array
    cuts: Array  # per triangle: how many times it was halved
    piece_areas_m2: Array  # per piece: one side, less what another face covers

    def variant_for(self, direction: Array) -> int:
        """Each direction takes a variant by lot, so that a sky tries many points in each piece."""
        return zlib.crc32(direction.tobytes()) % len(self.origins)

    def only(self, kept: Array) -> "Samples":
        return Samples(
            origins=self.origins.compress(kept, axis=1),
            is_bare=self.is_bare.compress(kept, axis=1),
            normals=self.normals.compress(kept, axis=1),
            areas_m2=self.areas_m2[kept],
            piece=self.piece[kept],
            region=self.region[kept],
            cuts=self.cuts,
            piece_areas_m2=self.piece_areas_m2,
        )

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
    cuts = halvings(surface.areas_m2, wanted_m2[surface.region])
    pieces, triangle = bisect(surface.triangles, cuts)
    points = _scatter(pieces)

    is_bare = ~covered_sides(points, triangle, surface)
    areas_m2 = surface.areas_m2[triangle] / 2.0 ** cuts[triangle]
    bare_m2 = areas_m2 * (is_bare[..., 0] | is_bare[..., 1]).mean(axis=0)

    is_outer = surface.inner_side[triangle, None] != [1, -1]
    piece, is_back = np.nonzero(is_outer & is_bare.any(axis=0))
    triangle = triangle[piece]
    normals = (np.where(is_back[:, None], -1, 1) * surface.normals[triangle]).astype(np.float32)
    return Samples(
        origins=points.take(piece, axis=1) + RAY_OFFSET * normals,
        is_bare=is_bare.reshape(len(points), -1).take(2 * piece + is_back, axis=1),
        normals=np.ascontiguousarray(normals.T),
        areas_m2=areas_m2[piece],
        piece=piece,
        region=surface.region[triangle],
        cuts=cuts,
        piece_areas_m2=bare_m2,
    )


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
