"""Run the notebooks and store their outputs: python tools/refresh_notebooks.py [FILE ...]

Widgets cannot work without a kernel, and GitHub cannot show them. So the workbench is stored as a
screenshot, which the README shows too, a FigurePanel as its picture, and other widgets not at all.
"""

import base64
import io
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

from mmodlab.bundled import NOTEBOOKS

ROOT = Path(__file__).resolve().parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"
WORKBENCH = "01_workbench.ipynb"


def workbench_screenshot():
    sys.path.insert(0, str(ROOT / "tests" / "support"))
    from lab_browser import PATIENCE_MS, choose, notebook_after_run_all, open_tab, settled_pixels

    with (
        tempfile.TemporaryDirectory() as scratch,
        notebook_after_run_all(WORKBENCH, Path(scratch), sharpness=1.5) as page,
    ):
        page.locator(".mm-connected").wait_for(timeout=PATIENCE_MS)
        choose(page, "Attitude", "Worst")
        open_tab(page, "Attitudes")
        page.get_by_text("Grey: flight frame").wait_for()
        app = page.locator(".mm-app")
        app.evaluate("app => { app.style.padding = '8px'; document.activeElement.blur() }")
        settled_pixels(app)
        return app.screenshot()


def is_widget(output):
    return WIDGET in output.get("data", {})


def smaller(png_base64):
    """With 256 colours, a chart looks the same at a third of the size."""
    picture, packed = Image.open(io.BytesIO(base64.b64decode(png_base64))), io.BytesIO()
    picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(
        packed, "png", optimize=True
    )
    return base64.b64encode(packed.getvalue()).decode()


def refresh(file):
    notebook = nbformat.read(file, as_version=4)
    NotebookClient(notebook, record_timing=False, store_widget_state=False).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [
                one for one in cell.outputs if not is_widget(one) or "image/png" in one.data
            ]
            for output in filter(is_widget, cell.outputs):
                del output.data[WIDGET]
            for output in cell.outputs:
                if "image/png" in output.get("data", {}):
                    output.data["image/png"] = smaller(output.data["image/png"])
    if file.name == WORKBENCH:
        screenshot = workbench_screenshot()
        (ROOT / "docs" / "workbench.png").write_bytes(screenshot)
        picture = {"image/png": base64.b64encode(screenshot).decode(), "text/plain": "A screenshot"}
        app_cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
        app_cell.outputs = [nbformat.v4.new_output("display_data", picture)]
    notebook.metadata = {key: notebook.metadata[key] for key in ("kernelspec", "language_info")}
    nbformat.write(notebook, file)


if __name__ == "__main__":
    for file in map(Path, sys.argv[1:] or sorted(NOTEBOOKS.glob("*.ipynb"))):
        refresh(file)
