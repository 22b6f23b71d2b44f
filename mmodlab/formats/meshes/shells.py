"""What the finite-element formats share: numbered nodes, and shell elements that refer to them."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.meshes.mesh_file import MeshFile, counted, tally

NO_NODE = -(2**62)  # not 0 or -1, which a damaged file may hold
FARTHEST = 1e20
TOLERATED_AREA_ERROR = 0.01
GAUSS_POINTS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)

Place = Callable[[int], str]  # from an entry of `lines` to words such as "line 12"


class Nodes(NamedTuple):
    ids: Array
    systems: Array  # the coordinate system of each position
    positions: Array
    lines: Array


class Shells(NamedTuple):
    ids: Array
    regions: Array  # the id of each one's property or material
    corners: Array  # four node ids; a triangle's last is NO_NODE
    mid_sides: Array  # on the side after each corner, or NO_NODE; a triangle's third is NO_NODE
    lines: Array

    @classmethod
    def from_rows(cls, numbers: object) -> "Shells":
        """From eleven numbers for each shell, in the order of the fields."""
        rows = np.asarray(numbers, np.int64).reshape(-1, 11)
        return cls(rows[:, 0], rows[:, 1], rows[:, 2:6], rows[:, 6:10], rows[:, 10])

    def region_names(self) -> list[str]:
        ids, position = np.unique(self.regions, return_inverse=True)
        return list(ids.astype(str).astype(object)[position])


Table = TypeVar("Table", Nodes, Shells)


def in_order(file: MeshFile, nodes: Nodes, shells: Shells, place: Place) -> tuple[Nodes, Shells]:
    """Sorted by id, so that the order of the file changes nothing, and each id once."""
    for index in np.flatnonzero(~(np.abs(nodes.positions) < FARTHEST).all(axis=1))[:1]:
        raise InputError(
            f"{place(nodes.lines[index])}: node {nodes.ids[index]} is at "
            f"{nodes.positions[index].tolist()}. Give it finite coordinates."
        )
    return _once_each(file, "node", nodes, place), _once_each(file, "element", shells, place)


def _once_each(file: MeshFile, kind: str, table: Table, place: Place) -> Table:
    if (np.diff(table.ids) > 0).all():
        return table
    order = np.lexsort((table.lines, table.ids))
    repeats = np.flatnonzero(np.diff(table.ids[order]) == 0)
    earlier, later = order[repeats], order[repeats + 1]
    differs = np.column_stack([column[earlier] != column[later] for column in table[:-1]])
    for pair in np.flatnonzero(differs.any(axis=1))[:1]:
        raise InputError(
            f"{place(table.lines[later[pair]])}: {kind} {table.ids[later[pair]]} is defined "
            f"differently at {place(table.lines[earlier[pair]])}. Renumber one of them."
        )
    if repeats.size:
        file.notes.append(f"Skipped {counted(repeats.size, 'exact repeat')} of {kind}s.")
    kept = np.delete(order, repeats + 1)
    return type(table)(*(column[kept] for column in table))


def node_rows(file: MeshFile, nodes: Nodes, shells: Shells, place: Place) -> Array:
    """Where each shell's corners and mid-side nodes are in the sorted `nodes`, or -1."""
    rows = np.full((len(shells.ids), 8), -1, np.int32)
    ids = np.append(nodes.ids, NO_NODE)
    for column, wanted in enumerate([*shells.corners.T, *shells.mid_sides.T]):
        given = np.flatnonzero(wanted != NO_NODE)
        rows[given, column] = found = np.searchsorted(nodes.ids, wanted[given])
        for shell in given[ids[found] != wanted[given]][:1]:
            raise InputError(
                f"{place(shells.lines[shell])}: element {shells.ids[shell]} uses node "
                f"{wanted[shell]}, which is not defined. If this file is part of a model, "
                "open the whole model; otherwise export it again."
            )
    collapsed = np.flatnonzero((np.diff(np.sort(shells.corners, axis=1), axis=1) == 0).any(axis=1))
    if collapsed.size:
        file.cautions.append(
            f"The same node is at two corners of {counted(collapsed.size, 'element')}, first at "
            f"{place(shells.lines[collapsed].min())}. If that is damage, some area is lost."
        )
    return rows


