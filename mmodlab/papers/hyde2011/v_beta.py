"""Section 5.1: tables of impacts by speed V and angle β."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from mmodlab import Study, plots
from mmodlab.papers.drawing import finish, legend_below, mark_published, new_figure
from mmodlab.papers.hyde2011 import published
from mmodlab.papers.hyde2011.layout import BARE
from mmodlab.papers.hyde2011.published import ENTRY, IMPACTS
from mmodlab.papers.probes import mean_speed_km_s, sample, summed_to
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, PREDICTED, Row
from mmodlab.plots.axes import colour

ROW_COUNT = 20
ROW_KM_S = {"meteoroid": 5, "debris": 1}
FIRST_GRAZING = 6  # the column from 60°


def _cube(study: Study, phases: list[str], population: str, sizes_mm: list[float]) -> xr.DataArray:
    """By shield in place of region."""
    kept = replace(study, phases=tuple(one for one in study.phases if one.name in phases))
    edges_km_s = ROW_KM_S[population] * np.arange(ROW_COUNT + 1)
    cube = kept.flux_cube(sizes_mm, speed_edges_km_s=edges_km_s.tolist())
    return cube.sel(population=population).groupby("shield").sum()


def _forward(study: Study | None, phases: list[str]) -> xr.DataArray:
    return _cube(sample(BARE, study), phases, "meteoroid", [1]).sel(shield="forward", diameter=1)


def table_5_1(study: Study | None = None) -> pd.DataFrame:
    """Meteoroids of 1 mm or more on the forward shield, per year in Mars orbit, averaged over the
    attitudes. The published table sums to about the whole mission's count."""
    ours = summed_to(_forward(study, ["Mars orbit"]), "speed", "angle")
    speeds, angles = (
        [f"{low:g} to {high:g}" for low, high in zip(ours[low], ours[high], strict=True)]
        for low, high in (
            ("speed_low_km_s", "speed_high_km_s"),
            ("angle_low_deg", "angle_high_deg"),
        )
    )
    table = pd.DataFrame(ours.values, speeds, [f"{span}°" for span in angles])
    table["Total"] = table.sum(axis=1)
    table.loc["Total"] = table.sum()
    by_speed = dict(zip(speeds, published.V_BETA_BY_SPEED, strict=False))
    table["Total, published"] = pd.Series(by_speed, speeds).fillna(0)
    table.loc["Total, published"] = [*published.V_BETA_BY_ANGLE, None, sum(by_speed.values())]
    return table.rename_axis("speed_km_s")


def figure_5_1(study: Study | None = None) -> Figure:
    """Table 5-1 as a map, with its sums by speed and by angle. An average over attitudes gives
    nearly sin 2β, where the report's columns are far more grazing."""
    cube = _forward(study, ["Mars orbit"]).sel(phase="Mars orbit")
    figure = new_figure("Figure 5-1. V-β plot of the forward shield in Mars orbit", 8, 7)
    axes = figure.subplot_mosaic([["map", "map"], ["speed", "angle"]])
    plots.v_beta(cube, axes["map"])
    sums = {
        "speed": (published.V_BETA_BY_SPEED, 4.4, "Impact speed V (km/s)", 65),
        "angle": (published.V_BETA_BY_ANGLE, 8.8, "Angle β from the normal (°)", 90),
    }
    for dim, (printed, width, label, end) in sums.items():
        ours, ax = summed_to(cube, dim), axes[dim]
        ax.bar(ours[dim], 100 * ours / ours.sum(), width, color=colour(0), label="stand-in")
        percents = 100 * np.divide(printed, sum(printed))
        mark_published(ax, ours[dim][: len(printed)], percents, "Table 5-1", clip_on=False)
        finish(ax, xlim=(0, end), xlabel=label, ylabel="Share of the impacts (%)")
    legend_below(figure)
    return figure


