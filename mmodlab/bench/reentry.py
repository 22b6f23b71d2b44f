"""A reentry case under trial, and its result."""

from mmodlab.bench.screen import svg_once
from mmodlab.bench.watched import Watched
from mmodlab.errors import InputError
from mmodlab.formats.files import PathLike
from mmodlab.plots.reentry_charts import reentry_temperatures
from mmodlab.reentry import Case, load_case
from mmodlab.reentry.results import reentry_dataset


class ReentryBench(Watched):
    def __init__(self, case: Case | PathLike) -> None:
        super().__init__()
        self._opened = case if isinstance(case, Case) else load_case(case)
        self._part = self._opened.parts[0].name  # the one being edited
        self._show(self._opened)

    @property
    def design(self) -> Case:
        return self._case

    def _show(self, case: Case) -> None:
        """If it cannot be flown, the last case and its result stay."""
        if not isinstance(case, Case):
            raise InputError(f"got a {type(case).__name__}. Give a reentry case.")
        self.result = reentry_dataset(case)
        self._case = case
        names = [part.name for part in case.parts]
        self._choose(self._part if self._part in names else names[0])

    def _choose(self, part: str) -> None:
        self._part = self._case._part(part).name
        self._tell_listeners()

    def reset(self) -> None:
        self._restarts += 1
        self._show(self._opened)

    def _svg(self, size_px: tuple[int, int]) -> bytes:
        return svg_once(
            lambda ax: reentry_temperatures(self.result, ax, highlight=self._part), size_px
        )
