"""A trajectory given as a list of positions and velocities."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array, ArrayData
from mmodlab.errors import InputError, located
from mmodlab.geometry.directions import unit
from mmodlab.orbits import dates
from mmodlab.orbits.bodies import CENTRES, Body
from mmodlab.orbits.ephemeris import equator_frame
from mmodlab.orbits.trajectory import Track, Trajectory, check_clear_of_body, span_cautions
from mmodlab.parameters import Range, choice, instance

COLUMN_RANGES = {
    "time_s": Range(),
    **dict.fromkeys(("x_km", "y_km", "z_km"), Range(at_least=-1e11, at_most=1e11)),
    # More than this is almost surely in m/s.
    **dict.fromkeys(("vx_km_s", "vy_km_s", "vz_km_s"), Range(at_least=-300, at_most=300)),
}
LONGEST_STEP_RADII = 0.8  # eight steps to a circle
MOST_MISFIT = 0.2  # of a step's length to what its velocities give, and of those to gravity


@dataclass(frozen=True, eq=False, kw_only=True)
class States(ArrayData):
    """Columns of equal length, in order of time."""

    time_s: Array
    x_km: Array
    y_km: Array
    z_km: Array
    vx_km_s: Array
    vy_km_s: Array
    vz_km_s: Array

    def __post_init__(self) -> None:
        self._clean_columns(COLUMN_RANGES)
        if len(self.time_s) < 2:
            raise InputError("there is one state, which covers no time. Give two or more.")
        if (is_late := np.diff(self.time_s) <= 0).any():
            raise InputError(
                f"time_s: {self.time_s[is_late.argmax() + 1]:.10g} is not after the row before. "
                "List each time once, in rising order."
            )
        if (is_still := ~self._velocity_km_s.any(axis=1)).any():
            raise InputError(
                f"at time_s {self.time_s[is_still.argmax()]:.10g} the velocity is zero, so there "
                "is no flight frame. Give velocities on axes that do not turn with the body."
            )

    @cached_property
    def _position_km(self) -> Array:
        return np.column_stack([self.x_km, self.y_km, self.z_km])

    @cached_property
    def _velocity_km_s(self) -> Array:
        return np.column_stack([self.vx_km_s, self.vy_km_s, self.vz_km_s])

    @cached_property
    def _radius_km(self) -> Array:
        return np.linalg.norm(self._position_km, axis=1)

    @cached_property
    def _is_smooth(self) -> Array:
        """For each step: whether a cubic through its ends can be trusted."""
        steps_s, velocity_km_s = np.diff(self.time_s), self._velocity_km_s
        speeds_km_s = np.linalg.norm(velocity_km_s, axis=1)
        lengths_km = steps_s * np.maximum(speeds_km_s[:-1], speeds_km_s[1:])
        flown_km = steps_s[:, None] * (velocity_km_s[:-1] + velocity_km_s[1:]) / 2
        misfits_km = np.linalg.norm(np.diff(self._position_km, axis=0) - flown_km, axis=1)
        radii_km = np.minimum(self._radius_km[:-1], self._radius_km[1:])
        return (lengths_km < LONGEST_STEP_RADII * radii_km) & (
            misfits_km < MOST_MISFIT * lengths_km
        )

    def _misfit_to_gravity(self, body: Body) -> float:
        """The usual miss of the body's pull, as a share of it, where that should rule."""
        pulls = -body.mu_km3_s2 * self._position_km / self._radius_km[:, None] ** 3
        pulls = (pulls[:-1] + pulls[1:]) / 2
        misses = np.diff(self._velocity_km_s, axis=0) / np.diff(self.time_s)[:, None] - pulls
        is_judged = self._is_smooth & (self._radius_km[1:] < body.influence_km / 3)
        shares = np.linalg.norm(misses[is_judged], axis=1) / np.linalg.norm(
            pulls[is_judged], axis=1
        )
        return float(np.median(shares)) if is_judged.any() else 0.0

    def _at(self, along: Array) -> tuple[Array, Array, Array, Array]:
        """Weights, times, positions and velocities. Points crowd where the body is near."""
        steps_s = np.diff(self.time_s)
        radii_km = (self._radius_km[:-1] + self._radius_km[1:]) / 2
        ends = np.append(0, np.cumsum(steps_s / radii_km))
        place = np.interp(along * ends[-1], ends, np.arange(len(ends)))
        step = np.minimum(place.astype(int), len(steps_s) - 1)
        times_s = self.time_s[step] - self.time_s[0] + (place - step) * steps_s[step]

        # Across a long step, the nearer state stands for the time.
        through = np.where(self._is_smooth[step], place - step, (place - step).round())
        position_km, velocity_km_s = self._between(
            self._position_km, self._velocity_km_s, step, through
        )
        # A cubic cuts kilometres inside a circle, where debris is thinner. The radius's does not.
        climb_km_s = (self._position_km * self._velocity_km_s).sum(axis=1) / self._radius_km
        radius_km, _ = self._between(self._radius_km[:, None], climb_km_s[:, None], step, through)
        return radii_km[step], times_s, unit(position_km) * radius_km, velocity_km_s

    def _between(
        self, values: Array, rates: Array, step: Array, through: Array
    ) -> tuple[Array, Array]:
        """Hermite's cubic, and its rate."""
        s, span_s = through[:, None], np.diff(self.time_s)[step, None]
        chord = (values[step + 1] - values[step]) / span_s
        cubic = rates[step] + rates[step + 1] - 2 * chord
        square = chord - rates[step] - cubic
        value = values[step] + span_s * s * (rates[step] + s * (square + s * cubic))
        return value, rates[step] + s * (2 * square + 3 * s * cubic)


