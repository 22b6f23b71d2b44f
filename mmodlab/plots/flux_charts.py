"""Charts of the particles: their speeds and angles, their sizes, and where they come from."""

from functools import cache

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from mmodlab.arrays import Array
from mmodlab.environment.imported.sky_cells import AXIS_FACES, FACES
from mmodlab.errors import InputError
from mmodlab.geometry.directions import sky_grid, spread_over_grid, unit_vectors
from mmodlab.plots.axes import (
    colour,
    colour_bar_beside,
    legend_beside,
    new_axes,
    number_ticks,
    say_none,
)

PIXEL_DEG = 5
BLUR_DEG = 5.0  # a little under the spacing of the sky grid, which is then just hidden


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
    cases = cube.sizes.get("attitude", 1)
    summed = [dim for dim in cube.dims if dim not in ("phase", "speed", "angle")]
    counts = cube.variable.sum(summed, skipna=False) / cases
    if "phase" in cube.dims:
        counts = (counts * cube["duration_yr"].variable).sum("phase", skipna=False)
    if counts.isnull().any():
        raise InputError("the cube has gaps. Select with sel(), not where().")
    speed_edges = np.append(cube["speed_low_km_s"], cube["speed_high_km_s"][-1])
    angle_edges = np.append(cube["angle_low_deg"], cube["angle_high_deg"][-1])
    # Divided by bin size, or wide bins would look busier than narrow ones.
    bin_sizes = np.outer(np.diff(angle_edges), np.diff(speed_edges))
    density = counts.transpose("angle", "speed").values / bin_sizes

    ax = ax or new_axes(7, 3.8)
    cells = ax.pcolormesh(speed_edges, angle_edges, density, vmin=0, vmax=density.max() or 1)
    cells.set_rasterized(True)  # as vectors, the cells show seams
    per_year = "" if "phase" in cube.dims else " per year"
    colour_bar_beside(ax, cells, f"Impacts{per_year} per km/s per degree")
    if density.any():
        last = np.flatnonzero(density.max(axis=0) > 1e-3 * density.max())[-1]
        ax.set_xlim(speed_edges[0], speed_edges[min(last + 2, len(speed_edges) - 1)])
    ax.set(xlabel="Impact speed V (km/s)", ylabel="Angle β from the surface normal (°)")
    ax.set_yticks([0, 30, 60, 90])
    size_mm, total = cube["diameter"].item(), counts.values.sum()
    ax.set_title(f"{total:.3g} impacts{per_year} of {size_mm:g} mm or more")
    return ax


def flux_by_size(flux: xr.DataArray, ax: Axes | None = None) -> Axes:
    """Each population's flux against size, from `study.flux_by_size()`.

    The phases that are left are averaged by their durations. A line is dashed where most of its
    flux is outside the size law's range.
    """
    if (
        not isinstance(flux, xr.DataArray)
        or flux.name != "flux_m2_yr"
        or "diameter" not in flux.dims
    ):
        raise InputError("give the array from study.flux_by_size(), with its diameter axis.")
    if not {"phase", "population"} <= set(flux.coords):
        raise InputError(
            "the flux has been summed. Leave its phases and populations in, or select."
        )
    flux = flux.sortby("diameter").transpose(
        "phase", "population", "diameter", missing_dims="ignore"
    )
    sizes_mm = flux["diameter"].values
    shape = (flux["phase"].size, flux["population"].size, len(sizes_mm))
    durations_yr = np.ravel(flux["duration_yr"])
    weights = durations_yr if durations_yr.any() else np.ones(len(durations_yr))
    totals, outside = (
        np.average(one.values.reshape(shape), 0, weights)
        for one in (flux, flux * flux["extrapolated_size_share"])
    )
    ax = ax or new_axes(7, 3.8)
    handles, labels = [], []
    for number, name in enumerate(np.ravel(flux["population"])):
        if totals[number].any():
            ax.plot(sizes_mm, totals[number], "--", color=colour(number), linewidth=1)
            within = np.ma.masked_where(outside[number] > totals[number] / 2, totals[number])
            handles += ax.plot(sizes_mm, within, color=colour(number), linewidth=2)
            labels.append(str(name))
    if handles:
        ax.set(xscale="log", yscale="log", xlim=(sizes_mm[0] * 0.99, sizes_mm[-1] * 1.01))
        handles += ax.plot([], [], "--", color="0.4", linewidth=1)
        legend_beside(ax, handles, [*labels, "extrapolated"])
    else:
        say_none(ax, "No flux")
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    ax.grid(color="0.9")
    mean = "Mean flux" if shape[0] > 1 else "Flux"
    ax.set(xlabel="Diameter (mm)", ylabel=f"{mean} of that size or more (/m²/yr)")
    return ax


