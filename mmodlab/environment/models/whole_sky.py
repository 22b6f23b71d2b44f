"""Base of the models that spread a given flux and speed distribution over the whole sky."""

from dataclasses import asdict, dataclass

from mmodlab.arrays import Array
from mmodlab.environment.component import SeparableFlux, Sky
from mmodlab.environment.distributions.speeds import SPEEDS_KM_S, SpeedTable, speed_steps
from mmodlab.environment.models.given_sizes import GivenSizes
from mmodlab.environment.particles import pick
from mmodlab.errors import InputError
from mmodlab.geometry.directions import sky_grid
from mmodlab.parameters import instance, number


@dataclass(frozen=True, kw_only=True)
class WholeSky(GivenSizes):
    _fills_sky = True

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

    def _fixed_total_m2_yr(self) -> float:
        return self.flux_m2_yr

    def _sky_of(self, brightness: Array | float) -> Sky:
        """`brightness` is flux per solid angle along each direction of the grid, in any unit."""
        speeds_km_s, widths_km_s, shares = speed_steps(self.speed_table, self.mean_speed_km_s)
        directions, sky_shares = sky_grid()
        pattern = sky_shares * brightness
        return Sky(
            directions=directions,
            is_diffuse=True,
            speeds_km_s=speeds_km_s,
            speed_widths_km_s=widths_km_s,
            flux_m2_yr=SeparableFlux(self.flux_m2_yr * pattern / pattern.sum(), shares),
        )

    def _draw_speeds(self, fractions: Array) -> tuple[Array, Array]:
        """Speeds and their fluxes."""
        speeds_km_s, widths_km_s, shares = speed_steps(self.speed_table, self.mean_speed_km_s)
        step, weights, through = pick(shares, speeds_km_s, fractions)
        return speeds_km_s[step] + (through - 0.5) * widths_km_s[step], self.flux_m2_yr * weights
