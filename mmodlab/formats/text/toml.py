"""TOML text to plain data and back."""

import json
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from itertools import takewhile
from typing import Any

import numpy as np

from mmodlab.errors import InputError, warn

MOST_TITLE_LINES = 3


def parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        quoted = f" in: {line[:80]}" if line else ""
        raise InputError(f"not valid TOML. {error}{quoted}. {_cure(line, str(error))}") from None


def without_title(text: str, keys: Collection[str]) -> str:
    """Blanks plain words above the first key, unless they start with one of `keys`."""
    lines = text.split("\n")
    filled = [n for n, line in enumerate(lines) if line.strip()[:1] not in ("", "#")]
    titles = list(takewhile(lambda n: not re.search(r"=|^\s*\[", lines[n]), filled))
    lacks_equals_sign = any(re.split(r"[\s:]", lines[n].strip().lower())[0] in keys for n in titles)
    if lacks_equals_sign or len(titles) > MOST_TITLE_LINES or titles == filled:
        return text
    for n in titles:
        warn(f"line {n + 1} is skipped as a title: {lines[n][:60]!r}. Start a comment with #.")
        lines[n] = ""
    return "\n".join(lines)


def _cure(line: str, complaint: str) -> str:
    if re.search(r"[\x80-\xff\u0152-\u2122]\\", line) and not re.search(r"\.\w+\"", line):
        return "Save the file as UTF-8: in its code page, part of a letter reads as a backslash."
    if "\\" in line:
        return "Write a Windows path with forward slashes, or in 'single quotes'."
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return 'Use straight quotes ("), not curly ones.'
    if "\xa0" in line:
        return "Replace the non-breaking space with a plain one."
    if re.search(r"=\s*-?(\d+,\d|\.\d|\d+\.\s*$)", line):
        return (
            "Write numbers like 0.5: a decimal point between digits, and no thousands separators."
        )
    if re.search(r"(?i)=\s*(true|false)\b", line):
        return "Write true or false in lower case."
    if "overwrite" in complaint or "twice" in complaint:
        return "Give each key and [table] once; lists of tables are written [[like this]]."
    return 'Write key = value, with text in "quotes"; start a comment with #.'


def check_format(version: Any, newest: int) -> None:
    if type(version) is int and version > newest:
        raise InputError(f"format {version} is newer than this mmodlab reads. Upgrade mmodlab.")
    if version != newest:
        raise InputError(f"format: {version!r} is not a format. Write format = {newest}.")


def as_table(value: Any, example: str = "{ key = value }") -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{value!r} is not a table. Write it as {example}.")
    return value


def lower_keys(value: Any) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, entry in as_table(value).items():
        if key.lower() in table:
            raise InputError(
                f"{key.lower()!r} is given twice, in different letter case. Remove one."
            )
        table[key.lower()] = entry
    return table


def dump(table: Mapping[str, Any]) -> str:
    """Laid out as a person would write it: vectors on one line, and lists of tables as [[name]]."""
    return "\n".join(_lines(table, "")).lstrip("\n") + "\n"


def _lines(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    nested = {key: value for key, value in table.items() if _holds_tables(value)}
    yield from (
        f"{_key(key)} = {_value(value)}" for key, value in table.items() if key not in nested
    )
    for key, value in nested.items():
        name = prefix + _key(key)
        for inner in [value] if isinstance(value, Mapping) else value:
            if not isinstance(value, Mapping):
                yield f"\n[[{name}]]"
            elif not inner or not all(map(_holds_tables, inner.values())):
                yield f"\n[{name}]"
            yield from _lines(inner, f"{name}.")


def _holds_tables(value: Any) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, Mapping)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    # JSON's strings, finite numbers, booleans and lists are TOML's too, but for a bare DEL.
    plain = value.tolist() if isinstance(value, np.ndarray) else value
    return json.dumps(plain, ensure_ascii=False, allow_nan=False).replace("\x7f", "\\u007f")
