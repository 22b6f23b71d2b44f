"""What a run of MASTER was asked for: its target and its sources.

A spectrum's own header is believed first, since master.inp may have been edited for a later run.
"""

import re
from functools import cached_property
from pathlib import Path

from mmodlab.errors import InputError
from mmodlab.formats.environments.run_folder import RunFiles, member, side_text

SPHERE, PLATE, ORIENTED = "sphere", "tumbling_plate", "oriented_surface"
# In the order of master.inp's numbers, from 1.
TARGETS = {SPHERE: "a sphere", PLATE: "a tumbling plate", ORIENTED: "an oriented surface"}
TARGET_WORDS = {SPHERE: "spher", PLATE: "tumbl", ORIENTED: "orient"}
DEBRIS, METEOROIDS, ALL = "debris", "meteoroids", "all"
SOURCES = {DEBRIS: "debris alone", METEOROIDS: "meteoroids alone", ALL: "debris and meteoroids"}
METEOROID_NAMES, HUMAN_MADE = "meteor|stream|mtbg", "(?:hu)?man-made"
INPUT_FILE = "master.inp"


def sources_of(has_debris: bool, has_meteoroids: bool) -> str | None:
    if has_meteoroids:
        return ALL if has_debris else METEOROIDS
    return DEBRIS if has_debris else None


class Settings:
    """Of the run that wrote the spectrum `file`, whose lines before the data are `header`."""

    def __init__(self, file: Path, header: list[str], files: RunFiles) -> None:
        self._file, self._header, self._files = file, "\n".join(header).lower(), files

    def target(self, given: str | None) -> str | None:
        """The header's, or else the one that is given, or else that of master.inp."""
        said = " ".join(re.findall(r"target[\s;]*\((.*?)\)", self._header))
        named = [target for target, word in TARGET_WORDS.items() if word in said]
        if len(named) == 1:
            if given not in (None, named[0]):
                raise InputError(f"target: the file says {TARGETS[named[0]]}. Remove the key.")
            return named[0]
        if given:
            return given
        numbers = [row.split()[0] for row in self._input_rows("target type")]
        return dict(zip("123", TARGETS, strict=True)).get("".join(numbers))

    def sources(self) -> str | None:
        """By the header's list, or else by the switches of master.inp."""
        listed = re.search(r"sources\s+selected:(.*?)#[\s;]*---", self._header, re.DOTALL)
        names = re.findall(r"[a-z].*", listed[1] if listed else "") or [
            row for row in self._input_rows("source switches") if row.split()[0] == "1"
        ]
        is_meteoroid = [bool(re.search(METEOROID_NAMES, name)) for name in names]
        return sources_of(not all(is_meteoroid), any(is_meteoroid))

    def _input_rows(self, title: str) -> list[str]:
        """Those under a comment that starts with `title`, up to the next comment."""
        found = re.search(rf"(?m)^\s*#\s*{title}.*\n(?:\s*#.*\n)*((?:\s*[^#\s].*\n)+)", self._input)
        return [row for row in found[1].split("\n") if row.strip()] if found else []

    @cached_property
    def _input(self) -> str:
        """Beside the spectrum, or where MASTER keeps it. Empty if it names another run."""
        folder = self._file.parent
        inputs = member(folder.parent, "input") if folder.name.lower() == "output" else None
        file = member(folder, INPUT_FILE) or (inputs and member(inputs, INPUT_FILE))
        if not file:
            return ""
        text = re.sub(r"[ \t]+", " ", side_text(file).lower()) + "\n"
        run = re.search(r"(?m)^ ?([^#\s]+) ?-\(27 ", text)
        if run and not re.match(rf"{re.escape(run[1])}[_.]", self._file.name.lower()):
            self._files.notes.append(f"{file.name} is not used: it is of the run {run[1][:27]!r}.")
            return ""
        self._files.notes.append(f"What its header does not say was looked up in {file.name}.")
        return text
