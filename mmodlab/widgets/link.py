"""Between the panels and their bench: one request at a time, numbers first and pictures after.

A kernel may deliver a widget's events on a thread of their own, while OpenGL and the 3D server
belong to the kernel's main thread. So events only leave a request, and the main thread serves it.
"""

import math
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, Generic, Protocol

from threadpoolctl import ThreadpoolController

from mmodlab.bench.watched import Followed
from mmodlab.errors import InputError
from mmodlab.parallel import progress_to
from mmodlab.plots.drawing_thread import running_loop
from mmodlab.widgets.message import Message

Action = Callable[[], Any]
BREATH_S = 0.005  # after a picture, for it to be sent and for waiting events to come in
PAUSE_S = 0.25  # in a drag, before the charts catch up


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


class Follower(Protocol):
    """What a link asks of each panel that follows its bench."""

    _drawing_turn: int

    def _refresh(self) -> None:
        """Set the controls and numbers from the bench."""

    def _mark(self, is_stale: bool) -> None:
        """Show whether the result is stale, and whether the picture is out of date."""

    def _redraw(self) -> bool:
        """Draw the picture if it is in sight and out of date, and say whether it was."""

    def _show_progress(self, progress: str) -> None:
        """Show how far long work has come. An empty text means that it has ended."""


class Link(Generic[Followed]):
    def __init__(self, bench: Followed) -> None:
        self.bench = bench
        self.panels: list[Follower] = []
        self.messages: set[Message] = set()  # those that say something now
        self._requests: dict[object, tuple[Message, Action]] = {}
        self._lock = threading.Lock()
        self._loop, self._thread = running_loop(), threading.get_ident()
        self._is_busy = False
        self._next_picture: Any = None
        self._is_dragging = False
        self._drawn_at_s = -math.inf
        self._restarts = bench._restarts
        bench._listeners.append(self)

    @classmethod
    def of(cls, bench: Followed) -> "Link[Followed]":
        return next((one for one in bench._listeners if isinstance(one, cls)), None) or cls(bench)

    @property
    def is_stale(self) -> bool:
        """Some control shows a value that the result does not have."""
        return any(message.makes_stale for message in self.messages)

    def refuse_if_stale(self, undone: str) -> None:
        if self.is_stale:
            raise InputError(
                f"Not {undone}: a field has a value that the result lacks. Mend it first."
            )

    def is_waiting(self, message: Message) -> bool:
        return message in self._requests

    def request(self, message: Message, action: Action, is_click: bool = False) -> None:
        """Do `action`, and report to `message`. A new value replaces one that still waits."""
        is_main = threading.get_ident() == self._thread
        if is_main and self._is_busy:  # the echo of a control that we are setting
            return
        with self._lock:
            key = object() if is_click else message
            self._requests.pop(key, None)  # the newest goes last
            self._requests[key] = message, action
        if is_main or self._loop is None:
            self._serve()
        else:
            self._loop.call_soon_threadsafe(self._serve)

    def __call__(self) -> None:
        """The bench has changed."""
        if self._loop is not None and threading.get_ident() != self._thread:
            self._loop.call_soon_threadsafe(self)
        elif not self._is_busy:
            self._show()

    @contextmanager
    def busy(self) -> Iterator[None]:
        """While we set controls, and so must not take their events for the user's."""
        was_busy, self._is_busy = self._is_busy, True
        try:
            # BLAS's threads spin after a product, on the cores that the pictures then need.
            with progress_to(self._show_progress), _thread_pools().limit(limits=1, user_api="blas"):
                yield
        finally:
            self._is_busy = was_busy
            self._show_progress("", 1)

    def _serve(self) -> None:
        if self._loop is not None and self._loop.time() < self._drawn_at_s + BREATH_S:
            self._loop.call_at(self._drawn_at_s + BREATH_S, self._serve)
            return
        with self._lock:
            requests, self._requests = self._requests, {}
        if not requests:
            return
        design = self.bench.design
        with self.busy():
            for message in [one for one in self.messages if one.is_passing]:
                message.clear()
            for message, action in requests.values():
                message.clear()
                with message.reporting(), warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always", UserWarning)
                    # Some libraries' are UserWarnings too, and say nothing of the user's study.
                    warnings.simplefilter("ignore", DeprecationWarning)
                    said = action()
                    words = [said] if isinstance(said, str) else []
                    message.tell(" ".join([*words, *{str(one.message): 0 for one in caught}]))
            if self.bench.design is not design and self._restarts == self.bench._restarts:
                self._retry()
        self._show()

    def _retry(self) -> None:
        """Removing debris, say, lets through the move to the Moon that it had stopped."""
        waiting = [one for one in self.messages if one.is_fault and one.retry]
        for panel in self.panels if waiting else ():
            panel._refresh()  # a form that now shows something else drops its fault
        for message in waiting:
            if message.is_fault and message.retry:
                message.retry()

    def _show(self) -> None:
        with self.busy():
            if self._restarts != self.bench._restarts:
                self._restarts = self.bench._restarts
                for message in [one for one in self.messages if one.makes_stale]:
                    message.clear()
            for panel in self.panels:
                panel._refresh()
            for panel in self.panels:  # afterwards, since showing a new value clears its fault
                panel._mark(self.is_stale)
        if self._loop is None:
            while self._draw_next():
                pass
            return
        # A change that comes before the last one's pictures are done is part of a drag.
        self._is_dragging = self._next_picture is not None
        if self._is_dragging:
            self._next_picture.cancel()
        self._next_picture = self._loop.call_soon(self._draw_in_turn)

    def _draw_in_turn(self) -> None:
        self._next_picture = None
        if (self._draw_next() or self._is_dragging) and self._loop is not None:
            self._drawn_at_s = self._loop.time()
            wait_s, self._is_dragging = PAUSE_S if self._is_dragging else BREATH_S, False
            self._next_picture = self._loop.call_later(wait_s, self._draw_in_turn)

    def _draw_next(self) -> bool:
        """The first picture that is out of date. During a drag, only that one keeps up."""
        with self.busy():
            in_order = sorted(self.panels, key=lambda panel: panel._drawing_turn)
            return any(panel._redraw() for panel in in_order)

    def _show_progress(self, label: str, share: float) -> None:
        for panel in self.panels:
            panel._show_progress(f"{label}: {100 * share:.0f} %" if label else "")
