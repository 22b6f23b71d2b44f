"""Particles drawn evenly from a model's distributions, at points along a path."""

from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array


@dataclass(frozen=True, eq=False)
class Particles:
    """Shaped (point, particle), as the spacecraft meets them."""

    frames: Array  # for each point: the frame that the directions are in
    directions: Array
    speeds_km_s: Array
    fluxes_m2_yr: Array  # their mean at a point is the flux there


def pick(
    shares: Array, speeds_km_s: Array, fractions: Array, favour: Array | float = 0.0
) -> tuple[Array, Array, Array]:
    """For each fraction: a row, its weight, and an even fraction of the way through that row.

    Fast rows do most harm, so they are picked more often than their shares, and weigh less.
    `favour` does the same for others. The mean weight is the sum of the shares.
    """
    if not shares.any():
        return np.zeros(fractions.shape, int), 0 * fractions, fractions
    boosts = 1 + (speeds_km_s / np.average(speeds_km_s, weights=shares)) ** 2 + favour
    ends = np.append(0, np.cumsum(shares * boosts))
    row = np.searchsorted(ends, fractions * ends[-1], side="right") - 1
    through = (fractions * ends[-1] - ends[row]) / (ends[row + 1] - ends[row])
    return row, ends[-1] / boosts[row], through


def any_directions(heights: Array, turns: Array) -> Array:
    """Even over the sky, from even fractions."""
    return about_z(1 - 2 * heights, turns)


def about_z(cosines: Array, turns: Array) -> Array:
    sines, angles = np.sqrt(1 - cosines**2), (2 * np.pi * turns).astype(np.float32)
    return np.stack([sines * np.cos(angles), sines * np.sin(angles), cosines], axis=-1)
