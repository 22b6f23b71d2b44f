import os
import re

import nbformat
import pytest
from lab_browser import PATIENCE_MS
from nbclient import NotebookClient

from mmodlab.bundled import NOTEBOOKS
from mmodlab.papers.reproducing import PAPERS
from mmodlab.plots.opengl import can_render

EVERY_NOTEBOOK = pytest.mark.parametrize(
    "file", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda file: file.stem
)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def sources(file, kind):
    return [one.source for one in nbformat.read(file, as_version=4).cells if one.cell_type == kind]


def links(file):
    return set(re.findall(r"\]\((?!http)(.*?)\)", " ".join(sources(file, "markdown"))))


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


@EVERY_NOTEBOOK
def test_notebook_is_stored_with_pictures_and_without_widgets(file):
    assert pictures(nbformat.read(file, as_version=4)) > 0
    assert "jupyter.widget" not in file.read_text(encoding="utf-8")
    assert "stderr" not in [one.get("name") for one in outputs(nbformat.read(file, as_version=4))]


def test_notebooks_are_small_and_each_is_linked_from_the_start_page():
    start, *others = sorted(NOTEBOOKS.glob("*.ipynb"))
    assert sum(file.stat().st_size for file in (start, *others)) < 8_000_000
    assert links(start) == {file.name for file in others}
    assert all((NOTEBOOKS / link).is_file() for file in others for link in links(file))


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_a_papers_notebook_shows_all_that_is_reproduced_and_has_controls(paper):
    (file,) = NOTEBOOKS.glob(f"1?_{paper.name.rstrip('0123456789')}_*.ipynb")
    code = " ".join(sources(file, "code"))
    shown = set(re.findall(rf"{paper.name}\.(\w+)", code))
    assert shown == {item.make.__name__ for item in paper.items if item.make}
    assert "FigurePanel(" in code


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
    if "workbench" in file.name:
        assert "Flat picture: OpenGL is not available" in str(notebook.metadata["widgets"])
    else:
        live_views = sum(cell.source.count("show_contour(") for cell in notebook.cells)
        assert pictures(notebook) == stored + live_views  # each has become a picture
    assert not [output for output in outputs(notebook) if output.get("name") == "stderr"]


def test_live_view_downloads_nothing():
    if not can_render():
        pytest.skip("OpenGL is not available")
    program = (
        "import sys, mmodlab as mm\n"
        "mm.plots.show_contour(mm.load_study('msr_eev').contour('EEV entry'))\n"
        "assert 'trame_rca' in sys.modules\n"
        "assert 'trame_vtklocal.module' not in sys.modules  # the part that downloads"
    )
    NotebookClient(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(program)])).execute()
