"""Models of meteoroids and debris. Fluxes are cumulative in size, and per m² of cross-section."""

from mmodlab.environment.distributions.speeds import SpeedTable
from mmodlab.environment.imported.mem3 import MEM3
from mmodlab.environment.imported.ordem3 import ORDEM3
from mmodlab.environment.imported.stenvi import STENVI
from mmodlab.environment.models.brooks import BrooksDebris
from mmodlab.environment.models.grun import GrunMeteoroids
from mmodlab.environment.models.isotropic import Isotropic
from mmodlab.environment.models.nasa90 import NASA90
from mmodlab.environment.models.sp8013 import SP8013Meteoroids
from mmodlab.environment.models.sporadic import Sporadic
from mmodlab.environment.models.sporadic_meteoroids import SporadicMeteoroids
from mmodlab.environment.models.ssp30425 import SSP30425Meteoroids
from mmodlab.environment.models.table import Streams, Table

__all__ = [
    "MEM3",
    "NASA90",
    "ORDEM3",
    "STENVI",
    "BrooksDebris",
    "GrunMeteoroids",
    "Isotropic",
    "SP8013Meteoroids",
    "SSP30425Meteoroids",
    "SpeedTable",
    "Sporadic",
    "SporadicMeteoroids",
    "Streams",
    "Table",
]
