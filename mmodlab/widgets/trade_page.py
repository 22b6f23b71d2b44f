"""What the pages of the trade studies share: a form, a button, and an answer that can go stale."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets
import xarray as xr

from mmodlab.bench.screen import svg_once
from mmodlab.errors import InputError, located
from mmodlab.study.study import Study
from mmodlab.widgets.controls import Typed, button
from mmodlab.widgets.layout import row, styled, words
from mmodlab.widgets.message import Message
from mmodlab.widgets.panel import Panel

CHART_PX = (720, 300)
OUT_OF_DATE = "The study or the form has changed since this answer. Compute it again."


class TradePage(Panel):
    """Computes only at a click, since that takes seconds. `answer` is the last dataset."""

    _action: str
    _plot: Callable[..., Any]
    _can_be_adopted = False

    def _build(self) -> list[Any]:
        self.answer: xr.Dataset | None = None
        self._asked: Any = None
        message = Message(self._link.messages, is_passing=True, is_input=False)
        buttons = [button(self._link, self._action, message, self._click)]
        if self._can_be_adopted:
            buttons.append(button(self._link, "Adopt", message, self._adopt))
        self._flag, self._finding = words(classes="changed"), words(classes="finding")
        self._image = styled(widgets.Image(format="svg+xml"), "trade-chart")
        self._image.layout.display = "none"
        self._table = words(classes="answer")
        form = styled(widgets.HBox(self._form()), "trade-form")
        return [form, row(*buttons, self._flag), message, self._finding, self._image, self._table]

    def _form(self) -> list[Any]:
        raise NotImplementedError

    def _typed(self) -> Any:
        """All that the form holds."""
        raise NotImplementedError

    def _compute(self) -> xr.Dataset:
        raise NotImplementedError

    def _subject(self) -> Study:
        """What the answer depends on."""
        return self.bench.study

    def _tabulate(self, answer: xr.Dataset) -> str:
        return ""

    def _touched(self, _: Any) -> None:
        """A request, so that the panels are brought up to date."""

    def _read(self, box: Typed, parse: Callable[[str], Any]) -> Any:
        with located(box.message.place):
            return parse(box.value)

    def _click(self) -> None:
        self._link.refuse_if_stale("computed")
        with warnings.catch_warnings():  # the verdict and the finding give them
            warnings.simplefilter("ignore", UserWarning)
            answer = self._compute()
        self.answer, self._asked = answer, (self._subject(), self._typed())
        self._finding.value = answer.attrs.get("finding", "")
        self._table.value = self._tabulate(answer)
        self._image.layout.display = "none"
        self._image.value = svg_once(partial(type(self)._plot, answer), CHART_PX)
        self._image.layout.display = None

    def _adopt(self) -> str:
        if self.answer is None or self._is_out_of_date():
            raise InputError(
                f"Not adopted: there is no current answer. Click {self._action} first."
            )
        self.bench.adopt(self.answer)
        self._asked = self._subject(), self._typed()
        return "Adopted. Reset goes back to the study as it was opened."

    def _is_out_of_date(self) -> bool:
        return self.answer is not None and self._asked != (self._subject(), self._typed())

    def _follow(self) -> None:
        is_out_of_date = self._is_out_of_date()
        self._flag.value = OUT_OF_DATE * is_out_of_date
        self._set_class("out-of-date", is_out_of_date)
