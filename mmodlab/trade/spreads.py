"""The uncertain inputs of a study, each as a factor for one standard deviation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.imported import Imported
from mmodlab.environment.model import Environment
from mmodlab.errors import located, unknown
from mmodlab.parameters import Range
from mmodlab.study.criteria import Criterion
from mmodlab.study.layout import Layout

FLUX_SIGMAS, OTHER_SIGMAS = Range(at_least=0, at_most=100), Range(at_least=0, at_most=1)


def by_name(given: Any, kind: str, names: Sequence[str], allowed: Range) -> Array:
    """One number for all the names, or a dict in which those left out are certain."""
    if not isinstance(given, Mapping):
        return np.full(len(names), allowed.clean(given))
    sigmas = np.zeros(len(names))
    for name, sigma in given.items():
        if name not in names:
            raise unknown(kind, name, names)
        with located(repr(name)):
            sigmas[names.index(name)] = allowed.clean(sigma)
    return sigmas


def given_flux_sigmas(layout: Layout, given: Any) -> dict[int, Array]:
    """For each population that is given one: a sigma for each phase."""
    if not isinstance(given, Mapping):
        given = (
            dict.fromkeys(layout.populations, FLUX_SIGMAS.clean(given)) if given is not None else {}
        )
    phases, sigmas = [one.name for one in layout.study.phases], {}
    for population, own in given.items():
        if population not in layout.populations:
            raise unknown("population", population, layout.populations)
        with located(repr(population)):
            sigmas[layout.populations.index(population)] = by_name(
                own, "phase", phases, FLUX_SIGMAS
            )
    return sigmas


def one_sigma_up(criterion: Criterion, populations: Sequence[str]) -> Criterion | None:
    """With each run of those populations raised by its own sigma files. None if none has any."""

    def raised(model: Environment) -> Environment:
        has_files = isinstance(model, Imported) and model.run.sigma_m2_yr is not None
        if has_files and model.population in populations:
            return replace(model, sigmas=vars(model)["sigmas"] + 1)  # type: ignore[call-arg]
        return model

    study = criterion.layout.study
    phases = tuple(
        replace(one, environments=tuple(map(raised, one.environments))) for one in study.phases
    )
    return (
        None
        if phases == study.phases
        else replace(criterion, layout=Layout(replace(study, phases=phases)))
    )
