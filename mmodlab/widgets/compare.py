"""Comparing pinned cases."""

from typing import Any

from mmodlab.widgets import markup
from mmodlab.widgets.charts import ChartPanel
from mmodlab.widgets.controls import Choice, Typed, button, or_all
from mmodlab.widgets.layout import column, row, words
from mmodlab.widgets.message import Message
from mmodlab.widgets.panel import Panel


class ComparePanel(Panel):
    """Pins cases, and sets them beside the current one in a table and a chart."""

    def _build(self) -> list[Any]:
        link = self._link
        message = Message(link.messages, is_passing=True, is_input=False)
        self._name = Typed(link, "", None, placeholder="name (optional)")
        self._unpin = Choice(link, "", self.bench.unpin, is_input=False)
        self._table = words(classes="comparison")
        tools = row(self._name, button(link, "Pin this case", message, self._pin), self._unpin)
        chart = self._embed(ChartPanel, "comparison", (270, 220))
        return [row(column(tools, message, self._table), chart, classes="compare")]

    def _pin(self) -> None:
        self._link.refuse_if_stale("pinned")
        self.bench.pin(self._name.value.strip() or None)
        self._name.show("")

    def _follow(self) -> None:
        self._unpin.offer(or_all("Unpin…", self.bench.pins))
        self._unpin.show(None)

    def _picture_inputs(self) -> Any:
        return tuple(self.bench._cases().items()), self.bench._restarts

    def _draw(self) -> None:
        self._table.value = markup.comparison_table(self.bench)

    def _show_nothing(self, why: str) -> None:
        self._table.value = why
