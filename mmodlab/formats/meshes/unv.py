"""I-DEAS universal files: elements (2412, 780) and their groups."""

import re
from array import array
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.files import decode
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count, counted, is_too_many
from mmodlab.formats.meshes.polygons import RawMesh
from mmodlab.formats.meshes.shells import (
    NO_NODE,
    Shells,
    flat_faces,
    in_order,
    loose_nodes,
    no_shells,
    node_rows,
)
from mmodlab.formats.meshes.unv_datasets import Dataset, datasets
from mmodlab.formats.meshes.unv_nodes import NODE_DATASETS, UNIT_DATASET, read_nodes, read_unit

# The integers in an element's first line, the places of its property and material among them,
# and the integers in a beam's extra line.
ELEMENT_LAYOUTS = {2412: (6, 2, 3, 3), 780: (8, 3, 5, 5)}
OLDEST_ELEMENT_DATASET = 71
# Plane stress, plane strain, plate, membrane and thin shell. Membranes are numbered out of step.
# A parabolic element's nodes go round it, corner and mid-side by turns; a centre node comes last.
NODE_COUNTS = {
    **dict.fromkeys((41, 51, 61, 74, 91), (3,)),
    **dict.fromkeys((44, 54, 64, 71, 94), (4,)),
    **dict.fromkeys((42, 52, 62, 72, 92), (6, 7)),
    **dict.fromkeys((45, 55, 65, 75, 95), (8, 9)),
}
SHELL_HEADING = re.compile(r"\n *+[0-9]++ ++[45679][1245]" + " ++[0-9]++" * 4)  # those types
BEAMS = (11, 21, 22, 23, 24, 25, 31, 32)
SOLIDS = range(101, 120)
WITHOUT_SURFACE = {
    **dict.fromkeys((121, 122, 181), "rigid element"),
    **dict.fromkeys((136, 137, 138, 139, 141, 142, 151, 152), "spring, damper or gap"),
    161: "mass",
}
INTEGERS_PER_GROUP_MEMBER = {
    **dict.fromkeys((752, 2417, 2429, 2430, 2432), 2),
    **dict.fromkeys((2435, 2452, 2467, 2477), 4),
}
ELEMENT_MEMBER = 8


@dataclass
class Elements:
    shells: "array[int]" = field(default_factory=lambda: array("q"))
    other_ids: "array[int]" = field(default_factory=lambda: array("q"))
    other_nodes: "array[int]" = field(default_factory=lambda: array("q"))
    other_types: Counter[int] = field(default_factory=Counter)


def read_unv(file: MeshFile) -> RawMesh:
    text = decode(file.content)
    found = list(datasets(text))
    elements = _read_elements(found, by_material=file.regions == "material")
    skipped = _report_elements(file, elements.other_types)
    if not elements.shells:
        raise no_shells(text, skipped)
    place = "line {}".format
    nodes, shells = in_order(
        file, read_nodes(file, found), Shells.from_rows(elements.shells), place
    )
    rows = node_rows(file, nodes, shells, place)
    # The format has no end mark, so a file that was cut between datasets looks whole.
    if sentence := loose_nodes(nodes, rows, lambda: elements.other_nodes, place):
        file.cautions.append(sentence)

    used = {*ELEMENT_LAYOUTS, *NODE_DATASETS, UNIT_DATASET}
    if file.regions == "group":
        names = _group_names(file, found, shells.ids, np.asarray(elements.other_ids))
        used |= INTEGERS_PER_GROUP_MEMBER.keys()
    else:
        names = shells.region_names()
        if any(one.number in INTEGERS_PER_GROUP_MEMBER for one in found):
            file.notes.append('It has groups, which regions = "group" would make the regions.')
    if unused := sorted({one.number for one in found} - used):
        file.notes.append(f"Skipped datasets: {', '.join(map(str, unused))}.")
    return RawMesh(*flat_faces(file, nodes.positions, rows), names, read_unit(file, found))