@dataclass(frozen=True, kw_only=True)
class StateVectors(Trajectory):
    """Positions and velocities from the centre of `body`, on axes that do not turn."""

    kind: ClassVar[str] = "states"

    body: str = choice("The body at the origin", CENTRES)
    states: States = instance("Times, positions and velocities", States, study_key="file")
    axes: str = choice("Whose X and Y plane", ("icrf", "ecliptic", "equator"), "icrf")
    date: str | None = dates.date("Of the first state, if the seasons are not averaged", None)

    def _check_together(self) -> None:
        lowest = self.states._radius_km.argmin()
        altitude_km = self.states._radius_km[lowest] - CENTRES[self.body].radius_km
        with located(f"the state at time_s {self.states.time_s[lowest]:.10g}"):
            cure = "check the body and that positions are in km, or leave those states out"
            check_clear_of_body(self.body, float(altitude_km), cure)

    def _revolutions(self, duration_yr: float) -> float:
        states = self.states
        rates_rad_s = (
            np.linalg.norm(np.cross(states._position_km, states._velocity_km_s), axis=1)
            / states._radius_km**2
        )
        return np.trapezoid(rates_rad_s, states.time_s) / (2 * np.pi)

    def _track(self, fractions: Array, duration_yr: float) -> Track:
        weights, times_s, position_km, velocity_km_s = self.states._at(fractions[:, 0])
        owner = {"icrf": "earth", "ecliptic": "sun", "equator": self.body}[self.axes]
        frame = equator_frame(owner, dates.day_of(self.date) if self.date else 0)
        days = self._days(times_s, fractions)
        return Track(self.body, weights, times_s, days, position_km @ frame, velocity_km_s @ frame)

    def _cautions(self, duration_yr: float) -> Iterator[str]:
        steps_s, body = np.diff(self.states.time_s), CENTRES[self.body]
        yield from span_cautions(steps_s.sum(), duration_yr)
        if (rough_share := steps_s @ ~self.states._is_smooth / steps_s.sum()) > 0:
            yield (
                f"for {100 * rough_share:.3g} % of the time the states are too far apart to join, "
                "or their velocities do not fit their positions and times. Each stands for the "
                "time around it. Check the units, and list states more often near the body."
            )
        if self.states._misfit_to_gravity(body) > MOST_MISFIT:
            yield (
                f"the states do not fall as the gravity of {self.body!r} would have them. Unless "
                "thrust explains that, check the body, and that the axes do not turn with it."
            )
        if (farthest_km := self.states._radius_km.max()) > body.influence_km:
            yield (
                f"the states go {farthest_km:,.0f} km from {self.body!r}, which is extrapolated: "
                f"beyond {body.influence_km:,.0f} km, give them from the larger body."
            )
