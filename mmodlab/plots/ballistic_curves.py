"""Ballistic limit curves, with test shots over them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from mmodlab.arrays import Array
from mmodlab.ble.base import IMPACT_RANGES
from mmodlab.ble.calling import (
    areal_density_g_cm2,
    breaks_rules,
    critical_diameters_cm,
    is_untested,
    tested_speeds_km_s,
)
from mmodlab.ble.shots import clean_shots
from mmodlab.environment.distributions.speeds import SPEEDS_KM_S
from mmodlab.errors import InputError, located, warn
from mmodlab.plots.axes import COLOURS, colour, legend_beside, new_axes, number_ticks, say_none

# How near a shot must be to a curve's own particle and angle to be drawn with it.
NEAR_DEG = 2.0
NEAR_DENSITY = 0.05
MARKERS = "os^Dv"


def ballistic_limit(
    ble: Any,
    ax: Axes | None = None,
    *,
    density_g_cm3: float = 2.8,
    angles_deg: Sequence[float] = (0, 45, 60),
    top_speed_km_s: float = 20.0,
    shots: pd.DataFrame | None = None,
) -> Axes:
    """Critical diameter against speed: the shield fails above a curve. Untested speeds are grey.

    `shots` at these angles and this density are drawn too: solid if the shield failed.
    """
    with located("angles_deg"):
        angles = np.array(IMPACT_RANGES["angle_deg"].clean_all(angles_deg))
    speeds_km_s, density_g_cm3 = _clean(top_speed_km_s, density_g_cm3)
    diameters_cm = critical_diameters_cm(ble, speeds_km_s, angles, density_g_cm3)
    shot_groups = _shots_by_angle(shots, angles, density_g_cm3, speeds_km_s[-1])

    ax = ax or new_axes(6, 3.8)
    for number, (angle_deg, curve_cm) in enumerate(zip(angles, diameters_cm.T, strict=True)):
        ax.plot(
            speeds_km_s,
            np.ma.masked_invalid(curve_cm),
            color=colour(number),
            linestyle=("-", "--", ":")[number % 3],
            label=f"{angle_deg:g}°",
        )
    _shade(ax, tested_speeds_km_s(ble), speeds_km_s[-1], "untested")
    for number, group in enumerate(shot_groups):
        _draw_shots(ax, group, colour(number), MARKERS[number % len(MARKERS)])
    _finish(ax, diameters_cm, speeds_km_s[-1], f"a {density_g_cm3:g} g/cm³ sphere")
    handles = [*ax.get_legend_handles_labels()[0], *_shot_keys(shot_groups)]
    spacing = {"handlelength": 1.5, "columnspacing": 1, "handletextpad": 0.4, "borderaxespad": 0}
    ax.legend(
        handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, **spacing
    )
    return ax


def ballistic_limits(
    bles: Mapping[str, Any],
    ax: Axes | None = None,
    *,
    density_g_cm3: float = 2.8,
    angle_deg: float = 0.0,
    top_speed_km_s: float = 20.0,
    shots: pd.DataFrame | None = None,
) -> Axes:
    """Several named BLEs at one angle, with their masses, and `shots` as in `ballistic_limit`.

    A curve is dashed at untested speeds, and pale where its shield breaks the design rules.
    Speeds at which none was tested are grey.
    """
    if not isinstance(bles, Mapping) or not bles:
        raise InputError('give BLEs by name, as in {"thin": thin, "thick": thick}.')
    with located("angle_deg"):
        angles = np.array([IMPACT_RANGES["angle_deg"].clean(angle_deg)])
    speeds_km_s, density_g_cm3 = _clean(top_speed_km_s, density_g_cm3)
    curves_cm, labels = [], []
    for name, ble in bles.items():
        with located(name):
            curves_cm.append(critical_diameters_cm(ble, speeds_km_s, angles, density_g_cm3))
            mass_g_cm2 = areal_density_g_cm2(ble)
        labels.append(str(name) if mass_g_cm2 is None else f"{name}, {mass_g_cm2:.3g} g/cm²")
    shot_groups = _shots_by_angle(shots, angles, density_g_cm3, speeds_km_s[-1])

    ax = ax or new_axes(8.5, 4.2)
    handles: list[Any] = [Line2D([], [], **_look(number)) for number in range(len(bles))]
    styles = set()
    for number, (ble, curve_cm) in enumerate(zip(bles.values(), curves_cm, strict=True)):
        is_unsound = breaks_rules(ble, speeds_km_s, angles, density_g_cm3, curve_cm)[:, 0]
        styles |= _draw_curve(ax, ble, speeds_km_s, curve_cm[:, 0], is_unsound, number)
    keys: list[Any] = []
    if any(untested for untested, _ in styles):
        keys.append(Line2D([], [], color="0.2", linestyle="--", label="untested"))
    if any(unsound for _, unsound in styles):
        keys.append(Line2D([], [], color="0.2", alpha=0.35, label="breaks its design rules"))
    spans = np.array([tested_speeds_km_s(ble) for ble in bles.values()])
    spans = spans[np.isfinite(spans[:, 0])]
    tested_km_s = (spans.min(), spans.max()) if spans.size else (np.inf, np.inf)
    _shade(ax, tested_km_s, speeds_km_s[-1], "none tested")
    for group in shot_groups:
        _draw_shots(ax, group, "0.15", "o")
    _finish(
        ax,
        np.array(curves_cm),
        speeds_km_s[-1],
        f"a {density_g_cm3:g} g/cm³ sphere at {angles[0]:g}°",
    )
    keys += [*ax.get_legend_handles_labels()[0], *_shot_keys(shot_groups)]
    legend_beside(ax, handles + keys, labels + [str(one.get_label()) for one in keys])
    return ax


def _clean(top_speed_km_s: float, density_g_cm3: float) -> tuple[Array, float]:
    with located("top_speed_km_s"):
        speeds_km_s = SPEEDS_KM_S.clean(top_speed_km_s) * np.linspace(0.025, 1, 196)
    with located("density_g_cm3"):
        return speeds_km_s, IMPACT_RANGES["density_g_cm3"].clean(density_g_cm3)


def _look(number: int) -> dict[str, Any]:
    """Marks tell curves apart once the colours come round again."""
    return {"color": colour(number), "marker": ("", "x", "|", "1")[number // len(COLOURS) % 4]}


def _draw_curve(
    ax: Axes, ble: Any, speeds_km_s: Array, curve_cm: Array, is_unsound: Array, number: int
) -> set[tuple[bool, bool]]:
    """In stretches of one style. Returns the styles, as (untested, unsound)."""
    flags = np.column_stack([is_untested(ble, speeds_km_s), is_unsound])
    starts = [0, *(1 + np.flatnonzero((flags[1:] != flags[:-1]).any(axis=1)))]
    for start, end in zip(starts, [*starts[1:], len(flags)], strict=True):
        ax.plot(
            speeds_km_s[start : end + 1],
            np.ma.masked_invalid(curve_cm[start : end + 1]),
            **_look(number),
            markevery=12,
            linestyle="--" if flags[start, 0] else "-",
            alpha=0.35 if flags[start, 1] else 1,
        )
    return set(map(tuple, flags.tolist()))


def _shade(ax: Axes, tested_km_s: tuple[float, float], top_km_s: float, label: str) -> None:
    slowest, fastest = np.clip(tested_km_s, 0, top_km_s)
    spans = [(0, slowest), (fastest, top_km_s)]
    for number, (start, end) in enumerate(span for span in spans if span[0] < span[1]):
        ax.axvspan(start, end, color="0.92", linewidth=0, zorder=0, label=None if number else label)


def _finish(ax: Axes, diameters_cm: Array, top_km_s: float, particle: str) -> None:
    if np.isfinite(diameters_cm).any():
        ax.set_yscale("log")
    else:
        say_none(ax, "Nothing makes it fail")
    ax.grid(color="0.85", linewidth=0.5)
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    ax.set(
        xlim=(0, top_km_s), xlabel=f"Speed (km/s) of {particle}", ylabel="Critical diameter (cm)"
    )


def _shots_by_angle(
    shots: pd.DataFrame | None, angles_deg: Array, density_g_cm3: float, top_km_s: float
) -> list[pd.DataFrame]:
    """Any other shot would seem to bear on a curve that says nothing about it."""
    if shots is None:
        return []
    shots = clean_shots(shots, "failed")
    offsets_deg = np.abs(shots["angle_deg"].to_numpy()[:, None] - angles_deg)
    is_drawn = (
        (offsets_deg.min(axis=1) <= NEAR_DEG)
        & (abs(shots["density_g_cm3"] / density_g_cm3 - 1) <= NEAR_DENSITY)
        & (shots["speed_km_s"] <= top_km_s)
    )
    if not is_drawn.all():
        warn(
            f"{(~is_drawn).sum()} of the {len(shots)} shots are not drawn: they are at another "
            "angle or density than the curves, or too fast."
        )
    nearest = offsets_deg.argmin(axis=1)
    return [shots[is_drawn & (nearest == number)] for number in range(len(angles_deg))]


def _draw_shots(ax: Axes, shots: pd.DataFrame, shade: str, marker: str) -> None:
    """A pass is a ring, wide enough to show round a failure in the same place."""
    for failed, size, fill in ((True, 18, shade), (False, 64, "none")):
        chosen = shots[shots["failed"] == failed]
        points = chosen["speed_km_s"], chosen["diameter_cm"]
        ax.scatter(*points, s=size, marker=marker, facecolors=fill, edgecolors=shade, zorder=3)


def _shot_keys(groups: list[pd.DataFrame]) -> list[Line2D]:
    if all(group.empty for group in groups):
        return []
    return [
        Line2D([], [], color="0.15", linestyle="", marker="o", markerfacecolor=fill, label=label)
        for label, fill in (("failed", "0.15"), ("passed", "white"))
    ]
