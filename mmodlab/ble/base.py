"""What all built-in BLEs share. Their equations are in cm, g/cm³, g/cm², km/s and ksi."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mmodlab.arrays import Array
from mmodlab.environment.component import DENSITIES_G_CM3
from mmodlab.environment.distributions.speeds import SPEEDS_KM_S
from mmodlab.errors import InputError
from mmodlab.parameters import Parameters, Range, clean_choice, named_kinds, parameter

NO_TESTED_SPEEDS = (math.inf, math.inf)
# Stands in where the range of an equation's own shots is not at hand.
GUN_SPEEDS_KM_S = (2.0, 8.0)
# Just over the handbook's toughened blanket. The rules for MLI would credit any amount.
HEAVIEST_MLI_G_CM2 = 0.31
IMPACT_RANGES = {
    "speed_km_s": Range(at_least=0, at_most=SPEEDS_KM_S.at_most),
    "angle_deg": Range(at_least=0, at_most=90),
    "density_g_cm3": DENSITIES_G_CM3,
}


@dataclass(frozen=True, kw_only=True)
class BLE(Parameters):
    """Base of the built-in BLEs. One that sets `kind` can be named in a study file."""

    # The field that sizing solves for. None if the family cannot be sized.
    _wall_key: ClassVar[str | None] = None

    @property
    def tested_speeds_km_s(self) -> tuple[float, float]:
        return NO_TESTED_SPEEDS

    @property
    def areal_density_g_cm2(self) -> float | None:
        """Of every layer, without supports. None if the parameters do not give it."""
        return None

    def critical_diameter_cm(
        self, speed_km_s: ArrayLike, angle_deg: ArrayLike, density_g_cm3: ArrayLike
    ) -> Array:
        """Particles larger than this make the shield fail. The arguments broadcast."""
        return at_impacts(self._diameter_cm, speed_km_s, angle_deg, density_g_cm3)

    def _diameter_cm(self, speed_km_s: Array, cosine: Array, density_g_cm3: Array) -> Array:
        raise NotImplementedError

    def _least_bumpers(self, diameter_cm: Any, density_g_cm3: Any) -> dict[str, Any]:
        """The source's sizing rules: the least value of each field, for such a particle."""
        return {}

    def _breaks_rules(
        self, speed_km_s: Array, cosine: Array, density_g_cm3: Array, diameter_cm: Array
    ) -> Array:
        """Where the equation assumes more of the shield than it has, for the critical particle."""
        return np.array(False)


def family_named(family: str | type) -> type[BLE]:
    """The class that a study file would call `family`, unless that is a class already."""
    if isinstance(family, type) and issubclass(family, BLE):
        return family
    families = named_kinds(BLE)
    return families[clean_choice("ble", family, sorted(families))]


def at_impacts(
    law: Callable[[Array, Array, Array], Array],
    speed_km_s: ArrayLike,
    angle_deg: ArrayLike,
    density_g_cm3: ArrayLike,
) -> Array:
    """Check the impacts, and give `law` their speeds, cosines and densities."""
    speed, angle, density = (
        checked(name, values, allowed)
        for (name, allowed), values in zip(
            IMPACT_RANGES.items(), (speed_km_s, angle_deg, density_g_cm3), strict=True
        )
    )
    with np.errstate(divide="ignore"):  # at zero speed, no size is enough
        answer = law(speed, np.cos(np.radians(angle)), density)
    return np.array(np.broadcast_arrays(answer, speed, angle, density)[0])[()]


def checked(name: str, values: ArrayLike, allowed: Range) -> Array:
    array = np.asarray(values, float)
    if (outside := ~allowed.holds(array)).any():
        raise InputError(
            f"{name}: {array[outside][0]:g} is out of range. Give numbers that are {allowed}."
        )
    return array


def tested_speeds(meaning: str) -> Any:
    """A field, for a BLE whose constants are the user's."""

    def clean(values: Any) -> tuple[float, ...]:
        speeds_km_s = IMPACT_RANGES["speed_km_s"].clean_all(values, 2)
        if speeds_km_s[0] > speeds_km_s[1]:
            raise InputError("the speeds are in the wrong order. Give the slowest first.")
        return speeds_km_s

    return parameter(meaning, clean, None, form="numbers", example="2, 8")
