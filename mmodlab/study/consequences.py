"""Classes of consequence, and the ways in which a part's regions can cause them."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from mmodlab.errors import InputError, located
from mmodlab.parameters import Parameters, Range, as_list, clean_text, parameter, text

PROBABILITIES = Range(above=0, at_most=1)


def clean_region_names(value: Any) -> tuple[str, ...]:
    """A property id may be typed as the number that it is."""
    return tuple(
        str(one) if isinstance(one, Integral) and not isinstance(one, bool) else clean_text(one)
        for one in as_list(value)
    )


@dataclass(frozen=True, kw_only=True)
class FailureMode(Parameters):
    """One way in which a part fails, and the class of what follows."""

    consequence: str = text("One of the study's consequences")
    shield: str | None = text("The shield whose BLE decides it, if not each region's own", None)
    regions: tuple[str, ...] | None = parameter(
        "The part's regions that have it, if not all", clean_region_names, None
    )


def clean_consequences(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError(
            'give the allowed probability of each class, such as { "loss of crew" = 1e-5 }.'
        )
    cleaned = {}
    for name, allowed in value.items():
        with located(repr(name)):
            cleaned[clean_text(name)] = PROBABILITIES.clean(allowed)
    return cleaned
