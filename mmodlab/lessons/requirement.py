"""From a requirement to a shield."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.interpolate import PchipInterpolator

from mmodlab import ble
from mmodlab.arrays import Array
from mmodlab.lessons.common import (
    BUMPER_MATERIAL,
    FACES,
    POPULATION_COLOURS,
    WALL_MATERIAL,
    box_study,
    headline,
    two_charts,
    within,
)
from mmodlab.notation import rounded
from mmodlab.plots.axes import colour, name_rows, number_ticks, requirement_line
from mmodlab.risk.verdict import Verdict, verdict

DURATION_YR = 10
BUMPER_CM = 0.2
THINNEST_CM, THICKEST_CM = 0.1, 0.8


def requirement_to_shield(
    *, wall_cm: float = 0.2, spacing_cm: float = 10.0, requirement_percent: float = 1.0
) -> Figure:
    """The risk and the mass of a box in a Whipple shield, for ten years in low Earth orbit.

    The equation is that of 2001, and the bumper 0.2 cm thick. Walls are 0.1 to 0.8 cm and spacings
    5 to 30 cm. The requirement is the allowed probability of failure, from 0.2 to 50 %.
    """
    wall_cm = within("wall_cm", wall_cm, THINNEST_CM, THICKEST_CM)
    spacing_cm = within("spacing_cm", spacing_cm, 5, 30)
    requirement = within("requirement_percent", requirement_percent, 0.2, 50) / 100

    result = _run(_whipple(wall_cm, spacing_cm), requirement)
    figure, left, right = two_charts(0.58)
    _draw_trade(left, verdict(result), spacing_cm, requirement)
    _draw_faces(right, result)
    return figure


def _whipple(wall_cm: float, spacing_cm: float) -> ble.Whipple2001:
    return ble.Whipple2001(
        bumper_cm=BUMPER_CM,
        spacing_cm=spacing_cm,
        wall_cm=wall_cm,
        bumper_material=BUMPER_MATERIAL,
        wall_material=WALL_MATERIAL,
    )


def _run(shield: Any, requirement: float | None = None) -> xr.Dataset:
    study = box_study(duration_yr=DURATION_YR)
    return replace(study, shields={"hull": shield}, requirement=requirement).run()


def _curve(shields: list[Any]) -> tuple[Array, Array]:
    """Mass in kg and risk in per cent. A few runs are joined smoothly, to keep a slider quick."""
    verdicts = [verdict(_run(one)) for one in shields]
    logs = np.log(np.array([(one.shield_mass_kg, one.failures) for one in verdicts], float)).T
    between = np.linspace(logs[0, 0], logs[0, -1], 60)
    return np.exp(between), -100 * np.expm1(-np.exp(PchipInterpolator(*logs)(between)))


@lru_cache(maxsize=64)
def _whipple_curve(spacing_cm: float) -> tuple[Array, Array]:
    walls_cm = np.geomspace(THINNEST_CM, THICKEST_CM, 5).tolist()
    return _curve([_whipple(one, spacing_cm) for one in walls_cm])


@cache
def _single_wall_curve() -> tuple[Array, Array]:
    walls_cm = np.geomspace(0.22, 5.3, 6).tolist()  # from one side of the chart to the other
    return _curve([ble.SingleWall(thickness_cm=one, material=WALL_MATERIAL) for one in walls_cm])


def _draw_trade(ax: Axes, ruling: Verdict, spacing_cm: float, requirement: float) -> None:
    mass_kg, risk_percent = ruling.shield_mass_kg or 0, 100 * ruling.probability_of_failure
    ax.plot(*_single_wall_curve(), color="0.55", label="single walls")
    ax.plot(*_whipple_curve(spacing_cm), color="black", label="Whipple, at this spacing")
    requirement_line(ax.axhline, 100 * requirement).set_label("requirement")
    mark, shade = ("o", colour(2)) if ruling.passes else ("X", colour(5))
    ax.plot(mass_kg, risk_percent, mark, color=shade, markersize=10, label="your shield")
    ax.set(xscale="log", xlim=(250, 6000), xlabel="Mass of the shields (kg)")
    ax.set(yscale="log", ylim=(0.1, 120), ylabel="Probability of failure in ten years (%)")
    ax.legend(loc="upper right", fontsize="small", framealpha=1)
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    headline(
        ax,
        f"{rounded(mass_kg)} kg of shield leaves a risk of {rounded(risk_percent)} %",
        f"That {'meets' if ruling.passes else 'misses'} the requirement of {100 * requirement:g} %",
    )


def _draw_faces(ax: Axes, result: xr.Dataset) -> None:
    failures = result["failures"].sel(region=list(FACES)).sum(["phase", "attitude"])
    shares_percent = 100 * failures / failures.sum()
    rows, starts = name_rows(ax, FACES.values()), np.zeros(len(FACES))
    for population, shade in POPULATION_COLOURS.items():
        lengths = shares_percent.sel(population=population).values
        ax.barh(rows, lengths, left=starts, color=shade, label=population)
        starts = starts + lengths
    ax.set(xlim=(0, 60), xlabel="Share of the failures (%)")
    ax.legend(loc="lower right", frameon=False)
    untested = verdict(result).untested_speed_share
    headline(ax, "Where it fails", f"{100 * untested:.0f} % is at untested speeds")
