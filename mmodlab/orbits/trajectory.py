"""What every kind of trajectory gives: points along it, each standing for a share of the time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.geometry.directions import unit
from mmodlab.orbits.bodies import AU_KM, CENTRES, DAY_S, YEAR_DAYS, YEAR_S
from mmodlab.orbits.dates import day_of
from mmodlab.orbits.ephemeris import ECLIPTIC_NORTH, offset_km, system_from_sun_km
from mmodlab.orbits.frames import frames_with_x, frames_with_z
from mmodlab.parameters import Parameters

SPAN_MISMATCH = 1.05  # between a path's own length of time and its phase's, to be worth a warning
UNDATED_SPAN_DAYS = 47 * YEAR_DAYS  # after which the Earth and Mars are both back in their places
POINT_COLUMNS, PARTICLE_COLUMNS = range(7), range(7, 11)  # of even_fractions


@dataclass(frozen=True, eq=False)
class Track:
    """Points on a trajectory. Vectors are from the centre of `body`, on ICRF axes."""

    body: str
    weights: Array  # in proportion to the time that each stands for
    times_s: Array  # from the start of the path; of one revolution, for a whole orbit
    days: Array  # from J2000; for an undated path, any that cover the seasons
    position_km: Array
    velocity_km_s: Array

    @cached_property
    def radius_km(self) -> Array:
        return np.linalg.norm(self.position_km, axis=1)

    @property
    def altitude_km(self) -> Array:
        return self.radius_km - CENTRES[self.body].radius_km

    @cached_property
    def zenith(self) -> Array:
        return self.position_km / self.radius_km[:, None]

    @cached_property
    def flight_frames(self) -> Array:
        return frames_with_x(unit(self.velocity_km_s), self.orbit_normal)

    @cached_property
    def horizontal_frames(self) -> Array:
        """The flight frame, pitched until +Z is straight up."""
        return frames_with_z(self.zenith, self.orbit_normal)

    @cached_property
    def orbit_normal(self) -> Array:
        return np.cross(self.zenith, unit(self.velocity_km_s))

    @cached_property
    def sun_km(self) -> Array:
        """From the spacecraft."""
        return -system_from_sun_km(self.body, self.days) - self.position_km

    @cached_property
    def sun_frames(self) -> Array:
        """The flight frame of a circle round the Sun: +X the apex, +Y north, and -Z the Sun."""
        return frames_with_z(-unit(self.sun_km), ECLIPTIC_NORTH)

    @cached_property
    def solar_distance_au(self) -> Array:
        """The Earth's and the Moon's count as 1: models are yearly means there."""
        if self.body in ("earth", "moon"):
            return np.ones(len(self.days))
        return np.linalg.norm(self.sun_km, axis=1) / AU_KM

    def towards(self, body: str) -> Array:
        if body == self.body:
            return -self.zenith
        return unit(offset_km(body, self.body, self.days) - self.position_km)


@dataclass(frozen=True, kw_only=True)
class Trajectory(Parameters):
    """Base of what a phase's `orbit` can be. One that sets `kind` can be named in a study file."""

    if TYPE_CHECKING:  # a field of some kinds, and a constant of others

        @property
        def body(self) -> str: ...

        @property
        def date(self) -> str | None: ...

    def _track(self, fractions: Array, duration_yr: float) -> Track:
        """A point for each row of four numbers from 0 to 1: along the path, through the phase
        where the path repeats, of the node and of the season.

        Evenly spread rows, with the track's weights, average over the phase's time.
        """
        raise NotImplementedError

    def _revolutions(self, duration_yr: float) -> float:
        """Roughly how many lie between the ends of the path."""
        return 1

    def _check_duration(self, duration_yr: float) -> None:
        """Raise InputError if it cannot be flown for so long."""

    def _cautions(self, duration_yr: float) -> Iterator[str]:
        """Warnings to store with a result."""
        return iter(())

    def _days(self, times_s: Array, fractions: Array) -> Array:
        if self.date is not None:
            return day_of(self.date) + times_s / DAY_S
        year_days = CENTRES[self.body].year_days
        years = np.floor(fractions[:, 1] * round(UNDATED_SPAN_DAYS / year_days))
        return (years + fractions[:, 3]) * year_days


def check_clear_of_body(body: str, lowest_altitude_km: float, cure: str) -> None:
    atmosphere_km = CENTRES[body].atmosphere_km
    if lowest_altitude_km < atmosphere_km:
        inside = "the atmosphere of " if lowest_altitude_km >= 0 else ""
        raise InputError(
            f"an altitude of {lowest_altitude_km:.6g} km is inside {inside}{body!r}. "
            f"Keep to {atmosphere_km:g} km or more above the surface: {cure}."
        )


def span_cautions(span_s: float, duration_yr: float) -> Iterator[str]:
    if not 1 / SPAN_MISMATCH < duration_yr * YEAR_S / span_s < SPAN_MISMATCH:
        yield (
            f"the path takes {span_s / DAY_S:.4g} days and the phase "
            f"{duration_yr * YEAR_DAYS:.4g}. The path's mean flux is applied to the whole phase."
        )


def even_fractions(start: int, count: int, columns: range = POINT_COLUMNS) -> Array:
    """Rows of Richtmyer's sequence, which fills a cube evenly however far it is continued."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31])[columns] % 1
    multiples = 0.5 + np.arange(start, start + count)[:, None] * steps
    return multiples - np.floor(multiples)
