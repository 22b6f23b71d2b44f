"""Run the notebooks and store their outputs: python tools/refresh_notebooks.py

Widgets are left out, since they cannot work without a kernel and GitHub cannot show them.
"""

import nbformat
from nbclient import NotebookClient

from mmodlab.bundled import NOTEBOOKS

WIDGET = "application/vnd.jupyter.widget-view+json"

if __name__ == "__main__":
    for file in sorted(NOTEBOOKS.glob("*.ipynb")):
        notebook = nbformat.read(file, as_version=4)
        NotebookClient(notebook, record_timing=False, store_widget_state=False).execute()
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = [one for one in cell.outputs if WIDGET not in one.get("data", {})]
        notebook.metadata = {key: notebook.metadata[key] for key in ("kernelspec", "language_info")}
        nbformat.write(notebook, file)
