"""The one thread on which a live plotter may be touched.

An OpenGL context belongs to one thread, and gives noise on any other. A kernel runs its subshells,
and so widgets' callbacks, on threads of their own.
"""

import asyncio
import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def on_main_thread(work: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Called from a kernel's subshell, `work` is done by the main thread while the subshell waits.

    Any other thread does the work itself, since the main thread may be waiting for that thread.
    """

    @wraps(work)
    def handed_over(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        main_loop = _kernel_loop()
        if main_loop is None or running_loop() in (None, main_loop):
            return work(*arguments, **keywords)

        async def do_work() -> Outcome:
            return work(*arguments, **keywords)

        return asyncio.run_coroutine_threadsafe(do_work(), main_loop).result()

    return handed_over


class DrawingThread:
    """The thread that makes this object, and a way for any other to leave it work."""

    def __init__(self) -> None:
        self._loop, self._thread = running_loop(), threading.get_ident()

    def soon(self, work: Callable[[], object]) -> None:
        """At once on that thread. From another, in turn and without waiting."""
        if threading.get_ident() == self._thread or not (self._loop and self._loop.is_running()):
            work()
        else:
            self._loop.call_soon_threadsafe(work)


def _kernel_loop() -> asyncio.AbstractEventLoop | None:
    """The main thread's event loop, if this is a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    io_loop = getattr(getattr(shell, "kernel", None), "io_loop", None)
    return getattr(io_loop, "asyncio_loop", None)
