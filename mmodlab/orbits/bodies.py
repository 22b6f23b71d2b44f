"""The bodies that a spacecraft can orbit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Body:
    radius_km: float  # at the equator
    atmosphere_km: float  # the height up to which it stops meteoroids
    obliquity_deg: float  # of its equator, to its path round the Sun


# The Earth's 100 km of atmosphere follows ECSS-E-ST-10-04C. Mars's is left out, which errs
# towards more sky.
BODIES = {
    "earth": Body(radius_km=6378.137, atmosphere_km=100.0, obliquity_deg=23.44),
    "moon": Body(radius_km=1738.1, atmosphere_km=0.0, obliquity_deg=1.54),
    "mars": Body(radius_km=3396.2, atmosphere_km=0.0, obliquity_deg=25.19),
}
