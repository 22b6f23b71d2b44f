"""One-way files for other programs: tables for spreadsheets, and contours for ParaView."""

import os
import re
from numbers import Number
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, replacing
from mmodlab.formats.results.contour_vtk import write_contour
from mmodlab.risk.penetrating_flux import MEASURES
from mmodlab.risk.tables import LABELS

CONTOUR_SUFFIXES = (".vtp", ".vtk")
# Where a cell can start: a spreadsheet that expects semicolons or tabs ignores our quotes.
FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=\s*[-=+@\uff0d\uff1d\uff0b\uff20])")


def export(data: xr.Dataset | pd.DataFrame, path: PathLike) -> None:
    """Write a result or a table as .csv, or a contour as .vtp or .vtk, for other programs."""
    if isinstance(data, str | os.PathLike):
        raise InputError("the data comes first and the path second: export(data, path).")
    with located(path):
        suffix = Path(path).suffix.lower()
        is_dataset = isinstance(data, xr.Dataset)
        if suffix in CONTOUR_SUFFIXES and is_dataset and "corners_m" in data.coords:
            write_contour(data, path)
        elif suffix == ".csv" and is_dataset and MEASURES.keys() <= set(data):
            _write_table(_rows(data), path)
        elif suffix == ".csv" and is_dataset and "demise_altitude_km" in data:
            by_part = [name for name, one in data.items() if one.dims == ("part",)]
            _write_table(data[by_part].to_dataframe().reset_index(), path)
        elif suffix == ".csv" and isinstance(data, pd.DataFrame):
            _write_table(data.reset_index(allow_duplicates=True), path)
        else:
            raise InputError(
                "export a result or a table to a name that ends in .csv, or a contour to .vtp or "
                ".vtk. Of any other dataset, export one variable's to_dataframe(), or mm.save it."
            )


def _rows(result: xr.Dataset) -> pd.DataFrame:
    # A design's settings and curve would repeat every row.
    result = result.drop_dims(set(result.dims) - {"consequence", *result["failures"].dims})
    if "consequence" in result.dims:  # as columns, since more rows would repeat the failures
        by_class = result["consequence_failures"]
        result = result.drop_dims("consequence").assign(
            {
                f"failures: {name}": by_class.sel(consequence=name).variable
                for name in by_class["consequence"].values
            }
        )
    rows = result.expand_dims("row").to_dataframe().reset_index().drop(columns="row")
    # A plain sum would add up the attitudes, which are alternatives.
    rows["attitude_weight"] = 1 / result.sizes.get("attitude", 1)
    first = [name for name in (*LABELS, "attitude_weight", *MEASURES) if name in rows]
    return rows[[*first, *(name for name in rows if name not in first)]]


def _write_table(table: pd.DataFrame, path: PathLike) -> None:
    with replacing(path) as temporary:
        # Without the byte-order mark, Excel garbles all but English names.
        table.map(_inert).rename(columns=_inert).to_csv(
            temporary, index=False, encoding="utf-8-sig"
        )


def _inert(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, Number) or not FORMULA_START.search(str(cell)):
        return cell
    return FORMULA_START.sub(r"\1'", str(cell))
