"""Real JupyterLab in headless Chromium."""

import os
import re
from urllib.parse import urlsplit

import matplotlib.pyplot as plt
import numpy as np
import psutil
import pytest
from builders import HOSTILE, near, probe_study, total
from lab_browser import (
    CHROMIUM,
    PATIENCE_MS,
    choose,
    control,
    enter,
    notebook_after_run_all,
    open_tab,
    red_text,
    settled_pixels,
)
from playwright.sync_api import expect

import mmodlab as mm
from mmodlab.plots.opengl import can_render

WORKBENCH = "01_workbench.ipynb"
expect.set_options(timeout=120_000)


@pytest.fixture(autouse=True)
def needs_a_browser():
    if not (CHROMIUM and can_render()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on PATH, and OpenGL")


def expect_numbers_of(page, study):
    chance = mm.verdict(study.run()).probability_of_failure
    expect(page.locator(".mm-verdict .mm-chance")).to_have_text(f"{chance:.3e}")


def has_contour(pixels):
    """The top of the colour scale is in it."""
    return (pixels[..., 1] - pixels[..., 2] > 0.4).mean() > 0.01


def after_change(view, before):
    return settled_pixels(view, lambda now: (np.abs(now - before).max(axis=2) > 0.1).mean() > 0.02)


def live_view(page):
    page.locator(".mm-connected").wait_for(timeout=PATIENCE_MS)
    view = page.locator(".mm-frame iframe")
    return view, settled_pixels(view, has_contour)


def drag(page, element, right_px):
    box = element.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right_px, y, steps=20)
    page.mouse.up()


def test_the_workbench_on_a_hub(eev, tmp_path):
    with notebook_after_run_all(WORKBENCH, tmp_path, base_url="/user/trial/") as page:
        view, pixels = live_view(page)
        expect_numbers_of(page, eev)
        app, room = (page.locator(one).bounding_box() for one in (".mm-app", ".jp-Notebook"))
        assert (
            app["height"] < room["height"] and app["x"] + app["width"] < room["x"] + room["width"]
        )
        address = urlsplit(page.frames[-1].url)
        port = int(re.fullmatch(r"/user/trial/proxy/(\d+)/index.html", address.path)[1])
        listening = [
            one.laddr.ip
            for process in psutil.Process().children(recursive=True)
            if "ipykernel_launcher" in process.cmdline()
            for one in process.net_connections()
            if one.status == "LISTEN" and one.laddr.port == port
        ]
        assert listening == ["127.0.0.1"]

        choose(page, "Attitude", "Case 2: 90°, 90°, 0°")
        turned = eev.with_attitudes([[90, 90, 0]])
        expect_numbers_of(page, turned)
        pixels = after_change(view, pixels)

        choose(page, "BLE", "carbon_phenolic")
        turned = turned.with_shield("aft", mm.ble.CarbonPhenolic(thickness_cm=1))
        expect_numbers_of(page, turned)
        pixels = after_change(view, pixels)

        handle = page.locator(".noUi-handle").last
        drag(page, handle, 60)
        yaw_deg = round(float(handle.get_attribute("aria-valuenow")))
        assert yaw_deg > 90
        expect(control(page, "Yaw (°)")).to_have_value(str(yaw_deg))
        turned = turned.with_attitudes([[90, 90, yaw_deg]])
        expect_numbers_of(page, turned)

        enter(page, "Thickness (cm)", "thick")
        expect(page.locator(".mm-field .mm-fault")).to_contain_text("not a number")
        expect(page.locator(".mm-stale-flag")).to_be_visible()
        expect_numbers_of(page, turned)
        enter(page, "Thickness (cm)", "1")
        expect(page.locator(".mm-stale-flag")).to_be_hidden()

        open_tab(page, "Export")
        page.get_by_role("button", name="Write file").click()
        expect(page.get_by_text("Wrote study.toml")).to_be_visible()
        assert total(mm.load_study(tmp_path / "copies" / "study.toml")) == near(total(turned), 1e-9)

        pixels = settled_pixels(view)
        page.mouse.move(*np.add(list(view.bounding_box().values())[:2], 40))
        page.mouse.wheel(0, -300)
        pixels = after_change(view, pixels)
        view.click()
        expect(page.locator(".mm-in-view")).to_contain_text("LID TPS")
        drag(page, view, 120)
        after_change(view, pixels)

        for name in ("Reset", "Trade studies", "Map attitudes"):
            page.get_by_role("button", name=name, exact=True).click()
        expect(page.locator(".mm-trade-chart").first).to_be_visible()
        page.get_by_role("button", name="Adopt").first.click()
        best = mm.trade.adopt(eev, mm.trade.attitude_atlas(eev))
        expect_numbers_of(page, best)
        expect(control(page, "Roll (°)")).to_have_value(f"{best.attitudes[0][0]:g}")
        assert red_text(page) == []


