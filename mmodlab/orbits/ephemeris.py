"""Where the Sun, the Moon and the planets are, and how their equators lie.

Vectors are on ICRF axes. A frame is a matrix whose rows are its axes.
"""

from collections.abc import Iterable
from typing import Any

import erfa
import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import located
from mmodlab.geometry.directions import unit_vectors
from mmodlab.orbits.bodies import AU_KM, BODIES
from mmodlab.orbits.dates import clean_date, day_of
from mmodlab.parameters import clean_choice

J2000_JULIAN_DAY = 2_451_545.0
ECLIPTIC_NORTH = unit_vectors(270, 90 - 23.439279)
ERFA_PLANETS = {
    "mercury": 1,
    "venus": 2,
    "earth": 3,  # its barycentre with the Moon
    "moon": 3,
    "mars": 4,
    "jupiter": 5,
    "saturn": 6,
    "uranus": 7,
    "neptune": 8,
}
MOON_MASS_SHARE = BODIES["moon"].mu_km3_s2 / (BODIES["earth"].mu_km3_s2 + BODIES["moon"].mu_km3_s2)


def body_position_km(body: str, dates: Any, centre: str = "sun") -> Array:
    """Where the Sun, the Moon or a planet is from `centre`, on ICRF axes, at a date or several."""
    names = ["sun", *ERFA_PLANETS]
    is_list = isinstance(dates, Iterable) and not isinstance(dates, str)
    with located("dates"):
        days = np.array([day_of(clean_date(one)) for one in (dates if is_list else [dates])])
    body, centre = (clean_choice("body", one, names) for one in (body, centre))
    found_km = offset_km(body, centre, days)
    return found_km if is_list else found_km[0]


def offset_km(body: str, centre: str, days: Array) -> Array:
    """Shaped (day, axis)."""
    return _from_sun_km(body, days) - _from_sun_km(centre, days)


def system_from_sun_km(body: str, days: Array) -> Array:
    """For the Earth or the Moon, their barycentre: 8 times quicker, and within 0.15° of both."""
    if body == "sun":
        return np.zeros((len(days), 3))
    return erfa.plan94(J2000_JULIAN_DAY, days, ERFA_PLANETS[body])["p"] * AU_KM


def _from_sun_km(body: str, days: Array) -> Array:
    position_km = system_from_sun_km(body, days)
    if body in ("earth", "moon"):
        share = (body == "moon") - MOON_MASS_SHARE
        position_km += share * erfa.moon98(J2000_JULIAN_DAY, days)["p"] * AU_KM
    return position_km


def equator_frame(body: str, day: float) -> Array:
    """+Z is the north pole, and +X where the equator rises through the ICRF's.

    The Sun's is the ecliptic. The Earth's is the ICRF, which its pole leaves by 0.6° a century.
    The others follow Seidelmann et al. (2007), to 0.03°.
    """
    centuries = day / 36_525
    if body == "earth":
        return np.eye(3)
    if body == "sun":
        pole = ECLIPTIC_NORTH
    elif body == "mars":
        pole = unit_vectors(317.68143 - 0.1061 * centuries, 52.88650 - 0.0609 * centuries)
    else:
        arguments = lunar_arguments(day)
        pole = unit_vectors(
            269.9949 + 0.0031 * centuries + np.sin(arguments) @ [-3.8787, -0.1204, 0.0700],
            66.5392 + 0.0130 * centuries + np.cos(arguments) @ [1.5419, 0.0239, -0.0278],
        )
    node = np.array([-pole[1], pole[0], 0]) / np.hypot(pole[0], pole[1])
    return np.array([node, np.cross(pole, node), pole])


def lunar_arguments(day: float) -> Array:
    """The IAU's E1, E2 and E3, in radians."""
    return np.radians(
        [125.045 - 0.0529921 * day, 250.089 - 0.1059842 * day, 260.008 + 13.0120009 * day]
    )
