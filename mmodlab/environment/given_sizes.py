"""Base of the models whose size law the user gives."""

from dataclasses import dataclass

import numpy as np

from mmodlab.environment.densities import Densities
from mmodlab.environment.mass_laws import NAMED_LAWS
from mmodlab.environment.model import Sizes
from mmodlab.environment.size_laws import PowerLaw, SizeLaw, Spheres, TabulatedLaw
from mmodlab.errors import InputError
from mmodlab.orbits.flight import Flight
from mmodlab.parameters import choice, number, numbers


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

    def _check_together(self) -> None:
        super()._check_together()
        self._size_law(1.0)
        if self.diameters_mm and self.density_steps_g:
            raise InputError(
                "density_steps_g needs a law of mass, and diameters_mm is one of diameter. Give "
                "reference_mass_g with mass_index or size_law."
            )

    def _sizes(self, flight: Flight) -> Sizes:
        return self._split_by_density(self._size_law)

    def _size_law(self, density_g_cm3: float) -> SizeLaw:
        table = self.diameters_mm, self.relative_fluxes
        match self.reference_mass_g, self.mass_index, self.size_law, table:
            case float(mass_g), float(index), None, (None, None):
                return PowerLaw(mass_g, index, density_g_cm3)
            case float(mass_g), None, str(name), (None, None):
                return Spheres(NAMED_LAWS[name], mass_g, density_g_cm3)
            case None, None, None, (tuple(diameters_mm), tuple(fluxes)):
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
            "or diameters_mm and relative_fluxes."
        )
