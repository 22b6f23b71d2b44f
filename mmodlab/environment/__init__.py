"""Models of meteoroids and debris. Fluxes are cumulative in size, and per m² of cross-section."""

from mmodlab.environment.isotropic import Isotropic
from mmodlab.environment.speeds import SpeedTable
from mmodlab.environment.sporadic import Sporadic
from mmodlab.environment.table import Streams, Table

__all__ = ["Isotropic", "SpeedTable", "Sporadic", "Streams", "Table"]