def test_an_upload_without_the_proxy(tmp_path):
    mm.save_study(probe_study(), tmp_path / "probe.toml")
    with (tmp_path / "probe.toml").open("a") as file:
        file.write("# Larger than Jupyter lets through by default.\n" * 250_000)
    flags = ["--ServerApp.jpserver_extensions=jupyter_server_proxy=False"]
    with notebook_after_run_all(WORKBENCH, tmp_path, flags=flags) as page:
        view, pixels = live_view(page)
        assert "proxy" not in page.frames[-1].url
        open_tab(page, "Open")
        with page.expect_file_chooser() as chooser:
            page.locator(".widget-upload").click()
        chooser.value.set_files(tmp_path / "probe.toml")
        expect_numbers_of(page, probe_study())
        after_change(view, pixels)

        choose(page, "Region", HOSTILE)
        expect(page.locator(".mm-numbers b")).to_have_text(HOSTILE)
        expect(page.locator(".mm-driver").get_by_text(HOSTILE, exact=True)).to_be_visible()
        expect(control(page, "Phase")).to_contain_text(HOSTILE)
        assert red_text(page) == []


def test_the_mars_notebook_shows_its_results(eev, tmp_path):
    every_cell_px = 6500
    with notebook_after_run_all(
        "03_mars_sample_return.ipynb", tmp_path, height=every_cell_px
    ) as page:
        shown = page.locator(".jp-OutputArea-output")
        expect(shown.locator("iframe")).to_have_count(1, timeout=PATIENCE_MS)
        expect(shown.filter(has_text="garage")).to_have_count(1, timeout=PATIENCE_MS)
        probability = mm.verdict(eev.run()).probability_of_failure
        expect(shown.filter(has_text=f"{probability:.3e}")).to_contain_text("FAIL")
        expect(shown.locator("img")).to_have_count(4)
        settled_pixels(shown.locator("iframe"), has_contour)
        assert red_text(page) == []


def test_reentry_panel_follows_its_controls(tmp_path):
    def expect_area_of(case):
        with pytest.warns(UserWarning, match="CTA"):
            area_m2 = mm.reentry.verdict(case.run()).casualty_area_m2
        expect(page.locator(".mm-reentry .mm-chance").first).to_have_text(f"{area_m2:.2f} m²")

    with notebook_after_run_all("07_reentry.ipynb", tmp_path, height=5000) as page:
        case = mm.reentry.load_case("euve")
        expect_area_of(case)
        choose(page, "Fidelity", "As DAS 1.0")
        expect_area_of(case := case.with_settings(fidelity="das"))
        enter(page, "Break-up (km)", "55")
        expect_area_of(case.with_settings(breakup_altitude_km=55))
        assert settled_pixels(page.locator(".mm-reentry .mm-chart")).std() > 0.05
        assert not red_text(page)


def test_a_lessons_figure_follows_its_slider_and_its_answers_unfold(tmp_path):
    with notebook_after_run_all("21_hypervelocity.ipynb", tmp_path, height=2600) as page:
        chart = page.locator(".mm-figure .mm-chart")
        expect(chart).to_be_visible()
        before = settled_pixels(chart)
        drag(page, page.locator(".noUi-handle").first, 120)
        settled_pixels(chart, lambda now: not np.array_equal(now, before))
        answer = page.locator("details p").first
        expect(answer).to_be_hidden()
        page.get_by_text("Answer", exact=True).first.click()
        expect(answer).to_be_visible()
        assert not red_text(page)


# Runs code in a new subshell, which has a thread of its own, and gives the kernel's reply.
IN_SUBSHELL = """async code => {
  const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
  const subshell = kernel.clone();
  await subshell.info;
  subshell.subshellId = (await kernel.requestCreateSubshell({}).done).content.subshell_id;
  return (await subshell.requestExecute({code}).done).content;
}"""


def run_in_subshell(page, code):
    check = "import threading; assert threading.current_thread() is not threading.main_thread()"
    reply = page.evaluate(IN_SUBSHELL, f"{check}\n{code}")
    assert reply["status"] == "ok", reply


def test_a_subshell_gets_the_pictures_that_the_controls_do(eev, tmp_path):
    def expect_picture(expected):
        settled_pixels(view, lambda now: np.abs(now - expected).mean() < 0.002)

    with notebook_after_run_all(WORKBENCH, tmp_path) as page:
        view, first = live_view(page)
        choose(page, "View", "Model −X")
        from_aft = after_change(view, first)
        choose(page, "View", "Model +Y")
        from_side = after_change(view, from_aft)

        run_in_subshell(page, "app.view.look_from(180, 0); aft = app.view.figure()")
        expect_picture(from_aft)
        # A second panel, made there too. Its picture must be the same, and the first's unharmed.
        run_in_subshell(
            page,
            """
import numpy as np
second = mm.widgets.ViewPanel(app.bench)
second.look_from(180, 0)
pictures = [one.axes[0].images[0].get_array() for one in (aft, second.figure())]
assert np.array_equal(*pictures) and pictures[0].std() > 20
second.close()
app.bench.export("contour.png", figure="contour")
app.view.look_from(90, 0)
""",
        )
        expect_picture(from_side)
        assert has_contour(plt.imread(tmp_path / "copies" / "contour.png"))
        expect(page.locator(".mm-stale-flag")).to_be_hidden()
        expect_numbers_of(page, eev)

        run_in_subshell(page, "app.close()")
        expect(view).to_have_count(0)
        run_in_subshell(page, "assert mm.plots.contour(app.bench.contour()).images")
        assert red_text(page) == []
