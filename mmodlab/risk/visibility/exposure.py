"""Traces as a flux meets them: which beams its directions fall on, at each attitude."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.environment.component import Component
from mmodlab.geometry.directions import finer_sky, sky_grid, spread_over_grid
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.integral import AreaTable, BeamShares, View, Visibility
from mmodlab.risk.visibility.trace import Trace


@dataclass(frozen=True, eq=False)
class Exposure:
    """What the visibility for one flux is made from."""

    traces: list[tuple[Trace, BeamShares]]
    attitude_count: int

    def visibility(self, table_of: Callable[[Trace], AreaTable]) -> Visibility:
        views = [View(table_of(trace), shares) for trace, shares in self.traces]
        return Visibility(views, self.attitude_count)

    @cached_property
    def by_region(self) -> Visibility:
        return self.visibility(lambda trace: trace.projected_m2)

    @cached_property
    def variances(self) -> Visibility:
        return replace(self.visibility(lambda trace: trace.variance_m4), power=2)


def sky_exposure(
    traces: list[Trace], component: Component, attitudes: Sequence[Attitude]
) -> Exposure:
    """The first trace is along the sky grid, and any others along finer skies."""

    def shares_at(attitude: Attitude) -> list[sparse.csr_array]:
        on_grid = spread_over_grid(to_model_frame(component.directions, attitude))
        return [on_grid, *(_fine_shares(trace, component, attitude) for trace in traces[1:])]

    by_trace = zip(*map_on_all_cores(shares_at, attitudes, "Turning the sky"), strict=True)
    return Exposure(
        list(zip(traces, (dict(enumerate(own)) for own in by_trace), strict=True)), len(attitudes)
    )


def beams_as_places(traces: list[Trace], is_member: Array) -> Visibility:
    """A table whose places are the beams of the sky grid, and whose angles run through each set of
    regions in turn. `is_member` is shaped (set, region)."""
    by_beam_m2: Any = 0
    for trace in traces:  # a finer sky is gathered onto the grid
        node_shares = sky_grid()[1] if trace is traces[0] else _gathered_shares()
        to_grid = spread_over_grid(trace.directions) * trace.sky_shares / node_shares[:, None]
        by_set_m2 = (sparse.csr_array(1.0 * is_member) @ trace.projected_m2.by_place).toarray()
        by_set_m2 = by_set_m2.reshape(len(is_member), len(trace.directions), -1)
        by_beam_m2 += to_grid @ np.hstack(by_set_m2)
    areas = AreaTable(by_beam_m2, by_beam_m2.shape[1])
    return Visibility([View(areas, {0: sparse.eye_array(1)})], 1)


def _fine_shares(trace: Trace, component: Component, attitude: Attitude) -> sparse.csr_array:
    """Shaped (beam, component's direction): the sky's brightness along each beam of a fine sky."""
    in_flight_frame = trace.directions @ to_model_frame(np.eye(3), attitude).T
    weights = sparse.diags_array(trace.sky_shares) @ spread_over_grid(in_flight_frame).T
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
