"""Long work on all cores, with a progress bar, open to Ctrl-C."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

QUIET_S = 0.5  # shorter work shows no bar

Reporter = Callable[[str, float], None]  # given a label and the share that is done
_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)


@contextmanager
def progress_to(report: Reporter) -> Iterator[None]:
    """Send the progress of long work to `report`, in place of a bar."""
    earlier = _reporter.set(report)
    try:
        yield
    finally:
        _reporter.reset(earlier)


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_on_all_cores(
    work: Callable[[Item], Outcome], items: Sequence[Item], label: str
) -> Iterator[Outcome]:
    """Yield work(item) in order. An interrupt waits only for the items under way."""
    pool = ThreadPoolExecutor(core_count())
    try:
        with counting(label, len(items)) as count_one:
            for outcome in (pool.map if len(items) > 1 else map)(work, items):
                count_one()
                yield outcome
    finally:
        pool.shutdown(cancel_futures=True)


def in_turn(work: Callable[[Item], object], items: Sequence[Item], label: str) -> None:
    """For work that cannot be shared out."""
    with counting(label, len(items)) as count_one:
        for item in items:
            work(item)
            count_one()


@contextmanager
def counting(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields what to call as each of `total` items is done."""
    started_s, report = time.monotonic(), _reporter.get()
    done, bar = 0, None

    def count_one() -> None:
        nonlocal done, bar
        is_long = time.monotonic() - started_s > QUIET_S
        if is_long and report is not None:
            report(label, (done + 1) / total)
        elif is_long and bar is None:
            bar = _progress_bar(label, done, total)
        if bar is not None:
            bar.update()
        done += 1

    try:
        yield count_one
    finally:
        if bar is not None:
            bar.close()


def _progress_bar(label: str, done: int, total: int) -> Any:
    from tqdm.auto import tqdm  # loads ipywidgets in a notebook, so not at import

    # disable=None keeps the bar out of pipes and log files.
    return tqdm(desc=label, initial=done, total=total, leave=False, disable=None, unit="step")
