"""The segments of a CCSDS Orbit Ephemeris Message, from keyword text or from XML."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from mmodlab.formats.record import Record
from mmodlab.formats.text.left_out import Line, holds_numbers, name_commented, name_outside
from mmodlab.formats.trajectories.state_rows import (
    FETCH_AGAIN,
    at_line,
    check_count,
    check_last_number,
    filled_lines,
)

KEYWORD = re.compile(r"([A-Za-z_0-9]+)\s*=\s*(.*)")
DATED_LINE = re.compile(r"(?m)^[ \t]*\d{4}-")
# Behind any comment mark: a time, and then what may be the numbers of a state.
TIME_AND_REST = re.compile(r"(?i)(?:COMMENT)?\W*\d{4}-[\d-]+T[\d:.]+Z?(.*)")
# Any other is refused: a misspelt USEABLE_STOP_TIME would lengthen the path.
METADATA_KEYS = (
    *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
    *("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME"),
    *("INTERPOLATION", "INTERPOLATION_DEGREE"),
)
# For each marker, where it may stand and what follows it.
MARKERS = {
    "META_START": (("header", "states"), "metadata"),
    "META_STOP": (("metadata",), "states"),
    "COVARIANCE_START": (("states",), "covariance"),
    "COVARIANCE_STOP": (("covariance",), "states"),
}
XML_UNITS = {
    "EPOCH": "",
    **dict.fromkeys(("X", "Y", "Z"), "km"),
    **dict.fromkeys(("X_DOT", "Y_DOT", "Z_DOT"), "km/s"),
}


@dataclass
class Segment:
    line: int
    metadata: dict[str, Line] = field(default_factory=dict)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # a time, then numbers
    has_covariance: bool = False

    def describe(self, line: int, key: str, value: str) -> None:
        if key in self.metadata:
            raise at_line(line, f"{key} is given twice in one segment. Remove one.")
        if key not in METADATA_KEYS:
            raise at_line(line, f"{key[:40]} is not a keyword of an OEM. Correct or remove it.")
        self.metadata[key] = line, value


def keyword_segments(text: str, record: Record) -> list[Segment]:
    check_count(len(DATED_LINE.findall(text)))
    segments: list[Segment] = []
    part, lines = "header", filled_lines(text)
    commented: list[Line] = []
    strays: list[Line] = []
    for line, row in lines:
        word = row.upper()
        if word.startswith("COMMENT"):
            commented += [(line, row)] * _holds_state(row)
            continue
        if word in MARKERS and part in MARKERS[word][0]:
            part = MARKERS[word][1]
            if part == "metadata":
                segments.append(Segment(line))
            segments[-1].has_covariance |= part == "covariance"
        elif part == "states" and row[0].isdigit():
            segments[-1].rows.append((line, row.split()))
        elif part == "metadata" and (found := KEYWORD.fullmatch(row)):
            segments[-1].describe(line, found[1].upper(), found[2])
        elif part in ("states", "metadata") or word in MARKERS or _is_state(row):
            raise at_line(
                line,
                f"{row[:40]!r} does not belong in the {part}. Look for a missing META_ or "
                "COVARIANCE_ line above it, and start any comment with COMMENT.",
            )
        elif _holds_state(row):
            strays.append((line, row))
    if part != "states":
        raise at_line(lines[-1][0], f"the file is cut short in the {part}. {FETCH_AGAIN}")
    name_commented(record, commented, "COMMENT")
    name_outside(record, strays, "in the header or a covariance")
    if last_rows := segments[-1].rows[-20:]:
        wanted = {line for line, _ in last_rows}
        check_last_number(text, [one for one in lines if one[0] in wanted], record)
    return segments


def _is_state(row: str) -> bool:
    return bool(DATED_LINE.match(row)) and len(row.split()) in (7, 10)


def _holds_state(row: str) -> bool:
    """Even one that is damaged, or commented out."""
    found = TIME_AND_REST.match(row)
    return found is not None and holds_numbers(found[1], 3)


def xml_segments(text: str, record: Record) -> list[Segment]:
    check_count(text.count("stateVector>") // 2)
    reader = _XmlReader()
    try:
        # Nothing may stand before the declaration, but the lines must keep their numbers.
        reader.parser.Parse(re.sub(r"<\?xml\s", "<?was ", text, count=1), True)
    except expat.ExpatError as error:
        complaint = expat.ErrorString(error.code)
        raise at_line(
            error.lineno, f"the XML is cut short or damaged ({complaint}). {FETCH_AGAIN}"
        ) from None
    if not reader.segments:
        raise at_line(reader.parser.CurrentLineNumber, f"there is no <segment>. {FETCH_AGAIN}")
    name_outside(record, list(reader.strays.items()), "in a comment, or outside a segment's states")
    return reader.segments


class _XmlReader:
    def __init__(self) -> None:
        self.segments: list[Segment] = []
        self.strays: dict[int, str] = {}  # by line, the states that are in no segment
        self.parser = expat.ParserCreate()
        self._open = ["", ""]  # the elements that enclose this place
        self._text: list[str] = []
        self._state: dict[str, str] = {}
        self._state_line = 0
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.CommentHandler = self._comment
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype

    def _refuse_doctype(self, *_: object) -> None:
        raise at_line(self.parser.CurrentLineNumber, "an OEM has no DOCTYPE. Remove it.")

    def _comment(self, text: str) -> None:
        for line, row in enumerate(text.split("\n"), start=self.parser.CurrentLineNumber):
            if re.search(r"(?i)<(\w+:)?X[\s>]", row):
                self.strays[line] = row.strip()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, line = tag.rpartition(":")[2].upper(), self.parser.CurrentLineNumber
        self._open.append(name)
        self._text.clear()
        if len(self._open) > 20:
            raise at_line(line, f"the XML is nested more deeply than an OEM. {FETCH_AGAIN}")
        if "OEM" not in self._open:
            return
        if name == "SEGMENT":
            self.segments.append(Segment(line))
        elif name == "STATEVECTOR":
            self._state, self._state_line = {}, line
        elif name in XML_UNITS and attributes.get("units", XML_UNITS[name]) != XML_UNITS[name]:
            raise at_line(
                line, f"{name} is not in {XML_UNITS[name]}, as an OEM must be. Convert it."
            )

    def _end(self, _: str) -> None:
        name, line = self._open.pop(), self.parser.CurrentLineNumber
        parent, value = self._open[-1], "".join(self._text).strip()
        self._text.clear()
        is_in_segment = {"OEM", "SEGMENT"} <= set(self._open) and self.segments
        if name == "X" and not (is_in_segment and parent == "STATEVECTOR"):
            self.strays[line] = f"<X>{value}</X>"
        if not is_in_segment or name == "COMMENT":
            return
        segment = self.segments[-1]
        segment.has_covariance |= name == "COVARIANCEMATRIX"
        if parent == "METADATA":
            segment.describe(line, name, value)
        elif parent == "STATEVECTOR":
            if name in self._state:
                raise at_line(line, f"{name[:40]} is given twice in one state. Remove one.")
            self._state[name] = value
        elif name == "STATEVECTOR":
            if missing := [key for key in XML_UNITS if key not in self._state]:
                raise at_line(self._state_line, f"this state has no {missing[0]}. {FETCH_AGAIN}")
            accelerations = [self._state.get(f"{axis}_DDOT") for axis in "XYZ"]
            cells = [self._state[key] for key in XML_UNITS] + list(filter(None, accelerations))
            segment.rows.append((self._state_line, cells))
