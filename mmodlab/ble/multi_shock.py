"""The Nextel multi-shock shield."""

from dataclasses import dataclass
from typing import ClassVar

from mmodlab.arrays import Array
from mmodlab.ble.base import BLE, three_regimes
from mmodlab.ble.materials import MATERIALS
from mmodlab.parameters import choice, number


@dataclass(frozen=True, kw_only=True)
class MultiShock(BLE):
    """Four equally spaced ceramic cloths before an aluminium wall.

    Christiansen, Int. J. Impact Eng. 14, 145-156 (1993). Tested at 2.5 to 7 km/s and up to 75°.
    Above the slow regime it assumes bumpers of 0.19 d ρ or more and a spacing of over 15 d, so
    lighter bumpers cost almost nothing on paper. Results count the failures that this affects.
    """

    kind: ClassVar[str] = "multi_shock"
    tested_speeds_km_s = (2.5, 7.0)

    bumpers_g_cm2: float = number(
        "Areal density of all four cloths together", typical=0.19, above=0
    )
    spacing_cm: float = number("From the outer cloth to the wall", typical=30.0, above=0)
    wall_cm: float = number("Wall thickness", typical=0.18, above=0)
    wall_material: str = choice("Wall material", MATERIALS, typical="Al 2219-T87")

    def _diameter_cm(self, speed_km_s: Array, cosine: Array, density_g_cm3: Array) -> Array:
        wall = MATERIALS[self.wall_material]
        strength = wall.yield_strength_ksi / 40

        def slow_cm(speed: Array) -> Array:
            shield = self.wall_cm * strength**0.5 + 0.37 * self.bumpers_g_cm2
            return 2.0 * shield / (cosine ** (4 / 3) * density_g_cm3**0.5 * speed ** (2 / 3))

        def fast_cm(speed: Array) -> Array:
            wall_g_cm2 = self.wall_cm * wall.density_g_cm3
            shield = wall_g_cm2 ** (1 / 3) * self.spacing_cm ** (2 / 3) * strength ** (1 / 6)
            return 0.358 * shield / (density_g_cm3 * speed * cosine) ** (1 / 3)

        slow_limit_km_s, fast_limit_km_s = _regime_limits_km_s(cosine)
        return three_regimes(speed_km_s, slow_cm, slow_limit_km_s, fast_cm, fast_limit_km_s)

    def _breaks_rules(
        self, speed_km_s: Array, cosine: Array, density_g_cm3: float, diameter_cm: Array
    ) -> Array:
        largest_cm = min(self.bumpers_g_cm2 / (0.19 * density_g_cm3), self.spacing_cm / 15)
        slow_limit_km_s, _ = _regime_limits_km_s(cosine)
        return (speed_km_s > slow_limit_km_s) & (diameter_cm > largest_cm)


def _regime_limits_km_s(cosine: Array) -> tuple[Array, Array]:
    return 2.4 / cosine**0.5, 6.4 / cosine**0.25
