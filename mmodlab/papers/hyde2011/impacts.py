"""Section 5.1: impacts by size, phase and attitude."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from mmodlab import Study
from mmodlab.arrays import Array
from mmodlab.papers.drawing import (
    allowed_line,
    finish,
    grouped_bars,
    holding,
    legend_below,
    mark_published,
    new_chart,
)
from mmodlab.papers.hyde2011 import published
from mmodlab.papers.hyde2011.layout import BARE, as_printed, phase_of, side_by_side, with_total
from mmodlab.papers.hyde2011.published import ENTRY, IMPACTS, IMPACTS_OVER_CASES, SIDES
from mmodlab.papers.probes import EVERY_ANGLE_DEG, probe, sample, summed_to
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, PREDICTED, Row, half_digit
from mmodlab.plots.axes import colour

SIZES_MM = np.geomspace(0.01, 1000, 31)  # with 1 mm among them
TABLES = dict(zip(IMPACTS, ("Table 5-3", "Table 5-4", "Table 5-5", "Table 5-6"), strict=True))
ALLOWED_SIZES_MM = {"min": 5.8, "max": 6.6}  # section 5.1.5
FITTED_ORBITER = "The orbiter was chosen and placed to give both sides' counts."


def _impacts(study: Study | None, diameters_mm: ArrayLike) -> xr.DataArray:
    cube = sample(BARE, study).flux_cube(
        np.ravel(diameters_mm).tolist(), speed_edges_km_s=[0, 300], angle_edges_deg=EVERY_ANGLE_DEG
    )
    return cube * cube["duration_yr"]


def _by_case(impacts: xr.DataArray, population: str) -> pd.DataFrame:
    """A column for each diameter, and the cases' extremes and average in the last rows."""
    chosen = impacts.sel(population=population)
    table = pd.DataFrame(summed_to(chosen, "attitude", "diameter").to_pandas())
    return pd.concat([table, table.agg(["max", "mean", "min"]).rename({"mean": "average"})])


def table_5_2(study: Study | None = None) -> pd.DataFrame:
    """Impacts of each size or more in each attitude case. The report does not give its model's
    axes or its orbiter, so only the spread agrees. The ranking of the cases does not."""
    impacts = _impacts(study, list(IMPACTS))
    debris, meteoroids = _by_case(impacts, "debris"), _by_case(impacts, "meteoroid")
    columns: dict[str, pd.Series] = {}
    for size_mm in IMPACTS:
        printed = IMPACTS_OVER_CASES[size_mm].to_dict()
        if size_mm == 1:
            by_attitude = dict(zip(sample(BARE).attitudes, published.IMPACTS_BY_CASE, strict=True))
            printed |= dict(enumerate(map(by_attitude.get, sample(BARE, study).attitudes), start=1))
        columns |= {
            f"{size_mm:g} mm debris": debris[size_mm],
            f"{size_mm:g} mm meteoroids": meteoroids[size_mm],
            f"{size_mm:g} mm meteoroids, published": meteoroids.index.map(printed),
            f"{size_mm:g} mm total": debris[size_mm] + meteoroids[size_mm],
        }
    return pd.DataFrame(columns, meteoroids.index).rename_axis("attitude")


def _by_phase(study: Study | None, diameter_mm: float) -> pd.DataFrame:
    ours = with_total(as_printed(_impacts(study, diameter_mm)))
    return side_by_side(ours, with_total(IMPACTS[diameter_mm]))


def table_5_3(study: Study | None = None) -> pd.DataFrame:
    """Impacts of 1 mm or more. The match is calibrated: the orbiter and the debris are fitted to
    it. The published totals are the sums of the printed parts."""
    return _by_phase(study, 1.0)


def table_5_4(study: Study | None = None) -> pd.DataFrame:
    """Impacts of 0.5 mm or more, calibrated likewise."""
    return _by_phase(study, 0.5)


def table_5_5(study: Study | None = None) -> pd.DataFrame:
    """Impacts of 0.1 mm or more, calibrated likewise. Eq. 1 is given only from 0.124 mm on."""
    return _by_phase(study, 0.1)


def table_5_6(study: Study | None = None) -> pd.DataFrame:
    """Impacts of 0.01 mm or more, calibrated likewise. Eq. 1 is here about 300 times Grün's curve:
    these counts are reproduced, not endorsed."""
    return _by_phase(study, 0.01)


def _size_met_mm(counts: Array, chance: float) -> float:
    """The diameter that is met with this probability, from the counts of SIZES_MM."""
    is_met = counts > 0
    line = make_interp_spline(-np.log(counts[is_met]), np.log(SIZES_MM[is_met]), k=1)
    return float(np.exp(line(-np.log(-np.log1p(-chance)))))


def figure_5_2(study: Study | None = None) -> Figure:
    """The probability of meeting a meteoroid of a size or more, at the least and the most exposed
    attitude, and the sizes at which it is the requirement."""
    counts = _by_case(_impacts(study, SIZES_MM), "meteoroid")
    allowed = sample(BARE, study).requirement or published.REQUIREMENT
    figure, ax = new_chart("Figure 5-2. The meteoroid that the requirement allows")
    met_mm = {row: _size_met_mm(counts.loc[row].to_numpy(), allowed) for row in ("max", "min")}
    for number, (row, name) in enumerate({"max": "most", "min": "least"}.items()):
        label = f"{name} exposed attitude: {met_mm[row]:.2g} mm"
        ax.plot(SIZES_MM, -np.expm1(-counts.loc[row]), color=colour(number), label=label)
    allowed_line(ax, allowed, is_upright=False)
    sizes_mm = [*ALLOWED_SIZES_MM.values(), 1, 1]
    chances = [published.REQUIREMENT] * 2 + IMPACTS_OVER_CASES.loc[["min", "max"], 1].tolist()
    mark_published(ax, sizes_mm, chances, "published: 5.8 and 6.6 mm, and Table 5-2")
    finish(
        ax,
        xscale="log",
        yscale="log",
        xlim=holding((0.8, 12), list(met_mm.values())),
        ylim=holding((1e-8, 1e-2), allowed),
    )
    ax.set(xlabel="Diameter (mm)", ylabel="Probability of one so large, or larger")
    legend_below(figure, 2)
    return figure


