"""Editing the mission: parts, requirement and durations."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from mmodlab.bench.entries import entries, number_text, parse_number
from mmodlab.study.phase import Phase
from mmodlab.study.study import Study
from mmodlab.widgets import markup
from mmodlab.widgets.controls import Field, Typed, refill
from mmodlab.widgets.layout import SHARED_HTML, column, words
from mmodlab.widgets.panel import Panel

REQUIREMENT = entries(Study)["requirement"]
DURATION = entries(Phase)["duration_yr"]


class MissionPanel(Panel):
    """Parts on and off, the limits on risk, each phase's duration, and the study's notes."""

    def _build(self) -> list[Any]:
        self._parts: dict[tuple[Any, ...], Field] = {}
        self._durations: dict[str, Field] = {}
        self._part_rows, self._duration_rows = column(classes="parts"), column(classes="durations")
        self._requirement = Typed(
            self._link,
            REQUIREMENT.label,
            self._set_requirement,
            hint=REQUIREMENT.hint,
            placeholder=REQUIREMENT.placeholder,
        )
        self._limits: dict[str, Field] = {}
        self._limit_rows = column(classes="durations")
        self._notes, self._warnings = words(), words(classes="message")
        return [
            self._warnings,
            words("Parts", "heading"),
            self._part_rows,
            self._requirement,
            self._limit_rows,
            words("Durations (yr)", "heading"),
            self._duration_rows,
            self._notes,
        ]

    def _set_requirement(self, typed: str) -> None:
        self.bench.change(design=replace(self.bench.design, requirement=REQUIREMENT.parse(typed)))

    def _set_limit(self, consequence: str, typed: str) -> None:
        limits = {**(self.bench.design.consequences or {}), consequence: parse_number(typed)}
        self.bench.change(design=replace(self.bench.design, consequences=limits))

    def _show_numbers(
        self, fields: dict[str, Field], rows: Any, values: Mapping[str, float], apply: Any
    ) -> None:
        """A box for each name, made anew when the names change."""
        if list(values) != list(fields):
            fields.clear()
            fields |= {
                name: Typed(self._link, "", partial(apply, name), label=name) for name in values
            }
            refill(rows, fields.values())
        for name, value in values.items():
            fields[name].show(number_text(value))

    def _set_duration(self, phase: str, typed: str) -> None:
        design = self.bench.design.with_phase(phase, duration_yr=DURATION.parse(typed))
        self.bench.change(design=design)

    def _switch_parts(self, _: bool) -> None:
        """All of the boxes, since ticking one may mend what unticking another broke."""
        self.bench.change(parts_off=[key[0] for key, box in self._parts.items() if not box.value])

    def _follow(self) -> None:
        design = self.bench.design
        parts = {(part.name, part.mesh, part.shadow_only): part for part in design.parts}
        if list(parts) != list(self._parts):
            self._parts = {
                key: Field(
                    self._link,
                    widgets.Checkbox(True, indent=False),
                    self._switch_parts,
                    label=part.name,
                    hint=part._summary(),
                )
                for key, part in parts.items()
            }
            refill(self._part_rows, self._parts.values())
        for (name, *_), box in self._parts.items():
            is_on = name not in self.bench.settings.parts_off
            if box.value == is_on and box.message.is_fault:
                box.message.clear()
            box.show(is_on)

        durations_yr = {phase.name: phase.duration_yr for phase in design.phases}
        self._show_numbers(self._durations, self._duration_rows, durations_yr, self._set_duration)
        self._show_numbers(
            self._limits, self._limit_rows, design.consequences or {}, self._set_limit
        )
        self._requirement.show(REQUIREMENT.as_text(design.requirement))
        self._warnings.value = markup.input_warnings(self.bench.result)
        self._notes.value = SHARED_HTML.notes(design.notes)
