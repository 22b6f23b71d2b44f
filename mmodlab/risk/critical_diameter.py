"""The smallest particle that makes a region fail, where one shield or several decide that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mmodlab.arrays import Array
from mmodlab.ble.calling import breaks_rules, critical_diameters_cm, is_untested
from mmodlab.errors import located

Modes = tuple[tuple[str, Any], ...]  # the BLEs that decide a region, each with its shield's name


@dataclass(frozen=True, eq=False)
class AnyOf:
    """Stands for a BLE that fails when any of these shields does. An impact counts once."""

    bles: Mapping[str, Any]


def modes_of(name: str, ble: Any) -> Modes:
    return tuple(ble.bles.items()) if isinstance(ble, AnyOf) else ((name, ble),)


class BallisticLimit(NamedTuple):
    diameters_cm: Array  # (speed, angle)
    # With one more axis, of three: 1, whether the speed is untested, whether a rule is broken.
    weights: Array


def ballistic_limit(
    modes: Modes, speeds_km_s: Array, angles_deg: Array, density_g_cm3: float
) -> BallisticLimit:
    """Of several shields, the one that the smallest particle breaks counts."""
    angles_deg = angles_deg.clip(max=89.999)  # many equations divide by cos β
    least_cm = np.full((len(speeds_km_s), len(angles_deg)), np.inf)
    weights = np.ones((*least_cm.shape, 3))
    for name, ble in modes:
        with located(f"shield {name!r}"):
            diameters_cm = critical_diameters_cm(ble, speeds_km_s, angles_deg, density_g_cm3)
            unsound = breaks_rules(ble, speeds_km_s, angles_deg, density_g_cm3, diameters_cm)
        is_weakest = diameters_cm < least_cm
        np.copyto(weights[..., 1], is_untested(ble, speeds_km_s)[:, None], where=is_weakest)
        np.copyto(weights[..., 2], unsound, where=is_weakest)
        least_cm = np.minimum(least_cm, diameters_cm)
    return BallisticLimit(least_cm, weights)
