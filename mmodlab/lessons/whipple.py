"""Why a Whipple shield works, and its three regimes."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmodlab import ble, plots
from mmodlab.lessons.common import BUMPER_MATERIAL, WALL_MATERIAL, headline, two_charts, within
from mmodlab.plots.axes import colour, number_ticks

BUMPER_CM = 0.16  # not a control, since this equation ignores it at high speed
PARTICLE_G_CM3 = 2.7
SHATTERS_KM_S, MELTS_KM_S = 3, 7  # the equation's limits, perpendicular to the bumper
FASTEST_KM_S, LARGEST_CM = 20, 1.5
LEGEND: dict[str, Any] = {"ncols": 4, "fontsize": "small", "frameon": False, "columnspacing": 1}
# For each regime: its label, its story, and the sketch's pieces, their size and their spread.
REGIMES = (
    ("whole", "the particle stays whole", 1, 60, 0.0),
    ("shatters", "the particle shatters", 14, 14, 0.2),
    ("melts", "the particle melts", 300, 1.5, 0.45),
)


def whipple_regimes(
    *,
    speed_km_s: float = 7.0,
    angle_deg: float = 0.0,
    spacing_cm: float = 10.0,
    wall_cm: float = 0.32,
) -> Figure:
    """The aluminium sphere that a Whipple shield stops, beside one wall of the same mass.

    The equation is that of 1993, and the bumper 0.16 cm thick. Speeds are 2 to 20 km/s, angles 0
    to 60°, spacings 5 to 30 cm and walls 0.1 to 0.4 cm.
    """
    speed_km_s = within("speed_km_s", speed_km_s, 2, FASTEST_KM_S)
    angle_deg = within("angle_deg", angle_deg, 0, 60)
    whipple = ble.Whipple1993(
        bumper_cm=BUMPER_CM,
        spacing_cm=within("spacing_cm", spacing_cm, 5, 30),
        wall_cm=within("wall_cm", wall_cm, 0.1, 0.4),
        bumper_material=BUMPER_MATERIAL,
        wall_material=WALL_MATERIAL,
    )
    figure, left, right = two_charts(0.32)
    _sketch(left, whipple, speed_km_s, math.radians(angle_deg))
    _draw_limits(right, whipple, speed_km_s, angle_deg)
    return figure


def _sketch(ax: Axes, whipple: ble.Whipple1993, speed_km_s: float, angle: float) -> None:
    normal_km_s = round(speed_km_s * math.cos(angle), 9)
    regime = (normal_km_s > SHATTERS_KM_S) + (normal_km_s >= MELTS_KM_S)
    _, story, pieces, size, spread = REGIMES[regime]
    chance = np.random.default_rng(1)  # the same cloud each time
    along_cm = whipple.spacing_cm * (0.88 - 0.75 * chance.random(pieces) ** 2)
    across_cm = along_cm * spread * chance.uniform(-1, 1, pieces)
    ax.scatter(along_cm, across_cm, s=size, color=colour(5))
    tail_cm = (-0.5 - 8 * math.cos(angle), 5 * math.sin(angle))  # the axes are not to one scale
    ax.annotate("", (-0.5, 0), tail_cm, arrowprops={"arrowstyle": "->", "color": colour(5)})
    for name, place_cm, thickness_cm, side in (
        ("bumper", 0, whipple.bumper_cm, "right"),
        ("wall", whipple.spacing_cm, whipple.wall_cm, "left"),
    ):
        ax.plot([place_cm, place_cm], [-14, 14], color="0.35", linewidth=12 * thickness_cm)
        ax.text(place_cm, 15, name, ha=side)
    ax.text(13, -17.5, "a sketch, not a simulation", color="dimgrey", ha="center")
    ax.set(xlim=(-11, 37), xticks=range(0, 31, 10), xlabel="Behind the bumper (cm)")
    ax.set(ylim=(-19, 18), yticks=[])
    headline(ax, f"At V cos θ = {normal_km_s:.1f} km/s,", story)


def _draw_limits(ax: Axes, whipple: ble.Whipple1993, speed_km_s: float, angle_deg: float) -> None:
    mass_g_cm2 = whipple.areal_density_g_cm2
    thickness_cm = mass_g_cm2 / ble.MATERIALS[WALL_MATERIAL].density_g_cm3
    single = ble.SingleWall(thickness_cm=thickness_cm, material=WALL_MATERIAL)
    shields = {"Whipple shield": whipple, "single wall": single}
    plots.ballistic_limits(
        shields, ax, density_g_cm3=PARTICLE_G_CM3, angle_deg=angle_deg, top_speed_km_s=FASTEST_KM_S
    )
    stopped_cm = [
        float(one.critical_diameter_cm(speed_km_s, angle_deg, PARTICLE_G_CM3))
        for one in shields.values()
    ]
    keys = []
    for number, (name, size_cm) in enumerate(zip(shields, stopped_cm, strict=True)):
        keys += ax.plot(
            speed_km_s, size_cm, "o-", color=colour(number), ms=8, clip_on=False, label=name
        )
    # The chart's own legend grows with its warnings, which would move the axes.
    keys.append(Line2D([], [], color="0.2", linestyle="--", label="untested speed"))
    keys.append(Line2D([], [], color="0.2", alpha=0.35, label="outside design rules"))
    ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.16), **LEGEND)

    limits_km_s = np.array([SHATTERS_KM_S, MELTS_KM_S]) / math.cos(math.radians(angle_deg))
    for limit_km_s in limits_km_s:
        ax.axvline(limit_km_s, color="dimgrey", linestyle=":", linewidth=1, label="regime limit")
    edges_km_s = np.array([0, *limits_km_s, FASTEST_KM_S])
    for regime, middle_km_s in zip(REGIMES, (edges_km_s[:-1] + edges_km_s[1:]) / 2, strict=True):
        ax.text(middle_km_s, 0.93 * LARGEST_CM, regime[0], color="dimgrey", ha="center")
    ax.set(yscale="linear", ylim=(0, LARGEST_CM), xlabel="Speed (km/s)")
    ax.grid(visible=False)
    number_ticks(ax.yaxis)
    headline(
        ax,
        f"The Whipple shield stops {stopped_cm[0]:.2f} cm, and the single wall "
        f"{stopped_cm[1]:.2f} cm",
        f"Each weighs {mass_g_cm2:.2f} g/cm², and fails above its curve",
    )
