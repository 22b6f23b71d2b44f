"""How much of the sky each region sees, and what hides the rest.

This depends on the geometry alone. It tells a region that nothing can reach from one that merely
meets no flux, which a run's own rays cannot: they go only where the flux comes from.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, distinct_rows
from mmodlab.geometry.directions import unit_vectors
from mmodlab.geometry.samples import EDGE_ON_COSINE, GOLDEN_RATIO, Samples
from mmodlab.geometry.surface import Surface
from mmodlab.geometry.thinning import sample_by_area

DIRECTIONS = 128
SAMPLES, FEWEST_PER_REGION, MOST_PER_REGION = 600, 8, 64


@dataclass(frozen=True, eq=False)
class SkyView:
    """Projected areas, averaged over all directions, and good to a few per cent of a region's.

    A cover is what a particle meets first on its way to the region. Covers are numbered as
    `Surface.owner` is, and one more at the end stands for a face that lies right on the region.
    """

    open_m2: Array  # by region
    covered_m2: sparse.csr_array  # (region, cover)

    def packed(self) -> dict[str, Array]:
        table = self.covered_m2.tocoo()
        places = {"region": table.row, "cover": table.col, "shape": np.array(table.shape)}
        return {"open_m2": self.open_m2, "covered_m2": table.data, **places}

    @classmethod
    def unpacked(cls, arrays: Mapping[str, Array]) -> "SkyView":
        cells = arrays["covered_m2"], (arrays["region"], arrays["cover"])
        return cls(arrays["open_m2"], sparse.csr_array(cells, tuple(arrays["shape"])))


def trace_sky_view(surface: Surface) -> SkyView:
    """About a thousand rays from each region, and more where there are few regions."""
    per_region = np.clip(SAMPLES // surface.region_count, FEWEST_PER_REGION, MOST_PER_REGION)
    samples = sample_by_area(surface, per_region * (surface.region_areas_m2 > 0))
    step = np.arange(DIRECTIONS) + 0.5
    spiral = unit_vectors(
        360 * GOLDEN_RATIO * step, np.degrees(np.arcsin(1 - 2 * step / DIRECTIONS))
    )
    open_m2, covered_m2 = _look(surface, samples, spiral)

    # The end of a long baffle sees the sky only along its own normal.
    dark = samples.only(open_m2[samples.region] == 0)
    if dark.region.size:
        _, first = np.unique(dark.region, return_index=True)
        normals, _, _ = distinct_rows(dark.normals[0].T[first].astype(float) + 0.0)
        open_m2 += _look(surface, dark, np.concatenate([normals, -normals]))[0]
    return SkyView(open_m2 / DIRECTIONS, covered_m2 / DIRECTIONS)


def _look(surface: Surface, samples: Samples, directions: Array) -> tuple[Array, sparse.csr_array]:
    """Projected areas, summed over the directions: open by region, and covered by cover."""
    overlap, sky = surface.owner_count, surface.owner_count + 1
    rays = []
    for direction in directions:
        cosines, variant = samples.cosines(direction), samples.variant_for(direction)
        (facing,) = (cosines > EDGE_ON_COSINE).nonzero()
        triangle = surface.tracer.outermost(samples.origins[variant, facing], direction)
        beyond = np.where(samples.is_bare[variant, facing], sky, overlap)
        cover = np.where(triangle < 0, beyond, surface.owner[triangle])
        rays.append((samples.areas_m2[facing] * cosines[facing], samples.region[facing], cover))
    projected_m2, *places = map(np.concatenate, zip(*rays, strict=True))
    table_m2 = sparse.csr_array((projected_m2, tuple(places)), (surface.region_count, sky + 1))
    return table_m2[:, [sky]].toarray().ravel(), table_m2[:, :sky]
