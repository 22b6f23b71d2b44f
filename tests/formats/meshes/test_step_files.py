import importlib.util
import math
import os
import random
import re

import pytest
from builders import near
from mesh_writers import read, region_areas

import mmodlab as mm
from mmodlab.formats.meshes import mesh_file, step

TANK_M2, PANELS_M2 = 2 * math.pi * 0.2 * (0.2 + 0.5), 2 * 2 * (0.3 + 0.02 + 0.006)


@pytest.fixture(scope="module")
def write_satellite():
    if not os.environ.get("CI"):
        pytest.importorskip("OCP", reason="the step extra is not installed")
    return importlib.import_module("step_models").write_satellite


@pytest.fixture(scope="module")
def text(write_satellite, tmp_path_factory):
    return write_satellite(tmp_path_factory.mktemp("step") / "model.step").read_text("utf-8")


def line_of(text, words):
    return text[: text.index(words)].count("\n") + 1


@pytest.mark.parametrize(("unit", "name"), [("MM", "mm"), ("INCH", "in")])
def test_assembly_has_its_names_places_and_unit(write_satellite, tmp_path, capfd, unit, name):
    file = write_satellite(tmp_path / "model.STP", unit)
    capfd.readouterr()
    mesh = mm.read_mesh(file)
    assert region_areas(mesh) == {"réservoir": near(TANK_M2, 2e-3), "panel": near(PANELS_M2, 1e-9)}
    panels = mesh.vertices_m[mesh.faces[[one == "panel" for one in mesh.regions]]].reshape(-1, 3)
    assert panels.max(axis=0)[1:] == near([2.5, 0.07], 1e-9)
    assert panels.min(axis=0)[:2] == near([-0.3, 0.4], 1e-9)
    assert mesh.source.notes[0] == f"The file's length unit is {name}."
    assert f"{1 - mesh.area_m2 / (TANK_M2 + PANELS_M2):.2%} less area" in mesh.source.notes[1]
    assert capfd.readouterr() == ("", "")


def test_given_unit_overrides_the_files_however_it_was_saved(text, tmp_path):
    mesh = read(tmp_path, "model.step", text.replace("\n", "\r\n").encode("utf-16"), "cm")
    assert region_areas(mesh)["panel"] == near(100 * PANELS_M2, 1e-9)


def test_face_that_would_be_lost_is_refused(text, tmp_path):
    shell = re.search(r"CLOSED_SHELL\('',\((#\d+),", text)
    with pytest.raises(mm.InputError, match=f"line {line_of(text, f'{shell[1]} = ')}: this face"):
        read(tmp_path, "model.step", text.replace(shell[0], "CLOSED_SHELL('',("))


@pytest.mark.parametrize("seed", range(12))
def test_damaged_file_is_right_or_refused_at_a_line(text, tmp_path, seed):
    rng = random.Random(seed)
    at = rng.choice([found.start() for found in re.finditer(r"\S", text)])
    line_start, line_end = text.rfind("\n", 0, at) + 1, text.index("\n", at) + 1
    damaged = [text[:at], text[:line_start] + text[line_end:], f"{text[:at]}X{text[at + 1 :]}"]
    try:
        mesh = read(tmp_path, "model.step", damaged[seed % 3], None)
    except mm.InputError as error:
        assert re.search(r"model.step: line \d+", str(error))
    else:
        assert mesh.area_m2 == near(TANK_M2 + PANELS_M2, 1e-3)


def test_model_with_no_shape_is_refused(text, tmp_path):
    point = "DATA;\n#1 = CARTESIAN_POINT('',(0.,0.,0.));\nENDSEC;\nEND-ISO-10303-21;\n"
    with pytest.raises(mm.InputError, match="it holds no faces"):
        read(tmp_path, "model.step", text.partition("DATA;")[0] + point)


def test_assembly_in_several_files_is_refused(text, tmp_path):
    outside = "DATA;\n#99999 = DOCUMENT_FILE('wing.stp','',$,#1,'',$);"
    with pytest.raises(mm.InputError, match="another file, 'wing.stp'"):
        read(tmp_path, "model.step", text.replace("DATA;", outside))


@pytest.mark.parametrize(
    ("module", "limit", "value", "message"),
    [(step, "LONGEST_S", 0.01, "has not finished"), (mesh_file, "MOST_ELEMENTS", 20, "than 20")],
)
def test_limits(text, tmp_path, monkeypatch, module, limit, value, message):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(mm.InputError, match=message):
        read(tmp_path, "model.step", text)


def test_crash_of_the_kernel_is_an_error_here(text, tmp_path, monkeypatch):
    (tmp_path / "crash.py").write_text("import os; os._exit(139)")
    monkeypatch.setattr(step, "PROGRAM", tmp_path / "crash.py")
    with pytest.raises(mm.InputError, match=r"failed on it \(a crash\)"):
        read(tmp_path, "model.step", text)


def test_without_the_extra_the_cure_is_given(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(mm.InputError, match=r"mmodlab\[step\]"):
        read(tmp_path, "model.step", "ISO-10303-21;")
