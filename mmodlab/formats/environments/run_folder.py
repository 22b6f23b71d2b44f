"""The files of another program's run, read as one input."""

import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TypeVar

from mmodlab.environment.imported.runs import Check
from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, decode, existing_file, path_as_meant, read_bytes
from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import named_lines
from mmodlab.formats.text.number_rows import rows_in_comments

MOST_BYTES = 1_000_000_000
Parsed = TypeVar("Parsed")


def existing_place(path: PathLike) -> Path:
    """A folder or a file."""
    place = path_as_meant(path)
    with suppress(OSError):  # existing_file says what is wrong
        if place.is_dir():
            return place.resolve()
    return existing_file(path)


def contents(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise InputError(f"cannot be listed ({error.strerror}). Check its permissions.") from error


def member(folder: Path, *names: str) -> Path | None:
    """The first of `names` that is there, in any letter case."""
    by_name = {one.name.lower(): one for one in contents(folder)}
    return next((by_name[name.lower()] for name in names if name.lower() in by_name), None)


def side_text(file: Path) -> str:
    """Of a log or a file of settings. Such a file never stops a run from being read."""
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        return decode(read_bytes(file)[0])
    return ""


class RunFiles(Record):
    """Keeps the record of what was read, starting from the place that the user named."""

    def __init__(self, path: PathLike) -> None:
        super().__init__()
        self.place = existing_place(path)

    def parse(self, file: Path, parser: Callable[[list[str]], Parsed]) -> Parsed:
        """`parser` gets the file's lines. Data that a comment hides from it is cautioned."""
        is_nested = self.place not in (file.parent, file.parent / self.place.name)
        name = f"{file.parent.name}/{file.name}" if is_nested else file.name
        with nullcontext() if file == self.place else located(name):
            lines = self._lines(file)
            parsed = parser(lines)
        if hidden := rows_in_comments(lines):
            where = "" if file == self.place else f"{name}: "
            caution = (
                f"{where}{named_lines(hidden)}: data after a # is not counted. Remove the # to "
                "count it, or delete the row."
            )
            self.cautions += [caution] * (caution not in self.cautions)
        return parsed

    def _lines(self, file: Path) -> list[str]:
        if existing_file(file).stat().st_size > MOST_BYTES:
            raise InputError(f"it has over {MOST_BYTES / 1e9:g} GB. Make a run with wider bins.")
        return decode(self.read(file)).replace("\N{NO-BREAK SPACE}", " ").split("\n")

    def only_file(self, ending: str) -> Path:
        """The place itself or, if that is a folder, its one file with that ending."""
        if not self.place.is_dir():
            return self.place
        found = [one for one in contents(self.place) if one.name.lower().endswith(ending)]
        if len(found) != 1:
            raise InputError(f"this folder has {len(found)} {ending} files. Give the path of one.")
        self.notes.append(f"Of this folder, {found[0].name} was read.")
        return found[0]

    def compare(self, checks: list[Check], summary: str) -> None:
        failed = [one for one in checks if not one.passes]
        if failed:
            name, computed, stated, _ = failed[0]
            self.cautions.append(
                f"the flux as read disagrees with {summary} in {len(failed)} of its numbers, as "
                f"in {name}: {computed:.4g} for its {stated:.4g}. Either the files are of "
                "different runs, or mmodlab misreads this one. Run mmodlab inspect on it."
            )


def top_size_cautions(largest_m: float) -> list[str]:
    """For bins of size, whose last one ends."""
    if largest_m >= 1:
        return []
    return [
        f"its sizes end at {1000 * largest_m:.3g} mm, and nothing larger is counted. The "
        "risk is too low for a shield that stops particles near that size: raise the run's upper "
        "threshold."
    ]
