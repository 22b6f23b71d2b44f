"""The bulk data of a NASTRAN deck, put together from its INCLUDE files."""

import bisect
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mmodlab.errors import InputError, located
from mmodlab.formats.files import decode, path_as_meant
from mmodlab.formats.meshes.mesh_file import MeshFile

DEEPEST_INCLUDE = 50
STATEMENT = re.compile(r"(?i)\n[ \t]*(INCLUDE|BEGIN|END[ \t]*DATA|END[ \t]*BULK)\b([^\n]*)")
FILE_NAME = re.compile(
    r"""[ \t,]*(?:'([^']{1,4096})'|"([^"]{1,4096})"|([^\s'"$]+))[ \t]*(?:\$.*)?(?=\n)"""
)
BEGIN_BULK = re.compile(r"(?i)\n[ \t]*BEGIN[ \t]+BULK")
GEOMETRY = re.compile(r"(?i)\n[ \t]*(?:(?:GRID|CQUAD\w?|CTRIA\w|CSHEAR)[*, \t]+[0-9]|INCLUDE\b)")
SYMBOL = re.compile(r"(\w{2,}):/*(.*)")  # one letter is a Windows drive


class Piece(NamedTuple):
    """Lines of one file with no statement among them. Each line, and none else, follows a \\n."""

    name: str  # of an included file; "" for the main one
    first_line: int
    text: str


@dataclass
class Deck:
    """Lines are counted through the whole deck, from 0, and `place` turns that into words."""

    file: MeshFile
    pieces: list[Piece] = field(default_factory=list)
    starts: list[int] = field(default_factory=lambda: [0])
    has_begun: bool = False
    ended_at: str = ""
    included: set[Path] = field(default_factory=set)

    def place(self, line: int) -> str:
        index = bisect.bisect_right(self.starts, line) - 1
        piece = self.pieces[index]
        return _place(piece.name, piece.first_line + line - self.starts[index])

    def _add(self, piece: Piece) -> None:
        self.pieces.append(piece)
        self.starts.append(self.starts[-1] + piece.text.count("\n"))

    def _add_file(self, text: str, chain: list[Path], name: str) -> None:
        """`chain` holds the files that are open, from the main one to this one."""
        is_cut = not text.endswith("\n")
        text, position, line = f"\n{text}\n", 0, 1
        while not self.ended_at and (statement := STATEMENT.search(text, position)):
            self._add(Piece(name, line, text[position : statement.start()]))
            line += text.count("\n", position, statement.start())
            word, position = statement[1].upper(), statement.end()
            if word == "INCLUDE":
                position = self._include(text, statement.end(1), chain, _place(name, line))
            elif word == "BEGIN":
                self._begin(statement[2].partition("$")[0].strip(), _place(name, line))
            else:
                self.ended_at = _place(name, line)
            line += text.count("\n", statement.start(), position)
        if not self.ended_at:
            self._add(Piece(name, line, text[position:-1]))
            last_row = text[text.rfind("\n", 0, -1) : -1]
            if name and is_cut and GEOMETRY.match(last_row) and position < len(text) - 1:
                self.file.cautions.append(
                    f"{self.place(self.starts[-1] - 1)} has no line end, so that file may be cut "
                    "short. If it is whole, add one."
                )
        elif unread := GEOMETRY.search(text, position):
            where = _place(name, line + text.count("\n", position, unread.start()))
            self.file.cautions.append(
                f"Skipped the geometry from {where} on, since the deck ends at {self.ended_at}. "
                "If it is part of the model, move the ENDDATA after it."
            )

    def _begin(self, words: str, where: str) -> None:
        if words.upper() != "BULK":
            raise InputError(
                f"{where}: BEGIN {words[:30]} is not read: superelements and modules have ids and "
                "placements of their own. Export the model as one BEGIN BULK section."
            )
        if not self.has_begun:
            for piece in self.pieces:
                if card := GEOMETRY.search(piece.text):
                    line = piece.first_line + piece.text.count("\n", 0, card.start())
                    raise InputError(
                        f"{_place(piece.name, line)}: this card comes before the BEGIN BULK at "
                        f"{where}. Move BEGIN BULK above it."
                    )
            self.pieces, self.starts, self.has_begun = [], [0], True

    def _include(self, text: str, position: int, chain: list[Path], where: str) -> int:
        """Add the file that is named at `position`, and return where its name ends."""
        with located(where):
            quoted = FILE_NAME.match(text, position)
            if not quoted:
                raise InputError("INCLUDE needs one file name. Put it between single quotes.")
            rows = (quoted[1] or quoted[2] or quoted[3]).split("\n")
            name = "".join(row.strip() for row in rows).replace("\\", "/")
            path = self._find(name, chain, where)
            if path is None and not self.has_begun and BEGIN_BULK.search(text, position):
                self.file.notes.append(f"Skipped {name!r}, a missing INCLUDE before BEGIN BULK.")
                return quoted.end()
            if path is None:
                raise _not_found(name)
            if path.resolve() in [one.resolve() for one in chain]:
                raise InputError(f"{name!r} includes itself, by way of this line. Remove the line.")
            if len(chain) > DEEPEST_INCLUDE:
                raise InputError(
                    f"INCLUDEs are nested more than {DEEPEST_INCLUDE} deep, which is the limit. "
                    "Name the files in the main deck."
                )
            if path.resolve() in self.included:
                self.file.notes.append(f"Skipped a second INCLUDE of {name!r}, at {where}.")
                return quoted.end()
            self.included.add(path.resolve())
            with located(name):
                included_text = decode(self.file.read(path))
        self._add_file(included_text, [*chain, path], name)
        return quoted.end()

    def _find(self, name: str, chain: list[Path], where: str) -> Path | None:
        """Solvers differ on the folder that a nested INCLUDE starts from, so both are tried."""
        folders, relative = [chain[0].parent, chain[-1].parent], name
        if symbolic := SYMBOL.fullmatch(name):
            folder, relative = os.environ.get(symbolic[1]), symbolic[2]
            folders = [chain[0].parent / folder] if folder else []
        found = [path for folder in folders if (path := _in_any_case(folder, relative))]
        if found and not found[0].samefile(found[-1]):
            self.file.cautions.append(
                f"The INCLUDE at {where} fits two files. The one that was read is {name!r} from "
                "the main deck's folder: check that it is the right one."
            )
        if not found and (
            beside := _in_any_case(chain[0].parent, name.replace(":", "/").split("/")[-1])
        ):
            self.file.cautions.append(
                f"The INCLUDE at {where} names {name!r}, which is missing. {beside.name!r} was "
                "read from the main deck's folder instead: check that it is the same file."
            )
            return beside
        return found[0] if found else None


