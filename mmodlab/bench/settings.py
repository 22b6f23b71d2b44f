"""What is chosen on the bench."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from mmodlab.errors import InputError
from mmodlab.parameters import (
    Parameters,
    Range,
    choice,
    clean_choice,
    instance,
    number,
    parameter,
    text,
    texts,
)
from mmodlab.plots.contour_colours import LABELS, LOGARITHMIC, clean_limits
from mmodlab.study.study import Study

NAMED_ATTITUDES = ("average", "best", "worst")


def _clean_attitude(value: Any) -> str | int | tuple[float, ...]:
    if isinstance(value, str):
        return clean_choice("attitude", value, NAMED_ATTITUDES)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    return Range().clean_all(value, length=3)


@dataclass(frozen=True, kw_only=True)
class Settings(Parameters):
    # These make the case, and so decide the verdict.
    design: Study = instance("The study as edited, with all its parts and attitudes", Study)
    attitude: Any = parameter("A word, a case number or three angles", _clean_attitude, "average")
    parts_off: tuple[str, ...] = texts("Parts that are left out", ())
    # These only choose what is looked at.
    phase: str | None = text("The phase in view, if not all", None)
    population: str | None = text("The population in view, if not all", None)
    region: str | None = text("The region in view, if not all", None)
    diameter_mm: float = number("Impacts count this size or more", 1.0, at_least=1e-4, at_most=1e3)
    shield: str | None = text("The shield whose curves are drawn, if not the first", None)
    quantity: str = choice("What the contour shows", LABELS, "failures_per_m2")
    see_through: str | None = text("A part to fade in the contour", None)
    reference: str | None = text("The pinned case that the contour is compared with", None)
    limits: tuple[float, float] | None = parameter(
        "The ends of a locked colour scale", lambda ends: Range().clean_all(ends, 2), None
    )

    def _check_together(self) -> None:
        cases = len(self.design.attitudes)
        if isinstance(self.attitude, int) and not 1 <= self.attitude <= cases:
            raise InputError(
                f"attitude: there is no case {self.attitude}. Give 1 to {cases}, or three angles."
            )
        if self.limits is not None:
            is_positive = self.quantity in LOGARITHMIC and self.reference is None
            clean_limits(self.limits, Range(above=0) if is_positive else Range())
