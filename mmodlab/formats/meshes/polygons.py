"""What the mesh readers share: their output, and cutting polygons down to triangles and quads."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError


class RawMesh(NamedTuple):
    vertices: Array  # in the file's units
    polygons: Sequence[Sequence[int]] | Array  # an array has three or four columns, and is sound
    regions: Sequence[str]  # one per polygon, or none
    metres_per_unit: float | None = None  # if the file states it


def coordinates(words: Sequence[str], line: int) -> list[float]:
    """Three finite numbers from the start of `words`."""
    try:
        point = [float(words[0]), float(words[1]), float(words[2])]
    except (ValueError, IndexError):
        point = [math.nan]
    if not math.isfinite(sum(point)):
        raise InputError(
            f"line {line}: {' '.join(words)!r} is not a position. Give three finite numbers, "
            "with decimal points."
        )
    return point


def faces_and_regions(raw: RawMesh) -> tuple[Array, tuple[str, ...]]:
    """Faces in four columns, as a Mesh stores them, and the region of each."""
    if isinstance(raw.polygons, np.ndarray):
        return raw.polygons, tuple(raw.regions)
    faces: list[Sequence[int]] = []
    regions: list[str] = []
    for number, polygon in enumerate(raw.polygons):
        pieces = [polygon] if len(polygon) <= 4 else _clip_ears(raw.vertices, polygon, number)
        for piece in pieces:
            faces.append((piece[0], piece[1], piece[2], piece[-1]))
            if raw.regions:
                regions.append(raw.regions[number])
    return np.array(faces), tuple(regions)


def _clip_ears(vertices: Array, polygon: Sequence[int], number: int) -> list[Sequence[int]]:
    """Triangles that fill the polygon. A fan would spill out of a concave one."""
    left = list(polygon)
    points = vertices[left] - vertices[left[0]]
    normal = np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)
    margin = 1e-12 * normal @ normal
    triangles: list[Sequence[int]] = []
    while len(left) > 3:
        for tip in range(len(left)):
            ear = points[[tip - 2, tip - 1, tip]]
            edges = np.roll(ear, -1, axis=0) - ear
            turn = np.cross(edges[0], edges[1]) @ normal
            inside = (np.cross(edges, points[:, None] - ear) @ normal >= -margin).all(axis=1)
            inside &= ~(points[:, None] == ear).all(axis=2).any(axis=1)
            if abs(turn) <= margin or (turn > 0 and not inside.any()):
                triangles.append((left[tip - 2], left[tip - 1], left[tip]))
                del left[tip - 1]
                points = np.delete(points, tip - 1, axis=0)
                break
        else:
            raise InputError(f"face {number + 1} crosses itself. Export the mesh as triangles.")
    return [*triangles, left]
