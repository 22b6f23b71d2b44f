"""The same flux from every direction."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.whole_sky import WholeSky
from mmodlab.orbits import Orbit


@dataclass(frozen=True, kw_only=True)
class Isotropic(WholeSky):
    """The same flux from every direction, whatever the orbit: a tumbling spacecraft's sky."""

    kind: ClassVar[str] = "isotropic"
    _is_isotropic = True

    def _brightness(self, directions: Array, orbit: Orbit | None) -> Array:
        return np.ones(len(directions))
