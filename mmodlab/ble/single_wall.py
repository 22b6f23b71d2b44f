"""A single aluminium wall."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.ble.base import BLE
from mmodlab.ble.materials import MATERIALS
from mmodlab.parameters import choice, number

# A wall fails when it is thinner than this many depths of the crater in a thick block.
CRATER_DEPTHS = {"perforation": 1.8, "detached_spall": 2.2, "incipient_spall": 3.0}


@dataclass(frozen=True, kw_only=True)
class SingleWall(BLE):
    """Cour-Palais's equation: Christiansen, Int. J. Impact Eng. 14, 145-156 (1993).

    Tested below 8 km/s and up to 85°. No cut-off angle is applied.
    """

    kind: ClassVar[str] = "single_wall"
    tested_speeds_km_s = (0.0, 8.0)

    thickness_cm: float = number("Wall thickness", typical=0.2, above=0)
    material: str = choice("Wall material", MATERIALS, typical="Al 6061-T6")
    failure: str = choice("The damage that counts as failure", CRATER_DEPTHS, "perforation")

    def _diameter_cm(self, speed_km_s: Array, cosine: Array, density_g_cm3: Array) -> Array:
        wall = MATERIALS[self.material]
        density_ratio = density_g_cm3 / wall.density_g_cm3
        unit_depth_cm = (
            5.24
            * wall.brinell_hardness**-0.25
            * density_ratio ** np.where(density_ratio < 1.5, 1 / 2, 2 / 3)
            * (speed_km_s * cosine / wall.sound_speed_km_s) ** (2 / 3)
        )
        return (self.thickness_cm / (CRATER_DEPTHS[self.failure] * unit_depth_cm)) ** (18 / 19)
