"""A reentry result in brief: a table of its parts, and the verdict."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd
import xarray as xr

from mmodlab.errors import InputError, listed
from mmodlab.notation import odds, rounded
from mmodlab.reentry.results import AREA_LIMIT_M2, CASUALTY_LIMIT
from mmodlab.summary import Summary

CLOSE_MARGINS = (0.8, 1.2)  # the two heating rules differ by about this much on compact parts
WHOLE_SHARE = 0.9  # of the parent's mass: parts that weigh this much count as all of it
COLUMNS = (
    "quantity",
    "material",
    "inside",
    "part_mass_kg",
    "survives",
    "lands_inside",
    "margin",
    "release_altitude_km",
    "demise_altitude_km",
    "impact_mass_kg",
    "impact_energy_j",
    "piece_area_m2",
    "casualty_area_m2",
)


def table(result: xr.Dataset) -> pd.DataFrame:
    """One row for each part. `mm.export` writes it as CSV."""
    if not isinstance(result, xr.Dataset) or not set(COLUMNS) <= set(result.variables):
        raise InputError("this is not a reentry result. Give what a reentry case's run() returns.")
    columns = {name: result[name].values.reshape(-1) for name in COLUMNS}
    return pd.DataFrame(columns, pd.Index(result["part"].values.reshape(-1), name="part"))


def fates(parts: pd.DataFrame) -> list[str]:
    """In words, for each row of `table`."""
    return list(map(_fate, parts.itertuples()))


def _fate(row: Any) -> str:
    if row.lands_inside:
        return f"lands inside {row.inside}"
    if not row.survives:
        return f"demises at {row.demise_altitude_km:.1f} km"
    is_worn = row.impact_mass_kg < 0.999 * row.part_mass_kg
    remnant = f"{rounded(row.impact_mass_kg)} kg " * is_worn
    return f"{remnant}lands with {rounded(row.impact_energy_j)} J"


def margin_text(margin: float) -> str:
    """Never rounded up to 1, which would read as a demise."""
    return f"{min(margin, 0.99) if margin < 1 else margin:.2f}"


@dataclass(frozen=True, repr=False)
class Verdict(Summary):
    """`casualty_area_m2` leaves out pieces under the energy threshold, and both limits use it."""

    method: str
    casualty_area_m2: float
    area_at_any_energy_m2: float
    energy_threshold_j: float
    expected_casualties: float
    people_per_km2: float
    population: str
    footprint_km: float
    meets_area_limit: bool
    meets_casualty_limit: bool
    assessed_mass_kg: float
    parent_mass_kg: float
    pieces_landing: int
    close_calls: tuple[str, ...]
    model_notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def passes(self) -> bool:
        return self.meets_area_limit and self.meets_casualty_limit

    def _lines(self) -> list[tuple[str, str]]:
        least, most = CLOSE_MARGINS
        close = f"{listed(self.close_calls, 8)} (margins of {least:g} to {most:g})"
        return [
            ("Method", self.method),
            ("Assessed", self._assessed()),
            ("Landing", self._landing()),
            ("Casualty area", self._area()),
            ("Population", self._population()),
            ("Expected casualties", f"{self.expected_casualties:.2e} ({self._odds()})"),
            (f"Limit of {AREA_LIMIT_M2:g} m²", self._ruling(self.meets_area_limit)),
            (f"Limit of {odds(CASUALTY_LIMIT)}", self._ruling(self.meets_casualty_limit)),
            *[("Close calls", close)] * bool(self.close_calls),
            *(("Model", note) for note in self.model_notes),
            *(("Warning", warning) for warning in self.warnings),
        ]

    def _assessed(self) -> str:
        return f"{rounded(self.assessed_mass_kg)} of the parent's {rounded(self.parent_mass_kg)} kg"

    def _landing(self) -> str:
        if self.pieces_landing < 2:
            return "one piece" if self.pieces_landing else "nothing"
        return f"{self.pieces_landing:,} pieces, along {rounded(self.footprint_km)} km"

    def _area(self) -> str:
        at_any = f"{self.area_at_any_energy_m2:.2f} m² at any energy"
        if not self.energy_threshold_j:
            return at_any
        return f"{self.casualty_area_m2:.2f} m² above {self.energy_threshold_j:g} J; {at_any}"

    def _population(self) -> str:
        return f"{self.people_per_km2:.3g} people per km²: {self.population}"

    def _odds(self) -> str:
        return odds(self.expected_casualties) if self.expected_casualties < 0.5 else "likely"

    def _ruling(self, is_met: bool) -> str:
        """A pass says nothing of the mass that is in no part."""
        share = self.assessed_mass_kg / self.parent_mass_kg
        if is_met and share < WHOLE_SHARE:
            return f"PASS, for the listed parts only ({rounded(100 * share)} % of the mass)"
        return "PASS" if is_met else "FAIL"


def verdict(result: xr.Dataset) -> Verdict:
    """Against 8 m², and against 1 in 10,000. The two are not the same limit."""
    parts = table(result)
    listed_kg, assessed_kg = parts["quantity"] @ parts["part_mass_kg"], result["assessed_mass_kg"]
    if assessed_kg.ndim or not math.isclose(listed_kg, assessed_kg.item(), rel_tol=1e-12):
        raise InputError("a verdict is on all the parts. Give the whole result, not a selection.")
    return Verdict(
        method=result.attrs["method"],
        casualty_area_m2=result["total_casualty_area_m2"].item(),
        area_at_any_energy_m2=result["total_area_at_any_energy_m2"].item(),
        energy_threshold_j=float(result.attrs["energy_threshold_j"]),
        expected_casualties=result["expected_casualties"].item(),
        people_per_km2=result["people_per_km2"].item(),
        population=result.attrs["population"],
        footprint_km=result["footprint_km"].item(),
        meets_area_limit=bool(result["meets_area_limit"]),
        meets_casualty_limit=bool(result["meets_casualty_limit"]),
        assessed_mass_kg=result["assessed_mass_kg"].item(),
        parent_mass_kg=result["parent_mass_kg"].item(),
        pieces_landing=int(parts["quantity"][parts["piece_area_m2"] > 0].sum()),
        close_calls=tuple(parts.index[parts["margin"].round(2).between(*CLOSE_MARGINS)]),
        model_notes=tuple(result.attrs.get("model_notes", "").splitlines()),
        warnings=tuple(result.attrs.get("warnings", "").splitlines()),
    )
