"""A shield's ballistic limit curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mmodlab.ble.base import critical_diameters_cm, tested_speeds_km_s
from mmodlab.environment.speeds import SPEEDS_KM_S
from mmodlab.errors import located
from mmodlab.parameters import Range
from mmodlab.plots.axes import colour, new_axes, number_ticks, say_none


def ballistic_limit(
    ble: Any,
    ax: Axes | None = None,
    *,
    density_g_cm3: float = 2.8,
    angles_deg: Sequence[float] = (0, 45, 60),
    top_speed_km_s: float = 20.0,
) -> Axes:
    """Critical diameter against speed: the shield fails above a curve. Untested speeds are grey."""
    with located("density_g_cm3"):
        density_g_cm3 = Range(above=0).clean(density_g_cm3)
    with located("angles_deg"):
        angles = np.array(Range(at_least=0, at_most=90).clean_all(angles_deg))
    with located("top_speed_km_s"):
        speeds_km_s = SPEEDS_KM_S.clean(top_speed_km_s) * np.linspace(0.025, 1, 196)
    diameters_cm = critical_diameters_cm(ble, speeds_km_s, angles, density_g_cm3)

    ax = ax or new_axes(6, 3.8)
    for number, (angle_deg, curve_cm) in enumerate(zip(angles, diameters_cm.T, strict=True)):
        ax.plot(
            speeds_km_s,
            np.ma.masked_invalid(curve_cm),
            color=colour(number),
            linestyle=("-", "--", ":")[number % 3],
            label=f"{angle_deg:g}°",
        )
    slowest, fastest = np.clip(tested_speeds_km_s(ble), 0, top_speed_km_s)
    spans = [(0, slowest), (fastest, top_speed_km_s)]
    for number, (start, end) in enumerate(span for span in spans if span[0] < span[1]):
        ax.axvspan(
            start, end, color="0.92", linewidth=0, zorder=0, label=None if number else "untested"
        )
    if np.isfinite(diameters_cm).any():
        ax.set_yscale("log")
    else:
        say_none(ax, "Nothing makes it fail")
    ax.grid(color="0.85", linewidth=0.5)
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    ax.set(xlim=(0, top_speed_km_s), ylabel="Critical diameter (cm)")
    ax.set_xlabel(f"Speed (km/s) of a {density_g_cm3:g} g/cm³ sphere")
    spacing = {"handlelength": 1.5, "columnspacing": 1, "handletextpad": 0.4, "borderaxespad": 0}
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, **spacing)
    return ax
