"""The interplanetary meteoroids of Grün et al. (1985)."""

from dataclasses import dataclass
from typing import ClassVar

from mmodlab.environment.distributions.densities import Density, density
from mmodlab.environment.distributions.mass_laws import Grun
from mmodlab.environment.models.meteoroids import Meteoroids
from mmodlab.parameters import own


@dataclass(frozen=True, kw_only=True)
class GrunMeteoroids(Meteoroids):
    """Grün's flux from all directions, at 20 km/s far from the body, worked out for the orbit."""

    kind: ClassVar[str] = "grun_meteoroids"
    _law = Grun()
    _note = (
        "Grün (1985) is an old model, for teaching and first estimates. Its usual 20 km/s and "
        "2.5 g/cm³ are unverified, and a single speed understates both focusing and damage."
    )

    density_g_cm3: Density = own(density(2.5))

    def _own_speeds(self, body: str) -> float:
        return 20.0
