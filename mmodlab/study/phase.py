"""A stretch of the mission with one set of parts, one path and one environment."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from mmodlab.environment.imported.base import Imported
from mmodlab.environment.model import Environment
from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike
from mmodlab.formats.trajectories.mem_states import write_mem_states
from mmodlab.formats.trajectories.state_rows import MOST_STATES
from mmodlab.notation import length_of_time, span
from mmodlab.orbits import Orbit
from mmodlab.orbits.bodies import AU_KM, SUN, YEAR_DAYS
from mmodlab.orbits.pointing import FLIGHT_FRAME, Pointing, clean_pointing
from mmodlab.orbits.solar import CRUISE
from mmodlab.orbits.states import COLUMN_RANGES
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import (
    Parameters,
    Range,
    check_keys,
    instances,
    kind_name,
    named_kinds,
    number,
    numbers,
    parameter,
    text,
    texts,
)

LONGEST_DATED_YR = 900


def _clean_path(value: Any) -> Trajectory:
    if not isinstance(value, Trajectory):
        raise InputError(
            f"got a {type(value).__name__}. Give mm.Orbit(...), or a path of mm.orbits."
        )
    return value


@dataclass(frozen=True, kw_only=True)
class Phase(Parameters):
    """The fluxes of its environments add up. A phase that is not assessed has none."""

    name: str = text("What results call it")
    duration_yr: float = number("Length of the phase", at_least=0)
    parts: tuple[str, ...] | None = texts("The parts that are present, if not all", None)
    attitude_deg: tuple[float, ...] | None = numbers(
        "Roll, pitch and yaw to hold in every attitude case", None, length=3
    )
    orbit: Trajectory | None = parameter(
        "The path, if not a circle round the Sun at 1 au", _clean_path, None, kind=Trajectory
    )
    pointing: Pointing = parameter(
        "The frame that attitudes turn the model in", clean_pointing, FLIGHT_FRAME, kind=Pointing
    )
    environments: tuple[Environment, ...] = instances("The fluxes that it meets", Environment)

    def states(self, count: int = 361) -> pd.DataFrame:
        """Points along the path: time, position and velocity on ICRF axes, and altitude.

        A whole orbit gives its first revolution, with its node at 0° if that is averaged.
        """
        with located("count"):
            along = np.linspace(0, 1, Range(at_least=2, at_most=1e7).clean_whole(count))
        track = self._trajectory._track(np.outer(along, [1, 0, 0, 0]), self.duration_yr)
        columns = [track.times_s, track.position_km, track.velocity_km_s, track.altitude_km]
        return pd.DataFrame(np.column_stack(columns), columns=[*COLUMN_RANGES, "altitude_km"])

    @property
    def _trajectory(self) -> Trajectory:
        return self.orbit or CRUISE

    def _summary(self) -> str:
        """Enough to see a slip by, such as a radius given for an altitude."""
        path, altitudes_km = self._trajectory, self.states()["altitude_km"]
        if path.body == "sun":
            heights, place = (altitudes_km + SUN.radius_km) / AU_KM, "au from the Sun"
        else:
            heights, place = altitudes_km, f"km ({path.body})"
        reach = span(heights.min(), heights.max())
        if isinstance(path, Orbit) and path._is_whole:
            place += f", once round in {length_of_time(path.period_h)}"
        length = length_of_time(24 * YEAR_DAYS * self.duration_yr)
        pointing = self.pointing._name()
        runs = [one.run for one in self.environments if isinstance(one, Imported)]
        if self.orbit is None and runs and len(runs) == len(self.environments):
            orbits = ", ".join(dict.fromkeys(str(run.orbit) for run in runs if run.orbit))
            reach, place = "the orbit of its files", f"({orbits or 'which they do not state'})"
        return f"{length} at {reach} {place}" + (f"; pointing: {pointing}" if pointing else "")

    def _check_together(self) -> None:
        if self._trajectory.date is not None and self.duration_yr > LONGEST_DATED_YR:
            raise InputError(
                f"duration_yr: the planets' places are known for {LONGEST_DATED_YR} years. Shorten "
                "the phase, or remove its orbit's date."
            )
        with located("orbit"):
            self._trajectory._check_duration(self.duration_yr)
        self.pointing._check_trajectory(self._trajectory)
        for model in self.environments:
            with located(kind_name(model)):
                model._check_trajectory(self._trajectory)


def export_mem_states(phase: Phase, path: PathLike, count: int = 2000) -> None:
    """Write `count` states, spread evenly over the phase's time, as an input file for NASA's MEM.

    The file's header says which origin and axes to choose there.
    """
    with located(path):
        if not isinstance(phase, Phase):
            raise InputError(
                f"got a {type(phase).__name__}. Give a phase, such as study.phases[0]."
            )
        with located("count"):
            count = Range(at_least=2, at_most=MOST_STATES).clean_whole(count)
        write_mem_states(phase._trajectory, phase.duration_yr, path, count)


def check_phase_keys(keys: Iterable[str]) -> None:
    """Says where a key goes that belongs to the phase's orbit or to one of its environments."""
    strays = set(keys) - {one.name for one in fields(Phase)}
    for family, home in ((Trajectory, "the phase's orbit"), (Environment, "an environment")):
        known = {one.name for kind in named_kinds(family).values() for one in fields(kind)}
        if misplaced := strays & known:
            raise InputError(f"{min(misplaced)!r} is a key of {home}. Move it there.")
    check_keys(keys, Phase)
