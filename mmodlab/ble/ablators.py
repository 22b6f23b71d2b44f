"""Ablative heat shields, which fail when a crater is deeper than allowed."""

from dataclasses import dataclass
from typing import ClassVar

from mmodlab.arrays import Array
from mmodlab.ble.base import BLE
from mmodlab.parameters import number


@dataclass(frozen=True, kw_only=True)
class Ablator(BLE):
    """Crater depth in cm is K d^(19/18) ρ^(1/2) (V cos β)^(2/3)."""

    _depth_coefficient: ClassVar[float]

    thickness_cm: float = number("Ablator thickness", typical=1.0, above=0)
    allowed_depth_percent: float = number(
        "The deepest allowed crater, as a share of the thickness", 100.0, above=0, at_most=100
    )

    def _diameter_cm(self, speed_km_s: Array, cosine: Array, density_g_cm3: Array) -> Array:
        allowed_cm = self.thickness_cm * self.allowed_depth_percent / 100
        impact = self._depth_coefficient * density_g_cm3**0.5 * (speed_km_s * cosine) ** (2 / 3)
        return (allowed_cm / impact) ** (18 / 19)


@dataclass(frozen=True, kw_only=True)
class SLA561V(Ablator):
    """SLA-561V cork and silicone ablator: Hyde et al. (2011), section 4.5.1.

    Fitted to one shot, and compared with four more, at 6.0 to 6.9 km/s.
    """

    kind: ClassVar[str] = "sla561v"
    tested_speeds_km_s = (6.0, 6.93)
    _depth_coefficient = 3.7


@dataclass(frozen=True, kw_only=True)
class CarbonPhenolic(Ablator):
    """Carbon phenolic: Hyde et al. (2011), section 4.5.2. An envelope of nine shots."""

    kind: ClassVar[str] = "carbon_phenolic"
    tested_speeds_km_s = (0.85, 8.18)
    _depth_coefficient = 0.60885
