"""Choosing the attitude."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from mmodlab.bench.entries import number_text, parse_number
from mmodlab.notation import angles
from mmodlab.widgets.controls import Choice, Field, Typed
from mmodlab.widgets.layout import row, styled, words
from mmodlab.widgets.panel import Panel

FREE = "free"


class AttitudePanel(Panel):
    """The study's cases, their average, the best or the worst; or any roll, pitch and yaw."""

    def _build(self) -> list[Any]:
        self._choice = Choice(self._link, "Attitude", self._choose)
        self._sliders, self._boxes = [], []
        for axis, name in enumerate(("Roll", "Pitch", "Yaw")):
            # A slider's own read-out would round what is typed, and stop 270 at 180.
            slider = widgets.FloatSlider(description=name, min=-180, max=180, step=1, readout=False)
            self._sliders.append(Field(self._link, slider, partial(self._slide, axis)))
            self._boxes.append(Typed(self._link, f"{name} (°)", partial(self._turn_as_typed, axis)))
        rows = [
            row(*pair, classes="angle") for pair in zip(self._sliders, self._boxes, strict=True)
        ]
        self._remark = words(classes="hint line")
        styled(self, "attitude")
        return [self._choice, *rows, self._remark]

    def _angles_deg(self) -> list[float]:
        cases = self.bench.study.attitudes
        return list(cases[0] if len(cases) == 1 else (0.0, 0.0, 0.0))

    def _choose(self, attitude: Any) -> None:
        self.bench.change(attitude=self._angles_deg() if attitude == FREE else attitude)

    def _turn(self, axis: int, angle_deg: float) -> None:
        angles_deg = self._angles_deg()
        angles_deg[axis] = angle_deg
        self.bench.change(attitude=angles_deg)

    def _slide(self, axis: int, angle_deg: float) -> None:
        angle_deg = round(angle_deg, 6)  # the browser sends such as 55.00000000000003
        # It also echoes a handle that we have set, which has only whole degrees.
        if len(self.bench.study.attitudes) > 1 or angle_deg != round(
            _wrapped(self._angles_deg()[axis])
        ):
            self._turn(axis, angle_deg)

    def _turn_as_typed(self, axis: int, typed: str) -> None:
        self._turn(axis, parse_number(typed))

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
        is_average = len(self.bench.study.attitudes) > 1
        for slider, box, angle in zip(self._sliders, self._boxes, self._angles_deg(), strict=True):
            wrapped = _wrapped(angle)
            # Sending a near value back would pull the handle from under the mouse.
            slider.show(slider.value if abs(slider.value - wrapped) <= 0.5 else round(wrapped))
            box.show("" if is_average else number_text(angle))
        self._set_class("averaged", is_average)
        self._remark.value = self._remarks(is_average)

    def _remarks(self, is_average: bool) -> str:
        settings, remarks = self.bench.settings, []
        if is_average:
            remarks.append("Set an angle, in degrees, to fly one attitude.")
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


def _wrapped(angle_deg: float) -> float:
    return angle_deg if abs(angle_deg) <= 180 else (angle_deg + 180) % 360 - 180
