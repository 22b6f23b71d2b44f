"""Pictures of an environment's file: its sky, its speeds and its sizes."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from mmodlab.arrays import Array
from mmodlab.environment.imported.sky_cells import solid_angles_sr
from mmodlab.geometry.directions import sky_angles_deg
from mmodlab.plots.axes import colour, number_ticks, say_none
from mmodlab.plots.contour_colours import AMOUNTS
from mmodlab.plots.flux_charts import label_sky, stream_rings

PIXELS_PER_DEG = 2
LINEAR_CONTRAST, MOST_DECADES = 12, 4


def panels(figure: Figure, has_sizes: bool) -> tuple[Axes, Axes, Axes | None]:
    layout = [["sky", "speeds"], ["sky", "sizes" if has_sizes else "speeds"]]
    axes = figure.subplot_mosaic(layout, width_ratios=[2, 1])  # type: ignore[arg-type]
    return axes["sky"], axes["speeds"], axes.get("sizes")


def cell_map(
    ax: Axes, cells_deg: Array, flux_m2_yr: Array, size: str, is_flight_frame: bool
) -> None:
    per_sr = flux_m2_yr / solid_angles_sr(cells_deg)
    pixels = np.zeros((180 * PIXELS_PER_DEG, 360 * PIXELS_PER_DEG))
    edges = ((cells_deg + np.array([180, 180, 90, 90])) * PIXELS_PER_DEG).round().astype(int)
    for (left, right, bottom, top), value in zip(edges, per_sr, strict=True):
        pixels[bottom:top, np.arange(left, right) % pixels.shape[1]] = value
    if pixels.any():
        highest, mean = pixels.max(), flux_m2_yr.sum() / (4 * np.pi)
        is_narrow = highest > LINEAR_CONTRAST * mean
        image = ax.imshow(
            np.ma.masked_equal(pixels, 0),
            cmap=AMOUNTS,
            norm=LogNorm(highest / 10**MOST_DECADES, highest) if is_narrow else Normalize(0),
            origin="lower",
            extent=(-180, 180, -90, 90),
            aspect="auto",
            interpolation="nearest",
        )
        label = "Flux per steradian (/m²/yr)" + ("" if pixels.all() else "; grey: none")
        bar = ax.figure.colorbar(image, ax=ax, label=label, extend="min" if is_narrow else None)
        number_ticks(bar.ax.yaxis)
    else:
        say_none(ax, "No flux")
    label_sky(ax, is_flight_frame)
    ax.set_title(f"Where particles of {size} or more come from")


def stream_map(ax: Axes, directions: Array, fluxes_m2_yr: Array) -> None:
    stream_rings(ax, *sky_angles_deg(directions), 100 * fluxes_m2_yr / (fluxes_m2_yr.sum() or 1))
    label_sky(ax, is_flight_frame=True)
    ax.set_title("Where the streams come from; a ring's area goes with its flux")


def speed_bins(ax: Axes, edges_km_s: Array, by_group: Mapping[str, Array]) -> None:
    """Stacked, so that the top is the whole."""
    below = np.zeros(len(edges_km_s) - 1)
    total_m2_yr = np.sum(list(by_group.values())) or 1
    for number, (name, flux_m2_yr) in enumerate(by_group.items()):
        top = below + 100 * flux_m2_yr / total_m2_yr / np.diff(edges_km_s)
        ax.stairs(top, edges_km_s, baseline=below, fill=True, color=colour(number), label=name)
        below = top
    if len(by_group) > 1:
        ax.legend(frameon=False, fontsize="small", labelspacing=0.2, handlelength=1)
    ax.set(xlabel="Speed (km/s)", ylabel="% per km/s", xlim=edges_km_s[[0, -1]], ylim=(0, None))


def size_curve(ax: Axes, curve: Array, stated: Array | None) -> None:
    """Each has rows that begin with diameter in mm and flux."""
    if stated is not None:
        ax.plot(*stated[:, :2].T, color=colour(1), linewidth=4, label="its summary")
    ax.plot(*curve[curve[:, 1] > 0].T, color=colour(0), label="as read")
    if curve[:, 1].any():
        ax.set(xscale="log", yscale="log")
    if stated is not None:
        ax.legend(frameon=False, fontsize="small")
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    ax.grid(color="0.9")
    ax.set(xlabel="Diameter (mm)", ylabel="Cumulative (/m²/yr)")
