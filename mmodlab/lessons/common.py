"""What the lessons share: one spacecraft in one orbit, and one layout of figure."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab import ble, environment, geometry, orbits
from mmodlab.errors import located
from mmodlab.parameters import Range, clean_choice
from mmodlab.plots.axes import ShownFigure, colour
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase
from mmodlab.study.study import Study

ORBIT = orbits.Orbit(body="earth", altitude_km=400, inclination_deg=51.6)
ENVIRONMENTS = {
    # One density, since the standard's steps would put kinks in a curve against diameter.
    "meteoroid": environment.SSP30425Meteoroids(density_g_cm3=1),
    # Ten years from this one end within the model's range.
    "debris": environment.NASA90(year=2020),
}
POPULATION_COLOURS = {"meteoroid": colour(0), "debris": colour(1)}
SIZE_M = (4.0, 2.0, 2.0)
BOX = Part(name="box", geometry=geometry.Box(size_m=SIZE_M, region_per_face=True), shield="hull")
FACES = {"+x": "nose", "-x": "tail", "+y": "port", "-y": "starboard", "+z": "top", "-z": "bottom"}
BUMPER_MATERIAL, WALL_MATERIAL = "Al 6061-T6", "Al 2219-T87"


def box_study(populations: Iterable[str] = tuple(ENVIRONMENTS), duration_yr: float = 1) -> Study:
    """The box, nose first. Its shield counts every impact of 1 mm or more."""
    environments = tuple(ENVIRONMENTS[one] for one in populations)
    phase = Phase(name="orbit", duration_yr=duration_yr, orbit=ORBIT, environments=environments)
    return Study(
        parts=(BOX,), shields={"hull": ble.FixedDiameter(diameter_cm=0.1)}, phases=(phase,)
    )


def within(name: str, value: Any, least: float, most: float) -> float:
    with located(name):
        return Range(at_least=least, at_most=most).clean(value)


def one_of(name: str, value: Any, options: Iterable[str]) -> str:
    with located(name):
        return clean_choice("name", value, options)


def two_charts(left_share: float = 0.5) -> tuple[Figure, Axes, Axes]:
    figure = ShownFigure((9, 4), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[left_share, 1 - left_share])
    return figure, left, right


def headline(ax: Axes, *lines: str) -> None:
    ax.set_title("\n".join(lines), loc="left", fontsize="medium")


def percent(share: float) -> str:
    """Two figures, without rounding a near certainty up to a certainty."""
    return "over 99 %" if share > 0.99 else f"{100 * share:.2g} %"
