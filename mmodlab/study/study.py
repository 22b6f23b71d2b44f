"""The study: a spacecraft, its shields and its mission, and what can be computed from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.errors import InputError, located, unknown
from mmodlab.parameters import Range, check_keys
from mmodlab.risk import cube
from mmodlab.risk.contour import face_totals
from mmodlab.risk.failures import expected_failures
from mmodlab.study import results
from mmodlab.study.definition import Definition, named, parts_present
from mmodlab.study.layout import Layout
from mmodlab.study.phase import Phase

DIAMETERS_MM = Range(above=0)


@dataclass(frozen=True, kw_only=True)
class Study(Definition):
    """Plain data that never changes: each `with_` method returns a new study.

    Studies that have the same parts share one trace of their shadows.
    """

    def __repr__(self) -> str:
        counts = (
            f"{name}: {len(getattr(self, name))}"
            for name in ("parts", "shields", "phases", "attitudes")
        )
        return f"<Study {self.title!r}; {', '.join(counts)}>"

    def with_shield(self, name: str, ble: Any) -> "Study":
        """The study with another BLE, or a function of your own, for one of its shields."""
        if name not in self.shields:
            raise unknown("shield", name, self.shields)
        return replace(self, shields={**self.shields, name: ble})

    def with_attitudes(self, attitudes: Any) -> "Study":
        """The study with other cases: a list of [roll, pitch, yaw] in degrees, or "cardinal"."""
        return replace(self, attitudes=attitudes)

    def with_phase(self, name: str, /, **changes: Any) -> "Study":
        """The study with one phase changed, as in `with_phase("cruise", duration_yr=3)`."""
        phase = named("phase", name, self.phases)
        with located(f"phase {name!r}"):
            check_keys(changes, Phase)
            changed = replace(phase, **changes)
        return replace(self, phases=tuple(changed if one is phase else one for one in self.phases))

    def run(self) -> xr.Dataset:
        """Expected failures by (phase, attitude, population, region).

        Attitudes are alternatives: average or select along them, and sum along the rest.
        """
        layout = Layout(self)
        failures = expected_failures(
            layout.encounters, self.shields, layout.region_shields, layout.shape
        )
        return results.failures_dataset(layout, failures)

    def flux_cube(
        self,
        diameters_mm: Sequence[float] | float = (1, 0.5, 0.1, 0.01),
        *,
        speed_edges_km_s: Sequence[float] | None = None,
        angle_edges_deg: Sequence[float] | None = None,
    ) -> xr.DataArray:
        """Impacts per year by (phase, attitude, population, region, speed, angle, diameter).

        Each diameter counts particles of that size or more. By default the speed bins are 1 km/s
        wide up to 20 km/s and 5 km/s wide above, and the angle bins 10°.
        """
        layout = Layout(self)
        with located("diameters_mm"):
            given = [diameters_mm] if isinstance(diameters_mm, Real) else diameters_mm
            sizes_mm = np.array(DIAMETERS_MM.clean_all(given))
            if not 0 < len(sizes_mm) == len(set(sizes_mm)):
                raise InputError("give one or more diameters, each once.")
        speeds = cube.speed_edges(speed_edges_km_s, layout.encounters)
        angles = cube.angle_edges(angle_edges_deg)
        rates = cube.impact_rates(layout.encounters, layout.shape, speeds, angles, sizes_mm / 10)
        shares = cube.extrapolated_shares(layout.encounters, layout.shape[::2], sizes_mm / 10)
        return results.cube_array(layout, rates, shares, speeds, angles, sizes_mm)

    def contour(
        self,
        phase: str | None = None,
        *,
        attitude: int | None = None,
        population: str | None = None,
        diameter_mm: float = 1.0,
    ) -> xr.Dataset:
        """Failures and impacts per m², mean impact speed and k factor, for each element.

        By default: the whole mission and all populations, averaged over the attitude cases.
        `attitude` is a case number, from 1. All but the failures count particles of
        `diameter_mm` or more. An open sheet's two sides are added together.
        """
        with located("diameter_mm"):
            diameter_mm = DIAMETERS_MM.clean(diameter_mm)
        layout = Layout(self if attitude is None else self.with_attitudes([self._case(attitude)]))
        phases = self.phases if phase is None else [named("phase", phase, self.phases)]
        if population is not None and population not in layout.populations:
            raise unknown("population", population, layout.populations)
        encounters = [
            one
            for one in layout.encounters
            if phase in (None, self.phases[one.phase].name)
            and population in (None, layout.populations[one.population])
        ]
        totals = face_totals(
            encounters,
            self.shields,
            layout.region_shields,
            len(layout.face_parts),
            diameter_mm / 10,
        )
        present = {part.name: part for one in phases for part in parts_present(self, one)}
        chosen = {
            "phase": phase,
            "attitude": attitude,
            "population": population,
            "diameter_mm": diameter_mm,
        }
        selection = {name: value for name, value in chosen.items() if value is not None}
        return results.contour_dataset(layout, totals, list(present.values()), selection)

    def _case(self, attitude: int) -> tuple[float, ...]:
        if not isinstance(attitude, Integral) or not 1 <= attitude <= len(self.attitudes):
            raise InputError(
                f"attitude: {attitude!r} is not a case number. Give 1 to {len(self.attitudes)}, or "
                "use with_attitudes() for other angles."
            )
        return self.attitudes[attitude - 1]
