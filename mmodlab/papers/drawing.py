"""What the papers' figures share. Ours is always in colour, and the paper's in black."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab.notation import scientific
from mmodlab.plots.axes import ShownFigure, colour, name_rows, number_ticks, requirement_line

PUBLISHED: dict[str, Any] = {
    "linestyle": "",
    "marker": "D",
    "markersize": 8,
    "markerfacecolor": "none",
    "color": "black",
    "zorder": 4,
}


def new_figure(title: str, width_in: float = 7.5, height_in: float = 4.2) -> Figure:
    figure = ShownFigure((width_in, height_in), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", fontsize=11, fontweight="bold")
    return figure


def new_chart(title: str, width_in: float = 7.5, height_in: float = 4.2) -> tuple[Figure, Axes]:
    figure = new_figure(title, width_in, height_in)
    return figure, figure.add_subplot()


def finish(ax: Axes, **settings: Any) -> None:
    """Scales and labels as `ax.set` takes them, then round ticks and a grid."""
    ax.set(**settings)
    for axis, name in ((ax.xaxis, "xticks"), (ax.yaxis, "yticks")):
        if name not in settings:
            number_ticks(axis)
    ax.grid(color="0.9")
    ax.set_axisbelow(True)


def holding(usual: tuple[float, float], values: Any) -> tuple[float, float]:
    """The ends of a log axis. They stay put as a control moves, unless a value would be lost."""
    flat = np.ravel(values).astype(float)
    shown = flat[flat > 0]
    return (shown / 1.5).min(initial=usual[0]), (shown * 1.5).max(initial=usual[1])


def legend_below(figure: Figure, columns: int = 3) -> None:
    """Of all its axes, each label once."""
    keys = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    legend = figure.legend(
        keys.values(), keys.keys(), loc="outside lower center", ncols=columns, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def mark_published(ax: Axes, x: Any, y: Any, label: str = "published", **looks: Any) -> None:
    ax.plot(x, y, label=label, **(PUBLISHED | looks))


def dots_by_row(
    ax: Axes, ours: pd.DataFrame, published: pd.DataFrame | None = None, *, xlabel: str
) -> None:
    """A colour for each column. Dots, since on a log scale a bar's length means nothing."""
    rows = name_rows(ax, ours.index)
    offsets = np.linspace(-0.5, 0.5, ours.shape[1] + 2)[1:-1]
    published = None if published is None else published.reindex_like(ours)
    for number, (name, offset) in enumerate(zip(ours, offsets, strict=True)):
        values = np.ma.masked_less_equal(np.asarray(ours[name]), 0)
        label = name if values.count() else None
        ax.plot(values, rows + offset, "os^v"[number % 4], color=colour(number), label=label)
        if published is not None:
            ax.hlines(rows + offset, values, published[name], color=colour(number), linewidth=0.8)
    if published is not None:
        mark_published(ax, published.values.ravel(), np.add.outer(rows, offsets).flat)
    ax.set(xscale="log", xlabel=xlabel)
    number_ticks(ax.xaxis)
    ax.set_yticks(rows[1:] - 0.5, minor=True)
    ax.tick_params(axis="y", which="both", left=False)
    ax.grid(axis="x", color="0.9")
    ax.grid(axis="y", which="minor", color="0.9")


def grouped_bars(ax: Axes, groups: Sequence[str], heights: Mapping[str, Any]) -> list[Any]:
    """Returns the places of each set of bars."""
    width = 0.8 / len(heights)
    places = [np.arange(len(groups)) - 0.4 + (n + 0.5) * width for n in range(len(heights))]
    for number, (label, values) in enumerate(heights.items()):
        ax.bar(places[number], values, width, color=colour(number), label=label)
    ax.set_xticks(range(len(groups)), groups, parse_math=False)
    number_ticks(ax.yaxis)
    ax.grid(axis="y", color="0.9")
    ax.set_axisbelow(True)
    return places


def allowed_line(ax: Axes, requirement: float | None, is_upright: bool = True) -> None:
    if requirement is not None:
        draw = ax.axvline if is_upright else ax.axhline
        requirement_line(draw, requirement).set_label(f"allowed: {scientific(requirement)}")
