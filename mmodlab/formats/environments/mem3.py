"""The folder of a MEM 3 run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.imported.mem3 import USUAL_DENSITIES, MemRun, few_densities
from mmodlab.errors import InputError, located
from mmodlab.formats.environments import mem_tables
from mmodlab.formats.environments.mem_options import LOG_MASSES_G, OPTIONS_FILE, parse_mem_options
from mmodlab.formats.environments.run_folder import RunFiles, contents, member
from mmodlab.formats.files import PathLike
from mmodlab.formats.text.number_rows import AS_WRITTEN, find_line, number

GROUPS = tuple(USUAL_DENSITIES)
ANGULAR_FILES = ("flux_avg.txt", "igloo_avg.txt")
NEEDS_ANGULAR = (
    "A cube file has no directions. The run's folder must have flux_avg.txt or igloo_avg.txt in "
    "both HiDensity and LoDensity."
)


def read_mem_run(path: PathLike) -> MemRun:
    """`path` is the run's folder, or anything in it."""
    with located(path):
        files = RunFiles(path)
        # First, so that damage to a file that is named is reported before any file is missed.
        named = files.parse(files.place, _if_angular) if files.place.is_file() else None
        folder, names = _folder_and_names(files.place, named is not None)
        found = _angular_files(folder, names)
        tables = [
            named if named and file == files.place else files.parse(file, mem_tables.parse_angular)
            for file in found
        ]
        name = found[0].name.lower()
        files.notes.append(f"HiDensity and LoDensity are added, from their {found[0].name}.")
        # The summaries are of the mean along the path, not of one state's file.
        folders = [file.parent if name in ANGULAR_FILES else None for file in found]
        deviations = _if_sound(
            files, folders, name.replace("_avg", "_std"), mem_tables.parse_angular
        )
        cube_sigmas = _if_sound(files, folders, "cube_std.txt", mem_tables.parse_cube_total)
        run = MemRun(
            cells_deg=tables[0].cells_deg,
            speed_edges_km_s=tables[0].speed_edges_km_s,
            groups=GROUPS,
            flux_m2_yr=_stacked(tables, tables[0]),
            sigma_m2_yr=_stacked(deviations, tables[0]) if all(deviations) else None,
            densities=tuple(_densities(files, folder, group) for group in GROUPS),
            cubes=tuple(_cube(files, one) for one in folders),
            cube_sigma_m2_yr=None if None in cube_sigmas else sum(cube_sigmas),
            **_settings(files, folder),
        )
        files.compare(run.checks(), "cube_avg.txt")
        run._read_from(files.close(files.place))
    return run


def _folder_and_names(place: Path, is_angular: bool) -> tuple[Path, tuple[str, ...]]:
    """The run's folder, and the names that its angular files may have."""
    folder = place.parent if place.is_file() else place
    is_group = folder.name.lower() in map(str.lower, GROUPS)
    if is_angular and "_std" in place.name.lower():
        raise InputError("this holds standard deviations. Give the run's folder.")
    if is_angular and not is_group:
        raise InputError(
            "this is one of MEM's two populations, which must be added. Give the run's folder, "
            "with both HiDensity and LoDensity in it."
        )
    return folder.parent if is_group else folder, (place.name,) if is_angular else ANGULAR_FILES


def _if_angular(lines: list[str]) -> mem_tables.AngularTable | None:
    is_angular = any("phi1" in text.lower() for text in lines[:50])
    return mem_tables.parse_angular(lines) if is_angular else None


