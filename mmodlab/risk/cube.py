"""The flux cube: impacts per year, binned for display."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, overlap_shares
from mmodlab.environment.component import Component, FluxTable, SeparableFlux
from mmodlab.errors import InputError, located
from mmodlab.memory import free_memory_gb
from mmodlab.parameters import Range
from mmodlab.risk.encounter import Encounter, sharing_views
from mmodlab.risk.exposure import Exposure, angle_nodes_deg
from mmodlab.risk.view import View


def impact_rates(
    encounters: Sequence[Encounter],
    shape: tuple[int, int, int, int],
    speed_edges_km_s: Array,
    angle_edges_deg: Array,
    diameters_cm: Array,
) -> Array:
    """Shaped (phase, attitude, population, region, speed, angle, diameter)."""
    bins = (len(speed_edges_km_s) - 1, len(angle_edges_deg) - 1, len(diameters_cm))
    _check_memory((*shape, *bins))
    rates = np.zeros((*shape, *bins))
    for group, views in sharing_views(encounters):
        slices = [(one, *each) for one in group for each in one.component.size_slices(diameters_cm)]
        factors = [
            _flux_by_speed_bin(one.component, flux, speed_edges_km_s) for one, flux, _ in slices
        ]
        patterns = np.hstack([pattern for pattern, _ in factors])
        starts = np.cumsum([len(to_bins) for _, to_bins in factors])[:-1]
        for view in views:
            areas_m2 = _areas_by_angle_bin(view, angle_edges_deg)
            for attitude, spread in view.spreads.items():
                by_pattern = np.split(np.tensordot(spread @ patterns, areas_m2, (0, 0)), starts)
                for (one, _, by_size), impacts, (_, to_speeds) in zip(
                    slices, by_pattern, factors, strict=True
                ):
                    rate = to_speeds.T @ impacts.transpose(1, 0, 2)
                    cases = rates[one.phase, one.cases(attitude), one.population]
                    cases[:, one.regions] += rate[..., None] * by_size
    return rates


def flux_by_size(
    encounters: Sequence[Encounter], shape: tuple[int, int], diameters_cm: Array
) -> tuple[Array, Array]:
    """Flux (phase, population, diameter), and the share of it outside its size law's range."""
    total, outside = both = np.zeros((2, *shape, len(diameters_cm)))
    for one in encounters:
        own_m2_yr = one.component.totals_m2_yr(diameters_cm)
        both[:, one.phase, one.population] += one.case_share * own_m2_yr
    return total, outside / np.where(total > 0, total, 1)


def speed_edges(given: Any, encounters: Sequence[Encounter]) -> Array:
    """Checked edges. By default 1 km/s bins up to 20 km/s for debris, then 5 km/s bins."""
    intervals = [_speed_intervals(one.component) for one in encounters]
    slowest = min((lows.min() for lows, _ in intervals), default=math.inf)
    fastest = max((highs.max() for _, highs in intervals), default=0)
    if given is None:
        return np.concatenate([np.arange(20.0), np.arange(20, max(100, fastest) + 5, 5)])
    with located("speed_edges_km_s"):
        return _clean_edges(given, Range(at_least=0), slowest, fastest)


def angle_edges(given: Any) -> Array:
    """Checked edges. By default 10° bins."""
    if given is None:
        return np.linspace(0, 90, 10)
    with located("angle_edges_deg"):
        return _clean_edges(given, Range(at_least=0, at_most=90), 0, 90)


def _clean_edges(given: Any, allowed: Range, lowest: float, highest: float) -> Array:
    edges = np.array(allowed.clean_all(given))
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise InputError("give two or more edges, in rising order.")
    if edges[0] > lowest or edges[-1] < highest:
        raise InputError(
            f"impacts run from {lowest:g} to {highest:g}, so bins from {edges[0]:g} to "
            f"{edges[-1]:g} would lose some. Widen the edges, and select from the cube afterwards."
        )
    return edges


