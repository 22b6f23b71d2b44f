"""Figures: results in, matplotlib axes or a pyvista plotter out."""

from mmodlab.plots.atlas_chart import attitude_map
from mmodlab.plots.ballistic_curves import ballistic_limit, ballistic_limits
from mmodlab.plots.contour_3d import contour_scene
from mmodlab.plots.contour_picture import contour, show_contour
from mmodlab.plots.crater_chart import crater_fit
from mmodlab.plots.flux_charts import flux_by_size, sky_map, v_beta
from mmodlab.plots.reentry_charts import reentry_margins, reentry_temperatures
from mmodlab.plots.risk_charts import (
    comparison,
    failures_by_attitude,
    failures_by_phase,
    failures_by_region,
)
from mmodlab.plots.trade_charts import mass_and_risk, sweep_curves, what_matters

__all__ = [
    "attitude_map",
    "ballistic_limit",
    "ballistic_limits",
    "comparison",
    "contour",
    "contour_scene",
    "crater_fit",
    "failures_by_attitude",
    "failures_by_phase",
    "failures_by_region",
    "flux_by_size",
    "mass_and_risk",
    "reentry_margins",
    "reentry_temperatures",
    "show_contour",
    "sky_map",
    "sweep_curves",
    "v_beta",
    "what_matters",
]
