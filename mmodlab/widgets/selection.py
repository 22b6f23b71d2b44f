"""Choosing what is in view."""

from typing import Any

from mmodlab.bench.entries import entries
from mmodlab.bench.settings import Settings
from mmodlab.widgets.controls import Choice, Typed, or_all
from mmodlab.widgets.layout import row
from mmodlab.widgets.panel import Panel

EVERYTHING = {"phase": "Whole mission", "population": "All", "region": "All"}
SIZE = entries(Settings)["diameter_mm"]


class SelectionPanel(Panel):
    """The phase, population, region and particle size that the pictures show."""

    def _build(self) -> list[Any]:
        self._choices = {dim: self._chooser(dim) for dim in EVERYTHING}
        self._size = Typed(
            self._link,
            "Size (mm)",
            lambda typed: self.bench.change(diameter_mm=SIZE.parse(typed)),
        )
        self._size.control.tooltip = "Impacts count particles of this size or more"
        phase, population, region = self._choices.values()
        return [row(phase, population, self._size, region, classes="selection")]

    def _chooser(self, dim: str) -> Choice:
        return Choice(self._link, dim.capitalize(), lambda name: self.bench.change(**{dim: name}))

    def _follow(self) -> None:
        for dim, choice in self._choices.items():
            choice.offer(or_all(EVERYTHING[dim], self.bench.result.variables[dim].values))
            choice.show(getattr(self.bench.settings, dim))
        self._size.show(SIZE.as_text(self.bench.settings.diameter_mm))
