import json
import math
import os
import sys

import pytest
from builders import (
    STUDY_TOML,
    by_attitude,
    near,
    total,
    write_study,
)

import mmodlab as mm
from mmodlab import bundled
from mmodlab.cli import main


def test_run_prints_json_and_saves_the_result(tmp_path, capsys):
    file = write_study(tmp_path)
    assert main(["run", str(file), "--json", "--out", str(tmp_path / "probe.nc")]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = by_attitude(mm.load_study(file))
    assert printed["failures"] == near(expected.mean(), 1e-12)
    assert printed["probability_of_failure"] == near(-math.expm1(-expected.mean()), 1e-12)
    labels = {"phase": "coast", "population": "meteoroid", "region": "tank", "shield": "wall"}
    assert printed["rows"] == [
        {**labels, "attitude": case, "failures": near(expected[case - 1], 1e-12)} for case in (1, 2)
    ]
    assert mm.load(tmp_path / "probe.nc")["failures"].values.ravel() == near(expected, 1e-12)


def test_run_prints_the_table_the_stand_ins_and_the_verdict(eev, capsys):
    assert main(["run", "msr_eev"]) == 0
    printed = capsys.readouterr().out
    for expected in (
        "Stand-in orbiter",
        "2 x 2 x 3 m",
        "phase 'Launch'",
        "Mars aerobraking 9",
        f"{total(eev):.3e}",
        "FAIL",
    ):
        assert expected in printed


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (STUDY_TOML.replace("0.1\n", "-0.1\n"), [], "probe.toml: shield 'wall': thickness_cm"),
        (STUDY_TOML.replace("[1, 0, 0]", "[7, 0, 0]"), ["--out", "nowhere/a.nc"], "does not exist"),
    ],
)
def test_bad_input_exits_2_with_one_line_before_any_ray(
    tmp_path, capsys, no_rays, text, flags, message
):
    no_rays()
    assert main(["run", str(write_study(tmp_path, text)), "--json", *flags]) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert message in err


@pytest.fixture
def launched(monkeypatch):
    """The arguments that JupyterLab would have been started with."""
    arguments = []
    monkeypatch.setattr(os, "execv", lambda program, command: None)
    monkeypatch.setattr("subprocess.call", lambda command: arguments.extend(command) or 0)
    return arguments


@pytest.mark.parametrize(
    ("before", "after"), [([], ["--port", "8890"]), (["--port", "8890", "--no-browser"], [])]
)
def test_lab_copies_notebooks_and_passes_flags_on(tmp_path, launched, before, after):
    folder = tmp_path / "my work"
    assert main(["lab", *before, str(folder), *after]) == 0
    assert launched[0] == sys.executable
    assert launched[launched.index("jupyterlab") + 1 :] == [
        f"--ServerApp.root_dir={folder}",
        "--LabApp.default_url=/lab/tree/00_start_here.ipynb",
        "--ServerApp.tornado_settings={'websocket_max_message_size': 250000000}",
        *before,
        *after,
    ]
    assert {file.name for file in folder.iterdir()} == {
        file.name for file in bundled.NOTEBOOKS.glob("*.ipynb")
    }


def test_lab_never_overwrites_an_edited_notebook(tmp_path, launched, capsys):
    main(["lab", str(tmp_path)])
    edited = next(tmp_path.glob("*.ipynb"))
    edited.write_text("mine")
    main(["lab", str(tmp_path)])
    assert edited.read_text() == "mine"
    assert edited.name in capsys.readouterr().err