def _angular_files(folder: Path, names: tuple[str, ...]) -> list[Path]:
    """Of the first name that both populations have."""
    inner = {group: own for group in GROUPS if (own := member(folder, group))}
    if not inner:
        has_cube = any("cube" in one.name.lower() for one in contents(folder))
        cure = NEEDS_ANGULAR if has_cube else "Give the folder of one MEM run."
        raise InputError(f"there is no HiDensity or LoDensity in {folder.name!r}. {cure}")
    for group, own in inner.items():
        if not member(own, *names):
            cure = NEEDS_ANGULAR if member(own, "cube_avg.txt") else "Copy the whole run."
            raise InputError(f"{group} has no {' or '.join(names)}. {cure}")
    for name in names:
        found = [file for own in inner.values() if (file := member(own, name))]
        if len(found) == len(GROUPS):
            return found
    raise InputError(
        f"{folder.name!r} needs {' or '.join(names)} in both HiDensity and LoDensity, since MEM's "
        "two populations are added. Copy the whole run."
    )


def _each(
    files: RunFiles, folders: list[Path | None], name: str, parser: Callable[[list[str]], Any]
) -> list[Any]:
    """A file of each population, or None where it is not there."""
    found = [folder and member(folder, name) for folder in folders]
    return [file and files.parse(file, parser) for file in found]


def _if_sound(
    files: RunFiles, folders: list[Path | None], name: str, parser: Callable[[list[str]], Any]
) -> list[Any]:
    """For files of deviations, which a risk need not use, and whose layout is not confirmed."""
    try:
        found = _each(files, folders, name, parser)
    except InputError as error:
        found, fault = [None] * len(folders), str(error)
    else:
        if len({one is None for one in found}) == 1:
            return found
        fault = f"Only one of the two populations has {name}. Copy the whole run."
    files.notes.append("Standard deviations are skipped.")
    files.cautions.append(f"the standard deviations in {name} are not used. {fault}")
    return found


def _cube(files: RunFiles, folder: Path | None) -> tuple[float, ...] | None:
    def parse(lines: list[str]) -> tuple[float, ...]:
        try:
            mem_tables.check_cube_rows(lines)
        except InputError as error:  # no risk depends on these rows
            files.cautions.append(f"of {group}/cube_avg.txt, only the header is used: {error}")
        return mem_tables.parse_cube(lines)

    group = folder and folder.name
    return _each(files, [folder], "cube_avg.txt", parse)[0]


def _stacked(tables: list[mem_tables.AngularTable], first: mem_tables.AngularTable) -> Array:
    for one in tables:
        if (
            one.flux_m2_yr.shape != first.flux_m2_yr.shape
            or (one.cells_deg != first.cells_deg).any()
        ):
            raise InputError(
                "its files have different bins, so they are not all of one kind and one run. Copy "
                "the whole run again."
            )
    return np.array([one.flux_m2_yr for one in tables])[:, None]


def _densities(files: RunFiles, folder: Path, group: str) -> tuple[tuple[float, float], ...] | None:
    file = member(folder, f"{group}.txt")
    return few_densities(*files.parse(file, mem_tables.parse_densities)) if file else None


def _settings(files: RunFiles, folder: Path) -> dict[str, Any]:
    info, options_file = member(folder, "info.txt"), member(folder, OPTIONS_FILE)
    mass_g = files.parse(info, _limiting_mass_g) if info else None
    if options_file is None:
        return {"limiting_mass_g": mass_g, "frame": None}
    options = files.parse(options_file, lambda lines: parse_mem_options("\n".join(lines)))
    if mass_g and not np.isclose(mass_g, options.limiting_mass_g, rtol=0.02, atol=0):
        raise InputError(
            f"the limiting mass is {mass_g:g} g in info.txt and {options.limiting_mass_g:g} g in "
            f"{OPTIONS_FILE}, so they are of different runs. Put this run's own back."
        )
    return {
        "limiting_mass_g": options.limiting_mass_g,
        "frame": options.output_axes,
        "body": options.output_body,
    }


def _limiting_mass_g(lines: list[str]) -> float:
    line, found = find_line(lines, r"limiting mass:\s*10\^\(?([^\s)]+)\)?\s+g", "the limiting mass")
    level = number(found[1], line)
    if not LOG_MASSES_G.holds(level):
        raise InputError(f"line {line}: MEM 3 has no such limiting mass. {AS_WRITTEN}")
    return 10**level
