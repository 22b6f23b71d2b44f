"""A stretch of the mission with one set of parts and one environment."""

from dataclasses import dataclass

from mmodlab.environment.component import Environment
from mmodlab.orbits import Orbit
from mmodlab.parameters import Parameters, instance, instances, number, numbers, text, texts


@dataclass(frozen=True, kw_only=True)
class Phase(Parameters):
    """The fluxes of its environments add up. A phase that is not assessed has none."""

    name: str = text("What results call it")
    duration_yr: float = number("Length of the phase", at_least=0)
    parts: tuple[str, ...] | None = texts("The parts that are present, if not all", None)
    attitude_deg: tuple[float, ...] | None = numbers(
        "Roll, pitch and yaw to hold in every attitude case", None, length=3
    )
    orbit: Orbit | None = instance("The orbit, if it is round a planet or the Moon", Orbit, None)
    environments: tuple[Environment, ...] = instances("The fluxes that it meets", Environment)
