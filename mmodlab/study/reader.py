"""Reading a study file."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from mmodlab.arrays import ArrayData
from mmodlab.ble.base import BLE
from mmodlab.ble.materials import Material, clean_own_materials, find_material
from mmodlab.bundled import REENTRY_SAMPLES, SAMPLES, sample_names
from mmodlab.environment import Sporadic
from mmodlab.environment.imported.runs import Run
from mmodlab.environment.model import Environment
from mmodlab.environment.models.given_sizes import SizeSpectrum
from mmodlab.errors import InputError, listed, located, unknown, warn
from mmodlab.formats.files import PathLike, as_defined, decode, path_as_meant, read_bytes
from mmodlab.formats.meshes.reading import MESH_SUFFIXES, read_mesh
from mmodlab.formats.text import toml
from mmodlab.geometry import Mesh
from mmodlab.geometry.shapes import Shape
from mmodlab.orbits import Orbit, Pointing, StateVectors, SunTracking
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import (
    as_list,
    built,
    check_keys,
    clean_choice,
    clean_text,
    named_kinds,
    study_key,
)
from mmodlab.study.finding import FileFinder
from mmodlab.study.input_files import FILE_READERS
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase, check_phase_keys
from mmodlab.study.study import Study
from mmodlab.study.writer import PYTHON_KIND, STUDY_FORMAT

REENTRY_CURE = "Use mmodlab reentry, or mm.reentry.load_case."
SPECTRUM_KEYS = ("file", "target", "sources")  # in the order of its reader's arguments
MESH_KEYS = ("mesh", "units", "regions")
OUTER_KEYS = {one.name for kind in (Study, Phase, Part) for one in fields(kind)}


def load_study(name_or_path: PathLike) -> Study:
    """Read a study file, or the bundled sample of that name, and every file that it names."""
    path = Path(name_or_path)
    if str(name_or_path) == path.stem and not path.is_file():
        if path.stem in sample_names():
            path = SAMPLES / f"{path.stem}.toml"
        elif path.stem in sample_names(REENTRY_SAMPLES):
            raise InputError(f"{path.stem!r} is a reentry sample. {REENTRY_CURE}")
        elif not path.exists():
            error = unknown("sample", path.stem, sample_names())
            raise InputError(f"{error} Or give the path of a study file, with its .toml.")
    with located(path):
        if path.suffix.lower() == ".nc":
            raise InputError("this is a result, not a study file. Open it with mm.load.")
        if path.suffix.lower() in MESH_SUFFIXES:
            raise InputError("this is a mesh, not a study file. Make one for it with mmodlab new.")
        content, source = read_bytes(path)
        table = toml.lower_keys(
            toml.parse(toml.without_title(decode(content), OUTER_KEYS | {"format"}))
        )
        toml.check_format(table.pop("format", 1), STUDY_FORMAT)
        return _StudyReader(path_as_meant(path).parent).study(table, source=source)


class _StudyReader:
    def __init__(self, folder: Path) -> None:
        self.finder = FileFinder(folder)
        self.files_read: dict[tuple[object, Path, str], Any] = {}
        self.materials: tuple[Material, ...] = ()
        self.names: dict[str, Collection[str]] = {}  # for each key that refers to some, by name

    def study(self, table: dict[str, Any], **given: Any) -> Study:
        if "phases" not in table and _is_reentry_case(table):
            raise InputError(f"this is a reentry case. {REENTRY_CURE}")
        if "environments" in table:
            raise InputError("an environment belongs to a phase. Write [[phases.environments]].")
        if misplaced := table.keys() & {"orbit", "pointing"}:
            raise InputError(f"{min(misplaced)!r} belongs to a phase. Move it under [[phases]].")
        classes = table.get("consequences")
        if isinstance(classes, dict) and (misplaced := classes.keys() & OUTER_KEYS):
            raise InputError(
                f"{min(misplaced)!r} is not a class. Move it up, above [consequences]."
            )
        check_keys(table, Study, also=["format"], but_not=given)
        self.materials = given["materials"] = self._materials(table.pop("materials", {}))
        shields = {}
        for name, shield in toml.as_table(table.pop("shields", {}), "[shields.NAME]").items():
            with located(f"shield {name!r}"):
                shields[name] = self._model("ble", named_kinds(BLE), toml.lower_keys(shield))
        self.names = {
            "shield": shields,
            "consequence": classes if isinstance(classes, dict) else (),
        }
        parts = self._each("part", "[[parts]]", table.pop("parts", []), self._part)
        self.names = {"parts": [part.name for part in parts]}
        phases = self._each("phase", "[[phases]]", table.pop("phases", []), self._phase)
        return self._build(Study, table, shields=shields, parts=parts, phases=phases, **given)

    def _materials(self, tables: Any) -> tuple[Material, ...]:
        materials = []
        for name, table in toml.as_table(tables, "[materials.NAME]").items():
            with located(f"material {name!r}"):
                table = toml.lower_keys(table)
                check_keys(table, Material, but_not=["name"])
                materials.append(self._build(Material, table, name=name))
        with located("materials"):
            return clean_own_materials(materials)

    def _each(self, kind: str, heading: str, tables: Any, read: Callable[..., Any]) -> list[Any]:
        if not isinstance(tables, list):
            raise InputError(f"start each {kind} with {heading}, in double brackets.")
        items = []
        for number, table in enumerate(tables, start=1):
            name = table.get("name") if isinstance(table, dict) else None
            with located(f"{kind} {name!r}" if isinstance(name, str) else f"{kind} {number}"):
                items.append(read(toml.lower_keys(table)))
        return items

    def _part(self, table: dict[str, Any]) -> Part:
        own_keys = [declared.name for declared in fields(Part) if declared.name != "geometry"]
        own = {key: table.pop(key) for key in own_keys if key in table}
        self.names.pop("regions", None)  # or a mesh's own would be spelt as the last part's
        if "shape" in table and "mesh" not in table:
            shapes = {**named_kinds(Shape), Mesh.kind: Mesh}
            return self._part_of(self._model("shape", shapes, table, own_keys), own)
        if ("shape" in table) == ("mesh" in table):
            check_keys(table, Part, *named_kinds(Shape).values(), also=[*MESH_KEYS, "shape"])
            raise InputError('give either mesh = "FILE" or a shape, such as shape = "box".')
        check_keys(table, Part, also=MESH_KEYS, but_not=["geometry"])
        with located("mesh"):
            mesh = self._once(read_mesh, table["mesh"], table.get("units"), table.get("regions"))
        return self._part_of(mesh, own)

    def _part_of(self, geometry: Mesh | Shape, table: dict[str, Any]) -> Part:
        mesh = geometry if isinstance(geometry, Mesh) else geometry.mesh
        regions = [name or str(table.get("name")) for name in mesh.region_names]
        self.names["regions"] = self.names["only_regions"] = regions
        if isinstance(typed := table.get("region_shields"), dict):
            shields = _respelt(list(typed.values()), self.names["shield"])
            respelt = dict(zip(_respelt(list(typed), regions), shields, strict=True))
            # A region that is given twice keeps the spelling that gets it refused.
            table["region_shields"] = respelt if len(respelt) == len(typed) else typed
        return self._build(Part, table, geometry=geometry)

    def _phase(self, table: dict[str, Any]) -> Phase:
        check_phase_keys(table)
        if "environments" not in table:
            raise InputError(
                "it has no environment. Add a [[phases.environments]] table, or write "
                "environments = [] if the phase is not assessed."
            )
        environments = self._each(
            "environment",
            "[[phases.environments]]",
            table.pop("environments"),
            lambda one: self._model("model", named_kinds(Environment), one),
        )
        return self._build(Phase, table, environments=environments)

    def _model(
        self,
        tag: str,
        kinds: Mapping[str, type],
        table: dict[str, Any],
        also: list[str] | None = None,
    ) -> Any:
        """Build the class that `table[tag]` names. `also` are keys that belong to its owner."""
        if tag not in table:
            check_keys(table, *kinds.values(), also=[tag])
            raise InputError(f'{tag} is missing. Add {tag} = "NAME", with one of {listed(kinds)}.')
        name = table.pop(tag)
        if name == PYTHON_KIND:
            raise InputError(
                "this large mesh was made in Python, and the result kept only its hash. Write the "
                "study with save_study, which keeps it whole."
                if "sha256" in table
                else "this was Python code, which a study file cannot hold. Name a built-in "
                f"{tag} here, and swap the code in after loading."
            )
        kind = kinds[clean_choice(tag, name, kinds)]
        if misplaced := table.keys() & (OUTER_KEYS - set(also or ())):
            raise InputError(
                f"{min(misplaced)!r} does not belong here. A key goes to the last [heading] above "
                "it, so move it up: to its phase or part, or to the top of the file."
            )
        if kind is Sporadic and "flux_m2_yr" not in table:
            raise InputError(
                'flux_m2_yr is missing. Add it, or write model = "sporadic_meteoroids" to have it '
                "worked out from the orbit."
            )
        check_keys(table, kind, also=also or [])
        return self._build(kind, table)

    def _build(self, kind: type, table: dict[str, Any], **given: Any) -> Any:
        check_keys(table, kind)
        for declared in fields(kind):
            key = study_key(declared)
            if key in table:
                value = _respelt(table[key], self.names.get(key, ()))
                with located(key):
                    given[declared.name] = self._field(declared.metadata, value)
        return built(kind, given)

    def _field(self, metadata: Mapping[str, Any], value: Any) -> Any:
        if "each" in metadata:
            tables = [value] if isinstance(value, dict) else as_list(value)
            return [self._value(metadata["each"], one) for one in tables]
        return self._value(metadata.get("kind"), value)

    def _trajectory(self, table: dict[str, Any]) -> Trajectory:
        kinds = named_kinds(Trajectory)
        if "path" in table:
            raise InputError('a trajectory\'s key is file, as in { file = "ephemeris.oem" }.')
        if "file" in table:
            table = {"kind": StateVectors.kind, **table}
        if "kind" not in table:
            keys = {name: set(map(study_key, fields(kind))) for name, kind in kinds.items()}
            fitting = [name for name in kinds if table.keys() <= keys[name]]
            if fitting and Orbit.kind not in fitting:
                raise InputError(f'these keys are not a plain orbit\'s. Add kind = "{fitting[0]}".')
            if str(table.get("body")).lower() == "sun":
                raise InputError('round the Sun, write { kind = "solar", perihelion_au = 1 }.')
        return self._model("kind", kinds, {"kind": Orbit.kind, **table})

    def _value(self, kind: type | None, value: Any) -> Any:
        is_short = kind in (Pointing, SunTracking) and not isinstance(value, dict)
        if kind is None or is_short:
            return value
        if kind is Trajectory and isinstance(value, str):
            raise InputError('write { file = "ephemeris.oem" }, or { body = "earth", … }.')
        if kind is Trajectory:
            return self._trajectory(toml.lower_keys(value))
        if kind is Material and not isinstance(value, dict):
            return find_material(value, self.materials)
        if kind is SizeSpectrum and isinstance(value, dict) and "file" in toml.lower_keys(value):
            return self._spectrum(toml.lower_keys(value))
        if kind not in FILE_READERS or (isinstance(value, dict) and not issubclass(kind, Run)):
            return self._build(kind, toml.lower_keys(value))
        return self._once(FILE_READERS[kind], value)

    def _spectrum(self, table: dict[str, Any]) -> SizeSpectrum:
        if others := table.keys() - SPECTRUM_KEYS:
            raise unknown("key", min(others), SPECTRUM_KEYS)
        return self._once(FILE_READERS[SizeSpectrum], *map(table.get, SPECTRUM_KEYS))

    def _once(self, read: Callable[..., ArrayData], file: Any, *options: Any) -> Any:
        """Parts and phases that name one file share one reading, and one set of warnings."""
        path, caution = self.finder.find(clean_text(file))
        key = (read, path, repr(options))  # options are unchecked here, and may be lists
        if key not in self.files_read:
            self.files_read[key] = data = read(path, *options)
            if caution and data.source:
                warn(caution)
                data._read_from(replace(data.source, cautions=(*data.source.cautions, caution)))
        return self.files_read[key]


def _is_reentry_case(table: dict[str, Any]) -> bool:
    return isinstance(table.get("parts"), str) or bool(table.keys() & {"entry", "parent"})


def _respelt(value: Any, names: Collection[str]) -> Any:
    """A name of the study's own, or a list of them, as it was typed where it was defined."""
    if names and isinstance(value, list):
        return [_respelt(one, names) for one in value]
    return as_defined(value, names) if isinstance(value, str) else value
