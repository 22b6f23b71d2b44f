"""Base of the models that spread a given flux and speed distribution over the whole sky."""

from dataclasses import asdict, dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import Component, GivenSizes, SeparableFlux
from mmodlab.environment.speeds import SPEEDS_KM_S, SpeedTable, speed_steps
from mmodlab.errors import InputError
from mmodlab.geometry.directions import sky_grid
from mmodlab.orbits import Orbit
from mmodlab.parameters import instance, number


@dataclass(frozen=True, kw_only=True)
class WholeSky(GivenSizes):
    flux_m2_yr: float = number("Total flux that reaches the spacecraft", typical=5.95, at_least=0)
    mean_speed_km_s: float | None = number(
        "The speed of every particle, or the mean to stretch speed_table to",
        None,
        typical=20.0,
        **asdict(SPEEDS_KM_S),
    )
    speed_table: SpeedTable | None = instance("Distribution of impact speed", SpeedTable, None)

    def _check_together(self) -> None:
        super()._check_together()
        if self.mean_speed_km_s is None and self.speed_table is None:
            raise InputError("no speed is given. Add mean_speed_km_s, speed_table or both.")

    def _brightness(self, directions: Array, orbit: Orbit | None) -> Array:
        """Flux per solid angle from each direction, in any unit."""
        raise NotImplementedError

    def _components(self, orbit: Orbit | None) -> tuple[Component, ...]:
        if self.speed_table is None:
            speeds, widths, shares = np.array([self.mean_speed_km_s]), np.zeros(1), np.ones(1)
        else:
            speeds, widths, shares = speed_steps(self.speed_table, self.mean_speed_km_s)
        directions, sky_shares = sky_grid()
        pattern = sky_shares * self._brightness(directions, orbit)
        component = Component(
            density_g_cm3=self.density_g_cm3,
            size_law=self._size_law(),
            directions=directions,
            is_diffuse=True,
            speeds_km_s=speeds,
            speed_widths_km_s=widths,
            flux_m2_yr=SeparableFlux(self.flux_m2_yr * pattern / pattern.sum(), shares),
        )
        return (component,)
