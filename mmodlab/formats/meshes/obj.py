"""Wavefront OBJ. Regions are the materials or, where those do not divide it, groups or objects."""

from collections import Counter
from itertools import chain

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.files import decode
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count
from mmodlab.formats.meshes.polygons import RawMesh, coordinates

REGION_STATEMENTS = {"usemtl": "material", "g": "group", "o": "object"}  # in order of preference
DRAWN_WITHOUT_AREA = {"l": "line", "p": "point"}
FREE_FORM_STATEMENTS = {"surf", "cstype", "call", "csh"}
STATEMENTS_WITHOUT_AREA = {
    *("vt", "vn", "vp", "s", "mg", "lod", "bevel", "c_interp", "d_interp"),
    *("mtllib", "maplib", "usemap", "shadow_obj", "trace_obj"),
}


def read_obj(file: MeshFile) -> RawMesh:
    check_element_count(file.content.count(b"\nf "))
    skipped: Counter[str] = Counter()
    vertices: list[list[float]] = []
    polygons: list[list[int]] = []
    polygon_lines: list[int] = []
    current = dict.fromkeys(REGION_STATEMENTS, "")
    polygon_names: list[tuple[str, ...]] = []
    names = tuple(current.values())
    carried = ""
    for line, text in enumerate([*decode(file.content).split("\n"), ""], start=1):
        text = carried + text
        carried = text[:-1] + " " if text.endswith("\\") and "#" not in text else ""
        words = text.partition("#")[0].split()
        if carried or not words:
            continue
        statement = words[0].lower()
        if statement == "v":
            vertices.append(coordinates(words[1:], line))
        elif statement == "f":
            polygons.append(_vertex_numbers(words[1:], len(vertices), line))
            polygon_lines.append(line)
            polygon_names.append(names)
        elif statement in current:
            # Not cut at "#": exporters write names such as "Material #25".
            current[statement] = " ".join(text.split()[1:])
            names = tuple(current.values())
        elif statement in DRAWN_WITHOUT_AREA:
            skipped[DRAWN_WITHOUT_AREA[statement]] += 1
        elif statement in FREE_FORM_STATEMENTS:
            raise InputError(f"line {line}: {statement!r} is not supported. Export plain polygons.")
        elif statement not in STATEMENTS_WITHOUT_AREA:
            raise InputError(f"line {line}: {words[0][:30]!r} is not OBJ. Start a comment with #.")

    counts = np.fromiter(map(len, polygons), int)
    numbers = np.array(list(chain.from_iterable(polygons)))
    if (is_missing := (numbers < 1) | (numbers > len(vertices))).any():
        line = np.repeat(polygon_lines, counts)[is_missing.argmax()]
        raise InputError(
            f"line {line}: the face uses a vertex that the file lacks; it has "
            f"{len(vertices)}, numbered from 1. Export the mesh again."
        )
    file.note_skipped("what has no area", skipped)
    namings = {
        kind: [own[column] for own in polygon_names]
        for column, kind in enumerate(REGION_STATEMENTS.values())
    }
    return RawMesh(
        np.array(vertices), _from_zero(polygons, numbers, counts), file.choose_regions(namings)
    )


def _vertex_numbers(words: list[str], vertices_so_far: int, line: int) -> list[int]:
    """From 1. A negative one counts back from the last vertex so far."""
    try:
        numbers = [int(word.partition("/")[0]) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) < 3:
        raise InputError(f"line {line}: a face needs three or more vertex numbers. Mend the line.")
    if min(numbers) < 0:
        return [number if number >= 0 else vertices_so_far + 1 + number for number in numbers]
    return numbers


def _from_zero(polygons: list[list[int]], numbers: Array, counts: Array) -> Array | list[list[int]]:
    """An array if there are only triangles and quads, which spares every later step a loop."""
    if counts.max(initial=0) > 4:
        return [[number - 1 for number in polygon] for polygon in polygons]
    starts = np.cumsum(counts) - counts
    return numbers[starts[:, None] + np.minimum(np.arange(4), counts[:, None] - 1)].astype(int) - 1
