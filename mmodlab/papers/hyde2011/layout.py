"""Results in the rows and columns of the report's tables."""

from collections.abc import Sequence

import pandas as pd
import xarray as xr

from mmodlab import Phase, Study
from mmodlab.papers.hyde2011.published import SIDES
from mmodlab.papers.probes import sample, summed_to
from mmodlab.study.definition import named

BARE, GARAGED = "msr_eev", "msr_eev_garage"


def row_name(phase: str) -> str:
    """The tables add the nine aerobraking orbits into one row."""
    return phase.rstrip("0123456789 ")


def phase_of(study: Study | None, name: str) -> Phase:
    return named("phase", name, sample(BARE, study).phases)


def as_printed(counts: xr.DataArray, shields: Sequence[str] = SIDES) -> pd.DataFrame:
    """Failures or impacts by phase, averaged over attitudes: of those shields, then any other."""
    assessed = counts.sel(phase=counts["phase_assessed"])
    table = pd.DataFrame(summed_to(assessed.groupby("shield").sum(), "phase", "shield").to_pandas())
    columns = list(dict.fromkeys([*shields, *table]))
    return table.groupby(row_name, sort=False).sum().reindex(columns=columns, fill_value=0.0)


def side_by_side(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for name in ours:
        columns[name] = ours[name]
        if name in published:
            theirs = columns[f"{name}, published"] = published[name].reindex(ours.index)
            columns[f"{name}, ratio"] = ours[name] / theirs.where(theirs > 0)
    return pd.DataFrame(columns).rename_axis("phase")


def with_total(table: pd.DataFrame) -> pd.DataFrame:
    summed = table.rename(columns={"total": "total (shield)"}, index={"Total": "Total (phase)"})
    summed["total"] = summed.sum(axis=1)
    summed.loc["Total"] = summed.sum()
    return summed
