"""Sections 5 and 6.1: the risk by class of consequence, before and after the redesign."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab import InputError, Part, Study, risk_table, verdict
from mmodlab.arrays import Array
from mmodlab.notation import length_of_time
from mmodlab.papers.drawing import dots_by_row, holding, legend_below, new_chart, new_figure
from mmodlab.papers.models import UNASSESSED, draw_model, model_of, scale_bar
from mmodlab.papers.ponce1993 import published
from mmodlab.papers.probes import HOURS_PER_YEAR, sample, summed_to
from mmodlab.papers.scoring import CALIBRATED, PREDICTED, Row, half_digit
from mmodlab.plots.axes import colour

FIRST, SECOND = "hermes", "hermes_redesign"
CREW = "loss of crew"
ASSESSED, WEAK = "#e6dcc3", colour(3)
WEAK_SHIELDS = ("tank", "sheltered tank", "roof leak")
RISK_AXIS = (1e-8, 0.1)


def _paint(_region: str, shield: str) -> str:
    return WEAK if shield in WEAK_SHIELDS else ASSESSED


def _draw_parts(ax: Axes, parts: Sequence[Part], view_deg: tuple[float, float]) -> None:
    model = model_of(parts, _paint)
    draw_model(ax, model, view_deg)
    scale_bar(ax, 2)
    has_roof = any(part.name == "cabin" for part in parts)
    keys = {
        "tanks, and single-skin roof" if has_roof else "tanks": WEAK,
        "other assessed parts": ASSESSED,
    }
    if any(part.shadow_only for part in parts):
        keys["only casts shadow"] = UNASSESSED
    for label, fill in keys.items():
        ax.plot([], [], "s", color=fill, markersize=9, label=label)


def _draw_risks(ax: Axes, failures: pd.DataFrame, study: Study) -> None:
    """A column for each class, whose limit is drawn in its colour."""
    chances, limits = -np.expm1(-failures), pd.Series(study.consequences)[failures.columns]
    length = length_of_time(HOURS_PER_YEAR * sum(phase.duration_yr for phase in study.phases))
    dots_by_row(ax, chances, xlabel=f"Probability in {length}")
    for number, (dots, limit) in enumerate(zip(list(ax.lines), limits, strict=True)):
        ax.axvline(limit, color=colour(number), linestyle="--", linewidth=1)
        over = np.ma.masked_less_equal(dots.get_xdata(), limit)
        label = "over its limit" if over.count() else None
        ax.plot(over, dots.get_ydata(), "o", color=colour(5), fillstyle="none", ms=12, label=label)
    ax.plot([], [], "--", color="black", linewidth=1, label="each class's limit")
    ax.set_xlim(holding(RISK_AXIS, chances))


def _design(title: str, study: Study, is_module: bool) -> Figure:
    """A picture, and the risk of the parts in it."""
    figure = new_figure(title, 10.5, 4.6)
    picture, chart = figure.subplots(1, 2, width_ratios=[1, 1.1])
    parts = [
        part
        for part in study.parts
        if (part.name == "module" or "tank" in part.name)
        or not (is_module or part.name == "station")
    ]
    if all(part.shadow_only for part in parts):
        raise InputError("this figure's parts are not in the study. Keep its 'module' at least.")
    _draw_parts(picture, parts, (-125, 20) if is_module else (-70, 35))
    by_part = risk_table(study.run(), rows="part", columns="consequence")
    by_part = by_part.loc[[part.name for part in parts if not part.shadow_only]]
    by_part.loc["all of these"] = by_part.sum()
    _draw_risks(chart, by_part, study)
    legend_below(figure, 4)
    return figure


def figure_1(study: Study | None = None) -> Figure:
    """Hermes docked to the free-flying station. The paper gives no dimensions, so all are
    assumed."""
    figure, ax = new_chart("Figure 1. The stand-in Hermes, docked", 8, 4)
    _draw_parts(ax, sample(FIRST, study).parts, (-70, 25))
    legend_below(figure)
    return figure


def figure_2(study: Study | None = None) -> Figure:
    """The first design, and its risk by part and class. The paper prints no risk figure, only that
    the tanks and the cabin's roof break the limits."""
    return _design("Figure 2. The first design", sample(FIRST, study), is_module=False)


def figure_5(study: Study | None = None) -> Figure:
    """The resource module as first designed, with its tanks open to space."""
    return _design("Figure 5. The first resource module", sample(FIRST, study), is_module=True)


