"""Likely slips in the size and place of a study's parts, and in how they use mesh files."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components

from mmodlab.arrays import Array, Source
from mmodlab.errors import listed
from mmodlab.formats.meshes.reading import LIKELY_SIZES_M, METRES_PER_UNIT
from mmodlab.geometry import Mesh
from mmodlab.geometry.surface import PlacedMesh
from mmodlab.notation import rounded
from mmodlab.study.definition import Definition, parts_present
from mmodlab.study.part import Part

USUAL_SIZES_M = (0.05, 40.0)


def size_slips(mesh: Mesh, largest_part_m: float = 0.0) -> Iterator[str]:
    """Stricter than the reader's own. Beside a larger part, a small mesh is no slip."""
    units = mesh.source.units if mesh.source else None
    size_m, (least_m, most_m) = mesh._size_m.max(), USUAL_SIZES_M
    reader_doubts = (
        mesh.source and not units and not LIKELY_SIZES_M[0] <= size_m <= LIKELY_SIZES_M[1]
    )
    if reader_doubts or (size_m <= most_m and max(size_m, largest_part_m) >= least_m):
        return
    drawn = size_m / METRES_PER_UNIT[units] if units else 0.0
    likelier = [
        f"{drawn * metres:.3g} m in {name!r}"
        for name, metres in METRES_PER_UNIT.items()
        if least_m <= drawn * metres <= most_m
    ]
    hint = f": it would be {', '.join(likelier)}" if likelier else ""
    extreme = "large" if size_m > most_m else "small"
    cure = f"Check its unit{hint}" if mesh.source else "Check that its sizes are in metres"
    yield f"it is {size_m:.4g} m across, which is {extreme} for a spacecraft. {cure}."


def part_slips(study: Definition) -> Iterator[str]:
    by_file: dict[Path, list[tuple[Part, Mesh, Source]]] = defaultdict(list)
    largest_m = max(part.mesh._size_m.max() for part in study.parts)
    for part in study.parts:
        if isinstance(mesh := part.geometry, Mesh) and mesh.source:
            by_file[mesh.source.path].append((part, mesh, mesh.source))
        else:
            yield from (f"part {part.name!r}: {one}" for one in size_slips(part.mesh, largest_m))
    if len(study.parts) > 1:
        yield from _place_slips(study.parts)
    for path, users in by_file.items():
        parts, meshes, sources = zip(*users, strict=True)
        found = [slip for mesh in meshes for slip in size_slips(mesh, largest_m)]
        if len({round(mesh._size_m.max() / meshes[0]._size_m.max(), 6) for mesh in meshes}) > 1:
            found.append("its parts give it different units. Give them the same.")
        if len({source.regions for source in sources}) == 1:
            found += _region_slips(study, parts, meshes[0])
        yield from (f"{path.name}: {one}" for one in found)


def _place_slips(parts: tuple[Part, ...]) -> Iterator[str]:
    """Parts that lie farther from all the rest than a spacecraft is usually long."""
    lows_m, highs_m = np.array([_bounds_m(part._placed()) for part in parts]).swapaxes(0, 1)
    if np.linalg.norm(highs_m.max(axis=0) - lows_m.min(axis=0)) <= USUAL_SIZES_M[1]:
        return
    apart_m = (lows_m[:, None] - highs_m).clip(0)
    gaps_m = np.linalg.norm(apart_m + apart_m.swapaxes(0, 1), axis=2)
    _, cluster = connected_components(gaps_m <= USUAL_SIZES_M[1], directed=False)
    is_main = cluster == cluster[np.linalg.norm(lows_m + highs_m, axis=1).argmin()]
    if not is_main.all():
        far = listed([part.name for part, near in zip(parts, is_main, strict=True) if not near], 5)
        yield (
            f"part {far}: it lies {rounded(gaps_m[~is_main][:, is_main].min())} m from the rest of "
            "the spacecraft. Check that position_m is in metres, and that parts share an origin."
        )


@lru_cache(maxsize=1024)
def _bounds_m(placed: PlacedMesh) -> Array:
    corners_m = placed.place(placed.mesh.vertices_m[np.unique(placed.mesh.faces)])
    return np.array([corners_m.min(axis=0), corners_m.max(axis=0)])


def _region_slips(study: Definition, parts: tuple[Part, ...], whole: Mesh) -> Iterator[str]:
    taken = {name for part in parts for name in part.mesh.region_names}
    if left_out := [name for name in whole.region_names if name not in taken]:
        yield f"no part takes region {listed(left_out)}, which casts no shadow and is not assessed."
    together = [{one.name for one in parts_present(study, phase)} for phase in study.phases]
    for one, other in combinations(parts, 2):
        shared = [name for name in one.mesh.region_names if name in other.mesh.region_names]
        coincide = (one.position_m, one.rotation_deg) == (other.position_m, other.rotation_deg)
        if shared and coincide and any({one.name, other.name} <= names for names in together):
            yield (
                f"parts {one.name!r} and {other.name!r} both have region {listed(shared, 5)} in "
                "the same place, and only one of them is hit. Give each its own only_regions."
            )
