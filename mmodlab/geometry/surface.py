"""Placed meshes joined into one set of triangles, ready for rays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array, distinct_rows
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.mesh import (
    Mesh,
    area_vectors,
    bisect,
    check_triangles_fit,
    face_regions,
    split_into_triangles,
)
from mmodlab.geometry.sides import closed_bodies
from mmodlab.geometry.tracers import TRACERS, Tracer
from mmodlab.parallel import map_on_all_cores

SLIVER_SHARE = 1e-14  # of a mesh's area, below which a triangle has none
# Rays start this far off the surface, in half-sizes of the model: 40 float32 steps or more.
RAY_OFFSET = 5e-6


@dataclass(frozen=True)
class PlacedMesh:
    mesh: Mesh
    rotation_deg: tuple[float, ...]
    position_m: tuple[float, ...]
    shadow_only: bool

    def place(self, points_m: Array) -> Array:
        turn = Rotation.from_euler("xyz", self.rotation_deg, degrees=True).as_matrix()
        return np.einsum("ij,...j->...i", turn, points_m) + self.position_m


@dataclass(frozen=True, eq=False)
class Surface:
    """The triangles that can be hit, centred and scaled to suit float32 rays.

    Triangles and regions are numbered through the assessed meshes in order. Meshes that only cast
    shadow are known to the tracer alone.
    """

    triangles: Array  # (triangle, corner, axis), within -1 to 1
    normals: Array
    areas_m2: Array
    region: Array
    rank: Array  # where triangles lie in each other's plane and overlap, the highest is hit
    inner_side: Array  # +1 or -1 for a side, relative to `normals`, that nothing can reach
    region_count: int
    tracer: Tracer
    # For each of the tracer's triangles: its region, or else its shadowing mesh, numbered on.
    owner: Array
    owner_count: int

    @cached_property
    def region_areas_m2(self) -> Array:
        return np.bincount(self.region, self.areas_m2, self.region_count)

    @cached_property
    def is_outer(self) -> Array:
        """Shaped (triangle, front or back)."""
        return self.inner_side[:, None] != [1, -1]


def assemble(placed: Sequence[PlacedMesh], tracer_name: str) -> Surface:
    """Join meshes, of which at least one is assessed."""
    is_quad = np.concatenate([one.mesh.faces[:, 2] != one.mesh.faces[:, 3] for one in placed])
    check_triangles_fit(len(is_quad) + int(is_quad.sum()))
    columns: list[tuple[Array, ...]] = []
    shadows_m = []
    face_count = region_count = body_count = 0
    for one in placed:
        vertices_m, corners, face = distinct_triangles(one.mesh)
        triangles_m = one.place(vertices_m)[corners]
        if one.shadow_only:
            shadows_m.append(triangles_m)
            continue
        inner_side, body = _bodies(one.mesh)
        region = region_count + face_regions(one.mesh)[face]
        # Later meshes outrank earlier ones; within a mesh, earlier faces outrank later ones.
        rank = face_count + len(one.mesh.faces) - face
        columns.append((triangles_m, region, rank, inner_side, body_count + body))
        face_count += len(one.mesh.faces)
        region_count += len(one.mesh.region_names)
        body_count += body.max() + 1
    triangles_m, region, rank, inner_side, body = map(np.concatenate, zip(*columns, strict=True))

    low_m, high_m = triangles_m.min(axis=(0, 1)), triangles_m.max(axis=(0, 1))
    centre_m, half_size_m = (low_m + high_m) / 2, (high_m - low_m).max() / 2
    triangles = (triangles_m - centre_m) / half_size_m
    shadows = [_cut_where_near((one_m - centre_m) / half_size_m) for one_m in shadows_m]
    tracer = TRACERS[tracer_name](np.concatenate([triangles, *shadows]))

    vectors_m2 = area_vectors(triangles_m)
    areas_m2 = np.linalg.norm(vectors_m2, axis=1)
    normals = vectors_m2 / areas_m2[:, None]
    leaks = _sees_sky(triangles.mean(axis=1), inner_side[:, None] * normals, tracer)
    inner_side[np.isin(body, body[leaks])] = 0
    # A sheet in the plane of a closed body's face lies on the outside of it.
    rank += face_count * (inner_side == 0)
    owner_count = region_count + len(shadows)
    owner = np.append(region, np.arange(region_count, owner_count).repeat(list(map(len, shadows))))
    return Surface(
        triangles,
        normals,
        areas_m2,
        region,
        rank,
        inner_side,
        region_count,
        tracer,
        owner,
        owner_count,
    )


@lru_cache(maxsize=2048)
def region_areas_m2(mesh: Mesh) -> Array:
    """The area of one side of each region. A face that is stored twice counts once."""
    vertices_m, corners, face = distinct_triangles(mesh)
    areas_m2 = np.linalg.norm(area_vectors(vertices_m[corners]), axis=1)
    return np.bincount(face_regions(mesh)[face], areas_m2, len(mesh.region_names))


@lru_cache(maxsize=16)
def distinct_triangles(mesh: Mesh) -> tuple[Array, Array, Array]:
    """Vertices, corners and faces, without repeated or degenerate triangles.

    Everything is put in order of position, so that neither winding nor the order of a file's
    lines can move a sample point.
    """
    vertices_m, _, renumbered = distinct_rows(mesh.vertices_m + 0.0)
    corners, face = split_into_triangles(vertices_m, renumbered[mesh.faces])
    corners, first, _ = distinct_rows(np.sort(corners, axis=1))
    areas_m2 = np.linalg.norm(area_vectors(vertices_m[corners]), axis=1)
    has_area = areas_m2 > SLIVER_SHARE * areas_m2.sum()
    return vertices_m, corners[has_area], face[first[has_area]]


@lru_cache(maxsize=16)
def _bodies(mesh: Mesh) -> tuple[Array, Array]:
    """Kept, since a mesh is often in several scenes."""
    return closed_bodies(*distinct_triangles(mesh)[:2])


def _cut_where_near(shadows: Array) -> Array:
    """Cut up large shadowing triangles where they pass through the assessed parts' box.

    Float32 misplaces a triangle by more the farther out its corners are, and a large one would
    swallow the rays of a small part that is mounted on it.
    """
    finished = []
    while len(shadows):
        vectors = area_vectors(shadows)
        passes_near = (
            (shadows.min(axis=1) < 1.01).all(axis=1)
            & (shadows.max(axis=1) > -1.01).all(axis=1)
            & (np.abs((vectors * shadows[:, 0]).sum(axis=1)) < 1.01 * np.abs(vectors).sum(axis=1))
        )
        too_large = passes_near & (np.abs(shadows).max(axis=(1, 2)) > 4)
        finished.append(shadows[~too_large])
        shadows, _ = bisect(shadows[too_large], np.ones(too_large.sum(), int))
    return np.concatenate(finished)


def _sees_sky(centres: Array, inward_normals: Array, tracer: Tracer) -> Array:
    """Probe the inner sides: a body that is flat, or passes through itself, shows some of them."""
    origins = (centres + RAY_OFFSET * inward_normals).astype(np.float32)
    sees_sky = np.zeros(len(centres), bool)
    oblique = unit_vectors([13, 73, 131, 197, 251, 311], [11, 53, 17, 47, 23, 59])

    def probe(direction: Array) -> Array:
        facing = np.flatnonzero(np.einsum("ij,j", inward_normals, direction) > 0.1)
        return facing[~tracer.blocked(origins.take(facing, axis=0), direction)]

    for seeing in map_on_all_cores(probe, [*oblique, *-oblique], "Checking closed bodies"):
        sees_sky[seeing] = True
    return sees_sky
