"""The clocks of trajectory files, as seconds of Terrestrial Time (TT) from J2000."""

import bisect
import datetime
import math

import erfa

from mmodlab.errors import InputError
from mmodlab.orbits.bodies import DAY_S
from mmodlab.orbits.dates import FIRST_YEAR, J2000, LAST_YEAR, clean_date
from mmodlab.orbits.ephemeris import J2000_JULIAN_DAY

TT_MINUS_TAI_S = 32.184
# TDB keeps within 2 ms of TT, and CT is its old name in Horizons.
SECONDS_BEHIND_TT = {"TT": 0, "TDB": 0, "CT": 0, "TAI": TT_MINUS_TAI_S, "GPS": TT_MINUS_TAI_S + 19}
CIVIL_SCALES = ("UTC", "UT1", "UT", "GMT")  # within 0.9 s of each other
SCALES = (*CIVIL_SCALES, *SECONDS_BEHIND_TT)
PLANETS_LAST_YEAR = 2999  # a path may run on for this long, once it has started


def clock_s(day: datetime.date, since_midnight_s: float = 0) -> float:
    """What a clock shows, as seconds from noon on 2000-01-01 with every day of one length."""
    return (day.toordinal() - J2000.toordinal() - 0.5) * DAY_S + since_midnight_s


def julian_clock_s(julian_day: float) -> float:
    shown_s = (julian_day - J2000_JULIAN_DAY) * DAY_S
    if not _EARLIEST_S <= shown_s <= _LATEST_S:
        raise InputError(
            f"the Julian day {julian_day:.12g} is out of range. Give a full one, such as "
            f"2462502.5, for a path that starts from {FIRST_YEAR} to {LAST_YEAR}."
        )
    return shown_s


_EARLIEST_S = clock_s(datetime.date(FIRST_YEAR, 1, 1))
_LATEST_S = clock_s(datetime.date(PLANETS_LAST_YEAR, 12, 31))
# From when TAI is how far ahead of UTC. The first value serves for all earlier years too.
_LEAP_TIMES_S, _LEAPS_S = zip(
    *(
        (clock_s(datetime.date(year, month, 1)), float(ahead_s))
        for year, month, ahead_s in erfa.leap_seconds.get()
        if year >= 1972
    ),
    strict=True,
)


def behind_tt_s(scale: str, shown_s: float) -> float:
    """What to add to a clock of that scale, when it shows `shown_s`."""
    if scale in SECONDS_BEHIND_TT:
        return SECONDS_BEHIND_TT[scale]
    return TT_MINUS_TAI_S + _LEAPS_S[max(bisect.bisect(_LEAP_TIMES_S, shown_s) - 1, 0)]


def utc_date(tt_s: float) -> str:
    """To the millisecond."""
    shown_s = tt_s - behind_tt_s("UTC", tt_s - behind_tt_s("UTC", tt_s) + 1e-3)
    inside_s = min(max(shown_s, 2 * _EARLIEST_S), 2 * _LATEST_S)  # of what datetime can hold
    return clean_date(J2000 + datetime.timedelta(milliseconds=math.floor(1000 * inside_s + 0.5)))
