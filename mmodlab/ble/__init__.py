"""Ballistic limit equations (BLEs): the smallest sphere that makes a shield fail.

A BLE is anything with a vectorised `critical_diameter_cm(speed_km_s, angle_deg, density_g_cm3)`,
or a plain function of those three. The angle is from the surface normal.
"""

from mmodlab.ble.ablators import SLA561V, CarbonPhenolic
from mmodlab.ble.fixed import FixedDiameter
from mmodlab.ble.multi_shock import MultiShock
from mmodlab.ble.single_wall import SingleWall

__all__ = ["SLA561V", "CarbonPhenolic", "FixedDiameter", "MultiShock", "SingleWall"]
