"""Dates as people write them, and as days of dynamical time from J2000."""

import datetime
from dataclasses import MISSING
from typing import Any

from mmodlab.errors import InputError
from mmodlab.orbits.bodies import DAY_S
from mmodlab.parameters import parameter

J2000 = datetime.datetime(2000, 1, 1, 12)
TT_MINUS_UTC_S = 69.184  # since 2017; at most 70 s too much for any earlier date
FIRST_YEAR, LAST_YEAR = 1900, 2099  # of the ephemerides


def clean_date(value: Any) -> str:
    """ISO text in UTC, from that, from a year, or from one of Python's or TOML's dates."""
    typed = str(value).strip()
    try:
        moment = datetime.datetime.fromisoformat(f"{typed}-01-01" if len(typed) == 4 else typed)
    except ValueError:
        raise InputError(
            f"{value!r} is not a date. Write it as 2030-03-21, or as 2030-03-21T14:30 in UTC."
        ) from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise InputError(f"{typed} is out of range. Give a date from {FIRST_YEAR} to {LAST_YEAR}.")
    if moment.tzinfo is not None:
        moment = moment.astimezone(datetime.UTC).replace(tzinfo=None)
    return moment.isoformat().removesuffix("T00:00:00")


def date(meaning: str, default: Any = MISSING, typical: str | None = None) -> Any:
    return parameter(
        meaning, clean_date, default, form="text", example="2030-03-21", typical=typical
    )


def day_of(iso_date: str) -> float:
    since = datetime.datetime.fromisoformat(iso_date) - J2000
    return (since.total_seconds() + TT_MINUS_UTC_S) / DAY_S


def decimal_year(iso_date: str) -> float:
    moment = datetime.datetime.fromisoformat(iso_date)
    start, end = (datetime.datetime(moment.year + n, 1, 1) for n in (0, 1))
    return moment.year + (moment - start) / (end - start)
