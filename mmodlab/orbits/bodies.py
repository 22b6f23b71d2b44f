"""The bodies that a spacecraft can orbit."""

import math
from dataclasses import dataclass

AU_KM = 149_597_870.7
DAY_S = 86_400.0
YEAR_DAYS = 365.25
YEAR_S = YEAR_DAYS * DAY_S


@dataclass(frozen=True)
class Body:
    radius_km: float  # at the equator
    mu_km3_s2: float
    j2: float = 0.0
    atmosphere_km: float = 0.0  # the height up to which it stops meteoroids
    obliquity_deg: float = 0.0  # of its equator, to its path round the Sun
    year_days: float = YEAR_DAYS
    influence_km: float = math.inf  # Laplace's sphere, beyond which another body's pull rules

    @property
    def blocking_radius_km(self) -> float:
        return self.radius_km + self.atmosphere_km


# The Earth's 100 km of atmosphere follows ECSS-E-ST-10-04C. Mars's is left out, which errs
# towards more sky.
BODIES = {
    "earth": Body(6378.137, 398_600.4418, 1.08263e-3, 100.0, 23.44, influence_km=925_000),
    "moon": Body(1738.1, 4902.800, 2.033e-4, 0.0, 1.54, influence_km=66_000),
    "mars": Body(3396.2, 42_828.37, 1.9566e-3, 0.0, 25.19, 686.98, influence_km=577_000),
}
SUN = Body(695_700.0, 1.32712440018e11)
CENTRES = {**BODIES, "sun": SUN}

# Semi-major axes, for transfers between circular orbits.
PLANET_DISTANCES_AU = {"mercury": 0.3871, "venus": 0.7233, "earth": 1.0, "mars": 1.5237}
