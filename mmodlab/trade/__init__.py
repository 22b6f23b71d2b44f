"""Trade studies: attitudes, shields, error bars, sweeps, and one design against another."""

from mmodlab.trade.adopting import adopt
from mmodlab.trade.atlas import attitude_atlas
from mmodlab.trade.comparing import compare, difference_contour
from mmodlab.trade.design import lightest_design
from mmodlab.trade.error_bars import uncertainty
from mmodlab.trade.sizing import lightest_shield, strongest_shield
from mmodlab.trade.sweeps import sweep

__all__ = [
    "adopt",
    "attitude_atlas",
    "compare",
    "difference_contour",
    "lightest_design",
    "lightest_shield",
    "strongest_shield",
    "sweep",
    "uncertainty",
]
