"""What a surface presents to each direction: which samples are lit, and their area by angle."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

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
        facing = np.flatnonzero(is_lit)
        origins = samples.origins[variant].take(facing, axis=0)
        is_lit[facing] = ~surface.tracer.blocked(origins, direction)
        lit = np.flatnonzero(is_lit)
        cosines = cosines[lit]
        projected_m2 = samples.areas_m2[lit] * cosines
        node, upper_share = between_nodes(cosines, node_count)
        cell = node * surface.region_count + samples.region[lit]
        upper_m2 = projected_m2 * upper_share
        table_m2 = np.bincount(cell, projected_m2 - upper_m2, size)
        table_m2 += np.bincount(cell + surface.region_count, upper_m2, size)
        cells = np.flatnonzero(table_m2)
        return Beam(direction, np.packbits(is_lit), cells.astype(np.int32), table_m2[cells])

    per_step = max(1, RAYS_PER_STEP // max(len(samples.areas_m2), 4000))
    steps = [directions[start : start + per_step] for start in range(0, len(directions), per_step)]
    for beams in map_on_all_cores(lambda step: list(map(trace, step)), steps, "Tracing shadows"):
        yield from beams


@dataclass(frozen=True, eq=False)
class Exposure:
    """The beams of a set of directions."""

    samples: Samples
    beams: list[Beam]
    cross_sections_m2: Array  # (direction, angle node, region)

    @classmethod
    def of(cls, samples: Samples, beams: list[Beam], table_shape: tuple[int, ...]) -> "Exposure":
        tables_m2 = np.zeros((len(beams), table_shape[0] * table_shape[1]))
        for table_m2, beam in zip(tables_m2, beams, strict=True):
            table_m2[beam.cells] = beam.cross_sections_m2
        return cls(samples, beams, tables_m2.reshape(-1, *table_shape))
