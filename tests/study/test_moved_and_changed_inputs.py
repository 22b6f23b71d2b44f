"""A saved study opens as it was, after its folder has moved, an upload, or a change to an input."""

import shutil
import tomllib
import warnings
from dataclasses import replace
from pathlib import Path

import mesh_writers
import numpy as np
import pytest
import run_files
import trajectory_texts
from builders import (
    STREAM_CSV,
    STUDY_TOML,
    box,
    box_triangles,
    near,
    obj_text,
    part,
    streams,
    study,
    total,
    write_study,
)

import mmodlab as mm
from mmodlab.bench.opening import keep_upload
from mmodlab.bundled import SAMPLES

EVERY_INPUT = """
[[parts]]
name = "bus"
mesh = "inputs/bus.bdf"
units = "m"
shield = "wall"

[shields.wall]
ble = "table"
file = "inputs/diameters.csv"

[[phases]]
name = "flown"
duration_yr = 1
orbit = { file = "inputs/path.oem" }

[[phases.environments]]
model = "table"
file = "inputs/streams.csv"
density_g_cm3 = 1
size_spectrum = "inputs/sizes_d.dia"

[[phases.environments]]
model = "sporadic_meteoroids"
speed_table = "inputs/speeds.csv"
"""
EDGES_M = np.geomspace(1e-4, 1, 9)
DIAMETERS = "speed_km_s,angle_deg,density_g_cm3,diameter_cm\n" + "".join(
    f"{speed},{angle},2.8,0.25\n" for speed in (1, 70) for angle in (0, 60)
)
# Each file's text, and the same with other data.
INPUTS = {
    "shells.blk": ["".join(mesh_writers.box_cards()[:cards]) for cards in (None, -1)],
    "diameters.csv": [DIAMETERS, DIAMETERS.replace("0.25", "0.5")],
    "path.oem": [
        trajectory_texts.oem(trajectory_texts.segment(trajectory_texts.circle()[:rows]))
        for rows in (None, -3)
    ],
    "streams.csv": [STREAM_CSV, STREAM_CSV.replace("1.5", "7")],
    "sizes_d.dia": [run_files.spectrum_text(EDGES_M, one ** -np.arange(8.0)) for one in (2, 3)],
    "speeds.csv": [f"low_km_s,high_km_s,share\n15,{high},1\n" for high in (20, 30)],
}


@pytest.fixture
def with_every_input(tmp_path):
    (tmp_path / "inputs").mkdir()
    (tmp_path / "inputs" / "bus.bdf").write_text(mesh_writers.deck("INCLUDE 'shells.blk'\n"))
    for name, (text, _) in INPUTS.items():
        (tmp_path / "inputs" / name).write_text(text)
    (tmp_path / "first.toml").write_text(EVERY_INPUT)
    return mm.load_study(tmp_path / "first.toml")


@pytest.fixture
def notebook_folder(tmp_path, monkeypatch):
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    return tmp_path / "notebooks"


def quietly(call, *arguments):
    with warnings.catch_warnings(action="error", category=UserWarning):
        return call(*arguments)


def upload(*files):
    return mm.load_study(keep_upload({Path(one).name: Path(one).read_bytes() for one in files}))


def ordem_run(folder, times=1):
    cells = run_files.ordem_cells(10)
    return run_files.write_ordem(folder, cells, times * run_files.ordem_flux(cells, 4))


def test_unchanged_inputs_are_named_and_not_copied(tmp_path, with_every_input):
    with (tmp_path / "inputs" / "shells.blk").open("a") as file:
        file.write("$ a comment changes the hash, but not the mesh\n")
    quietly(mm.save_study, with_every_input, tmp_path / "saved.toml")
    assert (tmp_path / "saved.toml").read_text().count('"inputs/') == 6
    assert mm.load_study(tmp_path / "saved.toml") == with_every_input


@pytest.mark.parametrize("fate", ["changed", "deleted"])
@pytest.mark.parametrize("name", INPUTS)
def test_an_input_that_differs_on_disk_is_saved_as_it_was(tmp_path, with_every_input, name, fate):
    if fate == "changed":
        (tmp_path / "inputs" / name).write_text(INPUTS[name][1])
        assert mm.load_study(tmp_path / "first.toml") != with_every_input
    else:
        (tmp_path / "inputs" / name).unlink()
    named = "bus.bdf" if name == "shells.blk" else name
    with pytest.warns(UserWarning, match=f"saved.toml: .*{named} has .* holds that data") as caught:
        mm.save_study(with_every_input, tmp_path / "saved.toml")
    assert len(caught) == 1
    assert (tmp_path / "saved.toml").read_text().count('"inputs/') == 5
    assert mm.load_study(tmp_path / "saved.toml") == with_every_input


