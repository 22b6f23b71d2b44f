"""What a surface presents to each direction: which samples are lit, and their area by angle."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.geometry.samples import EDGE_ON_COSINE, Samples
from mmodlab.geometry.surface import Surface
from mmodlab.parallel import map_on_all_cores

RAYS_PER_STEP = 200_000  # a few hundredths of a second, so that an interrupt is prompt


def angle_nodes_deg(is_diffuse: bool) -> Array:
    """The impact angles at which BLEs are evaluated, and between which they are interpolated."""
    return np.linspace(0, 90, 31 if is_diffuse else 181)


def between_nodes(cosines: Array, node_count: int) -> tuple[Array, Array]:
    """The angle node below each angle, and the share that goes to the node above."""
    position = np.arccos(cosines) * np.float32((node_count - 1) / (np.pi / 2))
    below = np.minimum(np.floor(position), node_count - 2)
    return below.astype(np.intp), (position - below).astype(float)


@dataclass(frozen=True, eq=False)
class Beam:
    """The trace of one direction in the model's frame."""

    direction: Array
    lit_bits: Array
    cells: Array  # flat positions in a table (angle node, region)
    cross_sections_m2: Array  # of those cells; all others are empty

    @property
    def nbytes(self) -> int:
        return self.lit_bits.nbytes + self.cells.nbytes + self.cross_sections_m2.nbytes + 600

    def lit(self, samples: Samples) -> tuple[Array, Array]:
        """The samples that this direction reaches, and cos β at each."""
        lit = np.flatnonzero(np.unpackbits(self.lit_bits).view(bool))
        return lit, samples.cosines(self.direction)[lit]


def trace_beams(
    surface: Surface, samples: Samples, directions: Array, node_count: int
) -> Iterator[Beam]:
    """One ray from every sample that faces each direction, on all cores."""
    size = node_count * surface.region_count

    def trace(direction: Array) -> Beam:
        cosines = samples.cosines(direction)
        variant = samples.variant_for(direction)
        is_lit = (cosines > EDGE_ON_COSINE) & samples.is_bare[variant]
        (facing,) = is_lit.nonzero()
        origins = samples.origins[variant].take(facing, axis=0)
        is_lit[facing] = ~surface.tracer.blocked(origins, direction)
        (lit,) = is_lit.nonzero()
        cosines = cosines.take(lit)
        projected_m2 = samples.areas_m2.take(lit) * cosines
        node, upper_share = between_nodes(cosines, node_count)
        cell = node * surface.region_count + samples.region.take(lit)
        upper_m2 = projected_m2 * upper_share
        table_m2 = np.bincount(cell, projected_m2 - upper_m2, size)
        table_m2 += np.bincount(cell + surface.region_count, upper_m2, size)
        (cells,) = (table_m2 > 0).nonzero()
        areas_m2 = table_m2[cells].astype(float, copy=False)  # whole numbers, if nothing is lit
        return Beam(direction, np.packbits(is_lit), cells.astype(np.int32), areas_m2)

    per_step = max(1, RAYS_PER_STEP // max(len(samples.areas_m2), 4000))
    steps = [directions[start : start + per_step] for start in range(0, len(directions), per_step)]
    for beams in map_on_all_cores(lambda step: list(map(trace, step)), steps, "Tracing shadows"):
        yield from beams


@dataclass(frozen=True, eq=False)
class Exposure:
    """The beams of a set of directions, and their cross-sections as sparse tables."""

    samples: Samples
    beams: list[Beam]
    node_count: int
    region_count: int

    @property
    def directions(self) -> Array:
        return np.array([beam.direction for beam in self.beams])

    @property
    def cell_count(self) -> int:
        return sum(len(beam.cells) for beam in self.beams)

    @cached_property
    def by_beam_m2(self) -> sparse.csr_array:
        """Shaped (beam, angle node × region)."""
        return self._joined_m2()

    @cached_property
    def by_region_m2(self) -> sparse.csr_array:
        """Shaped (region, beam × angle node)."""
        table_m2 = self._joined_m2()
        node, region = np.divmod(table_m2.indices, self.region_count)
        node += (np.arange(len(self.beams), dtype=node.dtype) * self.node_count).repeat(
            np.diff(table_m2.indptr)
        )
        shape = (self.region_count, len(self.beams) * self.node_count)
        return sparse.csr_array((table_m2.data, (region, node)), shape)

    def seen_m2(self) -> Array:
        """At any angle, shaped (beam, region)."""
        count = self.region_count
        return np.array(
            [np.bincount(one.cells % count, one.cross_sections_m2, count) for one in self.beams],
            float,
        )

    def of_regions_m2(self, regions: Array) -> Array:
        """Those regions together, shaped (beam, angle node)."""
        return self.by_region_m2[regions].sum(axis=0).reshape(-1, self.node_count)

    def without(self, is_gone: Array) -> "Exposure":
        """The same, with no area left in some of the regions."""
        is_kept = np.tile(~is_gone, self.node_count)
        beams = []
        for beam in self.beams:
            kept = is_kept[beam.cells]
            beams.append(
                Beam(beam.direction, beam.lit_bits, beam.cells[kept], beam.cross_sections_m2[kept])
            )
        areas_m2 = self.samples.areas_m2 * ~is_gone[self.samples.region]
        return replace(self, samples=replace(self.samples, areas_m2=areas_m2), beams=beams)

    def _joined_m2(self) -> sparse.csr_array:
        starts = np.cumsum([0, *(len(beam.cells) for beam in self.beams)], dtype=np.int32)
        cells = np.concatenate([beam.cells for beam in self.beams])
        areas_m2 = np.concatenate([beam.cross_sections_m2 for beam in self.beams])
        shape = (len(self.beams), self.node_count * self.region_count)
        return sparse.csr_array((areas_m2, cells, starts), shape)
