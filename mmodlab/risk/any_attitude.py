"""Failures at thousands of attitudes at once, from the sky grid's trace alone.

For each direction of the flux, a table holds the failures if it fell on each beam of the grid. An
attitude then only looks up where its directions fall. Streams are spread over the grid too, which
blurs them by a few degrees, so whatever is found here is to be confirmed by a run.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.geometry.directions import enclosing_corners, sky_grid, spread_over_grid, unit
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.encounter import (
    MEASURES,
    Encounter,
    FailingShares,
    alike_in_view,
    regions_by_shield,
)
from mmodlab.risk.stored_traces import Trace

TEXELS = 256  # across each half of an octahedron, on which directions are looked up: 0.5° to 1°
PAIRS_AT_ONCE = 60_000  # of an attitude and a direction
ATTITUDES_PER_STEP = 2_000


class AnyAttitude:
    """Every encounter is taken to turn with the attitude, whatever its own attitudes are."""

    def __init__(
        self, encounters: Sequence[Encounter], bles: Mapping[str, Any], region_shields: Array
    ) -> None:
        blurred = [
            replace(one, component=replace(one.component, is_diffuse=True, is_band=False))
            for one in encounters
        ]
        shares = FailingShares(blurred, bles, region_shields)
        self._tables = [
            (group[0].component.directions, *_table(group, shares, region_shields))
            for group in alike_in_view(blurred)
        ]

    def failures(self, rotations: Array, phase_count: int) -> Array:
        """Shaped (phase, attitude), for rotation matrices (attitude, 3, 3)."""

        def of_some(some: Array) -> Array:
            failures = np.zeros((phase_count, len(some)))
            for directions, phases, table, scales in self._tables:
                failures[phases] += (_looked_up(table, directions, some) * scales).T
            return failures

        _texel_corners()  # here, or both threads would make it
        steps = np.array_split(rotations, 2 * (1 + len(rotations) // (2 * ATTITUDES_PER_STEP)))
        return np.hstack(list(map_on_all_cores(of_some, steps, "Trying attitudes")))


def _table(
    group: list[Encounter], shares: FailingShares, region_shields: Array
) -> tuple[list[int], Array, Array]:
    """The phases; failures (direction × beam, phase) in float32; and what to multiply those by."""
    first, phases = group[0], list(dict.fromkeys(one.phase for one in group))
    shields = list(regions_by_shield(region_shields[first.regions]))
    traces = first.scene.diffuse_traces()
    areas_m2 = np.hstack([_on_grid_m2(traces, regions) for _, regions in shields])
    direction_count = len(first.component.directions)
    table = np.empty((direction_count * len(areas_m2), len(phases)), np.float32)
    scales = np.empty(len(phases))
    for column, phase in enumerate(phases):
        own = [one for one in group if one.phase == phase]
        failing_m2_yr = [
            shares.failing_m2_yr(own, name)[:, :: len(MEASURES)] for name, _ in shields
        ]
        rates = (np.hstack(failing_m2_yr) @ areas_m2.T).ravel()
        most = rates.max() or 1
        table[:, column], scales[column] = rates / most, most * own[0].duration_yr
    return phases, table, scales


def _on_grid_m2(traces: list[Trace], regions: Array) -> Array:
    """Shaped (grid direction, angle node). A fine sky's beams are gathered onto the grid."""
    (on_grid, _), *finer = traces
    areas_m2 = on_grid.of_regions_m2(regions)
    for exposure, sky_shares in finer:
        weighted_m2 = sky_shares[:, None] * exposure.of_regions_m2(regions)
        areas_m2 += spread_over_grid(exposure.directions) @ weighted_m2 / sky_grid()[1][:, None]
    return areas_m2


def _looked_up(table: Array, directions: Array, rotations: Array) -> Array:
    """Sums (attitude, phase) over the directions, a few at a time to stay in the cache."""
    corners, weights = _texel_corners()
    beam_count, count = len(sky_grid()[0]), len(rotations)
    by_axis = np.ascontiguousarray(rotations.transpose(2, 0, 1), np.float32)
    sums = np.zeros((count, table.shape[1]))
    step = PAIRS_AT_ONCE // max(count, 1)
    for start in range(0, len(directions), step):
        some = directions[start : start + step].astype(np.float32)
        texel = _texels(*(by_axis @ some.T))
        places = corners.take(texel, axis=0).reshape(count, 3 * len(some))
        places += (np.arange(len(some), dtype=np.int32) * beam_count).repeat(3)
        starts = np.arange(count + 1, dtype=np.int32) * (3 * len(some))
        rows = table[start * beam_count : (start + len(some)) * beam_count]
        spread = (weights.take(texel, axis=0).ravel(), places.ravel(), starts)
        sums += sparse.csr_array(spread, (count, len(rows))) @ rows
    return sums


def _texels(x: Array, y: Array, z: Array) -> Array:
    scale = np.float32(0.49999 * TEXELS) / (np.abs(x) + np.abs(y) + np.abs(z))
    across, up = ((one * scale + np.float32(TEXELS / 2)).astype(np.int32) for one in (x, y))
    return across * (2 * TEXELS) + 2 * up + (z < 0)


@cache
def _texel_corners() -> tuple[Array, Array]:
    """The three grid directions round each texel, and their weights."""
    ticks = (np.arange(TEXELS) + 0.5) * 2 / TEXELS - 1
    x, y, sign = (one.ravel() for one in np.meshgrid(ticks, ticks, [1, -1], indexing="ij"))
    height = 1 - np.abs(x) - np.abs(y)
    is_used = height > -4 / TEXELS
    corners, weights = np.zeros((len(x), 3), np.int32), np.zeros((len(x), 3), np.float32)
    # A texel that the equator cuts is used on its inner side only.
    centres = np.column_stack([x, y, sign * height.clip(0.5 / TEXELS)])[is_used]
    corners[is_used], weights[is_used] = enclosing_corners(unit(centres))
    return corners, weights
