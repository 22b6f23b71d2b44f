"""The workbench: every panel, on one bench."""

from typing import Any

import xarray as xr

from mmodlab.bench.bench import Bench
from mmodlab.bench.figures import CHARTS
from mmodlab.study.study import Study
from mmodlab.widgets.attitude import AttitudePanel
from mmodlab.widgets.charts import ChartPanel
from mmodlab.widgets.compare import ComparePanel
from mmodlab.widgets.controls import button
from mmodlab.widgets.environments import EnvironmentPanel
from mmodlab.widgets.export import ExportPanel
from mmodlab.widgets.layout import column, row, styled
from mmodlab.widgets.message import Message
from mmodlab.widgets.mission import MissionPanel
from mmodlab.widgets.open import OpenPanel
from mmodlab.widgets.orbit import OrbitPanel
from mmodlab.widgets.panel import Panel
from mmodlab.widgets.selection import SelectionPanel
from mmodlab.widgets.shields import ShieldPanel
from mmodlab.widgets.trades import TradePanel
from mmodlab.widgets.verdict import VerdictPanel
from mmodlab.widgets.view import ViewPanel

TO_TRADES, FROM_TRADES = "Trade studies", "3D view"
EDITORS = {
    "Shields": (ShieldPanel,),
    "Mission": (MissionPanel,),
    "Orbit": (OrbitPanel,),
    "Flux": (EnvironmentPanel,),
    "Open": (OpenPanel,),
    "Export": (ExportPanel,),
}
PLOTS = {
    **{
        chart.title: (ChartPanel, name)
        for name, chart in CHARTS.items()
        if name != "comparison"  # it is inside its panel
    },
    "Compare": (ComparePanel,),
}


class Workbench(Panel):
    """`bench` does from Python all that the controls do. `view` and `trades` are panels."""

    @property
    def study(self) -> Study:
        """The study whose numbers are on the screen."""
        return self.bench.study

    @property
    def result(self) -> xr.Dataset:
        return self.bench.result

    def _build(self) -> list[Any]:
        styled(self, "app")
        message = Message(self._link.messages, is_passing=True, is_input=False)
        self._switch = button(self._link, TO_TRADES, message, self._switch_sides)
        actions = row(
            button(self._link, "Pin case", message, self._pin),
            button(self._link, "Reset", message, self.bench.reset),
            self._switch,
            classes="actions",
        )
        verdict = self._embed(VerdictPanel)
        self.view: ViewPanel = self._embed(ViewPanel)
        left = column(
            actions, message, self._embed(AttitudePanel), self._tabs(EDITORS), classes="left"
        )
        right = column(self._embed(SelectionPanel), self.view, self._tabs(PLOTS), classes="right")
        self.trades: TradePanel = self._embed(TradePanel)
        return [verdict, row(left, right, self.trades, classes="body")]

    def _switch_sides(self) -> None:
        to_trades = self._switch.description == TO_TRADES
        self._switch.description = FROM_TRADES if to_trades else TO_TRADES
        self._set_class("trading", to_trades)

    def _pin(self) -> str:
        self._link.refuse_if_stale("pinned")
        return f"Pinned as {self.bench.pin()}: see the Compare tab."


def workbench(study: Any = "msr_eev", units: str | None = None) -> Workbench:
    """The app, for a study, a sample's name, a study file, a mesh with its `units`, or a bench."""
    return Workbench(study if isinstance(study, Bench) else Bench(study, units))
