"""Many single particles, gathered into a table over direction and speed."""

from functools import cache

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.environment.component import SeparableFlux, Sky
from mmodlab.environment.distributions.speeds import step_edges
from mmodlab.geometry.directions import sky_grid, spread_over_grid, unit

CELLS_PER_RADIAN = 12  # 4.8°
MOST_TRACED_CELLS = 150  # a ring round the sky at any tilt, or a thin band round half of it
FEWEST_IN_BAND, MOST_SHARE_IN_BAND = 64, 0.15
TEXELS = 48  # along the edge of each face of a cube, on which directions are looked up


def gathered_sky(
    directions: Array, speeds_km_s: Array, fluxes_m2_yr: Array, fills_sky: bool
) -> Sky:
    """A ring or a patch keeps directions of its own, so that no grid smears it."""
    if not fills_sky:
        centres, cell = _cells(directions, fluxes_m2_yr)
        if len(centres) <= MOST_TRACED_CELLS:
            return streams_sky(centres, cell, speeds_km_s, fluxes_m2_yr)
    steps_km_s, widths_km_s, step = _speed_steps(speeds_km_s, fluxes_m2_yr)
    return Sky(
        directions=sky_grid()[0],
        is_diffuse=True,
        speeds_km_s=steps_km_s,
        speed_widths_km_s=widths_km_s,
        flux_m2_yr=_on_grid(directions, step, fluxes_m2_yr),
    )


def streams_sky(directions: Array, stream: Array, speeds_km_s: Array, fluxes_m2_yr: Array) -> Sky:
    """Each particle comes along the one of `directions` that `stream` names."""
    steps_km_s, widths_km_s, step = _speed_steps(speeds_km_s, fluxes_m2_yr)
    shares = np.bincount(stream, fluxes_m2_yr) / fluxes_m2_yr.sum()
    return Sky(
        directions=directions,
        is_diffuse=False,
        is_band=is_band(shares),
        speeds_km_s=steps_km_s,
        speed_widths_km_s=widths_km_s,
        flux_m2_yr=_table(stream, len(directions), step, fluxes_m2_yr),
    )


def is_band(shares: Array) -> bool:
    """Whether so many directions share the flux that few rays each will do."""
    return len(shares) > FEWEST_IN_BAND and shares.max() < MOST_SHARE_IN_BAND


def even_sky(speeds_km_s: Array, fluxes_m2_yr: Array) -> Sky:
    """The same speeds, from every direction alike."""
    has_flux = fluxes_m2_yr > 0
    steps_km_s, widths_km_s, step = _speed_steps(speeds_km_s[has_flux], fluxes_m2_yr[has_flux])
    by_speed = np.bincount(step, fluxes_m2_yr[has_flux])
    directions, shares = sky_grid()
    return Sky(
        directions=directions,
        is_diffuse=True,
        speeds_km_s=steps_km_s,
        speed_widths_km_s=widths_km_s,
        flux_m2_yr=SeparableFlux(shares * by_speed.sum(), by_speed / by_speed.sum()),
    )


def _speed_steps(speeds_km_s: Array, fluxes_m2_yr: Array) -> tuple[Array, Array, Array]:
    """The mean speed and the spread in each step that has flux, and each particle's step."""
    edges = step_edges(max(speeds_km_s.max(), 4) + 2)
    step, used = _renumbered(np.searchsorted(edges, speeds_km_s + 1e-9, side="right") - 1)
    flux, first, second = (np.bincount(step, fluxes_m2_yr * speeds_km_s**n) for n in range(3))
    means = (first / flux).round(9)
    widths = np.sqrt(12 * (second / flux - means**2).clip(0)).round(3)
    room = 2 * np.minimum(means - edges[used], edges[used + 1] - means).clip(0)
    return means.clip(1e-9), np.minimum(widths, room), step


def _renumbered(keys: Array) -> tuple[Array, Array]:
    """As np.unique, for small whole numbers, without its sort."""
    is_used = np.bincount(keys) > 0
    return (np.cumsum(is_used) - 1)[keys], np.flatnonzero(is_used)


def _cells(directions: Array, fluxes_m2_yr: Array) -> tuple[Array, Array]:
    """Each cell's centre of flux, and each particle's cell.

    No cell straddles a coordinate plane, where a model's faces most often turn edge-on.
    """
    places = np.floor(directions * CELLS_PER_RADIAN + 1e-7).astype(int) + CELLS_PER_RADIAN + 1
    cell, _ = _renumbered(np.ravel_multi_index(places.T, [2 * CELLS_PER_RADIAN + 2] * 3))
    centres = np.column_stack([np.bincount(cell, fluxes_m2_yr * axis) for axis in directions.T])
    return unit(centres).round(9) + 0.0, cell


def _on_grid(directions: Array, step: Array, fluxes_m2_yr: Array) -> Array:
    by_texel = _table(_texels(directions), 6 * TEXELS**2, step, fluxes_m2_yr)
    table_m2_yr = _texel_spread() @ by_texel
    return table_m2_yr * by_texel.sum(axis=0) / table_m2_yr.sum(axis=0)


def grid_weights(directions: Array, column: Array, weights: Array) -> Array:
    """Sums (grid direction, column), for too many columns to tabulate by texel."""
    shape = (6 * TEXELS**2, column.max() + 1)
    by_texel = sparse.csr_array((weights, (_texels(directions), column)), shape)
    return (_texel_spread() @ by_texel).toarray()


def _table(row: Array, row_count: int, step: Array, fluxes_m2_yr: Array) -> Array:
    count = step.max() + 1
    return np.bincount(row * count + step, fluxes_m2_yr, row_count * count).reshape(-1, count)


def _texels(directions: Array) -> Array:
    rows, axis = np.arange(len(directions)), np.abs(directions).argmax(axis=1)
    height = directions[rows, axis]
    across, up = (
        ((directions[rows, (axis + n) % 3] / height + 1) * (TEXELS / 2))
        .astype(int)
        .clip(0, TEXELS - 1)
        for n in (1, 2)
    )
    return ((2 * axis + (height < 0)) * TEXELS + across) * TEXELS + up


@cache
def _texel_spread() -> sparse.csr_array:
    """Weights (grid direction, texel), scaled so that an even sky gets the grid's own shares."""
    ticks = (np.arange(TEXELS) + 0.5) * 2 / TEXELS - 1
    face = np.stack(np.broadcast_arrays(1, ticks[:, None], ticks), axis=-1).reshape(-1, 3)
    points = np.concatenate(
        [sign * np.roll(face, axis, 1) for axis in range(3) for sign in (1, -1)]
    )
    solid_angles = np.linalg.norm(points, axis=1) ** -3
    spread = spread_over_grid(unit(points))
    scale = sky_grid()[1] / (spread @ (solid_angles / solid_angles.sum()))
    return sparse.csr_array(sparse.diags_array(scale) @ spread)
