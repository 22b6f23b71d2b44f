"""Kessler's debris model of 1990, also known as NASA 91 and as part of SSP 30425 Rev B."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.distributions.densities import Densities, Density, density
from mmodlab.environment.distributions.mass_laws import PLATES_PER_SPHERE
from mmodlab.environment.distributions.size_laws import Band
from mmodlab.environment.model import Sizes
from mmodlab.environment.models.debris import Debris, inclination_deg
from mmodlab.errors import InputError
from mmodlab.orbits.dates import decimal_year
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import flag, number, own

# Ψ at each inclination in degrees.
INCLINATION_FACTORS: dict[float, float] = {
    **{28.5: 0.91, 30: 0.92, 40: 0.96, 45: 0.99, 50: 1.02, 52: 1.03, 60: 1.09},
    **{70: 1.26, 80: 1.71, 90: 1.37, 98: 1.75, 100: 1.78, 120: 1.18},
}
FIRST_YEAR, LAST_YEAR = 1988, 2030
BANDS_PER_DECADE = 8  # of diameter, where density falls with it


@dataclass(frozen=True)
class KesslerLaw:
    """H(d) [F1(d) g1 + F2(d) g2], per m² of a tumbling plate and year."""

    fragment_growth: float
    mass_growth: float
    valid_diameters_cm = (1e-4, math.inf)

    def relative_flux(self, diameter_cm: Array) -> Array:
        hump = 10 ** (np.exp(-(((np.log10(diameter_cm) - 0.78) / 0.637) ** 2)) / 2)
        fragments = 1.22e-5 * diameter_cm**-2.5 * self.fragment_growth
        return hump * (fragments + 8.1e10 * (diameter_cm + 700.0) ** -6 * self.mass_growth)


@dataclass(frozen=True, kw_only=True)
class NASA90(Debris, Densities):
    """Kessler's orbital debris of 1990, worked out for an Earth orbit and a year."""

    kind: ClassVar[str] = "nasa90"
    _head_on_km_s = 15.4
    _note = (
        "NASA90 (1990) is an old debris model, for teaching and first estimates: its growth law "
        "is a guess for today. Its speed, direction and density laws, its range, and most of its "
        "inclination factors are unverified."
    )

    density_g_cm3: Density = own(density(2.8))
    year: float | None = number(
        "The phase's first year, if its orbit has no date",
        None,
        2027.0,
        at_least=1970,
        at_most=2100,
    )
    solar_flux: float = number(
        "F10.7 of the year before: about 70 at solar minimum and 210 at maximum",
        140.0,
        at_least=50,
        at_most=350,
    )
    large_pieces_lighter: bool = flag("Density falls as 2.8 (d / cm) ** -0.74, where that is less")

    def _check_together(self) -> None:
        super()._check_together()
        if self.density_steps_g:
            raise InputError(
                "density_steps_g needs a law of mass, and this one is of diameter. Remove it, and "
                "set large_pieces_lighter = true for the model's own law."
            )
        if self.large_pieces_lighter and self.density_shares:
            raise InputError("give large_pieces_lighter with one density_g_cm3, for small pieces.")

    def _check_trajectory(self, trajectory: Trajectory) -> None:
        super()._check_trajectory(trajectory)
        if self.year is None and trajectory.date is None:
            raise InputError("year is missing. Add it, or give the orbit a date.")
        if self._first_year(trajectory) < 1970:
            raise InputError("its growth law means nothing before 1970. Give a later year.")

    def _first_year(self, trajectory: Trajectory) -> float:
        return self.year or decimal_year(str(trajectory.date))

    def _years(self, flight: Flight) -> tuple[Array, Array]:
        """The model's values are yearly: the years that the phase takes, and the time in each."""
        passed = np.arange(min(max(math.ceil(flight.duration_yr), 1), 1000))
        return self._first_year(flight.trajectory) + passed, (flight.duration_yr - passed).clip(
            1e-12, 1
        )

    def _sizes(self, flight: Flight) -> Sizes:
        years, times_yr = self._years(flight)
        fragments = 1.02 ** (years.clip(max=2011) - 1988) * 1.04 ** (years - 2011).clip(0)
        growths = np.average([fragments, 1 + 0.05 * (years - 1988)], axis=1, weights=times_yr)
        law = KesslerLaw(*growths.tolist())
        if not (self.large_pieces_lighter and isinstance(self.density_g_cm3, float)):
            return self._split_by_density(lambda _: law)
        # Beyond 30 times the knee, pieces pierce any shield whatever their density.
        knee_cm = (self.density_g_cm3 / 2.8) ** (-1 / 0.74)
        edges_cm = (knee_cm * 10 ** np.arange(0, 1.51, 1 / BANDS_PER_DECADE)).tolist()
        return [(self.density_g_cm3, Band(law, 1.0, 0.0, knee_cm))] + [
            (
                2.8 * (low_cm * 10 ** (0.5 / BANDS_PER_DECADE)) ** -0.74,
                Band(law, 1.0, low_cm, high_cm),
            )
            for low_cm, high_cm in pairwise([*edges_cm, math.inf])
        ]

    def _circular_flux_m2_yr(self, altitudes_km: Array, flight: Flight) -> Array:
        survival = 10 ** (altitudes_km / 200 - self.solar_flux / 140 - 1.5)
        factor = np.interp(inclination_deg(flight), *np.array(list(INCLINATION_FACTORS.items())).T)
        return PLATES_PER_SPHERE * factor * survival / (1 + survival)

    def _speed_density(self, speeds_km_s: Array, flight: Flight) -> Array:
        # The letters are the standard's, in lower case.
        v, i = speeds_km_s, inclination_deg(flight)
        v0 = 7.25 + 0.015 * (min(i, 60) - 30)
        polar = min(max(i - 60, 0), 20)
        a, b = 2.5, 0.5 - 0.01 * polar
        c = 0.0125 + 0.00125 * max(i - 100, 0)
        d, e = 1.3 - 0.01 * (i - 30), 0.55 + 0.005 * (i - 30)
        f = 0.3 + 0.0008 * (i - 50) ** 2 if i < 50 else max(0.3 - 0.01 * (i - 50), 0)
        g = 250 if i >= 80 else 18.7 + 0.0289 * polar**3
        h = 1 - 0.0000757 * (i - 60) ** 2
        peaks = g * np.exp(-(((v / v0 - a) / b) ** 2)) + f * np.exp(-(((v / v0 - d) / e) ** 2))
        return (2 * v * v0 - v**2) * peaks + h * c * (4 * v * v0 - v**2)

    def _cautions(self, flight: Flight) -> Iterator[str]:
        yield from super()._cautions(flight)
        lowest_deg, *_, highest_deg = INCLINATION_FACTORS
        if not lowest_deg <= (tilt_deg := inclination_deg(flight)) <= highest_deg:
            yield (
                f"it is extrapolated to an inclination of {tilt_deg:.4g}°, and keeps the nearest "
                f"factor of its range, {lowest_deg:g}° to {highest_deg:g}°."
            )
        years = self._years(flight)[0]
        if years[0] < FIRST_YEAR or years[-1] >= LAST_YEAR + 1:
            year = years[0] if years[0] < FIRST_YEAR else years[-1]
            yield f"its growth is extrapolated to {int(year)}, outside {FIRST_YEAR} to {LAST_YEAR}."
        date = flight.trajectory.date
        if date is not None and int(years[0]) != int(date[:4]):
            yield f"it uses its own year, {years[0]:g}, and not the orbit's date, {date}."
