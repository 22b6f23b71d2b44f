"""Editing each phase's path and pointing."""

from typing import Any

from mmodlab.orbits import Pointing, StateVectors
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.study.definition import named
from mmodlab.widgets import markup
from mmodlab.widgets.controls import Choice
from mmodlab.widgets.form import ModelForm
from mmodlab.widgets.layout import words
from mmodlab.widgets.panel import Panel


class OrbitPanel(Panel):
    """Any kind of path, and the pointing, for each phase."""

    def _build(self) -> list[Any]:
        self._phase = Choice(self._link, "Orbit of", lambda _: None)
        forms = [("Its path", "path"), ("Its pointing", "pointing")]
        self._edited = Choice(self._link, "Change", lambda _: None, forms)
        self._summary, self._warnings = words(), words(classes="message")
        self._path = ModelForm(
            self._link, "Path", Trajectory, lambda phase, path: self._set(phase, orbit=path)
        )
        self._pointing = ModelForm(
            self._link, "Pointing", Pointing, lambda phase, aim: self._set(phase, pointing=aim)
        )
        self._phase_in_view: str | None = None
        return [
            self._phase,
            self._summary,
            self._warnings,
            self._edited,
            self._path,
            self._pointing,
        ]

    def _set(self, phase: str, **changes: Any) -> None:
        self.bench.change(design=self.bench.design.with_phase(phase, **changes))

    def _follow(self) -> None:
        phases, in_view = self.bench.design.phases, self.bench.settings.phase
        self._phase.offer([(phase.name, phase.name) for phase in phases])
        if in_view and in_view != self._phase_in_view:
            self._phase.show(in_view)
        self._phase_in_view = in_view
        phase = named("phase", self._phase.value, phases)
        self._summary.value = phase._summary()
        self._warnings.value = markup.phase_warnings(self.bench.result, phase.name)
        for name, form in (("path", self._path), ("pointing", self._pointing)):
            form.layout.display = None if self._edited.value == name else "none"
        path = phase._trajectory
        self._path.show(phase.name, path._as_asked if isinstance(path, StateVectors) else path)
        self._pointing.show(phase.name, phase.pointing)
