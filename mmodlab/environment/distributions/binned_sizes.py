"""Cumulative flux between and beyond the few sizes at which a file gives it."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array

USUAL_SLOPE = -3.0  # of flux against diameter, where one bin alone cannot say
STEEPEST_SLOPE = 8.0
LEAST_FIT_WIDTH = 0.25 * np.log(10)  # sampled spectra are too noisy for two neighbours to fit
TABLE_STEP = np.log(10) / 11
VALUES_AT_ONCE = 90_000  # few enough to stay in a processor's cache


class SizeBins:
    """Within a bin, particles follow a monotone cubic through the totals, on log-log axes.

    Beyond the ends, and in a bin with nothing above it, they follow the power law of the bins
    nearby.
    """

    def __init__(self, diameters_cm: Array, cumulative: Array) -> None:
        self.levels = np.log(diameters_cm)
        self._widths = np.diff(self.levels)
        self._slopes = _slopes(self.levels, -np.diff(cumulative) / self._widths)
        self._cubics = _log_cubics(self.levels, cumulative)
        self._has_cubic = (cumulative[1:] > 0) & (cumulative[1:] < 0.999_999 * cumulative[:-1])

    def place(self, diameter_cm: Array) -> tuple[Array, Array]:
        """The bin, and the share of it that is this large or more. Above the last edge lies one
        more bin, which has no end."""
        level = np.log(diameter_cm)
        own = np.searchsorted(self.levels[1:-1], level, side="right")
        slope, width = self._slopes[own], self._widths[own]
        short_of_top = np.clip(self.levels[own + 1] - level, 0, 600 / STEEPEST_SLOPE)
        within = np.expm1(-slope * short_of_top) / np.expm1(-slope * width)
        along = level - self.levels[own]
        start, end = self._cubics[-1][own], np.polyval(self._cubics, self._widths)[own]
        here = np.polyval(self._cubics.take(own, axis=1), along.clip(0, width))
        is_on_curve = self._has_cubic[own] & (along >= 0)
        on_curve = np.expm1(here - end) / np.where(is_on_curve, np.expm1(start - end), 1)
        within = np.where(is_on_curve, on_curve.clip(0, 1), within)
        past = level - self.levels[-1]
        beyond = np.exp(min(self._slopes[-1], -1.0) * past.clip(0))
        return own + (past > 0), np.where(past > 0, beyond, within)


def _slopes(levels: Array, densities: Array) -> Array:
    middles = (levels[:-1] + levels[1:]) / 2
    known = densities > 0
    if known.sum() < 2:
        return np.full(len(middles), USUAL_SLOPE)
    slopes = []
    for middle in middles:
        distances = np.abs(middles[known] - middle)
        width = max(LEAST_FIT_WIDTH, np.partition(distances, 1)[1] / 2)
        weights = np.exp(-((distances / width) ** 2) / 4)
        slopes.append(np.polyfit(middles[known], np.log(densities[known]), 1, w=weights)[0])
    fitted = np.clip(slopes, -STEEPEST_SLOPE, STEEPEST_SLOPE)
    return np.where(np.abs(fitted) < 1e-9, -1e-9, fitted)


@dataclass(frozen=True)
class BinnedLaw:
    """One spectrum, as a size law."""

    diameters_cm: tuple[float, ...]
    fluxes: tuple[float, ...]

    @property
    def valid_diameters_cm(self) -> tuple[float, float]:
        return self.diameters_cm[0], self.diameters_cm[-1]

    @cached_property
    def _bins(self) -> SizeBins:
        return SizeBins(np.array(self.diameters_cm), np.array(self.fluxes))

    def relative_flux(self, diameter_cm: Array) -> Array:
        fluxes = np.append(self.fluxes, 0)
        own, share = self._bins.place(diameter_cm)
        return fluxes[own + 1] + share * (fluxes[own] - fluxes[own + 1])


@dataclass(frozen=True, eq=False)
class SizeWarp:
    """Moves diameters within their bins. Read at those, a cumulative flux still never rises."""

    levels: Array  # logarithms of diameters in cm
    shifts: Array  # what is added to each

    @classmethod
    def onto(cls, edges_cm: Array, diameters_cm: Array, fluxes: Array, wanted: Array) -> "SizeWarp":
        """Turns `fluxes` into `wanted`, at `diameters_cm` that include the edges of the bins."""
        levels, edges = np.log(diameters_cm), np.log(edges_cm)
        wanted = np.maximum.accumulate(wanted[::-1])[::-1]
        wanted_logs, own_logs = (np.log(one.clip(1e-300)) for one in (wanted, fluxes))
        lower = edges[np.searchsorted(edges, levels + 1e-6) - 1]
        upper = edges[np.searchsorted(edges, levels - 1e-6)]
        return cls(levels, np.interp(-wanted_logs, -own_logs, levels).clip(lower, upper) - levels)

    def __call__(self, diameters_cm: Array) -> Array:
        return diameters_cm * np.exp(np.interp(np.log(diameters_cm), self.levels, self.shifts))


class _Places(NamedTuple):
    """Where diameters lie among the bins of size."""

    own: Array  # the bin
    share: Array  # of the bin's particles that are this large or more
    along: Array  # the logarithm of the diameter over the bin's lower edge


class CellLaws:
    """A size law for each speed in each cell of the sky."""

    def __init__(
        self,
        bins: SizeBins,
        flux_m2_yr: Array,
        step_shares: Array,
        has_own_curves: bool,
        warp: SizeWarp | None = None,
    ) -> None:
        """`flux_m2_yr` is cumulative, shaped (size, speed bin, cell). `step_shares` (speed bin,
        step) cuts the speed bins into the steps that the engine takes.

        With `has_own_curves`, a monotone cubic on log-log axes joins each cell's own values. That
        suits a smooth model. Counts of sampled particles are too ragged for it.
        """
        self._bins, self._warp = bins, warp
        self._flux_m2_yr = np.zeros((len(flux_m2_yr) + 1, *flux_m2_yr.shape[1:]))
        self._flux_m2_yr[:-1] = flux_m2_yr
        self._is_empty = self._flux_m2_yr <= 0
        self._sums_m2_yr = self._flux_m2_yr.sum(axis=(1, 2))
        self._speed_bin, self._step_share = step_shares.argmax(axis=0), step_shares.max(axis=0)
        self._cubics = _log_cubics(bins.levels, flux_m2_yr) if has_own_curves else None

    @cached_property
    def table_cm(self) -> Array:
        """Sizes to tabulate a sum over cells at. Just short of the edges, where a flux may end."""
        levels = self._bins.levels
        counts = np.ceil(np.diff(levels) / TABLE_STEP).astype(int)
        inner = map(partial(np.linspace, endpoint=False), levels[:-1], levels[1:], counts)
        return np.exp(np.concatenate([[levels[0] - 3], *inner, levels[-1:]]) - 1e-9)

    def summed_m2_yr(self, diameters_cm: Array) -> Array:
        """About the flux of all the cells together, and zero exactly where that is."""
        own, share = self._bins.place(self._warp(diameters_cm) if self._warp else diameters_cm)
        return self._sums_m2_yr[own + 1] * (1 - share) + share * self._sums_m2_yr[own]

    def fluxes_m2_yr(self, diameters_cm: Array) -> tuple[Array, Array]:
        """The flux of each diameter or more, in each cell and step of speed.

        Parameters
        ----------
        diameters_cm : ndarray
            Shaped (step, any).

        Returns
        -------
        flux_m2_yr, extrapolated_m2_yr : ndarray
            Shaped (step, any, cell). The second is the part from sizes beyond the file's.
        """
        places = self._places(diameters_cm.T)
        rows, factors = self._extrapolated_terms(places)
        outside = _sums_of_rows(self._flux_m2_yr, rows, factors)
        step_share = self._step_share[:, None]
        flux = self._whole_bins_m2_yr(places)
        return (flux * step_share).swapaxes(0, 1), (outside * step_share).swapaxes(0, 1)

    def sums_over_speed_m2_yr(self, diameters_cm: Array, weights: Array) -> Array:
        """As `fluxes_m2_yr`, but summed over the steps of speed, in less time and memory.

        Parameters
        ----------
        diameters_cm : ndarray
            Shaped (step, any).
        weights : ndarray
            Shaped (step, any, weight).

        Returns
        -------
        ndarray
            Shaped (cell, any, weight + 1): the flux times each weight, then its extrapolated part.
        """
        places, cell_count = self._places(diameters_cm.T), self._flux_m2_yr.shape[2]
        weights = np.ascontiguousarray(weights.transpose(1, 2, 0)) * self._step_share
        count, weight_count, step_count = weights.shape
        sums = np.empty((count, weight_count + 1, cell_count))
        at_once = max(1, VALUES_AT_ONCE // (step_count * cell_count))
        for start in range(0, count, at_once):
            some = slice(start, start + at_once)
            flux = self._whole_bins_m2_yr(_Places(*(one[some] for one in places)))
            sums[some, :-1] = weights[some] @ flux
        rows, factors = self._extrapolated_terms(places)
        factors *= self._step_share[:, None]
        sums[:, -1] = _sums_of_rows(
            self._flux_m2_yr, rows.reshape(count, -1), factors.reshape(count, -1)
        )
        return sums.transpose(2, 0, 1)

    def _places(self, diameters_cm: Array) -> _Places:
        """For diameters shaped (any, step)."""
        diameters_cm = self._warp(diameters_cm) if self._warp else diameters_cm
        own, share = self._bins.place(diameters_cm)
        return _Places(own, share, np.log(diameters_cm) - self._bins.levels[own])

    def _rows(self, sizes: Array, speed_bin: Array) -> Array:
        """Rows of a table (size × speed bin, cell). `sizes` has one more axis, of terms."""
        return sizes * self._flux_m2_yr.shape[1] + speed_bin[..., None]

    def _whole_bins_m2_yr(self, places: _Places) -> Array:
        """Shaped (any, step, cell), with each step given the flux of its whole bin of speed."""
        own, share, along = places
        speed_bin = np.broadcast_to(self._speed_bin, own.shape)
        if self._cubics is None:
            return self._on_shared_curve_m2_yr(own, share, speed_bin)
        widths = np.diff(self._bins.levels)
        inner = np.minimum(own, len(widths) - 1)
        within = along.clip(0, widths[inner])
        powers = np.stack([within * within * within, within * within, within, within**0], axis=-1)
        terms = self._rows(inner[..., None] + len(widths) * np.arange(4), speed_bin)
        flux = _sums_of_rows(self._cubics, terms, powers)
        np.exp(flux, out=flux)
        # No curve reaches below the smallest size, nor up to a size that a cell has nothing of.
        is_off_curve = self._is_empty[own + 1, speed_bin]
        is_off_curve[along < 0] = True
        if (some := is_off_curve.any(axis=-1)).any():
            shared = self._on_shared_curve_m2_yr(own[some], share[some], speed_bin[some])
            flux[some] = np.where(is_off_curve[some], shared, flux[some])
        return flux

    def _on_shared_curve_m2_yr(self, own: Array, share: Array, speed_bin: Array) -> Array:
        """Within its bin of size, each cell's flux falls as that of all the cells together does."""
        edges = self._rows(np.stack([own, own + 1], axis=-1), speed_bin)
        return _sums_of_rows(self._flux_m2_yr, edges, np.stack([share, 1 - share], axis=-1))

    def _extrapolated_terms(self, places: _Places) -> tuple[Array, Array]:
        """Rows of the flux and their factors, shaped (any, step, term), which add up to what is
        counted of the particles below the smallest size and above the largest."""
        own, share, _ = places
        last = len(self._bins.levels) - 1
        below = np.where(own == 0, share - 1, 0).clip(0)
        factors = np.stack([below, -below, np.where(own == last, share, 1)], axis=-1)
        return self._rows(np.broadcast_to([0, 1, last], factors.shape), self._speed_bin), factors


