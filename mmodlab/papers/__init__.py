"""The field's reports, computed again. The engine never reads their published values."""

from mmodlab.papers import brooks, bunte2013, hyde2011, ohara2001, ponce1993, schonberg1991
from mmodlab.papers.reproducing import reproduce, scorecard

__all__ = [
    "brooks",
    "bunte2013",
    "hyde2011",
    "ohara2001",
    "ponce1993",
    "reproduce",
    "schonberg1991",
    "scorecard",
]
