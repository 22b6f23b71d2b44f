"""What moves round a central body during a propagation: the Sun, a companion, and its own axes.

Times are seconds from the start. Vectors are on the axes of the body's equator at the start.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmodlab.arrays import Array
from mmodlab.orbits.bodies import DAY_S
from mmodlab.orbits.ephemeris import equator_frame, offset_km
from mmodlab.orbits.gravity import lunar_frame

COMPANIONS = {"earth": "moon", "moon": "earth"}
SUN_AT, COMPANION_AT, AXES_AT = slice(0, 3), slice(3, 6), slice(6, 15)  # in what `at` gives
SAMPLE_STEP_S = DAY_S / 4  # a cubic then follows the Moon to 0.1 km, well inside the ephemeris


@dataclass(frozen=True)
class Surroundings:
    body: str
    first_day: float
    span_s: float

    @cached_property
    def at(self) -> Callable[[float], list[float]]:
        """For a time: the Sun, any companion, and for the Moon its three axes, end to end."""
        from scipy.interpolate import CubicSpline  # slow to import, and few studies need it

        # The margins keep the spline's poorer ends out of use.
        times_s = SAMPLE_STEP_S * np.arange(-3, math.ceil(self.span_s / SAMPLE_STEP_S) + 4)
        cubics = CubicSpline(times_s, self._sampled(self.first_day + times_s / DAY_S)).c
        pieces = np.ascontiguousarray(cubics.transpose(1, 2, 0)[3:])

        def at(time_s: float) -> list[float]:
            piece = int(time_s / SAMPLE_STEP_S)
            s = time_s - piece * SAMPLE_STEP_S
            return pieces[piece].dot((s * s * s, s * s, s, 1.0)).tolist()

        return at

    def _sampled(self, days: Array) -> Array:
        vectors = [offset_km("sun", self.body, days)]
        if self.body in COMPANIONS:
            vectors.append(offset_km(COMPANIONS[self.body], self.body, days))
        if self.body == "moon":
            vectors += list(np.stack([lunar_frame(day) for day in days], axis=1))
        equator = equator_frame(self.body, self.first_day)
        return np.hstack([one @ equator.T for one in vectors])
