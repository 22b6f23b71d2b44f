"""STEP, cut into triangles by OpenCASCADE. Regions are the names of the parts."""

import importlib.util
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from mmodlab.errors import InputError, listed
from mmodlab.formats.files import decode
from mmodlab.formats.meshes import mesh_file
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count, counted
from mmodlab.formats.meshes.polygons import RawMesh
from mmodlab.formats.meshes.shells import report_flattening
from mmodlab.formats.meshes.step_text import Entities, read_entities

LONGEST_S = 600
SLIVERS = 1e-6  # the share of the area that may be lost in faces too thin for triangles
KERNEL_UNIT_M = 1e-3  # what OpenCASCADE converts to, and takes a file with no unit to be in
PROGRAM = Path(__file__).with_name("step_kernel.py")
OTHER_WAY = "Export it again, or export a mesh (glTF or STL) from the CAD program."


def read_step(file: MeshFile) -> RawMesh:
    if importlib.util.find_spec("OCP") is None:
        raise InputError(
            'reading STEP needs OpenCASCADE. Add it with: pip install "mmodlab[step]". '
            "Or export a mesh (glTF or STL) from the CAD program."
        )
    text = decode(file.content)
    entities = read_entities(text)
    units_m = entities.metres_per_unit()
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.step").write_text(text, encoding="utf-8")
        report = _run_kernel(folder)
        check_element_count(report["triangle_count"])
        _check_is_whole(file, report, entities)
        with np.load(folder / "mesh.npz") as arrays:
            vertices, faces, parts = arrays["vertices"], arrays["faces"], arrays["parts"]
    if len(units_m) > 1:
        file.notes.append("Parts in other length units were converted to the first in the file.")
    file.note_skipped("what has no area", report["without_faces"])
    sides = vertices[faces[:, 1:]] - vertices[faces[:, :1]]
    flat_area = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2
    report_flattening(file, "the model's surfaces", flat_area, report["exact_area"])
    names = list(np.array(report["names"], object)[parts])
    if not units_m:
        return RawMesh(vertices, faces, names)
    return RawMesh(vertices * KERNEL_UNIT_M / units_m[0], faces, names, units_m[0])


def _run_kernel(folder: Path) -> dict[str, Any]:
    """In a process of its own, since a bad model can crash OpenCASCADE or keep it busy for good."""
    command = [sys.executable, "-P", str(PROGRAM), str(folder), str(mesh_file.MOST_ELEMENTS)]
    try:
        run = subprocess.run(command, capture_output=True, timeout=LONGEST_S, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"OpenCASCADE has not finished after {LONGEST_S:g} s, which is the limit. Leave out "
            "small and inner parts, or export a mesh (glTF or STL) from the CAD program."
        ) from None
    if run.returncode:
        last_words = "".join(run.stderr.decode(errors="replace").strip().splitlines()[-1:])[:200]
        if last_words.startswith(("ImportError", "ModuleNotFoundError")):
            raise InputError(
                f"OpenCASCADE cannot be loaded ({last_words}). Install the library that is "
                'missing, or run: pip install --upgrade "mmodlab[step]".'
            )
        raise InputError(f"OpenCASCADE failed on it ({last_words or 'a crash'}). {OTHER_WAY}")
    report: dict[str, Any] = json.loads((folder / "report.json").read_text(encoding="utf-8"))
    return report


def _check_is_whole(file: MeshFile, report: dict[str, Any], entities: Entities) -> None:
    lines = dict(enumerate(entities.lines.values(), start=1))
    for position, message in report["failures"][:1]:
        where = f"line {lines[position]}: " if position in lines else ""
        raise InputError(f"{where}OpenCASCADE cannot use this ({message.strip()}). {OTHER_WAY}")
    if lost := report["faces_lost"]:
        raise InputError(
            f"line {lines[lost[0]]}: this face is damaged, or belongs to no part; "
            f"{counted(len(lost), 'face')} would be lost. {OTHER_WAY}"
        )
    if uncut := report["uncut_areas"]:
        sentence = f"faces of {listed(uncut)} cannot be cut into triangles"
        if sum(uncut.values()) > SLIVERS * report["exact_area"]:
            raise InputError(f"{sentence}. {OTHER_WAY}")
        file.notes.append(f"Skipped slivers: {sentence}.")
