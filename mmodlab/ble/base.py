"""What all BLEs share, and how the engine calls one that a user wrote."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.parameters import Parameters


@dataclass(frozen=True, kw_only=True)
class BLE(Parameters):
    """Base of the built-in BLEs. One that sets `kind` can be named in a study file."""

    tested_speeds_km_s: ClassVar[tuple[float, float]]

    def critical_diameter_cm(
        self, speed_km_s: ArrayLike, angle_deg: ArrayLike, density_g_cm3: ArrayLike
    ) -> Array:
        """Particles larger than this make the shield fail. The arguments broadcast."""
        speed, angle, density = np.broadcast_arrays(
            *(np.asarray(value, float) for value in (speed_km_s, angle_deg, density_g_cm3))
        )
        is_valid = (speed >= 0) & (speed <= 300) & (density > 0) & (density <= 25)
        if not (is_valid & (angle >= 0) & (angle <= 90)).all():
            raise InputError(
                "give speeds up to 300 km/s, angles from 0 to 90° and densities up to 25 g/cm³."
            )
        with np.errstate(divide="ignore"):  # at zero speed, no size is enough
            return self._diameter_cm(speed, np.cos(np.radians(angle)), density)[()]

    def _diameter_cm(self, speed_km_s: Array, cosine: Array, density_g_cm3: Array) -> Array:
        raise NotImplementedError

    def _breaks_rules(
        self, speed_km_s: Array, cosine: Array, density_g_cm3: float, diameter_cm: Array
    ) -> Array:
        """Where the equation assumes more of the shield than it has, for the critical particle."""
        return np.zeros(diameter_cm.shape, bool)


def three_regimes(
    speed_km_s: Array,
    slow_cm: Callable[[Array], Array],
    slow_limit_km_s: Array,
    fast_cm: Callable[[Array], Array],
    fast_limit_km_s: Array,
) -> Array:
    """A spaced shield's rule: one law while the particle stays whole, another once it melts,
    and a straight line between them while it shatters."""
    progress = (speed_km_s - slow_limit_km_s) / (fast_limit_km_s - slow_limit_km_s)
    shattering = (1 - progress) * slow_cm(slow_limit_km_s) + progress * fast_cm(fast_limit_km_s)
    # Within a degree or so of grazing the limits cross, and the slow law comes first.
    return np.select(
        [speed_km_s <= slow_limit_km_s, speed_km_s >= fast_limit_km_s],
        [slow_cm(speed_km_s), fast_cm(speed_km_s)],
        shattering,
    )


def is_built_in(ble: Any) -> bool:
    return isinstance(ble, BLE) and type(ble).__module__.startswith("mmodlab.")


def diameter_function(ble: Any) -> Callable[..., Any]:
    function = getattr(ble, "critical_diameter_cm", ble)
    if isinstance(ble, type) or not callable(function):
        raise InputError(
            f"{ble!r} is not a BLE. Give one such as mm.ble.SLA561V(thickness_cm=1), or a "
            "function of (speed_km_s, angle_deg, density_g_cm3) that returns diameters in cm."
        )
    if np.shape(getattr(ble, "tested_speeds_km_s", (0, 0))) != (2,):
        raise InputError("tested_speeds_km_s must be two numbers: (slowest, fastest).")
    return function


def _call(function: Callable[..., Any], *arrays: Array) -> Any:
    """By name if the function uses our names, in whatever order; otherwise by position."""
    by_name = dict(zip(("speed_km_s", "angle_deg", "density_g_cm3"), arrays, strict=True))
    try:
        has_names = by_name.keys() <= inspect.signature(function).parameters.keys()
    except ValueError:  # a compiled function may not tell
        has_names = False
    return function(**by_name) if has_names else function(*arrays)


def critical_diameters_cm(
    ble: Any, speeds_km_s: Array, angles_deg: Array, density_g_cm3: float
) -> Array:
    """A checked table (speed, angle) from any BLE."""
    speed, angle = np.meshgrid(speeds_km_s, angles_deg, indexing="ij")
    try:
        answer = _call(diameter_function(ble), speed, angle, np.full(speed.shape, density_g_cm3))
        diameters_cm = np.broadcast_to(np.asarray(answer, float), speed.shape)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the BLE failed ({error}). It must take three arrays of one shape, "
            "(speed_km_s, angle_deg, density_g_cm3), and return an array of that shape: "
            "use NumPy's functions, or wrap it in numpy.vectorize."
        ) from error
    unusable = np.argwhere(~(diameters_cm > 0))
    if unusable.size:
        row, column = unusable[0]
        raise InputError(
            f"the BLE gives {diameters_cm[row, column]:g} cm at {speeds_km_s[row]:.3g} km/s and "
            f"{angles_deg[column]:.3g}°. Return a positive diameter, or inf if none is enough."
        )
    return diameters_cm


def breaks_rules(
    ble: Any, speeds_km_s: Array, angles_deg: Array, density_g_cm3: float, diameters_cm: Array
) -> Array:
    """A table (speed, angle) of where the shield is outside its BLE's design rules."""
    if not isinstance(ble, BLE):
        return np.zeros(diameters_cm.shape, bool)
    cosines = np.cos(np.radians(angles_deg))
    return ble._breaks_rules(speeds_km_s[:, None], cosines, density_g_cm3, diameters_cm)


def tested_speeds_km_s(ble: Any) -> tuple[float, float]:
    """A BLE that states no range is untested at all speeds."""
    return getattr(ble, "tested_speeds_km_s", (np.inf, np.inf))


def is_untested(ble: Any, speeds_km_s: Array) -> Array:
    slowest, fastest = tested_speeds_km_s(ble)
    return (speeds_km_s < slowest) | (speeds_km_s > fastest)
