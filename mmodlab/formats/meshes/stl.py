"""STL, binary or text. Where a text file holds several named solids, they are its regions."""

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.files import decode
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count
from mmodlab.formats.meshes.polygons import RawMesh, coordinates

HEADER_BYTES = 84
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def read_stl(file: MeshFile) -> RawMesh:
    content = file.content
    # Some binary files also begin with "solid", so the length decides.
    expected_bytes = announced_bytes(content)
    if len(content) == expected_bytes:
        check_element_count((expected_bytes - HEADER_BYTES) // FACET.itemsize)
        corners = np.frombuffer(content, FACET, offset=HEADER_BYTES)["corners"]
        return _separate_triangles(corners.reshape(-1, 3).astype(float), [])
    if b"facet" not in content[:4000].replace(b"\0", b"").lower():
        raise InputError(
            f"this is neither a text STL nor a whole binary one: its header announces "
            f"{expected_bytes:,} bytes and it has {len(content):,}. Export it again."
        )
    check_element_count(content.count(b"endfacet"))
    return _read_text(decode(content), keeps_one_name=bool(file.regions))


def announced_bytes(head: bytes) -> int:
    """The length of a binary file that begins so."""
    count = int.from_bytes(head[HEADER_BYTES - 4 : HEADER_BYTES], "little")
    return HEADER_BYTES + count * FACET.itemsize


def _read_text(text: str, keeps_one_name: bool) -> RawMesh:
    vertices: list[list[float]] = []
    solids: list[str] = []
    solid = statement = ""
    for line, row in enumerate(text.split("\n"), start=1):
        words = row.split()
        if not words:
            continue
        statement = words[0].lower()
        if statement == "vertex":
            vertices.append(coordinates(words[1:], line))
        elif statement == "solid":
            solid = " ".join(words[1:])
        elif statement == "endfacet":
            solids.append(solid)
        elif statement not in ("facet", "outer", "endloop", "endsolid", "color"):
            raise InputError(f"line {line}: {words[0][:30]!r} is not STL. Export the mesh again.")
        if statement in ("endfacet", "endsolid") and len(vertices) != 3 * len(solids):
            raise InputError(f"line {line}: a facet needs three vertices. Export the mesh again.")
    if statement != "endsolid":
        raise InputError("the file ends without 'endsolid', so it is cut short. Export it again.")
    is_named = keeps_one_name or len(set(solids)) > 1
    return _separate_triangles(np.array(vertices), solids if is_named else [])


def _separate_triangles(vertices: Array, regions: list[str]) -> RawMesh:
    return RawMesh(vertices, np.arange(len(vertices)).reshape(-1, 3), regions)
