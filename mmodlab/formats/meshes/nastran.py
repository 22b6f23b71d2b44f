"""NASTRAN bulk data. Regions are the property ids."""

import re
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mmodlab.errors import InputError
from mmodlab.formats.files import decode
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count, counted, is_too_many
from mmodlab.formats.meshes.nastran_cards import bad_field, cards, check_numerals, integer, reals
from mmodlab.formats.meshes.nastran_deck import Deck, read_deck
from mmodlab.formats.meshes.nastran_runs import take_runs
from mmodlab.formats.meshes.nastran_skipped import (
    WITHOUT_GEOMETRY,
    check_can_be_skipped,
    check_is_not_a_shell,
    report_skipped,
)
from mmodlab.formats.meshes.nastran_systems import (
    SYSTEM_CARDS,
    System,
    add_systems,
    basic_positions,
)
from mmodlab.formats.meshes.polygons import RawMesh
from mmodlab.formats.meshes.shells import (
    NO_NODE,
    Nodes,
    Shells,
    flat_faces,
    in_order,
    loose_nodes,
    no_shells,
    node_rows,
)


class ShellCard(NamedTuple):
    corners: int
    is_parabolic: bool
    offset_field: int  # ZOFFS, counting from the element id as 0


SHELL_CARDS = {
    **dict.fromkeys(("CQUAD4", "CQUADR", "CSHEAR"), ShellCard(4, False, 7)),
    **dict.fromkeys(("CTRIA3", "CTRIAR"), ShellCard(3, False, 6)),
    **dict.fromkeys(("CQUAD8", "CQUAD"), ShellCard(4, True, 15)),
    "CTRIA6": ShellCard(3, True, 9),
}
GEOMETRY_CARDS = {"GRID", "GRDSET", *SHELL_CARDS, *SYSTEM_CARDS}
SHELL_START = re.compile(r"(?i)\n(?:CQUAD|CTRIA|CSHEAR)")
UNIT_COMMENT = re.compile(r"(?im)^\$.*?\b(units?\b[ \t]*[:=].*\w.*)")
BLANK = -1  # a GRID's system, where it is left to GRDSET


