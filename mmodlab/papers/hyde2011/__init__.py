"""Hyde, Bjorkman, Hoffman, Christiansen, Lear and Prior (2011), on Mars Sample Return.

A `study` is a changed copy of the sample `msr_eev`, or for the garage of `msr_eev_garage`.
"""

from mmodlab.papers.hyde2011.configuration import (
    figure_4_1,
    figure_4_2,
    figure_4_3,
    figure_4_4,
    figure_4_5,
    figure_4_6,
    figure_4_7,
    table_4_1,
    table_4_3,
    table_4_4,
)
from mmodlab.papers.hyde2011.entry import figure_4_8, figure_4_9, figure_4_10, table_4_5
from mmodlab.papers.hyde2011.failures import figure_5_4, figure_5_5, table_5_7, table_5_8
from mmodlab.papers.hyde2011.impacts import (
    figure_5_2,
    figure_5_3,
    table_5_2,
    table_5_3,
    table_5_4,
    table_5_5,
    table_5_6,
)
from mmodlab.papers.hyde2011.limits import (
    figure_4_16,
    figure_4_17,
    figure_4_18,
    figure_4_21,
    figure_4_22,
    figure_4_23,
    figure_4_24,
    table_4_7,
    table_4_9,
)
from mmodlab.papers.hyde2011.meteoroids import (
    figure_4_11,
    figure_4_12,
    figure_4_13,
    figure_4_14,
    table_4_6,
)
from mmodlab.papers.hyde2011.published import CARBON_PHENOLIC_SHOTS, FLUX_SIGMAS, SLA561V_SHOTS
from mmodlab.papers.hyde2011.v_beta import figure_5_1, table_5_1, v_beta_tables

__all__ = [
    "CARBON_PHENOLIC_SHOTS",
    "FLUX_SIGMAS",
    "SLA561V_SHOTS",
    "figure_4_1",
    "figure_4_2",
    "figure_4_3",
    "figure_4_4",
    "figure_4_5",
    "figure_4_6",
    "figure_4_7",
    "figure_4_8",
    "figure_4_9",
    "figure_4_10",
    "figure_4_11",
    "figure_4_12",
    "figure_4_13",
    "figure_4_14",
    "figure_4_16",
    "figure_4_17",
    "figure_4_18",
    "figure_4_21",
    "figure_4_22",
    "figure_4_23",
    "figure_4_24",
    "figure_5_1",
    "figure_5_2",
    "figure_5_3",
    "figure_5_4",
    "figure_5_5",
    "table_4_1",
    "table_4_3",
    "table_4_4",
    "table_4_5",
    "table_4_6",
    "table_4_7",
    "table_4_9",
    "table_5_1",
    "table_5_2",
    "table_5_3",
    "table_5_4",
    "table_5_5",
    "table_5_6",
    "table_5_7",
    "table_5_8",
    "v_beta_tables",
]
