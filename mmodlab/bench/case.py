"""A design at a chosen attitude, with its result."""

from dataclasses import dataclass
from functools import cached_property

import xarray as xr

from mmodlab.bench.settings import Settings
from mmodlab.risk.tables import failures_along
from mmodlab.study.study import Study


@dataclass(frozen=True, eq=False)
class Assembly:
    """The design less the parts that are off, at all of its own attitudes."""

    study: Study

    @cached_property
    def result(self) -> xr.Dataset:
        return self.study._run_quietly()


@dataclass(frozen=True, eq=False)
class Case:
    settings: Settings  # when it was made
    assembly: Assembly
    number: int | None  # among the design's attitudes, if it is one of them
    study: Study
    result: xr.Dataset


def case_for(settings: Settings, earlier: Case | None) -> Case:
    """Computes only what differs from `earlier`."""
    if (
        earlier is None
        or earlier.settings.design is not settings.design
        or earlier.settings.parts_off != settings.parts_off
    ):
        off = settings.parts_off
        assembly = Assembly(settings.design.without_parts(off) if off else settings.design)
    elif earlier.settings.attitude == settings.attitude:
        return earlier
    else:
        assembly = earlier.assembly

    attitude = settings.attitude
    if attitude == "average":
        return Case(settings, assembly, None, assembly.study, assembly.result)
    if isinstance(attitude, str):
        failures = failures_along(assembly.result, "attitude")
        attitude = int(failures.idxmin() if attitude == "best" else failures.idxmax())
    number = attitude if isinstance(attitude, int) else None
    study = assembly.study._at_case(number) if number else assembly.study.with_attitudes([attitude])
    return Case(settings, assembly, number, study, study._run_quietly())
