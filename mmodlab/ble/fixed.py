"""The BLE that counts impacts."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.ble.base import BLE
from mmodlab.parameters import number


@dataclass(frozen=True, kw_only=True)
class FixedDiameter(BLE):
    """Every particle of this size or more is a failure, at any speed and angle."""

    kind: ClassVar[str] = "fixed_diameter"
    tested_speeds_km_s = (0.0, math.inf)

    diameter_cm: float = number("The smallest particle that counts", typical=0.1, above=0)

    def _diameter_cm(self, speed_km_s: Array, cosine: Array, density_g_cm3: Array) -> Array:
        return np.full(speed_km_s.shape, self.diameter_cm)
