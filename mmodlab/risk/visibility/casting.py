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
KINK_SHARE = 0.03  # of the variance that a face's own horizon seems to cause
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
        """Also gives, by beam and region, a sky's shaded area or a stream's variance."""
        cosines = samples.cosines(directions[beams], variants[beams])
        is_lit = (cosines > EDGE_ON_COSINE) & samples.is_bare[variants[beams]]
        origins, along = samples.rays(directions[beams], variants[beams], is_lit)
        is_open = ~surface.tracer.blocked(origins, along)
        if apertures is not None:
            is_target = np.broadcast_to(apertures.is_target[samples.region], is_lit.shape)[is_lit]
            (own,) = (is_open & is_target).nonzero()
            is_open[own] = apertures.first_crossed(origins[own], along[own]) < 0
        is_lit[is_lit] = is_open
        if is_sky:
            shaded_m2 = cosines.clip(0) * ~is_lit * samples.areas_m2.astype(np.float32)
            return np.packbits(is_lit, axis=1), _by_region(shaded_m2, samples, len(quotas))
        # Neighbours' squared difference is twice the variance, as befits beams that share variants.
        steps_m4 = (
            np.diff(cosines * is_lit, prepend=0) ** 2 * samples.follows_on * samples.areas_m2**2
        )
        return np.packbits(is_lit, axis=1), _by_region(steps_m4, samples, len(quotas))

    steps = in_steps(cast, directions, len(samples.region), "Tracing shadows")
    lit_bits, by_beam = map(np.concatenate, zip(*steps, strict=True))
    aimed = _aimed_rays(apertures, samples, directions)
    rays, angles = Rays(directions, variants, lit_bits, aimed), between_nodes(is_sky)
    table_m2 = rays.table(samples, samples.region, len(quotas), angles).by_place

    cells = table_m2.tocoo()
    where = cells.col // angles.angle_count, cells.row
    seen_m2 = sparse.coo_array((cells.data, where), (len(directions), len(quotas))).toarray()
    aimed_at, aimed_m2 = (aimed["beam"], samples.region[aimed["sample"]]), aimed["projected_m2"]
    np.add.at(by_beam, aimed_at, -aimed_m2 if is_sky else aimed_m2**2)
    noise_m4 = _beam_noise_m4(seen_m2, by_beam, rays, sky_shares) if is_sky else by_beam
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


def _aimed_rays(apertures: Apertures | None, samples: Samples, directions: Array) -> Array:
    if apertures is None:
        return np.empty(0, AIMED_RAY)
    rays_in_all = min(AIMED_RAYS + AIMED_RAYS_PER_BEAM * len(directions), MOST_AIMED_RAYS)
    hits = apertures.hits(directions, 1 + rays_in_all // (len(directions) * len(apertures.radii)))
    region = apertures.surface.region[hits.triangle]
    # As a fourth coordinate, the region keeps each hit among its own samples.
    tree = KDTree(np.column_stack([samples.origins[0], 10 * samples.region]), balanced_tree=False)
    _, nearest = tree.query(np.column_stack([hits.points, 10 * region]))
    rays = np.rec.fromarrays([hits.direction, nearest, hits.cosines, hits.projected_m2], AIMED_RAY)
    return np.asarray(rays, AIMED_RAY)


def _by_region(values: Array, samples: Samples, region_count: int) -> Array:
    """Sums (beam, region) of values (beam, sample)."""
    firsts = np.flatnonzero(np.diff(samples.region, prepend=-1))
    sums = np.zeros((len(values), region_count))
    sums[:, samples.region[firsts]] = np.add.reduceat(values, firsts, axis=1)
    return sums


def _beam_noise_m4(seen_m2: Array, shaded_m2: Array, rays: Rays, sky_shares: Array) -> Array:
    """The variance (beam, region) of a sky's area, from how each beam differs from those round it.

    That covers both the samples' noise, and a sharp edge of the view that the beams misplace.
    """
    directions = rays.directions
    around = KDTree(directions).query(directions, k=range(2, 2 + NEIGHBOURS))[1]
    # These weights give any flat face's cosine exactly, from its cosines in the beams around.
    moments = directions[around].swapaxes(1, 2) @ directions[around] + 1e-14 * np.eye(3)
    weights = (directions[around] @ np.linalg.solve(moments, directions[..., None]))[..., 0]
    columns = around.ravel(), np.arange(0, around.size + 1, NEIGHBOURS)
    from_around = sparse.csr_array((weights.ravel(), *columns), (len(around),) * 2)
    of_seen_m2, of_shaded_m2 = (own - from_around @ own for own in (seen_m2, shaded_m2))
    # A face's own horizon is a kink in what is seen, which the beams integrate far better than it
    # looks. So where little is shaded, the shadow is the better guide.
    noise_m4 = np.minimum(of_seen_m2**2, of_shaded_m2**2 + KINK_SHARE * of_seen_m2**2)
    noise_m4 /= 1 + (weights**2).sum(axis=1, keepdims=True)
    # Beams that draw the same variant may err together.
    by_variant = sparse.csr_array((sky_shares, (rays.variants, np.arange(len(around)))))
    together_m4 = ((by_variant @ (np.sign(of_seen_m2) * np.sqrt(noise_m4))) ** 2).sum(axis=0)
    in_all_m4 = np.maximum(sky_shares**2 @ noise_m4, together_m4)
    # A dark beam has no cell to hold its variance, so the lit ones take it over.
    in_lit_m4 = sky_shares**2 @ (noise_m4 * (seen_m2 > 0))
    return noise_m4 * np.divide(in_all_m4, in_lit_m4, out=in_all_m4, where=in_lit_m4 > 0)
