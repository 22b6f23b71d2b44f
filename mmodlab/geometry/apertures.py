"""Holes too small for the samples' rays to find, and rays that are aimed through them.

A sphere is put round each small cluster of open or sharp edges. Lines that cross a sphere are
counted by rays from outside, and all other lines by the samples. Each line is counted once wherever
the spheres lie, so a sphere round a bolt does no harm.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mmodlab.arrays import Array, distinct_rows
from mmodlab.geometry.directions import unit
from mmodlab.geometry.mesh import Mesh, area_vectors
from mmodlab.geometry.samples import EDGE_ON_COSINE, GOLDEN_RATIO, layers_of
from mmodlab.geometry.surface import PlacedMesh, Surface, distinct_triangles

# In half-sizes of the model. The shorter limits part a hole from the cracks of a fine mesh.
LONGEST_EDGES = (0.08, 0.02, 0.005)
SHARP_COSINE = np.cos(np.radians(30))
WIDENING = 1.5  # so that the spheres round two opposite edges cover the hole between them
MOST_APERTURES = 2_000  # the smallest, since the samples are likeliest to find the others
SPHERES_PER_SLOT = 24


class Hits(NamedTuple):
    aperture: Array
    direction: Array
    triangle: Array
    points: Array
    cosines: Array
    projected_m2: Array


@dataclass(frozen=True, eq=False)
class Apertures:
    """Spheres in the surface's coordinates, the smallest first."""

    surface: Surface
    placed: Sequence[PlacedMesh]
    centres: Array
    radii: Array
    is_target: Array  # by region: the lines that cross a sphere are left to the aimed rays

    @classmethod
    def of(cls, surface: Surface, placed: Sequence[PlacedMesh], is_target: Array) -> "Apertures":
        found = [(part, *_small_features(part.mesh, surface.half_size_m)) for part in placed]
        centres_m = np.concatenate([part.place(own_m) for part, own_m, _ in found])
        radii = WIDENING * np.concatenate([radii_m for *_, radii_m in found]) / surface.half_size_m
        none = cls(surface, placed, np.empty((0, 3)), np.empty(0), is_target)
        return none._with((centres_m - surface.centre_m) / surface.half_size_m, radii)

    @property
    def cross_sections_m2(self) -> Array:
        return np.pi * (self.radii * self.surface.half_size_m) ** 2

    def only(self, kept: Array) -> "Apertures":
        return replace(self, centres=self.centres[kept], radii=self.radii[kept])

    def with_slots(self) -> "Apertures":
        """A sphere may hold only the end of a slot, so add a row along each edge from one."""
        edges_m = [part.place(np.take(*_feature_edges(part.mesh), axis=0)) for part in self.placed]
        edges = (np.concatenate(edges_m) - self.surface.centre_m) / self.surface.half_size_m
        distances, sphere = KDTree(self.centres).query(edges)
        is_inside = distances < self.radii[sphere]
        steps = (edges[:, 1] - edges[:, 0]) / SPHERES_PER_SLOT
        widths = (self.radii[sphere] * is_inside).max(axis=1)
        is_slot = (widths > 0) & (np.linalg.norm(steps, axis=1) * SPHERES_PER_SLOT > 2 * widths)
        radii = np.hypot(np.linalg.norm(steps, axis=1) / 2, 1.5 * widths)[is_slot]
        centres = (
            edges[is_slot, :1] + steps[is_slot, None] * (np.arange(SPHERES_PER_SLOT) + 0.5)[:, None]
        )
        return self._with(centres.reshape(-1, 3), radii.repeat(SPHERES_PER_SLOT))

    def _with(self, centres: Array, radii: Array) -> "Apertures":
        rows = np.column_stack([np.append(self.radii, radii), np.vstack([self.centres, centres])])
        rows = distinct_rows(rows)[0][:MOST_APERTURES]
        return replace(self, centres=rows[:, 1:], radii=rows[:, 0])

    def first_crossed(self, points: Array, directions: Array) -> Array:
        """The first sphere in the list that each line crosses, or -1."""
        first = np.full(len(points), -1)
        points, directions = (
            points.T.astype(float, order="C"),
            unit(directions.astype(float)).T.copy(),
        )
        for number in reversed(range(len(self.radii))):
            to_centre = self.centres[number, :, None] - points
            along = np.einsum("ar,ar->r", to_centre, directions)
            aside_squared = np.einsum("ar,ar->r", to_centre, to_centre) - along**2
            first[aside_squared < self.radii[number] ** 2] = number
        return first

    def hits(self, directions: Array, count: int) -> Hits:
        """Of `count` rays from each direction through each sphere, those that land on a target.
        A line that crosses several spheres counts only for the first."""
        surface, shape = self.surface, (len(directions), len(self.radii), count)
        direction, aperture, step = np.indices(shape).reshape(3, -1)
        starts = np.random.default_rng(0).random((2, len(step) // count)).repeat(count, axis=1)
        reach = self.radii[aperture] * np.sqrt((step + starts[0]) / count)
        turn = 2 * np.pi * (starts[1] + step * GOLDEN_RATIO)
        across = unit(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)]))
        points = self.centres[aperture] + across[direction] * (reach * np.cos(turn))[:, None]
        points += np.cross(directions, across)[direction] * (reach * np.sin(turn))[:, None]
        along = directions[direction]
        points -= along * (2 + np.einsum("ra,ra->r", points, along))[:, None]  # behind the model
        triangle = surface.tracer.outermost(points, along)

        (ray,) = ((triangle >= 0) & (triangle < len(surface.region))).nonzero()
        ray = ray[(self.is_target | layers_of(surface).is_layered)[surface.region[triangle[ray]]]]
        cosines = np.einsum("ra,ra->r", surface.normals[triangle[ray]], along[ray])
        ray, cosines = (values[np.abs(cosines) > EDGE_ON_COSINE] for values in (ray, cosines))
        triangle, points = triangle[ray], points[ray]
        to_plane = surface.triangles[triangle, 0] - points
        heights = np.einsum("ra,ra->r", to_plane, surface.normals[triangle])
        points += along[ray] * (heights / cosines)[:, None]
        triangle = layers_of(surface).outermost(points, triangle, cosines < 0)
        projected_m2 = self.cross_sections_m2[aperture[ray]] / count
        columns = aperture[ray], direction[ray], triangle, points, np.abs(cosines), projected_m2
        (kept,) = self.is_target[surface.region[triangle]].nonzero()
        kept = kept[self.first_crossed(points[kept], along[ray[kept]]) == aperture[ray[kept]]]
        return Hits(*(column[kept] for column in columns))


