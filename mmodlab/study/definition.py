"""What a study holds, and the checks that its pieces fit together."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mmodlab.arrays import ArrayData, Source
from mmodlab.ble.calling import diameter_function
from mmodlab.ble.materials import Material, clean_own_materials
from mmodlab.errors import InputError, located, unknown, warn
from mmodlab.orbits.attitude import Attitude, clean_attitudes
from mmodlab.parameters import Parameters, clean_text, instances, number, parameter, text, texts
from mmodlab.study.consequences import clean_consequences
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase


def _clean_shields(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("give a BLE for each shield's name, as a dict.")
    for name, ble in value.items():
        with located(clean_text(name)):
            diameter_function(ble)
    return dict(value)


@dataclass(frozen=True, kw_only=True)
class Definition(Parameters):
    """A study's data. `Study` adds what can be computed from it."""

    title: str = text("What results call the study", "Untitled study")
    requirement: float | None = number("Allowed probability of failure", None, above=0, at_most=1)
    consequences: Mapping[str, float] | None = parameter(
        "The allowed probability of each class of consequence", clean_consequences, None
    )
    attitudes: tuple[Attitude, ...] = parameter(
        'Cases of roll, pitch and yaw, or "cardinal"', clean_attitudes, ((0.0, 0.0, 0.0),)
    )
    notes: tuple[str, ...] = texts("Assumptions that readers of the results should know", ())
    materials: tuple[Material, ...] = parameter(
        "The study's own, beside the built-in ones", clean_own_materials, ()
    )
    parts: tuple[Part, ...] = instances("The spacecraft", Part)
    shields: Mapping[str, Any] = parameter("The BLE of each shield", _clean_shields)
    phases: tuple[Phase, ...] = instances("The mission", Phase)
    source: Source | None = field(default=None, compare=False, repr=False)

    def _check_together(self) -> None:
        _check_names("parts", self.parts)
        _check_names("phases", self.phases)
        for part in self.parts:
            with located(f"part {part.name!r}"):
                modes = [mode.shield for mode in part.failure_modes]
                for shield in (part.shield, *(part.region_shields or {}).values(), *modes):
                    if shield is not None and shield not in self.shields:
                        raise unknown("shield", shield, self.shields)
                for mode in part.failure_modes:
                    if mode.consequence not in (self.consequences or {}):
                        raise unknown("consequence", mode.consequence, self.consequences or {})
        for phase in self.phases:
            with located(f"phase {phase.name!r}"):
                for name in phase.parts or ():
                    named("part", name, self.parts)
        for caution in limit_cautions(self):
            warn(caution)
        if not any(
            phase.environments and not part.shadow_only
            for phase in self.phases
            for part in parts_present(self, phase)
        ):
            raise InputError(
                "there is nothing to assess. Give some phase both an environment and a part "
                "that is not shadow_only."
            )


def limit_cautions(study: Definition) -> Iterator[str]:
    for name, allowed in [("requirement", study.requirement), *(study.consequences or {}).items()]:
        if allowed is not None and allowed > 0.5:
            yield (
                f"{name} {allowed:g} is the allowed probability of FAILURE. "
                f"For a probability of no penetration, write {1 - allowed:.6g}."
            )


def input_cautions(study: Definition) -> Iterator[str]:
    """The warnings that were given as the study was made and its files were read."""
    yield from limit_cautions(study)
    for _, source in input_files(study):
        yield from (f"{source.path.name}: {one}" for one in source.cautions)


def input_files(study: Definition) -> Iterator[tuple[ArrayData, Source]]:
    """What was read from a file, with that file."""
    models = [one for phase in study.phases for one in (phase._trajectory, *phase.environments)]
    for model in (*study.parts, *models, *study.shields.values()):
        for data in getattr(model, "__dict__", {}).values():  # a shield may be any callable
            if isinstance(data, ArrayData) and data.source:
                yield data, data.source


def parts_present(study: Definition, phase: Phase) -> list[Part]:
    return [part for part in study.parts if phase.parts is None or part.name in phase.parts]


def shields_of_modes(study: Definition) -> set[str]:
    """Those that a failure mode names, in place of its regions' own."""
    return {mode.shield for part in study.parts for mode in part.failure_modes if mode.shield}


def flown_attitude(study: Definition, phases: Sequence[Phase]) -> Attitude | None:
    """The attitude of `phases`, if they have just one. Held phases count if none is free."""
    held = {phase.attitude_deg for phase in phases}
    attitudes = set(study.attitudes) if None in held else held
    return attitudes.pop() if len(attitudes) == 1 else None


def pointing_name(phases: Sequence[Phase]) -> str | None:
    """For pictures: how `phases` point, or None if all of them keep to the flight frame."""
    names = {phase.pointing._name() for phase in phases}
    if names == {None, "-z to nadir"}:  # which differ only by the angle of climb
        return None
    return "mixed" if len(names) > 1 else next(iter(names), None)


def named(kind: str, name: str, items: Sequence[Any]) -> Any:
    """The part or phase of that name."""
    for item in items:
        if item.name == name:
            return item
    raise unknown(kind, name, [item.name for item in items])


def _check_names(kind: str, items: Sequence[Part | Phase]) -> None:
    if not items:
        raise InputError(f"there are no {kind}. Add at least one.")
    name, count = Counter(item.name for item in items).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} {kind} are named {name!r}. Give each its own name.")
