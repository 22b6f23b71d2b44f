"""Changing any value of a study by its path, such as "shields.aft.thickness_cm"."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from mmodlab.errors import InputError, located, unknown
from mmodlab.parameters import Parameters

EVERY = "*"

Setter = Callable[[Any], Any]  # from the new value to a copy of the whole that has it


def setter(whole: Any, path: str) -> Setter:
    """Raises InputError here for a wrong path, and from the setter for a wrong value.

    Parts and phases go by name, and other lists by position from 0. A * stands for all that have
    the rest of the path.
    """
    children = _children(whole)
    if not children:
        raise InputError(f"a {type(whole).__name__} has no {path!r}. End the path before that.")
    first, dot, rest = path.partition(".")
    # The longest name that fits, since a name may itself hold a dot.
    fitting = [name for name in children if path == name or path.startswith(f"{name}.")]
    if fitting:
        first = max(fitting, key=len)
        dot, rest = path[len(first) :][:1], path[len(first) + 1 :]
    elif first != EVERY:
        raise unknown("name", first, children)
    setters, faults = {}, []
    for name in [first] if fitting else children:
        try:
            setters[name] = setter(children[name], rest) if dot else lambda value: value
        except InputError as fault:
            faults.append(fault)
    if not setters:
        raise faults[-1]
    return lambda value: _with(
        whole, {name: _set(name, one, value) for name, one in setters.items()}
    )


def number_paths(study: Parameters) -> list[str]:
    """Of the single numbers in a study's shields, phases and parts, each key's * first."""
    found = [
        path
        for key in ("shields", "phases", "parts")
        for path in _numbers(getattr(study, key), (key,))
    ]
    for_all = Counter((first, EVERY, *rest) for first, _, *rest in found)
    return [".".join(path) for path in (*(one for one in for_all if for_all[one] > 1), *found)]


def _numbers(whole: Any, path: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name, child in _children(whole).items():
        if isinstance(child, float) and isinstance(whole, Parameters):
            yield (*path, name)
        yield from _numbers(child, (*path, name))


def _set(name: str, change: Setter, value: Any) -> Any:
    with located(name):
        return change(value)


def _children(whole: Any) -> dict[str, Any]:
    if isinstance(whole, Parameters):
        return {one.name: getattr(whole, one.name) for one in fields(whole) if one.metadata}
    if isinstance(whole, Mapping):
        return dict(whole)
    if isinstance(whole, tuple):
        return {getattr(one, "name", str(number)): one for number, one in enumerate(whole)}
    return {}


def _with(whole: Any, changes: dict[str, Any]) -> Any:
    if isinstance(whole, Parameters):
        return replace(whole, **changes)
    changed = _children(whole) | changes
    return changed if isinstance(whole, Mapping) else tuple(changed.values())
