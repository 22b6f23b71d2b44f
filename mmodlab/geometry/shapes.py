"""Primitive shapes. Each is centred on the origin, with Z as its axis."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.geometry.mesh import Mesh, check_triangles_fit
from mmodlab.parameters import Parameters, Range, as_list, flag, number, numbers, parameter

SEGMENTS = 96  # round shapes then fall short of their true area by less than 0.1 %
SLIVER_BYTES = 2_000  # a fine profile's long, thin triangles cost more than a mesh's usually do
MOST_PROFILE_POINTS = 52_000  # which make as many faces as the largest mesh file that is read


@dataclass(frozen=True, kw_only=True)
class Shape(Parameters):
    """A few dimensions that stand for a mesh."""

    @cached_property
    def mesh(self) -> Mesh:
        return self._build()

    def _build(self) -> Mesh:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Box(Shape):
    """A closed box."""

    kind: ClassVar[str] = "box"

    size_m: tuple[float, ...] = numbers("Edge lengths along X, Y and Z", length=3, above=0)
    region_per_face: bool = flag('Make each face a region: "+x", "-x", "+y" and so on')

    def _build(self) -> Mesh:
        corners = np.array(list(np.ndindex(2, 2, 2))) - 0.5
        faces = {
            "+x": [4, 6, 7, 5],
            "-x": [0, 1, 3, 2],
            "+y": [2, 3, 7, 6],
            "-y": [0, 4, 5, 1],
            "+z": [1, 5, 7, 3],
            "-z": [0, 2, 6, 4],
        }
        return Mesh(
            vertices_m=corners * self.size_m,
            faces=np.array(list(faces.values())),
            regions=tuple(faces) if self.region_per_face else (),
        )


@dataclass(frozen=True, kw_only=True)
class Plate(Shape):
    """A rectangle in the XY plane. It is hit on both sides."""

    kind: ClassVar[str] = "plate"

    size_m: tuple[float, ...] = numbers("Edge lengths along X and Y", length=2, above=0)

    def _build(self) -> Mesh:
        corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) / 2
        return Mesh(vertices_m=corners * [*self.size_m, 0], faces=np.array([[0, 1, 2, 3]]))


@dataclass(frozen=True, kw_only=True)
class Sphere(Shape):
    """A sphere."""

    kind: ClassVar[str] = "sphere"

    radius_m: float = number("Radius", above=0)

    def _build(self) -> Mesh:
        polar_angle = np.linspace(0, np.pi, SEGMENTS // 2 + 1)
        profile = np.column_stack([np.sin(polar_angle).round(15), np.cos(polar_angle)])
        return revolve(self.radius_m * profile)


@dataclass(frozen=True, kw_only=True)
class Cylinder(Shape):
    """A cylinder with both ends closed."""

    kind: ClassVar[str] = "cylinder"

    radius_m: float = number("Radius", above=0)
    length_m: float = number("Length along Z", above=0)

    def _build(self) -> Mesh:
        return Cone(radius_m=self.radius_m, top_radius_m=self.radius_m, length_m=self.length_m).mesh


@dataclass(frozen=True, kw_only=True)
class Cone(Shape):
    """A closed cone or frustum, with its base at -Z. Its centre is halfway along its length."""

    kind: ClassVar[str] = "cone"

    radius_m: float = number("Radius of the base", above=0)
    length_m: float = number("Length along Z", above=0)
    top_radius_m: float = number("Radius at +Z", 0.0, at_least=0)

    def _build(self) -> Mesh:
        top_m = self.length_m / 2
        profile_m = [[0, top_m], [self.top_radius_m, top_m], [self.radius_m, -top_m], [0, -top_m]]
        return revolve(np.array(profile_m))


def _clean_profile(points: Any) -> tuple[tuple[float, ...], ...]:
    points = as_list(points)
    if len(points) > MOST_PROFILE_POINTS:
        raise InputError(
            f"has {len(points):,} points, which would make {SEGMENTS * len(points):,} faces. Keep "
            f"a few hundred, which suit any smooth outline. The most is {MOST_PROFILE_POINTS:,}."
        )
    check_triangles_fit(2 * SEGMENTS * len(points), SLIVER_BYTES)
    profile = tuple(Range().clean_all(point, length=2) for point in points)
    radii = [radius for radius, _ in profile]
    if len(set(profile)) < 2 or min(radii) < 0 or max(radii) == 0:
        raise InputError("give two or more [radius, z] points: no radius negative, not all zero.")
    return profile


@dataclass(frozen=True, kw_only=True)
class Revolved(Shape):
    """A profile turned about Z, where it was drawn. An end is closed if its radius is zero."""

    kind: ClassVar[str] = "revolved"

    profile_m: tuple[tuple[float, ...], ...] = parameter("[radius, z] points", _clean_profile)

    def _build(self) -> Mesh:
        return revolve(np.array(self.profile_m))


def revolve(profile_m: Array, segments: int = SEGMENTS) -> Mesh:
    """Rings of faces between successive (radius, z) points, in the profile's order."""
    azimuth = np.linspace(0, 2 * np.pi, segments, endpoint=False)
    radius_m, z_m = profile_m[:, :1], profile_m[:, 1:]
    x_m, y_m = radius_m * np.cos(azimuth), radius_m * np.sin(azimuth)
    vertices_m = np.stack(np.broadcast_arrays(x_m, y_m, z_m), axis=-1).reshape(-1, 3)

    here = np.arange(len(vertices_m)).reshape(-1, segments)
    ahead = np.roll(here, -1, axis=1)
    on_axis = radius_m[:, 0] == 0
    rings = []
    for upper in range(len(profile_m) - 1):
        lower = upper + 1
        if not on_axis[upper] and not on_axis[lower]:
            rings.append([here[upper], here[lower], ahead[lower], ahead[upper]])
        elif not on_axis[lower]:
            rings.append([here[upper], here[lower], ahead[lower], ahead[lower]])
        elif not on_axis[upper]:
            rings.append([ahead[upper], here[upper], here[lower], here[lower]])
    return Mesh(vertices_m=vertices_m, faces=np.concatenate(rings, axis=1).T)
