"""glTF 2, as text or binary. Regions are the materials or, where those do not divide it, nodes."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array
from mmodlab.errors import InputError, listed
from mmodlab.formats.meshes.gltf_data import Document, Entry, read_document
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count
from mmodlab.formats.meshes.polygons import RawMesh

TRIANGLES, STRIP, FAN = 4, 5, 6  # the modes below these are points and lines
INSTANCING = "EXT_mesh_gpu_instancing"
# Those that are honoured, and those that change only how a model looks.
SAFE_EXTENSION = re.compile(
    rf"KHR_mesh_quantization|{INSTANCING}|[A-Z]+_(?:materials|texture|lights|xmp)\w*"
)
# A file that does not require these holds the same data uncompressed.
COMPRESSION = re.compile(r"\w+_compression")


class Primitive(NamedTuple):
    vertices: Array
    triangles: Array
    material: str


def read_gltf(file: MeshFile) -> RawMesh:
    document = read_document(file)
    _check_extensions(document)
    primitives: dict[str, list[Primitive]] = {}
    skipped: Counter[str] = Counter()
    placed: list[tuple[Primitive, Array, str]] = []
    face_count = 0
    for node, transform, name in _scene_nodes(document):
        if "mesh" in node.values:
            mesh = document.follow(node, "mesh", "meshes")
            if mesh.place not in primitives:
                primitives[mesh.place] = _primitives(document, mesh, skipped)
            _check_shape_is_fixed(file, node, mesh)
            transforms = transform @ _instances(document, node)
            for primitive in primitives[mesh.place]:
                placed.append((primitive, transforms, name or mesh.get("name", str, "")))
                face_count += len(primitive.triangles) * len(transforms)
                check_element_count(face_count)
    file.note_skipped("what has no area", skipped)
    if unplaced := [mesh.place for mesh in document.all("meshes") if mesh.place not in primitives]:
        file.cautions.append(
            f"Skipped what the scene does not show: {', '.join(unplaced[:10])}. "
            "If that is part of the model, add it to the scene."
        )
    if document.all("animations"):
        file.notes.append("Skipped the animations: parts are where their nodes put them.")
    file.notes.append(
        "The axes are the file's, where +Y is up. To make that +Z, use rotation_deg = [90, 0, 0]."
    )
    return _joined(file, placed)


def _check_extensions(document: Document) -> None:
    def unknown(key: str) -> list[str]:
        names = map(str, document.root.get(key, list, []))
        return [name for name in names if not SAFE_EXTENSION.fullmatch(name)]

    if required := unknown("extensionsRequired"):
        raise InputError(
            f"it requires {listed(required)}, which is not supported. "
            "Export the model without compression or other extensions."
        )
    if used := [name for name in unknown("extensionsUsed") if not COMPRESSION.fullmatch(name)]:
        document.file.cautions.append(
            f"Skipped the extensions {listed(used)}. Check that they add or hide no surface."
        )


def _scene_nodes(document: Document) -> list[tuple[Entry, Array, str]]:
    """Each node with its transform to the scene, and its name or its nearest ancestor's."""
    nodes, scenes = document.all("nodes"), document.all("scenes")
    if scenes:
        has_default = "scene" in document.root.values
        scene = document.follow(document.root, "scene", "scenes") if has_default else scenes[0]
        roots = _indices(scene, "nodes", len(nodes))
    else:
        children = {child for node in nodes for child in _indices(node, "children", len(nodes))}
        roots = [index for index in range(len(nodes)) if index not in children]
    waiting = [(index, np.eye(4), "") for index in reversed(roots)]
    found: dict[int, tuple[Entry, Array, str]] = {}
    while waiting:
        index, transform, name = waiting.pop()
        node = nodes[index]
        if index in found:
            raise InputError(f"{node.place} is in the scene twice, or inside itself. Mend that.")
        transform, name = transform @ _local_transform(node), node.get("name", str, "") or name
        if not np.abs(transform).max() < 1e20:
            raise InputError(f"{node.place} is scaled or moved out of all bounds. Mend it.")
        found[index] = (node, transform, name)
        below = _indices(node, "children", len(nodes))
        waiting += [(child, transform, name) for child in reversed(below)]
    hidden = [n.place for i, n in enumerate(nodes) if i not in found and "mesh" in n.values]
    if hidden:
        document.file.cautions.append(
            f"Skipped nodes that are outside the default scene: {', '.join(hidden[:10])}. "
            "If they are part of the model, add them to it."
        )
    return list(found.values())


def _indices(entry: Entry, key: str, node_count: int) -> list[int]:
    indices: list[int] = entry.get(key, list, [])
    if not all(type(index) is int and 0 <= index < node_count for index in indices):
        raise entry.fault(key, f"indices of the {node_count} nodes")
    return indices


