"""What the lines above a Horizons table say of it."""

import datetime
import re

import numpy as np

from mmodlab.errors import InputError, listed
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import Line
from mmodlab.formats.trajectories.state_rows import FETCH_AGAIN, StateRows, at_line
from mmodlab.formats.trajectories.time_scales import clock_s
from mmodlab.orbits.bodies import AU_KM, DAY_S

MARS_BARYCENTRE = "4"  # under a metre from its centre
BODIES_BY_ID = {"10": "sun", "399": "earth", "301": "moon", "499": "mars", MARS_BARYCENTRE: "mars"}
CENTRE_CURE = (
    "Ask Horizons for the coordinate center 500@399 (Earth), 500@301 (Moon), 500@499 (Mars) or "
    "500@10 (Sun)."
)
# By the reference frame, and the coordinate system that older tables give on a line of its own.
AXES = {
    ("icrf", None): "icrf",
    ("ecliptic of j2000.0", None): "ecliptic",
    ("icrf/j2000.0", "earth mean equator and equinox of reference epoch"): "icrf",
    ("icrf/j2000.0", "ecliptic and mean equinox of reference epoch"): "ecliptic",
}
UNITS_KM_AND_KM_S = {"KM-S": (1.0, 1.0), "KM-D": (1.0, 1 / DAY_S), "AU-D": (AU_KM, AU_KM / DAY_S)}
STEP_UNITS_S = {"second": 1, "minute": 60, "hour": 3600, "day": DAY_S}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CALENDAR = re.compile(
    r"\s*a\.d\. +(\d{4})-([a-z]{3})-(\d\d) +(\d\d):(\d\d)(?::(\d\d(?:[.,]\d*)?))?(?!\S)"
)


class Header:
    def __init__(self, lines: list[Line]) -> None:
        """`lines` end with $$SOE."""
        self._lines = lines
        self._fields: dict[str, Line] = {}
        for line, row in lines:
            key, colon, value = row.strip('"').partition(":")
            if colon:  # the last one wins, since free text about the target comes first
                plain = " ".join(value.partition("{")[0].split())
                self._fields[" ".join(key.lower().split())] = line, plain

    def _field(self, name: str) -> Line:
        if name.lower() not in self._fields:
            raise at_line(
                self._lines[-1][0],
                f"no {name!r} line is above this table. Save all of Horizons' answer, with its "
                "header.",
            )
        return self._fields[name.lower()]

    def _text(self, name: str) -> str:
        return self._fields.get(name.lower(), (0, ""))[1]

    @property
    def target(self) -> str:
        return self._text("Target body name")[:80] or "an unnamed target"

    @property
    def is_geometric(self) -> bool:
        return self._text("Output type").lower().startswith("geometric")

    def check_vectors(self, record: Record) -> None:
        cure = "Ask Horizons for the ephemeris type 'Vector Table' (EPHEM_TYPE=VECTORS)."
        for line, row in self._lines:
            if row.lstrip('"').lower().startswith("date_"):
                raise at_line(line, f"this is an observer table, which holds no vectors. {cure}")
        line, kind = self._field("Output type")
        if "cartesian" not in kind.lower():
            raise at_line(line, f"this table holds {kind[:60]!r}, and no vectors. {cure}")
        if not self.is_geometric:
            record.cautions.append(
                f"line {line}: these are {kind[:60]!r}: where the target is seen from the centre, "
                "not where it is. Ask Horizons for geometric states."
            )

    def body(self, record: Record) -> str:
        line, name = self._field("Center body name")
        number = name.rpartition("(")[2].removesuffix(")")
        if number not in BODIES_BY_ID:
            raise at_line(line, f"mmodlab has no paths round {name[:60]!r}. {CENTRE_CURE}")
        line, site = self._field("Center-site name")
        if site.upper() not in ("BODY CENTER", "GEOCENTRIC"):
            raise at_line(
                line, f"the origin is the site {site[:60]!r}, not the body's centre. {CENTRE_CURE}"
            )
        if number == MARS_BARYCENTRE:
            record.notes.append("Mars's barycentre is taken for its centre, under a metre away.")
        return BODIES_BY_ID[number]

    def axes(self) -> str:
        older = self._fields.get("coordinate systm")
        line, frame = self._field("Reference frame")
        key = frame.lower(), older[1].lower() if older else None
        if key not in AXES:
            named = f"{frame}, {older[1]}" if older else frame
            raise at_line(
                line,
                f"the axes {named[:90]!r} are not read. Ask Horizons for the ICRF, with its own "
                "x-y plane or the ecliptic (REF_PLANE=FRAME or ECLIPTIC).",
            )
        return AXES[key]

    def units(self) -> tuple[float, float]:
        """Of position and of velocity."""
        line, name = self._field("Output units")
        if name.upper() not in UNITS_KM_AND_KM_S:
            raise at_line(
                line,
                f"the units {name[:30]!r} are not known. Ask for {listed(UNITS_KM_AND_KM_S)}.",
            )
        return UNITS_KM_AND_KM_S[name.upper()]

    def check_times(self, rows: StateRows) -> None:
        """That no state is missing, where the steps are equal."""
        step = re.match(
            r"([1-9]\d{0,8}) (step|second|minute|hour|day)", self._text("Step-size").lower()
        )
        if step is None:
            return
        start_s, stop_s = (self._time_s(name) for name in ("Start time", "Stop time"))
        count, unit = int(step[1]), step[2]
        step_s = (stop_s - start_s) / count if unit == "step" else count * STEP_UNITS_S[unit]
        cure = f"{FETCH_AGAIN} If states were removed on purpose, remove its Step-size line too."
        rows.refuse(
            np.diff(rows.times_s, prepend=start_s - step_s) > 1.5 * step_s,
            f"states are missing before this one. {cure}",
        )
        if stop_s - rows.times_s[-1] > step_s - 0.01:
            raise at_line(
                rows.lines[-1], f"the table is cut short here, before its Stop time. {cure}"
            )

    def _time_s(self, name: str) -> float:
        line, text = self._field(name)
        try:
            return calendar_clock_s(text)[0]
        except InputError as error:
            raise at_line(line, error) from None


def calendar_clock_s(text: str) -> tuple[float, float]:
    """The time, and how precisely it is written."""
    try:
        if found := CALENDAR.match(text.lower()):
            year, month, day, hour, minute, second = found.groups()
            date = datetime.date(int(year), MONTHS.index(month) + 1, int(day))
            time_s = 3600 * int(hour) + 60 * int(minute) + float((second or "0").replace(",", "."))
            return clock_s(date, time_s), 1 if second else 60
    except ValueError:
        pass
    raise InputError(
        f"{text.strip()[:40]!r} is not a date such as 'A.D. 2030-Mar-21 14:30:00'. {FETCH_AGAIN}"
    )
