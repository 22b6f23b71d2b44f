"""What the workbench adds to a phase."""

from mmodlab.environment import NASA90, SporadicMeteoroids
from mmodlab.environment.model import Environment
from mmodlab.study.phase import Phase
from mmodlab.study.starter import PLACEHOLDER_YEAR


def next_environment(phase: Phase) -> Environment:
    """Debris, if the phase is round the Earth and has only meteoroids. Otherwise meteoroids."""
    path, populations = phase._trajectory, {one.population for one in phase.environments}
    if path.body == "earth" and populations == {"meteoroid"}:
        return NASA90(year=None if path.date else PLACEHOLDER_YEAR)
    return SporadicMeteoroids()
