"""A second, finer trace for regions that see too little of the sky for the grid to measure it.

A detector at the end of a baffle may lie in two of the grid's beams, or in none.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.environment.component import Component
from mmodlab.geometry.directions import finer_sky, grid_neighbours, sky_grid, spread_over_grid
from mmodlab.geometry.samples import sample_surface
from mmodlab.geometry.surface import Surface
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.risk.exposure import Exposure, trace_beams

# Doubt is roughly the relative error of a region's total. Most models have some small, half
# hidden regions, and holding those to the tighter limit would slow every study for little.
MOST_DOUBT, MOST_DOUBT_IF_MINOR = 0.005, 0.04
MINOR_SHARE = 0.01  # of all impacts
FINE_DIRECTIONS = 4_000
FINE_SAMPLES = 1_500  # fewer than for the grid, since so many directions try each piece


@dataclass(frozen=True, eq=False)
class FineSky:
    """Directions in the model's frame, and the share of the sky that each stands for."""

    directions: Array
    shares: Array

    def spread(self, component: Component, attitude: Attitude) -> sparse.csr_array:
        """Weights (direction, component's direction): the sky's brightness along each."""
        to_flight_frame = to_model_frame(np.eye(3), attitude).T
        on_grid = spread_over_grid(self.directions @ to_flight_frame)
        weights = sparse.diags_array(self.shares) @ on_grid.T
        grid, grid_shares = sky_grid()
        if component.directions is grid:
            return sparse.csr_array(weights / grid_shares)
        # A table's rows are first gathered on the grid.
        return sparse.csr_array(
            (weights / _gathered_shares()) @ spread_over_grid(component.directions)
        )


@cache
def _gathered_shares() -> Array:
    """The share of the sky that each grid direction gathers from the triangles around it."""
    centres, triangle_shares = finer_sky(np.zeros(len(sky_grid()[0]), bool), 0)
    return spread_over_grid(centres) @ triangle_shares


def split_off_narrow_views(
    surface: Surface, on_grid: Exposure
) -> list[tuple[Exposure, FineSky | None]]:
    """The grid's exposure without the regions that it cannot measure, then theirs and its sky."""
    seen_m2 = on_grid.cross_sections_m2.sum(axis=1) + _probe_dark_regions(surface, on_grid)
    # A beam that differs from its neighbours lies at a sharp edge, which the grid misplaces.
    shares = sky_grid()[1][:, None]
    doubts = shares * np.abs(seen_m2 - grid_neighbours() @ seen_m2)
    totals_m2 = (shares * seen_m2).sum(axis=0)
    allowed = np.where(totals_m2 > MINOR_SHARE * totals_m2.sum(), MOST_DOUBT, MOST_DOUBT_IF_MINOR)
    is_narrow = np.linalg.norm(doubts, axis=0) > allowed * totals_m2
    if not is_narrow.any():
        return [(on_grid, None)]

    samples, table_shape = on_grid.samples, on_grid.cross_sections_m2.shape[1:]
    narrow = sample_surface(surface, FINE_SAMPLES)
    narrow = narrow.only(is_narrow[narrow.region])
    at_edge = doubts[:, is_narrow] > 0.05 * doubts[:, is_narrow].max(axis=0)
    directions, shares = finer_sky(at_edge.any(axis=1), FINE_DIRECTIONS)
    beams = list(trace_beams(surface, narrow, directions, table_shape[0]))
    lit = [number for number, beam in enumerate(beams) if beam.cells.size]
    if not lit:
        return [(on_grid, None)]
    wide = Exposure(
        replace(samples, areas_m2=samples.areas_m2 * ~is_narrow[samples.region]),
        on_grid.beams,
        on_grid.cross_sections_m2 * ~is_narrow,
    )
    fine = Exposure.of(narrow, [beams[number] for number in lit], table_shape)
    return [(wide, None), (fine, FineSky(directions[lit], shares[lit]))]


def _probe_dark_regions(surface: Surface, on_grid: Exposure) -> Array:
    """Look along the normal of each region that no beam reached, as a baffle would point.

    Returns the cross-section found, by nearby grid direction and region.
    """
    samples = on_grid.samples
    is_dark = on_grid.cross_sections_m2.sum(axis=(0, 1)) == 0
    dark = samples.only(is_dark[samples.region])
    found_m2 = np.zeros((len(on_grid.beams), surface.region_count))
    if dark.region.size:
        largest_first = np.argsort(-dark.areas_m2, kind="stable")
        _, first = np.unique(dark.region[largest_first], return_index=True)
        normals = dark.normals.T[largest_first[first]].astype(float)
        directions = np.concatenate([normals, -normals])
        beams = list(trace_beams(surface, dark, directions, node_count=2))
        probed = Exposure.of(dark, beams, (2, surface.region_count))
        found_m2 += spread_over_grid(directions) @ probed.cross_sections_m2.sum(axis=1)
    return found_m2
