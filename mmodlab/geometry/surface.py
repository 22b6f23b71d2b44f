"""Placed meshes joined into one set of triangles, ready for rays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from mmodlab.geometry.projection import crossings
from mmodlab.geometry.sides import closed_bodies
from mmodlab.geometry.tracers import TRACERS, PortableTracer, Tracer
from mmodlab.parallel import map_on_all_cores

SLIVER_SHARE = 1e-14  # of a mesh's area, below which a triangle has none
# Rays start this far off the surface, in half-sizes of the model: 40 float32 steps or more.
RAY_OFFSET = 5e-6
FLOAT64_RAY_OFFSET = 1e-9
NARROW = 40 * RAY_OFFSET  # the offset distorts the view from a groove or tube narrower than this
PARALLEL_COSINE = 0.999
# In no plane that a model is likely to hold.
OBLIQUE = unit_vectors([37.123, 73, 131, 197, 251, 311], [33.789, 59, 17, 47, 11, 53])


@dataclass(frozen=True)
class PlacedMesh:
    mesh: Mesh
    rotation_deg: tuple[float, ...]
    position_m: tuple[float, ...]
    shadow_only: bool

    def place(self, points_m: Array) -> Array:
        turn = Rotation.from_euler("xyz", self.rotation_deg, degrees=True).as_matrix()
        return np.einsum("ij,...j->...i", turn, points_m) + self.position_m

    @property
    def triangles_m(self) -> Array:
        vertices_m, corners, _ = distinct_triangles(self.mesh)
        return self.place(vertices_m)[corners]


@dataclass(frozen=True, eq=False)
class Surface:
    """The triangles that can be hit, centred and scaled to suit float32 rays.

    Triangles and regions are numbered through the assessed meshes in order. Meshes that only cast
    shadow are known to the tracer alone.
    """

    assessed: tuple[PlacedMesh, ...]
    centre_m: Array
    half_size_m: float
    triangles: Array  # (triangle, corner, axis), within -1 to 1
    normals: Array
    areas_m2: Array
    region: Array
    region_count: int
    rank: Array  # where triangles lie in each other's plane and overlap, the highest is hit
    is_outer: Array  # (triangle, front or back): the side does not face into a closed body
    tracer: Tracer
    ray_offset: float = RAY_OFFSET
    shadow_counts: tuple[int, ...] = ()  # of the tracer's further triangles, by shadowing mesh

    @cached_property
    def region_areas_m2(self) -> Array:
        return np.bincount(self.region, self.areas_m2, self.region_count)

    @property
    def ray_dtype(self) -> type:
        return np.float32 if self.ray_offset == RAY_OFFSET else np.float64


def assemble(placed: Sequence[PlacedMesh], tracer_name: str) -> Surface:
    """Join meshes, of which at least one is assessed."""
    is_quad = np.concatenate([part.mesh.faces[:, 2] != part.mesh.faces[:, 3] for part in placed])
    check_triangles_fit(len(is_quad) + int(is_quad.sum()))
    surface = _joined(tuple(part for part in placed if not part.shadow_only), tracer_name)
    shadows = [
        _cut_where_near((part.triangles_m - surface.centre_m) / surface.half_size_m)
        for part in placed
        if part.shadow_only
    ]
    if not shadows:
        return surface
    tracer = type(surface.tracer)(np.concatenate([surface.triangles, *shadows]))
    return replace(surface, tracer=tracer, shadow_counts=tuple(map(len, shadows)))


@lru_cache(maxsize=1)  # for the poses of a part that only casts shadow
def _joined(assessed: tuple[PlacedMesh, ...], tracer_name: str) -> Surface:
    columns = []
    face_count = region_count = body_count = 0
    for part in assessed:
        face, (inner_side, body) = distinct_triangles(part.mesh)[2], _bodies(part.mesh)
        region = region_count + face_regions(part.mesh)[face]
        # Later meshes outrank earlier ones; within a mesh, earlier faces outrank later ones.
        rank = face_count + len(part.mesh.faces) - face
        columns.append((part.triangles_m, region, rank, inner_side, body_count + body))
        face_count += len(part.mesh.faces)
        region_count += len(part.mesh.region_names)
        body_count += body.max() + 1
    triangles_m, region, rank, inner_side, body = map(np.concatenate, zip(*columns, strict=True))

    low_m, high_m = triangles_m.min(axis=(0, 1)), triangles_m.max(axis=(0, 1))
    centre_m, half_size_m = (low_m + high_m) / 2, (high_m - low_m).max() / 2
    triangles = (triangles_m - centre_m) / half_size_m
    tracer, exact_tracer = TRACERS[tracer_name](triangles), PortableTracer(triangles)
    vectors_m2 = area_vectors(triangles_m)
    areas_m2 = np.linalg.norm(vectors_m2, axis=1)
    normals = vectors_m2 / areas_m2[:, None]

    # A body that is flat, or passes through itself, shows some of its inner sides to the sky.
    # So does a wire that the usual offset steps through, but not to the second, exact probe.
    centres, inwards = triangles.mean(axis=1), inner_side[:, None] * normals
    leaks = _seeing_sky(centres + RAY_OFFSET * inwards, inwards, tracer)
    origins = centres[leaks] + FLOAT64_RAY_OFFSET * inwards[leaks]
    leaks = leaks[_seeing_sky(origins, inwards[leaks], exact_tracer)]
    inner_side[np.isin(body, body[leaks])] = 0
    # A sheet in the plane of a closed body's face lies on the outside of it.
    rank += face_count * (inner_side == 0)
    is_outer = inner_side[:, None] != [1, -1]
    arrays = triangles, normals, areas_m2, region, region_count, rank, is_outer
    surface = Surface(assessed, centre_m, half_size_m, *arrays, tracer)
    if _has_narrow_grooves(surface):
        return replace(surface, tracer=exact_tracer, ray_offset=FLOAT64_RAY_OFFSET)
    return surface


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


def _seeing_sky(origins: Array, normals: Array, tracer: Tracer) -> Array:
    """The numbers of the points from which any of a few rays escapes."""

    def probe(direction: Array) -> Array:
        facing = np.flatnonzero(np.einsum("ij,j", normals, direction) > 0.1)
        return facing[~tracer.blocked(origins.take(facing, axis=0), direction)]

    seeing = map_on_all_cores(probe, [*OBLIQUE, *-OBLIQUE], "Checking closed bodies")
    return np.unique(np.concatenate(list(seeing)))


def _has_narrow_grooves(surface: Surface) -> bool:
    """Whether much of a notable region faces other faces from too near for float32 rays, as the
    inside of a long open tube does. Parallel faces are left to `layers.py`."""
    edges = (surface.triangles[:, corner] - surface.triangles[:, corner - 1] for corner in range(3))
    longest = np.sqrt(np.max([np.einsum("ta,ta->t", edge, edge) for edge in edges], axis=0))
    is_narrow = 2 * surface.areas_m2 / surface.half_size_m**2 < NARROW * longest

    def is_much(triangles: Array) -> Array:
        areas_m2, whole_m2 = surface.areas_m2, surface.region_areas_m2
        own_m2 = np.bincount(surface.region[triangles], areas_m2[triangles], len(whole_m2))
        return (own_m2 > 0.2 * whole_m2) & (whole_m2 > 1e-3 * whole_m2.sum())

    (tried,) = (is_narrow & is_much(is_narrow)[surface.region]).nonzero()
    is_groove, centres = np.zeros(len(is_narrow), bool), surface.triangles[tried].mean(axis=1)
    for direction in OBLIQUE[::2] if tried.size else ():
        for point, other, distance in crossings(centres, surface.triangles, direction):
            own, normals = tried[point], surface.normals[tried[point]]
            is_seen = surface.is_outer[own, (distance * (normals @ direction) < 0).astype(int)]
            is_askew = np.abs((normals * surface.normals[other]).sum(axis=1)) < PARALLEL_COSINE
            is_groove[own[is_seen & is_askew & (np.abs(distance) < NARROW)]] = True
    return bool(is_much(is_groove).any())
