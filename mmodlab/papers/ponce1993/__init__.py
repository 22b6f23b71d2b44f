"""Ponce, Cocquerez and Meyer (1993), on the Hermes spaceplane.

A `study` is a changed copy of the sample `hermes`, and a `redesign` of `hermes_redesign`.
"""

from mmodlab.papers.ponce1993.designs import figure_1, figure_2, figure_5, figure_6, figure_7
from mmodlab.papers.ponce1993.environments import figure_3, figure_4, flux_curves
from mmodlab.papers.ponce1993.roof import figure_8

__all__ = [
    "figure_1",
    "figure_2",
    "figure_3",
    "figure_4",
    "figure_5",
    "figure_6",
    "figure_7",
    "figure_8",
    "flux_curves",
]
