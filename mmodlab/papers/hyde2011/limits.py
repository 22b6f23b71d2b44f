"""Section 4.5: the three ballistic limit equations, and the shots behind two of them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmodlab import Study, ble, plots, trade
from mmodlab.papers.drawing import finish, legend_below, mark_published, new_chart
from mmodlab.papers.hyde2011 import published
from mmodlab.papers.hyde2011.layout import BARE, GARAGED, phase_of
from mmodlab.papers.probes import probe, sample
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, PREDICTED, Row, half_digit
from mmodlab.plots.axes import colour

DEBRIS_G_CM3, METEOROID_G_CM3 = 2.8, 1.0
SLA561V_G_CM3 = 0.257  # section 4.5.1
PHENOLIC_G_CM3, PHENOLIC_STRENGTH_PA = 1.49, 15 * 6.894757e6  # Table 4-8, for NRL's
SLA561V, PHENOLIC = ble.SLA561V(thickness_cm=1), ble.CarbonPhenolic(thickness_cm=1.2)
IMPACT = ["diameter_cm", "speed_km_s", "angle_deg", "density_g_cm3"]
# Sections 5.2 and 4.5.3: a head-on meteoroid's speed in km/s, and its critical diameter in cm.
CRITICAL = {"aft": (7, 0.0847), "forward": (7, 0.556), "garage": (25, 1.0)}


def _normal_speed_km_s(shots: pd.DataFrame) -> pd.Series:
    return shots["speed_km_s"] * np.cos(np.radians(shots["angle_deg"]))


def _with_depths(shots: pd.DataFrame, law: Any, scaled: pd.Series, printed: Any) -> pd.DataFrame:
    depth_cm = law.crater_depth_cm(*(shots[name].to_numpy() for name in IMPACT))
    return shots[IMPACT].assign(
        **{
            "scaled speed": scaled,
            "scaled speed, published": printed,
            "depth_cm, by the equation": depth_cm,
            "depth_cm, published": shots["depth_cm"],
            "P/d, published": shots["depth_cm"] / shots["diameter_cm"],
        }
    )


def table_4_7() -> pd.DataFrame:
    """The shots at SLA-561V, and the equation's depths. The scaled speed is as the table's heading
    defines it. The table gives no densities, so these are handbook values."""
    shots = published.SLA561V_SHOTS
    scaled = (
        shots["diameter_cm"] ** (1 / 18)
        * shots["density_g_cm3"] ** 0.5
        * _normal_speed_km_s(shots) ** (2 / 3)
    )
    return _with_depths(shots, SLA561V, scaled, published.SLA561V_SCALED_SPEEDS)


def _phenolic_scaled_speed(speed_km_s: Any, density_g_cm3: Any) -> Any:
    strength_speed_km_s = math.sqrt(PHENOLIC_STRENGTH_PA / (1000 * PHENOLIC_G_CM3)) / 1000
    return speed_km_s / strength_speed_km_s * (PHENOLIC_G_CM3 / density_g_cm3) ** -0.727


def table_4_9() -> pd.DataFrame:
    """The shots at carbon phenolic, and the equation's depths. The scaled speed takes the normal
    speed, and NRL's strength."""
    shots = published.CARBON_PHENOLIC_SHOTS
    scaled = _phenolic_scaled_speed(_normal_speed_km_s(shots), shots["density_g_cm3"])
    return _with_depths(shots, PHENOLIC, scaled, published.CARBON_PHENOLIC_SCALED_SPEEDS)


def figure_4_16() -> Figure:
    """Crater depth in SLA-561V. The equation was fitted to the one nylon shot, and overstates the
    four later craters."""
    table = table_4_7()
    figure, ax = new_chart("Figure 4-16. Craters in SLA-561V", 6.5, 4.6)
    slope = (
        table["depth_cm, by the equation"] / table["diameter_cm"] / table["scaled speed"]
    ).mean()
    ax.plot([0, 6], [0, 6 * slope], color=colour(0), label=f"the equation, of slope {slope:.2f}")
    mark_published(ax, table["scaled speed"], table["P/d, published"], "shots of Table 4-7")
    for shot, row in table.iterrows():
        place = row["scaled speed"], row["P/d, published"]
        ax.annotate(shot, place, (7, -9), textcoords="offset points", fontsize="small")
    finish(ax, xlim=(0, 6.5), ylim=(0, None), ylabel="Crater depth over diameter, P/d")
    ax.set_xlabel(r"$d^{1/18}\,\delta^{1/2}\,(V\cos\beta)^{2/3}$, in cm, g/cm³ and km/s")
    legend_below(figure)
    return figure