def _sums_of_rows(table: Array, rows: Array, factors: Array) -> Array:
    """`(table[rows] * factors[..., None]).sum(axis=-2)`, with all but the table's last axis taken
    as one. A sparse product does that several times as fast."""
    flat = table.reshape(-1, table.shape[-1])
    starts = np.arange(0, rows.size + 1, rows.shape[-1])
    picks = sparse.csr_array((factors.ravel(), rows.ravel(), starts), (len(starts) - 1, len(flat)))
    return (picks @ flat).reshape(*rows.shape[:-1], flat.shape[1])


def total_on_own_curves(edges_cm: Array, flux_m2_yr: Array, diameters_cm: Array) -> Array:
    """The whole of a flux (group, size, speed, cell) at other diameters, as CellLaws has it."""
    total_m2_yr = np.zeros(len(diameters_cm))
    for group in flux_m2_yr.reshape(*flux_m2_yr.shape[:2], -1):
        if group.any():
            bins, met = SizeBins(edges_cm, group.sum(axis=1)), group[:, None, group[0] > 0]
            laws = CellLaws(bins, met, np.ones((1, 1)), has_own_curves=True)
            total_m2_yr += laws.fluxes_m2_yr(diameters_cm[None])[0].sum(axis=(0, 2))
    return total_m2_yr


def _log_cubics(levels: Array, flux_m2_yr: Array) -> Array:
    """Shaped (power, bin, ...). Where a flux has fallen to zero, its last straight line goes on."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    has_flux = flux_m2_yr > 0
    logs = np.log(np.where(has_flux, flux_m2_yr, 1))
    logs[1] = np.where(has_flux[1], logs[1], logs[0])
    widths = np.diff(levels)
    for size in range(2, len(levels)):
        fall = (logs[size - 1] - logs[size - 2]) * widths[size - 1] / widths[size - 2]
        logs[size] = np.where(has_flux[size], logs[size], logs[size - 1] + fall)
    return np.ascontiguousarray(PchipInterpolator(levels, logs).c)
