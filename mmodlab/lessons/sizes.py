"""The steep size distribution, and Poisson odds."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab.arrays import Array
from mmodlab.lessons.common import (
    POPULATION_COLOURS,
    box_study,
    headline,
    percent,
    two_charts,
    within,
)
from mmodlab.notation import scientific
from mmodlab.plots.axes import bars, colour, number_ticks

DIAMETERS_MM = np.geomspace(0.07, 14, 60)
MOST_HITS = 10  # the last bar holds this many or more


def sizes_and_odds(
    *, diameter_mm: float = 1.0, area_m2: float = 100.0, duration_yr: float = 5.0
) -> Figure:
    """Flux against size in the space station's orbit, and the odds of each number of hits.

    Hits are of `diameter_mm` (0.1 to 10) or more, on a tumbling convex body whose whole surface is
    `area_m2`. The flux stays at that of 2020.
    """
    diameter_mm = within("diameter_mm", diameter_mm, 0.1, 10)
    area_m2 = within("area_m2", area_m2, 0.01, 10_000)
    duration_yr = within("duration_yr", duration_yr, 0.01, 100)

    sizes_mm = np.union1d(DIAMETERS_MM, diameter_mm)
    # A tumbling body shows a quarter of its surface.
    flux_m2_yr = box_study().flux_by_size(sizes_mm.tolist()).squeeze("phase") / 4
    total_m2_yr = flux_m2_yr.sum("population")
    chosen_m2_yr = float(total_m2_yr.sel(diameter=diameter_mm))

    figure, left, right = two_charts()
    left.plot(sizes_mm, total_m2_yr, color="black", label="both")
    for name, shade in POPULATION_COLOURS.items():
        left.plot(sizes_mm, flux_m2_yr.sel(population=name), "--", color=shade, label=name)
    left.legend(frameon=False, loc="upper right")
    _finish_flux(left, diameter_mm, chosen_m2_yr)
    _draw_odds(right, chosen_m2_yr * area_m2 * duration_yr)
    return figure


def _finish_flux(ax: Axes, diameter_mm: float, flux_m2_yr: float) -> None:
    ax.plot(diameter_mm, flux_m2_yr, "o", color=colour(5), markersize=9, label="chosen")
    ax.set(xscale="log", xlim=DIAMETERS_MM[[0, -1]], xlabel="Diameter (mm)")
    ax.set(yscale="log", ylim=(1e-7, 30), ylabel="Hits of this size or more (/m²/yr)")
    ax.grid(color="0.9", linewidth=0.5)
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    headline(
        ax,
        f"Particles of {diameter_mm:g} mm or more:",
        f"F = {scientific(flux_m2_yr, 2)} hits per m² of surface per year",
    )


def _poisson(mean: float) -> Array:
    chances = [math.exp(-mean) * mean**hits / math.factorial(hits) for hits in range(MOST_HITS)]
    return np.array([*chances, max(1 - sum(chances), 0)])


def _draw_odds(ax: Axes, expected: float) -> None:
    shades = [colour(2)] + [colour(5)] * MOST_HITS
    bars(ax, (100 * _poisson(expected)).tolist(), shades, are_upright=True)
    ax.set_xticks(range(MOST_HITS + 1), [*map(str, range(MOST_HITS)), f"{MOST_HITS}+"])
    ax.set(xlim=(-0.6, MOST_HITS + 0.6), xlabel="Hits during the mission")
    ax.set(ylim=(0, 102), ylabel="Chance (%)")
    headline(
        ax,
        f"Expected hits: N = F A T = {scientific(expected, 2)}",
        f"Chance of at least one: {percent(-math.expm1(-expected))}",
    )