def flat_faces(file: MeshFile, positions: Array, rows: Array) -> tuple[Array, Array]:
    """Vertices and faces through the corners alone. Reports what that does to curved shells."""
    corners = np.where(rows[:, :4] < 0, rows[:, 2:3], rows[:, :4])
    is_parabolic = (rows[:, 4:] >= 0).any(axis=1)
    if is_parabolic.any():
        points, mid_rows = positions[corners[is_parabolic]], rows[is_parabolic, 4:]
        bulges = positions[mid_rows] - (points + np.roll(points, -1, axis=1)) / 2
        bulges[mid_rows < 0] = 0
        is_triangle = rows[is_parabolic, 3] < 0
        curved, flat = _area(points, bulges, is_triangle), _area(points, 0 * bulges, is_triangle)
        report_flattening(file, counted(is_parabolic.sum(), "parabolic element"), flat, curved)
    is_used = np.zeros(len(positions), bool)
    is_used[corners] = True
    return positions[is_used], (np.cumsum(is_used) - 1)[corners]


def report_flattening(file: MeshFile, what: str, flat_area: float, curved_area: float) -> None:
    error = flat_area / curved_area - 1 if curved_area else 0
    change = f"{abs(error):.2%} {'more' if error > 0 else 'less'}"
    change = "the same" if abs(error) < 5e-5 else change
    sentence = f"Flat faces stand for {what}, and have {change} area."
    if abs(error) > TOLERATED_AREA_ERROR:
        file.cautions.append(f"{sentence} Export a finer mesh.")
    else:
        file.notes.append(sentence)


def _area(corners: Array, bulges: Array, is_triangle: Array) -> float:
    """Of parabolic elements, whose sides' middles are `bulges` away from the straight line."""
    a, b, c, d = corners.transpose(1, 0, 2)
    ab, bc, cd, da = 4 * bulges.transpose(1, 0, 2)
    power = 1 + is_triangle[:, None]  # a triangle is a quad that narrows to a point at v = 1
    area = 0.0
    for u, v in product(GAUSS_POINTS, repeat=2):
        along_u = (1 - v) * (b - a) + v * (c - d) + v * (1 - v) * (bc - da)
        along_u += (1 - 2 * u) * ((1 - v) ** power * ab + v * cd)
        along_v = (1 - u) * (d - a) + u * (c - b) + (1 - 2 * v) * (u * bc + (1 - u) * da)
        along_v += u * (1 - u) * (cd - power * (1 - v) ** (power - 1) * ab)
        area += np.linalg.norm(np.cross(along_u, along_v), axis=1).sum() / 4
    return area


def loose_nodes(nodes: Nodes, rows: Array, other_ids: Callable[[], object], place: Place) -> str:
    """A sentence on nodes that nothing uses: often the only trace of elements that were lost."""
    is_loose = np.ones(len(nodes.ids), bool)
    is_loose[rows[rows >= 0]] = False
    if is_loose.any():
        is_loose &= ~np.isin(nodes.ids, np.asarray(other_ids(), np.int64))
    if not is_loose.any():
        return ""
    return (
        f"No element uses {counted(is_loose.sum(), 'node')} (the first is at "
        f"{place(nodes.lines[is_loose].min())}). Check that no elements are missing."
    )


def no_shells(text: str, other_elements: Mapping[str, int]) -> InputError:
    others = f", only {tally(other_elements)}" if other_elements else ""
    last_line = text.rstrip().count("\n") + 1
    return InputError(
        f"it has no surface: up to its end at line {last_line} there are no shell "
        f"elements{others}. Mesh the outside with triangles or quads, and export that."
    )
