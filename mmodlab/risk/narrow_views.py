"""A second, finer trace for regions that see too little of the sky for the grid to measure it.

A detector at the end of a baffle may lie in two of the grid's beams, or in none.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.environment.component import Component
from mmodlab.geometry.directions import finer_sky, grid_neighbours, sky_grid, spread_over_grid
from mmodlab.geometry.samples import region_quotas
from mmodlab.geometry.surface import Surface
from mmodlab.geometry.thinning import FEW_TRIANGLES, sample_surface
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.risk.exposure import Exposure, trace_beams
from mmodlab.risk.stored_traces import Trace

# Doubt is roughly the relative error of a region's total. Most models have some small, half
# hidden regions, and holding those to the tighter limit would slow every study for little.
MOST_DOUBT, MOST_DOUBT_IF_MINOR = 0.005, 0.04
MINOR_SHARE = 0.01  # of all impacts
FINE_DIRECTIONS = 4_000
FINE_SAMPLES = 1_500  # fewer than for the grid, since so many directions try each piece


def fine_spread(trace: Trace, component: Component, attitude: Attitude) -> sparse.csr_array:
    """Weights (beam, component's direction): the sky's brightness along each beam of a fine sky."""
    exposure, shares = trace
    to_flight_frame = to_model_frame(np.eye(3), attitude).T
    weights = sparse.diags_array(shares) @ spread_over_grid(exposure.directions @ to_flight_frame).T
    grid, grid_shares = sky_grid()
    if component.directions is grid:
        return sparse.csr_array(weights / grid_shares)
    # A table's rows are first gathered on the grid.
    return sparse.csr_array((weights / _gathered_shares()) @ spread_over_grid(component.directions))


@cache
def _gathered_shares() -> Array:
    """The share of the sky that each grid direction gathers from the triangles around it."""
    centres, triangle_shares = finer_sky(np.zeros(len(sky_grid()[0]), bool), 0)
    return spread_over_grid(centres) @ triangle_shares


def split_off_narrow_views(surface: Surface, on_grid: Exposure, is_in_full: bool) -> list[Trace]:
    """The grid's exposure without the regions that it cannot measure, then theirs and its sky."""
    seen_m2, unsplit = on_grid.seen_m2(), [(on_grid, np.empty(0))]
    seen_m2 += _probe_dark_regions(surface, on_grid, seen_m2.sum(axis=0) == 0)
    # A beam that differs from its neighbours lies at a sharp edge, which the grid misplaces.
    shares = sky_grid()[1][:, None]
    doubts = shares * np.abs(seen_m2 - grid_neighbours() @ seen_m2)
    totals_m2 = (shares * seen_m2).sum(axis=0)
    allowed = np.where(totals_m2 > MINOR_SHARE * totals_m2.sum(), MOST_DOUBT, MOST_DOUBT_IF_MINOR)
    excess = np.linalg.norm(doubts, axis=0) / (allowed * totals_m2).clip(1e-300)
    is_narrow = excess > 1
    if is_in_full:  # only a contour's pattern is at stake, so the worst few will do
        worst_first = np.argsort(-excess, kind="stable")
        counts = np.bincount(surface.region, minlength=len(excess))[worst_first]
        is_narrow[worst_first[np.cumsum(counts) > FEW_TRIANGLES]] = False
    if not is_narrow.any():
        return unsplit

    narrow = sample_surface(surface, region_quotas(surface, FINE_SAMPLES) * is_narrow)
    at_edge = doubts[:, is_narrow] > 0.05 * doubts[:, is_narrow].max(axis=0)
    directions, shares = finer_sky(at_edge.any(axis=1), FINE_DIRECTIONS)
    beams = list(trace_beams(surface, narrow, directions, on_grid.node_count))
    lit = [number for number, beam in enumerate(beams) if beam.cells.size]
    if not lit:
        return unsplit
    fine = replace(on_grid, samples=narrow, beams=[beams[number] for number in lit])
    return [(on_grid.without(is_narrow), np.empty(0)), (fine, shares[lit])]


def _probe_dark_regions(surface: Surface, on_grid: Exposure, is_dark: Array) -> Array:
    """Look along the normal of each region that no beam reached, as a baffle would point.

    Returns the cross-section found, by nearby grid direction and region.
    """
    samples = on_grid.samples
    dark = samples.only(is_dark[samples.region])
    found_m2 = np.zeros((len(on_grid.beams), surface.region_count))
    if dark.region.size:
        largest_first = np.argsort(-dark.areas_m2, kind="stable")
        _, first = np.unique(dark.region[largest_first], return_index=True)
        normals = dark.normals[0].T[largest_first[first]].astype(float)
        directions = np.concatenate([normals, -normals])
        beams = list(trace_beams(surface, dark, directions, node_count=2))
        probed = Exposure(dark, beams, 2, surface.region_count)
        found_m2 += spread_over_grid(directions) @ probed.seen_m2()
    return found_m2
