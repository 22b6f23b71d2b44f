"""mmodlab: micrometeoroid and orbital debris risk, as labelled arrays."""

from importlib import import_module
from types import ModuleType

from mmodlab import ble, environment, geometry
from mmodlab.errors import InputError
from mmodlab.formats.meshes import read_mesh
from mmodlab.formats.netcdf import load, save
from mmodlab.formats.tables import read_speed_table, read_streams
from mmodlab.orbits import Orbit
from mmodlab.risk.verdict import risk_table, verdict
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase
from mmodlab.study.reader import load_study
from mmodlab.study.study import Study
from mmodlab.study.writer import save_study
from mmodlab.version import __version__

__all__ = [
    "InputError",
    "Orbit",
    "Part",
    "Phase",
    "Study",
    "__version__",
    "ble",
    "environment",
    "geometry",
    "load",
    "load_study",
    "read_mesh",
    "read_speed_table",
    "read_streams",
    "risk_table",
    "save",
    "save_study",
    "verdict",
]


def __getattr__(name: str) -> ModuleType:
    # mm.plots loads matplotlib, so it waits until it is used.
    if name == "plots":
        return import_module("mmodlab.plots")
    raise AttributeError(f"module 'mmodlab' has no attribute {name!r}")
