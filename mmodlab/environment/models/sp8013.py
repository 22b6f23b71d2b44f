"""The meteoroids of NASA SP-8013 (1969), as Brooks uses them."""

from dataclasses import dataclass
from typing import ClassVar

from mmodlab.environment.distributions.densities import Density, density
from mmodlab.environment.distributions.mass_laws import SP8013
from mmodlab.environment.models.meteoroids import Meteoroids
from mmodlab.parameters import own

# Its flux is that at the Earth, to be "defocused" by FREE_SHARE + (1 - FREE_SHARE) R/r.
FREE_SHARE = 0.568


@dataclass(frozen=True, kw_only=True)
class SP8013Meteoroids(Meteoroids):
    """NASA's model of 1969: from all directions, at 20 km/s, worked out for the orbit."""

    kind: ClassVar[str] = "sp8013_meteoroids"
    _law = SP8013()
    _own_earth_gain = 1 / FREE_SHARE - 1
    _note = (
        "NASA SP-8013 (1969) is an old model, for teaching and first estimates. Its defocusing "
        "factor and its range of mass are unverified, and it has a single speed here."
    )

    density_g_cm3: Density = own(density(0.5))

    def _own_speeds(self, body: str) -> float:
        return 20.0

    def _free_flux_m2_yr(self) -> float:
        return FREE_SHARE * super()._free_flux_m2_yr()
