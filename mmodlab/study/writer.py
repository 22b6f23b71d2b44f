"""A study as the text of a study file."""

import math
import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from mmodlab.arrays import ArrayData, Source
from mmodlab.ble.base import BLE
from mmodlab.ble.materials import Material
from mmodlab.errors import InputError, listed, located
from mmodlab.formats import toml
from mmodlab.formats.files import PathLike, replacing
from mmodlab.geometry import Mesh
from mmodlab.orbits import Orbit, StateVectors
from mmodlab.orbits.attitude import CARDINAL
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import Parameters, study_key
from mmodlab.study.definition import Definition
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase

STUDY_FORMAT = 1
PYTHON_KIND = "python"  # stands in a result's record for what was code, not data


def save_study(study: Definition, path: PathLike) -> None:
    """Write a study file. It refers to input files where they are, and holds other data itself."""
    if not isinstance(study, Definition):
        raise InputError(
            f"got a {type(study).__name__} in place of a study. Write save_study(study, path); a "
            "result is saved with mm.save."
        )
    with located(path):
        if Path(path).suffix.lower() != ".toml":  # a slip must not replace a mesh or a result
            raise InputError("end the study's name with .toml.")
        writer = StudyWriter(Path(path).expanduser().resolve().parent)
        text = writer.text(study)
        if writer.python_objects:
            raise InputError(
                "a study file holds data, never code, so it cannot hold "
                f"{listed(writer.python_objects)}. Swap in a built-in model before saving, and "
                "swap yours back after loading."
            )
        with replacing(path) as temporary:
            temporary.write_text(text, encoding="utf-8")


class StudyWriter:
    """Writes paths relative to `folder`, and notes the files and Python objects that it meets."""

    def __init__(self, folder: Path, most_faces: float = math.inf) -> None:
        """A larger mesh that came from no file is named by its hash, and not written out."""
        self.folder, self._most_faces = folder, most_faces
        self.sha256_by_file: dict[str, str] = {}
        self.python_objects: list[str] = []
        self._named_materials: tuple[Material, ...] = ()

    def text(self, study: Definition) -> str:
        self._named_materials = study.materials
        top = self._table(study, "materials", "parts", "shields", "phases")
        table = {"format": STUDY_FORMAT, **top}
        if study.attitudes == CARDINAL:
            table["attitudes"] = "cardinal"
        table["parts"] = [self._part(part) for part in study.parts]
        if study.materials:
            table["materials"] = {one.name: self._table(one, "name") for one in study.materials}
        table["shields"] = {name: self._shield(ble) for name, ble in study.shields.items()}
        table["phases"] = [self._phase(phase) for phase in study.phases]
        return toml.dump(table)

    def _part(self, part: Part) -> dict[str, Any]:
        geometry = part.geometry
        if not isinstance(geometry, Mesh):
            described = self._model("shape", geometry)
        elif geometry.source is None and len(geometry.faces) > self._most_faces:
            described = {"shape": PYTHON_KIND, "sha256": geometry._digest}
        elif geometry.source is None:
            described = {"shape": geometry.kind, **geometry._content()}
        else:
            source = geometry.source
            asked = {"mesh": self._path(source), "units": source.units, "regions": source.regions}
            described = {key: value for key, value in asked.items() if value is not None}
        return {"name": part.name, **described, **self._table(part, "geometry")}

    def _shield(self, ble: Any) -> dict[str, Any]:
        return self._model("ble", ble) if isinstance(ble, BLE) else self._python_object("ble", ble)

    def _phase(self, phase: Phase) -> dict[str, Any]:
        environments = [self._model("model", one) for one in phase.environments]
        return {**self._table(phase, "environments"), "environments": environments}

    def _model(self, tag: str, model: Parameters) -> dict[str, Any]:
        # A subclass that only inherits its name would be read back as its parent.
        if "kind" not in vars(type(model)):
            return self._python_object(tag, model)
        return {tag: vars(type(model))["kind"], **self._table(model)}

    def _python_object(self, tag: str, code: Any) -> dict[str, Any]:
        name = getattr(code, "__qualname__", type(code).__qualname__)
        self.python_objects.append(name)
        return {tag: PYTHON_KIND, "name": name}

    def _table(self, model: Parameters, *written_elsewhere: str) -> dict[str, Any]:
        table = {}
        for declared in fields(model):
            value = getattr(model, declared.name)
            is_default = value == declared.default
            if declared.metadata and declared.name not in written_elsewhere and not is_default:
                table[study_key(declared)] = self._value(value)
        return table

    def _value(self, value: Any) -> Any:
        if isinstance(value, Material) and value in self._named_materials:
            return value.name
        if isinstance(value, ArrayData):
            return self._path(value.source) if value.source else value._content()
        if isinstance(value, Trajectory) and type(value) is not Orbit:
            if isinstance(value, StateVectors):
                value = value._as_asked  # so that another file can take this one's place
            return self._model("kind", value)
        if isinstance(value, tuple):
            return [self._value(one) for one in value]
        return self._table(value) if isinstance(value, Parameters) else value

    def _path(self, source: Source) -> str:
        try:
            written = Path(os.path.relpath(source.path, self.folder)).as_posix()
        except ValueError:  # on another Windows drive
            written = source.path.as_posix()
        self.sha256_by_file[written] = source.sha256
        return written
