"""A flux cube's bins of speed and angle, and its diameters: the user's, the usual and the fine."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located
from mmodlab.parameters import Range
from mmodlab.risk import cube
from mmodlab.risk.encounter import Encounter
from mmodlab.study.size_curves import SizeCurves

FINE_ANGLE_BINS = 15
FINE_SPEED_RATIO = 1.2  # of a bin's two edges, where that makes it wider than 1 km/s
MOST_VALUES_IN_HALVED_BINS = 25_000_000  # 100 MB in single precision
TRIAL_DIAMETERS_MM = 10 ** (np.arange(-300, 301) / 100)  # what the fine ones are chosen from
ROUND_DIAMETERS_MM = (0.001, 1, 1000)
# Before each step is halved, which leaves about a quarter of these.
FLUX_TOLERANCE, EXTRAPOLATED_SHARE_TOLERANCE = 0.04, 0.3


def speed_intervals_km_s(encounters: Sequence[Encounter]) -> Array:
    """The lowest and the highest speed of each of their steps of speed, shaped (2, step)."""
    intervals = [cube.speed_intervals_km_s(encounter.component) for encounter in encounters]
    return np.hstack([np.empty((2, 0)), *intervals])


def speed_edges(given: Any, encounters: Sequence[Encounter]) -> Array:
    """Checked edges. By default 1 km/s bins up to 20 km/s for debris, then 5 km/s bins."""
    speeds_km_s = speed_intervals_km_s(encounters)
    slowest, fastest = speeds_km_s.min(initial=math.inf), speeds_km_s.max(initial=0)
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


def fine_edges(encounters: Sequence[Encounter], values_per_cell: int) -> tuple[Array, Array]:
    """Of speed and of angle. Bins of speed widen with it, because BLEs are power laws of speed."""
    speeds, fastest = [0, 1], speed_intervals_km_s(encounters).max(initial=0)
    while speeds[-1] < fastest:
        speeds.append(max(speeds[-1] + 1, int(speeds[-1] * FINE_SPEED_RATIO)))
    cells = (len(speeds) - 1) * FINE_ANGLE_BINS
    cuts = 2 if 4 * cells * values_per_cell <= MOST_VALUES_IN_HALVED_BINS else 1
    places = np.linspace(0, len(speeds) - 1, cuts * (len(speeds) - 1) + 1)
    return np.interp(places, range(len(speeds)), speeds), np.linspace(
        0, 90, cuts * FINE_ANGLE_BINS + 1
    )


def fine_diameters_mm(flux_m2_yr: Array, extrapolated_shares: Array) -> Array:
    """Choose diameters that lie close together only where a size law bends.

    Parameters
    ----------
    flux_m2_yr, extrapolated_shares : ndarray
        Shaped (phase, population, diameter), at `TRIAL_DIAMETERS_MM`.

    Returns
    -------
    ndarray
        Diameters in mm, between which straight lines on log-log axes follow every flux.
    """
    trial_mm, levels = TRIAL_DIAMETERS_MM, np.log(TRIAL_DIAMETERS_MM)
    has_flux = flux_m2_yr[..., 0] > 0
    flux_m2_yr, shares = flux_m2_yr[has_flux], extrapolated_shares[has_flux]
    # Where a kind of particle comes to an end, the last few do not need steps of their own.
    ahead = np.minimum(np.arange(len(levels)) + 10, len(levels) - 1)
    behind = np.maximum(np.arange(len(levels)) - 10, 0)
    scale = np.where(flux_m2_yr[:, ahead] > 0, flux_m2_yr, flux_m2_yr[:, behind]).clip(1e-300)
    is_chosen = np.isin(trial_mm, ROUND_DIAMETERS_MM)
    while len(flux_m2_yr):
        lines, *_ = SizeCurves(trial_mm[is_chosen], flux_m2_yr[:, is_chosen]).at(levels[:, None])
        share_lines = [np.interp(levels, levels[is_chosen], one[is_chosen]) for one in shares]
        misses = np.maximum(
            np.abs(lines.T - flux_m2_yr) / np.maximum(scale, lines.T) / FLUX_TOLERANCE,
            np.abs(share_lines - shares) * (flux_m2_yr > 0) / EXTRAPOLATED_SHARE_TOLERANCE,
        ).max(axis=0)
        if misses[~is_chosen].max(initial=0) < 1:
            break
        is_chosen[np.where(is_chosen, 0, misses).argmax()] = True
    # The points halfway also show a reader of the cube whether the lines are true.
    chosen_mm = trial_mm[is_chosen]
    every_mm = [*chosen_mm, *np.sqrt(chosen_mm[:-1] * chosen_mm[1:])]
    return np.unique([float(f"{one:.3g}") for one in every_mm])
