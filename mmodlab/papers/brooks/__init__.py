"""Brooks, on meteoroids against manmade objects.

Our copy is a damaged scan, and numbers that cannot be read in it are left out.
"""

from mmodlab.papers.brooks.figures import (
    figure_2,
    figure_3,
    figure_4,
    table_1,
    table_2,
    table_3,
    table_4,
)
from mmodlab.papers.brooks.hazards import skylab_example, table_5, table_5_chart

__all__ = [
    "figure_2",
    "figure_3",
    "figure_4",
    "skylab_example",
    "table_1",
    "table_2",
    "table_3",
    "table_4",
    "table_5",
    "table_5_chart",
]
