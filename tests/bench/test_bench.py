"""The workbench without its widgets."""

import csv
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista as pv
from builders import (
    ABLATOR,
    HOSTILE,
    ODD_ATTITUDES,
    box,
    box_triangles,
    by_attitude,
    by_region,
    near,
    obj_text,
    plate,
    probe_study,
    sporadic,
    streams,
    study,
    total,
    write_study,
)
from PIL import Image

import mmodlab as mm
from mmodlab.bench.figures import CHARTS, TITLES
from mmodlab.bench.opening import keep_upload
from mmodlab.bench.screen import Screen

THICK = mm.ble.SLA561V(thickness_cm=3)


@pytest.fixture
def bench():
    return mm.Bench(probe_study())


def failures(bench):
    return mm.verdict(bench.result).failures


def test_each_way_to_choose_an_attitude(bench):
    cases = by_attitude(bench.design)
    free = total(bench.design.with_attitudes([[5, 6, 7]]))
    for choice, expected in (
        ("best", cases.min()),
        ("Worst", cases.max()),
        (2, cases[1]),
        ([5, 6, 7], free),
        ("average", cases.mean()),
    ):
        bench.change(attitude=choice)
        assert failures(bench) == near(expected, 1e-12)
        assert total(bench.study) == near(expected, 1e-12)


def test_the_worst_attitude_follows_the_design():
    cases = [[0, 0, 0], [0, 0, 180]]
    bench = mm.Bench(study([box()], streams(0, 0), ABLATOR, cases).with_region_shield("+x", THICK))
    bench.change(attitude="worst")
    assert bench.study.attitudes == ((0, 0, 180),)
    bench.change(design=bench.design.with_region_shield("+x", mm.ble.SLA561V(thickness_cm=0.1)))
    assert bench.study.attitudes == ((0, 0, 0),)


def test_a_region_gets_a_shield_of_its_own_and_gives_it_back():
    twins = study([box(), box(name="twin", position_m=(9, 0, 0))], sporadic(), ABLATOR)
    changed = twins.with_region_shield("twin/+y", ABLATOR).with_region_shield("twin/+y", THICK)
    assert list(changed.shields) == ["wall", "twin/+y"]
    ratios = by_region(changed) / by_region(twins)
    assert ratios.pop("twin/+y") == near(3 ** (-4.02 * 18 / 19), 1e-9)
    assert ratios.values == near(1, 1e-12)
    assert total(changed.with_region_shield("twin/+y", "wall")) == near(total(twins), 1e-12)


def test_a_region_does_not_take_over_a_shield_of_its_name():
    clash = study(
        [plate(name="wall"), plate(name="other", position_m=(9, 0, 0))], sporadic(), ABLATOR
    )
    assert clash.with_region_shield("wall", THICK).shields == {"wall": ABLATOR, "wall (2)": THICK}


def test_a_part_that_is_off_casts_no_shadow(bench):
    shaded = failures(bench)
    bench.change(parts_off=["shade"])
    design = bench.design
    phases = [replace(phase, parts=None) for phase in design.phases]
    assert failures(bench) == near(
        total(replace(design, parts=design.parts[:1], phases=phases)), 1e-12
    )
    assert failures(bench) > 1.02 * shaded


def test_the_region_in_view_survives_the_loss_of_its_namesake():
    bench = mm.Bench(study([box(), box(name="twin", position_m=(9, 0, 0))], sporadic()))
    bench.change(region="twin/+y")
    for parts_off, region in ((["body"], "+y"), ([], "twin/+y"), (["twin"], None)):
        bench.change(parts_off=parts_off)
        assert bench.settings.region == region


def test_the_flight_frame_is_that_of_the_phases_in_view(bench):
    bench.change(design=bench.design.with_phase("pass", attitude_deg=[0, 20, 0]), attitude=1)
    assert bench.contour().attrs["attitude_deg"].tolist() == ODD_ATTITUDES[0]
    bench.change(population="debris")
    assert bench.contour().attrs["attitude_deg"].tolist() == [0, 20, 0]


