"""The objects that reenter, as a user describes them."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from mmodlab.errors import InputError
from mmodlab.parameters import (
    Parameters,
    Range,
    clean_choice,
    clean_text,
    folded,
    instances,
    number,
    parameter,
    text,
)
from mmodlab.reentry.materials import Material
from mmodlab.reentry.outline import SIZE_KEYS, Outline

MOST_LAYERS = 50
LAYERED_SHAPES = ("sphere", "cylinder")
OTHER_SHAPE_NAMES = {"flat plate": "plate", "cyl": "cylinder", "disc": "cylinder"}
ALL_SIZE_KEYS = ("diameter_m", "length_m", "width_m", "height_m")
SIZES_M = {"at_least": 1e-5, "at_most": 120.0}
MASSES_KG = {"at_least": 1e-9, "at_most": 1e6}
ALTITUDES_KM = {"above": 0.0, "at_most": 200.0}
ROUNDING = 1 + 1e-9  # so that a wall typed as exactly the radius fits


def count(meaning: str, default: Any, at_most: int) -> Any:
    allowed = Range(at_least=1, at_most=at_most)
    return parameter(meaning, allowed.clean_whole, default, form="number", range=allowed)


def clean_shape(value: Any) -> str:
    typed = folded(str(value).replace("_", " "))
    return clean_choice("shape", OTHER_SHAPE_NAMES.get(typed, value), SIZE_KEYS)


def _material(meaning: str) -> Any:
    return parameter(meaning, lambda one: one if isinstance(one, Material) else clean_text(one))


@dataclass(frozen=True, kw_only=True)
class Shaped(Parameters):
    shape: str = parameter("sphere, cylinder, box or plate", clean_shape)
    diameter_m: float | None = number("Of a sphere or a cylinder", None, **SIZES_M)
    length_m: float | None = number("Of a cylinder, a box or a plate", None, **SIZES_M)
    width_m: float | None = number("Of a box or a plate", None, **SIZES_M)
    height_m: float | None = number("Of a box", None, **SIZES_M)

    @property
    def _outline(self) -> Outline:
        return Outline(self.shape, tuple(getattr(self, key) for key in SIZE_KEYS[self.shape]))

    def _check_together(self) -> None:
        needed = SIZE_KEYS[self.shape]
        cure = f"A {self.shape} takes {', '.join(needed)}."
        for key in needed:
            if getattr(self, key) is None:
                raise InputError(f"{key} is missing. {cure}")
        for key in ALL_SIZE_KEYS:
            if key not in needed and getattr(self, key) is not None:
                other = " and perhaps thickness_m" if self.shape == "plate" else ""
                raise InputError(f"{key} does not apply. {cure[:-1]}{other}: remove it.")


@dataclass(frozen=True, kw_only=True)
class Parent(Shaped):
    """The whole spacecraft. It only carries its parts to the break-up, and is never heated."""

    mass_kg: float = number("Mass at entry, with all its parts", **MASSES_KG)


@dataclass(frozen=True, kw_only=True)
class InnerMaterial(Parameters):
    """A lining or a core, in contact with the material outside it."""

    material: str | Material = _material("A material's name")
    thickness_m: float | None = number("Left out for a solid core", None, above=0)
    mass_kg: float | None = number("Left out, it follows from the density", None, **MASSES_KG)
    layers: int | None = count("Layers of this material", None, MOST_LAYERS)


@dataclass(frozen=True, kw_only=True)
class Part(Shaped):
    """One kind of object. With no thickness it is solid, or the shell that its mass allows."""

    name: str = text("What results call it")
    material: str | Material = _material("The outermost material's name")
    mass_kg: float | None = number("Of one, without the parts inside it", None, **MASSES_KG)
    thickness_m: float | None = number("Of a plate, or of a hollow part's wall", None, above=0)
    quantity: int = count("How many the whole spacecraft has", 1, 1_000_000)
    inside: str | None = text("The name of its housing", None)
    release_altitude_km: float | None = number("Where heating starts", None, **ALTITUDES_KM)
    layers: int | None = count("Layers of the outermost material", None, MOST_LAYERS)
    inner: tuple[InnerMaterial, ...] = instances(
        "Further materials, from the outside in", InnerMaterial, ()
    )

    @property
    def _made_of(self) -> tuple["Part | InnerMaterial", ...]:
        """Each gives a material, a thickness and layers, from the outside in."""
        return (self, *self.inner)

    @property
    def _depths_m(self) -> list[float]:
        """Where each material starts, and where the last one ends."""
        full_m = self._outline.depth_m
        thicknesses_m = (one.thickness_m or math.inf for one in self._made_of)
        return [min(depth_m, full_m) for depth_m in accumulate(thicknesses_m, initial=0.0)]

    def _check_together(self) -> None:
        super()._check_together()
        if self.shape not in LAYERED_SHAPES and (self.inner or (self.layers or 1) > 1):
            raise InputError(
                f"a {self.shape} is one lump of one material. Remove layers and inner; other "
                "materials can be parts inside it."
            )
        if self.shape == "plate":
            self._check_plate()
        else:
            self._check_wall()
        if sum(one.layers or 1 for one in self._made_of) > MOST_LAYERS:
            raise InputError(f"its materials have over {MOST_LAYERS} layers in all. Give fewer.")

    def _check_plate(self) -> None:
        if self.mass_kg is None and self.thickness_m is None:
            raise InputError("a plate needs mass_kg or thickness_m. Add one.")
        if (self.thickness_m or 0) > min(self._outline.sizes_m):
            raise InputError(
                f"thickness_m: {self.thickness_m:g} m is more than the plate is wide. Check the "
                "unit, or make it a box."
            )

    def _check_wall(self) -> None:
        thicknesses_m = [one.thickness_m for one in self._made_of]
        if None in thicknesses_m[:-1]:
            raise InputError("thickness_m is missing. Every material but the innermost needs one.")
        wall_m, room_m = sum(filter(None, thicknesses_m)), self._outline.depth_m
        has_core = thicknesses_m[-1] is None
        if wall_m > (room_m / ROUNDING if has_core else room_m * ROUNDING):
            limit = "its radius" if self.diameter_m == 2 * room_m else "half its least size"
            closed = " A hollow part is closed at its ends." * (limit != "its radius")
            raise InputError(
                f"thickness_m: a wall of {wall_m:g} m does not fit within {limit}, {room_m:g} m."
                f"{closed} Check the unit, or leave the thickness out for a solid part or a ring."
            )
