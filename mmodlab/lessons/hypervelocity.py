"""Why hypervelocity is different."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle, Wedge

from mmodlab import ble, reentry
from mmodlab.lessons.common import headline, one_of, two_charts, within
from mmodlab.notation import rounded
from mmodlab.plots.axes import colour, number_ticks

DENSITIES_G_CM3 = {"ice": 0.92, "aluminium": 2.7, "steel": 7.9}
BLOCK = ble.SingleWall(thickness_cm=1, material="Al 6061-T6")  # a crater ignores the thickness
TNT_KJ_G = 4.184  # by convention
BULLET_KM_S = 0.9
COLD_K = 300  # where the materials' mean specific heat starts
FASTEST_KM_S = 20


def energy_and_crater(
    *, speed_km_s: float = 7.0, diameter_cm: float = 0.3, particle: str = "aluminium"
) -> Figure:
    """A sphere's kinetic energy per gram, and its head-on crater in a thick aluminium block.

    Speeds are 2 to 20 km/s and diameters 0.05 to 0.4 cm. It is of "ice", "aluminium" or "steel".
    """
    speed_km_s = within("speed_km_s", speed_km_s, 2, FASTEST_KM_S)
    diameter_cm = within("diameter_cm", diameter_cm, 0.05, 0.4)
    density_g_cm3 = DENSITIES_G_CM3[one_of("particle", particle, DENSITIES_G_CM3)]

    figure, left, right = two_charts(0.47)
    _draw_energy(left, speed_km_s, math.pi / 6 * density_g_cm3 * diameter_cm**3)
    _draw_crater(right, speed_km_s, diameter_cm, density_g_cm3)
    return figure


def _energy_kj_g(speed_km_s: float) -> float:
    return speed_km_s**2 / 2  # 1 km²/s² is 1 kJ/g


def _draw_energy(ax: Axes, speed_km_s: float, mass_g: float) -> None:
    metal = reentry.MATERIALS["Aluminium"]
    warming_kj_kg = metal.specific_heat_j_kg_k * (metal.melting_point_k - COLD_K) / 1000
    melting_kj_g = (warming_kj_kg + metal.fusion_heat_kj_kg) / 1000
    for words, level in (("released by TNT", TNT_KJ_G), ("melts aluminium", melting_kj_g)):
        ax.axhline(level, color="dimgrey", linestyle=":", linewidth=1, label=words)
        ax.text(FASTEST_KM_S + 0.5, 1.1 * level, words, color="dimgrey", ha="right")

    speeds_km_s = np.geomspace(0.4, FASTEST_KM_S + 1, 100)
    ax.plot(speeds_km_s, [_energy_kj_g(one) for one in speeds_km_s], color=colour(0))
    ax.plot(BULLET_KM_S, _energy_kj_g(BULLET_KM_S), "s", color="dimgrey")
    ax.text(2 * BULLET_KM_S, _energy_kj_g(BULLET_KM_S), "a rifle bullet", c="dimgrey", va="center")
    energy_kj_g = _energy_kj_g(speed_km_s)
    ax.plot(speed_km_s, energy_kj_g, "o", color=colour(5), markersize=9, label="particle")
    ax.set(xlim=(0, FASTEST_KM_S + 1), xlabel="Speed (km/s)")
    ax.set(yscale="log", ylim=(0.1, 400), ylabel="Kinetic energy per gram (kJ/g)")
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    headline(
        ax,
        f"{rounded(1000 * mass_g)} mg carries {rounded(1000 * mass_g * energy_kj_g)} J,",
        f"{rounded(energy_kj_g / TNT_KJ_G)} times the energy of its mass in TNT",
    )


def _draw_crater(ax: Axes, speed_km_s: float, diameter_cm: float, density_g_cm3: float) -> None:
    depth_cm = float(BLOCK.crater_depth_cm(diameter_cm, speed_km_s, 0, density_g_cm3))
    is_tested = speed_km_s <= BLOCK.tested_speeds_km_s[1]
    ax.add_patch(Rectangle((-4, 0), 8, 6, color="0.8"))
    edge = "-" if is_tested else "--"
    ax.add_patch(Wedge((0, 0), depth_cm, 0, 180, fc="white", ec="black", ls=edge, label="crater"))
    ax.plot([-depth_cm, depth_cm], [0, 0], color="white", linewidth=2, solid_capstyle="butt")
    ax.add_patch(Circle((0, -0.5), diameter_cm / 2, color=colour(5), label="particle"))
    ax.text(0.35, -0.5, "the particle, to scale", color="dimgrey", va="center")
    ax.text(-3.4, 4.1, "a thick block of aluminium")
    ax.set(xlim=(-3.6, 3.6), xlabel="Across (cm)", aspect="equal", anchor="N")
    ax.set(ylim=(4.4, -1), yticks=range(5), ylabel="Depth (cm)")
    headline(
        ax,
        f"The crater is {depth_cm:.2g} cm deep, or {depth_cm / diameter_cm:.1f} diameters",
        "Within the tested speeds" if is_tested else "Extrapolated beyond the tested speeds",
    )
