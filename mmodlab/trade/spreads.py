"""The uncertain inputs of a study, each as a factor for one standard deviation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.imported.base import Imported
from mmodlab.environment.model import Environment
from mmodlab.errors import InputError, located, unknown
from mmodlab.parameters import Range
from mmodlab.study.criteria import Criterion
from mmodlab.study.layout import Layout

# Factors of ten and of two. More is likelier to be a figure in per cent.
FLUX_SIGMAS, OTHER_SIGMAS = Range(at_least=0, at_most=9), Range(at_least=0, at_most=1)


@dataclass(frozen=True, eq=False)
class Spreads:
    """Each is the share by which one standard deviation raises an input."""

    flux: Array  # (phase, population); NaN where none is given
    density: Array  # by population
    ble: dict[str, float]  # by shield

    @classmethod
    def of(cls, criterion: Criterion, flux: Any, density: Any, ble: Any) -> "Spreads":
        layout = criterion.layout
        with located("flux_sigma"):
            by_phase = _flux_sigmas(layout, flux)
        with located("density_sigma"):
            densities = _by_name(density, "population", layout.populations, OTHER_SIGMAS)
        deciding = list(dict.fromkeys(name for one in criterion.bles.values() for name in one.bles))
        with located("ble_sigma"):
            for name in ble if isinstance(ble, Mapping) else ():
                if name in layout.study.shields and name not in deciding:
                    raise InputError(f"shield {name!r} decides no failure here. Leave it out.")
            bles = np.nan_to_num(_by_name(ble, "shield", deciding, OTHER_SIGMAS))
        return cls(by_phase, np.nan_to_num(densities), dict(zip(deciding, bles, strict=True)))


def one_sigma_away(criterion: Criterion, is_wanted: Array, step: int) -> Criterion | None:
    """With runs moved by their own sigmas, where `is_wanted` (phase, population).

    `step` is 1 for up. With -1, only the runs that state a sigma downwards move. None if no run
    moves.
    """
    study, populations = criterion.layout.study, criterion.layout.populations

    def moved(model: Environment, own: Array) -> Environment:
        if not (isinstance(model, Imported) and own[populations.index(model.population)]):
            return model
        if not (model.run.has_sigmas if step > 0 else model.run.states_minus_sigma):
            return model
        sigmas = vars(model)["sigmas"] + step
        # Further down, the flux may run out, and its logarithm then says nothing of its spread.
        return model if step < 0 and sigmas < -1 else replace(model, sigmas=sigmas)  # type: ignore[call-arg]

    phases = tuple(
        replace(phase, environments=tuple(moved(one, own) for one in phase.environments))
        for phase, own in zip(study.phases, is_wanted, strict=True)
    )
    if phases == study.phases:
        return None
    return replace(criterion, layout=Layout(replace(study, phases=phases)))


def _flux_sigmas(layout: Layout, given: Any) -> Array:
    phases = [one.name for one in layout.study.phases]
    sigmas = np.full((len(phases), len(layout.populations)), np.nan)
    if not isinstance(given, Mapping):
        return sigmas if given is None else np.full_like(sigmas, FLUX_SIGMAS.clean(given))
    for population, own in given.items():
        if population not in layout.populations:
            raise unknown("population", population, layout.populations)
        with located(repr(population)):
            column = layout.populations.index(population)
            sigmas[:, column] = _by_name(own, "phase", phases, FLUX_SIGMAS)
    return sigmas


def _by_name(given: Any, kind: str, names: Sequence[str], allowed: Range) -> Array:
    """One number for all the names, or a dict. Those that it leaves out get NaN."""
    if not isinstance(given, Mapping):
        return np.full(len(names), allowed.clean(given))
    sigmas = np.full(len(names), np.nan)
    for name, sigma in given.items():
        if name not in names:
            raise unknown(kind, name, names)
        with located(repr(name)):
            sigmas[names.index(name)] = allowed.clean(sigma)
    return sigmas
