"""Finding the workbench's controls and read-outs from Python."""

import ipywidgets

import mmodlab as mm


def everything(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from everything(child)


def control(app, description):
    return next(one for one in everything(app) if getattr(one, "description", "") == description)


def field(app, name):
    """The control, its hint and its message."""
    return next(
        one for one in everything(app) if getattr(getattr(one, "message", 0), "place", 0) == name
    )


def shown(widget):
    return " ".join(
        one.value
        for one in everything(widget)
        if isinstance(one, ipywidgets.HTML) and "<style>" not in one.value
    )


def open_tab(app, title):
    tabs = next(one for one in everything(app) if title in getattr(one, "titles", ()))
    tabs.selected_index = tabs.titles.index(title)


def headline(study):
    return f'"mm-chance">{mm.verdict(study.run()).probability_of_failure:.3e}<'


def is_stale(app):
    return "STALE" in shown(app)
