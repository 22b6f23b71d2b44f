"""Finding out what kind of file is to be inspected."""

import warnings
from pathlib import Path

from mmodlab.errors import InputError, listed, located
from mmodlab.formats.environments.master_spectrum import read_size_spectrum
from mmodlab.formats.environments.reading import SPECTRUM, environment_kind, file_head, read_run
from mmodlab.formats.environments.run_folder import existing_place
from mmodlab.formats.files import PathLike
from mmodlab.formats.meshes.reading import MESH_SUFFIXES, check_suffix, read_mesh
from mmodlab.formats.text.tables import read_streams
from mmodlab.formats.trajectories.reading import looks_like_trajectory, read_states
from mmodlab.inspection.environments import run_report, spectrum_report, streams_report
from mmodlab.inspection.meshes import mesh_report
from mmodlab.inspection.report import Report
from mmodlab.inspection.trajectories import states_report

MESH, STATES, STREAMS = "mesh", "states", "streams"


def inspect(path: PathLike, units: str | None = None, regions: str | None = None) -> Report:
    """Say what a mesh, an environment's file or folder, or a trajectory holds.

    Parameters
    ----------
    path : str or Path
        The file, or the folder of a run of MEM or ORDEM, or of a DAS project.
    units, regions : str, optional
        For a mesh, as in `read_mesh`.

    Returns
    -------
    Report
        Print it, or show it in a notebook with its picture. Its `facts` are plain data.
    """
    with located(path):
        kind = _kind(existing_place(path))
        if kind != MESH and (units or regions):
            raise InputError("units and regions are for a mesh, and this is not one. Remove them.")
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always", UserWarning)
        report = _report(kind, path, units, regions)
    said = report.facts["warnings"]
    for message in (str(one.message).removeprefix(f"{path}: ") for one in given):
        if not any(message.endswith(one) for one in said):
            said.append(message)
    return report


def _report(kind: str, path: PathLike, units: str | None, regions: str | None) -> Report:
    if kind == MESH:
        return mesh_report(read_mesh(path, units, regions))
    if kind == STATES:
        return states_report(read_states(path))
    if kind == STREAMS:
        return streams_report(read_streams(path))
    if kind == SPECTRUM:
        return spectrum_report(read_size_spectrum(path))
    return run_report(kind, read_run(kind, path))


def _kind(place: Path) -> str:
    suffix = place.suffix.lower()
    if place.is_file() and suffix in (".toml", ".nc"):
        raise InputError("this is a study or a result. Use mmodlab run, or mm.load.")
    head = file_head(place) if place.is_file() else ""
    if suffix in MESH_SUFFIXES and suffix != ".dat" and place.is_file():
        return MESH
    if kind := environment_kind(place):
        return kind
    if looks_like_trajectory(head):
        return STATES
    if suffix in MESH_SUFFIXES and place.is_file():
        return MESH
    if "azimuth" in head.lower():
        return STREAMS
    if place.is_file():
        if not head.strip():
            raise InputError("the file is empty. Save or export it again.")
        check_suffix(place)
    raise InputError(
        f"this is nothing that mmodlab knows. Give a mesh ({listed(MESH_SUFFIXES)}); the folder of "
        "a MEM 3 or ORDEM 3 run, or of a DAS project; MASTER's .sei or .dia file; a CSV table of "
        "streams or states; or a Horizons, OEM or MEM trajectory."
    )
