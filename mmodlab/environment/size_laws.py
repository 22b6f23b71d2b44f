"""Size laws: the flux of a diameter or more, as a multiple of a component's stated flux."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mmodlab.arrays import Array


class SizeLaw(Protocol):
    @property
    def valid_diameters_cm(self) -> tuple[float, float]: ...

    def relative_flux(self, diameter_cm: Array) -> Array:
        """For positive diameters. An infinite one has no flux."""


@dataclass(frozen=True)
class PowerLaw:
    """(m / reference) ** -mass_index, for spheres. It is taken to hold from the reference up."""

    reference_mass_g: float
    mass_index: float
    density_g_cm3: float

    @property
    def valid_diameters_cm(self) -> tuple[float, float]:
        return (6 * self.reference_mass_g / (math.pi * self.density_g_cm3)) ** (1 / 3), math.inf

    def relative_flux(self, diameter_cm: Array) -> Array:
        return (self.valid_diameters_cm[0] / diameter_cm) ** (3 * self.mass_index)


@dataclass(frozen=True)
class TabulatedLaw:
    """Straight lines between points on log-log axes. The end lines carry on outwards."""

    diameters_cm: tuple[float, ...]
    fluxes: tuple[float, ...]

    @property
    def valid_diameters_cm(self) -> tuple[float, float]:
        return self.diameters_cm[0], self.diameters_cm[-1]

    def relative_flux(self, diameter_cm: Array) -> Array:
        diameters_cm, fluxes = np.array(self.diameters_cm), np.array(self.fluxes)
        slopes = np.diff(np.log(fluxes)) / np.diff(np.log(diameters_cm))
        line = np.searchsorted(diameters_cm[1:-1], diameter_cm)
        return fluxes[line] * (diameter_cm / diameters_cm[line]) ** slopes[line]


def extrapolated_flux(law: SizeLaw, diameter_cm: Array) -> Array:
    """The part of the relative flux that is made of sizes outside the law's valid range."""
    smallest_cm, largest_cm = law.valid_diameters_cm
    too_small = law.relative_flux(diameter_cm) - law.relative_flux(diameter_cm.clip(smallest_cm))
    return too_small + law.relative_flux(diameter_cm.clip(largest_cm))
