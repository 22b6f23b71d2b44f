"""The iterative Whipple equations with the slips of pyBLOSSUM (fe0a7df) put in.

The reference diameters and scores of these equations came from that program. It takes a sphere's
mass as π r³ ρ. For Reimerdes it applies the cosine twice in the lower limit, and for JSC it
inverts that limit's relation, so that the limit is always 2.6 km/s.
"""

from dataclasses import dataclass

import numpy as np

from mmodlab import ble
from mmodlab.ble.thin_bumper import _bisect


@dataclass(frozen=True, kw_only=True)
class Reimerdes(ble.WhippleReimerdes):
    def _bare_wall_factor(self, *impact):
        factor, power = super()._bare_wall_factor(*impact)
        return factor * 0.75 ** (0.352 - 0.5), power

    def _shattering_km_s(self, cosine, density_g_cm3):
        def shatters(speed_km_s):
            diameter_cm = self._slow_cm(speed_km_s, cosine, density_g_cm3)
            return speed_km_s > self._shattering_for_km_s(self.bumper_cm / diameter_cm)

        return _bisect(shatters, np.array(1.0), np.array(50.0))


class _JSCSlips:
    def _bare_wall_factor(self, *impact):
        factor, power = super()._bare_wall_factor(*impact)
        return factor / 0.75 ** (1 / 3), power

    def _shattering_km_s(self, cosine, density_g_cm3):
        return 2.6


@dataclass(frozen=True, kw_only=True)
class JSC2011(_JSCSlips, ble.WhippleJSC2011):
    pass


@dataclass(frozen=True, kw_only=True)
class JSC2024(_JSCSlips, ble.WhippleJSC2024):
    pass


WITH_SLIPS = {
    "whipple_reimerdes": Reimerdes,
    "whipple_jsc2011": JSC2011,
    "whipple_jsc2024": JSC2024,
}
