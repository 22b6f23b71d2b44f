"""Reading a reentry case."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from mmodlab.bundled import REENTRY_SAMPLES, sample_names
from mmodlab.errors import InputError, located, unknown
from mmodlab.formats.files import PathLike, decode, path_as_meant, read_bytes
from mmodlab.formats.text import toml
from mmodlab.parameters import as_list, built, check_keys, clean_text, folded
from mmodlab.reentry.case import Case
from mmodlab.reentry.materials import Material, find_material
from mmodlab.reentry.motion import Entry
from mmodlab.reentry.parts import InnerMaterial, Parent, Part
from mmodlab.reentry.population import GPW_NAMES, PopulationTable
from mmodlab.reentry.population_file import read_population
from mmodlab.reentry.sheet import read_sheet
from mmodlab.reentry.writer import CASE_FORMAT

CASE_KEYS = {"format", *(one.name for one in fields(Case))}
OTHER_NAMES = {"tau": "oxidation_efficiency", "objects": "parts", "parent": "inside"}


def load_case(name_or_path: PathLike, materials: Sequence[Material] = ()) -> Case:
    """Read a reentry case.

    Parameters
    ----------
    name_or_path : str or path
        A .toml case, a spreadsheet of parts saved as CSV, or the sample `"euve"`.
    materials : sequence of Material, optional
        Materials that its parts may name, besides the built-in ones and the file's own.

    Returns
    -------
    Case
        Its results keep every warning that its files gave, such as of a row that was left out.
    """
    path = _path_of(name_or_path)
    own = tuple(materials)
    if not all(isinstance(one, Material) for one in own):
        raise InputError("materials: give a list of mm.reentry.Material.")
    try:
        with warnings.catch_warnings(record=True) as given:
            warnings.simplefilter("always", UserWarning)
            case = _read(path, own)
    finally:
        for one in given:
            warnings.warn(one.message, stacklevel=2)
    said = [str(one.message) for one in given if one.category is UserWarning]
    return case._cautioned(_to_keep(said, case, path))


def _to_keep(said: list[str], case: Case, path: Path) -> list[str]:
    """Without the folder, and without those that the population table keeps for itself."""
    source = None if isinstance(case.population, str) else case.population.source
    place, cautions = f"{path}: population: ", source.cautions if source else ()
    kept = [one for one in said if not (one.startswith(place) and one.endswith(cautions))]
    folder = path.parent
    return [one.replace(f"{folder}{os.sep}", "") for one in kept] if folder.name else kept


def _read(path: Path, own: tuple[Material, ...]) -> Case:
    if path.suffix.lower() != ".toml":
        keys = _sheet_keys(path, own, {})
        with located(path):
            return Case(**{"title": path.stem, "materials": own, **keys})
    with located(path):
        text = toml.without_title(decode(read_bytes(path)[0]), CASE_KEYS)
        table = toml.lower_keys(toml.parse(text))
        toml.check_format(table.pop("format", 1), CASE_FORMAT)
        return _case(table, path_as_meant(path).parent, own)


def _path_of(name_or_path: PathLike) -> Path:
    path, names = Path(name_or_path), sample_names(REENTRY_SAMPLES)
    if str(name_or_path) == path.stem and not path.is_file():
        if path.stem.lower() in names:
            return REENTRY_SAMPLES / f"{path.stem.lower()}.toml"
        error = unknown("reentry sample", path.stem, names)
        raise InputError(f"{error} Or give the path of a .toml or .csv file.")
    if path.suffix.lower() == ".nc":
        raise InputError(f"{path}: this is a result, not a case. Open it with mm.load.")
    return path


def _sheet_keys(path: Path, own: Sequence[Material], entry: dict[str, Any]) -> dict[str, Any]:
    """`entry` overrules what the sheet says."""
    sheet = read_sheet(path, own)
    with located("entry"):
        flown = _build(Entry, {"inclination_deg": sheet.inclination_deg, **entry})
    keys: dict[str, Any] = {
        "parts": sheet.parts,
        "parent": sheet.parent,
        "title": sheet.title,
        "entry": flown,
    }
    if sheet.parent is not None:
        keys["notes"] = [f"The row {sheet.title!r} is the whole spacecraft, and is not assessed."]
    return {key: value for key, value in keys.items() if value is not None}


def _case(table: dict[str, Any], folder: Path, given: Sequence[Material]) -> Case:
    if table.keys() & {"phases", "shields"}:
        raise InputError("this is an MMOD study, not a reentry case. Use mmodlab run.")
    if misplaced := table.keys() & {one.name for one in fields(Entry)}:
        raise InputError(f"{min(misplaced)!r} belongs to the entry. Move it under [entry].")
    _check_keys(table, Case)
    own = _materials(table.pop("materials", {}), given)
    with located("entry"):
        entry = toml.lower_keys(table.pop("entry", {}))
        keys: dict[str, Any] = {"materials": own, "entry": _build(Entry, entry)}
    parts = table.pop("parts", [])
    if isinstance(parts, str):
        with located("parts"):
            keys |= _sheet_keys(path_as_meant(clean_text(parts), folder), own, entry)
    elif isinstance(parts, list):
        keys["parts"] = [_part(one, number) for number, one in enumerate(parts, start=1)]
    else:
        raise InputError('start each part with [[parts]], or write parts = "FILE.csv".')
    if "parent" in table:
        with located("parent"):
            keys["parent"] = _build(Parent, table.pop("parent"))
    if "population" in table:
        with located("population"):
            keys["population"] = _population(table.pop("population"), folder)
    with located("notes"):
        keys["notes"] = [*as_list(table.pop("notes", [])), *keys.get("notes", [])]
    return Case(**(keys | table))


def _materials(tables: Any, given: Sequence[Material]) -> list[Material]:
    own = list(given)
    for name, table in toml.as_table(tables, '[materials."NAME"]').items():
        with located(f"material {name!r}"):
            table = toml.lower_keys(table)
            _check_keys(table, Material, also=["like"], but_not=["name"])
            if "like" in table:
                with located("like"):
                    table = vars(find_material(clean_text(table.pop("like")), own)) | table
            own.append(built(Material, table | {"name": name}))
    return own


def _part(table: Any, number: int) -> Part:
    name = table.get("name") if isinstance(table, dict) else None
    with located(f"part {name!r}" if isinstance(name, str) else f"part {number}"):
        table = _with_material(table)
        with located("inner"):
            inner = table.get("inner", [])
            tables = [inner] if isinstance(inner, dict) else as_list(inner)
            table["inner"] = [_build(InnerMaterial, _with_material(one)) for one in tables]
        return _build(Part, table)


def _with_material(value: Any) -> dict[str, Any]:
    """A material may be written out in place of its name."""
    table = toml.lower_keys(value)
    if isinstance(table.get("material"), dict):
        with located("material"):
            table["material"] = _build(Material, table["material"])
    return table


def _population(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return _build(PopulationTable, value)
    is_file = isinstance(value, str) and folded(value) not in GPW_NAMES and Path(value).suffix
    return read_population(path_as_meant(value, folder)) if is_file else value


def _build(kind: type, value: Any) -> Any:
    table = toml.lower_keys(value)
    _check_keys(table, kind)
    return built(kind, table)


def _check_keys(table: dict[str, Any], kind: type, **more: Sequence[str]) -> None:
    known = {one.name for one in fields(kind)}
    for key in table.keys() - known:
        if OTHER_NAMES.get(key) in known:
            raise InputError(f"unknown key {key!r}. Write {OTHER_NAMES[key]}.")
        if key in CASE_KEYS and kind is not Case:
            raise InputError(
                f"{key!r} does not belong here. A key goes to the last [heading] above it, so "
                "move it to the top of the file."
            )
    check_keys(table, kind, **more)
