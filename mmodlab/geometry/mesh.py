"""A surface of triangles and quads, divided into named regions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from mmodlab.arrays import Array, ArrayData, ranges, read_only
from mmodlab.errors import InputError, located
from mmodlab.memory import check_fits
from mmodlab.parameters import as_list

TRIANGLE_BYTES = 800  # at the peak of a run


def check_triangles_fit(count: int, bytes_each: int = TRIANGLE_BYTES) -> None:
    cure = "Use a coarser mesh or profile, since the risk hardly depends on fine detail."
    check_fits(f"{count:,} triangles", bytes_each * count, cure)


def area_vectors(triangles: Array) -> Array:
    """Normal times area, for triangles shaped (triangle, corner, axis)."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Mesh(ArrayData):
    """Triangles and quads, in metres. Winding does not matter.

    `faces` lists three or four vertex numbers (from 0) per face. It is stored with four columns,
    a triangle repeating its last corner. `regions` gives each face's region name; a face with an
    empty name, or every face if `regions` is left out, takes the name of the part.
    """

    kind: ClassVar[str] = "mesh"

    vertices_m: Array
    faces: Array
    regions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        with located("vertices_m"):
            object.__setattr__(self, "vertices_m", _clean_vertices(self.vertices_m))
        with located("faces"):
            object.__setattr__(self, "faces", _clean_faces(self.faces, len(self.vertices_m)))
        with located("regions"):
            object.__setattr__(self, "regions", tuple(map(str, as_list(self.regions))))
            if self.regions and len(self.regions) != len(self.faces):
                raise InputError(
                    f"has {len(self.regions)} names. Give {len(self.faces)}, one per face."
                )
        if not self.area_m2 > 0:
            raise InputError("every face has zero area. Give a surface mesh.")

    def __repr__(self) -> str:
        counts = f"{len(self.faces)} faces, {len(self.region_names)} regions"
        return f"<Mesh: {counts}, {self.area_m2:.4g} m²>"

    @cached_property
    def region_names(self) -> tuple[str, ...]:
        """The regions, in the order of their first faces."""
        return tuple(dict.fromkeys(self.regions)) or ("",)

    @cached_property
    def area_m2(self) -> float:
        """The area of all faces as stored: one side, repeats included."""
        corners, _ = split_into_triangles(self.vertices_m, self.faces)
        return float(np.linalg.norm(area_vectors(self.vertices_m[corners]), axis=1).sum())

    @cached_property
    def _size_m(self) -> Array:
        """Along each axis, without the vertices that no face uses."""
        size_m = np.ptp(self.vertices_m[np.unique(self.faces)], axis=0)
        return np.where(size_m > 1e-12 * size_m.max(), size_m, 0)


def face_regions(mesh: Mesh) -> Array:
    """Each face's position in `mesh.region_names`."""
    position = {name: index for index, name in enumerate(mesh.region_names)}
    return np.array([position[name] for name in mesh.regions or ("",) * len(mesh.faces)])


def split_into_triangles(vertices: Array, faces: Array) -> tuple[Array, Array]:
    """The triangles' vertex numbers, and the face that each came from, in face order.

    A quad is cut from its lowest-numbered vertex, so that winding and the first corner do not
    matter, unless that cut would leave a concave quad's outline.
    """
    quad_faces = np.flatnonzero(faces[:, 2] != faces[:, 3])
    quads = faces[quad_faces]
    quads = np.take_along_axis(quads, (quads.argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    first, second = (area_vectors(vertices[quads[:, half]]) for half in ([0, 1, 2], [0, 2, 3]))
    folds_over = (first * second).sum(axis=1) < 0
    quads[folds_over] = np.roll(quads[folds_over], 1, axis=1)

    corners = faces[:, :3].copy()
    corners[quad_faces] = quads[:, :3]
    face = np.concatenate([np.arange(len(faces)), quad_faces])
    order = np.argsort(face, kind="stable")
    return np.concatenate([corners, quads[:, [0, 2, 3]]])[order], face[order]


def halvings(areas: Array, wanted_areas: Array) -> Array:
    """How often to halve each area to come nearest to the one wanted."""
    return np.log2(areas / wanted_areas).round().clip(0).astype(int)


def bisect(triangles: Array, cuts: Array) -> tuple[Array, Array]:
    """Halve each triangle across its longest edge, `cuts` times over. Also gives each parent."""
    counts = 2**cuts
    firsts, pieces = np.cumsum(counts) - counts, triangles.repeat(counts, axis=0)
    for count in np.unique(cuts[cuts > 0]).tolist():
        (alike,) = (cuts == count).nonzero()
        corners = np.ascontiguousarray(triangles[alike].transpose(1, 2, 0))
        for _ in range(count):
            corners = _halved(corners)
        pieces[ranges(firsts[alike], counts[alike])] = corners.transpose(2, 0, 1)
    return pieces, np.arange(len(cuts)).repeat(counts)


def _halved(corners: Array) -> Array:
    """Shaped (corner, axis, triangle), with the two halves of each triangle side by side."""
    edges = corners[[1, 2, 0]] - corners
    # The weights settle ties the same way wherever the model is and whatever its scale.
    first, second, third = np.einsum("cat,cat->ct", edges, edges) * [[1], [1.0001], [1.0002]]
    turned = np.where(second > first, corners[[1, 2, 0]], corners)
    start, end, apex = np.where(third > np.maximum(first, second), corners[[2, 0, 1]], turned)
    halves = np.empty((*corners.shape, 2))
    halves[0, ..., 0] = halves[1, ..., 1] = apex
    halves[1, ..., 0], halves[0, ..., 1] = start, end
    halves[2, ..., 0] = halves[2, ..., 1] = (start + end) / 2
    return halves.reshape(3, 3, -1)


def _clean_vertices(values: Any) -> Array:
    vertices = read_only(values)
    if vertices.ndim != 2 or vertices.shape[1] != 3:
        raise InputError(f"has shape {vertices.shape}. Give x, y and z for each vertex.")
    unusable = np.flatnonzero(~(np.abs(vertices) < 1e30).all(axis=1))
    if unusable.size:
        raise InputError(
            f"vertex {unusable[0]} (counting from 0) is at {vertices[unusable[0]].tolist()}. "
            "Give it finite coordinates."
        )
    return vertices


def _clean_faces(values: Any, vertex_count: int) -> Array:
    if not isinstance(values, np.ndarray):
        rows = [as_list(row) for row in as_list(values)]
        values = [[*row, row[2]] if len(row) == 3 else row for row in rows]
    faces = read_only(values)
    if faces.ndim != 2 or faces.shape[1] not in (3, 4) or not len(faces):
        raise InputError("give at least one face, and three or four vertex numbers for each.")
    exists = (faces >= 0) & (faces < vertex_count) & (faces == np.round(faces))
    if not exists.all():
        face, corner = np.argwhere(~exists)[0]
        raise InputError(
            f"face {face} (counting from 0) uses vertex {faces[face, corner]:g}. "
            f"Use whole numbers from 0 to {vertex_count - 1}."
        )
    return read_only(faces[:, [0, 1, 2, -1]], np.int64)
