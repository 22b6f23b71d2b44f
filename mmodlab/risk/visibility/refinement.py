"""Further rays for the regions whose sampling error is large.

This looks at the geometry alone, as if the flux were the same in every beam. So a new shield or
flux never needs new rays.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mmodlab.arrays import Array
from mmodlab.geometry.apertures import Apertures
from mmodlab.geometry.directions import finer_sky, sky_grid
from mmodlab.geometry.samples import samples_of
from mmodlab.geometry.surface import PlacedMesh, Surface
from mmodlab.risk.visibility.casting import traced
from mmodlab.risk.visibility.trace import STREAMS, Trace

# The relative error that is aimed for in a region with MAJOR_SHARE of all impacts or more. In
# smaller regions it rises to MINOR_ERROR.
MAJOR_SHARE, MAJOR_ERROR, MINOR_ERROR = 0.001, 0.005, 0.04
ROUNDS, GROWTH = 3, 4  # each round gives a region so many times the rays of the last
# Work is counted in pairs of a sample and a beam. The rounds may take a share of the first trace's,
# or a fixed amount if that is more.
FURTHER_SHARE, LEAST_FURTHER_WORK = 0.3, 6_000_000
SAMPLE_WORK = 20  # to make one sample
FINE_DIRECTIONS = 4_000
WIDEST_IN_SAMPLES = 100  # of an aperture's cross-section; the samples themselves find a wider one
TRIAL_RAYS, TRIAL_RAYS_PER_BEAM = 4_000, 150  # these add up, and the apertures share them


def refined(
    surface: Surface,
    placed: Sequence[PlacedMesh],
    first: Trace,
    seed: int,
    divisor: int,
    major_error: float,
) -> list[Trace]:
    """Traces that count each region once. A pose has 1/`divisor` of the usual samples."""
    traces, (areas_m2, errors) = [first], _areas_and_errors(first)
    is_sky, beam_count = first.sky_shares.size > 0, len(first.directions)
    goals = np.sqrt(divisor) * _goals(areas_m2, major_error)
    is_unsure = (errors > np.sqrt(divisor) * MINOR_ERROR) & (first.quotas > 0)
    apertures, is_behind = None, np.zeros(len(errors), bool)
    if is_unsure.any():
        sure_m2 = areas_m2 * (1 - 2 * errors).clip(0)  # one lucky ray proves nothing
        apertures = _useful_apertures(Apertures.of(surface, placed, is_unsure), first, sure_m2)
        is_behind = apertures.is_target if apertures else is_behind
    probe = _along_normals(surface, first, is_unsure & (areas_m2 == 0) & ~is_behind)
    may_improve = (areas_m2 > 0) | is_behind | (np.diff(probe.row_starts) > 0)

    pairs = first.quotas * beam_count
    least_pairs = LEAST_FURTHER_WORK / divisor / (1 + SAMPLE_WORK / beam_count)
    spare_pairs = max(FURTHER_SHARE * pairs.sum(), least_pairs)
    for round_ in range(ROUNDS):
        excess = np.where(may_improve, errors / goals, 0)
        # The first round aims better, through apertures or along a finer sky, with fewer rays.
        is_redone = (excess > 1) & (is_behind | is_sky) & (round_ == 0)
        is_grown = _worst_within(spare_pairs, GROWTH * pairs, np.where(is_redone, 0, excess))
        if not (is_chosen := is_redone | is_grown).any():
            break
        pairs *= np.select([is_redone, is_grown], [0.5, GROWTH], 1)
        spare_pairs -= pairs[is_chosen].sum()
        directions, sky_shares = first.directions, first.sky_shares
        if is_sky:
            is_uneven = _uneven_directions([*traces, probe], is_chosen)
            directions, sky_shares = finer_sky(is_uneven, FINE_DIRECTIONS)
        is_target = is_behind & is_chosen
        through = replace(apertures, is_target=is_target) if apertures and is_target.any() else None
        quotas = is_chosen * pairs / len(directions)
        trace = traced(surface, quotas, directions, sky_shares, seed, through)
        if is_sky and trace.areas_m2.size:
            trace = trace.of_beams(np.unique(trace.beams_and_regions()[0]))

        _, new_errors = _areas_and_errors(trace)
        # A large error is itself unsure, so then the trace with more or better rays is trusted.
        is_better = (new_errors < errors) | (errors > 0.2) & np.isfinite(new_errors)
        may_improve &= ~is_grown | (new_errors < 0.9 * errors)
        errors = np.where(is_better, new_errors, errors)
        traces = [*(old.of_regions(~is_better) for old in traces), trace.of_regions(is_better)]
    return [traces[0], *(trace for trace in traces[1:] if trace.areas_m2.size)]


def _goals(areas_m2: Array, major_error: float) -> Array:
    shares = (areas_m2 / (areas_m2.sum() or 1)).clip(1e-9)
    goals = major_error * np.maximum(MAJOR_SHARE / shares, 1)
    return np.minimum(goals, MINOR_ERROR)


def _worst_within(budget: float, costs: Array, excess: Array) -> Array:
    """Of the regions whose error is over their goal, the worst that the budget can pay for."""
    order, is_chosen = np.argsort(-excess, kind="stable"), np.zeros(len(excess), bool)
    order = order[(excess[order] > 1) & (costs[order] <= budget)]
    is_chosen[order[np.cumsum(costs[order]) <= budget]] = True
    return is_chosen


def _areas_and_errors(trace: Trace) -> tuple[Array, Array]:
    """Each region's mean projected area, and its relative error: infinite if it is 0."""
    (beam, region), count = trace.beams_and_regions(), len(trace.quotas)
    weights = trace.sky_shares[beam] if trace.sky_shares.size else 1 / len(trace.directions)
    areas_m2 = np.bincount(region, weights * trace.areas_m2, count)
    errors_m2 = np.sqrt(np.bincount(region, weights**2 * trace.variances_m4, count))
    return areas_m2, np.divide(errors_m2, areas_m2, out=np.full(count, np.inf), where=areas_m2 > 0)


