"""Sporadic meteoroids from six sources fixed to the Sun, worked out for any path."""

import math
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.distributions.densities import Density, density
from mmodlab.environment.distributions.mass_laws import MICROGRAM_G, NAMED_LAWS, Grun
from mmodlab.environment.distributions.size_laws import PowerLaw, SizeLaw, Spheres
from mmodlab.environment.distributions.speeds import SpeedTable
from mmodlab.environment.models.meteoroids import Meteoroids
from mmodlab.environment.models.sources import draw_radiants
from mmodlab.errors import InputError
from mmodlab.orbits.bodies import PLANET_DISTANCES_AU
from mmodlab.orbits.trajectory import Track
from mmodlab.parameters import choice, number, own

# MEM's speeds in Hyde et al. (2011): the row sums of Table 5-1 in bins of 5 km/s, and the mean at
# Mars of section 4.4.3.
SPEED_SHARES = (
    *(0.0003955, 0.04416, 0.1844, 0.2494, 0.2465, 0.1754),
    *(0.07106, 0.01557, 0.006227, 0.004355, 0.002233, 0.0003543),
)
MEAN_AT_MARS_KM_S = 18.2


@dataclass(frozen=True, kw_only=True)
class SporadicMeteoroids(Meteoroids):
    """Six sources fixed to the Sun, with Grün's flux at 1 au, worked out for any orbit.

    It resembles NASA's MEM, and does not replace it. The size law is Grün's by default.
    """

    kind: ClassVar[str] = "sporadic_meteoroids"
    _law = Grun()
    _follows_sun = True
    _valid_distances_au = (0.2, 2.0)  # MEM's
    _note = (
        "The sporadic meteoroids are a simple likeness of MEM as it was in 2011, for teaching and "
        "first estimates. The sources' widths, shares and speeds are partly assumed."
    )

    density_g_cm3: Density = own(density(1.0))
    size_law: str | None = own(choice("A published law of size", NAMED_LAWS, None))
    mass_index: float | None = own(
        number("Or flux falls from 1 µg as mass ** -index", None, above=0, at_most=5)
    )

    def _check_together(self) -> None:
        super()._check_together()
        if self.size_law and self.mass_index:
            raise InputError("give one size law: either size_law or mass_index.")

    def _size_law(self, density_g_cm3: float) -> SizeLaw:
        if self.mass_index is not None:
            return PowerLaw(MICROGRAM_G, self.mass_index, density_g_cm3)
        return Spheres(NAMED_LAWS[self.size_law or "grun"], MICROGRAM_G, density_g_cm3)

    def _own_speeds(self, body: str) -> SpeedTable:
        return _speeds_at_1_au()

    def _radiants(self, track: Track, fractions: Array, speed_ranks: Array) -> tuple[Array, Array]:
        return track.sun_frames, draw_radiants(fractions, speed_ranks)


@cache
def _speeds_at_1_au() -> SpeedTable:
    lows = np.arange(len(SPEED_SHARES))
    mean_km_s = MEAN_AT_MARS_KM_S * math.sqrt(PLANET_DISTANCES_AU["mars"])
    bin_km_s = mean_km_s / np.average(lows + 0.5, weights=SPEED_SHARES)
    return SpeedTable(
        low_km_s=lows * bin_km_s, high_km_s=(lows + 1) * bin_km_s, share=np.array(SPEED_SHARES)
    )
