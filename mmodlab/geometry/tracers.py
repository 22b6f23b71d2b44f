"""Two ray tracers with one answer: Embree, and a portable one for where Embree has no wheel."""

import os
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from typing import Protocol

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located, warn
from mmodlab.geometry.projection import crossings
from mmodlab.parameters import clean_choice


class Tracer(Protocol):
    """Rays have one unit direction for all, or one each, with equal ones together."""

    def __init__(self, triangles: Array) -> None: ...

    def blocked(self, origins: Array, directions: Array) -> Array:
        """Whether each ray meets a triangle."""

    def outermost(self, origins: Array, directions: Array) -> Array:
        """The number of the last triangle that each ray meets, or -1 if it meets none."""


class EmbreeTracer:
    """Works in float32."""

    def __init__(self, triangles: Array) -> None:
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        # Robust mode stops rays from slipping through the edge between two triangles.
        self._scene = EmbreeScene(robust=True)
        TriangleMesh(self._scene, triangles.astype(np.float32))
        self._radius = np.sqrt(np.einsum("tca,tca->tc", triangles, triangles).max())
        # The first ray builds the scene, and threads must not race to do that.
        self.blocked(np.zeros((1, 3)), np.array([1.0, 0, 0]))

    def blocked(self, origins: Array, directions: Array) -> Array:
        return self._run(origins, directions, "OCCLUDED") != -1

    def outermost(self, origins: Array, directions: Array) -> Array:
        triangle, is_blocked = np.full(len(origins), -1), self.blocked(origins, directions)
        origins, directions = (
            rays[is_blocked] for rays in np.broadcast_arrays(origins, directions)
        )
        first = self._run(origins + (2 + 2 * self._radius) * directions, -directions, "INTERSECT")
        # The way back may miss an edge that the way out only grazed.
        first[first < 0] = self._run(origins[first < 0], directions[first < 0], "INTERSECT")
        triangle[is_blocked] = first
        return triangle

    def _run(self, origins: Array, directions: Array, query: str) -> Array:
        directions = np.broadcast_to(directions.astype(np.float32, copy=False), origins.shape)
        return self._scene.run(origins.astype(np.float32, copy=False), directions, query=query)


class PortableTracer:
    """Works in float64."""

    def __init__(self, triangles: Array) -> None:
        self._triangles = triangles

    def blocked(self, origins: Array, directions: Array) -> Array:
        blocked = np.zeros(len(origins), bool)
        for ray, _, distance in self._crossings(origins, directions):
            blocked[ray[distance > 0]] = True
        return blocked

    def outermost(self, origins: Array, directions: Array) -> Array:
        outermost, farthest = np.full(len(origins), -1), np.zeros(len(origins))
        for ray, triangle, distance in self._crossings(origins, directions):
            np.maximum.at(farthest, ray, distance)
            is_last = (distance > 0) & (distance == farthest[ray])
            outermost[ray[is_last]] = triangle[is_last]
        return outermost

    def _crossings(self, origins: Array, directions: Array) -> Iterator[tuple[Array, Array, Array]]:
        directions = np.broadcast_to(directions, origins.shape)
        starts = np.flatnonzero(np.diff(directions, axis=0, prepend=[[0, 0, 0]]).any(axis=1))
        triangles = np.asfortranarray(self._triangles) if starts.size else self._triangles
        for start, end in pairwise([*starts, len(origins)]):
            direction = directions[start].astype(float)
            for ray, triangle, distance in crossings(origins[start:end], triangles, direction):
                yield start + ray, triangle, distance


TRACERS: dict[str, type[Tracer]] = {"embree": EmbreeTracer, "portable": PortableTracer}


def chosen_tracer() -> str:
    """Embree where it is installed and loads, unless MMODLAB_TRACER names a tracer."""
    has_embree = find_spec("embreex") is not None
    if not (asked := os.environ.get("MMODLAB_TRACER")):
        return _embree_if_it_loads() if has_embree else "portable"
    with located("environment variable MMODLAB_TRACER"):
        name = clean_choice("tracer", asked, TRACERS)
        if name == "embree" and not has_embree:
            raise InputError("embreex is not installed. Install it, or unset the variable.")
        if name == "embree" and (fault := _embree_fault()):
            raise InputError(f"{fault} Install it again, or unset the variable.")
    return name


@cache  # so that a process warns once
def _embree_if_it_loads() -> str:
    if fault := _embree_fault():
        warn(
            f"{fault} The portable ray tracer is used instead: it gives the same results, but "
            "takes about ten times as long. Install embreex again, or set the environment "
            "variable MMODLAB_TRACER to portable to silence this warning."
        )
    return "portable" if fault else "embree"


@cache
def _embree_fault() -> str | None:
    """Why Embree cannot trace a ray here, if it cannot."""
    try:
        EmbreeTracer(np.eye(3)[None])
    except Exception as error:  # a missing DLL is an ImportError, and another NumPy a ValueError
        return f"embreex is installed, but fails to load ({type(error).__name__}: {error})."
    return None
