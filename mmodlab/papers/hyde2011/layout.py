"""Results in the rows and columns of the report's tables."""

from collections.abc import Iterable

import pandas as pd
import xarray as xr

from mmodlab import Phase, Study
from mmodlab.papers.probes import sample, summed_to

BARE, GARAGED = "msr_eev", "msr_eev_garage"


def row_name(phase: str) -> str:
    """The tables add the nine aerobraking orbits into one row."""
    return phase.rstrip("0123456789 ")


def phase_of(study: Study | None, name: str) -> Phase:
    return next(phase for phase in sample(BARE, study).phases if phase.name == name)


def as_printed(counts: xr.DataArray) -> pd.DataFrame:
    """Failures or impacts by phase and shield, averaged over the attitudes."""
    assessed = counts.sel(phase=counts["phase_assessed"])
    table = summed_to(assessed.groupby("shield").sum(), "phase", "shield").to_pandas()
    return pd.DataFrame(table).groupby(row_name, sort=False).sum().rename_axis("phase")


def side_by_side(ours: pd.DataFrame, published: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    columns = {}
    for name in names:
        theirs = published[name].reindex(ours.index)
        columns[name] = ours[name]
        columns[f"{name}, published"] = theirs
        columns[f"{name}, ratio"] = ours[name] / theirs.where(theirs > 0)
    return pd.DataFrame(columns)


def with_total(table: pd.DataFrame) -> pd.DataFrame:
    summed = table.assign(total=table.sum(axis=1))
    summed.loc["Total"] = summed.sum()
    return summed
