"""A Keplerian orbit round a planet or the Moon, or an arc of one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.orbits import dates
from mmodlab.orbits.bodies import BODIES, DAY_S, YEAR_S
from mmodlab.orbits.conic import Conic, in_space
from mmodlab.orbits.ephemeris import equator_frame, system_from_sun_km
from mmodlab.orbits.trajectory import Track, Trajectory, check_clear_of_body
from mmodlab.parameters import choice, number

FARTHEST_KM = 1e8


@dataclass(frozen=True, kw_only=True)
class Elements(Trajectory):
    """Base of the trajectories that start from a conic's size, shape and plane."""

    body: str = choice("The central body", BODIES)
    altitude_km: float | None = number(
        "Altitude of a circular orbit", None, typical=500.0, at_most=FARTHEST_KM
    )
    periapsis_altitude_km: float | None = number("Lowest altitude", None, at_most=FARTHEST_KM)
    apoapsis_altitude_km: float | None = number("Highest altitude", None, at_most=FARTHEST_KM)
    excess_speed_km_s: float | None = number(
        "A hyperbola's speed far from the body", None, at_least=0.01, at_most=100
    )
    inclination_deg: float = number("Inclination to the equator", 0.0, at_least=0, at_most=180)
    periapsis_argument_deg: float = number("Angle from the ascending node to periapsis", 0.0)

    @property
    def period_h(self) -> float:
        """Infinite for a hyperbola."""
        return self._conic().period_s / 3600

    def _conic(self) -> Conic:
        body = BODIES[self.body]
        lowest_km = self._lowest_km()
        if lowest_km <= -body.radius_km:
            raise InputError(
                f"an altitude of {lowest_km:g} km is inside {self.body!r}, beyond its centre. "
                "Give the height above the surface."
            )
        periapsis_km = body.radius_km + lowest_km
        if self.excess_speed_km_s is not None:
            eccentricity = 1 + periapsis_km * self.excess_speed_km_s**2 / body.mu_km3_s2
            return Conic(body.mu_km3_s2, periapsis_km, eccentricity)
        highest_km = lowest_km if self.apoapsis_altitude_km is None else self.apoapsis_altitude_km
        if highest_km < lowest_km:
            raise InputError("apoapsis_altitude_km is below periapsis_altitude_km. Swap them.")
        return Conic.between(body.mu_km3_s2, periapsis_km, body.radius_km + highest_km)

    def _lowest_km(self) -> float:
        ends = self.apoapsis_altitude_km, self.excess_speed_km_s
        match self.altitude_km, self.periapsis_altitude_km, ends:
            case float(lowest_km), None, (None, None):
                return lowest_km
            case None, float(lowest_km), (float(), None) | (None, float()):
                return lowest_km
        raise InputError(
            "give either altitude_km alone, or periapsis_altitude_km with one of "
            "apoapsis_altitude_km and excess_speed_km_s."
        )

    def _check_anomaly(self, true_anomaly_deg: float) -> None:
        conic = self._conic()
        limit_deg = (
            math.inf if conic.is_closed else math.degrees(math.acos(-1 / conic.eccentricity))
        )
        if abs(math.remainder(true_anomaly_deg, 360)) >= limit_deg:
            raise InputError(
                f"start_anomaly_deg: this hyperbola never reaches {true_anomaly_deg:g}°. "
                f"Give an angle between -{limit_deg:.1f} and {limit_deg:.1f}."
            )


