"""Sums over the beams that reach each sample, as sparse products that are kept for next time."""

from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.exposure import Exposure, between_nodes

PAIRS_PER_BLOCK = 2_000_000  # of a sample and a beam
BYTES_PER_LIT_PAIR = 20


@dataclass(frozen=True, eq=False)
class _Block:
    """Weights (sample, beam × angle node) for some samples of one region."""

    samples: Array
    cosines: sparse.csr_array  # at the node below each angle
    upper_cosines: sparse.csr_array  # the part of those that belongs to the node above


def _block_bytes(blocks: list[_Block]) -> int:
    return sum(BYTES_PER_LIT_PAIR * block.cosines.nnz + 12 * len(block.samples) for block in blocks)


# Streams have new beams at each attitude, and must not crowd out the diffuse skies' fixed ones.
_kept_by_is_diffuse: dict[bool, LRUCache[Any, list[_Block]]] = {
    True: LRUCache(400_000_000, _block_bytes),
    False: LRUCache(30_000_000, _block_bytes),
}
_lock = Lock()


def sample_sums(
    exposure: Exposure, is_diffuse: bool, region_shield: Array, failing_m2: Array, hitting_m2: Array
) -> Array:
    """Failures, impacts and summed speeds, shaped (sample, 3).

    `failing_m2` is (shield, beam, angle node) and `hitting_m2` is (beam, 2).
    """
    samples = exposure.samples
    failing_m2 = failing_m2.reshape(len(failing_m2), -1)
    rises_m2 = np.diff(failing_m2, append=0)
    by_cell = hitting_m2.T.repeat(exposure.cross_sections_m2.shape[1], axis=1)

    kept, key = _kept_by_is_diffuse[is_diffuse], (samples, *exposure.beams)
    with _lock:
        blocks = kept.get(key)
    sums = np.zeros((len(samples.region), 3))

    def add_up(block: _Block) -> _Block:
        shield = region_shield[samples.region[block.samples[0]]]
        # One column at a time: scipy's product with several is ten times slower.
        found = np.column_stack([block.cosines @ one for one in (failing_m2[shield], *by_cell)])
        found[:, 0] += block.upper_cosines @ rises_m2[shield]
        sums[block.samples] = found.clip(0)
        return block

    if blocks is not None:
        list(map_on_all_cores(add_up, blocks, "Summing the contour"))
    else:
        bits = np.column_stack([beam.lit_bits for beam in exposure.beams])
        directions = np.array([beam.direction for beam in exposure.beams], np.float32)
        made = map_on_all_cores(
            lambda rows: add_up(_block(exposure, bits, directions, rows)),
            _rows_by_region(samples.region, len(directions)),
            "Summing the contour",
        )
        blocks, size = [], 0
        for block in made:
            size += _block_bytes([block])
            if size <= kept.maxsize:  # a larger model's blocks are made, used and dropped
                blocks.append(block)
        if size <= kept.maxsize:
            with _lock:
                kept[key] = blocks
    return sums * samples.areas_m2[:, None]


def _rows_by_region(region: Array, beam_count: int) -> list[Array]:
    order = np.argsort(region, kind="stable")
    most = max(1, PAIRS_PER_BLOCK // beam_count)
    regions = np.split(order, np.flatnonzero(np.diff(region[order])) + 1)
    return [rows[start : start + most] for rows in regions for start in range(0, len(rows), most)]


def _block(exposure: Exposure, bits: Array, directions: Array, rows: Array) -> _Block:
    node_count = exposure.cross_sections_m2.shape[1]
    is_lit = (bits[rows // 8] & (128 >> rows % 8).astype(np.uint8)[:, None]) != 0
    counts = np.count_nonzero(is_lit, axis=1)
    beam = np.flatnonzero(is_lit) - (np.arange(len(rows)) * len(directions)).repeat(counts)
    x, y, z = (
        normal[rows].repeat(counts) * along.take(beam)
        for normal, along in zip(exposure.samples.normals, directions.T, strict=True)
    )
    cosines = np.minimum(x + y + z, 1)
    node, upper_share = between_nodes(cosines, node_count)
    places = (
        (beam * node_count + node).astype(np.int32),
        np.append(0, np.cumsum(counts)).astype(np.int32),
    )
    shape = (len(rows), len(directions) * node_count)
    return _Block(
        rows,
        sparse.csr_array((cosines.astype(float), *places), shape),
        sparse.csr_array((cosines * upper_share, *places), shape),
    )
