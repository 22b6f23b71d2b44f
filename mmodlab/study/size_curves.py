"""Counts of particles that are known at a few diameters, read at any other."""

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.distributions.binned_sizes import USUAL_SLOPE

# On log-log axes, in natural logarithms.
USUAL_CURVATURE = 1.0  # about the most that Grün's law has, for where two diameters cannot tell
CORNER_RATIO = 4
SLOPE_UNCERTAINTY = 1.0  # beyond the first and the last diameter
NEVER_MM = 1e9  # stands for the infinite critical diameter of an impact that no size makes fail


class SizeCurves:
    """Straight lines on log-log axes join the known counts, and the end lines carry on.

    Parameters
    ----------
    diameters_mm : ndarray
        In rising order.
    counts : ndarray
        Of each diameter or more, shaped (curve, diameter).
    """

    def __init__(self, diameters_mm: Array, counts: Array) -> None:
        self._levels = levels = np.log(diameters_mm)
        self._counts = counts = counts.astype(float)
        self._widths = np.diff(levels) if len(levels) > 1 else np.ones(1)
        self._slopes = np.diff(np.log(counts.clip(1e-300))) / self._widths
        if len(levels) == 1:
            self._slopes = np.full(counts.shape, USUAL_SLOPE)
        self._curvatures = np.full(self._slopes.shape, USUAL_CURVATURE)
        if len(levels) > 2:
            bends = 2 * np.abs(np.diff(self._slopes)) / (levels[2:] - levels[:-2])
            bends = np.pad(bends, [(0, 0), (1, 1)], "edge")
            least, most = np.sort([bends[:, :-1], bends[:, 1:]], axis=0)
            # A far sharper bend at one end is a corner of the law, beside which the line is true.
            self._curvatures = np.minimum(most, CORNER_RATIO * least)

    def at(self, log_diameters_mm: Array) -> tuple[Array, Array, Array]:
        """Read each curve at diameters of its own.

        Parameters
        ----------
        log_diameters_mm : ndarray
            Natural logarithms, whose last axis runs over the curves.

        Returns
        -------
        counts, interpolation_errors, extrapolation_errors : ndarray
            The errors estimate how far the counts may be off, between and beyond the diameters.
        """
        levels, curve = self._levels, np.arange(len(self._counts))
        line = np.searchsorted(levels[1:-1], log_diameters_mm)
        along, width = log_diameters_mm - levels[line], self._widths[line]
        start, slope = self._counts[curve, line], self._slopes[curve, line]
        end = self._counts[curve, np.minimum(line + 1, len(levels) - 1)]
        share = (along / width).clip(0, 1)
        # Where the particles end between two diameters, no power law joins the two.
        has_end = end > 0
        counts = start * np.exp(np.where(has_end, slope, USUAL_SLOPE * (along < 0)) * along)
        counts *= np.where(has_end, 1, 1 - share) * (log_diameters_mm < np.log(NEVER_MM / 2))
        sag = np.where(has_end, counts * self._curvatures[curve, line] * width**2 / 2, start)
        beyond = np.abs(log_diameters_mm - log_diameters_mm.clip(levels[0], levels[-1]))
        return (
            counts,
            sag * share * (1 - share) * (beyond == 0),
            counts * np.expm1(SLOPE_UNCERTAINTY * beyond.clip(max=3)),
        )