def read_deck(file: MeshFile, text: str) -> Deck:
    deck = Deck(file)
    deck._add_file(text, [file.path], "")
    last_line = text.rstrip().count("\n") + 1
    if not deck.has_begun and re.search(
        r"(?im)^[ \t]*(?:CEND|SOL[ \t]+\w+)[ \t]*$", text[:100_000]
    ):
        raise InputError(
            f"line {last_line}: the deck has control statements but ends without BEGIN BULK. "
            "Export it again, or add that line above the bulk data."
        )
    if deck.has_begun and not deck.ended_at:
        raise InputError(
            f"line {last_line}: the deck has BEGIN BULK but ends without ENDDATA, so it may be "
            "cut short. If it is whole, add a line with ENDDATA."
        )
    if not deck.ended_at:
        file.cautions.append(
            f"The file ends at line {last_line} without ENDDATA, so it may be cut short. "
            "If it is whole, add a line with ENDDATA."
        )
    return deck


def includes(content: bytes, file_name: str) -> bool:
    """Whether a deck has an INCLUDE of that file, from whichever folder."""
    pattern = rb"(?im)^\s*INCLUDE\s*['\"]?([^'\"]*[/\\:\s])?" + re.escape(file_name.encode())
    return bool(re.search(pattern, content))


def _place(name: str, line: int) -> str:
    return f"line {line} of {name}" if name else f"line {line}"


def _in_any_case(folder: Path, name: str) -> Path | None:
    """Decks that were made on Windows often spell a name in other letter case than the disk."""
    with suppress(OSError):
        if (path := path_as_meant(name, folder)).is_file():
            return path
    return None


def _not_found(name: str) -> InputError:
    if symbolic := SYMBOL.fullmatch(name):
        return InputError(
            f"INCLUDE {name!r} is not found. Set the environment variable {symbolic[1]} to the "
            "folder that this symbol stands for, or write the path out."
        )
    return InputError(
        f"INCLUDE {name[:200]!r} is not found from the folder of the main deck or of this file. "
        "Mend the path or, if this file is itself included, open the main deck."
    )
