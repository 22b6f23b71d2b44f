"""A model's parameters as a form has them: labelled, and typed as text."""

import math
import re
from dataclasses import MISSING, Field, dataclass, fields
from typing import Any

import numpy as np

from mmodlab.arrays import ArrayData
from mmodlab.ble.materials import MATERIALS, Material
from mmodlab.errors import InputError
from mmodlab.formats.text import toml
from mmodlab.notation import labelled
from mmodlab.parameters import Parameters, Range, study_key
from mmodlab.study.reader import FILE_READERS
from mmodlab.study.study import Study

NO_FILE = "(held in the study)"


@dataclass(frozen=True)
class Entry:
    """One declared field."""

    declared: Field[Any]
    own_materials: tuple[Material, ...] = ()

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def label(self) -> str:
        return labelled(study_key(self.declared))

    @property
    def hint(self) -> str:
        allowed = self.declared.metadata.get("range")
        limits = "" if allowed in (None, Range()) else f"; {allowed}"
        return self.declared.metadata.get("meaning", self.label) + limits

    @property
    def placeholder(self) -> str:
        example = self.declared.metadata.get(
            "example", "path of a CSV file" * (self._form == "file")
        )
        optional = "optional" if self.declared.default is None else ""
        return ": ".join(filter(None, (optional, example)))

    @property
    def options(self) -> list[Any] | None:
        if self._form == "material":
            return [one for one in (*self.own_materials, *MATERIALS) if self._accepts(one)]
        if self._form != "choice":
            return None
        return [None] * (self.declared.default is None) + list(self.declared.metadata["options"])

    @property
    def _form(self) -> str:
        metadata = self.declared.metadata
        return "file" if metadata.get("kind") in FILE_READERS else metadata.get("form", "toml")

    def starting_value(self, earlier: Any) -> Any:
        """For a model that takes the place of `earlier`: its value if that fits, or a usual one."""
        metadata = self.declared.metadata
        theirs = entries(type(earlier)).get(self.name)
        is_shared = theirs and not any("is_own" in one.declared.metadata for one in (self, theirs))
        if is_shared and self._accepts(getattr(earlier, self.name)):
            return self._clean(getattr(earlier, self.name))
        if metadata.get("typical") is not None:
            return metadata["typical"]
        if self.declared.default is not MISSING:
            return self.declared.default
        if self.options:
            return self.options[0]
        return _a_number_in(metadata["range"]) if self._form == "number" else None

    def as_text(self, value: Any) -> Any:
        """What its control holds. For a choice, that is the value itself."""
        if self.options:
            return value
        if value is None:
            return ""
        if isinstance(value, ArrayData):
            return str(value.source.path) if value.source else NO_FILE
        if self._form == "numbers":
            return ", ".join(map(number_text, np.ravel(value)))
        if self._form == "toml":
            return toml.dump({"value": value}).partition("=")[2].strip()
        return number_text(value) if self._form == "number" else value

    def parse(self, typed: Any) -> Any:
        """The checked value of what was typed."""
        if self.options:
            return self._clean(typed)
        if not typed.strip():
            if self.declared.default is not None:
                needed = "the path of its file" if self._form == "file" else "a value"
                raise InputError(f"this cannot be empty. Give {needed}.")
            return None
        if self._form == "file":
            return FILE_READERS[self.declared.metadata["kind"]](typed_path(typed))
        if self._form == "numbers":
            return self._clean(parse_numbers(typed))
        if self._form == "toml":
            return self._clean(toml.parse(f"value = {typed}")["value"])
        return self._clean(parse_number(typed) if self._form == "number" else typed.strip())

    def _accepts(self, value: Any) -> bool:
        try:
            self._clean(value)
        except InputError:
            return False
        return True

    def _clean(self, value: Any) -> Any:
        if value is None and self.declared.default is None:
            return None
        return self.declared.metadata.get("clean", lambda same: same)(value)


def entries(kind: type, own_materials: tuple[Material, ...] = ()) -> dict[str, Entry]:
    """Empty for a BLE that is a function, or an object of the user's own."""
    declared = fields(kind) if issubclass(kind, Parameters) else ()
    return {one.name: Entry(one, own_materials) for one in declared if one.init}


def own_materials(study: Study, *more: Any) -> tuple[Material, ...]:
    """Those in the study's table, and any that a shield, or one of `more`, was given directly."""
    models = [one for one in (*study.shields.values(), *more) if isinstance(one, Parameters)]
    held = [value for one in models for value in vars(one).values() if isinstance(value, Material)]
    return tuple(dict.fromkeys([*study.materials, *held]))


def number_text(value: float) -> str:
    """Exact, so that it reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def parse_number(typed: str) -> float:
    plain = typed.strip().replace("−", "-")
    if re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", plain):
        return float(plain)
    # 1,200 could be either of two numbers.
    cure = (
        "Use a decimal point, and a space after a list's comma."
        if "," in plain
        else ("Give a plain number, without a unit.")
    )
    raise InputError(f"{typed.strip()!r} is not a number. {cure}")


def parse_numbers(typed: str) -> list[float]:
    return [parse_number(word) for word in re.split(r"[,;]?\s+|;", typed.strip("[]() ")) if word]


def typed_path(typed: str) -> Any:
    """File managers put quotes round a path that they copy."""
    return typed.strip().strip("\"'")


def _a_number_in(allowed: Range) -> float:
    low, high = max(allowed.above, allowed.at_least), allowed.at_most
    return next(
        one
        for one in (1.0, (low + high) / 2, 2 * low, high)
        if low < one <= high and one < math.inf
    )
