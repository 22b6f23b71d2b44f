"""Which side of a triangle faces the inside of a closed body, and so needs no rays."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mmodlab.arrays import Array
from mmodlab.geometry.mesh import area_vectors


def closed_bodies(vertices: Array, corners: Array) -> tuple[Array, Array]:
    """For each triangle: the side that faces inwards, and a label for its body.

    The side is +1 for the one that its winding points to, -1 for the other, and 0 where the
    triangle is not part of a closed body. Equal vertices must have equal numbers.
    """
    count = len(corners)
    starts, ends = corners.ravel(), np.roll(corners, -1, axis=1).ravel()
    edge = np.minimum(starts, ends) * len(vertices) + np.maximum(starts, ends)
    _, edge, sharers = np.unique(edge, return_inverse=True, return_counts=True)
    is_seam = sharers[edge] == 2
    seams = np.flatnonzero(is_seam)
    one, other = seams[np.argsort(edge[seams])].reshape(-1, 2).T

    # Node t is the front of triangle t and node t + count its back. Neighbours that are wound
    # alike run along their seam in opposite senses, and then front joins front.
    crossed = count * (starts[one] == starts[other])
    links = (
        np.concatenate([one // 3, one // 3 + count]),
        np.concatenate([other // 3 + crossed, other // 3 + count - crossed]),
    )
    graph = sparse.coo_array((np.ones(len(links[0])), links), (2 * count, 2 * count))
    _, skin = connected_components(graph, directed=False)
    front, back = skin[:count], skin[count:]

    triangles = vertices[corners] - vertices[corners].mean(axis=(0, 1))
    cone_volumes = (triangles[:, 0] * area_vectors(triangles)).sum(axis=1)
    volume = np.bincount(skin, np.concatenate([cone_volumes, -cone_volumes]))
    loose_edges = np.bincount(skin, np.tile((~is_seam).reshape(-1, 3).sum(axis=1), 2))
    is_closed = (loose_edges[front] == 0) & (front != back)
    return np.where(is_closed, -np.sign(volume[front]), 0), np.minimum(front, back)