@lru_cache(maxsize=64)
def _small_features(mesh: Mesh, half_size_m: float) -> tuple[Array, Array]:
    """The centres and radii of the small clusters of open or sharp edges."""
    vertices_m, edges = _feature_edges(mesh)
    lengths_m = np.linalg.norm(vertices_m[edges[:, 0]] - vertices_m[edges[:, 1]], axis=1)
    boxes_m = []
    for longest in LONGEST_EDGES:
        used, ends = np.unique(
            edges[lengths_m < longest * half_size_m].ravel(), return_inverse=True
        )
        graph = sparse.coo_array(
            (np.ones(len(ends) // 2), (ends[::2], ends[1::2])), (len(used),) * 2
        )
        count, cluster = connected_components(graph, directed=False)
        box_m = np.full((count, 6), np.inf)  # the lowest corner, and minus the highest
        np.minimum.at(box_m, cluster, np.hstack([vertices_m[used], -vertices_m[used]]))
        boxes_m.append(box_m)
    lows_m, minus_highs_m = np.hsplit(np.concatenate(boxes_m), 2)
    radii_m = np.linalg.norm(lows_m + minus_highs_m, axis=1) / 2
    is_small = radii_m < LONGEST_EDGES[0] * half_size_m
    return (lows_m - minus_highs_m)[is_small] / 2, radii_m[is_small]


@lru_cache(maxsize=16)
def _feature_edges(mesh: Mesh) -> tuple[Array, Array]:
    """The vertices, and the pairs of them that are not a smooth seam between two triangles."""
    vertices_m, corners, _ = distinct_triangles(mesh)
    keys = (corners[:, [0, 0, 1]] * len(vertices_m) + corners[:, [1, 2, 2]]).ravel()
    order = np.argsort(keys)
    keys, normals = (
        keys[order],
        unit(area_vectors(vertices_m[corners])).astype(np.float32)[order // 3],
    )
    is_smooth = np.abs(np.einsum("ea,ea->e", normals[1:], normals[:-1])) > SHARP_COSINE
    is_seam = np.append(False, is_smooth & (keys[1:] == keys[:-1]))
    features = np.unique(keys[~(is_seam | np.roll(is_seam, -1))])
    return vertices_m, np.column_stack(np.divmod(features, len(vertices_m)))
