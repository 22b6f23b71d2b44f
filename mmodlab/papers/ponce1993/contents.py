"""Every numbered figure of the paper, which has no tables."""

from itertools import chain

from mmodlab.papers.catalogue import Paper, from_stand_in, reproduced
from mmodlab.papers.ponce1993 import designs, environments, roof

PONCE = Paper(
    name="ponce1993",
    authors="Ponce et al. (1993)",
    title="Impact of Meteoroids and Orbital Debris on Hermes Design.",
    finding="It prints no risk figure. The stand-in fails through the same two parts, which is "
    "weak evidence, and misses its critical sizes of debris.",
    rows=lambda: chain(environments.rows(), designs.rows()),
    items=(
        reproduced(environments.flux_curves),
        from_stand_in(designs.figure_1),
        from_stand_in(designs.figure_2),
        from_stand_in(environments.figure_3),
        from_stand_in(environments.figure_4),
        from_stand_in(designs.figure_5),
        from_stand_in(designs.figure_6),
        from_stand_in(designs.figure_7),
        from_stand_in(roof.figure_8),
    ),
)
