"""PLY, text or binary. A face property named "region" gives the regions.

Read here because VTK's reader crashes the interpreter on a file that is cut short.
"""

import re
import struct
from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mmodlab.errors import InputError
from mmodlab.formats.files import decode
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count
from mmodlab.formats.meshes.polygons import RawMesh

BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
STRUCT_CODES = {
    name: code
    for code, names in {
        "b": "char int8",
        "B": "uchar uint8",
        "h": "short int16",
        "H": "ushort uint16",
        "i": "int int32",
        "I": "uint uint32",
        "f": "float float32",
        "d": "double float64",
    }.items()
    for name in names.split()
}

Take = Callable[[str, int], tuple[Any, ...]]  # the next values, by struct code and count


class Element(NamedTuple):
    name: str
    size: int
    properties: dict[str, list[str]]  # struct codes: of the value, or of a list's length and items


def read_ply(file: MeshFile) -> RawMesh:
    content = file.content
    if b"end_header" not in content:  # a text file in UTF-16, perhaps
        content = decode(content).encode()
    header, *body = re.split(rb"(?m)(?<=[\r\n])end_header[ \t]*(?:\r*\n|\r)", content, maxsplit=1)
    if not body:
        raise InputError("there is no 'end_header' line, so this is not PLY. Export it again.")
    byte_order, elements = _read_header(decode(header))
    check_element_count(sum(element.size for element in elements if element.name == "face"))
    take, is_finished = _binary_values(body[0], byte_order) if byte_order else _text_values(body[0])
    tables = {element.name: _read_element(element, take) for element in elements}
    if not is_finished():
        raise InputError("it holds more data than its header announces. Export it again.")

    vertex, face = tables.get("vertex", {}), tables.get("face", {})
    polygons = face.get("vertex_indices", face.get("vertex_index"))
    if "tristrips" in tables or not {"x", "y", "z"} <= vertex.keys() or polygons is None:
        raise InputError("it needs vertices with x, y and z, and plain faces. Export it as a mesh.")
    vertices = np.column_stack([np.ravel(vertex[axis]) for axis in "xyz"])
    return RawMesh(vertices, polygons, [f"{value[0]:.15g}" for value in face.get("region", [])])


def _read_header(text: str) -> tuple[str, list[Element]]:
    byte_order = ""
    elements: list[Element] = []
    for line, row in enumerate(text.lower().split("\n"), start=1):
        try:
            match row.split():
                case [] | ["ply"] | ["comment" | "obj_info", *_]:
                    pass
                case ["format", name, _]:
                    byte_order = BYTE_ORDERS[name]
                case ["element", name, size]:
                    elements.append(Element(name, int(size), {}))
                case ["property", "list", length_type, item_type, name]:
                    elements[-1].properties[name] = [
                        STRUCT_CODES[length_type],
                        STRUCT_CODES[item_type],
                    ]
                case ["property", value_type, name]:
                    elements[-1].properties[name] = [STRUCT_CODES[value_type]]
                case _:
                    raise ValueError
        except (LookupError, ValueError):
            raise InputError(
                f"line {line}: {row[:40]!r} is not a PLY header line. Mend it."
            ) from None
    return byte_order, elements


def _read_element(element: Element, take: Take) -> dict[str, list[tuple[Any, ...]]]:
    columns: dict[str, list[tuple[Any, ...]]] = {name: [] for name in element.properties}
    for number in range(element.size if columns else 0):
        try:
            for name, codes in element.properties.items():
                length = take(codes[0], 1)[0] if len(codes) == 2 else 1
                columns[name].append(take(codes[-1], length))
        except (struct.error, ValueError):
            raise InputError(
                f"{element.name} {number + 1} of {element.size} is missing or damaged. "
                "Export the mesh again."
            ) from None
    return columns


def _text_values(body: bytes) -> tuple[Take, Callable[[], bool]]:
    words = iter(body.removesuffix(b"\x1a").split())

    def take(code: str, count: int) -> tuple[Any, ...]:
        values = tuple(map(float if code in "fd" else int, islice(words, count)))
        if len(values) != count:
            raise ValueError
        return values

    return take, lambda: next(words, None) is None


def _binary_values(body: bytes, byte_order: str) -> tuple[Take, Callable[[], bool]]:
    position = 0

    def take(code: str, count: int) -> tuple[Any, ...]:
        nonlocal position
        layout = f"{byte_order}{count}{code}"
        values = struct.unpack_from(layout, body, position)
        position += struct.calcsize(layout)
        return values

    return take, lambda: not body[position:].strip()
