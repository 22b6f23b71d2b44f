"""Rows, columns and text, with the classes that the style sheet knows them by."""

import html
from typing import Any

import ipywidgets as widgets


def styled(widget: Any, classes: str) -> Any:
    for name in classes.split():
        widget.add_class(f"mm-{name}")
    return widget


def row(*children: Any, classes: str = "") -> Any:
    return styled(widgets.HBox(children), f"row {classes}")


def column(*children: Any, classes: str = "") -> Any:
    return styled(widgets.VBox(children), f"column {classes}")


def words(text: str = "", classes: str = "hint") -> Any:
    """Not a Label, which would typeset $x_1$."""
    return styled(widgets.HTML(html.escape(text)), classes)
