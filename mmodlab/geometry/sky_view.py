"""How much of the sky each patch of a surface sees, and what hides the rest.

This depends on the geometry alone. It tells a region that nothing can reach from one that merely
meets no flux, which a run's own rays cannot: they go only where the flux comes from.
"""

from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached
from scipy import sparse

from mmodlab.arrays import Array, distinct_rows
from mmodlab.geometry.bodies import patches
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.samples import EDGE_ON_COSINE, GOLDEN_RATIO, Samples, sample_surface
from mmodlab.geometry.surface import Surface

SAMPLES, FEWEST_PER_PATCH, MOST_PER_PATCH = 240, 8, 64
_STEPS = np.arange(128) + 0.5
DIRECTIONS = unit_vectors(  # an even spiral, about 18° apart
    360 * GOLDEN_RATIO * _STEPS, np.degrees(np.arcsin(1 - 2 * _STEPS / len(_STEPS)))
)
OVERLAP, SKY = -2, -1  # the last two covers


@dataclass(frozen=True, eq=False)
class SkyView:
    """Projected areas, good to a few per cent of a patch's when averaged over all directions.

    A cover is what a particle meets first on its way to the patch. Covers are the regions, then
    the shadowing meshes, then OVERLAP, a face that lies right on the patch, and the open SKY.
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


def trace_sky_view(surface: Surface) -> SkyView:
    """Five hundred rays or more from each patch."""
    samples, patch_region = _patch_samples(surface)
    count, cover_count = len(patch_region), surface.region_count + len(surface.shadow_counts) + 2
    direction, patch, cover, projected_m2 = _look(surface, samples, DIRECTIONS, True)
    sees_sky = np.isin(np.arange(count), patch[cover == SKY])

    # The end of a long baffle sees the sky only along its own normal.
    along_normals = samples.main_normals(~sees_sky)
    _, dark, beyond, _ = _look(surface, samples, along_normals, ~sees_sky[samples.region])
    sees_sky[dark[beyond == SKY]] = True

    cells, _, cell = distinct_rows(np.column_stack([direction, patch, cover % cover_count]))
    columns = (*cells.T.astype(np.int32), np.bincount(cell, projected_m2))
    return SkyView(patch_region, sees_sky, np.array(cover_count), *columns)


@cached(LRUCache(1), key=lambda surface: surface.assessed, lock=Lock())
def _patch_samples(surface: Surface) -> tuple[Samples, Array]:
    """Samples whose regions are patches, numbered through the meshes; and each patch's region."""
    columns, patch_count, region_count = [], 0, 0
    for part in surface.assessed:
        patch, patch_region = patches(part.mesh)
        columns.append((patch_count + patch, region_count + patch_region))
        patch_count += len(patch_region)
        region_count += len(part.mesh.region_names)
    patch, patch_region = map(np.concatenate, zip(*columns, strict=True))
    quotas = np.full(patch_count, np.clip(SAMPLES // patch_count, FEWEST_PER_PATCH, MOST_PER_PATCH))
    return sample_surface(surface, patch, quotas), patch_region


def _look(
    surface: Surface, samples: Samples, directions: Array, is_tried: Array | bool
) -> tuple[Array, ...]:
    """For each ray: its direction, patch, cover and projected area."""
    variants = np.arange(len(directions)) % len(samples.origins)
    cosines = samples.cosines(directions, variants)
    is_facing = (cosines > EDGE_ON_COSINE) & is_tried
    triangle = surface.tracer.outermost(*samples.rays(directions, variants, is_facing))
    direction, sample = is_facing.nonzero()
    shadows = np.arange(len(surface.shadow_counts)).repeat(surface.shadow_counts)
    owner = np.append(surface.region, surface.region_count + shadows)
    beyond = np.where(samples.is_bare[variants[direction], sample], SKY, OVERLAP)
    cover = np.where(triangle < 0, beyond, owner[triangle])
    return direction, samples.region[sample], cover, samples.areas_m2[sample] * cosines[is_facing]
