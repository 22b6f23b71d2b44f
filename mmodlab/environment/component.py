"""The form in which every environment model hands its flux to the engine."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, digest
from mmodlab.environment.size_laws import SizeLaw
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


@dataclass(frozen=True, eq=False, kw_only=True)
class Sky:
    """Flux over direction and speed, as the spacecraft meets it."""

    directions: Array  # (direction, axis): where particles come from, in the pointing's frame
    is_diffuse: bool  # the directions sample a broad sky, and need not each be traced
    is_band: bool = False  # they are traced, and so many share the flux that few rays each will do
    speeds_km_s: Array
    speed_widths_km_s: Array  # of the interval that each speed stands for; 0 if it is exact
    flux_m2_yr: SeparableFlux | sparse.csr_array | Array  # (direction, speed)


@dataclass(frozen=True, eq=False, kw_only=True)
class Component(Sky):
    """Particles of one density. Their flux is the sky's, times the size law."""

    density_g_cm3: float
    size_law: SizeLaw

    @cached_property
    def directions_key(self) -> str:
        """Equal for components that can share one trace."""
        return digest(self.directions, self.is_diffuse, self.is_band)

    @cached_property
    def particles_key(self) -> tuple[object, ...]:
        """Equal for components that can share one table of a BLE."""
        return digest(self.speeds_km_s), self.density_g_cm3, self.size_law, self.is_diffuse
