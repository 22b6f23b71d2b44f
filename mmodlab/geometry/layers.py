"""Faces that lie too close together for rays to tell which one is hit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mmodlab.arrays import Array
from mmodlab.geometry.projection import crossings
from mmodlab.geometry.surface import OBLIQUE, PARALLEL_COSINE, Surface

NEIGHBOURS = 48  # of a covered sample, since a cover may be narrower than the samples under it


@dataclass(frozen=True, eq=False)
class Layers:
    surface: Surface
    is_layered: Array  # by region: somewhere it lies against another face. Most never do.

    @classmethod
    def found_at(cls, surface: Surface, points: Array, triangle: Array) -> "Layers":
        """From points that are spread over every region, each on its `triangle`."""
        is_layered = np.zeros(surface.region_count, bool)
        for point, other, *_ in cls(surface, ~is_layered)._contacts(points, triangle):
            is_layered[surface.region[triangle[point]]] = is_layered[surface.region[other]] = True
        return cls(surface, is_layered)

    def is_covered(self, points: Array, triangle: Array, is_back: Array) -> Array:
        """Whether another face lies on that side of each point. All are shaped (variant, sample).

        The other variants are tried only near where the first is covered.
        """
        covered = np.zeros(triangle.shape, bool)
        covered[0] = self.outermost(points[0], triangle[0], is_back[0]) != triangle[0]
        if covered.any():
            region = self.surface.region[triangle[0]]
            (alike,) = np.isin(region, region[covered[0]]).nonzero()
            tree = KDTree(points[0, alike])
            _, nearby = tree.query(points[0, covered[0]], min(NEIGHBOURS, len(alike)))
            tried = np.s_[1:, alike[np.unique(nearby)]]
            own = triangle[tried]
            top = self.outermost(points[tried].reshape(-1, 3), own.ravel(), is_back[tried].ravel())
            covered[tried] = top.reshape(own.shape) != own
        return covered

    def outermost(self, points: Array, triangle: Array, is_back: Array) -> Array:
        """The triangle that takes the impacts on that side of each point: its own, or one on it."""
        surface, top, same_plane = self.surface, triangle.copy(), self.surface.ray_offset / 4
        for point, other, height, cosine in self._contacts(points, triangle):
            height, cosine = np.where(is_back[point], -1, 1) * [height, cosine]
            # The far skin of a closed foil faces the other way, and takes nothing from this side.
            is_rival = surface.is_outer[other, (cosine < 0).astype(int)] & (height >= -same_plane)
            outranks = surface.rank[other] > surface.rank[triangle[point]]
            is_on_top = (height > same_plane) | is_rival & outranks
            top[point[is_on_top]] = other[is_on_top]
        return top

    def _contacts(self, points: Array, triangle: Array) -> Iterator[tuple[Array, ...]]:
        """Batches of a point, a triangle that lies against it, that one's height over the point's
        own, and the cosine between their normals."""
        surface, is_candidate = self.surface, self.is_layered[self.surface.region]
        (tried,), (others,) = is_candidate[triangle].nonzero(), is_candidate.nonzero()
        if not tried.size:
            return
        for point, other, distance in crossings(
            points[tried], surface.triangles[others], OBLIQUE[0]
        ):
            is_other = others[other] != triangle[tried[point]]
            point, other, distance = (
                tried[point[is_other]],
                others[other[is_other]],
                distance[is_other],
            )
            normals = surface.normals[triangle[point]]
            height = distance * (normals @ OBLIQUE[0])
            cosine = (normals * surface.normals[other]).sum(axis=1)
            is_near = (np.abs(cosine) > PARALLEL_COSINE) & (np.abs(height) < 2 * surface.ray_offset)
            yield point[is_near], other[is_near], height[is_near], cosine[is_near]
