"""The figures of the teaching notebooks. Each takes a few settings, for a FigurePanel to turn.

Their axes never move, so each refuses a setting that would not fit in its picture.
"""

from mmodlab.lessons.directions import direction_and_shadow
from mmodlab.lessons.hypervelocity import energy_and_crater
from mmodlab.lessons.requirement import requirement_to_shield
from mmodlab.lessons.sizes import sizes_and_odds
from mmodlab.lessons.whipple import whipple_regimes

__all__ = [
    "direction_and_shadow",
    "energy_and_crater",
    "requirement_to_shield",
    "sizes_and_odds",
    "whipple_regimes",
]
