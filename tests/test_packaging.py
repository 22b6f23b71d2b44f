import json
import subprocess
import sys
import tomllib
import venv
from itertools import chain
from pathlib import Path

import pytest
import yaml
from builders import near, total
from lab_server import get_json, running_lab
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_conda_environment_lists_what_pyproject_does():
    *from_conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    extras = [f"python{PROJECT['requires-python']}", "pip", "--editable ."]
    assert sorted(from_conda + from_pip["pip"]) == sorted(PROJECT["dependencies"] + extras)


def test_every_dependency_is_pinned_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    for wanted in map(
        Requirement, chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
    ):
        exact = [str(pin.specifier) for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert exact, wanted
        assert all(pin.removeprefix("==") in wanted.specifier for pin in exact), wanted


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The programs of a new environment that knows nothing of the checkout."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    return folder / ("Scripts" if sys.platform == "win32" else "bin")


@pytest.mark.install
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed_copy_runs_the_sample_and_opens_the_lab(scripts, tmp_path, eev, origin):
    if origin == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True)
        package = next(tmp_path.glob("*.whl"))
    else:
        package = f"git+{ROOT.as_uri()}"
    subprocess.run([scripts / "pip", "uninstall", "--yes", "mmodlab"], check=True)
    subprocess.run(
        [scripts / "pip", "install", "--no-compile", "-c", ROOT / "constraints.txt", package],
        check=True,
    )

    printed = subprocess.check_output(
        [scripts / "mmodlab", "run", "msr_eev", "--json"], cwd=tmp_path
    )
    assert json.loads(printed)["failures"] == near(total(eev), 1e-6)
    subprocess.run([scripts / "mmodlab", "reentry", "euve"], cwd=tmp_path, check=True)
    subprocess.run([scripts / "mmodlab", "report", "iadc_cube"], cwd=tmp_path, check=True)
    with running_lab([scripts / "mmodlab", "lab"], tmp_path) as url:
        served = {entry["name"] for entry in get_json(url("api/contents"))["content"]}
    assert served == {file.name for file in (ROOT / "notebooks").glob("*.ipynb")}
    assert served == {file.name for file in (tmp_path / "mmodlab-notebooks").iterdir()}
