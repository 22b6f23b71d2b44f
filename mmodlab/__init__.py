"""mmodlab: micrometeoroid and orbital debris risk, as labelled arrays."""

from importlib import import_module
from typing import Any

from mmodlab import ble, environment, geometry, orbits, trade
from mmodlab.errors import InputError
from mmodlab.formats.environments.master_spectrum import read_size_spectrum
from mmodlab.formats.environments.reading import read_environment
from mmodlab.formats.meshes.reading import read_mesh
from mmodlab.formats.results.exports import export
from mmodlab.formats.results.netcdf import load, save
from mmodlab.formats.text.shots import read_shots
from mmodlab.formats.text.tables import (
    read_diameter_table,
    read_gravity_table,
    read_speed_table,
    read_streams,
)
from mmodlab.formats.trajectories.reading import read_states
from mmodlab.inspection.files import inspect
from mmodlab.orbits import Orbit
from mmodlab.risk.tables import risk_table
from mmodlab.risk.verdict import verdict
from mmodlab.study.consequences import FailureMode
from mmodlab.study.new_file import write_starter_study
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase, export_mem_states
from mmodlab.study.reader import load_study
from mmodlab.study.starter import starter_study
from mmodlab.study.study import Study
from mmodlab.study.writer import save_study
from mmodlab.version import __version__

__all__ = [
    "FailureMode",
    "InputError",
    "Orbit",
    "Part",
    "Phase",
    "Study",
    "__version__",
    "ble",
    "environment",
    "export",
    "export_mem_states",
    "geometry",
    "inspect",
    "load",
    "load_study",
    "orbits",
    "read_diameter_table",
    "read_environment",
    "read_gravity_table",
    "read_mesh",
    "read_shots",
    "read_size_spectrum",
    "read_speed_table",
    "read_states",
    "read_streams",
    "risk_table",
    "save",
    "save_study",
    "starter_study",
    "trade",
    "verdict",
    "write_starter_study",
]


# These load matplotlib or ipywidgets, or serve few studies, so they wait until they are used.
_LAZY_MODULES = ("lessons", "papers", "plots", "reentry", "widgets")
_LAZY_NAMES = {
    "write_report": "mmodlab.bench.report",
    "Bench": "mmodlab.bench.bench",
    "workbench": "mmodlab.widgets.app",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return import_module(f"mmodlab.{name}")
    if name in _LAZY_NAMES:
        return getattr(import_module(_LAZY_NAMES[name]), name)
    raise AttributeError(f"module 'mmodlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_LAZY_MODULES, *_LAZY_NAMES]
