"""A record of which rays reach the sky, and of the projected area that they stand for.

A beam is all the rays along one direction in the model's frame.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, read_only
from mmodlab.geometry.samples import Samples
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.integral import AreaTable

PAIRS_PER_STEP = 250_000  # of a beam and a sample: few enough for the cache, and for Ctrl-C
AIMED_RAY = np.dtype([("beam", "i4"), ("sample", "i4"), ("cosine", "f4"), ("projected_m2", "f8")])
STREAMS = read_only([])  # as sky shares: the beams lie along exact directions


class AngleRule(NamedTuple):
    angle_count: int
    # From cos β: the number of an angle, and the share of the ray that goes to the next one.
    place: Callable[[Array], tuple[Array, Any]]


def angle_nodes_deg(is_diffuse: bool) -> Array:
    """The impact angles at which BLEs are evaluated, and between which they are interpolated."""
    return np.linspace(0, 90, 31 if is_diffuse else 181)


def between_nodes(is_diffuse: bool) -> AngleRule:
    steps = len(angle_nodes_deg(is_diffuse)) - 1

    def place(cosines: Array) -> tuple[Array, Array]:
        position = np.arccos(np.minimum(cosines, 1)) * np.float32(steps / (np.pi / 2))
        below = np.minimum(np.floor(position), steps - 1)
        return below.astype(np.intp), position - below

    return AngleRule(steps + 1, place)


@dataclass(frozen=True, eq=False)
class Rays:
    """Those that reach the sky."""

    directions: Array
    variants: Array  # of the samples, for each beam
    lit_bits: Array  # (beam, sample), packed
    aimed: Array  # rows of AIMED_RAY, which came through apertures and landed near a sample

    def table(
        self, samples: Samples, place: Array, place_count: int, angles: AngleRule
    ) -> AreaTable:
        """Their projected area. `place` is given for each sample, and is -1 to leave it out."""
        is_used, angle_count = (place >= 0) & (samples.areas_m2 > 0), angles.angle_count

        def of_beams(beams: slice) -> sparse.csr_array:
            beam, sample, cosines, projected_m2 = self._listed(samples, beams, is_used, place)
            angle, upper_share = angles.place(cosines)
            cell = (beam * place_count + place.take(sample)) * angle_count + angle
            cell, sums_m2 = _added_up(cell, projected_m2, projected_m2 * upper_share)
            beam, cell = np.divmod(cell, place_count * angle_count)
            row, angle = np.divmod(cell.astype(np.int32), angle_count)
            column = beam.astype(np.int32) * angle_count + angle
            shape = place_count, len(self.directions[beams]) * angle_count
            return sparse.csr_array((sums_m2, (row, column)), shape)

        steps = in_steps(of_beams, self.directions, len(place), "Adding up areas")
        return AreaTable(sparse.hstack(steps, "csr"), angle_count)

    def _listed(
        self, samples: Samples, beams: slice, is_used: Array, place: Array
    ) -> tuple[Array, ...]:
        """For each ray: its beam among `beams`, its sample, cos β and its projected area."""
        is_lit = np.unpackbits(self.lit_bits[beams], axis=1, count=len(place)).view(bool) & is_used
        (pair,) = is_lit.ravel().nonzero()
        beam = np.arange(len(is_lit)).repeat(np.count_nonzero(is_lit, axis=1))
        sample = pair - beam * len(place)
        cosines = samples.cosines(self.directions[beams], self.variants[beams]).take(pair)
        columns = beam, sample, cosines, samples.areas_m2.take(sample) * cosines
        if not self.aimed.size:
            return columns
        aimed = self.aimed[slice(*np.searchsorted(self.aimed["beam"], [beams.start, beams.stop]))]
        aimed = aimed[place[aimed["sample"]] >= 0]
        aimed["beam"] -= beams.start
        return tuple(map(np.append, columns, (aimed[name] for name in AIMED_RAY.names or ())))


@dataclass(frozen=True, eq=False)
class Trace(Rays):
    """With their table by region, held as plain arrays so that it can be stored."""

    sky_shares: Array  # that each beam stands for, or STREAMS
    quotas: Array  # of samples in each region, from which `samples_of` makes them again
    is_counted: Array  # by region: no better trace has taken this one's place
    areas_m2: Array  # of each cell of the sparse table
    variances_m4: Array  # of those areas, from the sampling
    columns: Array
    row_starts: Array

    @cached_property
    def angles(self) -> AngleRule:
        return between_nodes(is_diffuse=self.sky_shares.size > 0)

    @cached_property
    def projected_m2(self) -> AreaTable:
        return self._holding(self.areas_m2)

    @cached_property
    def variance_m4(self) -> AreaTable:
        return self._holding(self.variances_m4)

    def beams_and_regions(self) -> tuple[Array, Array]:
        """Of each cell."""
        regions = np.arange(len(self.quotas), dtype=np.int32).repeat(np.diff(self.row_starts))
        return self.columns // self.angles.angle_count, regions

    def of_regions(self, is_kept: Array) -> "Trace":
        own = self._of_cells(is_kept.repeat(np.diff(self.row_starts)))
        return replace(own, is_counted=self.is_counted & is_kept)

    def of_beams(self, beams: Array) -> "Trace":
        """Some beams, by their rising numbers."""
        number, angle_count = np.full(len(self.directions), -1, np.int32), self.angles.angle_count
        number[beams] = np.arange(len(beams))
        own = self._of_cells(number[self.columns // angle_count] >= 0)
        aimed = self.aimed[number[self.aimed["beam"]] >= 0]
        aimed["beam"] = number[aimed["beam"]]
        return replace(
            own,
            **{name: getattr(self, name)[beams] for name in ("directions", "variants", "lit_bits")},
            aimed=aimed,
            sky_shares=self.sky_shares[beams] if self.sky_shares.size else STREAMS,
            columns=number[own.columns // angle_count] * angle_count + own.columns % angle_count,
        )

    def _of_cells(self, is_kept: Array) -> "Trace":
        (kept,) = is_kept.nonzero()
        cells = {
            name: getattr(self, name)[kept] for name in ("areas_m2", "variances_m4", "columns")
        }
        return replace(
            self, row_starts=np.searchsorted(kept, self.row_starts).astype("i4"), **cells
        )

    def _holding(self, values: Array) -> AreaTable:
        shape = len(self.quotas), len(self.directions) * self.angles.angle_count
        table = sparse.csr_array((values, self.columns, self.row_starts), shape)
        return AreaTable(table, self.angles.angle_count)


def in_steps(work: Callable[[slice], Any], directions: Array, width: int, label: str) -> list[Any]:
    """On all cores, a few beams at a time. `width` is the number of samples."""
    size = max(1, PAIRS_PER_STEP // width)
    steps = [slice(start, start + size) for start in range(0, len(directions), size)]
    return list(map_on_all_cores(work, steps, label))


def _added_up(cell: Array, projected_m2: Array, upper_m2: Array) -> tuple[Array, Array]:
    """The cells that hold any area, and that area. `upper_m2` of each ray goes to the next cell."""
    lower_m2 = projected_m2 - upper_m2
    if (size := cell.max(initial=0) + 2) < 8 * len(cell):
        table_m2 = np.bincount(cell, lower_m2, size)
        table_m2[1:] += np.bincount(cell, upper_m2, size - 1)
        return np.flatnonzero(table_m2 > 0), table_m2[table_m2 > 0]
    # A dense table would be mostly empty, so the sparse one is left to add these up.
    areas_m2 = np.column_stack([lower_m2, upper_m2])
    return np.column_stack([cell, cell + 1])[areas_m2 > 0], areas_m2[areas_m2 > 0]
