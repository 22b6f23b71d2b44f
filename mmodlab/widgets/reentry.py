"""Trying a reentry case."""

from functools import partial
from typing import Any

import ipywidgets as widgets
import xarray as xr

from mmodlab.bench.entries import parse_number
from mmodlab.bench.reentry import ReentryBench
from mmodlab.formats.files import PathLike
from mmodlab.reentry import MATERIALS, Case, table, verdict
from mmodlab.widgets import reentry_markup
from mmodlab.widgets.controls import Choice, Field, Typed, button
from mmodlab.widgets.layout import column, row, styled, words
from mmodlab.widgets.message import Message
from mmodlab.widgets.panel import BasePanel
from mmodlab.widgets.verdict import stale_notice

CHART_PX = (700, 330)
FIDELITIES = [("As ORSAT", "orsat"), ("As DAS 1.0", "das")]
HEATING_RULES = [("Equal-area sphere", "equal_area"), ("Empirical: fitted to EUVE", "empirical")]


class ReentryPanel(BasePanel[ReentryBench]):
    """Takes a reentry case, or anything that `mm.reentry.load_case` opens."""

    def __init__(self, case: Case | PathLike = "euve") -> None:
        super().__init__(ReentryBench(case))

    @property
    def case(self) -> Case:
        """The case whose numbers are on the screen. Set it to show another."""
        return self.bench.design

    @case.setter
    def case(self, case: Case) -> None:
        self.bench._show(case)

    @property
    def result(self) -> xr.Dataset:
        return self.bench.result

    def _build(self) -> list[Any]:
        styled(self, "reentry")
        self._cards, self._remarks = words(classes="cards"), words(classes="remarks")
        self._stale, self._progress = words(classes="stale-flag line"), words(classes="progress")
        self._table = words(classes="fates")
        self._image = styled(widgets.Image(format="svg+xml"), "chart")
        message = Message(self._link.messages, is_passing=True, is_input=False)
        reset = row(button(self._link, "Reset", message, self.bench.reset))
        left = column(*self._setting_fields(), *self._part_fields(), reset, message, classes="left")
        body = row(left, column(self._image, classes="right"))
        status = row(self._stale, self._progress, classes="status")
        return [self._cards, status, body, self._table, self._remarks]

    def _setting_fields(self) -> list[Any]:
        link = self._link
        tau = widgets.FloatSlider(
            description="Oxidation τ", min=0, max=1, step=0.05, continuous_update=False
        )
        self._settings = {
            "fidelity": Choice(link, "Fidelity", partial(self._set, "fidelity"), FIDELITIES),
            "heating": Choice(link, "Heating", partial(self._set, "heating"), HEATING_RULES),
            "oxidation_efficiency": Field(
                link, tau, lambda value: self._set("oxidation_efficiency", round(value, 6))
            ),
            "layers": Typed(
                link, "Layers", partial(self._type, "layers"), hint="1 is lumped; up to 50"
            ),
            "breakup_altitude_km": Typed(
                link, "Break-up (km)", partial(self._type, "breakup_altitude_km")
            ),
        }
        return list(self._settings.values())

    def _part_fields(self) -> list[Any]:
        link = self._link
        self._part = Choice(link, "Part", self.bench._choose, is_input=False)
        self._material = Choice(
            link, "Material", self._swap_material, hint="Its mass changes with the density"
        )
        self._mass = Typed(link, "Mass (kg)", self._type_mass)
        return [words("One part", "heading"), self._part, self._material, self._mass]

    def _set(self, key: str, value: Any) -> None:
        self.case = self.case.with_settings(**{key: value})

    def _type(self, key: str, typed: str) -> None:
        self._set(key, parse_number(typed))

    def _swap_material(self, material: Any) -> None:
        self.case = self.case.with_material(self.bench._part, material)

    def _type_mass(self, typed: str) -> None:
        self.case = self.case.with_part(self.bench._part, mass_kg=parse_number(typed))

    def _follow(self) -> None:
        case, outcome = self.case, verdict(self.result)
        for key, field in self._settings.items():
            value = getattr(case, key)
            field.show(f"{value:.10g}" if isinstance(field, Typed) else value)
        for key in ("oxidation_efficiency", "layers"):
            unused = self._settings[key]
            unused.control.disabled = case.fidelity == "das" and not unused.message.is_fault
        part = case._part(self.bench._part)
        made_of = case._strata(part)[0].material
        known: dict[str, Any] = {str(one): str(one) for one in (*MATERIALS, *case.materials)}
        if not isinstance(part.material, str):  # written out in the part itself
            known[made_of.name] = made_of
        self._part.offer([(one.name, one.name) for one in case.parts])
        self._part.show(part.name)
        self._material.offer(list(known.items()))
        self._material.show(known[made_of.name])
        self._mass.show(f"{case._mass_kg(part):.6g}")
        self._cards.value = reentry_markup.verdict_cards(outcome)
        self._table.value = reentry_markup.parts_table(table(self.result), part.name)
        self._remarks.value = reentry_markup.remarks(outcome, case.notes)

    def _mark(self, is_stale: bool) -> None:
        super()._mark(is_stale)
        self._stale.value = stale_notice(self._link)

    def _show_progress(self, progress: str) -> None:
        self._progress.value = progress

    def _picture_inputs(self) -> Any:
        return self.case, self.bench._part

    def _draw(self) -> None:
        self._image.value = self.bench._svg(CHART_PX)
        self._image.layout.display = None

    def _show_nothing(self, why: str) -> None:
        self._image.layout.display = "none"
        self._drawing_trouble.fault(why)
