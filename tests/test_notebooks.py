import io
import os
import shutil
import sys

import matplotlib.pyplot as plt
import nbformat
import pytest
from lab_server import running_lab
from nbclient import NotebookClient
from playwright.sync_api import expect, sync_playwright

import mmodlab as mm
from mmodlab.bundled import NOTEBOOKS
from mmodlab.plots.opengl import can_render

EVERY_NOTEBOOK = pytest.mark.parametrize(
    "file", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda file: file.stem
)
CHROMIUM_FLAGS = [
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
]
PATIENCE_MS = 600_000  # the portable tracer is slow


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


@EVERY_NOTEBOOK
def test_notebook_is_stored_with_pictures_and_without_widgets(file):
    assert pictures(nbformat.read(file, as_version=4)) > 0
    assert "jupyter.widget" not in file.read_text(encoding="utf-8")
    assert file.stat().st_size < 1_000_000


@EVERY_NOTEBOOK
def test_notebook_runs_without_opengl(file, tmp_path):
    notebook = nbformat.read(file, as_version=4)
    stored = pictures(notebook)
    # Kill the probe, as VTK does on a machine without OpenGL.
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nif sys.argv == ['-c']:\n    os._exit(139)\n"
    )
    NotebookClient(notebook, timeout=PATIENCE_MS // 1000).execute(cwd=tmp_path, env=environment)
    assert pictures(notebook) == stored + 1  # the live view has become a picture
    assert not [output for output in outputs(notebook) if output.get("name") == "stderr"]


def test_live_view_downloads_nothing():
    if not can_render():
        pytest.skip("OpenGL is not available")
    program = (
        "import sys, mmodlab as mm\n"
        "mm.plots.show_contour(mm.load_study('msr_eev').contour('EEV entry'))\n"
        "assert 'trame_pyvista.jupyter' in sys.modules\n"
        "assert 'trame_vtklocal.module' not in sys.modules  # the part that downloads"
    )
    NotebookClient(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(program)])).execute()


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (chromium and can_render()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on PATH, and OpenGL")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        yield browser.new_page(viewport={"width": 1300, "height": 6500})  # every cell in view
        browser.close()


def test_run_all_in_jupyterlab_shows_the_results(page, eev, tmp_path):
    with running_lab([sys.executable, "-m", "mmodlab", "lab", "copies"], tmp_path) as url:
        page.goto(url("lab/tree/01_mars_sample_return.ipynb"))
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'",
            timeout=120_000,
        )
        page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
        expect(page.locator(".jp-OutputArea-output")).to_have_count(0)
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")

        shown = page.locator(".jp-OutputArea-output")
        expect(shown.filter(has_text="garage")).to_have_count(1, timeout=PATIENCE_MS)
        probability = mm.verdict(eev.run()).probability_of_failure
        expect(shown.filter(has_text=f"{probability:.3e}")).to_contain_text("FAIL")
        expect(shown.locator("img")).to_have_count(3)

        live_view = shown.locator("iframe")
        for _ in range(60):
            _, green, blue = plt.imread(io.BytesIO(live_view.screenshot()))[..., :3].T
            coloured_share = (green - blue > 0.4).mean()  # the top of the colour scale
            if coloured_share > 0.03:
                break
            page.wait_for_timeout(1000)
        page.screenshot(path=tmp_path / "notebook.png")
        assert coloured_share > 0.03
        red_text = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        assert red_text.all_inner_texts() == []