@dataclass(frozen=True, kw_only=True)
class Orbit(Elements):
    """A circle (give `altitude_km`), an ellipse (give both apsis altitudes) or a hyperbola.

    With `start_anomaly_deg` or `end_altitude_km` it is an arc that lasts as long as its phase.
    Otherwise it is whole revolutions, or a flyby centred on periapsis. Without `node_deg` all
    nodes are averaged, and without `date` all seasons.
    """

    kind: ClassVar[str] = "kepler"

    node_deg: float | None = number("The ascending node at the start, if not averaged", None)
    node_local_time_h: float | None = number(
        "Or, if Sun-synchronous, its solar time: 18 for dawn-dusk", None, at_least=0, at_most=24
    )
    date: str | None = dates.date("When the phase starts, if the seasons are not averaged", None)
    start_anomaly_deg: float | None = number("For an arc: its first angle from periapsis", None)
    end_altitude_km: float | None = number("For an arc: where it ends, on the way down", None)

    def _check_together(self) -> None:
        self._conic()
        if self.node_deg is not None and self.node_local_time_h is not None:
            raise InputError("give one of node_deg and node_local_time_h.")
        if self.start_anomaly_deg is not None and self.end_altitude_km is not None:
            raise InputError(
                "give one of start_anomaly_deg and end_altitude_km. The phase's duration sets "
                "the arc's other end."
            )
        if self.start_anomaly_deg is not None:
            self._check_anomaly(self.start_anomaly_deg)
        elif self.end_altitude_km is not None:
            self._check_end(self.end_altitude_km)
        else:
            cure = "raise the orbit, or end the arc sooner with end_altitude_km"
            check_clear_of_body(self.body, self._lowest_km(), cure)

    def _check_end(self, altitude_km: float) -> None:
        if self._conic().eccentricity == 0:
            raise InputError("end_altitude_km: a circle never comes down. Use start_anomaly_deg.")
        lowest_km, highest_km = self._lowest_km(), self.apoapsis_altitude_km or math.inf
        if not lowest_km <= altitude_km <= highest_km:
            raise InputError(
                f"end_altitude_km: the orbit never passes {altitude_km:g} km. "
                f"Give an altitude from {lowest_km:g} to {highest_km:g}."
            )
        check_clear_of_body(self.body, altitude_km, "raise end_altitude_km")

    def _check_duration(self, duration_yr: float) -> None:
        conic, (first, last) = self._conic(), self._anomalies(duration_yr)
        turn = 2 * math.pi
        meets_periapsis = (
            math.ceil(first / turn) * turn <= last if conic.is_closed else first <= 0 <= last
        )
        lowest_km = (
            conic.periapsis_km
            if meets_periapsis
            else conic.radius_km(np.array([first, last])).min()
        )
        altitude_km = round(lowest_km - BODIES[self.body].radius_km, 6)
        check_clear_of_body(self.body, altitude_km, "shorten the phase, or raise the periapsis")

    @property
    def _is_whole(self) -> bool:
        return self.start_anomaly_deg is self.end_altitude_km is self.excess_speed_km_s is None

    @property
    def _is_any_node(self) -> bool:
        return self.node_deg is self.node_local_time_h is None

    def _anomalies(self, duration_yr: float) -> tuple[float, float]:
        conic, duration_s = self._conic(), duration_yr * YEAR_S
        if self.start_anomaly_deg is not None:
            return conic.arc_from(conic.anomaly_at_angle(self.start_anomaly_deg), duration_s)
        if self.end_altitude_km is not None:
            last = -conic.anomaly_at_radius(BODIES[self.body].radius_km + self.end_altitude_km)
            return conic.arc_from(last, -duration_s)[1], last
        if conic.is_closed:
            return 0, 2 * math.pi
        last = conic.anomaly_at_time(duration_s / 2)
        return -last, last

    def _revolutions(self, duration_yr: float) -> float:
        return 1 if self._is_whole else duration_yr * YEAR_S / self._conic().period_s

    def _drift_rad_s(self, duration_yr: float) -> tuple[float, float]:
        """Of the node and of periapsis, under J2. These are means over whole revolutions."""
        conic, body = self._conic(), BODIES[self.body]
        if duration_yr * YEAR_S <= conic.period_s:
            return 0, 0
        parameter_km = conic.periapsis_km * (1 + conic.eccentricity)
        rate = 1.5 * conic.mean_motion_rad_s * body.j2 * (body.radius_km / parameter_km) ** 2
        cosine = math.cos(math.radians(self.inclination_deg))
        return -rate * cosine, rate * (5 * cosine**2 - 1) / 2

    def _track(self, fractions: Array, duration_yr: float) -> Track:
        conic, (along, through, any_node, _) = self._conic(), fractions.T
        first, last = self._anomalies(duration_yr)
        anomaly = first + (last - first) * along
        times_s = conic.time_s(anomaly) - conic.time_s(first)
        elapsed_s = through * duration_yr * YEAR_S if self._is_whole else times_s
        node_rate, periapsis_rate = self._drift_rad_s(duration_yr)
        argument = math.radians(self.periapsis_argument_deg) + periapsis_rate * elapsed_s
        equator = equator_frame(self.body, dates.day_of(self.date) if self.date else 0)
        days = self._days(elapsed_s, fractions)
        if self.node_local_time_h is not None:
            x, y, _ = equator @ -system_from_sun_km(self.body, days).T
            node = np.arctan2(y, x) + (self.node_local_time_h - 12) * np.pi / 12
        elif self.node_deg is not None:
            node = math.radians(self.node_deg) + node_rate * elapsed_s
        else:
            node = 2 * np.pi * any_node
        position_km, velocity_km_s = (
            in_space(one, self.inclination_deg, node, argument) @ equator
            for one in conic.states(anomaly)
        )
        return Track(self.body, conic.radius_km(anomaly), times_s, days, position_km, velocity_km_s)

    def _cautions(self, duration_yr: float) -> Iterator[str]:
        conic, (first, last) = self._conic(), self._anomalies(duration_yr)
        farthest_km = conic.radius_km(np.linspace(first, last, 1001)).max()
        if farthest_km > BODIES[self.body].influence_km:
            yield (
                f"the orbit is extrapolated to {farthest_km:,.0f} km from {self.body!r}, whose "
                f"pull rules only to {BODIES[self.body].influence_km:,.0f} km."
            )
        if self._is_whole:
            yield from part_revolution_cautions(conic, duration_yr)

    def _sun_cautions(self) -> Iterator[str]:
        """For a phase in which it matters where the Sun is."""
        pace = self._drift_rad_s(math.inf)[0] * BODIES[self.body].year_days * DAY_S / (2 * math.pi)
        if self.node_local_time_h is not None and abs(pace - 1) > 0.1:
            yield (
                f"node_local_time_h holds the node to the Sun, but J2 turns it at {pace:.2g} times "
                "that pace. Check the altitude and inclination."
            )
        is_placed = self.node_local_time_h is not None or None not in (self.node_deg, self.date)
        if abs(pace - 1) < 0.03 and not is_placed:
            yield (
                "the orbit is Sun-synchronous, and all local times are averaged. One side may get "
                "far more than that mean: give node_local_time_h."
            )


def part_revolution_cautions(conic: Conic, duration_yr: float) -> Iterator[str]:
    revolutions = duration_yr * YEAR_S / conic.period_s
    if conic.eccentricity > 0.1 and 0 < revolutions < 0.95:
        yield (
            f"the phase lasts {revolutions:.2g} of a revolution, and the whole ellipse is "
            "averaged. For an arc, give start_anomaly_deg."
        )
