"""What the forms for a phase start from, and say about it."""

from mmodlab.environment import NASA90, SporadicMeteoroids
from mmodlab.environment.model import Environment
from mmodlab.notation import rounded
from mmodlab.orbits import Orbit
from mmodlab.orbits.bodies import AU_KM, SUN, YEAR_DAYS
from mmodlab.study.phase import Phase
from mmodlab.study.starter import PLACEHOLDER_YEAR


def next_environment(phase: Phase) -> Environment:
    """Debris, if the phase is round the Earth and has only meteoroids. Otherwise meteoroids."""
    path, populations = phase._trajectory, {one.population for one in phase.environments}
    if path.body == "earth" and populations == {"meteoroid"}:
        return NASA90(year=None if path.date else PLACEHOLDER_YEAR)
    return SporadicMeteoroids()


def describe_path(phase: Phase) -> str:
    """Enough to see a slip by, such as "2.02 h at 125 to 34,100 km"."""
    path, altitudes_km = phase._trajectory, phase.states()["altitude_km"]
    if path.body == "sun":
        heights, place = (altitudes_km + SUN.radius_km) / AU_KM, "au from the Sun"
    else:
        heights, place = altitudes_km, f"km ({path.body})"
    span = " to ".join(dict.fromkeys([rounded(heights.min()), rounded(heights.max())]))
    period = ""
    if isinstance(path, Orbit) and path._is_whole:
        period = f", once round in {_time(path.period_h)}"
    pointing = phase.pointing._name() or "the flight frame"
    length = _time(24 * YEAR_DAYS * phase.duration_yr)
    return f"{length} at {span} {place}{period}. Pointing: {pointing}."


def _time(hours: float) -> str:
    if hours < 72:
        return f"{rounded(hours)} h"
    days = hours / 24
    return f"{rounded(days)} days" if days < 365 else f"{rounded(days / YEAR_DAYS)} yr"
