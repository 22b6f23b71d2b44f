"""Showing one of the charts."""

from typing import Any

import ipywidgets as widgets

from mmodlab.bench.figures import CHARTS
from mmodlab.bench.screen import Screen
from mmodlab.parameters import clean_choice
from mmodlab.widgets.layout import styled, words
from mmodlab.widgets.panel import Panel


class ChartPanel(Panel):
    """A chart that follows the bench, named as its function in `mm.plots` is."""

    def __init__(
        self,
        bench: Any = "msr_eev",
        chart: str = "failures_by_region",
        size_px: tuple[int, int] = (680, 240),
        **private: Any,
    ) -> None:
        self._chart = CHARTS[clean_choice("chart", chart, CHARTS)]
        self._screen, self._width_px = Screen(self._chart, size_px), size_px[0]
        super().__init__(bench, **private)

    def _build(self) -> list[Any]:
        self._image = styled(widgets.Image(format="svg+xml"), "chart")
        self._image.layout.max_width = f"{1.3 * self._width_px:.0f}px"
        self._image.layout.display = "none"
        self._instead = words(classes="note")
        return [self._image, self._instead]

    def _picture_inputs(self) -> Any:
        return self._chart.inputs(self.bench)

    def _draw(self) -> None:
        self._image.value = self._screen.svg(self.bench)
        self._image.layout.display, self._instead.value = None, ""

    def _show_nothing(self, why: str) -> None:
        self._image.layout.display, self._instead.value = "none", why
