"""Choosing the attitude."""

import html
from functools import partial
from typing import Any

import ipywidgets as widgets

from mmodlab.notation import angles
from mmodlab.widgets.controls import Choice, Field, styled, words
from mmodlab.widgets.panel import Panel

FREE = "free"


class AttitudePanel(Panel):
    """The study's cases, their average, the best or the worst; or any roll, pitch and yaw."""

    def _build(self) -> list[Any]:
        self._choice = Choice(self._link, "Attitude", self._choose)
        self._sliders = [
            Field(
                self._link,
                widgets.FloatSlider(
                    description=name, min=-180, max=180, step=1, readout_format=".1f"
                ),
                partial(self._turn, axis),
            )
            for axis, name in enumerate(("Roll (°)", "Pitch (°)", "Yaw (°)"))
        ]
        self._remark = words(classes="hint line")
        styled(self, "attitude")
        return [self._choice, *self._sliders, self._remark]

    def _angles_deg(self) -> list[float]:
        cases = self.bench.study.attitudes
        angles_deg = cases[0] if len(cases) == 1 else (0.0, 0.0, 0.0)
        return [one if abs(one) <= 180 else (one + 180) % 360 - 180 for one in angles_deg]

    def _choose(self, attitude: Any) -> None:
        self.bench.change(attitude=self._angles_deg() if attitude == FREE else attitude)

    def _turn(self, axis: int, angle_deg: float) -> None:
        angles_deg = self._angles_deg()
        angles_deg[axis] = angle_deg
        self.bench.change(attitude=angles_deg)

    def _follow(self) -> None:
        cases, chosen = self.bench.design.attitudes, self.bench.settings.attitude
        numbered = [(f"Case {n}: {angles(one)}", n) for n, one in enumerate(cases, start=1)]
        if len(cases) > 1:
            named = [
                (f"Average of {len(cases)} cases", "average"),
                ("Best", "best"),
                ("Worst", "worst"),
            ]
            options = [*named, ("Free", FREE), *numbered]
        else:
            options = [(f"The study's: {angles(cases[0])}", "average"), ("Free", FREE)]
            chosen = chosen if isinstance(chosen, tuple) else "average"
        self._choice.offer(options)
        self._choice.show(FREE if isinstance(chosen, tuple) else chosen)
        for slider, angle_deg in zip(self._sliders, self._angles_deg(), strict=True):
            slider.show(angle_deg)
        is_average = len(self.bench.study.attitudes) > 1
        (self.add_class if is_average else self.remove_class)("mm-averaged")
        self._remark.value = html.escape(self._remarks(is_average))

    def _remarks(self, is_average: bool) -> str:
        settings, remarks = self.bench.settings, []
        if is_average:
            remarks.append("Move a slider to fly one attitude.")
        elif settings.attitude in ("best", "worst"):
            remarks.append(f"Case {self.bench._case.number}, over the whole mission.")
        held = [
            phase
            for phase in self.bench.study.phases
            if phase.attitude_deg and settings.phase in (None, phase.name)
        ]
        if len(held) == 1 and (settings.phase or not is_average):
            remarks.append(f"{held[0].name} stays at {angles(held[0].attitude_deg or ())}.")
        elif len(held) > 1:
            remarks.append(f"{len(held)} phases hold their own attitudes.")
        return " ".join(remarks)
