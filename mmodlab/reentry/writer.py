"""A reentry case as the text of a file."""

from dataclasses import fields
from typing import Any

from mmodlab.arrays import ArrayData
from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, check_destination, replacing
from mmodlab.formats.text import toml
from mmodlab.parameters import Parameters
from mmodlab.reentry.cautions import input_cautions
from mmodlab.reentry.definition import Definition

CASE_FORMAT = 1


def save_case(case: Definition, path: PathLike) -> None:
    """Write a case as one TOML file, with the parts of its spreadsheet and its population table.

    Parameters
    ----------
    case : Case
        Any warnings that its files gave, such as of rows left out, are written as comments.
    path : path
        A name that ends in .toml.
    """
    remarks = "".join(f"# Warning: {_printable(one)}\n" for one in input_cautions(case))
    with located(path):
        if check_destination(path).suffix.lower() != ".toml":
            raise InputError("a case is saved as TOML. Give a name that ends in .toml.")
        with replacing(path) as temporary:
            temporary.write_text(remarks + case_text(case), encoding="utf-8")


def _printable(text: str) -> str:
    """A control character would end a comment, or make it invalid."""
    return "".join(one if one.isprintable() else " " for one in text)


def case_text(case: Definition) -> str:
    table = _plain(case)  # with the settings that are at their defaults: a verdict rests on each
    if case.materials:
        table["materials"] = {one.pop("name"): one for one in table["materials"]}
    return toml.dump({"format": CASE_FORMAT, **table})


def _plain(value: Any) -> Any:
    if isinstance(value, ArrayData):
        return value._content()
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if not isinstance(value, Parameters):
        return value
    named_first = sorted(fields(value), key=lambda one: one.name != "name")
    given = {one.name: getattr(value, one.name) for one in named_first}
    return {key: _plain(one) for key, one in given.items() if one not in (None, ())}
