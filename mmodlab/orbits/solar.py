"""Orbits round the Sun, and Hohmann transfers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.orbits.bodies import AU_KM, CENTRES, PLANET_DISTANCES_AU, SUN, YEAR_S
from mmodlab.orbits.conic import Conic, in_space
from mmodlab.orbits.ephemeris import equator_frame
from mmodlab.orbits.orbit import FARTHEST_KM, part_revolution_cautions
from mmodlab.orbits.trajectory import Track, Trajectory, check_clear_of_body, span_cautions
from mmodlab.parameters import choice, number, own

DISTANCES_AU = {"at_least": 0.01, "at_most": 100.0}


@dataclass(frozen=True, kw_only=True)
class UndatedArc(Trajectory):
    """Base of the conics that have no date, and whose nodes are averaged."""

    date: ClassVar[None] = None

    inclination_deg: float = own(
        number(
            "Inclination to the ecliptic, or to a planet's equator", 0.0, at_least=0, at_most=180
        )
    )

    def _arc(self, duration_yr: float) -> tuple[Conic, float, float]:
        """The conic, and the first and last anomaly."""
        raise NotImplementedError

    def _track(self, fractions: Array, duration_yr: float) -> Track:
        (conic, first, last), (along, _, node, _) = self._arc(duration_yr), fractions.T
        anomaly = first + (last - first) * along
        position_km, velocity_km_s = (
            in_space(one, self.inclination_deg, 2 * math.pi * node, 0) @ equator_frame(self.body, 0)
            for one in conic.states(anomaly)
        )
        times_s = conic.time_s(anomaly) - conic.time_s(first)
        days = self._days(times_s, fractions)
        return Track(self.body, conic.radius_km(anomaly), times_s, days, position_km, velocity_km_s)


@dataclass(frozen=True, kw_only=True)
class SolarOrbit(UndatedArc):
    """A circle or an ellipse round the Sun, far from any planet."""

    kind: ClassVar[str] = "solar"
    body: ClassVar[str] = "sun"

    perihelion_au: float = number("Least distance from the Sun", 1.0, None, **DISTANCES_AU)
    aphelion_au: float | None = number("Greatest, if not a circle", None, None, **DISTANCES_AU)
    start_anomaly_deg: float | None = own(
        number("For an arc: its first angle from perihelion", None)
    )

    def _check_together(self) -> None:
        if (self.aphelion_au or math.inf) < self.perihelion_au:
            raise InputError(
                "aphelion_au is below perihelion_au, which is 1 by default. Swap them."
            )

    def _arc(self, duration_yr: float) -> tuple[Conic, float, float]:
        apsides_au = self.perihelion_au, self.aphelion_au or self.perihelion_au
        conic = Conic.between(SUN.mu_km3_s2, apsides_au[0] * AU_KM, apsides_au[1] * AU_KM)
        if self.start_anomaly_deg is None:
            return conic, 0, 2 * math.pi
        first = conic.anomaly_at_angle(self.start_anomaly_deg)
        return conic, *conic.arc_from(first, duration_yr * YEAR_S)

    def _cautions(self, duration_yr: float) -> Iterator[str]:
        conic = self._arc(duration_yr)[0]
        if self.start_anomaly_deg is None:
            yield from part_revolution_cautions(conic, duration_yr)


CRUISE = SolarOrbit()  # what a phase with no orbit flies


@dataclass(frozen=True, kw_only=True)
class Hohmann(UndatedArc):
    """Half an ellipse between two circular orbits: those of two planets, or two round a `body`."""

    kind: ClassVar[str] = "hohmann"

    body: str = own(choice("The central body", CENTRES, "sun"))
    from_planet: str | None = choice(
        "The planet that it leaves", PLANET_DISTANCES_AU, None, "earth"
    )
    to_planet: str | None = choice("The planet that it reaches", PLANET_DISTANCES_AU, None, "mars")
    from_altitude_km: float | None = number(
        "Or the altitude that it leaves", None, at_most=FARTHEST_KM
    )
    to_altitude_km: float | None = number("And the one that it reaches", None, at_most=FARTHEST_KM)

    @property
    def duration_yr(self) -> float:
        """How long the transfer takes."""
        return self._arc(0)[0].period_s / 2 / YEAR_S

    def _check_together(self) -> None:
        start_km, end_km = self._radii_km()
        if start_km == end_km:
            raise InputError("the transfer ends where it starts. Give two different ends.")

    def _radii_km(self) -> tuple[float, float]:
        planets = self.from_planet, self.to_planet
        match self.body == "sun", planets, (self.from_altitude_km, self.to_altitude_km):
            case True, (str(start), str(end)), (None, None):
                return PLANET_DISTANCES_AU[start] * AU_KM, PLANET_DISTANCES_AU[end] * AU_KM
            case False, (None, None), (float(start_km), float(end_km)):
                check_clear_of_body(self.body, min(start_km, end_km), "raise that end")
                surface_km = CENTRES[self.body].radius_km
                return surface_km + start_km, surface_km + end_km
        raise InputError(
            'give either from_planet and to_planet, with the body "sun" or none; or another '
            "body, with from_altitude_km and to_altitude_km."
        )

    def _arc(self, duration_yr: float) -> tuple[Conic, float, float]:
        start_km, end_km = self._radii_km()
        first = 0 if start_km < end_km else -math.pi
        conic = Conic.between(CENTRES[self.body].mu_km3_s2, start_km, end_km)
        return conic, first, first + math.pi

    def _cautions(self, duration_yr: float) -> Iterator[str]:
        return span_cautions(self.duration_yr * YEAR_S, duration_yr)
