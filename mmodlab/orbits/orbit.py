"""A closed Keplerian orbit, and how its body looks from the flight frame."""

from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.orbits.bodies import BODIES
from mmodlab.parameters import Parameters, choice, number


@dataclass(frozen=True, kw_only=True)
class Orbit(Parameters):
    """A circular orbit (give `altitude_km`) or an elliptic one (give both apsis altitudes)."""

    body: str = choice("The central body", BODIES)
    altitude_km: float | None = number("Altitude of a circular orbit", None, above=0)
    periapsis_altitude_km: float | None = number("Lowest altitude", None, above=0)
    apoapsis_altitude_km: float | None = number("Highest altitude", None, above=0)
    inclination_deg: float = number("Inclination to the equator", 0.0, at_least=0, at_most=180)
    periapsis_argument_deg: float = number("Angle from the ascending node to periapsis", 0.0)

    def _check_together(self) -> None:
        lowest_km, highest_km = self._apsis_altitudes_km()
        if highest_km < lowest_km:
            raise InputError("apoapsis_altitude_km is below periapsis_altitude_km. Swap them.")
        atmosphere_km = BODIES[self.body].atmosphere_km
        if lowest_km <= atmosphere_km:
            raise InputError(
                f"an altitude of {lowest_km:g} km is inside the atmosphere. "
                f"Give more than {atmosphere_km:g} km."
            )

    def _apsis_altitudes_km(self) -> tuple[float, float]:
        match self.altitude_km, self.periapsis_altitude_km, self.apoapsis_altitude_km:
            case float(altitude_km), None, None:
                return altitude_km, altitude_km
            case None, float(lowest_km), float(highest_km):
                return lowest_km, highest_km
        raise InputError(
            "give either altitude_km, or both periapsis_altitude_km and apoapsis_altitude_km."
        )


@dataclass(frozen=True, eq=False)
class OrbitPoints:
    """Points round an orbit. Directions are in the flight frame."""

    time_share: Array
    nadir: Array
    north: Array  # the body's spin axis
    blocked_angle_deg: Array  # half-angle of the cone of sky that the body hides


def orbit_points(orbit: Orbit, count: int = 48) -> OrbitPoints:
    body = BODIES[orbit.body]
    periapsis_km, apoapsis_km = body.radius_km + np.array(orbit._apsis_altitudes_km())
    e = (apoapsis_km - periapsis_km) / (apoapsis_km + periapsis_km)
    # Equal steps of eccentric anomaly crowd the points where the view changes fastest.
    eccentric = (np.arange(count) + 0.5) * 2 * np.pi / count
    radius_over_axis = 1 - e * np.cos(eccentric)
    radius_km = radius_over_axis * (periapsis_km + apoapsis_km) / 2
    true = np.arctan2(np.sqrt(1 - e**2) * np.sin(eccentric), np.cos(eccentric) - e)
    climb = np.arctan2(e * np.sin(true), 1 + e * np.cos(true))

    zero = np.zeros(count)
    up = np.column_stack([np.sin(climb), zero, np.cos(climb)])
    ahead = np.column_stack([np.cos(climb), zero, -np.sin(climb)])
    from_node = (true + np.radians(orbit.periapsis_argument_deg))[:, None]
    inclination = np.radians(orbit.inclination_deg)
    north = np.sin(inclination) * (np.sin(from_node) * up + np.cos(from_node) * ahead)
    north[:, 1] = np.cos(inclination)
    return OrbitPoints(
        time_share=radius_over_axis / radius_over_axis.sum(),
        nadir=-up,
        north=north,
        blocked_angle_deg=np.degrees(np.arcsin((body.radius_km + body.atmosphere_km) / radius_km)),
    )