def test_what_is_in_view_does_not_change_the_verdict(bench):
    whole = bench.result
    bench.change(phase="pass", population="debris", region="+y", diameter_mm=0.2)
    assert bench.result is whole
    cell = whole["failures"].sel(phase="pass", population="debris", region="+y").item
    assert mm.verdict(bench.selection).failures == near(np.mean([cell(n) for n in range(3)]), 1e-12)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"attitude": 9}, "no case 9"),
        ({"attitude": "wurst"}, "Did you mean 'worst'"),
        ({"attitude": [1, 2]}, "list of 3"),
        ({"phase": "Pass", "attitude": 1}, "Did you mean 'pass'"),
        ({"parts_off": ["body"]}, "nothing to assess"),
        ({"limits": (0, 1)}, "above 0"),
        ({"reference": "none"}, "no pinned case yet"),
        ({"colour": 1}, "unknown key"),
    ],
)
def test_a_bad_change_changes_nothing(bench, changes, complaint):
    settings, result = bench.settings, bench.result
    with pytest.raises(mm.InputError, match=complaint):
        bench.change(**changes)
    assert bench.settings is settings
    assert bench.result is result


def test_pins_keep_their_numbers_through_changes_and_a_reset(bench, tmp_path):
    opened = failures(bench)
    bench.change(
        design=bench.design.with_shield("wall", THICK).with_phase("pass", duration_yr=2), attitude=1
    )
    thick = failures(bench)
    assert bench.pin() == "Pin 1"
    bench.reset()
    table = bench.comparison()
    assert table["failures"].to_dict() == {"Pin 1": thick, "Current": opened}
    assert table["times_first"]["Current"] == near(opened / thick, 1e-12)
    assert table["changes"].tolist() == [
        "attitude 17°, 34°, 51°; wall: thickness_cm 3; pass: 2 yr",
        "",
    ]

    bench.change(reference="Pin 1", limits=(-1, 1))
    change = bench.contour()
    assert (change["failures_per_m2"] * change["area_m2"]).sum().item() == near(
        opened - thick, 1e-9
    )
    bench.export(tmp_path / "change.vtp")
    exported = pv.read(tmp_path / "change.vtp")
    assert "failures_per_m2" not in exported.array_names
    assert (
        exported["change_in_failures_per_m2"].tolist() == change["failures_per_m2"].values.tolist()
    )
    assert exported.field_data["reference"].tolist() == ["Pin 1"]
    bench.unpin("Pin 1")
    assert (bench.settings.reference, bench.settings.limits) == (None, None)


def test_a_pin_keeps_its_description_when_another_study_is_opened(bench):
    bench.change(parts_off=["shade"])
    bench.pin()
    bench.open(study([plate()], sporadic()))
    assert bench.comparison()["changes"].tolist() == [f"{HOSTILE}; no shade", "Untitled study"]


@pytest.mark.parametrize("seed", range(4))
def test_the_exported_study_gives_the_numbers_on_the_bench(bench, tmp_path, seed):
    random = np.random.default_rng(seed)
    design = bench.design.with_region_shield(
        "-y", mm.ble.SLA561V(thickness_cm=random.uniform(0.1, 2))
    )
    bench.change(
        design=design.with_phase("pass", duration_yr=random.uniform(0, 3)),
        attitude=["average", "worst", 3, random.uniform(-180, 180, 3)][seed],
        parts_off=["shade"][: seed % 2],
        phase="pass",
    )
    bench.export(tmp_path / "study.toml")
    bench.export(tmp_path / "result.nc")
    for again in (mm.load_study(tmp_path / "study.toml").run(), mm.load(tmp_path / "result.nc")):
        assert again["failures"].values == near(bench.result["failures"].values, 1e-12)


