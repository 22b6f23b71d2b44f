"""The station's regions against a plain Monte Carlo: python benchmarks/station_accuracy.py

The Monte Carlo shares no code with the engine but Embree. For each region it draws points by area,
on both sides, each with a direction of its own, and weighs the open ones by the ablator's closed
form. Two seeds show its own noise.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene
from scipy.spatial.transform import Rotation
from scipy.stats import qmc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import builders
from station import station_mesh

POINTS = 2**16
TARGET = 0.01
LEAST_SHARE = 0.001  # of all failures, for a region to matter
ATTITUDE_DEG = (17, 34, 51)
RING_DEG = np.arange(-87.5, 90, 5)


def even_sky(fractions):
    height, turn = 1 - 2 * fractions[:, 0], 2 * np.pi * fractions[:, 1]
    level = np.sqrt(1 - height**2)
    return np.column_stack([level * np.cos(turn), level * np.sin(turn), height])


def half_ring(fractions):
    turn = np.radians(RING_DEG[(fractions[:, 0] * len(RING_DEG)).astype(int)])
    sources = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
    return Rotation.from_euler("xyz", ATTITUDE_DEG, degrees=True).apply(sources, inverse=True)


def monte_carlo(mesh, directions_of, seed):
    corners = np.concatenate([mesh.vertices_m[mesh.faces[:, n]] for n in ([0, 1, 2], [0, 2, 3])])
    regions = np.unique(mesh.regions * 2, return_inverse=True)[1]
    vectors = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    areas = np.linalg.norm(vectors, axis=1)
    scene = EmbreeScene(robust=True)
    TriangleMesh(scene, corners.astype(np.float32))
    scene.run(*np.ones((2, 1, 3), np.float32), query="OCCLUDED")
    fractions = qmc.Sobol(5, seed=seed).random(POINTS)
    fractions = fractions[np.argsort(fractions[:, 2])]
    directions = directions_of(fractions)
    outwards, across = np.sqrt(fractions[:, 3:4]), fractions[:, 4:]

    def failures(region):
        own = np.flatnonzero((regions == region) & (areas > 1e-12))
        ends = np.cumsum(areas[own])
        picked = own[np.searchsorted(ends, fractions[:, 2] * ends[-1])]
        first, second, third = corners[picked].swapaxes(0, 1)
        normals = vectors[picked] / areas[picked, None]
        cosines = (normals * directions).sum(axis=1)
        points = first + outwards * (second - first + across * (third - second))
        origins = points + 2e-4 * normals * np.sign(cosines)[:, None]
        hits = scene.run(*np.array([origins, directions], np.float32), query="OCCLUDED")
        harms = abs(cosines) * builders.ablator_share(20, abs(cosines).clip(1e-9))
        return ends[-1] * (harms * (hits == -1)).mean()

    with ThreadPoolExecutor(2) as pool:
        return np.array(list(pool.map(failures, range(regions.max() + 1))))


def main():
    mesh, is_met = station_mesh(150_000), True
    ring = builders.streams(RING_DEG, 0, flux_m2_yr=1 / len(RING_DEG))
    for label, model, directions_of in (
        ("even sky", builders.isotropic(), even_sky),
        ("half ring", ring, half_ring),
    ):
        study = builders.study([builders.part(mesh)], model, builders.ABLATOR, [ATTITUDE_DEG])
        result = study.run().squeeze(drop=True).sortby("region")
        ours, stated = result["failures"].values, result["sampling_error"].values
        first, second = (monte_carlo(mesh, directions_of, seed) for seed in (1, 2))
        theirs = (first + second) / 2
        is_lit = theirs > 0
        errors = abs(ours[is_lit] / theirs[is_lit] - 1)
        noise = (first - second)[is_lit] / 2 / theirs[is_lit]
        total, worst = ours.sum() / theirs.sum() - 1, errors.argmax()
        print(
            f"{label}: total {total:+.2%}. {is_lit.sum()} regions: median {np.median(errors):.2%}, "
            f"where the Monte Carlo's own is {np.median(abs(noise)):.2%}. "
            f"{(errors > TARGET).sum()} are over {TARGET:.0%}, and have "
            f"{theirs[is_lit][errors > TARGET].sum() / theirs.sum():.2%} of the failures. "
            f"The worst is {errors[worst]:.1%} off."
        )
        # The Monte Carlo's own noise is part of each difference.
        sigmas = errors / np.hypot(stated[is_lit] / theirs[is_lit], 1.5 * np.median(abs(noise)))
        print(
            f"  Stated sampling error: median {np.median(stated[is_lit] / ours[is_lit]):.2%}. "
            + ", ".join(f"{(sigmas < n).mean():.1%} are within {n}" for n in (1, 2, 3))
            + " of it."
        )
        matters = theirs[is_lit] > LEAST_SHARE * theirs.sum()
        print(f"  The worst of the {matters.sum()} that matter is {errors[matters].max():.2%} off.")
        is_met &= (
            abs(total) < TARGET and errors[matters].max() < TARGET and (sigmas < 2).mean() > 0.95
        )
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
