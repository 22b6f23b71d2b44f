"""NASTRAN bulk data cards: continuation lines, and small, large and free fields."""

import re
from collections.abc import Collection, Iterator, Sequence
from operator import itemgetter

from mmodlab.errors import InputError
from mmodlab.formats.meshes.nastran_deck import Deck

SMALL_FIELDS = itemgetter(*(slice(start, start + 8) for start in range(8, 72, 8)))
LARGE_FIELDS = itemgetter(*(slice(start, start + 16) for start in range(8, 72, 16)))
NAME = re.compile(r"([A-Z][A-Z0-9_]{0,7}) *\*?")
NUMERALS = re.compile(r"[-+.0-9ED ]*")
INTEGER = re.compile(r"[-+]?[0-9]{1,15}")
REAL = re.compile(r"([-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+))(?:[ED]([-+]?[0-9]+)|([-+][0-9]+))?")
BURIED_CARD = re.compile(r"(?:CQUAD[48R]|CTRIA[36R]|CSHEAR)[*,\s]+[0-9]+[,\s]|INCLUDE\s*['\"]")

# The name, the fields after it, and the line in the deck. Fields keep their blanks.
Card = tuple[str, list[str], int]


def cards(deck: Deck, geometry: Collection[str]) -> Iterator[Card]:
    """Every card. Faults are forgiven in those that are not `geometry`, unless they hide one."""
    card: Card | None = None
    label = ""  # at the end of the card's last line, for a continuation line to repeat
    waiting: dict[str, Card] = {}  # by label: cards whose continuation may come further down
    names: dict[str, str] = {}
    for line, row in _rows(deck):
        first, fields, next_label = _split(row)
        is_new = bool(first) and first[0] not in "+*="
        wanted = "" if is_new else first[1:].strip()
        is_resumed = wanted != label and wanted in waiting
        if card and (is_new or is_resumed):
            if label and card[0] in geometry and label not in waiting:
                waiting[label] = card
            else:
                yield card
        if is_new:
            if first not in names:
                names[first] = _name(first, deck, line)
            card = (names[first], fields, line)
        else:
            if is_resumed:
                card, label = waiting.pop(wanted), wanted
            # A damaged name can pass for a label: +QUAD4, or ********.
            is_stray = wanted not in ("", label) and (
                f"C{wanted}" in geometry
                or wanted[0] == "*"
                or (label and card and card[0] in geometry)
            )
            if card is None or is_stray:
                raise InputError(
                    f"{deck.place(line)}: this continuation line belongs to no card above it. "
                    "Put it straight after its card."
                )
            card[1].extend([first] if first.startswith("=") else fields)
        label = next_label
        # A design card (D...) can name an element type. Elsewhere, one means lines run together.
        may_hide_one = len(row) > 80 or (card[0] not in geometry and card[0][0] != "D")
        if may_hide_one and BURIED_CARD.search(row, 6):
            raise InputError(
                f"{deck.place(line)}: a card starts in the middle of this line. "
                "Move it to the start of a line of its own."
            )
    if card:
        yield card
    yield from waiting.values()


def _rows(deck: Deck) -> Iterator[tuple[int, str]]:
    for piece, start in zip(deck.pieces, deck.starts, strict=False):
        for line, row in enumerate(piece.text.upper().split("\n")[1:], start):
            if "$" in row:
                row = row.partition("$")[0]
            if row and not row.isspace() and not row.startswith(("#", "//")):
                yield line, row


def _split(row: str) -> tuple[str, list[str], str]:
    """A line's first field, its data fields, and the label of its continuation."""
    if "\t" in row:
        row = row.expandtabs(8)
    if "," in row:
        first, *fields = row.split(",")
        first = first.strip()
        # A comma may also be in a title, or be meant as a decimal point.
        if not first or NAME.fullmatch(first) or (first[0] in "+*=" and " " not in first):
            width = 4 if "*" in first else 8
            last = fields[-1].strip()
            # A line may also run on past the place of a label, with more numbers.
            if len(fields) == width + 1 and ("." not in last or not REAL.fullmatch(last)):
                return first, fields[:-1], last.lstrip("+*")
            return first, fields + [""] * (-len(fields) % width), ""
    first = row[:8].strip()
    fields = list(LARGE_FIELDS(row) if "*" in first else SMALL_FIELDS(row))
    return first, fields, row[73:80].strip()


def _name(first: str, deck: Deck, line: int) -> str:
    if name := NAME.fullmatch(first):
        return name[1]
    raise InputError(
        f"{deck.place(line)}: {first[:30]!r} is not the name of a NASTRAN card. Separate fields "
        "with commas or keep them to columns of 8, and start a comment with $."
    )


def integer(field: str, meaning: str, default: int | None = None) -> int:
    text = field.strip()
    if not text and default is not None:
        return default
    if not INTEGER.fullmatch(text):
        raise bad_field(text, f"an integer for {meaning}")
    return int(text)


def reals(fields: Sequence[str]) -> list[float]:
    try:
        return list(map(float, fields))
    except ValueError:
        return list(map(_real, fields))


def _real(field: str) -> float:
    """Blank is zero, and an exponent may have D for E, or only its sign: 1.5-3."""
    text = field.strip()
    if not text:
        return 0.0
    if not (parts := REAL.fullmatch(text)):
        raise bad_field(text, "a coordinate")
    return float(f"{parts[1]}E{parts[2] or parts[3] or 0}")


def check_numerals(fields: list[str]) -> None:
    """Stray text means that a card is not what it seems, even in a field that is not used."""
    if not NUMERALS.fullmatch("".join(fields)):
        for field in fields:
            if not NUMERALS.fullmatch(field) and field.strip() not in ("TOP", "BOTTOM"):
                raise bad_field(field.strip(), "a number")


def bad_field(text: str, expected: str) -> InputError:
    if text.startswith(("=", "*")):
        return InputError(f"uses replication ({text!r}), which is not read. Write out each card.")
    found = repr(text[:30]) if text else "a blank field"
    return InputError(
        f"needs {expected}, and has {found}. Mend it, and check that the fields keep to their "
        "columns."
    )
