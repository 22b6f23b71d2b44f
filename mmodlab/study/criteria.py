"""What counts as a failure: that of each region's own shield, or a class of consequence."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import unknown
from mmodlab.risk.critical_diameter import AnyOf
from mmodlab.risk.failures import expected_failures
from mmodlab.study.layout import Layout


@dataclass(frozen=True, eq=False)
class Criterion:
    """In the engine's terms, where one `AnyOf` stands for all the shields that decide a region."""

    layout: Layout
    bles: dict[str, AnyOf]
    region_shields: Array
    allowed_probability: float | None

    @classmethod
    def of(cls, layout: Layout, consequence: str | None) -> "Criterion":
        study = layout.study
        modes: list[tuple[str, ...]]
        if consequence is None:
            modes = [(name,) for name in layout.region_shields.tolist()]
            allowed = study.requirement
        elif consequence in (limits := study.consequences or {}):
            modes, allowed = layout.failing_shields(consequence), limits[consequence]
        else:
            raise unknown("consequence", consequence, limits)
        bles: dict[str, Any] = {
            repr(names): AnyOf({name: study.shields[name] for name in names}) for names in modes
        }
        return cls(layout, bles, np.array([repr(names) for names in modes]), allowed)

    def measures(self) -> Array:
        """Shaped (measure, phase, attitude, population, region)."""
        layout = self.layout
        return expected_failures(layout.encounters, self.bles, self.region_shields, layout.shape)

    def mean_failures(self) -> Array:
        """Over the attitudes, shaped (phase, population, region)."""
        return self.measures()[0].mean(axis=1)
