"""O'Hara and Johnson, on the reentry of EUVE.

A `case` is a changed copy of the sample `euve`.
"""

from mmodlab.papers.ohara2001.survival import table_1, tau_study, tau_verdicts

__all__ = ["table_1", "tau_study", "tau_verdicts"]
