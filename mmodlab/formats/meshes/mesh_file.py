"""What a mesh reader is handed, where it reports what it left out, and the limits on size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mmodlab.errors import InputError
from mmodlab.formats.files import PathLike, existing_file
from mmodlab.formats.record import Record

MOST_ELEMENTS = 5_000_000
MOST_BYTES = 4_000_000_000  # of a file and those that it names, together


@dataclass
class MeshFile(Record):
    path: Path
    regions: str | None  # what the user wants the regions to be
    content: bytes = b""
    unit_hint: str = ""  # for a user who gives no unit: why the file's own is missing or in doubt
    _size_bytes: int = 0

    def __post_init__(self) -> None:
        self.content = self.read(self.path)

    def read(self, path: PathLike) -> bytes:
        try:
            self._size_bytes += existing_file(path).stat().st_size
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
        if self._size_bytes > MOST_BYTES:
            raise InputError(
                f"the mesh takes more than {MOST_BYTES / 1e9:g} GB, which is the limit. "
                "Export the outer surface alone, without results."
            )
        return super().read(path)

    def choose_regions(self, namings: Mapping[str, Sequence[str]]) -> Sequence[str]:
        """The naming that was asked for, or else the first that divides the mesh."""
        if self.regions:
            return namings[self.regions]
        present = [names for names in namings.values() if any(names)]
        dividing = [names for names in present if len(set(names)) > 1]
        return [*dividing, *present, ()][0]

    def note_skipped(self, what: str, counts: Mapping[str, int]) -> None:
        if counts:
            self.notes.append(f"Skipped {what}: {tally(counts)}.")

    def caution_skipped(self, what: str, counts: Mapping[str, int]) -> None:
        if counts:
            self.cautions.append(
                f"Skipped {what}: {tally(counts)}. They cast no shadow and take no hits. "
                "If any are exposed, cover them with shell elements."
            )


def tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} × {name}" for name, count in counts.items())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def is_too_many(element_count: int) -> bool:
    return element_count > MOST_ELEMENTS


def check_element_count(count: int) -> None:
    if is_too_many(count):
        raise InputError(
            f"it has more than {MOST_ELEMENTS:,} elements, which is the limit. "
            "Export a coarser mesh, or the outer surface alone."
        )
