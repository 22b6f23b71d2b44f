"""What a run of another program holds: flux in cells of direction and bins of speed."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from mmodlab.arrays import Array, ArrayData
from mmodlab.orbits.bodies import BODIES


class Check(NamedTuple):
    """A number of the run's own summary, and the same from its angular files."""

    quantity: str
    computed: float
    stated: float
    tolerance: float | None  # in its own unit; None where the two need not agree

    @property
    def passes(self) -> bool:
        return self.tolerance is None or abs(self.computed - self.stated) <= self.tolerance


class RunOrbit(NamedTuple):
    """Round the Earth."""

    semi_major_axis_km: float
    eccentricity: float
    inclination_deg: float

    @property
    def altitudes_km(self) -> Array:
        radii_km = self.semi_major_axis_km * (1 + np.array([-1, 1]) * self.eccentricity)
        return radii_km - BODIES["earth"].radius_km

    def __str__(self) -> str:
        low_km, high_km = self.altitudes_km
        return f"{low_km:,.0f} by {high_km:,.0f} km at {self.inclination_deg:.1f}°"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Run(ArrayData):
    """Made by a reader, which has checked it. Azimuth is mmodlab's, and the cells tile the sky."""

    cells_deg: Array  # (cell, edge): two of azimuth, then two of elevation
    speed_edges_km_s: Array
    groups: tuple[str, ...]  # of particles, each with its own densities
    flux_m2_yr: Array  # (group, size, speed, cell), cumulative in size
    sigma_m2_yr: Array | None = None  # each cell's part in one standard deviation of the total
    body: str | None = None
    orbit: RunOrbit | None = None

    def __post_init__(self) -> None:
        for declared in fields(self):
            if isinstance(value := getattr(self, declared.name), np.ndarray):
                value.setflags(write=False)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.source.path if self.source else 'no file'}>"

    @property
    def speeds_km_s(self) -> Array:
        return (self.speed_edges_km_s[:-1] + self.speed_edges_km_s[1:]) / 2

    @property
    def has_sigmas(self) -> bool:
        return self.sigma_m2_yr is not None

    @property
    def states_minus_sigma(self) -> bool:
        """Whether the run says how far one standard deviation reaches down, as well as up."""
        return False

    def offsets_m2_yr(self, sigmas: float) -> Array:
        """What so many standard deviations of the total add to each flux."""
        assert self.sigma_m2_yr is not None
        return sigmas * self.sigma_m2_yr

    def shifted_m2_yr(self, sigmas: float) -> Array:
        if not sigmas:
            return self.flux_m2_yr
        return never_rising((self.flux_m2_yr + self.offsets_m2_yr(sigmas)).clip(0))

    def checks(self) -> list[Check]:
        return []


def never_rising(flux_m2_yr: Array) -> Array:
    """Cumulative flux (group, size, ...), raised wherever a larger size has more."""
    return np.maximum.accumulate(flux_m2_yr[:, ::-1], axis=1)[:, ::-1]
