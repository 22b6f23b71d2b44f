"""How much of the sky each patch of a surface sees, and what hides the rest.

This depends on the geometry alone. It tells a region that nothing can reach from one that merely
meets no flux, which a run's own rays cannot: they go only where the flux comes from.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, distinct_rows
from mmodlab.geometry.bodies import patches
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.samples import EDGE_ON_COSINE, GOLDEN_RATIO, Samples
from mmodlab.geometry.surface import PlacedMesh, Surface
from mmodlab.geometry.thinning import sample_by_area

SAMPLES, FEWEST_PER_PATCH, MOST_PER_PATCH = 240, 8, 64
_STEPS = np.arange(128) + 0.5
DIRECTIONS = unit_vectors(  # an even spiral, about 18° apart
    360 * GOLDEN_RATIO * _STEPS, np.degrees(np.arcsin(1 - 2 * _STEPS / len(_STEPS)))
)
OVERLAP, SKY = -2, -1  # the last two covers


@dataclass(frozen=True, eq=False)
class SkyView:
    """Projected areas, good to a few per cent of a patch's when averaged over all directions.

    A cover is what a particle meets first on its way to the patch. Covers are numbered as
    `Surface.owner` is. Then come OVERLAP, a face that lies right on the patch, and the open SKY.
    """

    patch_region: Array
    sees_sky: Array  # by patch
    cover_count: Array  # a single number
    # The cells of a sparse table.
    direction: Array
    patch: Array
    cover: Array
    projected_m2: Array

    @cached_property
    def evenly_m2(self) -> sparse.csr_array:
        return self.weighted_m2(np.full(len(DIRECTIONS), 1 / len(DIRECTIONS)))

    def weighted_m2(self, direction_weights: Array) -> sparse.csr_array:
        """Shaped (patch, cover)."""
        cells = self.projected_m2 * direction_weights[self.direction], (self.patch, self.cover)
        return sparse.csr_array(cells, (len(self.patch_region), int(self.cover_count)))


def trace_sky_view(surface: Surface, placed: Sequence[PlacedMesh]) -> SkyView:
    """Five hundred rays or more from each patch."""
    patch, patch_region = _all_patches(placed)
    count = len(patch_region)
    quotas = np.full(count, np.clip(SAMPLES // count, FEWEST_PER_PATCH, MOST_PER_PATCH))
    samples = sample_by_area(replace(surface, region=patch, region_count=count), quotas)
    cover_count = surface.owner_count + 2
    cells, projected_m2 = _look(surface, samples, DIRECTIONS)
    sees_sky = np.isin(np.arange(count), cells[cells[:, 2] == SKY, 1])

    # The end of a long baffle sees the sky only along its own normal.
    dark = samples.only(~sees_sky[samples.region])
    if dark.region.size:
        _, first = np.unique(dark.region, return_index=True)
        normals, _, _ = distinct_rows(dark.normals[0].T[first].astype(float) + 0.0)
        along, _ = _look(surface, dark, np.concatenate([normals, -normals]))
        sees_sky[along[along[:, 2] == SKY, 1]] = True

    cells[:, 2] %= cover_count
    distinct, _, cell = distinct_rows(cells)
    columns = (*distinct.T.astype(np.int32), np.bincount(cell, projected_m2))
    return SkyView(patch_region, sees_sky, np.array(cover_count), *columns)


def _all_patches(placed: Sequence[PlacedMesh]) -> tuple[Array, Array]:
    """As `patches`, numbered on through the assessed meshes."""
    columns, patch_count, region_count = [], 0, 0
    for mesh in (one.mesh for one in placed if not one.shadow_only):
        patch, patch_region = patches(mesh)
        columns.append((patch_count + patch, region_count + patch_region))
        patch_count += len(patch_region)
        region_count += len(mesh.region_names)
    patch, patch_region = map(np.concatenate, zip(*columns, strict=True))
    return patch, patch_region


def _look(surface: Surface, samples: Samples, directions: Array) -> tuple[Array, Array]:
    """For each ray: its direction, patch and cover as a row, and its projected area."""
    cells, projected_m2 = [], []
    for number, direction in enumerate(directions):
        cosines, variant = samples.cosines(direction), samples.variant_for(direction)
        (facing,) = (cosines > EDGE_ON_COSINE).nonzero()
        triangle = surface.tracer.outermost(samples.origins[variant, facing], direction)
        beyond = np.where(samples.is_bare[variant, facing], SKY, OVERLAP)
        cover = np.where(triangle < 0, beyond, surface.owner[triangle])
        cells.append(np.column_stack([np.full(len(facing), number), samples.region[facing], cover]))
        projected_m2.append(samples.areas_m2[facing] * cosines[facing])
    return np.concatenate(cells), np.concatenate(projected_m2)