def _read_elements(found: list[Dataset], by_material: bool) -> Elements:
    texts = [one.text for one in found if one.number in ELEMENT_LAYOUTS]
    if is_too_many(sum(text.count("\n") for text in texts) // 2):
        check_element_count(sum(1 for text in texts for _ in SHELL_HEADING.finditer(f"\n{text}")))
    elements = Elements()
    for dataset in found:
        if dataset.number == OLDEST_ELEMENT_DATASET:
            raise InputError(
                f"line {dataset.first_line - 1}: the elements of dataset 71 are not read. "
                "Export them as dataset 2412."
            )
        if dataset.number in ELEMENT_LAYOUTS:
            _add_elements(dataset, elements, by_material)
            dataset.forget_rows()
    return elements


def _add_elements(dataset: Dataset, elements: Elements, by_material: bool) -> None:
    width, property_column, material_column, beam_width = ELEMENT_LAYOUTS[dataset.number]
    region_column = material_column if by_material else property_column
    lines, heading_meaning = dataset.lines.tolist(), f"the {width} integers that start an element"
    index, end = 0, len(dataset.rows)
    while index < end:
        start, heading = index, dataset.integers(index, width, heading_meaning)
        label, kind, count = heading[0], heading[1], heading[-1]
        _check_type(dataset, start, kind, count)
        nodes = dataset.integers(index + 1, None, "an element's nodes")
        index += 2
        if kind in BEAMS and len(nodes) == beam_width:
            elements.other_nodes.append(nodes[0])  # it orients the beam
            nodes = []
        while len(nodes) < count and len(nodes) % 8 == 0:
            nodes += dataset.integers(index, None, "an element's nodes")
            index += 1
        if len(nodes) != count:
            raise dataset.fault(index - 1, f"the {count} nodes of element {label}")
        if kind in NODE_COUNTS:
            row = [label, heading[region_column], *_corners_and_mid_sides(nodes), lines[start]]
            elements.shells.fromlist(row)
        else:
            elements.other_ids.append(label)
            elements.other_nodes.extend(nodes)
            elements.other_types[kind] += 1


def _check_type(dataset: Dataset, index: int, kind: int, node_count: int) -> None:
    if kind in NODE_COUNTS:
        if node_count not in NODE_COUNTS[kind]:
            raise dataset.fault(index, f"a count of {NODE_COUNTS[kind][0]} nodes, for type {kind},")
    elif kind in BEAMS:
        if node_count not in (2, 3):
            raise dataset.fault(index, f"a count of 2 or 3 nodes, for type {kind},")
    elif kind < SOLIDS.start or kind in (171, 172):
        raise InputError(
            f"line {dataset.lines[index]}: element type {kind} is cubic, axisymmetric or unknown, "
            "and is not read. Export linear or parabolic shells."
        )


def _corners_and_mid_sides(nodes: list[int]) -> list[int]:
    if len(nodes) <= 4:
        return nodes + [NO_NODE] * (8 - len(nodes))
    if len(nodes) <= 7:
        return [*nodes[0:6:2], NO_NODE, nodes[1], nodes[3], NO_NODE, nodes[5]]
    return nodes[0:8:2] + nodes[1:8:2]


def _report_elements(file: MeshFile, types: Counter[int]) -> Counter[str]:
    harmless: Counter[str] = Counter()
    bulky: Counter[str] = Counter()
    for kind, count in sorted(types.items()):
        if kind in WITHOUT_SURFACE:
            harmless[WITHOUT_SURFACE[kind]] += count
        elif kind in BEAMS:
            bulky["beam or edge"] += count
        else:
            bulky["solid" if kind in SOLIDS else f"unknown type {kind}"] += count
    file.note_skipped("elements that have no surface", harmless)
    file.caution_skipped("elements that are not shells", bulky)
    return bulky + harmless


def _group_names(file: MeshFile, found: list[Dataset], ids: Array, other_ids: Array) -> list[str]:
    """Each shell's group. Of several, the smallest, which says most about it."""
    groups: dict[str, set[int]] = {}
    known = {*ids.tolist(), *other_ids.tolist()}
    for dataset in found:
        if dataset.number in INTEGERS_PER_GROUP_MEMBER:
            _add_groups(dataset, groups, known)
    shell_ids = set(ids.tolist())
    groups = {name: members & shell_ids for name, members in groups.items()}
    group_of: dict[int, str] = {}
    shared: set[int] = set()
    for name in sorted(groups, key=lambda name: len(groups[name])):
        for member in groups[name]:
            if group_of.setdefault(member, name) != name:
                shared.add(member)
    if shared:
        holders = [repr(name) for name, members in groups.items() if min(shared) in members]
        file.cautions.append(
            f"Groups overlap in {counted(len(shared), 'element')}, and the smallest group names "
            f"the region: element {min(shared)} is in {' and '.join(holders)}, and went to "
            f"{group_of[min(shared)]!r}. Check that each has the shield that you meant."
        )
    if left := len(ids) - len(group_of):
        file.notes.append(f"No group holds {counted(left, 'element')}: the part names that region.")
    return [group_of.get(one, "") for one in ids.tolist()]


def _add_groups(dataset: Dataset, groups: dict[str, set[int]], known: set[int]) -> None:
    step = INTEGERS_PER_GROUP_MEMBER[dataset.number]
    index = 0
    while index < len(dataset.rows):
        heading = dataset.integers(index, 6 if dataset.number == 752 else None, "a group's heading")
        if not 6 <= len(heading) <= 8:
            raise dataset.fault(index, "a group's heading")
        name_row = dataset.lines[index] - dataset.first_line + 1
        name = "".join(dataset.all_rows[name_row : name_row + 1]).strip()
        index += 2 if name else 1
        members = groups.setdefault(name or str(heading[0]), set())
        for left in range(heading[-1] * step, 0, -8):
            row = dataset.integers(index, min(left, 8), f"members of group {heading[0]}")
            pairs = zip(row[::step], row[1::step], strict=True)
            elements = {label for kind, label in pairs if kind == ELEMENT_MEMBER}
            if not elements <= known:
                raise dataset.fault(index, "elements that the file defines")
            members |= elements
            index += 1
