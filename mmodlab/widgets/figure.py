"""A figure that follows a few controls."""

import base64
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab.bench.redrawing import Redrawing
from mmodlab.errors import InputError, located, unknown
from mmodlab.notation import labelled
from mmodlab.parameters import Range
from mmodlab.widgets.controls import Choice, Field
from mmodlab.widgets.layout import row, styled, words
from mmodlab.widgets.panel import BasePanel
from mmodlab.widgets.verdict import stale_notice


class FigurePanel(BasePanel[Redrawing]):
    """Calls `draw`, which returns a figure or axes, with one control for each named argument.

    A tuple (low, high, step) makes a slider and a list a menu. Each starts at the argument's
    default, or else at its first value.
    """

    def __init__(
        self, draw: Callable[..., Figure | Axes], /, **controls: tuple[float, ...] | list[Any]
    ) -> None:
        declared = inspect.signature(draw).parameters
        starts = {}
        for name, values in controls.items():
            if name not in declared:
                raise unknown("argument", name, declared)
            with located(name):
                starts[name] = _start(values, declared[name].default)
        self._controls = controls
        super().__init__(Redrawing(draw, starts))

    def _build(self) -> list[Any]:
        styled(self, "figure")
        self._fields = {name: self._field(name, one) for name, one in self._controls.items()}
        self._stale = words(classes="stale-flag line")
        self._image = styled(widgets.Image(format="png"), "chart")
        return [row(*self._fields.values()), row(self._stale), self._image]

    def _field(self, name: str, values: tuple[float, ...] | list[Any]) -> Field:
        change = partial(self.bench.change, name)
        if isinstance(values, list):
            return Choice(self._link, labelled(name), change, [(str(one), one) for one in values])
        low, high, step = values
        numbers = (*values, self.bench.arguments[name])
        is_whole = all(isinstance(one, int) for one in numbers)
        decimals = max(len(f"{one:f}".rstrip("0").partition(".")[2]) for one in numbers)
        slider = (widgets.IntSlider if is_whole else widgets.FloatSlider)(
            description=labelled(name),
            min=low,
            max=high,
            step=step,
            readout_format=f".{decimals}f",
            continuous_update=False,
        )
        return Field(self._link, slider, lambda value: change(round(value, decimals)))

    def _follow(self) -> None:
        for name, field in self._fields.items():
            field.show(self.bench.arguments[name])
        self._image.value = self.bench.png

    def _mark(self, is_stale: bool) -> None:
        super()._mark(is_stale)
        self._stale.value = stale_notice(self._link)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """With the picture, for readers who have no kernel."""
        still = {"image/png": base64.b64encode(self.bench.png).decode(), "text/plain": "A figure"}
        return super()._repr_mimebundle_(**options) | still


def _start(values: Any, default: Any) -> Any:
    if not isinstance(values, list | tuple) or not values:
        raise InputError("give (low, high, step) for a slider, or a list for a menu.")
    start = values[0] if default is inspect.Parameter.empty else default
    if isinstance(values, tuple):
        low, high, step = Range().clean_all(values, 3)
        if not (low < high and step > 0):
            raise InputError("give (low, high, step), with high above low and a step above 0.")
        is_offered = isinstance(start, int | float) and low <= start <= high
    else:
        is_offered = start in values
    if not is_offered:
        raise InputError(f"its default, {start!r}, is not among these values. Include it.")
    return start
