"""Distributions of impact speed."""

from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array, ArrayData, overlap_shares
from mmodlab.errors import InputError
from mmodlab.parameters import Range

# Nothing bound to the Sun comes near this, so more is almost surely a speed in m/s.
SPEEDS_KM_S = Range(above=0, at_most=300)
COLUMN_RANGES = {
    "low_km_s": Range(at_least=0),
    "high_km_s": SPEEDS_KM_S,
    "share": Range(at_least=0),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class SpeedTable(ArrayData):
    """Speed bins in rising order, each with its share of the flux, spread evenly across it.

    The shares need not add up to 1.
    """

    low_km_s: Array
    high_km_s: Array
    share: Array

    def __post_init__(self) -> None:
        self._clean_columns(COLUMN_RANGES)
        out_of_order = self.high_km_s <= self.low_km_s
        out_of_order[1:] |= self.low_km_s[1:] < self.high_km_s[:-1]
        if out_of_order.any():
            row = out_of_order.argmax()
            raise InputError(
                f"the bin from {self.low_km_s[row]:g} to {self.high_km_s[row]:g} km/s is empty or "
                "overlaps the one before. List the bins in rising order."
            )
        if not self.share.any():
            raise InputError("share: no bin has any flux. Give at least one a positive share.")

    @property
    def mean_km_s(self) -> float:
        return float(np.average((self.low_km_s + self.high_km_s) / 2, weights=self.share))


def step_edges(fastest_km_s: float) -> Array:
    """Failures grow as about speed ** 2.5, so slow particles need finer steps."""
    return np.concatenate([np.arange(0, 4, 0.25), np.arange(4, fastest_km_s)])


def speed_steps(table: SpeedTable | None, mean_km_s: float | None) -> tuple[Array, Array, Array]:
    """Middles, widths and shares of steps of 1 km/s or less, stretched to `mean_km_s` if given."""
    if table is None:
        return np.array([mean_km_s]), np.zeros(1), np.ones(1)
    stretch = 1 if mean_km_s is None else mean_km_s / table.mean_km_s
    lows, highs = table.low_km_s * stretch, table.high_km_s * stretch
    middles, widths, step_shares = steps_of_bins(lows, highs, table.share > 0)
    return middles, widths, table.share @ step_shares / table.share.sum()


def steps_of_bins(
    lows_km_s: Array, highs_km_s: Array, is_used: Array
) -> tuple[Array, Array, Array]:
    """Middles and widths of the steps in the bins that are used, and shares (bin, step)."""
    edges = np.unique(np.concatenate([lows_km_s, highs_km_s, step_edges(highs_km_s[-1])]))
    shares = overlap_shares(lows_km_s, highs_km_s, edges)
    used = is_used @ shares > 0
    return ((edges[:-1] + edges[1:]) / 2)[used], np.diff(edges)[used], shares[:, used]
