"""The warnings that a result keeps."""

from collections import Counter
from collections.abc import Iterator

from mmodlab.errors import listed, located
from mmodlab.orbits import Orbit
from mmodlab.parameters import kind_name
from mmodlab.study.definition import input_cautions, parts_present
from mmodlab.study.layout import Layout
from mmodlab.study.part_slips import part_slips
from mmodlab.study.phase import Phase

LONGEST_USUAL_YR = 100


def cautions(layout: Layout) -> list[str]:
    found = [*input_cautions(layout.study), *part_slips(layout.study), *_never_exposed(layout)]
    for phase in layout.study.phases:
        if phase.environments:
            with located(f"phase {phase.name!r}"):
                own = list(_of_phase(layout, phase))
            found += [f"phase {phase.name!r}: {one}" for one in own]
    return list(dict.fromkeys(found))


def _never_exposed(layout: Layout) -> Iterator[str]:
    study = layout.study
    exposed = [phase for phase in study.phases if phase.environments and phase.duration_yr]
    if not exposed:
        yield "every phase that has flux lasts 0 years, so nothing can fail. Give one a duration."
        return
    flown = {part.name for phase in exposed for part in parts_present(study, phase)}
    if left_out := [
        one.name for one in layout.parts if one.failure_modes and one.name not in flown
    ]:
        yield (
            f"part {listed(left_out, 5)}: it has a failure mode, but is in no phase that has flux, "
            "so its class does not count its risk. Add it to a phase's parts, or remove the mode."
        )


def _of_phase(layout: Layout, phase: Phase) -> Iterator[str]:
    _, flight = layout.flights(phase)[0]
    if phase.duration_yr > LONGEST_USUAL_YR:
        yield (
            f"it lasts {phase.duration_yr:.4g} years, which is far longer than the flux models "
            "were made for. Check that duration_yr is in years."
        )
    yield from flight.trajectory._cautions(phase.duration_yr)
    sources_follow_sun = any(model._follows_sun for model in phase.environments)
    sun_matters = sources_follow_sun or flight.trackers or phase.pointing.towards == "sun"
    if sun_matters and isinstance(phase.orbit, Orbit):
        yield from phase.orbit._sun_cautions()
    for model in phase.environments:
        own = layout.mean_flux(model, flight).cautions
        yield from (f"{kind_name(model)}: {one}" for one in own)
    whole_models = Counter(one.population.lower() for one in phase.environments if one._note)
    for population, count in whole_models.items():
        if count > 1:
            yield (
                f"{count} models each give the whole {population!r} population, and are added up. "
                "Keep one, or give each its own population."
            )
