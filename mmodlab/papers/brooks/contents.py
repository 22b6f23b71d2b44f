"""Every numbered figure and table of the paper."""

from itertools import chain

from mmodlab.papers.brooks import figures, hazards
from mmodlab.papers.catalogue import Paper, not_computable, reproduced

BROOKS = Paper(
    name="brooks",
    authors="Brooks",
    title="A Comparison of Spacecraft Penetration Hazards due to Meteoroids and Manmade "
    "Earth-Orbiting Objects. NASA Langley Research Center.",
    finding="Its results follow from its own inputs. A full run gives more than its Skylab "
    "example, since it adds the spacecraft's speed.",
    rows=lambda: chain(figures.rows(), hazards.rows()),
    items=(
        not_computable("Sketch 1", "A drawing of the double wall."),
        not_computable("Figure 1", "The history of tracked objects, whose data are not printed."),
        reproduced(figures.figure_2),
        reproduced(hazards.skylab_example),
        reproduced(figures.table_1),
        reproduced(figures.figure_3),
        reproduced(figures.table_2),
        reproduced(figures.figure_4),
        reproduced(figures.table_3),
        reproduced(figures.table_4),
        not_computable(
            "Figure 5",
            "Collisions by inclination, from a catalogue of orbits that is not printed. Only its "
            "extremes are, in Table 5.",
        ),
        reproduced(hazards.table_5),
        reproduced(hazards.table_5_chart),
    ),
)
