"""What the charts share: colours, scales, and labels that keep users' text as typed."""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.notation import scientific, shortened

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
MOST_TICKS = 6
LONGEST_NAME = 44
BESIDE = (1.02, 0, 0.025, 1)
REUSABLE = "reusable colour bar"


class ShownFigure(Figure):
    """It shows in a notebook without pyplot, which would keep dozens of them open."""

    def _repr_png_(self) -> bytes:
        return png_bytes(self)


def png_bytes(figure: Figure, dpi: float | None = None) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=dpi, facecolor="white")
    return picture.getvalue()


def new_axes(width_in: float, height_in: float) -> Axes:
    return plt.subplots(figsize=(width_in, height_in), layout="constrained")[1]


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def log_ticks(low: float, high: float) -> Array:
    """A few round numbers within a logarithmic range, however narrow or wide it is."""
    exponents = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    trials = [np.outer(10**exponents, steps).ravel() for steps in ([1], [1, 2, 5])]
    for trial in (*trials, MaxNLocator(4).tick_values(low, high)):
        ticks = np.asarray(trial)
        ticks = ticks[(ticks >= low * 0.999999) & (ticks <= high * 1.000001)]
        if len(ticks) >= 3:
            break
    return ticks[:: 1 + (len(ticks) - 1) // MOST_TICKS] if ticks.size else np.array([low])


class _LogTicks(Locator):
    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return log_ticks(*sorted(self.axis.get_view_interval())).tolist()


def number_ticks(axis: Axis) -> None:
    """Plain text with no hidden multiplier. It also draws far faster than typeset powers."""
    axis.set_major_formatter(FuncFormatter(lambda tick, _: scientific(tick)))
    axis.set_major_locator(
        _LogTicks() if axis.get_scale() == "log" else MaxNLocator(5, steps=[1, 2, 5, 10])
    )
    axis.set_minor_locator(NullLocator())


def name_rows(ax: Axes, names: Iterable[str]) -> Array:
    """Put one name on each row, from the top down, and give the rows' places."""
    labels = [shortened(str(name), LONGEST_NAME) for name in names]
    ax.set_yticks(range(len(labels)), labels, parse_math=False)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    return np.arange(len(labels))


def legend_beside(ax: Axes, handles: Sequence[Any], labels: Iterable[str]) -> None:
    names = [shortened(label, LONGEST_NAME) for label in labels]
    legend = ax.legend(
        handles,
        [""] * len(names),  # matplotlib 3.9 drops an entry whose name starts with an underscore
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    for text, name in zip(legend.get_texts(), names, strict=False):
        text.set(text=name, parse_math=False)


def colour_bar_beside(ax: Axes, colours: ScalarMappable, label: str) -> None:
    """A linear scale."""
    bar = next((one for one in ax.child_axes if one.get_label() == REUSABLE), None)
    if bar is None:
        bar = ax.figure.colorbar(colours, cax=ax.inset_axes(BESIDE), label=label).ax
        number_ticks(bar.yaxis)
    else:
        bar.images[0].set(cmap=colours.get_cmap(), extent=(0, 1, *colours.get_clim()))
        bar.set(ylabel=label, ylim=colours.get_clim(), visible=True)


def add_reusable_colour_bar(ax: Axes) -> None:
    """For axes that are drawn in over and over: matplotlib's own is slow to make."""
    bar = ax.inset_axes(BESIDE, label=REUSABLE, xticks=[])
    bar.imshow(np.linspace(0, 1, 256)[:, None], origin="lower", aspect="auto")
    bar.yaxis.tick_right()
    bar.yaxis.set_label_position("right")
    number_ticks(bar.yaxis)


def bars(ax: Axes, lengths: Sequence[float], colours: Sequence[str], are_upright: bool) -> None:
    """One at each whole number, as a single artist: matplotlib's own bars are slow to make."""
    across = np.arange(len(lengths))[:, None] + [-0.4, 0.4, 0.4, -0.4]
    along = np.outer(lengths, [0, 0, 1, 1])
    corners = np.stack([across, along] if are_upright else [along, across], axis=-1)
    ax.add_collection(PolyCollection(list(corners), facecolors=colours), autolim=False)


def requirement_line(draw: Callable[..., Line2D], requirement: float) -> Line2D:
    """`draw` is the axes' axhline or axvline."""
    return draw(requirement, color="black", linestyle="--", linewidth=1)


def check_answer(answer: Any, variable: str, function: str) -> None:
    if not isinstance(answer, xr.Dataset) or variable not in answer:
        raise InputError(f"this is not what mm.trade.{function} returns. Give that dataset.")


def answer_title(ax: Axes, answer: xr.Dataset, *words: str | None) -> None:
    """With the class of consequence, if the answer is of one."""
    title = ", ".join(filter(None, [*words, answer.attrs.get("consequence")]))
    gap = "\nNot all is assessed, so the risk may be higher" * ("not_assessed" in answer.attrs)
    ax.set_title(title + gap, parse_math=False)


def say_none(ax: Axes, words: str) -> None:
    ax.text(0.5, 0.5, words, color="dimgrey", ha="center", va="center", transform=ax.transAxes)
