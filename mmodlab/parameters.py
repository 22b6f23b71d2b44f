"""Dataclass fields that know their meaning and valid range.

A model declares each parameter once. Its constructor, the study file's reader and writer and the
workbench's forms all work from that declaration, so they accept and refuse the same values.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields
from numbers import Real
from typing import Any

from mmodlab.errors import InputError, located, unknown


@dataclass(frozen=True)
class Parameters:
    """Base of the frozen dataclasses whose fields are declared with this module's functions."""

    def __post_init__(self) -> None:
        for declared in fields(self):
            value = getattr(self, declared.name)
            left_out = value is None and declared.default is None
            if "clean" in declared.metadata and not left_out:
                with located(declared.name):
                    object.__setattr__(self, declared.name, declared.metadata["clean"](value))
        self._check_together()

    def _check_together(self) -> None:
        """Raise InputError where fields that are each valid do not go together."""


@dataclass(frozen=True)
class Range:
    """The finite numbers that a parameter may take."""

    above: float = -math.inf
    at_least: float = -math.inf
    at_most: float = math.inf

    def __str__(self) -> str:
        limits = {"above": self.above, "at least": self.at_least, "at most": self.at_most}
        stated = [f"{word} {limit:g}" for word, limit in limits.items() if math.isfinite(limit)]
        return " and ".join(stated) or "finite"

    def holds(self, values: Any) -> Any:
        """For a number, or for each of an array."""
        is_within = (values > self.above) & (values >= self.at_least) & (values <= self.at_most)
        return is_within & (values < math.inf)

    def clean(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            cure = ", without quotes or a unit" if isinstance(value, str) else ""
            raise InputError(f"{value!r} is not a number. Give a plain number{cure}.")
        cleaned = math.inf if isinstance(value, int) and value.bit_length() > 999 else float(value)
        if not self.holds(cleaned):
            raise InputError(f"{cleaned:g} is out of range. Give a number that is {self}.")
        return cleaned

    def clean_whole(self, value: Any) -> int:
        """1e4 will do."""
        if not (cleaned := self.clean(value)).is_integer():
            raise InputError(f"{cleaned} is not a whole number. Give one.")
        return int(cleaned)

    def clean_all(self, values: Any, length: int | None = None) -> tuple[float, ...]:
        cleaned = tuple(self.clean(value) for value in as_list(values))
        if length is not None and len(cleaned) != length:
            raise InputError(f"has {len(cleaned)} numbers. Give a list of {length}.")
        return cleaned


def as_list(values: Any) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{values!r} is not a list. Write it in square brackets.")
    return list(values)


def clean_text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{value!r} is not usable text. Write some, in quotes.")
    return str(value)


def folded(name: str) -> str:
    """The same for names that differ only in letter case or in their spaces."""
    return " ".join(name.lower().split())


def clean_choice(kind: str, value: Any, options: Iterable[str]) -> str:
    """The option that `value` names, however it is typed."""
    for option in options:
        if isinstance(value, str) and folded(option) == folded(value):
            return option
    raise unknown(kind, value, options)


def parameter(
    meaning: str, clean: Callable[[Any], Any], default: Any = MISSING, **more: Any
) -> Any:
    """A field whose value goes through `clean`. A default of None makes it optional."""
    return field(default=default, metadata={"meaning": meaning, "clean": clean, **more})


def own(declared: Any) -> Any:
    """Marks a field whose value means nothing to another kind of model, so no form carries it."""
    return field(default=declared.default, metadata={**declared.metadata, "is_own": True})


def number(
    meaning: str, default: Any = MISSING, typical: float | None = None, **limits: float
) -> Any:
    """`typical` is where a form starts. Unlike a default, it never fills a gap in a file."""
    allowed = Range(**limits)
    return parameter(meaning, allowed.clean, default, form="number", range=allowed, typical=typical)


def numbers(
    meaning: str,
    default: Any = MISSING,
    length: int | None = None,
    example: str = "1, 2, 3",
    **limits: float,
) -> Any:
    allowed = Range(**limits)
    return parameter(
        meaning,
        lambda values: allowed.clean_all(values, length),
        default,
        form="numbers",
        example=example,
        range=allowed,
    )


def text(meaning: str, default: Any = MISSING) -> Any:
    return parameter(meaning, clean_text, default, form="text")


def texts(meaning: str, default: Any = MISSING) -> Any:
    return parameter(meaning, lambda values: tuple(map(clean_text, as_list(values))), default)


def choice(
    meaning: str, options: Iterable[str], default: Any = MISSING, typical: str | None = None
) -> Any:
    return parameter(
        meaning,
        lambda value: clean_choice("name", value, options),
        default,
        form="choice",
        options=options,
        typical=typical,
    )


def flag(meaning: str, default: bool = False) -> Any:
    def clean(value: Any) -> bool:
        if value not in (True, False):
            raise InputError(f"{value!r} is neither true nor false. Write one, without quotes.")
        return bool(value)

    return parameter(meaning, clean, default, form="choice", options=(False, True))


def instance(meaning: str, kind: type, default: Any = MISSING, **more: Any) -> Any:
    return parameter(meaning, lambda value: _of_kind(value, kind), default, kind=kind, **more)


def instances(meaning: str, kind: type, default: Any = MISSING, **more: Any) -> Any:
    return parameter(
        meaning,
        lambda values: tuple(_of_kind(one, kind) for one in as_list(values)),
        default,
        **more,
    )


def _of_kind(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise InputError(
            f"got a {type(value).__name__}. Give an object of mmodlab's class {kind.__name__}."
        )
    return value


def named_kinds(family: type) -> dict[str, type]:
    """The subclasses of `family` that a study file can name: those that set their own `kind`."""
    found: dict[str, type] = {}
    members: list[type] = family.__subclasses__()
    for member in members:
        if "kind" in vars(member):
            found[vars(member)["kind"]] = member
        found |= named_kinds(member)
    return found


def kind_name(model: Any) -> str:
    """What a study file calls a model, or else what Python does."""
    own_name = getattr(model, "__name__", type(model).__name__)
    return vars(type(model)).get("kind", own_name) if isinstance(model, Parameters) else own_name


def study_key(declared: Field[Any]) -> str:
    """What a study file calls a field."""
    return declared.metadata.get("study_key", declared.name)


def check_keys(
    keys: Iterable[str], *kinds: type, also: Iterable[str] = (), but_not: Iterable[str] = ()
) -> None:
    """Refuse a key that is not a field of any of the dataclasses `kinds`."""
    declared = [study_key(one) for kind in kinds for one in fields(kind) if one.init]
    known = [key for key in dict.fromkeys([*also, *declared]) if key not in but_not]
    for key in keys:
        if key not in known:
            raise unknown("key", key, known)


def built(kind: type, values: Mapping[str, Any]) -> Any:
    """`kind(**values)`, saying which field is missing where Python would raise a TypeError."""
    for declared in fields(kind):
        if declared.init and declared.default is MISSING and declared.name not in values:
            meaning = declared.metadata.get("meaning")
            about = f" ({meaning})" if meaning else ""
            raise InputError(f"{study_key(declared)} is missing. Add it{about}.")
    return kind(**values)
