"""Sections 4.2 and 4.3: the vehicle, the mission and the attitudes."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmodlab import Study
from mmodlab.notation import length_of_time
from mmodlab.papers.drawing import finish, legend_below, new_chart, new_figure
from mmodlab.papers.hyde2011 import published
from mmodlab.papers.hyde2011.layout import BARE, GARAGED, phase_of, row_name
from mmodlab.papers.models import UNASSESSED, View, draw_model, model_of, scale_bar, turned
from mmodlab.papers.probes import HOURS_PER_YEAR, sample
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, Row, half_digit
from mmodlab.plots.axes import colour, name_rows
from mmodlab.plots.contour_colours import REGIONS
from mmodlab.plots.markers import enclosing_sphere

FRONT_AND_BACK_DEG = {"From ahead": (-40, 20), "From behind": (-140, 20)}
SHIELD_COLOURS = {"forward": colour(0), "aft": colour(1), "garage": colour(2)}


def _by_shield(_region: str, shield: str) -> str:
    return SHIELD_COLOURS.get(shield, UNASSESSED)


def _views(title: str, study: Study, views: Mapping[str, View], bar_m: float) -> Figure:
    figure, model = new_figure(title), model_of(study.parts, _by_shield)
    for ax, (name, view_deg) in zip(figure.subplots(1, len(views)), views.items(), strict=True):
        draw_model(ax, model, view_deg, name)
        scale_bar(ax, bar_m)
    return _keyed(figure, study)


def _keyed(figure: Figure, study: Study) -> Figure:
    keys = {name: SHIELD_COLOURS.get(name, UNASSESSED) for name in study.shields}
    keys |= {part.name: UNASSESSED for part in study.parts if part.shadow_only}
    for name, fill in keys.items():
        figure.axes[0].plot([], [], "s", color=fill, markersize=9, label=name)
    legend_below(figure, len(keys))
    return figure


def _vehicle(study: Study | None) -> Study:
    chosen = sample(BARE, study)
    return chosen.without_parts([part.name for part in chosen.parts[1:]])


def figure_4_1(study: Study | None = None) -> Figure:
    """The vehicle: an assumed shape, sized to the areas of Table 4-1. The CAD model is not
    public."""
    views = FRONT_AND_BACK_DEG | {"From the side": (-90, 0)}
    return _views("Figure 4-1. The stand-in entry vehicle", _vehicle(study), views, 0.25)


def figure_4_2(study: Study | None = None) -> Figure:
    """The vehicle's 13 regions."""
    (vehicle,) = _vehicle(study).parts
    fills = {name: REGIONS(number) for number, name in enumerate(published.REGIONS)}
    model = model_of([vehicle], lambda region, _: fills.get(region, UNASSESSED))
    figure = new_figure(f"Figure 4-2. Its regions, in {len(vehicle.mesh.faces):,} elements", 8, 5)
    axes = figure.subplots(1, 2)
    for ax, (name, view_deg) in zip(axes, FRONT_AND_BACK_DEG.items(), strict=True):
        draw_model(ax, model, view_deg, name)
    for name, fill in fills.items():
        axes[0].plot([], [], "s", color=fill, label=f"{published.REGIONS[name][0]}: {name}")
    legend_below(figure)
    return figure


def figure_4_3(study: Study | None = None) -> Figure:
    """The mission as a timeline, in place of the report's illustration of the campaign."""
    durations_yr = table_4_3(study)["duration_yr"].drop("Total")
    ends_yr = durations_yr.cumsum()
    figure, ax = new_chart("Figure 4-3. The mission", 8, 3.4)
    rows = name_rows(ax, durations_yr.index)
    threats = dict.fromkeys(durations_yr.index, "meteoroids")
    threats |= {"Launch": "not assessed", published.ENTRY: "debris"}
    fills = {"not assessed": "0.6", "meteoroids": colour(0), "debris": colour(5)}
    for row, (name, length_yr) in zip(rows, durations_yr.items(), strict=True):
        fill, start_yr = fills[threats[name]], ends_yr[name] - length_yr
        ax.barh(
            row, length_yr, 0.6, start_yr, color=fill, edgecolor=fill, lw=2, label=threats[name]
        )
        words = length_of_time(HOURS_PER_YEAR * length_yr)
        ax.text(ends_yr[name], row, f"  {words}", va="center")
    span_yr = ends_yr.iloc[-1]
    finish(ax, xlim=(-0.02 * span_yr, 1.15 * span_yr), xlabel="Years from launch", yticks=rows)
    legend_below(figure)
    return figure


def figure_4_4(study: Study | None = None) -> Figure:
    """The vehicle on the orbiter, whose sideways offset is fitted to the aft impacts of
    Table 5-3."""
    views = {"From ahead": (-50, 20), "From above": (-90, 90)}
    return _views("Figure 4-4. The vehicle on the stand-in orbiter", sample(BARE, study), views, 1)


