"""Taking the work away."""

from pathlib import Path
from typing import Any

import ipywidgets as widgets

from mmodlab.bench.bench import save_figure
from mmodlab.bench.entries import typed_path
from mmodlab.bench.figures import TITLES
from mmodlab.errors import InputError
from mmodlab.formats.results.exports import export
from mmodlab.study.sample_files import SAMPLE_COPIES
from mmodlab.widgets.controls import Choice, Field, Typed, button
from mmodlab.widgets.layout import row, words
from mmodlab.widgets.message import Message
from mmodlab.widgets.panel import Panel
from mmodlab.widgets.view import ViewPanel

# What each kind is called, its usual file name, and the endings that it may have.
KINDS = {
    "study": ("Study (TOML)", "study", (".toml",)),
    "netcdf": ("Result (NetCDF)", "result", (".nc",)),
    "csv": ("Result (CSV)", "result", (".csv",)),
    "vtk": ("Contour (VTK)", "contour", (".vtp", ".vtk")),
    "report": ("Report (HTML)", "report", (".html",)),
    "pins": ("Pinned cases (CSV)", "comparison", (".csv",)),
    **{name: (f"Figure: {title}", name, (".png", ".svg")) for name, title in TITLES.items()},
}


class ExportPanel(Panel):
    """The study, the result, the contour or a figure, as a file."""

    def _build(self) -> list[Any]:
        link = self._link
        message = Message(link.messages, is_passing=True, is_input=False)
        options = [(label, kind) for kind, (label, _, _) in KINDS.items()]
        self._kind = Choice(link, "Export", self._suggest_name, options)
        self._path = Typed(link, "File", None)
        self._endings = words()
        self._replace = Field(link, widgets.Checkbox(description="Replace", indent=False), None)
        self._suggest_name(self._kind.value)
        return [
            self._kind,
            self._path,
            self._endings,
            row(button(link, "Write file", message, self._write), self._replace),
            message,
            words(
                "Files go beside the notebook, where JupyterLab's file browser can download them. "
                "A study refers to its meshes, tables and runs where they now are, so take them "
                f"along with it. A sample's files are copied into {SAMPLE_COPIES}, beside it."
            ),
        ]

    def _suggest_name(self, kind: str) -> None:
        _, stem, endings = KINDS[kind]
        self._path.show(stem + endings[0])
        self._endings.value = f"End it in {' or '.join(endings)}."

    def _write(self) -> str:
        kind, path = self._kind.value, Path(typed_path(self._path.value)).expanduser()
        endings = KINDS[kind][2]
        if path.suffix.lower() not in endings:
            raise InputError(f"Not written: end the name in {' or '.join(endings)}.")
        if path.exists() and not self._replace.value:
            raise InputError(f"Not written: {path} exists. Choose another name, or tick Replace.")
        self._link.refuse_if_stale("written")
        views = [panel for panel in self._link.panels if isinstance(panel, ViewPanel)]
        if kind == "contour" and views:
            save_figure(views[-1].figure(), path)
        elif kind == "pins":
            export(self.bench.comparison(), path)
        else:
            self.bench.export(path, kind if kind in TITLES else None)
        self._replace.show(False)
        return f"Wrote {path}."
