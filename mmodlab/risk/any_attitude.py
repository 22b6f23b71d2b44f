"""The failures that each direction of a flux would cause on each beam of the sky grid.

An attitude decides which beam each direction falls on, so this one table serves every attitude.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.directions import sky_grid, spread_over_grid
from mmodlab.risk.encounter import MEASURES, Encounter, FailingShares, regions_by_shield
from mmodlab.risk.stored_traces import Trace


def failures_by_direction_and_beam(
    group: Sequence[Encounter], bles: Mapping[str, Any], region_shields: Array
) -> Array:
    """Expected failures, if the flux from one direction arrived along one beam of the sky grid.

    Streams are treated as a diffuse sky is, so they need no trace of their own.

    Parameters
    ----------
    group : sequence of Encounter
        Of one phase and one scene, and with the same directions. Their attitudes are ignored.
    bles : mapping of str to BLE
        By the name of the shield.
    region_shields : ndarray of str
        The name of the shield of each of the study's regions.

    Returns
    -------
    ndarray
        Shaped (direction, beam), and summed over the encounters and the regions.
    """
    first = group[0]
    blurred = [
        replace(one, component=replace(one.component, is_diffuse=True, is_band=False))
        for one in group
    ]
    shares = FailingShares(blurred, bles, region_shields)
    shields = list(regions_by_shield(region_shields[first.regions]))
    traces = first.scene.diffuse_traces()
    areas_m2 = np.hstack([_on_grid_m2(traces, regions) for _, regions in shields])
    failing_m2_yr = np.hstack(
        [shares.failing_m2_yr(blurred, name)[:, :: len(MEASURES)] for name, _ in shields]
    )
    return (first.duration_yr * failing_m2_yr) @ areas_m2.T


def _on_grid_m2(traces: list[Trace], regions: Array) -> Array:
    """Shaped (grid direction, angle node). A fine sky's beams are gathered onto the grid."""
    (on_grid, _), *finer = traces
    areas_m2 = on_grid.of_regions_m2(regions)
    for exposure, sky_shares in finer:
        weighted_m2 = sky_shares[:, None] * exposure.of_regions_m2(regions)
        areas_m2 += spread_over_grid(exposure.directions) @ weighted_m2 / sky_grid()[1][:, None]
    return areas_m2
