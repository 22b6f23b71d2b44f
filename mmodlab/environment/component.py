"""The form in which every environment model hands its flux to the engine."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, digest
from mmodlab.environment.distributions.binned_sizes import CellLaws
from mmodlab.environment.distributions.size_laws import SizeLaw, extrapolated_flux
from mmodlab.parameters import Range

DENSITIES_G_CM3 = Range(above=0, at_most=25)


@dataclass(frozen=True, eq=False)
class SeparableFlux:
    """A table (direction, speed) whose speeds are spread alike in every direction."""

    by_direction: Array
    speed_shares: Array  # adding up to 1

    def __matmul__(self, by_speed: Array) -> Array:
        return np.multiply.outer(self.by_direction, self.speed_shares @ by_speed)

    def sum(self) -> float:
        return self.by_direction.sum()


FluxTable: TypeAlias = SeparableFlux | sparse.csr_array | Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Sky:
    """Flux over direction and speed, as the spacecraft meets it."""

    directions: Array  # (direction, axis): where particles come from, in the pointing's frame
    is_diffuse: bool  # the directions sample a broad sky, and need not each be traced
    is_band: bool = False  # they are traced, and so many share the flux that few rays each will do
    speeds_km_s: Array
    speed_widths_km_s: Array  # of the interval that each speed stands for; 0 if it is exact
    flux_m2_yr: FluxTable  # (direction, speed)


@dataclass(frozen=True, eq=False, kw_only=True)
class Component(Sky):
    """Particles of one density. Their flux is the sky's, times their law of size."""

    density_g_cm3: float

    @cached_property
    def directions_key(self) -> str:
        """Equal for components that can share one trace."""
        return digest(self.directions, self.is_diffuse, self.is_band)

    @property
    def particles_key(self) -> tuple[object, ...]:
        """Equal for components that can share one table of a BLE."""
        raise NotImplementedError

    def relative_fluxes(self, diameters_cm: Array, weights: Array) -> Array:
        """What to multiply `flux_m2_yr` by, for diameters (speed, angle) or more.

        The last axis has one entry for each of `weights` (speed, angle, weight), and then one for
        the part that lies outside the law's range.
        """
        raise NotImplementedError

    def size_slices(self, diameters_cm: Array) -> Iterator[tuple[FluxTable, Array]]:
        """Tables (direction, speed), each with a factor for each diameter, that add up."""
        raise NotImplementedError

    def totals_m2_yr(self, diameters_cm: Array) -> Array:
        """The flux of each diameter or more, and then its part outside the law's range."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class OneLawComponent(Component):
    """Sizes are spread alike at every direction and speed."""

    size_law: SizeLaw

    @cached_property
    def particles_key(self) -> tuple[object, ...]:
        return digest(self.speeds_km_s), self.density_g_cm3, self.size_law, self.is_diffuse

    def relative_fluxes(self, diameters_cm: Array, weights: Array) -> Array:
        weighted = self.size_law.relative_flux(diameters_cm)[..., None] * weights
        return np.dstack([weighted, extrapolated_flux(self.size_law, diameters_cm)])

    def size_slices(self, diameters_cm: Array) -> Iterator[tuple[FluxTable, Array]]:
        yield self.flux_m2_yr, self.size_law.relative_flux(diameters_cm)

    def totals_m2_yr(self, diameters_cm: Array) -> Array:
        law = self.size_law
        shares = [law.relative_flux(diameters_cm), extrapolated_flux(law, diameters_cm)]
        return self.flux_m2_yr.sum() * np.array(shares)


@dataclass(frozen=True, eq=False, kw_only=True)
class CellComponent(Component):
    """Each cell of the sky has laws of its own, so `flux_m2_yr` is shaped (direction, cell): it
    spreads a unit of each cell's flux over the directions."""

    flux_m2_yr: sparse.csr_array | Array
    laws: CellLaws

    @property
    def particles_key(self) -> tuple[object, ...]:
        return self.laws, self.density_g_cm3, self.is_diffuse

    def relative_fluxes(self, diameters_cm: Array, weights: Array) -> Array:
        return self.laws.sums_over_speed_m2_yr(diameters_cm, weights)

    def size_slices(self, diameters_cm: Array) -> Iterator[tuple[FluxTable, Array]]:
        for diameter_cm, factors in zip(diameters_cm, np.eye(len(diameters_cm)), strict=True):
            yield self.flux_m2_yr @ self._at(diameter_cm)[0].T, factors

    def totals_m2_yr(self, diameters_cm: Array) -> Array:
        by_cell = self.flux_m2_yr.sum(axis=0)
        return np.column_stack([self._at(one_cm).sum(axis=1) @ by_cell for one_cm in diameters_cm])

    def _at(self, diameter_cm: float) -> Array:
        """Shaped (whole or extrapolated, speed, cell)."""
        diameters_cm = np.full((len(self.speeds_km_s), 1), diameter_cm)
        return np.array(self.laws.fluxes_m2_yr(diameters_cm))[:, :, 0]
