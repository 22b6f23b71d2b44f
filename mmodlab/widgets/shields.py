"""Editing shields."""

from typing import Any

from mmodlab.ble.base import BLE
from mmodlab.ble.calling import areal_density_g_cm2
from mmodlab.study.layout import Layout
from mmodlab.widgets.charts import ChartPanel
from mmodlab.widgets.controls import Choice
from mmodlab.widgets.form import ModelForm
from mmodlab.widgets.layout import column, row, words
from mmodlab.widgets.panel import Panel


class ShieldPanel(Panel):
    """Any BLE and its parameters, for a shield or for one region, with its curves."""

    def _build(self) -> list[Any]:
        self._target = Choice(self._link, "Edit", lambda _: self._aim())
        self._uses = Choice(
            self._link, "Uses shield", lambda name: self._set(self._form.subject, name)
        )
        self._users = words(classes="hint")
        self._form = ModelForm(self._link, "BLE", BLE, self._set)
        self._restarts = self.bench._restarts
        curves = self._embed(ChartPanel, "ballistic_limit", (320, 170))
        curves._drawing_turn = 2
        controls = column(self._target, self._uses, self._users, self._form)
        return [row(controls, curves, classes="shields")]

    def _region_shields(self) -> dict[str, str]:
        layout = Layout(self.bench.design)
        return dict(zip(layout.region_names.tolist(), layout.region_shields.tolist(), strict=True))

    def _shield(self) -> str:
        kind, name = self._target.value
        return name if kind == "shield" else self._region_shields()[name]

    def _aim(self) -> None:
        self.bench.change(shield=self._shield())

    def _set(self, target: tuple[str, str], shield: Any) -> None:
        kind, name = target
        if kind == "shield":
            self.bench.change(design=self.bench.design.with_shield(name, shield))
        else:
            self.bench.change(design=self.bench.design.with_region_shield(name, shield))
        self._aim()

    def _follow(self) -> None:
        shields, by_region = self.bench.design.shields, self._region_shields()
        self._target.offer(
            [(f"Shield: {name}", ("shield", name)) for name in shields]
            + [(f"Region: {name}", ("region", name)) for name in by_region]
        )
        drawn = self.bench._shield_in_view()
        if drawn != self._shield() or self._restarts != self.bench._restarts:
            self._restarts = self.bench._restarts
            self._target.show(("shield", drawn))
        name = self._shield()
        is_region = self._target.value[0] == "region"
        self._uses.layout.display = None if is_region else "none"
        self._uses.offer([(one, one) for one in shields])
        self._uses.show(name)
        modes = [mode for part in self.bench.design.parts for mode in part.failure_modes]
        classes = dict.fromkeys(mode.consequence for mode in modes if mode.shield == name)
        users = _who_uses(list(by_region.values()).count(name), is_region, list(classes))
        self._users.value = f"{users} {_weight(shields[name])}"
        self._form.show(self._target.value, shields[name])


def _who_uses(region_count: int, is_region: bool, classes: list[str]) -> str:
    if is_region:
        return "A change below is for this region alone."
    uses = [f"It covers {region_count} region{'s' * (region_count > 1)}."] * bool(region_count)
    uses += [f"It is a failure mode for {', '.join(classes)}."] * bool(classes)
    return " ".join(uses) or "No region uses this shield, so it changes nothing."


def _weight(ble: Any) -> str:
    mass_g_cm2 = areal_density_g_cm2(ble)
    return "Its mass is not known." if mass_g_cm2 is None else f"It weighs {mass_g_cm2:.3g} g/cm²."