def _check_memory(shape: tuple[int, ...]) -> None:
    needed_gb, free_gb = 8 * math.prod(shape) / 1e9, free_memory_gb()
    # Any arithmetic on the cube makes a second one.
    if needed_gb > free_gb / 2:
        raise InputError(
            f"a cube of {' × '.join(map(str, shape))} cells needs {needed_gb:,.1f} GB, over half "
            f"of the {free_gb:,.1f} GB of memory that is free. Ask for fewer diameters, attitudes "
            "or bins. run() gives failures without a cube."
        )


def _speed_intervals(component: Component) -> tuple[Array, Array]:
    half_widths = component.speed_widths_km_s / 2
    lows, highs = component.speeds_km_s - half_widths, component.speeds_km_s + half_widths
    return lows.round(9), highs.round(9)


def _flux_by_speed_bin(
    component: Component, flux_m2_yr: FluxTable, edges_km_s: Array
) -> tuple[Array, Array]:
    """As two factors: (direction, pattern) and (pattern, speed bin)."""
    to_bins = overlap_shares(*_speed_intervals(component), edges_km_s)
    if isinstance(flux_m2_yr, SeparableFlux):
        return flux_m2_yr.by_direction[:, None], flux_m2_yr.speed_shares[None] @ to_bins
    return flux_m2_yr @ to_bins, np.eye(to_bins.shape[1])


def _areas_by_angle_bin(view: View, edges_deg: Array) -> Array:
    """Cross-section (beam, region, angle bin)."""
    if view.is_diffuse:
        exposure = view.exposure
        to_bins = sparse.kron(_nodes_to_bins(edges_deg), sparse.eye_array(exposure.region_count))
        areas_m2 = (exposure.by_beam_m2 @ to_bins).toarray()
        return areas_m2.reshape(len(areas_m2), -1, exposure.region_count).swapaxes(1, 2).copy()
    return view.recall(
        "angle bins", edges_deg.tobytes(), lambda: _bin_exact_angles(view.exposure, edges_deg)
    )


def _bin_exact_angles(exposure: Exposure, edges_deg: Array) -> Array:
    """From each sample's own angle."""
    samples, region_count = exposure.samples, exposure.region_count
    bin_count = len(edges_deg) - 1
    # The allowance keeps an angle that is exactly on an edge in the bin that starts there.
    rising_limits = -np.cos(np.radians(edges_deg[1:-1])) - 2e-7
    tables_m2 = []
    for beam in exposure.beams:
        lit, cosines = beam.lit(samples)
        cell = samples.region[lit] * bin_count + np.searchsorted(rising_limits, -cosines)
        tables_m2.append(
            np.bincount(cell, samples.areas_m2[lit] * cosines, region_count * bin_count)
        )
    return np.reshape(tables_m2, (-1, region_count, bin_count))


def _nodes_to_bins(edges_deg: Array) -> Array:
    """Shares (angle node, bin) for a diffuse sky.

    A grid direction stands for a patch of sky, so its impacts are spread over the patch's 3° or
    so. Otherwise a flat face would show the grid. Each step conserves impacts and leaves the
    sin 2β of an isotropic sky unchanged.
    """
    nodes_deg = angle_nodes_deg(is_diffuse=True)
    fine_deg = np.linspace(0, 90, 901)
    middles_deg = (fine_deg[:-1] + fine_deg[1:]) / 2
    fine_to_node = np.clip(1 - np.abs(middles_deg[:, None] - nodes_deg) / nodes_deg[1], 0, None)
    node_to_fine = fine_to_node.T * np.sin(np.radians(2 * middles_deg))
    node_to_fine /= node_to_fine.sum(axis=1, keepdims=True)
    blur = np.linalg.matrix_power(node_to_fine @ fine_to_node, 2)
    return blur @ node_to_fine @ overlap_shares(fine_deg[:-1], fine_deg[1:], edges_deg)
