"""The readers of the files that a study names, and whether a file still holds what was read."""

import hashlib
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mmodlab.arrays import ArrayData, Source
from mmodlab.ble.table import DiameterTable
from mmodlab.environment import SpeedTable, Streams
from mmodlab.environment.imported.runs import Run
from mmodlab.environment.models.given_sizes import SizeSpectrum
from mmodlab.errors import InputError
from mmodlab.formats.environments.master_spectrum import read_size_spectrum
from mmodlab.formats.environments.reading import RUN_READERS
from mmodlab.formats.meshes.reading import MESH_SUFFIXES, read_mesh
from mmodlab.formats.text.tables import (
    read_diameter_table,
    read_gravity_table,
    read_speed_table,
    read_streams,
)
from mmodlab.formats.trajectories.reading import read_states
from mmodlab.geometry import Mesh
from mmodlab.orbits import GravityTable, States

FILE_READERS: dict[type, Callable[[Path], ArrayData]] = {
    Streams: read_streams,
    States: read_states,
    GravityTable: read_gravity_table,
    SpeedTable: read_speed_table,
    DiameterTable: read_diameter_table,
    SizeSpectrum: read_size_spectrum,
    **RUN_READERS,
}


def reads_the_same(data: ArrayData, source: Source) -> bool:
    """Whether a study that names `source` would get `data` from it now.

    Only its reader knows which other files a deck or a run takes in, so those are read again.
    """
    try:
        with warnings.catch_warnings(action="ignore"):  # they were given at the first reading
            if isinstance(data, Mesh):
                return _is_same_mesh_file(source) or data == read_mesh(
                    source.path, source.units, source.regions
                )
            again = FILE_READERS[type(data)](source.path)
    except (InputError, OSError):
        return False
    has_same_hash = again.source is not None and again.source.sha256 == source.sha256
    # A run's equality does not look into every table that it holds.
    return again == data and (has_same_hash or not isinstance(data, Run))


def has_changed(data: ArrayData, source: Source) -> bool:
    """Whether the file is no longer the one that `data` was read from."""
    with suppress(OSError):
        if _sha256(source.path) == source.sha256:
            return False
    return not reads_the_same(data, source)


def _sha256(path: Path) -> str:
    with path.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _is_same_mesh_file(source: Source) -> bool:
    """True only of a mesh that is one file. It spares reading a large one again."""
    return _sha256(source.path) == source.sha256 and source.path.suffix.lower() in MESH_SUFFIXES
