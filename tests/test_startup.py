"""`import mmodlab` loads nothing until it is used, and a user cannot tell but by the clock."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import mmodlab as mm
from mmodlab import cli
from mmodlab.formats.meshes.reading import METRES_PER_UNIT

SUBCOMMANDS = ["run", "report", "inspect", "new", "reproduce", "reentry", "lab"]


def printed_by_new_python(program, stdin=b""):
    return subprocess.check_output([sys.executable, "-c", program], input=stdin).decode().strip()


@pytest.mark.parametrize("words", ["--help", "--version", *(f"{s} --help" for s in SUBCOMMANDS)])
def test_help_loads_no_numerical_library(words):
    command = [sys.executable, "-X", "importtime", "-m", "mmodlab", *words.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "mmodlab" in done.stdout
    assert "mmodlab.cli" in imported
    assert not imported & {"numpy", "scipy", "xarray", "pandas"}


def test_help_lists_the_units_that_the_readers_take():
    assert cli.MESH_UNITS.split(", ") == list(METRES_PER_UNIT)


def test_type_checkers_see_the_same_names_as_python():
    tree = ast.parse(Path(mm.__file__).read_text("utf-8"))
    (for_checkers,) = (node for node in tree.body if isinstance(node, ast.If))
    declared = {alias.name: line.module for line in for_checkers.body for alias in line.names}
    assert sorted([*declared, "__version__"]) == dir(mm)
    for name, module in declared.items():
        assert getattr(mm, name) is getattr(import_module(module), name)


def test_star_import_gives_every_core_name_and_no_graphics():
    program = "from mmodlab import *; import sys; print(*dir(), *sys.modules)"
    found = set(printed_by_new_python(program).split())
    assert set(mm.__all__) <= found
    assert not found & {"matplotlib", "ipywidgets", "pyvista"}


def test_threads_may_be_the_first_to_use_the_names():
    program = (
        "import mmodlab as mm; from concurrent.futures import ThreadPoolExecutor\n"
        "names = ['Orbit', 'ble', 'read_states', 'Study', 'environment', 'verdict', 'trade']\n"
        "print(len(list(ThreadPoolExecutor(7).map(lambda name: getattr(mm, name), names))))"
    )
    assert printed_by_new_python(program) == "7"


def test_an_inner_module_is_an_attribute_however_its_package_was_imported():
    program = (
        "import mmodlab.formats, mmodlab.geometry, mmodlab as mm\n"
        "print(mm.geometry.tracers.__name__, mm.formats.text.toml.__name__, mm.bundled.__name__)"
    )
    expected = ["mmodlab.geometry.tracers", "mmodlab.formats.text.toml", "mmodlab.bundled"]
    assert printed_by_new_python(program).split() == expected


@pytest.mark.parametrize("package", [mm, mm.geometry])
@pytest.mark.parametrize("name", ["lod_study", "__main__", "ble.base", ""])
def test_an_unknown_name_is_an_ordinary_attribute_error(package, name):
    with pytest.raises(AttributeError, match=f"'{package.__name__}' has no attribute '{name}'"):
        getattr(package, name)


@pytest.mark.parametrize(
    "family",
    [
        "geometry.shapes:Shape",
        "orbits.trajectory:Trajectory",
        "environment.model:Environment",
        "ble.base:BLE",
    ],
)
def test_a_family_imported_alone_knows_all_its_kinds(family):
    program = (
        "from pkgutil import resolve_name\n"
        f"family = resolve_name('mmodlab.{family}')\n"
        "from mmodlab.parameters import named_kinds\n"
        "print(*named_kinds(family))\n"
        "from mmodlab import *\n"
        "print(*named_kinds(family))"
    )
    alone, with_everything = printed_by_new_python(program).splitlines()
    assert alone == with_everything
    assert len(alone.split()) > 3


def test_each_core_package_can_be_the_first_that_is_imported():
    core = ("geometry", "orbits", "environment", "ble", "risk", "formats", "study", "trade")
    names = [f"mmodlab.{package}" for package in core]
    names += ["mmodlab.risk.verdict", "mmodlab.formats.results.netcdf", "mmodlab.study.part"]
    program = (
        "import importlib, sys\n"
        f"for name in {names}:\n"
        "    for ours in [key for key in sys.modules if key.startswith('mmodlab')]:\n"
        "        del sys.modules[ours]\n"
        "    print(importlib.import_module(name).__name__)"
    )
    assert printed_by_new_python(program).split() == names


def test_a_new_process_takes_a_pickled_study_and_a_function_that_names_the_package():
    cloudpickle = pytest.importorskip("cloudpickle", reason="it comes with dask")
    study = mm.load_study("msr_eev")
    in_a_notebook = {"mm": mm, "ble": mm.ble}
    compare = eval(
        "lambda study: (study == mm.load_study('msr_eev'), ble.Tile.kind)", in_a_notebook
    )
    program = "import pickle, sys; f, study = pickle.load(sys.stdin.buffer); print(*f(study))"
    sent = cloudpickle.dumps((compare, study))
    assert printed_by_new_python(program, sent) == f"True {mm.ble.Tile.kind}"
