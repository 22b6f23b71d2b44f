"""A function that draws a figure, with its arguments and its latest picture."""

from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab.bench.watched import Watched
from mmodlab.errors import InputError
from mmodlab.plots.axes import png_bytes

DOTS_PER_INCH = 100


class Redrawing(Watched):
    def __init__(self, draw: Callable[..., Figure | Axes], arguments: dict[str, Any]) -> None:
        super().__init__()
        self._draw = draw
        self._show(arguments)

    @property
    def design(self) -> dict[str, Any]:
        return self.arguments

    def change(self, name: str, value: Any) -> None:
        """If it cannot be drawn, the last arguments and their picture stay."""
        self._show(self.arguments | {name: value})

    def _show(self, arguments: dict[str, Any]) -> None:
        self.png = _png(self._draw, arguments)
        self.arguments = arguments
        self._tell_listeners()


def _png(draw: Callable[..., Figure | Axes], arguments: dict[str, Any]) -> bytes:
    earlier = set(plt.get_fignums())
    try:
        with plt.ioff():
            drawn = draw(**arguments)
        figure = drawn.figure if isinstance(drawn, Axes) else drawn
        if not isinstance(figure, Figure):
            raise InputError("the function gave no picture. Make it return its figure or axes.")
        return png_bytes(figure, DOTS_PER_INCH)
    finally:
        for number in set(plt.get_fignums()) - earlier:  # or the notebook would show them too
            plt.close(number)
