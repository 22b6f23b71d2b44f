"""mmodlab: micrometeoroid and orbital debris risk, as labelled arrays."""

# Each name is imported when it is first used, so that `mmodlab --help` does not wait for NumPy.
# A new public name goes in three places, which tests/test_startup.py holds in step: the imports
# that editors and type checkers read, `__all__` and `_MODULE_OF_NAME`.

import sys
from importlib import import_module
from threading import RLock
from typing import TYPE_CHECKING, Any

from mmodlab.lazy import LazyPackage
from mmodlab.version import __version__

if TYPE_CHECKING:
    from mmodlab import ble, environment, geometry, orbits, trade
    from mmodlab import lessons as lessons
    from mmodlab import papers as papers
    from mmodlab import plots as plots
    from mmodlab import reentry as reentry
    from mmodlab import widgets as widgets
    from mmodlab.bench.bench import Bench as Bench
    from mmodlab.bench.report import write_report as write_report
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
    from mmodlab.study.cube_failures import failures_from_cube
    from mmodlab.study.new_file import write_starter_study
    from mmodlab.study.part import Part
    from mmodlab.study.phase import Phase, export_mem_states
    from mmodlab.study.reader import load_study
    from mmodlab.study.starter import starter_study
    from mmodlab.study.study import Study
    from mmodlab.study.writer import save_study
    from mmodlab.widgets.app import workbench as workbench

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
    "failures_from_cube",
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

# These are public too. `import *` leaves them out, as they load graphics or serve few studies.
_NOT_IN_ALL = (
    "Bench",
    "lessons",
    "papers",
    "plots",
    "reentry",
    "widgets",
    "workbench",
    "write_report",
)

_MODULE_OF_NAME = {
    "Bench": "mmodlab.bench.bench",
    "FailureMode": "mmodlab.study.consequences",
    "InputError": "mmodlab.errors",
    "Orbit": "mmodlab.orbits",
    "Part": "mmodlab.study.part",
    "Phase": "mmodlab.study.phase",
    "Study": "mmodlab.study.study",
    "export": "mmodlab.formats.results.exports",
    "export_mem_states": "mmodlab.study.phase",
    "failures_from_cube": "mmodlab.study.cube_failures",
    "inspect": "mmodlab.inspection.files",
    "load": "mmodlab.formats.results.netcdf",
    "load_study": "mmodlab.study.reader",
    "read_diameter_table": "mmodlab.formats.text.tables",
    "read_environment": "mmodlab.formats.environments.reading",
    "read_gravity_table": "mmodlab.formats.text.tables",
    "read_mesh": "mmodlab.formats.meshes.reading",
    "read_shots": "mmodlab.formats.text.shots",
    "read_size_spectrum": "mmodlab.formats.environments.master_spectrum",
    "read_speed_table": "mmodlab.formats.text.tables",
    "read_states": "mmodlab.formats.trajectories.reading",
    "read_streams": "mmodlab.formats.text.tables",
    "risk_table": "mmodlab.risk.tables",
    "save": "mmodlab.formats.results.netcdf",
    "save_study": "mmodlab.study.writer",
    "starter_study": "mmodlab.study.starter",
    "verdict": "mmodlab.risk.verdict",
    "workbench": "mmodlab.widgets.app",
    "write_report": "mmodlab.bench.report",
    "write_starter_study": "mmodlab.study.new_file",
}

# Two threads that enter a package by different modules would each find the other's half loaded.
_importing = RLock()


def __getattr__(name: str) -> Any:
    if name not in __dir__():
        raise AttributeError(name)  # LazyPackage then looks for an inner module of that name
    with _importing:
        if name in _MODULE_OF_NAME:
            globals()[name] = getattr(import_module(_MODULE_OF_NAME[name]), name)
            return globals()[name]
        return import_module(f"mmodlab.{name}")


def __dir__() -> list[str]:
    return [*__all__, *_NOT_IN_ALL]


sys.modules[__name__].__class__ = LazyPackage
