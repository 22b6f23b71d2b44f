"""The paper's printed numbers and formulas."""

import math

from mmodlab.arrays import Array

MEAN_SPEEDS_KM_S = {"meteoroid": 20, "debris": 10}
DENSITIES_G_CM3 = {"meteoroid": 1, "debris": 4}
# As section 5 calculates them, by the sample's shields.
CRITICAL_MM = {
    "tank": {"meteoroid": 0.29, "debris": 0.15},
    "roof hole": {"meteoroid": 2.8, "debris": 7.1},
}


def meteoroid_flux_m2_yr(mass_g: Array, altitude_km: float) -> Array:
    """Section 1.1, on a randomly oriented plate at rest."""
    free = 3.15576e7 * (
        (2.2e3 * mass_g**0.306 + 15) ** -4.38
        + 1.3e-9 * (mass_g + 1e11 * mass_g**2 + 1e27 * mass_g**4) ** -0.36
        + 1.3e-16 * (mass_g + 1e6 * mass_g**2) ** -0.85
    )
    nearness = (6378 + 100) / (6378 + altitude_km)
    return free * (1 + nearness) * (1 + math.sqrt(1 - nearness**2)) / 2
