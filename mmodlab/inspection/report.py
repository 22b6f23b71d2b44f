"""What inspecting a file gives, and how that shows in a terminal and in a notebook."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, replacing
from mmodlab.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS_SHOWN = 40
PICTURE_FORMATS = ("png", "svg", "pdf")
PICTURE_SIZE_IN = (10, 4.2)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report(Summary):
    """`facts` is plain data, which `mmodlab inspect --json` prints."""

    facts: dict[str, Any]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    _headlines: list[tuple[str, str]]
    _draw: Callable[["Figure"], None]

    def plot(self) -> "Figure":
        """A mesh's regions, an environment's sky and speeds, or a trajectory's path."""
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=PICTURE_SIZE_IN, layout="constrained")
        self._draw(figure)
        return figure

    def save_picture(self, path: PathLike) -> None:
        """Write the plot as .png, .svg or .pdf."""
        with located(path):
            kind = Path(path).suffix.lower()[1:]
            if kind not in PICTURE_FORMATS:
                raise InputError("end the picture's name with .png, .svg or .pdf.")
            with replacing(path) as temporary:
                temporary.write_bytes(self._picture(kind))

    def _picture(self, kind: str) -> bytes:
        from matplotlib.figure import Figure

        figure, content = Figure(PICTURE_SIZE_IN, layout="constrained"), io.BytesIO()
        self._draw(figure)
        figure.savefig(content, format=kind, dpi=110)
        return content.getvalue()

    def _lines(self) -> list[tuple[str, str]]:
        return [
            ("File", self.facts["file"]),
            *self._headlines,
            *(("Note", one) for one in self.facts["notes"]),
            *(("Warning", one) for one in self.facts["warnings"]),
        ]

    def _shown_tables(self) -> list[tuple[str, pd.DataFrame]]:
        return [
            (
                title + f" (the first {MOST_ROWS_SHOWN})" * (len(table) > MOST_ROWS_SHOWN),
                table.head(MOST_ROWS_SHOWN),
            )
            for title, table in self.tables.items()
        ]

    def __str__(self) -> str:
        tables = (
            f"{title}\n{table.to_string(float_format='{:.4g}'.format)}"
            for title, table in self._shown_tables()
        )
        return "\n\n".join([super().__str__(), *tables])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from mmodlab.templating import macros  # only a notebook waits for Jinja

        return str(macros("notebook.html").inspection(self._lines(), self._shown_tables()))

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/plain": str(self), "text/html": self._repr_html_()}, raw=True)
        display({"image/png": self._picture("png")}, raw=True)


def source_facts(kind: str, data: Any, *warnings: str) -> dict[str, Any]:
    """What every report begins with."""
    source = data.source
    return {
        "kind": kind,
        "file": source.path.name,
        "notes": list(source.notes),
        "warnings": [*source.cautions, *warnings],
    }