def figure_4_21() -> Figure:
    """Crater depth in carbon phenolic. The equation is meant to lie above every shot, and two lie
    above it. The report's dashed curve for metals is not printed as an equation."""
    table, speeds_km_s = table_4_9(), np.geomspace(0.5, 12)
    glass_cm, glass_g_cm3 = table.loc["NRL 1", ["diameter_cm", "density_g_cm3"]]
    envelope = ble.fit_crater_law(published.CARBON_PHENOLIC_SHOTS, envelope=True)
    laws = {
        "the equation, for the glass spheres": PHENOLIC,
        f"an envelope, K = {envelope.coefficient:.3f}": envelope.ble(thickness_cm=1),
    }
    figure, ax = new_chart("Figure 4-21. Craters in carbon phenolic", 6.5, 4.6)
    for number, (label, law) in enumerate(laws.items()):
        depths = law.crater_depth_cm(glass_cm, speeds_km_s, 0, glass_g_cm3) / glass_cm
        scaled = _phenolic_scaled_speed(speeds_km_s, glass_g_cm3)
        ax.plot(scaled, depths, ("-", ":")[number], color=colour(number), label=label)
    is_glass = table["density_g_cm3"] == glass_g_cm3
    for label, shots, marker in (
        ("glass", table[is_glass], "D"),
        ("aluminium", table[~is_glass], "o"),
    ):
        points = shots["scaled speed, published"], shots["P/d, published"]
        mark_published(ax, *points, f"shots of {label}, Table 4-9", marker=marker)
    finish(ax, xscale="log", yscale="log", ylabel="Crater depth over diameter, P/d")
    ax.set_xlabel(r"$V\cos\beta\;(Y/\rho)^{-1/2}\,(\rho/\delta)^{-0.727}$")
    legend_below(figure, 2)
    return figure


def _limit(
    title: str, study: Study, shield: str, density_g_cm3: float, angles_deg: Sequence[float]
) -> Figure:
    figure, ax = new_chart(title)
    is_debris = density_g_cm3 == DEBRIS_G_CM3
    plots.ballistic_limit(
        study.shields[shield],
        ax,
        density_g_cm3=density_g_cm3,
        angles_deg=angles_deg,
        top_speed_km_s=16 if is_debris else 50,
    )
    ax.legend([]).remove()  # it goes below, with the published point
    if shield in published.SIDES:  # on one scale, as in the report
        lowest_cm, highest_cm = ax.get_ylim()
        ax.set_ylim(min(lowest_cm, 0.015), max(highest_cm, 4))
    if not is_debris:
        mark_published(ax, *CRITICAL[shield], "published, at 0°")
    legend_below(figure, 6)
    return figure


def figure_4_17(study: Study | None = None) -> Figure:
    """The debris that goes through the aft shield."""
    title = "Figure 4-17. The aft shield against debris"
    return _limit(title, sample(BARE, study), "aft", DEBRIS_G_CM3, (0, 45, 60))


def figure_4_18(study: Study | None = None) -> Figure:
    """The meteoroids that go through the aft shield."""
    title = "Figure 4-18. The aft shield against meteoroids"
    return _limit(title, sample(BARE, study), "aft", METEOROID_G_CM3, (0, 45, 60))


def figure_4_22(study: Study | None = None) -> Figure:
    """The debris that goes through the forward shield."""
    title = "Figure 4-22. The forward shield against debris"
    return _limit(title, sample(BARE, study), "forward", DEBRIS_G_CM3, (0, 45, 60))


def figure_4_23(study: Study | None = None) -> Figure:
    """The meteoroids that go through the forward shield."""
    title = "Figure 4-23. The forward shield against meteoroids"
    return _limit(title, sample(BARE, study), "forward", METEOROID_G_CM3, (0, 45, 60))


def figure_4_24(study: Study | None = None) -> Figure:
    """The meteoroids that break the garage, a multi-shock shield sized for 1 cm at 25 km/s."""
    title = "Figure 4-24. The garage against meteoroids"
    return _limit(title, sample(GARAGED, study), "garage", METEOROID_G_CM3, (0, 45))


def rows() -> Iterator[Row]:
    yield from _sla561v_rows()
    yield from _phenolic_rows()
    yield from _critical_rows()
    yield from _garage_rows()


