"""A result's failures, added up along its labels."""

import numpy as np
import pandas as pd
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.errors import InputError, unknown
from mmodlab.risk.penetrating_flux import MEASURES

LABELS = ("phase", "attitude", "population", "region", "shield", "part")


def failures_along(result: xr.Dataset, dim: str) -> pd.Series:
    """Expected failures along one dimension, averaged over the attitudes unless it is theirs."""
    failures = checked_failures(result)
    if dim not in failures.coords:
        raise InputError(f"the result has been summed over {dim}. Leave that dimension in.")
    cases = 1 if dim == "attitude" else failures.sizes.get("attitude", 1)
    others = tuple(axis for axis, name in enumerate(failures.dims) if name != dim)
    return pd.Series(np.ravel(failures.values.sum(others)) / cases, np.ravel(failures[dim]))


def failures_by(result: xr.Dataset, rows: str, columns: str) -> pd.DataFrame:
    """Expected failures, averaged over the attitudes unless they are the rows or columns."""
    failures = checked_failures(result)
    if "consequence" in (rows, columns) and "consequence_failures" in result:
        failures = result["consequence_failures"]
    labels = (*LABELS, "consequence")
    for label in (rows, columns):
        if label not in labels or label not in failures.coords:
            raise unknown("label", label, [name for name in labels if name in failures.coords])
    if rows == columns:
        raise InputError(f"rows and columns are both {rows!r}. Choose two different labels.")
    if "attitude" in failures.dims and "attitude" not in (rows, columns):
        failures = failures.mean("attitude", skipna=False)
    names, places = zip(*(_label_places(failures, label) for label in (rows, columns)), strict=True)
    table = np.zeros([len(one) for one in names])
    np.add.at(table, places, failures.values.ravel())
    return pd.DataFrame(table, *names)


def _label_places(failures: xr.DataArray, label: str) -> tuple[pd.Index, Array]:
    """A label's values in the order that they come, and which of them each cell has."""
    variable = failures[label].variable
    places, names = pd.factorize(variable.values.ravel())
    spread = (
        variable.to_base_variable()
        .copy(data=places.reshape(variable.shape))
        .set_dims(failures.sizes)
    )
    return pd.Index(names, name=label), spread.values.ravel()


def risk_table(result: xr.Dataset, rows: str = "phase", columns: str = "shield") -> pd.DataFrame:
    """Expected failures with totals, averaged over the attitude cases.

    `rows` and `columns` are two of "phase", "attitude", "population", "region", "shield", "part"
    and "consequence". Attitudes are alternatives, so along them the last entry is a mean, not a
    total. Classes of consequence may overlap, and have no total. A region that is itself named
    "Total" shows as "Total (region)", and likewise for the other labels.
    """
    table = failures_by(result, rows, columns)
    return _with_margin(_with_margin(table).T).T


def assessed_by(result: xr.Dataset, label: str) -> dict[str, bool]:
    """For each phase, region, part or shield: whether any of what is selected was assessed."""
    dim, names = "phase" if label == "phase" else "region", np.ravel(result[label])
    flags = result.variables.get("assessed_regions", result.variables.get(f"{dim}_assessed"))
    if flags is None:
        return dict.fromkeys(names.tolist(), True)
    others = tuple(axis for axis, name in enumerate(flags.dims) if name != dim)
    assessed = set(names[np.ravel(flags.values.any(others))].tolist())
    return {name: name in assessed for name in names.tolist()}


def printed_table(result: xr.Dataset, rows: str = "phase", columns: str = "shield") -> pd.DataFrame:
    """A `risk_table` for people to read, in which a row says so if its zeros are no finding."""
    unassessed = [
        name for name, is_assessed in assessed_by(result, rows).items() if not is_assessed
    ]
    marks = {name: f"{name} (not assessed)" for name in unassessed if name != "Total"}
    return risk_table(result, rows, columns).rename(marks)


def _with_margin(table: pd.DataFrame) -> pd.DataFrame:
    if table.index.name == "consequence":
        return table
    label, margin = (
        ("Mean", table.mean()) if table.index.name == "attitude" else ("Total", table.sum())
    )
    kind, own = table.index.name, label
    while own in table.index:  # the label always means the margin, so a namesake gives way
        own = f"{own} ({kind})"
    return pd.concat([table.rename({label: own}), margin.to_frame(label).T]).rename_axis(kind)


def checked_failures(result: xr.Dataset) -> xr.DataArray:
    if isinstance(result, xr.Dataset) and "demise_altitude_km" in result:
        raise InputError("this is a reentry result. Use mm.reentry.verdict or mm.reentry.table.")
    if not isinstance(result, xr.Dataset) or not MEASURES.keys() <= set(result):
        raise InputError("this is not a result. Give the dataset that study.run() returns.")
    if "error" in result:
        _check_one_sound_case(result["error"])
    failures = result["failures"]
    if not failures.size:
        raise InputError("the selection is empty. Check the names that it was selected by.")
    if np.isnan(failures.values).any():
        raise InputError(
            "the result has gaps, which would count as no risk. Select with sel(), not where()."
        )
    if "attitude" not in failures.coords:
        raise InputError(
            "the attitudes are gone, and a sum over them would look like their mean. "
            "Leave them in, or select one: they are averaged here."
        )
    return failures


def _check_one_sound_case(errors: xr.DataArray) -> None:
    if errors.size > 1:
        raise InputError(
            "this is a sweep, whose cases would be added up. Select one, as in "
            f"sel({{{errors.dims[0]!r}: …}})."
        )
    if errors.size and errors.item():
        raise InputError(f"this case of the sweep failed: {errors.item()}")
