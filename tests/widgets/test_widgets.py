"""The controls, set from Python as a browser would set them."""

import asyncio
import gc
import html
import itertools
import threading
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import ClassVar

import ipywidgets
import numpy as np
import pytest
import pyvista as pv
from builders import (
    HOSTILE,
    box,
    box_triangles,
    near,
    obj_text,
    probe_study,
    sporadic,
    study,
    total,
)
from widget_finding import control, everything, field, headline, is_stale, open_tab, shown

import mmodlab as mm
from mmodlab.bench.screen import Screen
from mmodlab.ble.base import BLE
from mmodlab.parameters import choice, flag, named_kinds, number
from mmodlab.plots.opengl import can_render

NEEDS_OPENGL = pytest.mark.skipif(not can_render(), reason="OpenGL is not available")


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = mm.workbench(probe_study())
    yield app
    assert "Unexpected" not in shown(app)
    app.close()


def test_controls_make_the_study_that_python_would(app):
    control(app, "Attitude").label = "Case 2: -112°, 63°, 201°"
    assert (control(app, "Yaw").value, control(app, "Yaw (°)").value) == (-159, "201")
    control(app, "Pitch").value = 10
    control(app, "Roll (°)").value = "270.5"
    control(app, "BLE").label = "single_wall"
    control(app, "Thickness (cm)").value = "0.05"
    control(app, "Material").label = "Al 7075-T6"
    field(app, "pass").control.value = "2.5"
    field(app, "shade").control.value = False
    control(app, "Flux (/m²/yr)").value = "7"
    expected = (
        probe_study()
        .with_attitudes([[270.5, 10, 201]])
        .with_shield("wall", mm.ble.SingleWall(thickness_cm=0.05, material="Al 7075-T6"))
        .with_phase("pass", duration_yr=2.5)
        .with_phase(HOSTILE, environments=[sporadic(flux_m2_yr=7)])
        .without_parts(["shade"])
    )
    assert control(app, "Attitude").label == "Free"
    assert headline(expected) in shown(app)
    assert app.result["failures"].values == near(expected.run()["failures"].values, 1e-9)

    control(app, "Reset").click()
    assert app.study == probe_study()
    assert headline(probe_study()) in shown(app)
    assert (control(app, "BLE").label, field(app, "pass").control.value) == ("sla561v", "0.5")


def test_a_sliders_rounding_noise_is_dropped_but_not_sent_back(app):
    control(app, "Roll").value = 55.00000000000003
    assert app.study.attitudes == ((55, 0, 0),)
    assert control(app, "Roll").value == 55.00000000000003


def test_controls_follow_changes_from_python(app):
    thin = mm.ble.CarbonPhenolic(thickness_cm=0.125)
    app.bench.change(design=app.study.with_shield("wall", thin), attitude=[1, 2, 3], phase="pass")
    assert (control(app, "BLE").label, control(app, "Thickness (cm)").value) == (
        "carbon_phenolic",
        "0.125",
    )
    assert (control(app, "Yaw").value, control(app, "Phase").label) == (3, "pass")
    assert headline(app.study.with_phase(HOSTILE, duration_yr=0)) in shown(app)


def test_editing_a_region_leaves_the_others(app):
    control(app, "Edit").label = "Region: +y"
    control(app, "Thickness (cm)").value = "4"
    control(app, "Thickness (cm)").value = "5"
    assert app.study == probe_study().with_region_shield("+y", mm.ble.SLA561V(thickness_cm=5))
    control(app, "Uses shield").label = "wall"
    assert control(app, "Thickness (cm)").value == "1"
    assert total(app.study) == near(total(probe_study()), 1e-12)


def test_every_ble_starts_from_values_that_work(app, tmp_path):
    (tmp_path / "limits.csv").write_text(
        "speed_km_s,angle_deg,density_g_cm3,diameter_cm\n7,0,1,0.1"
    )
    for name, kind in named_kinds(BLE).items():
        control(app, "BLE").label = name
        if name == "table":
            assert is_stale(app) and "the path of its file" in shown(app)
            control(app, "File").value = "limits.csv"
        assert type(app.study.shields["wall"]) is kind
        assert not is_stale(app)
    control(app, "BLE").label = "sla561v"
    assert app.study == probe_study()


