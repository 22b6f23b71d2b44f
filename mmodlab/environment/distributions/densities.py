"""Particle density: one value, a distribution, or steps with mass."""

import math
from collections.abc import Callable, Iterable
from dataclasses import MISSING, dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from mmodlab.environment.component import DENSITIES_G_CM3
from mmodlab.environment.distributions.size_laws import Band, SizeLaw, sphere_diameter_cm
from mmodlab.environment.model import Environment, Sizes
from mmodlab.errors import InputError
from mmodlab.parameters import numbers, parameter

Density = float | tuple[float, ...]


def _clean_density(value: Any) -> Density:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return DENSITIES_G_CM3.clean(value)
    cleaned = DENSITIES_G_CM3.clean_all(value)
    if not cleaned:
        raise InputError("is empty. Give a number, or a list of them.")
    return cleaned[0] if len(cleaned) == 1 else cleaned


def density(default: Any = MISSING, typical: float | None = None) -> Any:
    meaning = "Particle density, or a list of them"
    return parameter(
        meaning,
        _clean_density,
        default,
        form="numbers",
        range=DENSITIES_G_CM3,
        typical=typical,
    )


@dataclass(frozen=True, kw_only=True)
class Densities(Environment):
    """Base of the models whose particles have one density or several."""

    density_g_cm3: Density = density(typical=1.0)
    density_shares: tuple[float, ...] | None = numbers(
        "For a distribution: each density's share of the particles",
        None,
        example="0.3, 0.7",
        at_least=0,
    )
    density_steps_g: tuple[float, ...] | None = numbers(
        "For a law of size: the masses at which each next density takes over",
        None,
        example="1e-6, 0.01",
        above=0,
    )

    def _check_together(self) -> None:
        count = np.size(self.density_g_cm3)
        match self.density_shares, self.density_steps_g:
            case None, None if count == 1:
                pass
            case tuple(shares), None if len(shares) == count > 1:
                if not (0.99 < sum(shares) < 1.01 or 99 < sum(shares) < 101):
                    raise InputError(
                        f"density_shares add up to {sum(shares):g}. Make that 1, or 100."
                    )
            case None, tuple(steps_g) if len(steps_g) == count - 1 > 0:
                if (np.diff(steps_g) <= 0).any():
                    raise InputError("density_steps_g: list the masses lightest first, each once.")
            case _:
                raise InputError(
                    "give one density_g_cm3 alone, or a list of them with either density_shares "
                    "(one for each) or density_steps_g (one fewer)."
                )

    def _split_by_density(self, law_at: Callable[[float], SizeLaw]) -> Sizes:
        """`law_at` gives the size law as if all of the particles had one density."""
        densities = np.ravel(self.density_g_cm3).tolist()
        if self.density_steps_g is not None:
            return stepped(densities, self.density_steps_g, law_at)
        if self.density_shares is None:
            return [(densities[0], law_at(densities[0]))]
        return [
            (one, Band(law_at(one), share / sum(self.density_shares)))
            for one, share in zip(densities, self.density_shares, strict=True)
            if share > 0
        ]


def stepped(
    densities_g_cm3: Iterable[float], steps_g: Iterable[float], law_at: Callable[[float], SizeLaw]
) -> Sizes:
    return [
        (one, Band(law_at(one), 1.0, *(sphere_diameter_cm(mass_g, one) for mass_g in masses_g)))
        for one, masses_g in zip(densities_g_cm3, pairwise([0, *steps_g, math.inf]), strict=True)
    ]
