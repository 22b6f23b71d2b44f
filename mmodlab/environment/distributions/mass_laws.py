"""Published laws of cumulative flux against mass."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from mmodlab.arrays import Array
from mmodlab.environment.distributions.size_laws import MassLaw
from mmodlab.orbits.bodies import YEAR_S

MICROGRAM_G = 1e-6
PLATES_PER_SPHERE = 4  # one side of a tumbling plate gets a quarter of the cross-sectional flux


@dataclass(frozen=True)
class Grun:
    """Grün et al. (1985), per m² of cross-section and year, at 1 au and far from any planet."""

    valid_masses_g = (1e-18, 100.0)

    def flux(self, mass_g: Array) -> Array:
        on_plate_m2_s = (
            (2.2e3 * mass_g**0.306 + 15) ** -4.38
            + 1.3e-9 * (mass_g + 1e11 * mass_g**2 + 1e27 * mass_g**4) ** -0.36
            + 1.3e-16 * (mass_g + 1e6 * mass_g**2) ** -0.85
        )
        return PLATES_PER_SPHERE * YEAR_S * on_plate_m2_s


@dataclass(frozen=True)
class SP8013:
    """NASA SP-8013 (1969), per m² of cross-section and year, as focused at the Earth's surface."""

    valid_masses_g = (1e-12, 1.0)

    def flux(self, mass_g: Array) -> Array:
        # The parabola turns over below its range, and falls 2.6 % short of the line at 1 µg.
        level = np.log10(np.maximum(mass_g, self.valid_masses_g[0]))
        line = -14.37 - 1.213 * np.maximum(level, -6)
        parabola = np.where(level < -6, -14.339 - 1.584 * level - 0.063 * level**2, -np.inf)
        return PLATES_PER_SPHERE * YEAR_S * 10 ** np.maximum(line, parabola)


@dataclass(frozen=True)
class Bunte:
    """Eq. 5 of Bunte et al. (2013): MEM's law, written there for diameters at 1 g/cm³."""

    valid_masses_g = (math.pi / 6 * 0.01**3, math.pi / 6 * 3.0**3)

    def flux(self, mass_g: Array) -> Array:
        curve = Polynomial([2.994350e-3, -2.662014, -1.059993, 0.397943, -0.057949])
        level, ends = (
            np.log10(np.cbrt(6 / math.pi * one_g) / 0.012407)
            for one_g in (mass_g, np.array(self.valid_masses_g))
        )
        # The quartic turns over outside its range, so its tangents carry on.
        within = np.clip(level, *ends)
        return 10 ** (curve(within) + curve.deriv()(within) * (level - within))


NAMED_LAWS: dict[str, MassLaw] = {"grun": Grun(), "bunte": Bunte()}
