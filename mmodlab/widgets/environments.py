"""Editing environments."""

from typing import Any

from mmodlab.environment.model import Environment
from mmodlab.study.definition import named
from mmodlab.widgets.controls import Choice
from mmodlab.widgets.form import ModelForm
from mmodlab.widgets.panel import Panel


class EnvironmentPanel(Panel):
    """Any environment model and its parameters, for each environment of each phase."""

    def _build(self) -> list[Any]:
        self._target = Choice(self._link, "Flux in", lambda _: None)
        self._form = ModelForm(self._link, "Model", Environment, self._set_model)
        self._phase_in_view: str | None = None
        return [self._target, self._form]

    def _environments(self, phase: str) -> list[Environment]:
        return list(named("phase", phase, self.bench.design.phases).environments)

    def _set_model(self, target: tuple[str, int], model: Environment) -> None:
        phase, number = target
        environments = self._environments(phase)
        environments[number] = model
        self.bench.change(design=self.bench.design.with_phase(phase, environments=environments))

    def _follow(self) -> None:
        self._target.offer(
            [
                (
                    phase.name + (f" ({number + 1})" if len(phase.environments) > 1 else ""),
                    (phase.name, number),
                )
                for phase in self.bench.design.phases
                for number in range(len(phase.environments))
            ]
        )
        in_view = self.bench.settings.phase
        if in_view != self._phase_in_view and in_view and self._environments(in_view):
            self._target.show((in_view, 0))
        self._phase_in_view = in_view
        phase, number = self._target.value
        self._form.show((phase, number), self._environments(phase)[number])
