"""What a paper holds, and what becomes of each of its figures and tables."""

import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from mmodlab.papers.scoring import Row

REPRODUCED, STAND_IN, NOT_COMPUTABLE = "reproduced", "redrawn from a stand-in", "not computable"


@dataclass(frozen=True)
class Item:
    label: str  # as in the paper, and in the scorecard
    treatment: str
    caption: str
    make: Callable[[], Any] | None = None  # gives a figure, a table, or texts by file name


@dataclass(frozen=True)
class Paper:
    name: str
    authors: str
    title: str
    finding: str  # how far mmodlab agrees with it
    items: Sequence[Item]
    rows: Callable[[], Iterable[Row]]


def reproduced(make: Callable[[], Any], label: str = "") -> Item:
    """From the paper's own equations and inputs."""
    return _item(make, label, REPRODUCED)


def from_stand_in(make: Callable[[], Any], label: str = "") -> Item:
    return _item(make, label, STAND_IN)


def not_computable(label: str, why: str) -> Item:
    return Item(label, NOT_COMPUTABLE, why)


def _item(make: Callable[[], Any], label: str, treatment: str) -> Item:
    """The function's name gives the label, as in "Figure 4-1", and its docstring the caption."""
    own_label = re.sub(r"(?<=\d)_", "-", make.__name__).replace("_", " ").capitalize()
    return Item(label or own_label, treatment, " ".join((inspect.getdoc(make) or "").split()), make)
