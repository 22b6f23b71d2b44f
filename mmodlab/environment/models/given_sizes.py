"""Base of the models whose size law the user gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mmodlab.arrays import ArrayData
from mmodlab.environment.distributions.binned_sizes import BinnedLaw
from mmodlab.environment.distributions.densities import Densities
from mmodlab.environment.distributions.mass_laws import NAMED_LAWS
from mmodlab.environment.distributions.size_laws import PowerLaw, SizeLaw, Spheres, TabulatedLaw
from mmodlab.environment.model import Sizes
from mmodlab.errors import InputError
from mmodlab.orbits.flight import Flight
from mmodlab.parameters import Range, choice, instance, number, numbers

SPECTRUM_RANGES = {"diameters_mm": Range(above=0), "flux_m2_yr": Range(at_least=0)}


@dataclass(frozen=True, eq=False, kw_only=True)
class SizeSpectrum(ArrayData):
    """The flux of each diameter or more."""

    diameters_mm: Any
    flux_m2_yr: Any

    def __post_init__(self) -> None:
        self._clean_columns(SPECTRUM_RANGES)
        falls_m2_yr = -np.diff(self.flux_m2_yr)
        if (
            (np.diff(self.diameters_mm) <= 0).any()
            or (falls_m2_yr < 0).any()
            or not any(falls_m2_yr)
        ):
            raise InputError("give rising diameters, and a cumulative flux that falls.")

    @property
    def _law(self) -> BinnedLaw:
        return BinnedLaw(tuple(self.diameters_mm / 10), tuple(self.flux_m2_yr / self.flux_m2_yr[0]))


@dataclass(frozen=True, kw_only=True)
class GivenSizes(Densities):
    reference_mass_g: float | None = number("The flux is of this mass or more", None, 1e-6, above=0)
    mass_index: float | None = number(
        "Cumulative flux falls as mass ** -index", None, 1.34, above=0, at_most=5
    )
    size_law: str | None = choice("Or it falls as this published law does", NAMED_LAWS, None)
    diameters_mm: tuple[float, ...] | None = numbers("Sizes of a tabulated law", None, above=0)
    relative_fluxes: tuple[float, ...] | None = numbers(
        "Multiples of the flux, for each of those sizes or more", None, above=0
    )
    size_spectrum: SizeSpectrum | None = instance(
        "Or the flux is of this spectrum's smallest size or more",
        SizeSpectrum,
        None,
        example="path of MASTER's _d.dia file",
    )

    def _check_together(self) -> None:
        super()._check_together()
        self._size_law(1.0)
        if (self.diameters_mm or self.size_spectrum) and self.density_steps_g:
            raise InputError(
                "density_steps_g needs a law of mass, and this is one of diameter. Give "
                "reference_mass_g with mass_index or size_law."
            )

    def _sizes(self, flight: Flight) -> Sizes:
        return self._split_by_density(self._size_law)

    def _size_law(self, density_g_cm3: float) -> SizeLaw:
        table = self.diameters_mm, self.relative_fluxes, self.size_spectrum
        match self.reference_mass_g, self.mass_index, self.size_law, table:
            case float(mass_g), float(index), None, (None, None, None):
                return PowerLaw(mass_g, index, density_g_cm3)
            case float(mass_g), None, str(name), (None, None, None):
                return Spheres(NAMED_LAWS[name], mass_g, density_g_cm3)
            case None, None, None, (None, None, SizeSpectrum() as spectrum):
                return spectrum._law
            case None, None, None, (tuple(diameters_mm), tuple(fluxes), None):
                if len(diameters_mm) < 2 or (np.diff(diameters_mm) <= 0).any():
                    raise InputError("diameters_mm: give two or more sizes, smallest first.")
                if len(fluxes) != len(diameters_mm) or (np.diff(fluxes) >= 0).any():
                    raise InputError(
                        "relative_fluxes: give one for each diameter, each smaller than the "
                        "one before, since the flux is cumulative."
                    )
                return TabulatedLaw(tuple(size / 10 for size in diameters_mm), fluxes)
        raise InputError(
            "give one size law: either reference_mass_g with one of mass_index and size_law, "
            "or diameters_mm and relative_fluxes, or size_spectrum."
        )
