"""A piece of the spacecraft: its shape, its place and its shields."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from mmodlab.errors import InputError, listed, located, unknown
from mmodlab.geometry import Mesh
from mmodlab.geometry.mesh import face_regions
from mmodlab.geometry.shapes import Shape
from mmodlab.geometry.surface import PlacedMesh
from mmodlab.orbits.attitude import Attitude
from mmodlab.orbits.tracking import SunTracking
from mmodlab.parameters import (
    Parameters,
    clean_text,
    flag,
    instances,
    numbers,
    parameter,
    text,
)
from mmodlab.study.consequences import FailureMode, clean_region_names


def _clean_geometry(value: Any) -> Mesh | Shape:
    if not isinstance(value, Mesh | Shape):
        raise InputError(
            f"got a {type(value).__name__}. Give a shape such as mm.geometry.Box(...), or a mesh "
            "such as mm.read_mesh(path, units)."
        )
    return value


def _clean_region_shields(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError('give a table of region = shield, such as { "lid" = "wall" }.')
    return {str(region): clean_text(shield) for region, shield in value.items()}


@lru_cache(maxsize=64)
def _some_of(mesh: Mesh, regions: tuple[str, ...], part_name: str) -> Mesh:
    names = [name or part_name for name in mesh.region_names]
    with located("only_regions"):
        if not regions:
            raise InputError("is empty. List some, or leave it out for all.")
        for region in regions:
            if region not in names:
                raise unknown("region", region, names)
    kept = np.flatnonzero(np.isin(names, regions)[face_regions(mesh)])
    used, faces = np.unique(mesh.faces[kept], return_inverse=True)
    return Mesh(
        vertices_m=mesh.vertices_m[used],
        faces=faces.reshape(-1, 4),
        regions=tuple(mesh.regions[face] for face in kept) if mesh.regions else (),
    )


def _clean_tracking(value: Any) -> SunTracking | None:
    if isinstance(value, bool):
        return SunTracking() if value else None
    if not isinstance(value, SunTracking):
        raise InputError('give true, or a face and a hinge, as in { face = "+z", hinge = "y" }.')
    return value


@dataclass(frozen=True, kw_only=True)
class Part(Parameters):
    """A mesh or shape, first turned about its own origin and then moved."""

    name: str = text("What phases and results call it")
    geometry: Mesh | Shape = parameter("A mesh or a primitive shape", _clean_geometry)
    position_m: tuple[float, ...] = numbers("Where its origin goes", (0.0, 0.0, 0.0), length=3)
    rotation_deg: tuple[float, ...] = numbers("Roll, pitch and yaw", (0.0, 0.0, 0.0), length=3)
    shield: str | None = text("The shield of regions that region_shields does not list", None)
    region_shields: Mapping[str, str] | None = parameter(
        "The shield of each region", _clean_region_shields, None
    )
    only_regions: tuple[str, ...] | None = parameter(
        "The regions that it takes, if not all", clean_region_names, None
    )
    shadow_only: bool = flag("It casts shadow, and its own risk is not assessed")
    tracks_sun: SunTracking | None = parameter(
        "It turns to face the Sun", _clean_tracking, None, kind=SunTracking
    )
    failure_modes: tuple[FailureMode, ...] = instances(
        "How it causes the study's consequences", FailureMode, (), each=FailureMode
    )

    @property
    def mesh(self) -> Mesh:
        """The geometry as a mesh, before it is turned and moved."""
        whole = self.geometry if isinstance(self.geometry, Mesh) else self.geometry.mesh
        return whole if self.only_regions is None else _some_of(whole, self.only_regions, self.name)

    def _check_together(self) -> None:
        names = [name for name, _ in self._regions()]
        if len(set(names)) < len(names):
            raise InputError(
                f"faces with no region take the part's name, but the mesh also has a region "
                f"{self.name!r}. Rename the part."
            )
        with located("region_shields"):
            for region in self.region_shields or {}:
                if region not in names and self.only_regions is not None:
                    raise InputError(f"{region!r} is not in only_regions. Add it, or remove this.")
                if region not in names:
                    raise unknown("region", region, names)
        with located("failure_modes"):
            if self.failure_modes and self.shadow_only:
                raise InputError("a shadow_only part is not assessed. Remove one of the two.")
            for mode in self.failure_modes:
                if mode.regions == ():
                    raise InputError("regions is empty. List some, or leave it out for all.")
                for region in mode.regions or ():
                    if region not in names:
                        raise unknown("region", region, names)
        bare = [name for name, shield in self._regions() if shield is None]
        if bare and not self.shadow_only:
            raise InputError(
                f"no shield is given for region {listed(bare)}. Set shield for the whole part, "
                "list each region in region_shields, or set shadow_only = true."
            )

    def _regions(self) -> list[tuple[str, str | None]]:
        """Each region's name and shield."""
        names = [name or self.name for name in self.mesh.region_names]
        return [(name, (self.region_shields or {}).get(name, self.shield)) for name in names]

    def _failing_shields(self, consequence: str) -> list[tuple[str, ...]]:
        """For each region: the shields whose failure has that consequence."""
        modes = [mode for mode in self.failure_modes if mode.consequence == consequence]
        return [
            tuple(
                sorted(
                    {
                        mode.shield or str(own)
                        for mode in modes
                        if region in (mode.regions or [region])
                    }
                )
            )
            for region, own in self._regions()
        ]

    def _summary(self) -> str:
        """Size and role, so that a wrong unit or a forgotten shadow_only is seen."""
        size = " x ".join(f"{extent_m:.3g}" for extent_m in self.mesh._size_m)
        return f"{size} m, {self.mesh.area_m2:.4g} m2{', shadow only' if self.shadow_only else ''}"

    def _placed(self, rotation_deg: Attitude | None = None) -> PlacedMesh:
        """At rest, or as it is turned to follow the Sun."""
        turn_deg = rotation_deg or self.rotation_deg
        return PlacedMesh(self.mesh, turn_deg, self.position_m, self.shadow_only)
