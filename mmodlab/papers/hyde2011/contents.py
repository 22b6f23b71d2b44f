"""Every numbered figure and table of the report."""

from itertools import chain

from mmodlab.papers.catalogue import Paper, from_stand_in, not_computable, reproduced
from mmodlab.papers.hyde2011 import (
    configuration,
    entry,
    failures,
    impacts,
    limits,
    meteoroids,
    v_beta,
)

SECTIONS = (configuration, entry, meteoroids, limits, v_beta, impacts, failures)

HYDE = Paper(
    name="hyde2011",
    authors="Hyde et al. (2011)",
    title="Micrometeoroid and Orbital Debris Threat Assessment: Mars Sample Return Earth Entry "
    "Vehicle. NASA Johnson Space Center.",
    finding="Its ballistic limits and orbits are met exactly, and its forward meteoroid failures "
    "(Table 5-7) are predicted. Its impacts and aft failures agree only as calibrated, "
    "and its entry failures are missed.",
    rows=lambda: chain.from_iterable(section.rows() for section in SECTIONS),
    items=(
        not_computable("Figure 1-1", "A flowchart of the assessment."),
        not_computable("Figure 1-2", "A flowchart of Bumper-II."),
        not_computable("Figure 2-1", "A fault tree, from another paper."),
        not_computable("Figure 3-1", "A drawing of the vehicle's layers."),
        from_stand_in(configuration.figure_4_1),
        from_stand_in(configuration.figure_4_2),
        from_stand_in(configuration.table_4_1),
        from_stand_in(configuration.figure_4_3),
        from_stand_in(configuration.figure_4_4),
        from_stand_in(configuration.figure_4_5),
        not_computable("Table 4-2", "A list of the programs and settings that the report used."),
        reproduced(configuration.table_4_3),
        reproduced(configuration.table_4_4),
        from_stand_in(configuration.figure_4_6),
        from_stand_in(configuration.figure_4_7),
        reproduced(entry.table_4_5),
        from_stand_in(entry.figure_4_8),
        from_stand_in(entry.figure_4_9),
        from_stand_in(entry.figure_4_10),
        from_stand_in(meteoroids.table_4_6),
        from_stand_in(meteoroids.figure_4_11),
        from_stand_in(meteoroids.figure_4_12),
        from_stand_in(meteoroids.figure_4_13),
        from_stand_in(meteoroids.figure_4_14),
        reproduced(limits.table_4_7),
        not_computable("Figure 4-15", "A photograph of a test article."),
        reproduced(limits.figure_4_16),
        reproduced(limits.figure_4_17),
        reproduced(limits.figure_4_18),
        not_computable("Table 4-8", "Measured properties of materials, which Table 4-9 uses."),
        reproduced(limits.table_4_9),
        not_computable("Figure 4-19", "Photographs of a test article."),
        not_computable("Figure 4-20", "A photograph of a crater."),
        reproduced(limits.figure_4_21),
        reproduced(limits.figure_4_22),
        reproduced(limits.figure_4_23),
        reproduced(limits.figure_4_24),
        from_stand_in(v_beta.table_5_1),
        from_stand_in(v_beta.figure_5_1),
        from_stand_in(v_beta.v_beta_tables, "V-beta tables"),
        from_stand_in(impacts.table_5_2),
        from_stand_in(impacts.table_5_3),
        from_stand_in(impacts.table_5_4),
        from_stand_in(impacts.table_5_5),
        from_stand_in(impacts.table_5_6),
        from_stand_in(impacts.figure_5_2),
        from_stand_in(impacts.figure_5_3),
        from_stand_in(failures.table_5_7),
        from_stand_in(failures.figure_5_4),
        from_stand_in(failures.table_5_8),
        from_stand_in(failures.figure_5_5),
    ),
)
