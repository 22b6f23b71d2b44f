"""A stretch of the mission with one set of parts, one path and one environment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mmodlab.environment.model import Environment
from mmodlab.errors import InputError, located
from mmodlab.orbits.pointing import FLIGHT_FRAME, Pointing, clean_pointing
from mmodlab.orbits.solar import CRUISE
from mmodlab.orbits.states import COLUMN_RANGES
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import (
    Parameters,
    Range,
    instance,
    instances,
    kind_name,
    number,
    numbers,
    parameter,
    text,
    texts,
)

LONGEST_DATED_YR = 900


@dataclass(frozen=True, kw_only=True)
class Phase(Parameters):
    """The fluxes of its environments add up. A phase that is not assessed has none."""

    name: str = text("What results call it")
    duration_yr: float = number("Length of the phase", at_least=0)
    parts: tuple[str, ...] | None = texts("The parts that are present, if not all", None)
    attitude_deg: tuple[float, ...] | None = numbers(
        "Roll, pitch and yaw to hold in every attitude case", None, length=3
    )
    orbit: Trajectory | None = instance(
        "The path, if not a circle round the Sun at 1 au", Trajectory, None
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
            along = np.linspace(0, 1, int(Range(at_least=2, at_most=1e7).clean(count)))
        track = self._trajectory._track(np.outer(along, [1, 0, 0, 0]), self.duration_yr)
        columns = [track.times_s, track.position_km, track.velocity_km_s, track.altitude_km]
        return pd.DataFrame(np.column_stack(columns), columns=[*COLUMN_RANGES, "altitude_km"])

    @property
    def _trajectory(self) -> Trajectory:
        return self.orbit or CRUISE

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
