"""The elements of a contour: the faces of the meshes, or large faces cut into pieces."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from mmodlab.arrays import Array, ranges
from mmodlab.geometry.mesh import area_vectors, bisect, face_regions, halvings
from mmodlab.geometry.samples import Samples
from mmodlab.geometry.surface import PlacedMesh, distinct_triangles

LEAST_PIECES_PER_REGION = 64
NEAREST = 4  # samples, between which a small face's value is interpolated


@dataclass(frozen=True, eq=False)
class Elements:
    """Faces, regions and triangles are numbered through the meshes, as in a `Surface`."""

    corners_m: Array  # (element, 4, axis); a triangle repeats its last corner
    face: Array
    region: Array
    triangle_face: Array
    triangle_cuts: Array
    triangle_first_element: Array

    def shares(
        self, faces: Array, samples: Samples, is_kept: Array
    ) -> tuple[sparse.csr_array, Array]:
        """What turns the impacts on the kept samples into those on the elements; and each element's
        area, less what another face covers. The samples' surface has only `faces`."""
        sides = samples.sides
        # Halving always goes the same way, so the finer of two divisions nests in the coarser.
        triangle = np.flatnonzero(np.isin(self.triangle_face, faces))[sides["triangle"]]
        finer_by = self.triangle_cuts[triangle] - sides["cuts"]
        counts = 2 ** finer_by.clip(0)
        first = self.triangle_first_element[triangle] + (sides["piece"] * 2.0**finer_by).astype(int)
        cells = (sides["area_m2"] / counts).repeat(counts), ranges(first, counts)
        in_element_m2 = sparse.csc_array(
            (*cells, np.append(0, np.cumsum(counts))), (len(self.face), len(sides))
        )

        is_back, bare = sides["is_back"], samples.is_bare.mean(axis=0)[sides["sample"]]
        back_is_barer = np.bincount(triangle, np.where(is_back, bare, -bare)) > 0
        bare_m2 = in_element_m2 @ (bare * (is_back == back_is_barer[triangle]))
        return in_element_m2.tocsr() @ _interpolation_per_m2(samples, is_kept), bare_m2


def _interpolation_per_m2(samples: Samples, is_kept: Array) -> sparse.csr_array:
    """Shaped (side, kept sample). A side that is not a whole sample takes from the nearest few."""
    sample, kept = samples.sides["sample"], np.flatnonzero(is_kept)
    is_whole = (np.bincount(sample) == 1)[sample] & is_kept[sample]
    if is_whole.all():
        return sparse.diags_array(1 / samples.areas_m2).tocsr()
    # As a fourth coordinate, this keeps other regions, and faces that look another way, far off.
    group = 100.0 * np.cumsum(~samples.follows_on)
    tree = KDTree(np.column_stack([samples.origins[:, kept].mean(axis=0), group[kept]]))
    points = np.column_stack([samples.sides["centre"], group[sample]])[~is_whole]
    distances, nearest = tree.query(points, NEAREST + 1, distance_upper_bound=50, workers=-1)
    weights = (1 / (distances[:, :-1] + 1e-12) - 1 / (1.001 * distances[:, -1:] + 2e-12)).clip(0)
    weights /= weights.sum(axis=1, keepdims=True)
    rows = np.append(np.flatnonzero(is_whole), np.flatnonzero(~is_whole).repeat(NEAREST))
    columns = np.append(
        (np.cumsum(is_kept) - 1)[sample[is_whole]], nearest[:, :-1].clip(max=len(kept) - 1)
    )
    per_m2 = np.append(np.ones(is_whole.sum()), weights) / samples.areas_m2[kept][columns]
    return sparse.csr_array((per_m2, (rows, columns)), (len(sample), len(kept)))


@lru_cache(maxsize=8)
def elements_of(placed: tuple[PlacedMesh, ...], piece_m2: float | None) -> Elements:
    """One element per face, or with large faces cut into pieces of about `piece_m2`."""
    columns = []
    face_count = region_count = 0
    for part in placed:
        faces_m = part.place(part.mesh.vertices_m)[part.mesh.faces]
        region, face = face_regions(part.mesh), distinct_triangles(part.mesh)[2]
        columns.append((faces_m, region_count + region, part.triangles_m, face_count + face))
        face_count += len(part.mesh.faces)
        region_count += len(part.mesh.region_names)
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
