"""Trade studies: one design against another."""

from mmodlab.trade.comparing import compare, difference_contour

__all__ = ["compare", "difference_contour"]