def sky_map(failures: xr.DataArray, ax: Axes | None = None) -> Axes:
    """Where the particles that cause failures come from, from `study.failures_by_direction()`.

    It is the sky as seen from inside, looking ahead. A diffuse sky is coloured, and each stream
    is a ring whose area goes with its share.
    """
    if not isinstance(failures, xr.DataArray) or "is_diffuse" not in failures.coords:
        raise InputError("give the array from study.failures_by_direction().")
    total = failures.values.sum()
    percents = 100 * failures.values / (total or 1)
    azimuth_deg, elevation_deg = failures["azimuth_deg"].values, failures["elevation_deg"].values
    is_diffuse = failures["is_diffuse"].values
    ax = ax or new_axes(7.5, 3.8)
    if percents[is_diffuse].any():
        directions = unit_vectors(azimuth_deg[is_diffuse], elevation_deg[is_diffuse])
        on_grid = spread_over_grid(directions) @ percents[is_diffuse]
        per_sr = np.einsum("eag,g->ea", _blur_per_sr(), on_grid.astype(np.float32))
        image = ax.imshow(
            per_sr, origin="lower", extent=(-180, 180, -90, 90), vmin=0, aspect="auto"
        )
        colour_bar_beside(ax, image, "% of failures per steradian")
    is_stream = ~is_diffuse & (percents > 0)
    if is_stream.any():
        stream_rings(ax, azimuth_deg[is_stream], elevation_deg[is_stream], percents[is_stream])
    if not total:
        say_none(ax, "No failures")
    pointing = failures.attrs.get("pointing")
    label_sky(ax, is_flight_frame=not pointing)
    frame = f", pointing {pointing}" if pointing else ""
    streams = f" (rings: streams, {percents[is_stream].sum():.3g} %)" if is_stream.any() else ""
    ax.set(xlabel=f"Azimuth{frame}{streams}", title="Where the failing particles come from")
    return ax


def stream_rings(ax: Axes, azimuth_deg: Array, elevation_deg: Array, percents: Array) -> None:
    places, which = np.unique(
        np.column_stack([azimuth_deg, elevation_deg]), axis=0, return_inverse=True
    )
    sizes = 6 * np.bincount(which.ravel(), percents)
    ax.scatter(
        places[:, 0], places[:, 1], sizes, facecolors="white", edgecolors=colour(5), clip_on=False
    )


def label_sky(ax: Axes, is_flight_frame: bool) -> None:
    """As seen from inside, looking ahead."""
    ahead, behind, left, right, up, down = FACES if is_flight_frame else AXIS_FACES
    ax.set_xticks(
        [180, 90, 0, -90, -180], [behind, f"90° {left}", f"0° {ahead}", f"−90° {right}", behind]
    )
    ax.set_yticks([-90, -45, 0, 45, 90], [down, "−45°", "0°", "45°", up])
    ax.set(xlim=(180, -180), ylim=(-90, 90), xlabel="Azimuth", ylabel="Elevation")


@cache
def _blur_per_sr() -> Array:
    """Weights (elevation, azimuth, grid direction): von Mises-Fisher patches of unit integral."""
    middles_deg = np.arange(-180, 180, PIXEL_DEG) + PIXEL_DEG / 2
    pixels = unit_vectors(middles_deg, middles_deg[np.abs(middles_deg) < 90, None])
    sharpness = np.radians(BLUR_DEG) ** -2
    # The floor keeps out subnormal floats, which are slow.
    patches = np.exp((sharpness * (pixels @ sky_grid()[0].T - 1)).clip(-30))
    return (patches * sharpness / (2 * np.pi)).astype(np.float32)
