"""Ballistic limit equations (BLEs): the smallest sphere that makes a shield fail.

Each has the method `critical_diameter_cm(speed_km_s, angle_deg, density_g_cm3)`, which takes
arrays. A shield also accepts your own function of those three. Head-on is 0°.
"""

from mmodlab.ble.ablators import SLA561V, CarbonPhenolic
from mmodlab.ble.fixed import FixedDiameter
from mmodlab.ble.multi_shock import MultiShock
from mmodlab.ble.single_wall import SingleWall

__all__ = ["SLA561V", "CarbonPhenolic", "FixedDiameter", "MultiShock", "SingleWall"]
