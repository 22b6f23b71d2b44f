"""Editing environments."""

from typing import Any

from mmodlab.bench.missions import next_environment
from mmodlab.environment.model import Environment
from mmodlab.parameters import kind_name
from mmodlab.study.definition import named
from mmodlab.study.phase import Phase
from mmodlab.widgets import markup
from mmodlab.widgets.controls import Choice, button
from mmodlab.widgets.form import ModelForm
from mmodlab.widgets.layout import row, words
from mmodlab.widgets.message import Message
from mmodlab.widgets.panel import Panel


class EnvironmentPanel(Panel):
    """Any environment model and its parameters, for each environment of each phase."""

    def _build(self) -> list[Any]:
        self._target = Choice(self._link, "Flux in", lambda _: None)
        message = Message(self._link.messages, is_passing=True, is_input=False)
        self._remove_button = button(self._link, "Remove this flux", message, self._remove)
        actions = row(button(self._link, "Add a flux", message, self._add), self._remove_button)
        self._warnings, self._note = words(classes="message"), words()
        self._form = ModelForm(self._link, "Model", Environment, self._set_model)
        self._phase_in_view: str | None = None
        self._wanted: tuple[str, int] | None = None
        return [self._target, actions, message, self._warnings, self._form, self._note]

    def _environments(self, phase: str) -> list[Environment]:
        return list(named("phase", phase, self.bench.design.phases).environments)

    def _set(self, phase: str, environments: list[Environment]) -> None:
        self.bench.change(design=self.bench.design.with_phase(phase, environments=environments))

    def _set_model(self, target: tuple[str, int], model: Environment) -> None:
        phase, number = target
        environments = self._environments(phase)
        environments[number] = model
        self._set(phase, environments)

    def _add(self) -> str:
        phase = named("phase", self._target.value[0], self.bench.design.phases)
        self._set(phase.name, [*phase.environments, next_environment(phase)])
        self._wanted = phase.name, len(phase.environments)
        return "Added, with typical values: check them. A phase's fluxes add up."

    def _remove(self) -> None:
        phase, number = self._target.value
        self._set(phase, [one for n, one in enumerate(self._environments(phase)) if n != number])
        self._wanted = phase, 0

    def _follow(self) -> None:
        phases = self.bench.design.phases
        self._target.offer(
            [
                (_label(phase, number), (phase.name, number))
                for phase in sorted(phases, key=lambda one: not one.environments)
                for number in range(len(phase.environments) or 1)
            ]
        )
        in_view = self.bench.settings.phase
        if in_view and in_view != self._phase_in_view:
            self._wanted = in_view, 0
        if self._wanted is not None:
            self._target.show(self._wanted)
        self._phase_in_view, self._wanted = in_view, None
        phase, number = self._target.value
        models = self._environments(phase)
        self._form.layout.display = None if models else "none"
        self._remove_button.disabled = not models
        self._warnings.value = markup.phase_warnings(self.bench.result, phase)
        notes = models[number]._notes() if models else ["It is not assessed."]
        self._note.value = " ".join(notes)
        if models:
            self._form.show((phase, number), models[number])


def _label(phase: Phase, number: int) -> str:
    if len(phase.environments) > 1:
        return f"{phase.name} ({number + 1}: {kind_name(phase.environments[number])})"
    return phase.name if phase.environments else f"{phase.name} (none)"
