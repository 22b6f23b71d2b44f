"""Every numbered figure and table of the paper."""

from mmodlab.papers.catalogue import Paper, from_stand_in, not_computable
from mmodlab.papers.ohara2001 import survival

OHARA = Paper(
    name="ohara2001",
    authors="O'Hara and Johnson",
    title="Reentry Survivability Risk Assessment of the Extreme Ultraviolet Explorer (EUVE).",
    finding="Its casualty areas are met exactly, but for two slips. Its verdicts are met only "
    "under a heating rule that was chosen for that.",
    rows=survival.rows,
    items=(
        not_computable("Figure 1", "A picture of the spacecraft."),
        from_stand_in(survival.table_1),
        from_stand_in(survival.tau_study),
        from_stand_in(survival.tau_verdicts),
    ),
)
