"""Charts drawn for the screen, over and over, as fast as matplotlib allows."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab.bench.figures import Chart
from mmodlab.bench.state import BenchState
from mmodlab.plots.axes import add_reusable_colour_bar

SCREEN_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # spares matplotlib a search for the title's place
    "axes.edgecolor": "0.55",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "lines.markersize": 4.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "mmodlab",  # so that equal charts are equal files
    "savefig.bbox": None,
    "text.usetex": False,
}
PIXELS_PER_INCH = 96


class Screen:
    """Keeps its axes, whose ticks take most of the time to make, and lays them out by rule."""

    def __init__(self, chart: Chart, size_px: tuple[int, int]) -> None:
        self._chart, self._size_px = chart, size_px
        self._ax: Axes | None = None

    def svg(self, bench: BenchState) -> bytes:
        width, height = self._size_px
        with matplotlib.rc_context(SCREEN_STYLE):
            if self._ax is None:
                figure = Figure((width / PIXELS_PER_INCH, height / PIXELS_PER_INCH))
                figure.set_layout_engine("none")
                self._ax = figure.add_axes((0, 0, 1, 1))
                if self._chart.has_colour_bar:
                    add_reusable_colour_bar(self._ax)
            _wipe(self._ax)
            self._chart.draw(bench, self._ax)
            self._lay_out(self._ax)
            picture = io.BytesIO()
            self._ax.figure.canvas.print_figure(
                picture, format="svg", facecolor="white", metadata={"Date": None}
            )
        return picture.getvalue()

    def _lay_out(self, ax: Axes) -> None:
        (width, height), (left, right, bottom, top) = self._size_px, self._chart.margins_px
        left = left or min(14 + _widest_name_px(ax), width // 2)
        right = right or min(_widest_legend_px(ax), width // 3)
        across, up = width - left - right, height - bottom - top
        ax.set_position((left / width, bottom / height, across / width, up / height))
        ax.xaxis.set_label_coords(0.5, -23 / up)
        ax.yaxis.set_label_coords((15 - left) / across, 0.5)
        for bar in ax.child_axes:
            bar.yaxis.set_label_coords(1 + (right - 16) / across, 0.5, ax.transAxes)


def svg_once(draw: Callable[[Axes], object], size_px: tuple[int, int]) -> bytes:
    """For a chart that is drawn too seldom to need a `Screen`."""
    picture = io.BytesIO()
    with matplotlib.rc_context(SCREEN_STYLE):
        size_in = (size_px[0] / PIXELS_PER_INCH, size_px[1] / PIXELS_PER_INCH)
        figure = Figure(size_in, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(picture, format="svg", facecolor="white", metadata={"Date": None})
    return picture.getvalue()


def _wipe(ax: Axes) -> None:
    legends = filter(None, [ax.get_legend()])
    for artist in (*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images, *legends):
        artist.remove()
    for bar in ax.child_axes:
        bar.set_visible(False)
    ax.set(xscale="linear", yscale="linear", xlim=(0, 1), ylim=(0, 1), autoscale_on=True)
    ax.relim()


def _widest_name_px(ax: Axes) -> int:
    return _width_px(ax.yaxis.get_major_formatter().format_ticks(list(ax.get_yticks())))


def _widest_legend_px(ax: Axes) -> int:
    legend = ax.get_legend()
    texts = legend.get_texts() if legend else []
    return 50 + _width_px([line for text in texts for line in text.get_text().split("\n")])


def _width_px(lines: list[str]) -> int:
    """Roughly: capitals, digits and signs are wider than small letters."""
    widths = (
        sum(5.9 if letter.islower() or letter in " (),.-" else 7.5 for letter in line)
        for line in lines
    )
    return round(max(widths, default=0))
