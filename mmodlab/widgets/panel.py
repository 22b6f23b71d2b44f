"""What all panels share."""

from collections.abc import Mapping, Sequence
from typing import Any, Generic

import ipywidgets as widgets

from mmodlab.bench.bench import Bench
from mmodlab.bench.watched import Followed
from mmodlab.errors import InputError
from mmodlab.widgets.controls import UNSET, close_all
from mmodlab.widgets.layout import SHARED_HTML, styled, words
from mmodlab.widgets.link import Link
from mmodlab.widgets.message import Message


class BasePanel(widgets.VBox, Generic[Followed]):
    _drawing_turn = 1  # lower ones are drawn first

    def __init__(self, bench: Followed, *, _is_shown: bool = True, _is_inner: bool = False) -> None:
        super().__init__()
        self.bench = bench
        self._link = Link.of(self.bench)
        self._is_shown = _is_shown
        self._inner: list[Panel] = []
        self._drawn = UNSET
        self._trouble = Message(self._link.messages, is_input=False)
        self._drawing_trouble = Message(self._link.messages, is_input=False)
        styled(self, "panel")
        with self._link.busy():
            style = [] if _is_inner else [words(SHARED_HTML.style(), "style")]
            self.children = [*style, *self._build(), self._trouble, self._drawing_trouble]
            self._link.panels.append(self)
            self._refresh()
            self._mark(self._link.is_stale)
            self._redraw()

    def close(self) -> None:
        """Free its widgets and its plotter. They outlive the notebook cell until this is called."""
        if self.comm is None or not hasattr(self, "_drawing_trouble"):
            super().close()
            return
        for panel in self._inner:
            panel.close()
        if self in self._link.panels:
            self._link.panels.remove(self)
        close_all(self)

    def _build(self) -> Sequence[Any]:
        raise NotImplementedError

    def _follow(self) -> None:
        """Set the controls and numbers from the bench. It must be quick."""

    def _picture_inputs(self) -> Any:
        """What its picture depends on, if it has one."""
        return UNSET

    def _draw(self) -> None:
        raise NotImplementedError

    def _show_nothing(self, why: str) -> None:
        """In place of the picture, since the last one would pass for the current one."""

    def _show_progress(self, progress: str) -> None:
        pass

    def _set_shown(self, is_shown: bool) -> None:
        self._is_shown = is_shown
        for panel in self._inner:
            panel._set_shown(is_shown)

    def _refresh(self) -> None:
        self._trouble.clear()
        with self._trouble.reporting():
            self._follow()

    def _mark(self, is_stale: bool) -> None:
        self._set_class("stale", is_stale)
        self._set_class("behind", self._inputs_to_draw() is not UNSET)

    def _set_class(self, name: str, is_set: bool) -> None:
        (self.add_class if is_set else self.remove_class)(f"mm-{name}")

    def _inputs_to_draw(self) -> Any:
        """UNSET unless its picture is in sight and out of date."""
        inputs = UNSET
        with self._trouble.reporting():
            inputs = self._picture_inputs() if self._is_shown else UNSET
        return UNSET if self._drawn is not UNSET and inputs == self._drawn else inputs

    def _redraw(self) -> bool:
        inputs = self._inputs_to_draw()
        if inputs is UNSET:
            return False
        self._drawn = inputs
        self._drawing_trouble.clear()
        with self._drawing_trouble.reporting():
            try:
                self._draw()
            except InputError as error:  # such as a phase that is not assessed
                self._show_nothing(f"Not drawn: {error}")
            except Exception:
                self._show_nothing("Not drawn.")
                raise
        self._set_class("behind", False)
        return True


class Panel(BasePanel[Bench]):
    """Takes a `Bench`, or anything that one opens."""

    def __init__(self, bench: Any = "msr_eev", **private: bool) -> None:
        super().__init__(bench if isinstance(bench, Bench) else Bench(bench), **private)

    def _embed(self, kind: type["Panel"], *arguments: Any, is_shown: bool = True) -> Any:
        is_shown = is_shown and self._is_shown
        panel = kind(self.bench, *arguments, _is_shown=is_shown, _is_inner=True)
        self._inner.append(panel)
        return panel

    def _tabs(self, pages: Mapping[str, tuple[Any, ...]]) -> Any:
        """Each page is a kind of panel and its arguments. Only the one in front draws."""
        panels = [self._embed(*page, is_shown=not n) for n, page in enumerate(pages.values())]
        tabs = widgets.Tab(panels, titles=list(pages))

        def bring_forward() -> None:
            for number, panel in enumerate(panels):
                panel._set_shown(number == tabs.selected_index)

        message = Message(self._link.messages, is_input=False)
        tabs.observe(lambda _: self._link.request(message, bring_forward), "selected_index")
        return styled(widgets.VBox([tabs, message]), "tabs")
