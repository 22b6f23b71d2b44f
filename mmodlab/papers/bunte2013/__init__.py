"""Bunte, Miller, Hake, Milke and Drolshagen (2013), on ESABASE2 for lunar missions.

A `study` is a changed copy of the sample `iadc_cube`.
"""

from mmodlab.papers.bunte2013.iadc_cases import equation_5, figure_7, table_2, table_3
from mmodlab.papers.bunte2013.lunar_sky import figure_4, figure_5, figure_6
from mmodlab.papers.bunte2013.positions import figure_2, figure_3

__all__ = [
    "equation_5",
    "figure_2",
    "figure_3",
    "figure_4",
    "figure_5",
    "figure_6",
    "figure_7",
    "table_2",
    "table_3",
]