def figure_5_3(study: Study | None = None) -> Figure:
    """How the meteoroid impacts are shared out, which under Eq. 1 is the same at every size. The
    match is calibrated: the fluxes are inputs, and the orbiter is fitted to the two sides."""
    ours = as_printed(_impacts(study, 1).sel(population="meteoroid")).drop(ENTRY)
    printed = IMPACTS[1.0].drop(ENTRY)
    figure, ax = new_chart("Figure 5-3. Meteoroid impacts by phase and side (calibrated)")
    names = [textwrap.fill(name, 14) for name in ours.index]
    places = grouped_bars(ax, names, dict((100 * ours / ours.values.sum()).items()))
    percents = 100 * printed.reindex_like(ours) / printed.values.sum()
    mark_published(ax, np.ravel(places), percents.values.T.ravel(), "Table 5-3", clip_on=False)
    ax.set_ylabel("Share of the impacts (%)")
    legend_below(figure)
    return figure


def rows() -> Iterator[Row]:
    for size_mm, item in TABLES.items():
        table = _by_phase(None, size_mm)
        for phase, row in table.drop("Total").iterrows():
            note = "The debris is fitted to it." if phase == ENTRY else FITTED_ORBITER
            for side in SIDES:
                printed = row[f"{side}, published"]
                yield Row(
                    item, f"Impacts, {side}, {phase}", printed, row[side], CALIBRATED, 0.05, note
                )
    yield from _attitude_rows()
    yield from _size_rows()


def _attitude_rows() -> Iterator[Row]:
    ours, printed = _by_case(_impacts(None, list(IMPACTS)), "meteoroid"), IMPACTS_OVER_CASES
    item, mean, printed_mean = "Table 5-2", ours.loc["average"], printed.loc["average"]
    quantity = "Meteoroid impacts of 1 mm, average"
    yield Row(item, quantity, printed_mean[1], mean[1], CALIBRATED, 0.05, FITTED_ORBITER)
    for row in ("max", "min"):
        yield Row(
            item,
            f"Meteoroid impacts, {row} over average",
            printed.loc[row, 1] / printed_mean[1],
            ours.loc[row, 1] / mean[1],
            PREDICTED,
            0.1,
        )
    yield Row(
        item,
        "Correlation of our 24 cases with the report's",
        1,
        np.corrcoef(ours[1].iloc[:24], published.IMPACTS_BY_CASE)[0, 1],
        PREDICTED,
        0.2,
        cause="The report does not give its model's axes. With the nose along Z, where ours is "
        "along X, it would be 0.6 to 0.8.",
    )
    for size_mm in printed.columns[1:]:
        yield Row(
            item,
            f"Meteoroid impacts of {size_mm:g} mm over those of 1 mm",
            printed_mean[size_mm] / printed_mean[1],
            mean[size_mm] / mean[1],
            EXACT,
            0.01,
        )
    debris = _by_case(_impacts(None, 1), "debris").loc["average", 1]
    yield Row(
        "Section 5.1",
        "Impacts of 1 mm: debris over meteoroids (%)",
        0.63,
        100 * debris / mean[1],
        ERRATUM,
        0.05,
        "Table 5-2 gives 1.09. The text's shares at the other three sizes are too low as well.",
    )


def _size_rows() -> Iterator[Row]:
    flux = probe(phase_of(None, "Mars orbit")).flux_by_size(SIZES_MM.tolist()).squeeze()
    relative = (flux / flux.sel(diameter=1, method="nearest")).values
    ours = _by_case(_impacts(None, SIZES_MM), "meteoroid")
    for row, size_mm in ALLOWED_SIZES_MM.items():
        from_table = _size_met_mm(IMPACTS_OVER_CASES.loc[row, 1] * relative, published.REQUIREMENT)
        quantity = f"Diameter at the requirement (mm), from Table 5-2's {row}"
        yield Row("Figure 5-2", quantity, size_mm, from_table, EXACT, half_digit(size_mm, 2))
        yield Row(
            "Figure 5-2",
            f"Diameter at the requirement (mm), from our {row}",
            size_mm,
            _size_met_mm(ours.loc[row].to_numpy(), published.REQUIREMENT),
            CALIBRATED,
            0.05,
            FITTED_ORBITER,
        )
    slope = np.polyfit(np.log(SIZES_MM), np.log(relative), 1)[0]
    yield Row(
        "Section 5.1.5",
        "Power of the diameter in N(>d)",
        4.02,
        slope,
        ERRATUM,
        0.005,
        "As printed, larger meteoroids would be commoner. Eq. 1 gives the other sign.",
    )
    step = IMPACTS[0.5].drop(ENTRY).values.sum() / IMPACTS[1.0].drop(ENTRY).values.sum()
    yield Row(
        "Section 5.1",
        "The tables' size besides 1, 0.1 and 0.01 mm (mm)",
        0.05,
        step ** (1 / slope),
        ERRATUM,
        0.01,
        "The text lists 50 µm. Table 5-4 is of 500 µm.",
    )
