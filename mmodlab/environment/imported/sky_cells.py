"""Flux that is even within cells of azimuth and elevation, as directions for the engine."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, ranges
from mmodlab.environment.gathering import grid_weights, is_band
from mmodlab.geometry.directions import sky_grid, spread_over_grid, unit_vectors

FACES = ("ram", "wake", "port", "starboard", "zenith", "nadir")
AXIS_FACES = ("+X", "−X", "+Y", "−Y", "+Z", "−Z")
TRACED_PIECE_DEG, DIFFUSE_PIECE_DEG = 5.0, 2.5
MOST_TRACED_DIRECTIONS = 160  # four in each 10° cell of a ring round the sky
LEAST_TRACED_SHARE = 0.8  # of the flux, for those directions to be worth their rays
FAINTEST_TRACED_CELL = 1e-5
BALANCING_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Patch:
    """Some of the cells, spread over directions."""

    cells: Array
    directions: Array
    is_diffuse: bool
    shares: sparse.csr_array | Array  # (direction, one of the cells)
    is_band: bool = False
    mixing: Array | None = None  # applied after the shares; their product can be huge

    def spread(self, by_cell: Any) -> Any:
        spread = self.shares @ by_cell
        return spread if self.mixing is None else self.mixing @ spread

    @cached_property
    def whole_shares(self) -> sparse.csr_array | Array:
        return self.shares if self.mixing is None else self.mixing @ self.shares


def solid_angles_sr(cells_deg: Array) -> Array:
    """A cell is its two edges in azimuth, then its two in elevation."""
    left, right, bottom, top = np.radians(cells_deg).T
    return (right - left) * (np.sin(top) - np.sin(bottom))


def shares_by_cell(flux_m2_yr: Array) -> Array:
    """Each cell's share of a flux (group, size, speed, cell), with every size counting alike."""
    by_size = flux_m2_yr.sum(axis=(0, 2))
    by_size = by_size[by_size.any(axis=1)]
    return (by_size / by_size.sum(axis=1, keepdims=True)).sum(axis=0) / max(len(by_size), 1)


def pieces(cells_deg: Array, piece_deg: float) -> tuple[Array, sparse.csr_array]:
    """Directions about `piece_deg` apart, and their shares (direction, cell)."""
    columns, rows = _piece_counts(cells_deg, piece_deg)
    counts = columns * rows
    cell = np.repeat(np.arange(len(cells_deg)), counts)
    row, column = np.divmod(ranges(np.zeros_like(counts), counts), columns[cell])
    left, right, bottom, top = cells_deg[cell].T
    azimuth_deg = left + (right - left) * (column + 0.5) / columns[cell]
    low, high = (
        np.sin(np.radians(bottom + (top - bottom) * (row + n) / rows[cell])) for n in (0, 1)
    )
    directions = unit_vectors(azimuth_deg, np.degrees(np.arcsin((low + high) / 2)))
    shares = (high - low) / np.bincount(cell, high - low)[cell]
    return directions, sparse.csr_array((shares, (np.arange(len(cell)), cell)))


def _piece_counts(cells_deg: Array, piece_deg: float) -> tuple[Array, Array]:
    left, right, bottom, top = cells_deg.T
    widths_deg = (right - left) * np.cos(np.radians(np.clip(0, bottom, top)))
    columns, rows = np.ceil(np.array([widths_deg, top - bottom]) / piece_deg - 1e-3).clip(1)
    # One piece on the horizon itself would never touch a level face.
    rows += (bottom < 0) & (top > 0) & (rows % 2 == 1)
    return columns.astype(int), rows.astype(int)


def face_shares(cells_deg: Array) -> Array:
    """Impacts (face, cell) for a unit of flux, on a cube's FACES."""
    directions, shares = pieces(cells_deg, DIFFUSE_PIECE_DEG)
    return (directions.repeat(2, axis=1) * np.tile([1, -1], 3)).clip(0).T @ shares


def steady_patches(cells_deg: Array, flux_shares: Array, turn: Array) -> list[Patch]:
    """A ring or a beam keeps directions of its own, so that no grid smears it."""
    traced = _traced_cells(cells_deg, flux_shares)
    diffuse = np.setdiff1d(np.flatnonzero(flux_shares), traced)
    patches = []
    if traced.size:
        directions, shares = pieces(cells_deg[traced], TRACED_PIECE_DEG)
        turned = (directions @ turn.T).round(12) + 0.0
        patches.append(Patch(traced, turned, False, shares, is_band(shares @ flux_shares[traced])))
    if diffuse.size:
        patches.append(Patch(diffuse, sky_grid()[0], True, on_grid(cells_deg, turn)[:, diffuse]))
    return patches


def _traced_cells(cells_deg: Array, flux_shares: Array) -> Array:
    brightest_first = np.argsort(-flux_shares / solid_angles_sr(cells_deg), kind="stable")
    cells = brightest_first[flux_shares[brightest_first] >= FAINTEST_TRACED_CELL]
    columns, rows = _piece_counts(cells_deg[cells], TRACED_PIECE_DEG)
    cells = cells[np.cumsum(columns * rows) <= MOST_TRACED_DIRECTIONS]
    return np.sort(cells) if flux_shares[cells].sum() >= LEAST_TRACED_SHARE else cells[:0]


def on_grid(cells_deg: Array, turn: Array) -> sparse.csr_array:
    """Shares (grid direction, cell), of cells that cover the sky.

    Rows and columns are scaled in turn, until an even sky gets the grid's own shares.
    """
    directions, shares = pieces(cells_deg, DIFFUSE_PIECE_DEG)
    gathered = spread_over_grid(directions @ turn.T) @ shares
    even = solid_angles_sr(cells_deg) / (4 * np.pi)
    by_cell = np.ones(len(cells_deg))
    for _ in range(BALANCING_ROUNDS):
        by_direction = sky_grid()[1] / (gathered @ (by_cell * even)).clip(1e-300)
        by_cell = 1 / (by_direction @ gathered)
    return sparse.csr_array(gathered * by_direction[:, None] * by_cell)


def mean_turn_on_grid(turns: Array, weights: Array) -> Array:
    """Shares (grid direction, grid direction before it is turned), averaged over `turns`."""
    grid = sky_grid()[0]
    turned = (grid @ turns.transpose(0, 2, 1)).reshape(-1, 3)
    origin = np.tile(np.arange(len(grid)), len(turns))
    mixed = grid_weights(turned, origin, weights.repeat(len(grid)))
    return mixed / mixed.sum(axis=0)
