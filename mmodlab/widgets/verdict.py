"""The numbers that are always in sight."""

from typing import Any

from mmodlab.risk.verdict import verdict
from mmodlab.widgets import markup
from mmodlab.widgets.layout import row, words
from mmodlab.widgets.link import Link
from mmodlab.widgets.panel import Panel

STALE = "STALE: these are the last good results."


def stale_notice(link: Link) -> str:
    """It repeats each fault, whose field may be in a tab that is out of sight."""
    faults = sorted(f"{one.place}: {one.fault_text}" for one in link.messages if one.makes_stale)
    return " ".join([STALE, *faults]) if faults else ""


class VerdictPanel(Panel):
    """The probability of failure, pass or fail, and the regions that drive it."""

    def _build(self) -> list[Any]:
        self._cards = words(classes="cards")
        self._stale, self._progress = words(classes="stale-flag line"), words(classes="progress")
        self._caveats = words(classes="hint line caveats")
        self._classes = words(classes="classes")
        self._blind_spots = words(classes="message blind-spots")
        status = row(self._stale, self._progress, self._caveats, classes="status")
        return [self._cards, self._classes, self._blind_spots, status]

    def _follow(self) -> None:
        outcome = verdict(self.bench.result)
        self._cards.value = (
            markup.verdict_card(outcome)
            + markup.selection_card(self.bench, outcome.failures)
            + markup.drivers_card(self.bench)
        )
        self._classes.value = markup.consequences(outcome)
        self._blind_spots.value = markup.blind_spot_warnings(outcome)
        self._caveats.value = markup.caveats(outcome, self.bench.study.notes)

    def _mark(self, is_stale: bool) -> None:
        super()._mark(is_stale)
        self._stale.value = stale_notice(self._link)

    def _show_progress(self, progress: str) -> None:
        self._progress.value = progress
