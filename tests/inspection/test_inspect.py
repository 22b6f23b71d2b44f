"""mmodlab inspect and mmodlab new, and study files that name the agencies' runs."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import run_files as runs
from builders import HOSTILE, STUDY_TOML, box_triangles, near, obj_text, total, write_study
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from PIL import Image

import mmodlab as mm
from mmodlab.bundled import SAMPLES
from mmodlab.cli import main

OWN = SAMPLES / "own_spacecraft"
ODD_NAMES = [HOSTILE, 'a "quoted" {name}', "=SUM(A1)"]


def command(capsys, *words):
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def facts(capsys, *words):
    status, out, _ = command(capsys, "inspect", *words, "--json")
    assert status == 0
    return json.loads(out)


@pytest.fixture
def untidy_box(tmp_path):
    """100 by 200 by 300, lacking one triangle, with another twice and one of no area."""
    triangles = box_triangles((100, 200, 300))
    lines = obj_text([*triangles[1:], triangles[1], triangles[2, [0, 0, 1]]]).splitlines(True)
    for number, name in zip((-2, -6, -13), ODD_NAMES, strict=True):
        lines.insert(number, f"usemtl {name}\n")
    (tmp_path / "box.obj").write_text("".join(lines))
    return tmp_path / "box.obj"


def test_a_meshs_size_area_and_defects(capsys, untidy_box):
    found = facts(capsys, untidy_box, "--units", "mm")
    assert found["size_m"] == near([0.1, 0.2, 0.3], 1e-12)
    assert found["area_m2"] == near(0.22, 1e-12)
    assert sum(found["region_areas_m2"]) == near(0.22 - 0.03, 1e-12)
    assert set(found["regions"]) == {"box", *ODD_NAMES}
    counts = [found[key] for key in ("faces", "open_edges", "degenerate_faces", "repeated_faces")]
    assert (counts, found["warnings"]) == ([13, 3, 1, 1], [])


def test_a_missing_unit_is_asked_for_and_a_slip_is_pointed_out(capsys, untidy_box, tmp_path):
    status, out, error = command(capsys, "inspect", untidy_box, "--json")
    assert (status, out) == (2, "")
    assert "--units" in error and "100 × 200 × 300" in error
    (warning,) = facts(capsys, untidy_box, "--units", "m")["warnings"]
    assert re.search("300 m across.*0.3 m in 'mm'", warning)
    (tmp_path / "small.obj").write_text(obj_text(box_triangles((1, 2, 3))))
    assert "3 m in 'm'" in facts(capsys, tmp_path / "small.obj", "--units", "mm")["warnings"][0]


def test_a_report_keeps_names_as_text_and_shows_its_picture(untidy_box):
    report = mm.inspect(untidy_box, "mm")
    InteractiveShell.instance()
    try:
        with capture_output() as shown:
            report._ipython_display_()
    finally:
        InteractiveShell.clear_instance()
    words, picture = (one.data for one in shown.outputs)
    assert "&lt;b&gt;" in words["text/html"] and "<b>" not in words["text/html"]
    assert "image/png" in picture
    legend = report.plot().axes[1].get_legend()
    assert HOSTILE in [text.get_text() for text in legend.get_texts()]


def test_a_mem_run_is_recomputed_against_its_cube(capsys, tmp_path):
    cells = runs.mem_cells(10)
    high, low = runs.mem_fluxes(cells)
    runs.write_mem(tmp_path, cells, high, low, has_cube=True)
    found = facts(capsys, tmp_path)
    assert found["flux_m2_yr"] == near(6, 1e-6)
    assert found["mean_speed_km_s"] == near((4 * 20 + 2 * 50) / 6, 1e-3)
    expected = runs.face_means(cells) @ (high + low).sum(axis=1)
    assert list(found["faces_m2_yr"].values()) == near(expected, 1e-3)
    assert [one["passes"] for one in found["checks"]] == [True] * 26
    cube = runs.mem_cube_text(4, (runs.face_means(cells) @ high)[[0, 1, 3, 2, 4, 5]])
    (tmp_path / "HiDensity" / "cube_avg.txt").write_text(cube)
    _, out, _ = command(capsys, "inspect", tmp_path)
    assert re.search(r"HiDensity port, /m²/yr .* \+6\d\d\.\d\d % +DISAGREES", out)
    assert "24 of 26 numbers agree" in out and out.count("Warning") == 1


def test_an_ordem_run_is_recomputed_against_its_size_curve(capsys, tmp_path):
    cells = runs.ordem_cells(30)
    runs.write_ordem(tmp_path, cells, runs.ordem_flux(cells, 4))
    assert "no SIZEFLUX_SC.OUT to compare with" in command(capsys, "inspect", tmp_path)[1]

    def humped(size_m):
        hump = 1 + 0.25 * (np.abs(size_m - 2e-3) < 5e-4)
        return hump * ((size_m[:, None] / 1e-3) ** -np.linspace(2, 3, 5)).sum(axis=1)

    (tmp_path / "SIZEFLUX_SC.OUT").write_text(runs.size_curve_text(humped))
    found = facts(capsys, tmp_path)
    assert (found["diameter_mm"], found["flux_m2_yr"]) == near((1, 5), 1e-6)
    *at_sizes, lowest, _ = found["checks"]
    assert [one["passes"] for one in at_sizes] == [True] * 11
    assert lowest["computed"] / lowest["stated"] == near(1 / 1.25, 0.01)


def test_a_flux_per_second_or_angles_in_radians_are_pointed_out(capsys, tmp_path):
    (tmp_path / "run.sei").write_text(runs.stenvi_text(np.full((1, 1, 1, 4, 1, 1), 1e-9)))
    assert "units of time" in facts(capsys, tmp_path / "run.sei")["warnings"][-1]
    (tmp_path / "a.csv").write_text("azimuth_deg,elevation_deg,speed_km_s,flux_m2_yr\n3.1,1,9,2\n")
    assert "radians" in facts(capsys, tmp_path / "a.csv")["warnings"][0]


def test_a_trajectorys_span_and_altitudes(capsys, tmp_path):
    ellipse = mm.Orbit(body="mars", periapsis_altitude_km=300, apoapsis_altitude_km=9000)
    table = mm.Phase(name="a", duration_yr=1, orbit=ellipse, environments=[]).states(400)
    mm.export(table.drop(columns="altitude_km").set_index("time_s"), tmp_path / "path.csv")
    found = facts(capsys, tmp_path / "path.csv")
    assert found["span_days"] == near(ellipse.period_h / 24, 1e-6)
    assert found["distance_km"] == near([3696.2, 12_396.2], 1e-4)
    assert (found["altitude_km"], found["warnings"]) == (None, [])
    table[["x_km", "y_km", "z_km"]] *= 1000
    mm.export(table.drop(columns="altitude_km").set_index("time_s"), tmp_path / "path.csv")
    assert "check its units" in facts(capsys, tmp_path / "path.csv")["warnings"][0]


def test_each_kind_saves_a_picture(capsys, tmp_path):
    cells = runs.ordem_cells(30)
    mm.export_mem_states(mm.load_study("smallsat").phases[0], tmp_path / "states.txt")
    (tmp_path / "a_d.dia").write_text(runs.spectrum_text(np.geomspace(1e-4, 10, 6), np.ones(5)))
    for number, words in enumerate(
        [
            [OWN / "observatory.bdf", "--units", "mm"],
            [OWN / "mem_stand_in"],
            [runs.write_ordem(tmp_path / "ordem", cells, runs.ordem_flux(cells, 4))],
            [runs.write_ordem(tmp_path / "none", cells, 0 * runs.ordem_flux(cells, 4))],
            [SAMPLES / "msr" / "debris_ahead.csv"],
            [tmp_path / "states.txt"],
            [tmp_path / "a_d.dia"],
        ]
    ):
        assert command(capsys, "inspect", *words, "--out", tmp_path / f"{number}.png")[0] == 0
        assert np.array(Image.open(tmp_path / f"{number}.png").convert("L")).std() > 5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([SAMPLES / "smallsat.toml"], "Use mmodlab run"),
        ([SAMPLES / "msr"], "nothing that mmodlab knows"),
        ([SAMPLES / "absent.obj"], "no such file"),
        ([OWN / "mem_stand_in", "--units", "mm"], "are for a mesh"),
        ([OWN / "mem_stand_in", "--out", "sky.doc"], ".png, .svg or .pdf"),
    ],
)
def test_what_cannot_be_inspected_gets_one_message(capsys, words, message):
    status, out, error = command(capsys, "inspect", *words)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_every_real_file_is_described_or_refused(shared_data):
    folders = ("mem3", "ordem3", "master", "horizons", "oem", "unv", "obj", "stl")
    kinds = []
    for file in (one for name in folders for one in (shared_data / name).rglob("*.*")):
        is_mesh = file.relative_to(shared_data).parts[0] in folders[5:]
        try:
            kinds.append(mm.inspect(file, "mm" if is_mesh else None).facts["kind"])
        except mm.InputError as error:
            assert "nothing that mmodlab knows" not in str(error)
    assert (kinds.count("trajectory"), kinds.count("spectrum")) == (4, 1)


def test_new_writes_the_starter_study_with_every_region(capsys, untidy_box, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    assert command(capsys, "new", untidy_box, "--units", "mm")[0] == 0
    written, starter = mm.load_study("box.toml"), mm.starter_study(mm.read_mesh(untidy_box, "mm"))
    assert set(written.parts[0].region_shields) == {"box", *ODD_NAMES}
    assert replace(written, parts=[replace(written.parts[0], region_shields=None)]) == starter
    (tmp_path / "work" / "box.toml").write_text("mine")
    status, _, error = command(capsys, "new", untidy_box, "--units", "mm")
    assert (status, (tmp_path / "work" / "box.toml").read_text()) == (2, "mine")
    assert "exists, and is kept" in error


def test_the_commented_examples_of_a_new_study_work(tmp_path):
    mm.write_starter_study(mm.read_mesh(OWN / "observatory.bdf", "mm"), tmp_path / "new.toml")
    text = re.sub(r"(?m)^# (?!orbit)(\[|\w+ = )", r"\1", (tmp_path / "new.toml").read_text("utf-8"))
    text = text.replace("[...]", '["10", "11", "20", "30"]', 1).replace("[...]", '["40"]')
    text = text.replace('40 = "wall"', "").replace("runs/mem", (OWN / "mem_stand_in").as_posix())
    (tmp_path / "new.toml").write_text(text, "utf-8")
    study = mm.load_study(tmp_path / "new.toml")
    assert study.parts[1].shadow_only and study.requirement and "whipple" in study.shields
    assert study.phases[0].environments[-1].kind == "mem3"


def test_a_part_may_take_some_regions_of_its_mesh(tmp_path):
    mesh = mm.read_mesh(OWN / "observatory.bdf", "mm")
    whole = mm.starter_study(mesh).with_attitudes([[0, 0, 0]])
    body = replace(whole.parts[0], only_regions=[10, 11, "20", "30"])
    arrays = mm.Part(name="arrays", geometry=mesh, only_regions=["40"], shadow_only=True)
    split = replace(whole, parts=[body, arrays])
    assert total(split) == near(whole.run()["failures"].drop_sel(region="40").sum().item(), 5e-3)
    assert total(split) < 0.99 * total(split.without_parts(["arrays"]))
    mm.save_study(split, tmp_path / "split.toml")
    assert mm.load_study(tmp_path / "split.toml") == split
    with pytest.raises(mm.InputError, match="only_regions: unknown region '41'"):
        replace(arrays, only_regions=["41"])


def test_parts_that_share_a_mesh_read_it_once_for_each_unit(tmp_path):
    mast = 'shape = "box"\nsize_m = [0.1, 0.25, 4]'
    same = STUDY_TOML.replace(mast, 'mesh = "tank.obj"\nunits = "m"')
    one, other = mm.load_study(write_study(tmp_path, same)).parts
    assert one.geometry is other.geometry
    one, other = mm.load_study(write_study(tmp_path, same.replace('"m"', '"cm"', 1))).parts
    assert one.mesh.area_m2 == near(1e-4 * other.mesh.area_m2, 1e-12)


def with_environment(folder, keys):
    start = STUDY_TOML.partition('model = "table"')[0]
    return mm.load_study(write_study(folder, start + keys))


def test_study_files_name_runs_and_results_record_them(tmp_path):
    cells = runs.ordem_cells(30)
    runs.write_ordem(tmp_path / "runs" / "ordem", cells, runs.ordem_flux(cells, 4))
    runs.write_mem(
        tmp_path / "runs" / "mem", runs.mem_cells(30), *runs.mem_fluxes(runs.mem_cells(30))
    )
    (tmp_path / "runs" / "a.sei").write_text(runs.stenvi_text(np.ones((36, 1, 5, 4, 1, 1))))
    for kind, name in {"mem3": "mem", "ordem3": "ordem", "stenvi": "a.sei"}.items():
        study = with_environment(tmp_path, f"model = '{kind}'\npath = 'Runs\\{name}'")
        assert study.phases[0].environments == (mm.read_environment(tmp_path / "runs" / name),)
        assert f"runs/{name}" in json.loads(study.run().attrs["input_sha256"])
        mm.save_study(study, tmp_path / "runs" / "again.toml")
        assert mm.load_study(tmp_path / "runs" / "again.toml") == study
    with pytest.raises(mm.InputError, match='path: .* It goes with model = "mem3"'):
        with_environment(tmp_path, "model = 'ordem3'\npath = 'runs/mem'")
    with pytest.raises(mm.InputError, match="path: .* is not usable text"):
        with_environment(tmp_path, "model = 'ordem3'\npath = { groups = [] }")


def test_a_readers_caution_is_given_once_and_kept(tmp_path):
    (tmp_path / "a_d.dia").write_text(runs.spectrum_text(np.geomspace(1e-4, 1e-2, 6), np.ones(5)))
    keys = "model = 'table'\nfile = 'stream.csv'\ndensity_g_cm3 = 2\nsize_spectrum = 'a_d.dia'"
    with pytest.warns(UserWarning) as given:
        result = with_environment(tmp_path, keys).run()
    assert len(given) == 1
    assert result.attrs["warnings"].startswith("a_d.dia: its sizes end at 10 mm")


@pytest.mark.parametrize(
    ("units", "changes", "warning"),
    [
        (["mm", "mm"], [{"only_regions": [10, 11, 20, 30]}, {"only_regions": [40]}], None),
        (["mm", "mm"], [{}, {"position_m": (9, 0, 0)}], None),
        (["mm", "mm"], [{}, {"only_regions": [40]}], "'0' and '1' both have region '40'"),
        (["mm"], [{"only_regions": [10, 11, 20]}], "no part takes region '30', '40'"),
        (["mm", "cm"], [{"only_regions": [10, 11, 20, 30]}, {"only_regions": [40]}], "different"),
        (["in"], [{}], "157.5 m across, which is large.* 6.2 m in 'mm'"),
    ],
)
def test_a_result_keeps_likely_slips_with_a_mesh(units, changes, warning):
    meshes = [mm.read_mesh(OWN / "observatory.bdf", one) for one in units]
    parts = [
        mm.Part(name=str(number), geometry=mesh, shield="wall", **changed)
        for number, (mesh, changed) in enumerate(zip(meshes, changes, strict=True))
    ]
    said = replace(mm.starter_study(meshes[0]), parts=parts).flux_by_size(1).attrs
    assert re.search(warning, said["warnings"]) if warning else "warnings" not in said


@pytest.mark.parametrize("name", ["deck.txt", "deck.stl", "deck.unv"])
def test_a_wrong_suffix_is_named(tmp_path, name):
    (tmp_path / name).write_bytes((OWN / "observatory.bdf").read_bytes())
    with pytest.raises(mm.InputError, match="looks like a .bdf mesh"):
        mm.inspect(tmp_path / name, "mm")


def test_collapsed_elements_are_read_with_a_warning(tmp_path):
    nodes = "GRID,1,,0.,0.,0.\nGRID,2,,2.,0.,0.\nGRID,3,,0.,1.,0.\n"
    (tmp_path / "a.bdf").write_text(nodes + "CQUAD4,1,5,1,2,2,3\nCTRIA3,2,5,1,2,2\nENDDATA\n")
    found = mm.inspect(tmp_path / "a.bdf", "m").facts
    assert (found["area_m2"], found["degenerate_faces"]) == (1, 1)
    assert "two corners of 2 elements, first at line 4" in found["warnings"][0]