def test_forms_offer_the_materials_that_fit_and_the_studys_own(app):
    own = mm.ble.Material(
        name=HOSTILE, family="titanium", density_g_cm3=4.4, yield_strength_ksi=128
    )
    control(app, "BLE").label = "whipple_1993"
    app.bench.change(design=replace(app.bench.design, materials=[own]))
    offered = [label for label, _ in control(app, "Wall material").options]
    assert offered[:2] == [HOSTILE, "Al 1100-H14"]
    assert not {"CFRP", "CRES 15-5PH"} & set(offered)
    control(app, "Wall material").label = HOSTILE
    control(app, "MLI (g/cm²)").value = "0.05"
    assert app.study.shields["wall"].wall_material == own
    mass_g_cm2 = 0.127 * 2.7 + 0.32 * 4.4 + 0.05
    assert f"It weighs {mass_g_cm2:.3g} g/cm²" in shown(app)
    assert f"Shields {60 * mass_g_cm2:.0f} kg" in shown(app)
    assert HOSTILE not in shown(app)


def test_a_new_ble_needs_no_widget_code(app):
    @dataclass(frozen=True, kw_only=True)
    class Sponge(BLE):
        kind: ClassVar[str] = "sponge"
        tested_speeds_km_s = (1, 5)
        pore_size_mm: float = number("Across a pore", above=2, at_most=6)
        weave: str = choice("Its weave", ["plain", "twill"])
        is_wet: bool = flag("It is soaked")

        def _diameter_cm(self, speed_km_s, cosine, density_g_cm3):
            return 0 * cosine + self.pore_size_mm / 10

    try:
        app.bench.reset()
        control(app, "BLE").label = "sponge"
        control(app, "Is wet").label = "True"
        assert app.study.shields["wall"] == Sponge(pore_size_mm=4, weave="plain", is_wet=True)
        assert "above 2 and at most 6" in shown(field(app, "Pore size (mm)"))
    finally:
        del Sponge.kind  # so that later tests are not offered it


def test_a_users_function_is_drawn_and_can_be_swapped_out(app):
    def my_limit(speed_km_s, angle_deg, density_g_cm3):
        return 1 / speed_km_s

    app.bench.change(design=app.study.with_shield("wall", my_limit))
    assert control(app, "BLE").label == "my_limit (Python)"
    control(app, "BLE").label = "fixed_diameter"
    assert app.study.shields["wall"] == mm.ble.FixedDiameter(diameter_cm=0.1)


@pytest.mark.parametrize(
    ("name", "typed", "complaint", "mended"),
    [
        ("Thickness (cm)", "-1", "above 0", "2"),
        ("Thickness (cm)", "1,5", "decimal point", "1"),
        ("Thickness (cm)", "", "cannot be empty", "2"),
        ("Allowed depth (%)", "nan", "not a number", "50"),
        ("pass", "3 yr", "without a unit", "0.5"),
        ("Size (mm)", "0", "out of range", "2"),
        ("Speed table", "nowhere.csv", "no such file", ""),
        ("Requirement", "2", "at most 1", ""),
        ("body", False, "nothing to assess", True),
    ],
)
def test_a_bad_value_is_reported_by_its_field_until_it_is_mended(
    app, name, typed, complaint, mended
):
    good = app.result
    field(app, name).control.value = typed
    assert complaint in shown(field(app, name))
    assert app.result is good and is_stale(app)

    control(app, "Attitude").label = "Worst"
    control(app, "Pin case").click()
    control(app, "Write file").click()
    assert field(app, name).control.value == typed
    assert is_stale(app) and not app.bench.pins and "Not written" in shown(app)

    field(app, name).control.value = mended
    assert not is_stale(app) and "mm-fault" not in shown(app)
    field(app, name).control.value = typed
    control(app, "Reset").click()
    assert not is_stale(app) and field(app, name).control.value != typed