def test_the_csv_adds_up_and_keeps_names_as_text(bench, tmp_path):
    bench.change(design=bench.design.with_phase("pass", name='=1+1,"é"'))
    bench.export(tmp_path / "result.csv")
    with (tmp_path / "result.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    summed = sum(float(row["failures"]) * float(row["attitude_weight"]) for row in rows)
    assert summed == near(failures(bench), 1e-12)
    assert {row["phase"] for row in rows} == {HOSTILE, '\'=1+1,"é"'}
    assert "'+y" in {row["region"] for row in rows}


@pytest.mark.parametrize("name", ["contour.vtp", "contour.VTK"])
def test_vtks_own_areas_add_the_contour_up_to_the_result(bench, tmp_path, name):
    bench.export(tmp_path / name)
    mesh = pv.read(tmp_path / name).compute_cell_sizes()
    assert mesh["Area"] @ mesh["failures_per_m2"] == near(failures(bench), 1e-6)
    assert HOSTILE in set(mesh["region"])


@pytest.mark.parametrize("figure", TITLES)
def test_every_figure_exports(bench, tmp_path, figure):
    bench.change(attitude=[1, 2, 3], region=HOSTILE, phase=HOSTILE)
    bench.pin(HOSTILE)
    bench.export(tmp_path / "figure.svg", figure)
    bench.export(tmp_path / "figure.png", figure)
    assert ElementTree.parse(tmp_path / "figure.svg").getroot().tag.endswith("svg")
    assert np.asarray(Image.open(tmp_path / "figure.png").convert("L")).std() > 10


def test_a_refused_export_leaves_no_file(bench, tmp_path):
    for name, figure in (("a.png", None), ("a.xlsx", None), ("a.jpg", "v_beta"), ("a.png", "pie")):
        with pytest.raises(mm.InputError):
            bench.export(tmp_path / name, figure)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", CHARTS)
def test_a_chart_redrawn_in_place_equals_a_new_one(bench, name):
    reused = Screen(CHARTS[name], (680, 240))
    for changes in (
        {"phase": "pass", "region": "-z"},  # nothing reaches it
        {"phase": None, "region": None, "attitude": [1, 2, 3]},
        {"design": bench.design.with_shield("wall", THICK), "phase": "pass", "attitude": "average"},
        {"phase": None, "population": "meteoroid", "region": HOSTILE},
    ):
        bench.change(**changes)
        assert reused.svg(bench) == Screen(CHARTS[name], (680, 240)).svg(bench)
        bench.pin()


def test_a_bare_mesh_needs_its_units_and_then_has_a_risk(tmp_path):
    (tmp_path / "bus.obj").write_text(obj_text(box_triangles((1000, 1000, 1000))))
    with pytest.raises(mm.InputError, match="does not state its length unit"):
        mm.Bench(tmp_path / "bus.obj")
    in_mm, in_cm = (mm.Bench(tmp_path / "bus.obj", units) for units in ("mm", "cm"))
    assert in_mm.result["area_m2"].item() == near(6, 1e-12)
    assert failures(in_cm) == near(100 * failures(in_mm), 1e-6)
    assert "Placeholder inputs" in in_mm.result.attrs["notes"]


def test_uploads_stay_together_and_inside_their_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    original = write_study(tmp_path)
    files = {f"../{file.name}": file.read_bytes() for file in tmp_path.iterdir()}
    kept = keep_upload(files)
    assert kept.resolve().parent.parent == tmp_path.resolve() / "mmodlab-uploads"
    assert total(mm.load_study(kept)) == total(mm.load_study(original))
    assert keep_upload({"tank.obj": b"other"}).parent != kept.parent
    with pytest.raises(mm.InputError, match="Upload one mesh"):
        keep_upload({"a.stl": b"1", "b.stl": b"2"})
    assert keep_upload({"a.blk": b"GRID", "sea.bdf": b"include 'x/A.blk'"}).name == "sea.bdf"
