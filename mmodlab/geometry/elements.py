"""The elements of a contour: the faces of the meshes, or large faces cut into pieces."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, ranges
from mmodlab.geometry.mesh import area_vectors, bisect, face_regions, halvings
from mmodlab.geometry.surface import PlacedMesh, distinct_triangles

LEAST_PIECES_PER_REGION = 64


@dataclass(frozen=True, eq=False)
class Elements:
    """Faces, regions and triangles are numbered through the meshes, as in a `Surface`."""

    corners_m: Array  # (element, 4, axis); a triangle repeats its last corner
    face: Array
    region: Array
    triangle_face: Array
    triangle_cuts: Array
    triangle_first_element: Array

    def shares(self, faces: Array, cuts: Array) -> sparse.csr_array:
        """The share (element, piece) of each piece of a surface that lies in each element.

        The surface has only `faces`, and its triangles are halved `cuts` times. Halving always
        goes the same way, so the finer of two divisions nests in the coarser.
        """
        triangles = np.flatnonzero(np.isin(self.triangle_face, faces))
        own_cuts = self.triangle_cuts[triangles]
        finer_cuts = np.maximum(cuts, own_cuts)
        counts = 2**finer_cuts
        cell = ranges(np.zeros(len(counts), int), counts)
        first_piece = np.cumsum(2**cuts) - 2**cuts
        piece = first_piece.repeat(counts) + (cell >> (finer_cuts - cuts).repeat(counts))
        element = self.triangle_first_element[triangles].repeat(counts)
        element += cell >> (finer_cuts - own_cuts).repeat(counts)
        shares = (2.0 ** (cuts - finer_cuts)).repeat(counts)
        return sparse.csr_array((shares, (element, piece)), (len(self.face), (2**cuts).sum()))


@lru_cache(maxsize=8)
def elements_of(placed: tuple[PlacedMesh, ...], piece_m2: float | None) -> Elements:
    """One element per face, or with large faces cut into pieces of about `piece_m2`."""
    columns = []
    face_count = region_count = 0
    for one in placed:
        vertices_m, corners, face = distinct_triangles(one.mesh)
        columns.append(
            (
                one.place(one.mesh.vertices_m)[one.mesh.faces],
                region_count + face_regions(one.mesh),
                one.place(vertices_m)[corners],
                face_count + face,
            )
        )
        face_count += len(one.mesh.faces)
        region_count += len(one.mesh.region_names)
    faces_m, region, triangles_m, triangle_face = map(np.concatenate, zip(*columns, strict=True))

    cuts = np.zeros(len(triangles_m), int)
    if piece_m2 is not None:
        areas_m2 = np.linalg.norm(area_vectors(triangles_m), axis=1)
        region_areas_m2 = np.bincount(region[triangle_face], areas_m2)
        wanted_m2 = np.minimum(piece_m2, region_areas_m2 / LEAST_PIECES_PER_REGION)
        cuts = halvings(areas_m2, wanted_m2[region[triangle_face]])
    is_whole = np.bincount(triangle_face, cuts, face_count) == 0
    is_cut = ~is_whole[triangle_face]
    pieces_m, parent = bisect(triangles_m[is_cut], cuts[is_cut])

    first_element = (np.cumsum(is_whole) - 1)[triangle_face]
    first_element[is_cut] = is_whole.sum() + np.searchsorted(parent, np.arange(is_cut.sum()))
    face = np.concatenate([np.flatnonzero(is_whole), triangle_face[is_cut][parent]])
    corners_m = np.concatenate([faces_m[is_whole], pieces_m[:, [0, 1, 2, 2]]])
    return Elements(corners_m, face, region[face], triangle_face, cuts, first_element)