def test_no_exception_vanishes(app, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(mm.Study, "_run_quietly", lambda _: 1 / 0)
        control(app, "Attitude").label = "Best"
        assert "Unexpected ZeroDivisionError" in shown(field(app, "Attitude"))
        assert is_stale(app)
    with monkeypatch.context() as patch:
        patch.setattr(Screen, "svg", lambda *_: [][0])
        control(app, "Attitude").label = "Worst"
        assert "Unexpected IndexError" in shown(app) and "Not drawn" in shown(app)
    control(app, "Reset").click()


def test_a_warning_is_shown_by_its_field(app):
    control(app, "Requirement").value = "0.99"
    assert "probability of FAILURE" in shown(field(app, "Requirement"))


def test_names_show_as_typed(app):
    app.bench.pin(HOSTILE)
    app.bench.change(region=HOSTILE, phase=HOSTILE, quantity="region")
    open_tab(app, "Compare")
    assert shown(app).count(html.escape(HOSTILE)) > 6
    assert HOSTILE not in shown(app)
    assert not [one for one in everything(app) if "$" in getattr(one, "description", "")]


def test_hidden_tabs_draw_nothing(app, monkeypatch):
    drawn = []
    monkeypatch.setattr(Screen, "svg", lambda self, _: drawn.append(self._chart.title) or b"")
    control(app, "Thickness (cm)").value = "2"
    assert sorted(drawn) == ["BLE curves", "Regions"]
    open_tab(app, "Mission")
    open_tab(app, "Sky map")
    app.bench.reset()
    assert drawn[2:] == ["Sky map", "Sky map"]


def while_the_kernel_is_busy(make_panel, *steps):
    """Takes the steps on another thread, as JupyterLab delivers them, before any is served."""

    async def serve():
        panel = make_panel()
        events = threading.Thread(target=lambda: [step(panel) for step in steps])
        events.start()
        events.join()
        await asyncio.sleep(0.01)
        panel.close()
        return panel.bench

    return asyncio.run(serve())


def test_a_waiting_edit_goes_to_the_shield_that_was_on_the_screen():
    other = mm.ble.SingleWall(thickness_cm=9, material="AMg6")
    bench = while_the_kernel_is_busy(
        lambda: mm.widgets.ShieldPanel(probe_study().with_region_shield("+y", other)),
        lambda panel: setattr(control(panel, "Thickness (cm)"), "value", "2"),
        lambda panel: setattr(control(panel, "Edit"), "label", "Shield: +y"),
    )
    assert bench.design.shields == {"wall": mm.ble.SLA561V(thickness_cm=2), "+y": other}


def test_waiting_clicks_are_all_served_in_their_order():
    bench = while_the_kernel_is_busy(
        lambda: mm.workbench(probe_study()),
        lambda app: setattr(control(app, "Attitude"), "label", "Worst"),
        lambda app: control(app, "Pin case").click(),
        lambda app: control(app, "Reset").click(),
    )
    assert [len(one.attitudes) for one in (*bench.pins.values(), bench.study)] == [1, 3]


def test_a_scale_that_cannot_be_locked_leaves_the_result_good(app):
    app.bench.change(phase="pass", population="meteoroid")
    assert "nothing is assessed" in shown(app.view)
    assert shown(app).count("Not assessed<") == 2 and "0.000e+00" not in shown(app)
    control(app, "Lock the scale").value = True
    assert not control(app, "Lock the scale").value and not is_stale(app)


def test_pictures_are_marked_until_they_catch_up():
    async def change_and_wait():
        panel = mm.widgets.ChartPanel(probe_study())
        before = bytes(panel._image.value)
        panel.bench.change(attitude=1)
        assert "mm-behind" in panel._dom_classes
        await asyncio.sleep(0.01)
        assert "mm-behind" not in panel._dom_classes and bytes(panel._image.value) != before
        panel.close()

    asyncio.run(change_and_wait())


def test_a_drag_drops_stale_requests(monkeypatch):
    bench, run, runs = mm.Bench(probe_study()), mm.Study._run_quietly, []
    monkeypatch.setattr(
        mm.Study, "_run_quietly", lambda study: runs.append(study.attitudes) or run(study)
    )
    while_the_kernel_is_busy(
        lambda: mm.widgets.AttitudePanel(bench),
        lambda panel: [control(panel, "Roll").set_trait("value", n) for n in range(1, 51)],
    )
    assert runs == [((50, 0, 0),)]


@NEEDS_OPENGL
def test_the_camera_and_a_locked_scale_stay_put(app):
    app.view.look_from(70, -10)
    camera, before = (
        app.view._scene.plotter.camera_position.to_list(),
        app.view._scene.plotter.image.copy(),
    )
    control(app, "Lock the scale").value = True
    limits = app.bench.settings.limits
    control(app, "Thickness (cm)").value = "1.5"
    assert np.abs(app.view._scene.plotter.image.astype(int) - before).mean() > 3
    field(app, "shade").control.value = False
    control(app, "Attitude").label = "Best"
    assert app.view._scene.plotter.camera_position.to_list() == camera
    assert app.view._faces.scale.limits == near(limits, 1e-9)
    control(app, "Show").label = "k factor"
    assert not control(app, "Lock the scale").value


@NEEDS_OPENGL
def test_a_click_selects_the_region_under_it(app):
    middle = np.divide(app.view._scene.plotter.window_size, 2)
    for view_deg, region in (((90, 0), "+y"), ((0, 0), HOSTILE), ((0, 0), None)):
        app.view.look_from(*view_deg)
        app.view._clicked(*middle)
        assert app.bench.settings.region == region


@NEEDS_OPENGL
def test_if_the_server_cannot_start_the_view_is_still_and_says_why(monkeypatch):
    def refuse():
        raise OSError("no port is free")

    async def start():
        panel = mm.widgets.ViewPanel(probe_study())
        await asyncio.sleep(0.01)
        assert "no port is free" in shown(panel) and "Still picture" in shown(panel)
        assert bytes(panel._still.value).startswith(b"\xff\xd8")
        panel.close()

    monkeypatch.setattr("mmodlab.plots.live_view._server", refuse)
    asyncio.run(start())


def test_without_opengl_the_picture_is_flat_and_says_why(monkeypatch):
    monkeypatch.setattr("mmodlab.widgets.view.can_render", lambda: False)
    monkeypatch.setattr(pv, "Plotter", lambda **_: pytest.fail("this would kill the kernel"))
    panel = mm.widgets.ViewPanel(probe_study())
    picture = next(one for one in everything(panel) if isinstance(one, ipywidgets.Image))
    before = bytes(picture.value)
    panel.bench.change(attitude=1)
    assert before.startswith(b"\xff\xd8") and bytes(picture.value) != before
    assert "OpenGL is not available" in shown(panel)
    panel.close()


@NEEDS_OPENGL
def test_a_part_that_encloses_another_starts_see_through():
    panel = mm.widgets.ViewPanel(study([box(), box((3, 3, 3), "can")], sporadic()))
    assert control(panel, "Fade").label == "can"
    panel.look_from(0, 0)
    for fade, region in (("can", "body/+x"), ("No part", "can/+x")):
        control(panel, "Fade").label = fade
        assert panel._scene.region_at(*np.divide(panel._scene.plotter.window_size, 2)) == region
    panel.close()


def test_an_upload_waits_for_its_units(app):
    content = memoryview(obj_text(box_triangles((10, 10, 10))).encode())
    now = datetime.now(UTC)
    sent = {"name": "cube.obj", "type": "", "size": 1, "content": content, "last_modified": now}
    control(app, "Upload").value = [sent]
    control(app, "Open").click()
    assert "does not state its length unit" in shown(app) and app.study == probe_study()
    control(app, "Mesh units").label = "cm"
    control(app, "Open").click()
    assert app.result["area_m2"].item() == near(0.06, 1e-12)
    assert control(app, "Mesh units").label == "As in the file" and not is_stale(app)

    control(app, "Write file").click()
    assert headline(mm.load_study("study.toml")) in shown(app)


def test_an_export_replaces_a_file_only_when_told_to(app, tmp_path):
    control(app, "Export").label = "Figure: 3D view"
    (tmp_path / "contour.png").write_text("mine")
    control(app, "Write file").click()
    assert (tmp_path / "contour.png").read_text() == "mine" and not is_stale(app)
    control(app, "Replace").value = True
    control(app, "Write file").click()
    assert (tmp_path / "contour.png").read_bytes().startswith(b"\x89PNG")


def census():
    gc.collect()
    things = gc.get_objects()
    open_widgets = sum(
        issubclass(type(one), ipywidgets.Widget) and one.comm is not None for one in things
    )
    return open_widgets, sum(type(one) is pv.Plotter and not one._closed for one in things)


def test_changes_leave_no_widgets_or_plotters_behind():
    at_first = census()
    app = mm.workbench(probe_study())
    while_open = census()
    for turn, kind in zip(range(10), itertools.cycle(named_kinds(BLE))):
        control(app, "BLE").label = kind
        control(app, "Roll").value = turn + 1
    app.bench.open(probe_study().without_parts(["shade"]).with_phase("pass", name="other"))
    app.bench.open(probe_study())
    assert census() == while_open
    app.close()
    assert census() == at_first


@pytest.mark.parametrize("name", sorted(set(mm.widgets.__all__) - {"FigurePanel", "ReentryPanel"}))
def test_each_panel_works_alone(name):
    def state(panel):
        return [
            bytes(one.value) if isinstance(one, ipywidgets.Image) else getattr(one, "value", 0)
            for one in everything(panel)
        ]

    panel = getattr(mm.widgets, name)(probe_study())
    before = state(panel)
    design = probe_study().with_shield("wall", mm.ble.SLA561V(thickness_cm=2))
    design = design.with_phase(HOSTILE, duration_yr=9, environments=[sporadic(flux_m2_yr=2)])
    panel.bench.change(design=design, attitude=2, phase="pass")
    assert (state(panel) != before) == (name not in ("OpenPanel", "ExportPanel", "TradePanel"))
    assert "mm-fault" not in shown(panel)
    panel.close()