def test_a_spectrum_is_saved_as_its_keys_had_it_read(tmp_path, with_every_input):
    unsaid = run_files.spectrum_text(EDGES_M, 2 ** -np.arange(8.0), target=None)
    (tmp_path / "inputs" / "sizes_d.dia").write_text(unsaid)
    keys = '{ file = "inputs/sizes_d.dia", target = "tumbling_plate" }'
    text = EVERY_INPUT.replace('"inputs/sizes_d.dia"', keys)
    (tmp_path / "plate.toml").write_text(text)
    with pytest.warns(UserWarning, match="multiplied by 4"):
        plate = mm.load_study(tmp_path / "plate.toml")
    quietly(mm.save_study, plate, tmp_path / "saved.toml")
    saved = mm.load_study(tmp_path / "saved.toml")
    assert saved.phases == plate.phases and "multiplied by 4" in saved.notes[0]
    spectrum = saved.phases[0].environments[0].size_spectrum
    assert spectrum.flux_m2_yr[0] == near(4 * (2 - 2**-7), 1e-3)
    (tmp_path / "slip.toml").write_text(text.replace("target", "taget"))
    with pytest.raises(mm.InputError, match="size_spectrum: .*Did you mean 'target'"):
        mm.load_study(tmp_path / "slip.toml")


def test_export_gives_the_numbers_on_the_screen_after_the_mesh_changed(tmp_path):
    bench = mm.Bench(write_study(tmp_path))
    (tmp_path / "tank.obj").write_text(obj_text(box_triangles((1, 4, 1))))
    with pytest.warns(UserWarning, match="tank.obj has changed"):
        bench.export(tmp_path / "exported.toml")
    again = mm.load_study(tmp_path / "exported.toml")
    assert again.parts[0].mesh.area_m2 == near(6, 1e-12)
    assert total(again) == near(mm.verdict(bench.result).failures, 1e-12)


def test_a_mesh_that_is_written_out_keeps_its_readers_warnings(tmp_path):
    mesh = mesh_writers.read(tmp_path, "cut.bdf", "".join(mesh_writers.box_cards()))
    (tmp_path / "cut.bdf").unlink()
    with pytest.warns(UserWarning, match="moved or deleted"):
        mm.save_study(study([part(mesh)], streams(0, 0)), tmp_path / "saved.toml")
    assert "without ENDDATA" in mm.load_study(tmp_path / "saved.toml").run().attrs["notes"]
    with pytest.raises(mm.InputError, match="cut.bdf has changed or gone"):
        mm.write_starter_study(mesh, tmp_path / "new.toml")


def test_a_changed_run_is_pointed_out_on_saving_and_in_every_later_result(tmp_path):
    opened = study([box()], mm.read_environment(ordem_run(tmp_path / "run")))
    quietly(mm.save_study, opened, tmp_path / "saved.toml")
    assert mm.load_study(tmp_path / "saved.toml") == opened
    ordem_run(tmp_path / "run", times=2)
    with pytest.warns(UserWarning, match="run has changed .* will NOT give the results"):
        mm.save_study(replace(opened, title="Edited"), tmp_path / "saved.toml")
    result = mm.load_study(tmp_path / "saved.toml").run()
    assert result.attrs["title"] == "Edited" and "may differ" in result.attrs["notes"]


def test_a_saved_sample_needs_nothing_outside_its_folder(tmp_path, eev):
    own = SAMPLES / "own_spacecraft"
    mesh = mm.read_mesh(own / "observatory.bdf", "mm")
    observatory = study([part(mesh)], mm.read_environment(own / "mem_stand_in"))
    (first := tmp_path / "first").mkdir()
    for name, sample in (("eev", eev), ("observatory", observatory)):
        quietly(mm.save_study, sample, first / f"{name}.toml")
    mm.write_starter_study(mesh, first / "new.toml")
    moved = Path(shutil.move(first, tmp_path / "far" / "away"))
    for name, sample in (("eev", eev), ("observatory", observatory)):
        assert quietly(mm.load_study, moved / f"{name}.toml") == sample
    for file in moved.glob("*.toml"):
        assert "../" not in file.read_text(encoding="utf-8")
        assert tomllib.loads(file.read_text(encoding="utf-8"))["format"] == 1


