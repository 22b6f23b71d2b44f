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
        return sphere_diameter_cm(self.reference_mass_g, self.density_g_cm3), math.inf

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


class MassLaw(Protocol):
    @property
    def valid_masses_g(self) -> tuple[float, float]: ...

    def flux(self, mass_g: Array) -> Array:
        """Of that mass or more. An infinite one has no flux."""


def sphere_diameter_cm(mass_g: float, density_g_cm3: float) -> float:
    return (6 * mass_g / (math.pi * density_g_cm3)) ** (1 / 3)


@dataclass(frozen=True)
class Spheres:
    """A law of mass, for spheres of one density. It is 1 at the reference mass."""

    law: MassLaw
    reference_mass_g: float
    density_g_cm3: float

    @property
    def valid_diameters_cm(self) -> tuple[float, float]:
        lightest_g, heaviest_g = self.law.valid_masses_g
        return (
            sphere_diameter_cm(lightest_g, self.density_g_cm3),
            sphere_diameter_cm(heaviest_g, self.density_g_cm3),
        )

    def relative_flux(self, diameter_cm: Array) -> Array:
        # A BLE may give any size near grazing, and these laws raise it to high powers.
        mass_g = math.pi / 6 * self.density_g_cm3 * np.minimum(diameter_cm, 1e15) ** 3
        relative = self.law.flux(mass_g) / self.law.flux(np.array(self.reference_mass_g))
        return np.where(diameter_cm < 1e15, relative, 0)


@dataclass(frozen=True)
class Band:
    """A share of the particles of another law, and of those only the sizes between two limits."""

    law: SizeLaw
    share: float = 1.0
    smallest_cm: float = 0.0
    largest_cm: float = math.inf

    @property
    def valid_diameters_cm(self) -> tuple[float, float]:
        return self.law.valid_diameters_cm

    def relative_flux(self, diameter_cm: Array) -> Array:
        within = self.law.relative_flux(np.clip(diameter_cm, self.smallest_cm, self.largest_cm))
        beyond = self.law.relative_flux(np.array(self.largest_cm))
        return self.share * np.where(diameter_cm < self.largest_cm, (within - beyond).clip(0), 0)


def is_law_of_mass(law: SizeLaw) -> bool:
    """If so, denser particles are smaller. Under a law of diameter they are heavier."""
    return is_law_of_mass(law.law) if isinstance(law, Band) else isinstance(law, PowerLaw | Spheres)


def extrapolated_flux(law: SizeLaw, diameter_cm: Array) -> Array:
    """The part of the relative flux that is made of sizes outside the law's valid range."""
    smallest_cm, largest_cm = law.valid_diameters_cm
    too_small = law.relative_flux(diameter_cm) - law.relative_flux(diameter_cm.clip(smallest_cm))
    return too_small + law.relative_flux(diameter_cm.clip(largest_cm))
