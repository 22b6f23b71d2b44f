"""What sets one study apart from another, in words."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from mmodlab.ble.materials import Material
from mmodlab.notation import angles
from mmodlab.parameters import Parameters, kind_name, study_key
from mmodlab.study.definition import parts_present
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase
from mmodlab.study.study import Study


def describe_changes(study: Study, reference: Study) -> list[str]:
    return [
        *_attitudes(study, reference),
        *_shields(study, reference),
        *_parts(study, reference),
        *_phases(study, reference),
        *[f"requirement {study.requirement}"] * (study.requirement != reference.requirement),
        *["other limits on consequences"] * (study.consequences != reference.consequences),
    ]


def _attitudes(study: Study, reference: Study) -> Iterator[str]:
    if study.attitudes != reference.attitudes:
        count = len(study.attitudes)
        yield f"attitude {angles(study.attitudes[0])}" if count == 1 else f"{count} attitudes"


def _shields(study: Study, reference: Study) -> Iterator[str]:
    for name, ble in study.shields.items():
        if ble != reference.shields.get(name):
            yield f"{name}: {describe_model(ble, reference.shields.get(name))}"


def _parts(study: Study, reference: Study) -> Iterator[str]:
    before = {part.name: part for part in reference.parts}
    for part in study.parts:
        earlier = before.pop(part.name, None)
        if earlier is None:
            yield f"with {part.name}"
        elif _but_for_shields(part) != _but_for_shields(earlier):
            yield f"another {part.name}"
        else:
            for (region, shield), (_, was) in zip(part._regions(), earlier._regions(), strict=True):
                # A region's own new shield has been described with the shields.
                if shield != was and (
                    shield in reference.shields or not str(shield).endswith(region)
                ):
                    yield f"{region} uses {shield}"
    yield from (f"no {name}" for name in before)


def _but_for_shields(part: Part) -> list[Any]:
    names = (one.name for one in fields(part) if one.name not in ("shield", "region_shields"))
    return [getattr(part, name) for name in names]


def _phases(study: Study, reference: Study) -> Iterator[str]:
    before = {phase.name: phase for phase in reference.phases}
    for phase in study.phases:
        earlier = before.pop(phase.name, None)
        if earlier is None:
            yield f"with {phase.name}"
            continue
        if phase.duration_yr != earlier.duration_yr:
            yield f"{phase.name}: {phase.duration_yr:g} yr"
        if phase.attitude_deg != earlier.attitude_deg:
            yield f"{phase.name}: another attitude"
        for now, then in (
            (phase._trajectory, earlier._trajectory),
            (phase.pointing, earlier.pointing),
        ):
            if now != then:
                yield f"{phase.name}: {describe_model(now, then)}"
        if _present(study, phase, reference) != _present(reference, earlier, study):
            yield f"{phase.name}: other parts"
        if len(phase.environments) != len(earlier.environments):
            yield f"{phase.name}: other environments"
            continue
        for model, was in zip(phase.environments, earlier.environments, strict=True):
            if model != was:
                yield f"{phase.name}: {describe_model(model, was)}"
    yield from (f"no {name}" for name in before)


def _present(study: Study, phase: Phase, other: Study) -> set[str]:
    """Of the parts that both studies have."""
    return {part.name for part in parts_present(study, phase)} & {part.name for part in other.parts}


def describe_model(model: Any, earlier: Any) -> str:
    """Its changed parameters, or all of them if it is of another kind."""
    if not isinstance(model, Parameters):
        return kind_name(model)
    is_new = type(model) is not type(earlier)
    words = [kind_name(model)] if is_new else []
    for declared in fields(model):
        value = getattr(model, declared.name)
        if value != (declared.default if is_new else getattr(earlier, declared.name)):
            shown = f"{value:g}" if isinstance(value, float) else value
            shown = shown.name if isinstance(shown, Material) else shown
            is_short = isinstance(shown, str | bool)
            words.append(f"{study_key(declared)} {shown if is_short else 'changed'}")
    return ", ".join(words)