def figure_6(redesign: Study | None = None) -> Figure:
    """The new module. Its tanks are inside, and are assessed on the belt of structure that covers
    them. That shield was chosen to meet the limit."""
    return _design("Figure 6. The new resource module", sample(SECOND, redesign), is_module=True)


def _by_population(result: xr.Dataset) -> pd.DataFrame:
    failures = summed_to(result["consequence_failures"], "population", "consequence")
    return pd.DataFrame(failures.to_pandas())


def figure_7(study: Study | None = None, redesign: Study | None = None) -> Figure:
    """What the redesign does to each class and population. It takes the place of the paper's
    section through the module, since the stand-in has no interior."""
    designs = {"first": sample(FIRST, study), "new": sample(SECOND, redesign)}
    found: dict[str, pd.Series] = {}
    for name, design in designs.items():
        table = _by_population(design.run())
        found |= {f"{name} design: {population}": row for population, row in table.iterrows()}
        found[f"{name} design: both"] = table.sum()
    figure, ax = new_chart("Figure 7. Before and after the redesign", 8.5, 4.8)
    _draw_risks(ax, pd.DataFrame(found).T, designs["first"])
    ax.axhline(len(found) / 2 - 0.5, color="black", linewidth=0.8)
    legend_below(figure, 4)
    return figure


def rows() -> Iterator[Row]:
    yield from _critical_rows()
    first, second = sample(FIRST).run(), sample(SECOND).run()
    weak = "Weak evidence: the wall stops the paper's critical meteoroid, and its area is assumed."
    for words, shield in (("tanks", "tank"), ("cabin's roof", "roof leak")):
        passes = verdict(first.sel(region=first["shield"] == shield)).passes
        quantity = f"A limit is broken (1) by the {words} alone"
        yield Row("Figure 2", quantity, 1, not passes, PREDICTED, 0, weak)
    hermes = sample(FIRST)
    smaller = published.CRITICAL_MM["tank"]["debris"] / _critical_mm("tank", "debris")

    def papers_tank(speed_km_s: Array, angle_deg: Array, density_g_cm3: Array) -> Array:
        is_debris = density_g_cm3 == published.DENSITIES_G_CM3["debris"]
        ours_cm = hermes.shields["tank"].critical_diameter_cm(speed_km_s, angle_deg, density_g_cm3)
        return ours_cm * np.where(is_debris, smaller, 1)

    crew = _by_population(hermes.with_shield("tank", papers_tank).run())[CREW]
    yield Row(
        "Figure 7",
        "Meteoroids' share of the loss of crew, first design",
        0.5,
        crew["meteoroid"] / crew.sum(),
        PREDICTED,
        0.3,
        'The paper says "approximately equivalent". This is with its critical debris for the '
        "tanks. The figure has the sample's, which gives over a half.",
        "The paper does not give the solar flux, on which the debris depends.",
    )
    chosen = "The new shields were chosen to meet the limits."
    passes = verdict(second).passes
    yield Row(
        "Figure 7", "The new design meets its limits (1)", 1, bool(passes), CALIBRATED, 0, chosen
    )
    after = _by_population(second)
    yield Row(
        "Figure 7",
        "Debris's least share of a class, new design",
        1,
        (after.loc["debris"] / after.sum()).min(),
        CALIBRATED,
        0.1,
        f'The paper calls the meteoroids "negligible". {chosen}',
    )


def _critical_mm(shield: str, population: str) -> float:
    impact = published.MEAN_SPEEDS_KM_S[population], 0, published.DENSITIES_G_CM3[population]
    return 10 * float(sample(FIRST).shields[shield].critical_diameter_cm(*impact))


def _critical_rows() -> Iterator[Row]:
    causes = {
        "tank": "The paper does not give its equation. Its two sizes are in the ratio that ours "
        "gives at equal speeds, not at its 20 and 10 km/s.",
        "roof hole": "The paper does not give its law for the size of a hole, and mmodlab has none "
        "for metal. Its tests gave 2.5 mm, but with insulation, which the stand-in lacks.",
    }
    for shield, sizes_mm in published.CRITICAL_MM.items():
        yield Row(
            "Section 5",
            f"Critical meteoroid (mm), {shield}",
            sizes_mm["meteoroid"],
            _critical_mm(shield, "meteoroid"),
            CALIBRATED,
            half_digit(sizes_mm["meteoroid"], 2),
            "The wall's thickness is fitted to it.",
        )
        quantity, ours_mm = f"Critical debris (mm), {shield}", _critical_mm(shield, "debris")
        yield Row(
            "Section 5", quantity, sizes_mm["debris"], ours_mm, PREDICTED, 0.2, "", causes[shield]
        )