def test_an_edited_copy_of_a_samples_file_is_neither_replaced_nor_used(tmp_path, eev):
    for name in ("first", "second"):
        mm.save_study(eev, tmp_path / f"{name}.toml")
    (copies,) = (tmp_path / "mmodlab-samples").iterdir()
    (copies / "debris_ahead.csv").write_text(STREAM_CSV)
    mm.save_study(eev, tmp_path / "third.toml")
    assert (copies / "debris_ahead.csv").read_text() == STREAM_CSV
    assert mm.load_study(tmp_path / "third.toml") == eev != mm.load_study(tmp_path / "first.toml")


def test_a_study_that_is_refused_copies_nothing(tmp_path, eev):
    with pytest.raises(mm.InputError, match="never code"):
        mm.save_study(eev.with_shield("aft", lambda v, angle, density: 1), tmp_path / "a.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("place", ["mmodlab-samples", "../env/site-packages/mmodlab/sample_models"])
def test_a_samples_missing_file_is_taken_from_the_installation(tmp_path, eev, place):
    file = write_study(tmp_path, STUDY_TOML.replace("tank.obj", f"{place}/msr/vehicle.obj"))
    with pytest.warns(UserWarning, match="vehicle.obj' is missing"):
        opened = mm.load_study(file)
    assert opened.parts[0].mesh.area_m2 == near(eev.parts[0].mesh.area_m2, 1e-12)
    assert "vehicle.obj' is missing" in opened.run().attrs["warnings"]


def test_an_exported_upload_can_be_uploaded_again(tmp_path, notebook_folder, with_every_input):
    inputs = list((tmp_path / "inputs").iterdir())
    uploaded = quietly(upload, tmp_path / "first.toml", *inputs)
    assert uploaded == with_every_input
    Path("exports").mkdir()
    for exported in ("study.toml", "exports/study.toml"):
        mm.save_study(uploaded, exported)
        assert quietly(upload, exported) == with_every_input
    shutil.rmtree("mmodlab-uploads")  # as on another computer
    with pytest.raises(mm.InputError, match="diameters.csv' was not uploaded. Select it together"):
        upload("study.toml")
    assert quietly(upload, "study.toml", *inputs) == with_every_input


def test_an_uploaded_run_can_be_uploaded_again(tmp_path, notebook_folder):
    run = ordem_run(tmp_path / "run")
    first = study([box()], mm.read_environment(run))
    mm.save_study(first, run / "first.toml")
    mm.save_study(upload(*run.iterdir()), "study.toml")
    assert upload("study.toml") == first
    shutil.rmtree("mmodlab-uploads")
    assert upload("study.toml", run / "IGLOOFLUX_SC.OUT") == first


def test_a_file_that_is_sent_comes_before_an_earlier_upload(tmp_path, notebook_folder):
    files = [write_study(tmp_path), tmp_path / "tank.obj", tmp_path / "stream.csv"]
    mm.save_study(upload(*files), "study.toml")
    (tmp_path / "tank.obj").write_text(obj_text(box_triangles((2, 2, 2))))
    assert upload("study.toml", tmp_path / "tank.obj").parts[0].mesh.area_m2 == near(24, 1e-12)


def test_an_upload_is_not_mistaken_for_its_edited_copy(notebook_folder):
    kept = keep_upload({"tank.obj": b"as sent"})
    kept.write_bytes(b"edited")
    assert keep_upload({"tank.obj": b"as sent"}).read_bytes() == b"as sent"
    assert kept.read_bytes() == b"edited"


def test_a_file_from_the_notebooks_folder_is_pointed_out(notebook_folder):
    file = write_study(notebook_folder)
    with pytest.warns(UserWarning, match="'tank.obj' was not uploaded .* notebook's folder"):
        assert upload(file, "stream.csv") == mm.load_study(file)


def test_one_uploaded_file_does_not_stand_for_two(tmp_path, notebook_folder):
    second = 'mesh = "old/tank.obj"\nunits = "m"'
    text = STUDY_TOML.replace('shape = "box"\nsize_m = [0.1, 0.25, 4]', second)
    with pytest.raises(mm.InputError, match="part 'mast': .*'tank.obj' in two folders"):
        upload(write_study(tmp_path, text), tmp_path / "tank.obj", tmp_path / "stream.csv")


def test_a_report_says_that_its_mesh_has_changed(tmp_path):
    opened = mm.load_study(write_study(tmp_path))
    (tmp_path / "tank.obj").write_text(obj_text(box_triangles((2, 2, 2))))
    with pytest.warns(UserWarning, match="tank.obj has changed"):
        mm.write_report(opened, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("has changed or gone") == 1
