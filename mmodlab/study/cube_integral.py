"""The impacts in each cell of a flux cube that are larger than the critical diameter there."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from mmodlab.arrays import Array
from mmodlab.risk.critical_diameter import ballistic_limit
from mmodlab.risk.penetrating_flux import MEASURES
from mmodlab.study.cube import BINNED
from mmodlab.study.cube_contents import CubeContents
from mmodlab.study.size_curves import NEVER_MM, SizeCurves

# What makes the failures inexact. An estimate of each error follows the measures.
ERROR_CAUSES = (
    "bins of speed are too coarse",
    "bins of angle are too coarse",
    "diameters are too far apart",
    "range of diameters is too narrow",
)
# Three points, in standard deviations from the mean, and weights that keep the mean and spread.
# For impacts that fill a bin evenly, this is Simpson's rule.
OFFSETS, WEIGHTS = np.sqrt(3) * np.array([-1, 0, 1]), np.array([1, 4, 1]) / 6
TABLE_STEPS = 360  # of speed and of angle, at which a BLE is evaluated
CELLS_AT_ONCE = 20_000


class CubeIntegral:
    """Failures of any shields on one cube.

    Parameters
    ----------
    cube : CubeContents
    shields : mapping
        The BLE of each shield, by name.
    densities_g_cm3 : ndarray
        Shaped (phase, population).
    """

    def __init__(self, cube: CubeContents, shields: Mapping[str, Any], densities_g_cm3: Array):
        self._cube, self._shields, self._densities_g_cm3 = cube, shields, densities_g_cm3
        self._diameters_mm = cube.values("diameter", "diameter")
        self._extrapolated = cube.values(
            "extrapolated_size_share", "phase", "population", "diameter"
        )
        self._places = {dim: cube.places_in_bins(dim) for dim in BINNED}
        self._is_hit = cube.rates_per_yr[..., 0] > 0
        self._nodes = {
            "speed": _nodes(cube.edges["speed"], self._is_hit.any(axis=(0, 1, 2, 3, 5))).clip(1e-3),
            "angle": _nodes(cube.edges["angle"], self._is_hit.any(axis=(0, 1, 2, 3, 4))),
        }
        self._limit = cache(self._tabulated_limit)

    def rates_per_yr(self, failing_shields: list[tuple[str, ...]]) -> Array:
        """Integrate, given for each region the shields of which any one failing is a failure.

        Returns
        -------
        ndarray
            Shaped (quantity, phase, attitude, population, region). The quantities are `MEASURES`,
            and then the error from each of `ERROR_CAUSES`.
        """
        rates = np.zeros((len(MEASURES) + len(ERROR_CAUSES), *self._is_hit.shape[:4]))
        for names in filter(None, dict.fromkeys(failing_shields)):
            for cells in self._hit_cells(np.array([one == names for one in failing_shields])):
                for sums, by_cell in zip(rates, self._by_cell(names, cells), strict=True):
                    np.add.at(sums, cells[:4], by_cell)
        return rates

    def _hit_cells(self, is_chosen_region: Array) -> Iterator[tuple[Any, ...]]:
        """Indices, in batches of one phase and population."""
        for phase, population in np.ndindex(self._densities_g_cm3.shape):
            found = np.argwhere(
                self._is_hit[phase, :, population] & is_chosen_region[:, None, None]
            )
            for start in range(0, len(found), CELLS_AT_ONCE):
                attitude, *others = found[start : start + CELLS_AT_ONCE].T
                yield phase, attitude, population, *others

    def _tabulated_limit(self, names: tuple[str, ...], density_g_cm3: float) -> tuple[Array, Array]:
        modes = tuple((name, self._shields[name]) for name in names)
        limit = ballistic_limit(modes, self._nodes["speed"], self._nodes["angle"], density_g_cm3)
        return np.log(10 * limit.diameters_cm.clip(max=NEVER_MM / 10)), limit.weights

    def _by_cell(self, names: tuple[str, ...], cells: tuple[Any, ...]) -> list[Array]:
        phase, _, population, _, speed_bins, angle_bins = cells
        log_table_mm, flags = self._limit(names, self._densities_g_cm3[phase, population])
        speeds, angles = (
            self._points("speed", speed_bins, cells),
            self._points("angle", angle_bins, cells),
        )
        points = np.array(np.broadcast_arrays(speeds[:, None], angles))  # (2, 3, 3, cell)
        log_critical_mm = map_coordinates(log_table_mm, points, order=1, mode="nearest")
        curves = SizeCurves(self._diameters_mm, self._cube.rates_per_yr[cells])
        failing, *size_errors = curves.at(log_critical_mm)
        _, untested, broken = np.moveaxis(flags[tuple(points.round().astype(int))], -1, 0)
        extrapolated = np.interp(
            log_critical_mm, np.log(self._diameters_mm), self._extrapolated[phase, population]
        )
        at_points = [failing, failing * untested, failing * extrapolated, failing * broken]
        *measures, coarse, narrow = (WEIGHTS @ (WEIGHTS @ one) for one in at_points + size_errors)
        by_speed, by_angle = WEIGHTS @ failing, WEIGHTS @ failing.swapaxes(0, 1)
        # Without its mean, a cell's impacts may all lie at one edge.
        swings = np.ptp([by_speed, by_angle], axis=1) / 2
        bin_errors = np.array(
            [
                np.abs(own[1] - WEIGHTS @ own) if self._places[dim] else swing
                for dim, own, swing in zip(BINNED, (by_speed, by_angle), swings, strict=True)
            ]
        )
        # Nor does the cube say whether a cell's faster impacts are also its steeper ones.
        twist = np.abs(failing[0, 0] + failing[2, 2] - failing[0, 2] - failing[2, 0]) / 12
        bin_errors += twist * (np.arange(2)[:, None] == swings.argmax(axis=0))
        return [*measures, *bin_errors, coarse, narrow]

    def _points(self, dim: str, bins: Array, cells: tuple[Any, ...]) -> Array:
        """Three speeds or angles in each cell, as positions among the nodes of the BLE's table."""
        edges, nodes = self._cube.edges[dim], self._nodes[dim]
        means, spreads = (edges[bins] + edges[bins + 1]) / 2, np.diff(edges)[bins] / np.sqrt(12)
        if places := self._places[dim]:
            means, spreads = (one[cells] for one in places)
        return np.interp(means + OFFSETS[:, None] * spreads, nodes, np.arange(len(nodes)))


def _nodes(edges: Array, is_hit: Array) -> Array:
    """Only in the bins that have impacts, since a user's BLE need not hold elsewhere."""
    steps = max(2, TABLE_STEPS // max(1, is_hit.sum()))
    return np.unique(np.linspace(edges[:-1], edges[1:], steps + 1)[:, is_hit])