def _useful_apertures(apertures: Apertures, first: Trace, sure_m2: Array) -> Apertures | None:
    """From a trial: those that bring a target much of its flux, with only such targets left.

    `sure_m2` is the projected area that each region is known to have without them.
    """
    surface = apertures.surface
    widest_m2 = WIDEST_IN_SAMPLES * surface.region_areas_m2 / first.quotas.clip(1)

    def after_trial(tried: Apertures, least_share: float) -> Apertures:
        rays_in_all = TRIAL_RAYS + TRIAL_RAYS_PER_BEAM * len(first.directions)
        rays = np.clip(rays_in_all / len(tried.radii), 64, 40_000)
        directions = first.directions[:: 1 + int(len(first.directions) // rays)]
        hits = tried.hits(directions, 1 + int(rays // len(directions)))
        region = surface.region[hits.triangle]
        through_m2 = np.bincount(region, hits.projected_m2, len(sure_m2)) / len(directions)
        is_target = through_m2 > least_share * sure_m2
        # The trial may miss some of a pattern of holes, so all of that size are kept.
        sizes = np.log(tried.radii).round(1)
        is_useful = np.isin(sizes, sizes[hits.aperture[is_target[region]]])
        return replace(tried.only(is_useful), is_target=is_target)

    useful = apertures.only(apertures.cross_sections_m2 < widest_m2[apertures.is_target].max())
    if useful.radii.size:
        useful = after_trial(useful, 0.005)  # which may be only the ends of a slot
    if useful.radii.size:
        useful = after_trial(useful.with_slots(), 0.25)
    return useful if useful.radii.size else None


def _along_normals(surface: Surface, first: Trace, is_dark: Array) -> Trace:
    """A look along the normal of each region that a sky's beams all missed, as a baffle points."""
    if not (first.sky_shares.size and is_dark.any()):
        return first.of_regions(is_dark)
    quotas = first.quotas * is_dark
    return traced(surface, quotas, samples_of(surface, quotas).main_normals(is_dark), STREAMS)


def _uneven_directions(traces: list[Trace], is_chosen: Array) -> Array:
    """The directions of the sky grid round which the chosen regions' views change most."""
    is_uneven, grid = np.zeros(len(sky_grid()[0]), bool), KDTree(sky_grid()[0])
    for trace in traces:
        own = trace.of_regions(is_chosen)
        beam, region = own.beams_and_regions()
        noise = own.variances_m4 if trace.sky_shares.size else np.ones(len(beam))
        largest = np.zeros(len(is_chosen))
        np.maximum.at(largest, region, noise)
        beams = np.unique(beam[noise > 1e-3 * largest[region]])
        is_uneven[grid.query(trace.directions[beams], k=8)[1]] = True
    return is_uneven