def figure_4_5(study: Study | None = None) -> Figure:
    """The garage, whose radius is fitted to the total of Table 5-8."""
    garaged = sample(GARAGED, study)
    model = model_of(garaged.parts, _by_shield)
    inside = model_of((one for one in garaged.parts if not one.shadow_only), _by_shield, "garage")
    figure = new_figure("Figure 4-5. The stand-in garage")
    whole, opened = figure.subplots(1, 2, width_ratios=[3, 2])
    draw_model(whole, model, (-50, 20), "On the orbiter")
    draw_model(opened, inside, (-50, 20), "The vehicle inside it")
    scale_bar(opened, 1)
    scale_bar(whole, 1)
    return _keyed(figure, garaged)


def figure_4_6(study: Study | None = None) -> Figure:
    """The attitude cases of Table 4-4, in the flight frame."""
    chosen = sample(BARE, study)
    model = model_of(chosen.parts, _by_shield)
    row_count = -(-len(chosen.attitudes) // 6)
    title = "Figure 4-6. The attitude cases: roll, pitch and yaw"
    figure = new_figure(title, 10, 1 + 1.7 * row_count)
    centre_m, reach_m = enclosing_sphere(model.corners_m)
    for case, attitude_deg in enumerate(chosen.attitudes, start=1):
        ax = figure.add_subplot(row_count, 6, case)
        angles = ", ".join(f"{angle:g}°" for angle in attitude_deg)
        draw_model(ax, turned(model, attitude_deg, centre_m), (-55, 22), f"{case}: {angles}")
        ax.set(adjustable="box", xlim=(-reach_m, reach_m), ylim=(-reach_m, reach_m))
    figure.supxlabel(
        "+X (ram) points to the right and towards you, +Y (port) to the right and away, +Z up",
        fontsize="medium",
    )
    return figure


def figure_4_7(study: Study | None = None) -> Figure:
    """The vehicle at entry, nose down from the local horizontal."""
    attitude_deg = phase_of(study, published.ENTRY).attitude_deg or (0, 0, 0)
    vehicle = _vehicle(study)
    figure, ax = new_chart("Figure 4-7. The attitude at entry", 6.5, 4.2)
    draw_model(ax, turned(model_of(vehicle.parts, _by_shield), attitude_deg), (-90, 0))
    pitch = np.radians(attitude_deg[1])
    tip_m = (0.85 * np.cos(pitch), -0.85 * np.sin(pitch))
    ax.plot([-0.7, 0.9], [0, 0], "--", color="0.3", linewidth=1)
    ax.text(0.9, 0.02, "local horizontal", ha="right")
    ax.annotate("", tip_m, (0, 0), arrowprops={"arrowstyle": "-|>", "color": "black"})
    ax.text(tip_m[0], tip_m[1] - 0.03, f"nose, {attitude_deg[1]:g}° down", ha="center", va="top")
    return _keyed(figure, vehicle)


def table_4_1(study: Study | None = None) -> pd.DataFrame:
    """The regions and their areas, to which the stand-in is fitted."""
    vehicle = _vehicle(study)
    ours = vehicle.run()["area_m2"]
    printed = pd.DataFrame(published.REGIONS, ["PID", "elements", "area_m2"]).T
    table = pd.DataFrame(
        {
            "PID": printed["PID"],
            "shield": ours["shield"].to_series(),
            "elements": pd.Series(Counter(vehicle.parts[0].mesh.regions)),
            "elements, published": printed["elements"],
            "area_m2": ours.to_series(),
            "area_m2, published": printed["area_m2"],
        }
    ).sort_values("PID")
    table.loc["Total"] = table.iloc[:, 2:].sum()
    table.loc["Total", "area_m2, published"] = published.TOTAL_AREA_M2
    return table.rename_axis("region")


def table_4_3(study: Study | None = None) -> pd.DataFrame:
    """The phases. Their lengths are the study's inputs."""
    ours = pd.Series({phase.name: phase.duration_yr for phase in sample(BARE, study).phases})
    ours = ours.groupby(row_name, sort=False).sum()
    ours["Total"] = ours.sum()
    table = ours.rename_axis("phase").to_frame("duration_yr")
    return table.join(pd.Series(published.DURATIONS_YR, name="duration_yr, published"))


def table_4_4(study: Study | None = None) -> pd.DataFrame:
    """The attitude cases, which a study names as "cardinal"."""
    attitudes = sample(BARE, study).attitudes
    cases = pd.RangeIndex(1, len(attitudes) + 1, name="case")
    return pd.DataFrame(attitudes, cases, ["roll_deg", "pitch_deg", "yaw_deg"])


def rows() -> Iterator[Row]:
    fitted = "The stand-in is fitted to it."
    for region, row in table_4_1().iterrows():
        printed_m2, ours_m2 = row["area_m2, published"], row["area_m2"]
        tolerance = max(0.001 / printed_m2, 0.002) if printed_m2 else 0  # a unit of its last digit
        ours_m2 = ours_m2 if printed_m2 else round(ours_m2, 3)
        yield Row(
            "Table 4-1", f"Area (m²), {region}", printed_m2, ours_m2, CALIBRATED, tolerance, fitted
        )
    yield Row(
        "Figure 5-2",
        "Length of the mission in its caption (yr)",
        4.38,
        table_4_3().loc["Total", "duration_yr"],
        ERRATUM,
        half_digit(4.38, 3),
        "Table 4-3 adds up to 4.83: two digits are swapped.",
    )
