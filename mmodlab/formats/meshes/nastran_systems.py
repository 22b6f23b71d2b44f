"""NASTRAN's coordinate systems (CORD1R, C, S and CORD2R, C, S), and the nodes placed in them."""

from typing import NamedTuple

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.meshes.nastran_cards import integer, reals
from mmodlab.formats.meshes.shells import FARTHEST, Nodes, Place

SYSTEM_CARDS = {f"CORD{method}{kind}" for method in "12" for kind in "RCS"}


class System(NamedTuple):
    """Three points define it: the origin, one on +Z, and one in the XZ plane towards +X."""

    kind: str  # R, C or S: rectangular, cylindrical or spherical
    nodes: tuple[int, ...]  # the points of a CORD1
    reference: int  # the system that a CORD2's points are in
    points: tuple[float, ...]
    line: int


class Frame(NamedTuple):
    kind: str
    origin: Array
    axes: Array  # in rows

    def to_basic(self, positions: Array) -> Array:
        radius, second, third = positions.T
        if self.kind == "C":
            angle = np.radians(second)
            positions = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), third])
        elif self.kind == "S":
            from_z, angle = np.radians(second), np.radians(third)
            across, along = radius * np.sin(from_z), radius * np.cos(from_z)
            positions = np.column_stack([across * np.cos(angle), across * np.sin(angle), along])
        return self.origin + positions @ self.axes


def add_systems(systems: dict[int, System], name: str, fields: list[str], line: int) -> None:
    if name.startswith("CORD2"):
        if len(fields) < 11:
            raise InputError("lacks the line with its third point. Put it straight after the card.")
        reference, points = integer(fields[1], "RID", 0), tuple(reals(fields[2:11]))
        if "".join(fields[11:]).strip() or not max(map(abs, points)) < FARTHEST:
            raise InputError("needs nine finite coordinates, and no more. Mend it.")
        found = [(fields[0], System(name[-1], (), reference, points, line))]
    else:
        halves = [fields[:4], fields[4:8]] if "".join(fields[4:8]).strip() else [fields[:4]]
        found = [
            (first, System(name[-1], tuple(integer(one, "a node") for one in nodes), 0, (), line))
            for first, *nodes in halves
        ]
    for field, system in found:
        number = integer(field, "CID")
        if number < 1 or systems.setdefault(number, system)[:-1] != system[:-1]:
            raise InputError(f"defines system {number}, which already exists. Renumber it.")


def basic_positions(nodes: Nodes, systems: dict[int, System], place: Place) -> Array:
    """The positions of the sorted `nodes` in the basic system."""
    frames = {0: Frame("R", np.zeros(3), np.eye(3))}
    positions = nodes.positions.copy()
    order = np.argsort(nodes.systems, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(nodes.systems[order])) + 1):
        if number := int(nodes.systems[rows[0]]):
            _add_frame(number, nodes.lines[rows].min(), frames, nodes, systems, place)
            positions[rows] = frames[number].to_basic(positions[rows])
    return positions


def _add_frame(
    wanted: int,
    line: int,
    frames: dict[int, Frame],
    nodes: Nodes,
    systems: dict[int, System],
    place: Place,
) -> None:
    """Work out a system, after those that it rests on. No recursion: a chain may be long."""
    asked_at = {wanted: line}
    while wanted not in frames:
        number = next(reversed(asked_at))
        if number not in systems:
            raise InputError(
                f"{place(asked_at[number])}: coordinate system {number} is not defined by a CORD1 "
                "or CORD2 card. Add one or, if this file is part of a model, open the main deck."
            )
        system = systems[number]
        points = _points(system, nodes, place)
        unknown = next((one for one, _ in points if one not in frames), None)
        if unknown in asked_at:
            raise InputError(
                f"{place(system.line)}: coordinate system {number} is defined by way of itself. "
                "Define it in the basic system."
            )
        if unknown is None:
            basic = [frames[one].to_basic(point[None])[0] for one, point in points]
            frames[number] = Frame(system.kind, basic[0], _axes(basic, place(system.line)))
            del asked_at[number]
        else:
            asked_at[unknown] = system.line


def _points(system: System, nodes: Nodes, place: Place) -> list[tuple[int, Array]]:
    """The three defining points, each with the system that it is given in."""
    if not system.nodes:
        return [(system.reference, point) for point in np.reshape(system.points, (3, 3))]
    rows = np.searchsorted(nodes.ids, system.nodes).clip(max=len(nodes.ids) - 1)
    for missing in np.setdiff1d(system.nodes, nodes.ids[rows])[:1]:
        raise InputError(f"{place(system.line)}: node {missing} is not defined. Add its GRID.")
    return [(int(nodes.systems[row]), nodes.positions[row]) for row in rows]


def _axes(points: list[Array], where: str) -> Array:
    z, in_plane = points[1] - points[0], points[2] - points[0]
    y = np.cross(z, in_plane)
    if not np.linalg.norm(y) > 1e-9 * np.linalg.norm(z) * np.linalg.norm(in_plane):
        raise InputError(f"{where}: the coordinate system's three points are in line. Move one.")
    axes = np.array([np.cross(y, z), y, z])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)
