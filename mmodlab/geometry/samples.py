"""The points that rays leave from. Each stands for one side of a small piece of a face."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.layers import covered_sides
from mmodlab.geometry.mesh import bisect, halvings
from mmodlab.geometry.surface import RAY_OFFSET, Surface

MOST_VARIANTS, MOST_POINTS = 32, 1_000_000
MOST_FOR_SMALL_REGIONS = 256_000
GOLDEN_RATIO = (np.sqrt(5) - 1) / 2
EDGE_ON_COSINE = 1e-6  # below this, float32 cannot tell grazing from edge-on


@dataclass(frozen=True, eq=False)
class Samples:
    origins: Array  # (variant, sample, axis), float32, in the tracer's coordinates
    is_bare: Array  # (variant, sample): no other face lies on that point
    normals: Array  # (variant or just one, axis, sample), float32
    areas_m2: Array
    region: Array
    # Where the samples lie on the mesh. Empty if each stands for many faces: see thinning.py.
    piece: Array
    cuts: Array  # per triangle: how many times it was halved
    piece_areas_m2: Array  # per piece: one side, less what another face covers

    @property
    def is_thinned(self) -> bool:
        return not self.cuts.size

    def variant_for(self, direction: Array) -> int:
        """Each direction takes a variant by lot, so that a sky tries many points in each piece."""
        return zlib.crc32(direction.tobytes()) % len(self.origins)

    def only(self, kept: Array) -> "Samples":
        return replace(
            self,
            origins=self.origins.compress(kept, axis=1),
            is_bare=self.is_bare.compress(kept, axis=1),
            normals=self.normals.compress(kept, axis=2),
            areas_m2=self.areas_m2[kept],
            region=self.region[kept],
            piece=self.piece if self.is_thinned else self.piece[kept],
        )

    def cosines(self, direction: Array) -> Array:
        """cos β at each sample, for particles that come from `direction`."""
        normals = self.normals[self.variant_for(direction) % len(self.normals)]
        # Written out: BLAS would start threads of its own inside ours.
        x, y, z = direction.astype(np.float32)
        return np.minimum(normals[0] * x + normals[1] * y + normals[2] * z, 1)


def region_quotas(surface: Surface, count: int) -> Array:
    """Each region's share of `count` by area. A small one gets more, to be accurate itself."""
    areas_m2, region_count = surface.region_areas_m2, surface.region_count
    least = max(
        count / max(32, region_count), min(count / 64, MOST_FOR_SMALL_REGIONS / region_count)
    )
    return np.maximum(count * areas_m2 / areas_m2.sum(), least) * (areas_m2 > 0)


def variant_count(sample_count: int) -> int:
    return min(max(MOST_POINTS // sample_count, 1), MOST_VARIANTS)


def sample_every_face(surface: Surface, quotas: Array) -> Samples:
    """Pieces of about equal area, in each region that has a quota. None spans two triangles."""
    wanted = np.flatnonzero(quotas[surface.region])
    region = surface.region[wanted]
    cuts = np.zeros(len(surface.region), int)
    cuts[wanted] = halvings(
        surface.areas_m2[wanted], surface.region_areas_m2[region] / quotas[region]
    )
    pieces, parent = bisect(surface.triangles[wanted], cuts[wanted])
    triangle, points = wanted[parent], _scatter(pieces)

    is_bare = ~covered_sides(points, triangle, np.arange(len(triangle)), surface)
    areas_m2 = surface.areas_m2[triangle] / 2.0 ** cuts[triangle]
    numbers = np.flatnonzero(quotas[surface.region].repeat(2**cuts))  # among the whole surface's
    bare_m2 = np.zeros((2**cuts).sum())
    bare_m2[numbers] = areas_m2 * (is_bare[..., 0] | is_bare[..., 1]).mean(axis=0)

    piece, is_back = np.nonzero(surface.is_outer[triangle] & is_bare.any(axis=0))
    triangle = triangle[piece]
    normals = (np.where(is_back[:, None], -1, 1) * surface.normals[triangle]).astype(np.float32)
    return Samples(
        origins=points.take(piece, axis=1) + RAY_OFFSET * normals,
        is_bare=is_bare.reshape(len(points), -1).take(2 * piece + is_back, axis=1),
        normals=np.ascontiguousarray(normals.T)[None],
        areas_m2=areas_m2[piece],
        region=surface.region[triangle],
        piece=numbers[piece],
        cuts=cuts,
        piece_areas_m2=bare_m2,
    )


def _scatter(pieces: Array) -> Array:
    """Points (variant, piece, axis), spread evenly over each piece from a seeded random start.

    Centres would not do: a straight shadow edge would pass whole rows of them at once.
    """
    count = variant_count(len(pieces))
    starts = np.random.default_rng(0).random((2, len(pieces)), np.float32)
    corners = np.ascontiguousarray(pieces.transpose(1, 2, 0), np.float32)
    points = np.empty((count, len(pieces), 3), np.float32)
    for variant in range(count):
        steps = starts + np.array([[variant / count], [variant * GOLDEN_RATIO]], np.float32)
        steps -= np.floor(steps)
        u, v = np.abs(steps - (steps.sum(axis=0) > 1))  # folds the square onto the triangle
        points[variant].T[:] = (
            corners[0] + u * (corners[1] - corners[0]) + v * (corners[2] - corners[0])
        )
    return points
