"""Casting the rays of a trace, and judging from their scatter how far it can be trusted."""

import zlib

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from mmodlab.arrays import Array
from mmodlab.geometry.apertures import Apertures
from mmodlab.geometry.samples import EDGE_ON_COSINE, Samples, samples_of
from mmodlab.geometry.surface import Surface
from mmodlab.risk.visibility.trace import AIMED_RAY, Rays, Trace, between_nodes, in_steps

MOST_AIMED_RAYS = 200_000
AIMED_RAYS, AIMED_RAYS_PER_BEAM = 30_000, 150  # these add up, and the apertures share them
NEIGHBOURS = 12  # of a beam, since the sky grid has clusters of four


def traced(
    surface: Surface,
    quotas: Array,
    directions: Array,
    sky_shares: Array,
    seed: int = 0,
    apertures: Apertures | None = None,
) -> Trace:
    """One ray from every sample that faces each direction, and rays aimed at any `apertures`."""
    samples, is_sky = samples_of(surface, quotas), sky_shares.size > 0
    # Each beam takes a variant by lot, so that a sky tries many points in each sample.
    lots = np.array([zlib.crc32(direction.tobytes(), seed) for direction in directions])
    variants = lots % len(samples.origins)

    def cast(beams: slice) -> tuple[Array, Array]:
        cosines = samples.cosines(directions[beams], variants[beams])
        is_lit = (cosines > EDGE_ON_COSINE) & samples.is_bare[variants[beams]]
        origins, along = samples.rays(directions[beams], variants[beams], is_lit)
        is_open = ~surface.tracer.blocked(origins, along)
        if apertures is not None:
            is_open[is_open] = apertures.first_crossed(origins[is_open], along[is_open]) < 0
        is_lit[is_lit] = is_open
        noise_m4 = np.empty(0) if is_sky else _sample_noise_m4(samples, cosines * is_lit, quotas)
        return np.packbits(is_lit, axis=1), noise_m4

    steps = in_steps(cast, directions, len(samples.region), "Tracing shadows")
    lit_bits, noise_m4 = map(np.concatenate, zip(*steps, strict=True))
    aimed = _aimed_rays(apertures, samples, directions, quotas > 0)
    rays, angles = Rays(directions, variants, lit_bits, aimed), between_nodes(is_sky)
    table_m2 = rays.table(samples, samples.region, len(quotas), angles).by_place

    cells = table_m2.tocoo()
    where = cells.col // angles.angle_count, cells.row
    seen_m2 = sparse.coo_array((cells.data, where), (len(directions), len(quotas))).toarray()
    if is_sky:
        noise_m4 = _beam_noise_m4(seen_m2, directions, sky_shares)
    else:
        aimed_at = aimed["beam"], samples.region[aimed["sample"]]
        np.add.at(noise_m4, aimed_at, aimed["projected_m2"] ** 2)
    return Trace(
        **vars(rays),
        sky_shares=sky_shares,
        quotas=quotas,
        is_counted=quotas > 0,
        areas_m2=table_m2.data,
        variances_m4=(noise_m4 / np.where(seen_m2 > 0, seen_m2, 1))[where] * table_m2.data,
        columns=table_m2.indices,
        row_starts=table_m2.indptr,
    )


def _aimed_rays(
    apertures: Apertures | None, samples: Samples, directions: Array, is_target: Array
) -> Array:
    if apertures is None:
        return np.empty(0, AIMED_RAY)
    rays_in_all = min(AIMED_RAYS + AIMED_RAYS_PER_BEAM * len(directions), MOST_AIMED_RAYS)
    count = 4 + rays_in_all // (len(directions) * len(apertures.radii))
    hits = apertures.hits(directions, count, is_target)
    region = apertures.surface.region[hits.triangle]
    is_own = apertures.first_crossed(hits.points, directions[hits.direction]) == hits.aperture
    # As a fourth coordinate, the region keeps each hit among its own samples.
    tree = KDTree(np.column_stack([samples.origins[0], 10 * samples.region]), balanced_tree=False)
    _, nearest = tree.query(np.column_stack([hits.points, 10 * region]))
    rays = np.rec.fromarrays([hits.direction, nearest, hits.cosines, hits.projected_m2], AIMED_RAY)
    return np.asarray(rays[is_own], AIMED_RAY)


def _sample_noise_m4(samples: Samples, lit_cosines: Array, quotas: Array) -> Array:
    """The variance (beam, region) of a stream's area, from how neighbouring samples differ."""
    # Twice the usual estimate: beams that draw the same variant err together.
    weights_m4 = (samples.follows_on * samples.areas_m2**2)[1:]
    squares_m4 = np.diff(lit_cosines, axis=1) ** 2 * weights_m4
    return np.array(
        [np.bincount(samples.region[1:], row, len(quotas)) for row in squares_m4], float
    )


def _beam_noise_m4(seen_m2: Array, directions: Array, sky_shares: Array) -> Array:
    """The variance (beam, region) of a sky's area, from how each beam differs from those round it.

    That covers both the samples' noise, and a sharp edge of the view that the beams misplace.
    """
    around = KDTree(directions).query(directions, k=range(2, 2 + NEIGHBOURS))[1]
    # These weights give any flat face's cosine exactly, from its cosines in the beams around.
    moments = directions[around].swapaxes(1, 2) @ directions[around] + 1e-14 * np.eye(3)
    weights = (directions[around] @ np.linalg.solve(moments, directions[..., None]))[..., 0]
    expected_m2 = sum(weights[:, [n]] * seen_m2[around[:, n]] for n in range(around.shape[1]))
    noise_m4 = (seen_m2 - expected_m2) ** 2 / (1 + (weights**2).sum(axis=1, keepdims=True))
    # A dark beam has no cell to hold its variance, so the lit ones take it over.
    in_all, in_lit = sky_shares**2 @ noise_m4, sky_shares**2 @ (noise_m4 * (seen_m2 > 0))
    return noise_m4 * np.divide(in_all, in_lit, out=in_all, where=in_lit > 0)