@dataclass
class Bulk:
    node_numbers: "array[int]" = field(default_factory=lambda: array("q"))  # id, system, line
    positions: "array[float]" = field(default_factory=lambda: array("d"))
    shells: "array[int]" = field(default_factory=lambda: array("q"))
    systems: dict[int, System] = field(default_factory=dict)
    default_system: int | None = None
    offset_count: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    other_elements: list[str] = field(default_factory=list)  # the fields that may be nodes

    def add_grid(self, fields: list[str], line: int) -> None:
        if len(fields) < 5:
            raise InputError("lacks its second line. Put it straight after the first.")
        # Coordinates that have slipped to the right would otherwise leave a zero behind them.
        if "." in "".join(fields[5:8]) or "".join(fields[8:]).strip():
            raise bad_field(" ".join("".join(fields[5:]).split()), "only CD, PS and SEID after X3")
        self.positions.extend(reals(fields[2:5]))
        system = integer(fields[1], "CP", BLANK)
        self.node_numbers.extend((integer(fields[0], "its id"), system, line))

    def add_shell(self, card: ShellCard, fields: list[str], line: int) -> None:
        end = 2 + card.corners
        fields += [""] * (16 - len(fields))
        if "".join(fields[17:] if card.is_parabolic else [fields[8], *fields[14:]]).strip():
            raise InputError("is followed by another card's continuation. Restore that card.")
        try:
            row = array("q", map(int, fields[:end]))
        except (ValueError, OverflowError):
            label = integer(fields[0], "its id")
            corners = [integer(one, "a node") for one in fields[2:end]]
            row = array("q", [label, integer(fields[1], "PID", label), *corners])
        row.fromlist([NO_NODE] * (10 - end) + [line])
        if card.is_parabolic:
            columns = (6, 7, 8, 9) if card.corners == 4 else (6, 7, 9)
            for column, one in zip(columns, fields[end:], strict=False):
                row[column] = integer(one, "a mid-side node", 0) or NO_NODE
        self.shells += row
        self.offset_count += bool(fields[card.offset_field].strip(" +-.0ED"))

    def add_run(self, name: str, columns: list[Sequence[str]], lines: range) -> None:
        ids = list(map(int, columns[0]))
        if name == "GRID":
            systems = [int(one) if one.strip() else BLANK for one in columns[1]]
            positions = np.column_stack([reals(column) for column in columns[2:]])
            self.node_numbers.frombytes(np.column_stack([ids, systems, lines]).tobytes())
            self.positions.frombytes(positions.tobytes())
        else:
            rows = np.full((len(ids), 11), NO_NODE)
            rows[:, 1 : len(columns)] = np.transpose([list(map(int, one)) for one in columns[1:]])
            rows[:, 0], rows[:, -1] = ids, lines
            self.shells.frombytes(rows.tobytes())

    def set_default_system(self, fields: list[str]) -> None:
        system = integer(fields[1], "CP", 0)
        if self.default_system not in (None, system):
            raise InputError("differs from an earlier GRDSET. Keep one.")
        self.default_system = system

    def skip(self, name: str, fields: list[str]) -> None:
        if name not in self.skipped:
            check_can_be_skipped(name, [*SHELL_CARDS, "GRDSET"])
        self.skipped[name] += 1
        if not WITHOUT_GEOMETRY.match(name):
            check_is_not_a_shell(name, fields)
            self.other_elements.append(" ".join(fields[1:]))

    def nodes(self) -> Nodes:
        ids, systems, lines = np.asarray(self.node_numbers).reshape(-1, 3).T
        systems = np.where(systems == BLANK, self.default_system or 0, systems)
        return Nodes(ids, systems, np.asarray(self.positions).reshape(-1, 3), lines)

    def other_node_ids(self) -> list[int]:
        words = (word for fields in self.other_elements for word in fields.split())
        ids = [int(word) for word in words if word.isdecimal() and len(word) < 16]
        return ids + [node for system in self.systems.values() for node in system.nodes]


def read_nastran(file: MeshFile) -> RawMesh:
    text = decode(file.content)
    if comment := UNIT_COMMENT.search(text[:20_000]):
        file.unit_hint = f"A comment in it says {' '.join(comment[1].split())[:80]!r}."
    deck = read_deck(file, text)
    if is_too_many(deck.starts[-1]):
        check_element_count(sum(len(SHELL_START.findall(piece.text)) for piece in deck.pieces))
    bulk = _read_bulk(deck)
    other_elements = report_skipped(file, bulk.skipped)
    if not bulk.shells:
        raise no_shells(text, other_elements)
    nodes, shells = in_order(file, bulk.nodes(), Shells.from_rows(bulk.shells), deck.place)
    rows = node_rows(file, nodes, shells, deck.place)
    if sentence := loose_nodes(nodes, rows, bulk.other_node_ids, deck.place):
        # An included file has no end mark, so one that was cut between cards looks whole.
        (file.cautions if deck.included else file.notes).append(sentence)
    if bulk.offset_count:
        file.notes.append(
            f"Skipped the offset (ZOFFS) of {counted(bulk.offset_count, 'shell')}: "
            "faces pass through the nodes."
        )
    positions = basic_positions(nodes, bulk.systems, deck.place)
    return RawMesh(*flat_faces(file, positions, rows), shells.region_names())


def _read_bulk(deck: Deck) -> Bulk:
    bulk = Bulk()
    take_runs(deck, bulk.add_run)
    for name, fields, line in cards(deck, GEOMETRY_CARDS):
        try:
            if name not in GEOMETRY_CARDS:
                bulk.skip(name, fields)
                continue
            check_numerals(fields)
            if name == "GRID":
                bulk.add_grid(fields, line)
            elif name in SHELL_CARDS:
                bulk.add_shell(SHELL_CARDS[name], fields, line)
            elif name == "GRDSET":
                bulk.set_default_system(fields)
            else:
                add_systems(bulk.systems, name, fields, line)
        except InputError as error:
            raise InputError(f"{deck.place(line)}: {name} {error}") from None
    return bulk
