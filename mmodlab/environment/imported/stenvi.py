"""Flux from a STENVI file, which ESA's MASTER writes."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import DENSITIES_G_CM3, Component
from mmodlab.environment.imported.base import FRAME, RUN, Imported
from mmodlab.environment.imported.run_turns import FRAMES
from mmodlab.environment.imported.runs import Run
from mmodlab.environment.imported.sky_cells import Patch
from mmodlab.environment.model import POPULATION
from mmodlab.errors import InputError
from mmodlab.orbits.bodies import YEAR_DAYS, YEAR_S
from mmodlab.orbits.flight import Flight
from mmodlab.parameters import choice, instance, number, own, text

PER_YEAR = {"year": 1.0, "month": 12.0, "day": YEAR_DAYS, "hour": 24 * YEAR_DAYS, "second": YEAR_S}
WIDE_DENSITY_BIN_G_CM3 = 2.0
WIDE_SIZE_BIN = 2.05  # as a ratio of its edges


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StenviRun(Run):
    """Its flux is per the file's unit of time."""

    diameters_cm: Array
    densities_g_cm3: Array  # of each group
    widest_density_bin_g_cm3: float  # of those that have flux
    flux_per: str | None


@dataclass(frozen=True, kw_only=True)
class STENVI(Imported):
    """A STENVI file (.sei), from ESA's MASTER or another model."""

    kind: ClassVar[str] = "stenvi"
    _note = (
        "stenvi takes azimuth as positive to starboard, and adds up the bins of latitude. No real "
        "file has confirmed this reader: compare its total with your model's own."
    )

    population: str = own(text(POPULATION, "debris"))
    run: StenviRun = instance(RUN, StenviRun, study_key="path", example="path of a .sei file")
    density_g_cm3: float | None = own(
        number("One density, in place of the file's bins", None, **asdict(DENSITIES_G_CM3))
    )
    frame: str = own(choice(FRAME, FRAMES, "horizontal"))
    flux_per: str | None = choice("The flux's unit of time, if the file omits it", PER_YEAR, None)

    def _check_together(self) -> None:
        if len({self.flux_per, self.run.flux_per} - {None}) > 1:
            raise InputError(f"flux_per: the file says {self.run.flux_per!r}. Remove the key.")

    @property
    def _frame(self) -> str:
        return self.frame

    @cached_property
    def _flux_m2_yr(self) -> Array:
        per_year = PER_YEAR[self.flux_per or self.run.flux_per or "year"]
        return self.run.flux_m2_yr if per_year == 1 else per_year * self.run.flux_m2_yr

    def _notes(self) -> Iterator[str]:
        yield self._note
        if not (self.flux_per or self.run.flux_per):
            yield "stenvi takes the flux as per m² and year, since its file states no unit."

    def _components(self, patch: Patch, kept: dict[Any, Any]) -> Iterator[Component]:
        densities_g_cm3 = self.run.densities_g_cm3
        if self.density_g_cm3 is not None:
            densities_g_cm3 = np.full(len(densities_g_cm3), self.density_g_cm3)
        return self._cell_components(patch, kept, self.run.diameters_cm, densities_g_cm3, False)

    def _cautions(self, flight: Flight) -> Iterator[str]:
        yield from super()._cautions(flight)
        if (
            ratio := (self.run.diameters_cm[1:] / self.run.diameters_cm[:-1]).max()
        ) > WIDE_SIZE_BIN:
            yield (
                f"a bin of size spans a factor of {ratio:.3g}, so the flux inside it may be far "
                "off. Write the file with four or more bins to a decade."
            )
        width_g_cm3 = self.run.widest_density_bin_g_cm3
        if self.density_g_cm3 is None and width_g_cm3 > WIDE_DENSITY_BIN_G_CM3:
            yield (
                f"a bin of density is {width_g_cm3:g} g/cm³ wide, and its middle is used. Give "
                "density_g_cm3, or write the file with narrower bins."
            )
