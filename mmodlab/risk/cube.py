"""The flux cube: the integral, keeping the speed and the angle."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, overlap_shares
from mmodlab.environment.component import Component
from mmodlab.errors import InputError
from mmodlab.memory import free_memory_gb
from mmodlab.risk.encounter import Encounter, alike_in_view
from mmodlab.risk.integral import AreaTable, Dimension, Visibility
from mmodlab.risk.penetrating_flux import impacts_by_speed
from mmodlab.risk.visibility.trace import AngleRule, Trace, angle_nodes_deg


def impact_rates(
    encounters: Sequence[Encounter],
    shape: tuple[int, int, int, int],
    speed_edges_km_s: Array,
    angle_edges_deg: Array,
    diameters_cm: Array,
    is_smoothed: bool,
) -> Array:
    """Shaped (phase, attitude, population, region, speed, angle, diameter).

    A beam of a diffuse sky stands for a patch of it, so if `is_smoothed` its impacts are spread
    over a few more degrees. That hides the grid on a flat face, but it moves grazing impacts.
    """
    bins = (len(speed_edges_km_s) - 1, len(angle_edges_deg) - 1, len(diameters_cm))
    _check_memory((*shape, *bins))
    rates = np.zeros((*shape, *bins))
    for group in alike_in_view(encounters):
        visibility = _in_angle_bins(group[0], angle_edges_deg, is_smoothed)
        for encounter in group:
            cases = rates[encounter.phase, encounter.cases, encounter.population]
            lows_km_s, highs_km_s = speed_intervals_km_s(encounter.component)
            to_bins = overlap_shares(lows_km_s, highs_km_s, speed_edges_km_s)
            for flux_m2_yr, by_size in encounter.component.size_slices(diameters_cm):
                keep: list[Dimension] = ["attitude", "place", "angle"]
                impacts = impacts_by_speed(visibility, flux_m2_yr, keep, to_bins).swapaxes(2, 3)
                for size in np.flatnonzero(by_size):
                    cases[..., size][:, encounter.regions] += impacts * by_size[size]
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


def speed_intervals_km_s(component: Component) -> Array:
    """The lowest and the highest speed of each of its steps of speed, shaped (2, step)."""
    return (component.speeds_km_s + np.outer([-0.5, 0.5], component.speed_widths_km_s)).round(9)


def _check_memory(shape: tuple[int, ...]) -> None:
    needed_gb, free_gb = 8 * math.prod(shape) / 1e9, free_memory_gb()
    # Any arithmetic on the cube makes a second one.
    if needed_gb > free_gb / 2:
        raise InputError(
            f"a cube of {' × '.join(map(str, shape))} cells needs {needed_gb:,.1f} GB, over half "
            f"of the {free_gb:,.1f} GB of memory that is free. Ask for fewer diameters, attitudes "
            "or bins. run() gives failures without a cube."
        )


def _in_angle_bins(encounter: Encounter, edges_deg: Array, is_smoothed: bool) -> Visibility:
    exposure, bin_count = encounter.exposure, len(edges_deg) - 1

    def from_nodes(trace: Trace) -> AreaTable:
        to_bins = sparse.kron(sparse.eye_array(len(trace.directions)), node_shares, "csr")
        return AreaTable(trace.projected_m2.by_place @ to_bins, bin_count)

    def from_rays(trace: Trace) -> AreaTable:
        """A stream's rays go to the bins of their own angles."""
        # The allowance keeps an angle that is exactly on an edge in the bin that starts there.
        rising_limits = -np.cos(np.radians(edges_deg[1:-1])) - 2e-7
        samples = encounter.scene.samples(trace)
        angles = AngleRule(bin_count, lambda cosines: (np.searchsorted(rising_limits, -cosines), 0))
        region = np.where(trace.is_counted[samples.region], samples.region, -1)
        return trace.table(samples, region, len(trace.quotas), angles)

    node_shares = sparse.csr_array(_nodes_to_bins(edges_deg, is_smoothed))
    compute = partial(
        exposure.visibility, from_nodes if encounter.component.is_diffuse else from_rays
    )
    return exposure.by_region.remembered("angle bins", (edges_deg.tobytes(), is_smoothed), compute)


def _nodes_to_bins(edges_deg: Array, is_smoothed: bool) -> Array:
    """Shares (angle node, bin). Each step conserves impacts, and an isotropic sky's sin 2β."""
    nodes_deg = angle_nodes_deg(is_diffuse=True)
    fine_deg = np.linspace(0, 90, 901)
    middles_deg = (fine_deg[:-1] + fine_deg[1:]) / 2
    fine_to_node = np.clip(1 - np.abs(middles_deg[:, None] - nodes_deg) / nodes_deg[1], 0, None)
    node_to_fine = fine_to_node.T * np.sin(np.radians(2 * middles_deg))
    node_to_fine /= node_to_fine.sum(axis=1, keepdims=True)
    blur = np.linalg.matrix_power(node_to_fine @ fine_to_node, 2 * is_smoothed)
    return blur @ node_to_fine @ overlap_shares(fine_deg[:-1], fine_deg[1:], edges_deg)
