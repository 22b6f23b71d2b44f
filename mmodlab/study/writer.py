"""A study as the text of a study file."""

import math
import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from mmodlab.arrays import ArrayData, Source
from mmodlab.ble.base import BLE
from mmodlab.ble.materials import Material
from mmodlab.environment.imported.runs import Run
from mmodlab.errors import InputError, listed, located, warn
from mmodlab.formats.environments.master_spectrum import SpectrumSource
from mmodlab.formats.files import PathLike, check_destination, replacing
from mmodlab.formats.text import toml
from mmodlab.geometry import Mesh
from mmodlab.orbits import Orbit, StateVectors
from mmodlab.orbits.attitude import CARDINAL
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import Parameters, study_key
from mmodlab.study.definition import Definition
from mmodlab.study.input_files import reads_the_same
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase
from mmodlab.study.sample_files import portable_path

STUDY_FORMAT = 1
PYTHON_KIND = "python"  # stands in a result's record for what was code, not data


def save_study(study: Definition, path: PathLike) -> None:
    """Write a study file that opens as `study` is now.

    It refers to meshes, tables and runs where they are, and holds all other data itself. A
    sample's files are copied into the folder mmodlab-samples beside it, so that it can be moved.

    Parameters
    ----------
    study : Study
        It must hold no Python code, such as a BLE of your own.
    path : str or path-like
        A name that ends in .toml. An earlier file is replaced only by a complete new one.

    Warns
    -----
    UserWarning
        If an input file has changed or gone since it was read. A mesh, table or trajectory is then
        written into the study file as it was read. A run of another program cannot be, so the
        study gets a note that its results may differ.
    """
    if not isinstance(study, Definition):
        raise InputError(
            f"got a {type(study).__name__} in place of a study. Write save_study(study, path); a "
            "result is saved with mm.save."
        )
    with located(path):
        if Path(path).suffix.lower() != ".toml":  # a slip must not replace a mesh or a result
            raise InputError("end the study's name with .toml.")
        folder = check_destination(path).parent
        trial = StudyWriter(folder, most_faces=0)  # before any file is copied
        trial.text(study)
        if trial.python_objects:
            raise InputError(
                "a study file holds data, never code, so it cannot hold "
                f"{listed(trial.python_objects)}. Swap in a built-in model before saving, and "
                "swap yours back after loading."
            )
        writer = SavingWriter(folder)
        text = writer.text(study)
        with replacing(path) as temporary:
            temporary.write_text(text, encoding="utf-8")
        for warning in writer.warnings:
            warn(warning)


class StudyWriter:
    """Writes paths relative to `folder`, and notes the files and Python objects that it meets."""

    def __init__(self, folder: Path, most_faces: float = math.inf) -> None:
        """A larger mesh that came from no file is named by its hash, and not written out."""
        self.folder, self._most_faces = folder, most_faces
        self.sha256_by_file: dict[str, str] = {}
        self.python_objects: list[str] = []
        self._named_materials: tuple[Material, ...] = ()

    def text(self, study: Definition) -> str:
        return toml.dump(self._study(study))

    def _study(self, study: Definition) -> dict[str, Any]:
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
        return table

    def _part(self, part: Part) -> dict[str, Any]:
        geometry = part.geometry
        if not isinstance(geometry, Mesh):
            described = self._model("shape", geometry)
        elif source := self._file_of(geometry):
            asked = {"mesh": self._path(source), "units": source.units, "regions": source.regions}
            described = {key: value for key, value in asked.items() if value is not None}
        elif len(geometry.faces) > self._most_faces:
            described = {"shape": PYTHON_KIND, "sha256": geometry._digest}
        else:
            described = {"shape": geometry.kind, **geometry._content()}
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
            return self._path(source) if (source := self._file_of(value)) else value._content()
        if isinstance(value, Trajectory) and type(value) is not Orbit:
            if isinstance(value, StateVectors):
                value = value._as_asked  # so that another file can take this one's place
            return self._model("kind", value)
        if isinstance(value, tuple):
            return [self._value(one) for one in value]
        return self._table(value) if isinstance(value, Parameters) else value

    def _file_of(self, data: ArrayData) -> Source | None:
        """The file to name in place of `data`, or None to write the data out."""
        if isinstance(data.source, SpectrumSource) and data.source.given:
            # The file alone would give other fluxes, and earlier versions, which read this same
            # format, do not know the keys that chose these.
            self._path(data.source)  # its hash is still recorded
            return None
        return data.source

    def _path(self, source: Source) -> str:
        try:
            written = Path(os.path.relpath(source.path, self.folder)).as_posix()
        except ValueError:  # on another Windows drive
            written = source.path.as_posix()
        self.sha256_by_file[written] = source.sha256
        return written


class SavingWriter(StudyWriter):
    """For a file that will be opened again: it names only files that still hold what was read."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.warnings: list[str] = []
        self._notes: list[str] = []
        self._files: dict[tuple[Source, ArrayData], Source | None] = {}

    def _study(self, study: Definition) -> dict[str, Any]:
        table = super()._study(study)
        if self._notes:
            table["notes"] = [*study.notes, *dict.fromkeys(self._notes)]
        return table

    def _file_of(self, data: ArrayData) -> Source | None:
        if data.source is None:
            return None
        if (key := (data.source, data)) not in self._files:
            self._files[key] = super()._file_of(data) and self._checked(data, data.source)
            if self._files[key] is None:  # no reader will give these again
                self._notes += [f"{data.source.path.name}: {one}" for one in data.source.cautions]
        return self._files[key]

    def _checked(self, data: ArrayData, source: Source) -> Source | None:
        if reads_the_same(data, source):
            return replace(source, path=portable_path(source.path, self.folder))
        fate = "has changed" if os.path.lexists(source.path) else "has been moved or deleted"
        if isinstance(data, Run):
            self.warnings.append(
                f"the run {source.path} {fate} since it was opened, and a study file cannot hold "
                "a run. Your edits are saved, but the saved study will NOT give the results that "
                "you have now until that run is put back. Its notes say so. To keep those "
                "results, save them as NetCDF."
            )
            self._notes.append(
                f"This study was made with a run in {source.path.name!r} whose SHA-256 is "
                f"{source.sha256}. That run had changed or gone when the study was saved, so "
                "these results may differ from earlier ones. Check the run, then remove this note."
            )
            return source
        self.warnings.append(
            f"{source.path} {fate} since it was opened. The study file therefore holds that data "
            "itself, as it was opened, and gives the results that you have now. It no longer "
            "refers to that file."
        )
        return None
