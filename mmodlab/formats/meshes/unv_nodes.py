"""Where the nodes of a universal file are: their positions, coordinate systems and unit."""

import math
import re

import numpy as np

from mmodlab.errors import InputError
from mmodlab.formats.meshes.mesh_file import MeshFile
from mmodlab.formats.meshes.shells import Nodes
from mmodlab.formats.meshes.unv_datasets import Dataset

NODE_DATASETS = (2411, 781, 15)
SYSTEM_DATASETS = (2420, 18)
UNIT_DATASET = 164
METRES_BY_UNIT_CODE = {
    1: 1,
    2: 0.3048,
    3: 1,
    4: 0.3048,
    5: 1e-3,
    6: 0.01,
    7: 0.0254,
    8: 1e-3,
    10: 1e-3,
}
SALOME_MARKS = re.compile(r"SMESH_Mesh|^ *1  SI: Meter \(newton\)")


def read_nodes(file: MeshFile, found: list[Dataset]) -> Nodes:
    tables = [_nodes(one) for one in found if one.number in NODE_DATASETS]
    if not tables:
        return Nodes(np.empty(0, int), np.empty(0, int), np.empty((0, 3)), np.empty(0, int))
    nodes = Nodes(*map(np.concatenate, zip(*tables, strict=True)))
    if nodes.systems.any():
        _check_systems(file, nodes, found)
    return nodes


def _nodes(dataset: Dataset) -> Nodes:
    count = len(dataset.rows)
    if dataset.number == 15:
        table = dataset.table(range(count), 7, float, "a node's four integers and position")
        labels, positions, lines = table[:, :4], table[:, 4:], dataset.lines[:-1]
        for index, _ in np.argwhere(~(np.abs(labels) < 1e15) | (labels != labels.round()))[:1]:
            raise dataset.fault(index, "four integers before the position")
        return Nodes(labels[:, 0].astype(int), labels[:, 1].astype(int), positions, lines)
    try:
        labels = dataset.table(range(0, count, 2), 4, int, "a node's four integers")
    except InputError:
        _name_first_fault(dataset)
        raise
    positions = dataset.table(range(1, count + 1, 2), 3, float, "a node's three coordinates")
    # Dataset 2411 names a system too, but its positions are always in the part's own.
    systems = labels[:, 1] * (dataset.number == 781)
    return Nodes(labels[:, 0], systems, positions, dataset.lines[:-1:2])


def _name_first_fault(dataset: Dataset) -> None:
    """A lost line of coordinates comes before the labels that it puts out of step."""
    for index in range(0, len(dataset.rows), 2):
        dataset.integers(index, 4, "a node's four integers")
        dataset.reals(index + 1, 3, "a node's three coordinates")


def _check_systems(file: MeshFile, nodes: Nodes, found: list[Dataset]) -> None:
    is_global = {0: True}
    for dataset in found:
        if dataset.number in SYSTEM_DATASETS:
            is_global |= _global_systems(dataset)
    used = np.unique(nodes.systems).tolist()
    if len(used) == 1 and used[0] not in is_global:
        file.cautions.append(
            f"The nodes are in coordinate system {used[0]}, which the file does not define. "
            "It was taken to be the global one: check the model's shape and axes."
        )
        return
    global_systems = [system for system in used if is_global.get(system)]
    for index in np.flatnonzero(~np.isin(nodes.systems, global_systems))[:1]:
        raise InputError(
            f"line {nodes.lines[index]}: node {nodes.ids[index]} is in the local coordinate system "
            f"{nodes.systems[index]}, which is not supported. Export the nodes in the global "
            "system, or as dataset 2411."
        )


def _global_systems(dataset: Dataset) -> dict[int, bool]:
    """For each coordinate system, whether it is the global one under another number."""
    is_global = {}
    meaning = "a coordinate system's record"
    if dataset.number == 2420:
        for index in range(2, len(dataset.rows), 6):
            label, kind, _ = dataset.integers(index, 3, meaning)
            axes_and_origin = dataset.table(range(index + 2, index + 6), 3, float, meaning)
            is_global[label] = kind == 0 and np.allclose(axes_and_origin, np.eye(4, 3), 0, 1e-9)
        return is_global
    for index in range(0, len(dataset.rows), 4):
        label, kind, reference, *_ = dataset.integers(index, 5, meaning)
        points = dataset.reals(index + 2, 6, meaning) + dataset.reals(index + 3, 3, meaning)
        # The origin, a point on +X, and a point in the XZ plane on the side of +Z.
        signs = np.sign(np.delete(points, 6)).tolist()
        is_global[label] = kind == reference == 0 and signs == [0, 0, 0, 1, 0, 0, 0, 1]
    return is_global


def read_unit(file: MeshFile, found: list[Dataset]) -> float | None:
    """Metres per unit of length, unless the file does not say, or contradicts itself."""
    stated: list[float] = []
    for dataset in found:
        if dataset.number == UNIT_DATASET:
            units_per_metre = dataset.reals(1, 3, "the factors of length, force and temperature")[0]
            code = re.match(r"\s*([0-9]{1,2})", dataset.rows[0])
            stated.append(1 / units_per_metre if 1e-15 < units_per_metre < 1e15 else math.nan)
            stated.append(METRES_BY_UNIT_CODE.get(int(code[1]) if code else 0, stated[-1]))
            if not all(math.isclose(one, stated[0], rel_tol=1e-4) for one in stated):
                file.unit_hint = (
                    f"The length factor on line {dataset.lines[1]} is unusable, or contradicts "
                    "the file's other statements of its unit."
                )
                return None
    starts = [one.text[:200] for one in found if one.number in (UNIT_DATASET, *SYSTEM_DATASETS)]
    if stated and stated[0] == 1 and any(map(SALOME_MARKS.search, starts)):
        file.unit_hint = "Salome writes metres whatever unit a model was drawn in."
    return stated[0] if stated else None