def _sla561v_rows() -> Iterator[Row]:
    for shot, row in table_4_7().iterrows():
        is_nylon = shot == "A-2552"
        yield Row(
            "Table 4-7",
            f"Scaled speed, {shot}",
            row["scaled speed, published"],
            row["scaled speed"],
            ERRATUM,
            0.01,
            f"The column is also divided by the root of the target's {SLA561V_G_CM3} g/cm³, unlike "
            f"its heading. That gives {row['scaled speed'] / SLA561V_G_CM3**0.5:.2f}."
            + is_nylon
            * " Here it also takes nylon at 1.4 g/cm³, where K = 3.7 needs 1.14.",
        )
        yield Row(
            "Table 4-7",
            f"Crater depth (cm), {shot}",
            row["depth_cm, published"],
            row["depth_cm, by the equation"],
            CALIBRATED if is_nylon else PREDICTED,
            0.2,
            is_nylon * "The report fitted its equation to this shot.",
            "The report's equation rests on one nylon shot, and overstates aluminium's craters.",
        )
    envelope = ble.fit_crater_law(published.SLA561V_SHOTS, envelope=True)
    yield Row(
        "Figure 4-16",
        "K of the shots' envelope",
        3.7,
        envelope.coefficient,
        CALIBRATED,
        half_digit(3.7, 2),
        "It repeats the report's fit, with an assumed density of nylon.",
    )


def _phenolic_rows() -> Iterator[Row]:
    unexplained = "Neither strength of Table 4-8 gives the two JSC rows, whose ratio is of cos² β."
    for shot, row in table_4_9().iterrows():
        is_nrl = shot.startswith("NRL")
        yield Row(
            "Table 4-9",
            f"Scaled speed, {shot}",
            row["scaled speed, published"],
            row["scaled speed"],
            EXACT if is_nrl else ERRATUM,
            0.01,
            "" if is_nrl else unexplained,
        )
        yield Row(
            "Table 4-9",
            f"Crater depth (cm), {shot}",
            row["depth_cm, published"],
            row["depth_cm, by the equation"],
            CALIBRATED,
            0.2,
            "The report scaled its equation to these shots.",
            "It is meant as an upper bound, and not as a best fit.",
        )
    envelope = ble.fit_crater_law(published.CARBON_PHENOLIC_SHOTS, envelope=True)
    yield Row(
        "Figure 4-21",
        "K of the shots' envelope",
        0.60885,
        envelope.coefficient,
        ERRATUM,
        0.01,
        "The curve is said to lie above all the data, but two craters are 8 and 15 % deeper.",
    )


def _critical_rows() -> Iterator[Row]:
    shields = sample(GARAGED).shields
    ours_cm = {
        name: float(shields[name].critical_diameter_cm(speed_km_s, 0, METEOROID_G_CM3))
        for name, (speed_km_s, _) in CRITICAL.items()
    }
    for name, item in zip(CRITICAL, ("Figure 4-18", "Figure 4-23", "Figure 4-24"), strict=True):
        speed_km_s, printed_cm = CRITICAL[name]
        quantity = f"Critical meteoroid at {speed_km_s} km/s (cm)"
        yield Row(item, quantity, printed_cm, ours_cm[name], EXACT, 0.005)
    forward_cm, aft_cm = (
        shields[name].critical_diameter_cm(7, 0, DEBRIS_G_CM3) for name in published.SIDES
    )
    yield Row(
        "Figure 4-22",
        "Critical debris at 7 km/s, forward over aft",
        6.5,
        forward_cm / aft_cm,
        EXACT,
        0.25 / 6.5,
        'The report says "about".',
    )
    sizes_mm = [10 * ours_cm["aft"], 10 * ours_cm["forward"]]
    small, large = probe(phase_of(None, "Mars orbit")).flux_by_size(sizes_mm).values.ravel()
    quantity = "Flux of the aft shield's critical meteoroids over the forward's"
    yield Row("Section 5.2", quantity, 1930, small / large, EXACT, 0.005)


def _garage_rows() -> Iterator[Row]:
    sized = trade.lightest_shield(
        "multi_shock",
        diameter_cm=1,
        speed_km_s=25,
        density_g_cm3=METEOROID_G_CM3,
        spacing_cm=30,
        wall_material="Al 2219-T87",
    )
    item = "Figure 4-24"
    yield Row(
        item,
        "Sized cloths (g/cm²)",
        0.19,
        sized.bumpers_g_cm2,
        CALIBRATED,
        half_digit(0.19, 2),
        "The report's value chose between two printed sizing rules.",
    )
    yield Row(item, "Sized wall (cm)", 0.18, sized.wall_cm, EXACT, half_digit(0.18, 2))
    yield Row(item, "Sized shield (g/cm²)", 0.698, sized.areal_density_g_cm2, EXACT, 0.005)
    yield Row(
        item,
        "Number of cloths",
        3,
        sized.spacing_cm / 7.5,
        ERRATUM,
        0,
        "Cloths 7.5 cm apart over 30 cm are four, as in the configuration that the report cites.",
    )
