"""Sums over the beams that reach each sample, as sparse products that are kept for next time."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.exposure import Exposure, between_nodes
from mmodlab.risk.view import View

PAIRS_PER_BLOCK = 2_000_000  # of a sample and a beam
BYTES_PER_LIT_PAIR = 20


@dataclass(frozen=True, eq=False)
class _Block:
    """Weights (sample, beam × angle node) for some samples of one region."""

    region: int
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


def failure_sums(view: View, region_shield: Array, failing_m2: Array) -> Array:
    """Failures at each sample, from fluences shaped (shield, direction, angle node)."""
    tables_m2 = np.array([(view.mean_spread @ one_m2).ravel() for one_m2 in failing_m2])
    rises_m2 = np.diff(tables_m2, append=0)

    def add_up(block: _Block) -> Array:
        shield = region_shield[block.region]
        return block.cosines @ tables_m2[shield] + block.upper_cosines @ rises_m2[shield]

    return _sums(view, add_up, 1)[0].clip(0)


def impact_sums(view: View, hitting_m2: Array) -> Array:
    """Sums (column, sample) of columns (direction, column) that are the same at every angle."""

    def compute() -> Array:
        node_count = view.exposure.node_count
        tables_m2 = (view.mean_spread @ hitting_m2).T.repeat(node_count, axis=1)
        # One column at a time: scipy's product with several is ten times slower.
        return _sums(
            view,
            lambda block: np.array([block.cosines @ one_m2 for one_m2 in tables_m2]),
            len(tables_m2),
        )

    return view.recall("impact sums", hitting_m2.tobytes(), compute)


def _sums(view: View, add_up: Callable[[_Block], Array], count: int) -> Array:
    exposure, samples, is_diffuse = view.exposure, view.exposure.samples, view.is_diffuse
    sums = np.zeros((count, len(samples.region)))

    def use(block: _Block) -> _Block:
        sums[:, block.samples] = add_up(block)
        return block

    kept, key = _kept_by_is_diffuse[is_diffuse], (samples, *exposure.beams)
    with _lock:
        blocks = kept.get(key)
    if blocks is not None and is_diffuse:
        list(map_on_all_cores(use, blocks, "Summing the contour"))
    elif blocks is not None:  # too little work for threads to pay
        list(map(use, blocks))
    else:
        bits = np.column_stack([beam.lit_bits for beam in exposure.beams])
        directions = exposure.directions.astype(np.float32)
        made = map_on_all_cores(
            lambda rows: use(_block(exposure, bits, directions, rows)),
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
    return sums * samples.areas_m2


def _rows_by_region(region: Array, beam_count: int) -> list[Array]:
    order = np.argsort(region, kind="stable")
    most = max(1, PAIRS_PER_BLOCK // beam_count)
    regions = np.split(order, np.flatnonzero(np.diff(region[order])) + 1)
    return [rows[start : start + most] for rows in regions for start in range(0, len(rows), most)]


def _block(exposure: Exposure, bits: Array, directions: Array, rows: Array) -> _Block:
    node_count = exposure.node_count
    is_lit = (bits[rows // 8] & (128 >> rows % 8).astype(np.uint8)[:, None]) != 0
    counts = np.count_nonzero(is_lit, axis=1)
    beam = np.flatnonzero(is_lit) - (np.arange(len(rows)) * len(directions)).repeat(counts)
    x, y, z = (
        normal[rows].repeat(counts) * along.take(beam)
        for normal, along in zip(exposure.samples.normals[0], directions.T, strict=True)
    )
    cosines = np.minimum(x + y + z, 1)
    node, upper_share = between_nodes(cosines, node_count)
    places = (
        (beam * node_count + node).astype(np.int32),
        np.append(0, np.cumsum(counts)).astype(np.int32),
    )
    shape = (len(rows), len(directions) * node_count)
    return _Block(
        exposure.samples.region[rows[0]],
        rows,
        sparse.csr_array((cosines.astype(float), *places), shape),
        sparse.csr_array((cosines * upper_share, *places), shape),
    )
