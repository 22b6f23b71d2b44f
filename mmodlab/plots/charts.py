"""Flat charts of cubes and results."""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from mmodlab.errors import InputError
from mmodlab.risk.verdict import failures_by

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
MARKERS = "osD^v"


def new_axes(width_in: float, height_in: float) -> Axes:
    return plt.subplots(figsize=(width_in, height_in), layout="constrained")[1]


def v_beta(cube: xr.DataArray, ax: Axes | None = None) -> Axes:
    """Impacts against speed and angle, for one diameter of a flux cube.

    Select from the cube first. The attitudes that are left are averaged, regions and populations
    added, and phases added by their durations. A single selected phase is shown per year.
    """
    if not isinstance(cube, xr.DataArray) or not {"speed", "angle"} <= set(cube.dims):
        raise InputError("give a cube from study.flux_cube(), with its speed and angle axes.")
    if "diameter" not in cube.coords:
        raise InputError("diameters are cumulative, so select one of them instead of summing.")
    if cube["diameter"].size > 1:
        first = cube["diameter"].values[0]
        raise InputError(f"the cube has several diameters. Pick one: cube.sel(diameter={first:g}).")
    counts = cube.mean("attitude") if "attitude" in cube.dims else cube
    if "phase" in cube.dims:
        counts = counts * cube["duration_yr"]
    counts = counts.sum([dim for dim in counts.dims if dim not in ("speed", "angle")])
    speed_edges = np.append(cube["speed_low_km_s"], cube["speed_high_km_s"][-1])
    angle_edges = np.append(cube["angle_low_deg"], cube["angle_high_deg"][-1])
    # Divided by bin size, or wide bins would look busier than narrow ones.
    bin_sizes = np.outer(np.diff(angle_edges), np.diff(speed_edges))
    density = counts.transpose("angle", "speed").values / bin_sizes

    ax = ax or new_axes(7, 3.8)
    cells = ax.pcolormesh(speed_edges, angle_edges, density, vmin=0, vmax=density.max() or 1)
    per_year = "" if "phase" in cube.dims else " per year"
    label = f"Impacts{per_year} per km/s per degree"
    ax.figure.colorbar(
        cells, ax=ax, label=label, format=FuncFormatter(lambda tick, _: f"{tick:.3g}")
    )
    if density.any():
        last = np.flatnonzero(density.max(axis=0) > 1e-3 * density.max())[-1]
        ax.set_xlim(speed_edges[0], speed_edges[min(last + 2, len(speed_edges) - 1)])
    ax.set(xlabel="Impact speed V (km/s)", ylabel="Angle β from the surface normal (°)")
    size_mm, total = cube["diameter"].item(), float(counts.sum())
    ax.set_title(f"{total:.3g} impacts{per_year} of {size_mm:g} mm or more")
    return ax


def failures_by_phase(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Expected failures of each shield in each phase, averaged over the attitude cases."""
    table = failures_by(result, "phase", "shield")
    ax = ax or new_axes(7.5, 1.7 + 0.26 * len(table))
    rows = np.arange(len(table))
    # Dots, not bars: on a log scale a bar's length means nothing.
    handles = [
        ax.plot(
            np.ma.masked_equal(failures, 0),
            rows,
            MARKERS[number % len(MARKERS)],
            color=COLOURS[number % len(COLOURS)],
        )[0]
        for number, failures in enumerate(table.to_numpy().T)
    ]
    labels = list(table.columns)
    if "requirement" in result.attrs:
        handles.append(
            ax.axvline(result.attrs["requirement"], color="black", linestyle="--", linewidth=1)
        )
        labels.append("allowed for the\nwhole mission")
    if table.to_numpy().any():
        ax.set_xscale("log")
    for row in rows[table.sum(axis=1) == 0]:
        ax.text(0.01, row, "none", color="dimgrey", va="center", transform=ax.get_yaxis_transform())
    ax.set_yticks(rows, list(table.index), parse_math=False)
    ax.set(ylim=(len(table) - 0.5, -0.5), xlabel="Expected failures")
    ax.grid(color="0.9")
    ax.set_title(result.attrs.get("title", ""), parse_math=False)
    legend = ax.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return ax
