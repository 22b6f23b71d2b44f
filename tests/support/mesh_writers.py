"""One model, whose area is known, as NASTRAN, universal and glTF files."""

import base64
import json
import struct
import warnings
from itertools import product

import numpy as np

import mmodlab as mm

# A 1 × 2 × 3 box. Its two smallest sides are triangles of property 7; the rest, quads of 12.
SIZE = (1, 2, 3)
AREAS = {"12": 18, "7": 4}
NODES = {
    10 * number + 11: tuple(
        low + size * at for low, size, at in zip((-1.25, 0.5, 4), SIZE, corner, strict=True)
    )
    for number, corner in enumerate(product((0, 1), repeat=3))
}
SHELLS = {
    101: (12, (11, 21, 41, 31)),
    102: (12, (51, 61, 81, 71)),
    103: (12, (11, 21, 61, 51)),
    104: (12, (31, 41, 81, 71)),
    205: (7, (11, 31, 71)),
    206: (7, (11, 71, 51)),
    207: (7, (21, 41, 81)),
    208: (7, (21, 81, 61)),
}


def read(folder, name, content, units="m", regions=None):
    """Cautions are left to be found in the mesh's source."""
    file = folder / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return mm.read_mesh(file, units, regions)


def region_areas(mesh):
    a, b, c, d = mesh.vertices_m[mesh.faces].transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(c - a, d - b), axis=1) / 2
    return {name: areas[np.array(mesh.regions) == name].sum() for name in mesh.region_names}


def card(style, name, *values):
    width, per_line = (16, 4) if style == "large" else (8, 8)
    mark = "*" if style == "large" else "+"
    text = ""
    for start in range(0, len(values), per_line):
        first = mark if start else name + mark.strip("+")
        fields = [str(value) for value in values[start : start + per_line]]
        if style == "free":
            text += ",".join([first, *fields]) + "\n"
        elif style == "tabs":
            text += "\t".join([first, *fields]) + "\n"
        else:
            text += f"{first:8}" + "".join(field.rjust(width) for field in fields) + "\n"
    return text


def box_cards(style="small"):
    """The nodes are in a system whose X and Y are the basic Y and -X, and whose origin is moved."""
    cards = [card(style, "CORD2R", 5, "", 1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0)]
    cards += [card(style, "GRID", n, 5, y, 1 - x, float(z)) for n, (x, y, z) in NODES.items()]
    cards += [card(style, "PSHELL", 12, 1, 0.1), card(style, "MAT1", 1, "7.+10", "", 0.3)]
    for label, (prop, nodes) in SHELLS.items():
        cards.append(card(style, "CQUAD4" if len(nodes) == 4 else "CTRIA3", label, prop, *nodes))
    return cards


def deck(*cards):
    return "SOL 101\nCEND\nTITLE = A box, closed\nBEGIN BULK\n" + "".join(cards) + "ENDDATA\n"


def dataset(number, *rows):
    lines = [
        row
        if isinstance(row, str)
        else "".join(
            f"{v:10}" if isinstance(v, int) else f"{v:25.16E}".replace("E", "D") for v in row
        )
        for row in rows
    ]
    return "".join(f"{line}\n" for line in ["    -1", f"{number:6}", *lines, "    -1"])


def unv_unit(code=1, per_metre=1.0):
    return dataset(164, f"{code:10}{'':20}{2:10}", (per_metre, 1.0, 1.0), (273.15,))


def unv_nodes(nodes=NODES, number=2411, system=0):
    if number == 15:
        rows = [
            f"{n:10}{system:10}{0:10}{8:10}" + "".join(f"{value:13.5E}" for value in point)
            for n, point in nodes.items()
        ]
    else:
        rows = [row for n, p in nodes.items() for row in [(n, system, 0, 11), tuple(map(float, p))]]
    return dataset(number, *rows)


def unv_elements(shells=SHELLS, number=2412, others=()):
    """Each shell's material is ten times its property. `others` are rows that go first."""
    rows = list(others)
    for label, (prop, nodes) in shells.items():
        tables = (prop, 10 * prop) if number == 2412 else (1, prop, 2, 10 * prop)
        rows += [(label, {3: 91, 4: 94, 6: 92, 8: 95}[len(nodes)], *tables, 7, len(nodes)), nodes]
    return dataset(number, *rows)


def unv_groups(groups, number=2467):
    rows = []
    for label, (name, elements) in enumerate(groups.items(), start=1):
        members = [(7, 101), *((8, element) for element in elements)]  # the first is a node
        numbers = [one for member in members for one in (*member, *[0, 0] * (number >= 2435))]
        rows += [(label, *[0] * (4 if number == 752 else 6), len(members)), name]
        rows += [numbers[start : start + 8] for start in range(0, len(numbers), 8)]
    return dataset(number, *rows)


def gltf_square():
    """A document and its buffer: a square of side 1 in the XY plane, from the origin."""
    points = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], "<f4")
    buffer = points.tobytes() + np.array([0, 1, 2, 0, 2, 3], "<u2").tobytes()
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": "panel", "mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5123, "count": 6, "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": 48},
            {"buffer": 0, "byteOffset": 48, "byteLength": 12},
        ],
    }
    return document, buffer


def gltf_text(document, buffer, uri=None):
    uri = uri or f"data:application/octet-stream;base64,{base64.b64encode(buffer).decode()}"
    return json.dumps({**document, "buffers": [{"byteLength": len(buffer), "uri": uri}]}, indent=1)


def glb(document, buffer):
    text = json.dumps({**document, "buffers": [{"byteLength": len(buffer)}]}).encode()
    text += b" " * (-len(text) % 4)
    body = struct.pack("<I4s", len(text), b"JSON") + text
    body += struct.pack("<I4s", len(buffer), b"BIN\0") + buffer
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body
