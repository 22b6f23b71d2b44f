"""Figures: results in, matplotlib axes or a pyvista plotter out."""

from mmodlab.plots.charts import failures_by_phase, v_beta
from mmodlab.plots.contour_3d import contour_scene
from mmodlab.plots.contour_picture import contour, show_contour

__all__ = ["contour", "contour_scene", "failures_by_phase", "show_contour", "v_beta"]
