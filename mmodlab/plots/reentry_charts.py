"""Charts of a reentry result."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mmodlab.errors import InputError, unknown
from mmodlab.plots.axes import COLOURS, bars, colour, legend_beside, name_rows, new_axes
from mmodlab.reentry.report import CLOSE_MARGINS, fates, margin_text, table

LINE_COLOURS = COLOURS[:6]  # yellow is lost on white
LINE_STYLES = ("-", (0, (4, 1.5)))
MOST_BARS = 25
WIDEST_MARGIN = 3.0
LANDS, DEMISES = colour(5), colour(0)


def _closest_calls(result: xr.Dataset, most: int, always: str | None = None) -> pd.DataFrame:
    """In the case's order. Harmful survivors are kept first, and then the margins nearest 1."""
    parts = table(result)
    if parts.empty:
        raise InputError("the selection holds no part, so there is nothing to draw.")
    if always is not None and always not in parts.index:
        raise unknown("part", always, parts.index)
    distances = np.abs(np.log(parts["margin"].clip(lower=1e-9)))
    order = np.lexsort([distances, parts["casualty_area_m2"] == 0, parts.index != always])
    return parts.iloc[np.sort(order[:most])]


def _title(result: xr.Dataset, shown: int) -> str:
    count = result["part"].size
    left_out = f"\n{shown} of {count} parts: survivors first, then the closest calls"
    return result.attrs["method"].replace("; ", "\n", 1) + left_out * (shown < count)


def reentry_temperatures(
    result: xr.Dataset, ax: Axes | None = None, *, highlight: str | None = None
) -> Axes:
    """The outer temperature of up to twelve parts on their way down. A cross marks a demise."""
    parts = _closest_calls(result, len(LINE_COLOURS) * len(LINE_STYLES), highlight)
    every = result if "part" in result.dims else result.expand_dims("part")
    ax = ax or new_axes(8.5, 4.4)
    handles = []
    for number, (name, survives) in enumerate(parts["survives"].items()):
        altitudes_km, temperatures_k = (
            every[key].sel(part=name).values for key in ("altitude_km", "temperature_k")
        )
        handles += ax.plot(
            altitudes_km,
            temperatures_k,
            color=LINE_COLOURS[number % len(LINE_COLOURS)],
            linestyle=LINE_STYLES[number // len(LINE_COLOURS)],
            linewidth=3 if name == highlight else 1.3,
        )
        if not survives:
            end = (altitudes_km[-1], temperatures_k[-1])
            ax.plot(*end, "X", color=handles[-1].get_color(), ms=8, mec="black", mew=0.6, zorder=3)
    handles.append(Line2D([], [], ls="", marker="X", color="white", ms=8, mec="black", mew=0.6))
    legend_beside(ax, handles, [*parts.index, "demise"])
    ax.set(xlabel="Altitude (km)", ylabel="Outer temperature (K)")
    ax.set_ylim(bottom=0)
    ax.set_xlim(ax.get_xlim()[1], max(ax.get_xlim()[0], 0))
    ax.set_title(_title(result, len(parts)), loc="left", fontsize="medium")
    ax.grid(color="0.92")
    return ax


def reentry_margins(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Heat absorbed over heat needed, for up to 25 parts. From 1 upwards, a part demises."""
    parts = _closest_calls(result, MOST_BARS)
    ax = ax or new_axes(8.5, 1.5 + 0.28 * len(parts))
    rows = name_rows(ax, parts.index)
    lengths = parts["margin"].clip(upper=WIDEST_MARGIN)
    bars(ax, lengths.tolist(), [LANDS if one else DEMISES for one in parts["survives"]], False)
    close = ax.axvspan(*CLOSE_MARGINS, color="0.9", zorder=0)
    ax.axvline(1, color="black", linewidth=1)
    for row, length, margin, fate in zip(rows, lengths, parts["margin"], fates(parts), strict=True):
        told = "lands inside its housing" if fate.startswith("lands inside") else fate
        place = max(length, CLOSE_MARGINS[1]) + 0.04
        ax.text(place, row, f"{margin_text(margin)}: {told}", va="center", fontsize="small")
    ax.set_xlim(0, 1.7 * max(lengths.max(), CLOSE_MARGINS[1]))
    ax.set_xticks(
        [
            tick
            for tick in np.arange(0, WIDEST_MARGIN + 0.1, 0.5)
            if tick < lengths.max() + 0.5 or tick <= 1
        ]
    )
    cut = f" (bars stop at {WIDEST_MARGIN:g})" * bool(parts["margin"].max() > WIDEST_MARGIN)
    ax.set_xlabel(f"Margin: heat absorbed over heat needed{cut}")
    keys = [Patch(color=LANDS), Patch(color=DEMISES), close]
    legend_beside(ax, keys, ["lands", "demises", "close call"])
    ax.set_title(_title(result, len(parts)), loc="left", fontsize="medium")
    return ax