def v_beta_tables(study: Study | None = None) -> dict[str, str]:
    """Every V-β table as CSV text, by file name: 2,496 for meteoroids by attitude, their 104
    averages, and 8 for debris. As in Table 5-1, a line holds its number, then the impacts per year
    in nine columns of 10°. The 20 lines are of 5 km/s for meteoroids, and 1 km/s for debris.
    Phase 2 is the way out, 3 to 11 aerobraking, 12 Mars orbit, 13 departure, 14 the way home and
    15 entry."""
    chosen, texts = sample(BARE, study), {}
    numbers = {phase.name: number for number, phase in enumerate(chosen.phases, start=1)}
    meteoroids = _cube(chosen, list(published.FLUXES.index), "meteoroid", list(IMPACTS))
    folders = {
        f"meteoroids/attitude_{case:02}": meteoroids.sel(attitude=case)
        for case in meteoroids["attitude"].values
    }
    folders["meteoroids/average"] = meteoroids.mean("attitude")
    folders["debris"] = _cube(chosen, [ENTRY], "debris", list(IMPACTS)).mean("attitude")
    for folder, cube in folders.items():
        tables = cube.transpose("phase", "shield", "diameter", "speed", "angle")
        names = product(cube["phase"].values, cube["shield"].values, IMPACTS)
        for (phase, side, size_mm), table in zip(
            names, tables.values.reshape(-1, *tables.shape[-2:]).tolist(), strict=True
        ):
            name = f"{folder}/phase_{numbers[phase]:02}_{side}_{1000 * size_mm:g}um.csv"
            texts[name] = "".join(
                f"{line},{','.join(map(_as_fortran, row))}\n" for line, row in enumerate(table, 1)
            )
    return texts


def _as_fortran(value: float) -> str:
    """Such as 0.287641E-09."""
    digits, exponent = f"{value:.5e}".replace(".", "").split("e")
    return f"0.{digits}E{int(exponent) + (value > 0):+03}"


def rows() -> Iterator[Row]:
    per_year = _forward(None, list(published.FLUXES.index))
    at_mars = per_year.sel(phase="Mars orbit")
    item, total = "Table 5-1", sum(published.V_BETA_BY_SPEED)
    yield Row(
        item,
        "Sum, as a year in Mars orbit",
        total,
        summed_to(at_mars).item(),
        ERRATUM,
        0.05,
        "Table 5-3 has 1.93e-4 in three such years. The sum is within about 1 % of its forward "
        "total for the whole mission.",
    )
    mission = summed_to(per_year * per_year["duration_yr"], "speed")
    note = "The orbiter was chosen to give Table 5-3's forward counts."
    yield Row(item, "Sum, as the whole mission", total, mission.sum(), CALIBRATED, 0.05, note)
    by_speed, by_angle = summed_to(at_mars, "speed"), summed_to(at_mars, "angle")
    speeds_km_s = by_speed["speed"][: len(published.V_BETA_BY_SPEED)]
    printed_km_s = np.average(speeds_km_s, weights=published.V_BETA_BY_SPEED)
    yield Row(
        item,
        "Mean speed (km/s), as the whole mission",
        printed_km_s,
        mean_speed_km_s(mission),
        PREDICTED,
        0.05,
        cause="The report gives no speed in transit, and the stand-in's 20.4 km/s may be too low.",
    )
    yield Row(
        item,
        "Mean speed (km/s), as in Mars orbit",
        printed_km_s,
        mean_speed_km_s(by_speed),
        ERRATUM,
        0.05,
        "The table is said to be of Mars orbit, where section 4.4.3 gives 18.2 km/s.",
    )
    yield Row(
        item,
        "Share of the impacts beyond 60°",
        sum(published.V_BETA_BY_ANGLE[FIRST_GRAZING:]) / total,
        float(by_angle[FIRST_GRAZING:].sum() / by_angle.sum()),
        ERRATUM,
        0.1,
        "An average over attitudes gives about a quarter. The printed angles would give under half "
        "of Table 5-7's forward failures.",
    )