def _local_transform(node: Entry) -> Array:
    if "matrix" in node.values:
        matrix = node.numbers("matrix", [0] * 16).reshape(4, 4).T
        if not np.allclose(matrix[3], [0, 0, 0, 1]):
            raise node.fault("matrix", "column by column, with 0, 0, 0, 1 as its last row")
        return matrix
    return _transforms(
        node,
        node.numbers("translation", [0, 0, 0])[None],
        node.numbers("rotation", [0, 0, 0, 1])[None],
        node.numbers("scale", [1, 1, 1])[None],
    )[0]


def _instances(document: Document, node: Entry) -> Array:
    extensions = node.child("extensions", {})
    if INSTANCING not in extensions.values:
        return np.eye(4)[None]
    attributes = extensions.child(INSTANCING).child("attributes")
    columns = [
        document.array(attributes, key, f"VEC{len(default)}").astype(float)
        if key in attributes.values
        else np.array([default], float)
        for key, default in {
            "TRANSLATION": [0, 0, 0],
            "ROTATION": [0, 0, 0, 1],
            "SCALE": [1, 1, 1],
        }.items()
    ]
    if len({len(column) for column in columns} - {1}) > 1:
        raise InputError(f"{attributes.place} differ in length. Export the model again.")
    return _transforms(node, *columns)


def _transforms(node: Entry, translations: Array, quaternions: Array, scales: Array) -> Array:
    if not np.allclose(np.linalg.norm(quaternions, axis=1), 1, atol=0.02):
        raise InputError(f"{node.place} has a rotation that is not a unit quaternion. Mend it.")
    matrices = np.tile(np.eye(4), (max(len(translations), len(quaternions), len(scales)), 1, 1))
    matrices[:, :3, :3] = Rotation.from_quat(quaternions).as_matrix() * scales[:, None]
    matrices[:, :3, 3] = translations
    return matrices


def _check_shape_is_fixed(file: MeshFile, node: Entry, mesh: Entry) -> None:
    if "skin" in node.values or any(node.get("weights", list, mesh.get("weights", list, []))):
        file.cautions.append(
            f"Skipped the skin or morph targets that bend {node.place}. "
            "Check its shape and place, or apply them before exporting."
        )


def _primitives(document: Document, mesh: Entry, skipped: Counter[str]) -> list[Primitive]:
    found = []
    for entry in mesh.children("primitives"):
        entry.check_keys("primitives")
        mode = entry.get("mode", int, TRIANGLES)
        if mode < TRIANGLES:
            skipped["set of points or lines"] += 1
            continue
        vertices = document.array(entry.child("attributes"), "POSITION", "VEC3")
        indices = np.arange(len(vertices))
        if "indices" in entry.values:
            indices = document.array(entry, "indices", "SCALAR")[:, 0]
            if indices.dtype.kind != "u" or indices.max(initial=0) >= len(vertices):
                raise entry.fault("indices", f"an accessor of whole numbers below {len(vertices)}")
        material = ""
        if "material" in entry.values:
            material = document.follow(entry, "material", "materials").get("name", str, "")
            material = material or f"material {entry.get('material', int)}"
        # Primitives often share one long list of vertices, which each instance would repeat.
        used, triangles = np.unique(_triangles(entry, mode, indices), return_inverse=True)
        found.append(Primitive(vertices[used].astype(float), triangles.reshape(-1, 3), material))
    return found


def _triangles(primitive: Entry, mode: int, indices: Array) -> Array:
    if mode > FAN:
        raise primitive.fault("mode", f"from 0 to {FAN}")
    if len(indices) < 3 or (mode == TRIANGLES and len(indices) % 3):
        raise InputError(
            f"{primitive.place} has {len(indices)} corners, which do not make whole triangles. "
            "Export the model again."
        )
    if mode == TRIANGLES:
        return indices.reshape(-1, 3)
    first = indices[:-2] if mode == STRIP else np.full(len(indices) - 2, indices[0])
    return np.column_stack([first, indices[1:-1], indices[2:]])


def _joined(file: MeshFile, placed: list[tuple[Primitive, Array, str]]) -> RawMesh:
    vertices, faces = [np.empty((0, 3))], [np.empty((0, 3), int)]
    namings: dict[str, list[str]] = {"material": [], "object": []}
    vertex_count = 0
    for primitive, transforms, name in placed:
        copies = primitive.vertices @ transforms[:, :3, :3].mT + transforms[:, None, :3, 3]
        starts = vertex_count + len(primitive.vertices) * np.arange(len(transforms))
        vertices.append(copies.reshape(-1, 3))
        faces.append((primitive.triangles + starts[:, None, None]).reshape(-1, 3))
        vertex_count += len(vertices[-1])
        namings["material"] += [primitive.material] * len(faces[-1])
        namings["object"] += [name] * len(faces[-1])
    return RawMesh(np.concatenate(vertices), np.concatenate(faces), file.choose_regions(namings), 1)
