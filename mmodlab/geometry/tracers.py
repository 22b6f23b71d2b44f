"""Two ray tracers with one answer: Embree, and a portable one for where Embree has no wheel."""

import os
from functools import cache
from importlib.util import find_spec
from typing import Protocol

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located, warn
from mmodlab.geometry.projection import crossings
from mmodlab.parameters import clean_choice


class Tracer(Protocol):
    def blocked(self, origins: Array, direction: Array) -> Array:
        """Whether the ray from each float32 origin along the unit `direction` meets a triangle."""

    def outermost(self, origins: Array, direction: Array) -> Array:
        """The number of the last triangle that each such ray meets, or -1 if it meets none."""


class EmbreeTracer:
    def __init__(self, triangles: Array) -> None:
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        # Robust mode stops rays from slipping through the edge between two triangles.
        self._scene = EmbreeScene(robust=True)
        TriangleMesh(self._scene, triangles.astype(np.float32))
        self._radius = np.linalg.norm(triangles, axis=-1).max()
        # The first ray builds the scene, and threads must not race to do that.
        self.blocked(np.zeros((1, 3), np.float32), np.array([1.0, 0, 0]))

    def blocked(self, origins: Array, direction: Array) -> Array:
        directions = np.broadcast_to(direction.astype(np.float32), origins.shape)
        return self._scene.run(origins, directions, query="OCCLUDED") != -1

    def outermost(self, origins: Array, direction: Array) -> Array:
        triangle, is_blocked = np.full(len(origins), -1), self.blocked(origins, direction)
        outside = (origins[is_blocked] + 2.1 * self._radius * direction).astype(np.float32)
        inwards = np.broadcast_to(-direction.astype(np.float32), outside.shape)
        first = self._scene.run(outside, inwards)
        # The way back may miss an edge that the way out only grazed.
        nearest = self._scene.run(origins[is_blocked][first < 0], -inwards[first < 0])
        first[first < 0] = nearest
        triangle[is_blocked] = first
        return triangle


class PortableTracer:
    def __init__(self, triangles: Array) -> None:
        self._triangles = np.asfortranarray(triangles)

    def blocked(self, origins: Array, direction: Array) -> Array:
        blocked = np.zeros(len(origins), bool)
        if len(origins):
            for origin, _, distance in crossings(origins, self._triangles, direction):
                blocked[origin[distance > 0]] = True
        return blocked

    def outermost(self, origins: Array, direction: Array) -> Array:
        outermost, farthest = np.full(len(origins), -1), np.zeros(len(origins))
        if len(origins):
            for origin, triangle, distance in crossings(origins, self._triangles, direction):
                np.maximum.at(farthest, origin, distance)
                is_last = (distance > 0) & (distance == farthest[origin])
                outermost[origin[is_last]] = triangle[is_last]
        return outermost


TRACERS: dict[str, type[EmbreeTracer | PortableTracer]] = {
    "embree": EmbreeTracer,
    "portable": PortableTracer,
}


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
