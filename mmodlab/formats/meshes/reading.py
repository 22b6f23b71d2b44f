"""Reading a mesh from any of the supported formats."""

import gc
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mmodlab.errors import InputError, listed, located
from mmodlab.formats.files import PathLike, existing_file, path_as_meant
from mmodlab.formats.meshes.gltf import read_gltf
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count
from mmodlab.formats.meshes.mesh_signs import likely_suffix
from mmodlab.formats.meshes.nastran import read_nastran
from mmodlab.formats.meshes.obj import read_obj
from mmodlab.formats.meshes.ply import read_ply
from mmodlab.formats.meshes.polygons import RawMesh, faces_and_regions
from mmodlab.formats.meshes.step import read_step
from mmodlab.formats.meshes.stl import read_stl
from mmodlab.formats.meshes.unv import read_unv
from mmodlab.formats.meshes.vtk import read_vtk
from mmodlab.geometry import Mesh
from mmodlab.parameters import clean_choice

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
LIKELY_SIZES_M = (0.01, 150)  # from a chip satellite to beyond the space station


class Format(NamedTuple):
    read: Callable[[MeshFile], RawMesh]
    suffixes: str
    regions: tuple[str, ...]


FORMATS = {
    suffix: one
    for one in (
        Format(read_obj, ".obj", ("material", "group", "object")),
        Format(read_stl, ".stl", ("object",)),
        Format(read_ply, ".ply", ("property",)),
        Format(read_vtk, ".vtk .vtp .vtu", ("property",)),
        Format(read_unv, ".unv .uff .msup", ("property", "material", "group")),
        Format(read_nastran, ".bdf .nas .nastran .dat .blk .bulk .fem", ("property",)),
        Format(read_gltf, ".gltf .glb", ("material", "object")),
        Format(read_step, ".step .stp", ("object",)),
    )
    for suffix in one.suffixes.split()
}
MESH_SUFFIXES = tuple(FORMATS)


def read_mesh(path: PathLike, units: str | None = None, regions: str | None = None) -> Mesh:
    """Read an OBJ, STL, PLY, VTK, I-DEAS universal, NASTRAN, glTF or STEP file.

    `units` is needed where the file states no length unit, and overrides one that it does state.
    `regions` chooses what names the regions: "property", "material", "group" or "object".
    `mesh.source` lists what was skipped: `notes` are harmless, and `cautions` may change a risk.
    """
    with located(path), _without_collecting():
        if units is not None:
            units = clean_choice("units", units, METRES_PER_UNIT)
        file, raw = _read(path, regions)
        if units is None and raw.metres_per_unit is None:
            spans = " × ".join(f"{one:.4g}" for one in np.ptp(raw.vertices, axis=0))
            raise InputError(
                f"the file does not state its length unit, and spans {spans}. Say which of "
                f'{listed(METRES_PER_UNIT)} that is in: with units = "…" in a study, --units, or '
                f"Mesh units in the workbench. {file.unit_hint}".strip()
            )
        return _build(file, raw, units)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A reader makes a list for each face, and no cycles. Looking for some takes a third longer."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _read(path: PathLike, regions: str | None) -> tuple[MeshFile, RawMesh]:
    existing_file(path)
    found = path_as_meant(path)
    suffix = found.suffix.lower()
    if suffix not in FORMATS:
        check_suffix(found)
        raise InputError(f"this format is not read. Export a mesh as {listed(MESH_SUFFIXES)}.")
    if regions is not None:
        regions = clean_choice(f"regions for a {suffix} file:", regions, FORMATS[suffix].regions)
    file = MeshFile(found, regions)
    try:
        raw = FORMATS[suffix].read(file)
        _check(raw)
    except InputError:
        check_suffix(found)
        raise
    if regions and not any(raw.regions):
        raise InputError(
            f"no face has a named {regions}. Leave `regions` out, or export the names as well."
        )
    return file, raw


def check_suffix(file: Path) -> None:
    """For a file that cannot be read: say so if it looks like another format."""
    likely = likely_suffix(file)
    if likely and FORMATS[likely] != FORMATS.get(file.suffix.lower()):
        raise InputError(f"this looks like a {likely} mesh. End its name with that.") from None


def _build(file: MeshFile, raw: RawMesh, units: str | None) -> Mesh:
    stated = _unit_name(raw.metres_per_unit)
    metres_per_unit = METRES_PER_UNIT.get(units or stated or "m", raw.metres_per_unit or 1)
    faces, names = faces_and_regions(raw)
    mesh = Mesh(vertices_m=raw.vertices * metres_per_unit, faces=faces, regions=names)
    if stated:
        overridden = f", and {units} was given in its place" if units not in (None, stated) else ""
        file.notes.insert(0, f"The file's length unit is {stated}{overridden}.")
    if stated and not units:
        size_m = np.ptp(mesh.vertices_m, axis=0).max()
        if file.unit_hint or not LIKELY_SIZES_M[0] <= size_m <= LIKELY_SIZES_M[1]:
            doubt = f"In the file's unit, {stated}, the model is {size_m:.4g} m across."
            cure = "Give `units` to confirm or correct that."
            file.cautions.append(" ".join(filter(None, [file.unit_hint, doubt, cure])))
    elif file.unit_hint and not stated:
        file.notes.insert(0, file.unit_hint)
    mesh._read_from(file.close(file.path.resolve(), units, file.regions))
    return mesh


def _unit_name(metres_per_unit: float | None) -> str | None:
    if metres_per_unit is None:
        return None
    for name, metres in METRES_PER_UNIT.items():
        if math.isclose(metres, metres_per_unit, rel_tol=1e-4):  # files round 1 / 0.0254
            return name
    return f"{metres_per_unit:g} m"


def _check(raw: RawMesh) -> None:
    if not len(raw.polygons):
        raise InputError("it holds no faces. Export the surface, not only points or lines.")
    check_element_count(len(raw.polygons))
    unplaced = np.flatnonzero(~np.isfinite(raw.vertices).all(axis=1))
    if unplaced.size:
        raise InputError(
            f"vertex {unplaced[0] + 1} is at {raw.vertices[unplaced[0]].tolist()}. "
            "Give it finite coordinates."
        )
    if isinstance(raw.polygons, np.ndarray):
        return
    for number, polygon in enumerate(raw.polygons, start=1):
        if len(polygon) < 3 or min(polygon) < 0 or max(polygon) >= len(raw.vertices):
            raise InputError(
                f"face {number} needs three or more of the file's {len(raw.vertices)} vertices. "
                "Export the mesh again."
            )
