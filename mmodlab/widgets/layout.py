"""Rows, columns and text, with the classes that the style sheet knows them by."""

from typing import Any

import ipywidgets as widgets
from markupsafe import Markup, escape
from traitlets import validate

from mmodlab.templating import macros

SHARED_HTML = macros("widgets.html")


class ReadOut(widgets.HTML):
    """Shows a plain `str` as it was typed, and takes as HTML only the `Markup` of a template.

    A Label would not do, since it typesets a name such as $x_1$.
    """

    @validate("value")
    def _escaped(self, proposal: Any) -> Markup:
        return escape(proposal["value"])


def styled(widget: Any, classes: str) -> Any:
    for name in classes.split():
        widget.add_class(f"mm-{name}")
    return widget


def row(*children: Any, classes: str = "") -> Any:
    return styled(widgets.HBox(children), f"row {classes}")


def column(*children: Any, classes: str = "") -> Any:
    return styled(widgets.VBox(children), f"column {classes}")


def words(text: str = "", classes: str = "hint") -> Any:
    """A `ReadOut` that starts with `text`. Set its `value` to change what it shows."""
    return styled(ReadOut(text), classes)
