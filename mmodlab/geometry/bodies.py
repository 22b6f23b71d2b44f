"""The separate bodies of a mesh. One region may hold several, such as all the titanium tanks."""

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mmodlab.arrays import Array
from mmodlab.geometry.mesh import Mesh, area_vectors, face_regions
from mmodlab.geometry.surface import distinct_triangles

MOST_FURTHER_PATCHES = 200  # beyond one for each region; smaller ones join their region's largest


@lru_cache(maxsize=64)
def patches(mesh: Mesh) -> tuple[Array, Array]:
    """The patch of each distinct triangle, and the region of each patch.

    A patch is triangles of one region that are joined by their vertices.
    """
    vertices_m, corners, face = distinct_triangles(mesh)
    region = face_regions(mesh)[face]
    _, nodes = np.unique(region[:, None] * len(vertices_m) + corners, return_inverse=True)
    nodes = nodes.reshape(-1, 3)
    edges = nodes[:, :2].ravel(), nodes[:, 1:].ravel()
    graph = sparse.coo_array((np.ones(len(edges[0])), edges), (nodes.max() + 1,) * 2)
    patch = connected_components(graph, directed=False)[1][nodes[:, 0]]

    patch_region = region[np.unique(patch, return_index=True)[1]]
    areas_m2 = np.bincount(patch, np.linalg.norm(area_vectors(vertices_m[corners]), axis=1))
    largest_first = np.argsort(-areas_m2, kind="stable")
    regions, first = np.unique(patch_region[largest_first], return_index=True)
    merged = largest_first[first][np.searchsorted(regions, patch_region)]
    further = np.delete(largest_first, first)[:MOST_FURTHER_PATCHES]
    merged[further] = further
    kept, patch = np.unique(merged[patch], return_inverse=True)
    return patch, patch_region[kept]


@lru_cache(maxsize=256)
def bodies(mesh: Mesh, regions: tuple[int, ...]) -> list[Array]:
    """The patches of some regions, split into the groups that are joined by their vertices."""
    (vertices_m, corners, _), (patch, patch_region) = distinct_triangles(mesh), patches(mesh)
    (chosen,) = np.isin(patch_region, regions).nonzero()
    places, shape = (patch.repeat(3), corners.ravel()), (len(patch_region), len(vertices_m))
    uses = sparse.csr_array((np.ones(corners.size), places), shape)[chosen]
    count, body = connected_components(uses @ uses.T, directed=False)
    return [chosen[body == number] for number in range(count)]
