"""The panels. Each works alone, and the workbench's move together when given one `Bench`."""

from mmodlab.widgets.attitude import AttitudePanel
from mmodlab.widgets.charts import ChartPanel
from mmodlab.widgets.compare import ComparePanel
from mmodlab.widgets.environments import EnvironmentPanel
from mmodlab.widgets.export import ExportPanel
from mmodlab.widgets.figure import FigurePanel
from mmodlab.widgets.mission import MissionPanel
from mmodlab.widgets.open import OpenPanel
from mmodlab.widgets.orbit import OrbitPanel
from mmodlab.widgets.reentry import ReentryPanel
from mmodlab.widgets.selection import SelectionPanel
from mmodlab.widgets.shields import ShieldPanel
from mmodlab.widgets.trades import TradePanel
from mmodlab.widgets.verdict import VerdictPanel
from mmodlab.widgets.view import ViewPanel

__all__ = [
    "AttitudePanel",
    "ChartPanel",
    "ComparePanel",
    "EnvironmentPanel",
    "ExportPanel",
    "FigurePanel",
    "MissionPanel",
    "OpenPanel",
    "OrbitPanel",
    "ReentryPanel",
    "SelectionPanel",
    "ShieldPanel",
    "TradePanel",
    "VerdictPanel",
    "ViewPanel",
]
