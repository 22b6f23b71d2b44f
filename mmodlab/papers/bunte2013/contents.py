"""Every numbered figure and table of the paper."""

from itertools import chain

from mmodlab.papers.bunte2013 import iadc_cases, lunar_sky, positions
from mmodlab.papers.catalogue import Paper, from_stand_in, not_computable, reproduced

BUNTE = Paper(
    name="bunte2013",
    authors="Bunte et al. (2013)",
    title="Impact Risk Assessment for Lunar Missions.",
    finding="Its equations are met exactly. The sporadic model predicts Table 3, but for the "
    "impacts near the Earth.",
    rows=lambda: chain(positions.rows(), iadc_cases.rows()),
    items=(
        not_computable("Figure 1", "A flowchart of how ESABASE2 calls LunarMEM."),
        reproduced(positions.figure_2),
        reproduced(positions.figure_3),
        from_stand_in(lunar_sky.figure_4),
        from_stand_in(lunar_sky.figure_5),
        from_stand_in(lunar_sky.figure_6),
        not_computable("Table 1", "A list of symbols."),
        reproduced(iadc_cases.table_2),
        reproduced(iadc_cases.equation_5),
        from_stand_in(iadc_cases.table_3),
        from_stand_in(iadc_cases.figure_7),
    ),
)
