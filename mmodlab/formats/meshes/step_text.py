"""The text of a STEP file: that it is whole, and its length unit.

OpenCASCADE passes over a damaged entity and returns the rest, so this is checked first.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mmodlab.errors import InputError

STRING_OR_COMMENT = re.compile(r"'[^']*'|/\*.*?(?:\*/|\Z)", re.DOTALL)
ENTITY = re.compile(r"\s*#([0-9]{1,18})\s*=\s*([A-Z!(][A-Za-z0-9_#$*.,+\-()\"'\s]*\))\s*")
OUTSIDE_DATA = re.compile(r"\s*(?:ISO-10303-21|HEADER|ENDSEC|DATA|[A-Z_]+\s*\([^=]*\))\s*")
REFERENCE = re.compile(r"#([0-9]{1,18})")
END = "END-ISO-10303-21"
METRES_BY_PREFIX = {
    "$": 1,
    ".KILO.": 1e3,
    ".DECI.": 0.1,
    ".CENTI.": 0.01,
    ".MILLI.": 1e-3,
    ".MICRO.": 1e-6,
}
OTHER_FILE = re.compile(r"(?i)DOCUMENT_FILE\s*\(\s*'([^']*\.ste?pz?)'")


@dataclass
class Entities:
    bodies: dict[int, str]  # by number, with no spaces and with strings emptied
    lines: dict[int, int]

    def named_by(self, number: int) -> list[int]:
        return [int(one) for one in REFERENCE.findall(self.bodies[number])]

    def metres_per_unit(self) -> list[float]:
        """The length units that shapes are drawn in, in the order of the file."""
        contexts = [n for n, body in self.bodies.items() if "GLOBAL_UNIT_ASSIGNED_CONTEXT" in body]
        units = [unit for context in contexts for unit in self.named_by(context)]
        lengths = [unit for unit in units if "LENGTH_UNIT(" in self.bodies[unit]]
        return list(dict.fromkeys(map(self._metres, lengths)))

    def _metres(self, unit: int) -> float:
        """A unit is the metre with a prefix, or a multiple of another unit."""
        metres, line = 1.0, self.lines[unit]
        for _ in range(10):
            si = re.search(r"SI_UNIT\(([^,]*),\.METRE\.\)", self.bodies[unit])
            if si and si[1] in METRES_BY_PREFIX and 1e-12 < metres < 1e12:
                return metres * METRES_BY_PREFIX[si[1]]
            based = re.search(r"CONVERSION_BASED_UNIT\('+,#([0-9]{1,18})\)", self.bodies[unit])
            measure = based and re.search(
                r"\(([0-9]+\.?[0-9]*(?:E[-+]?[0-9]+)?)\)?,#([0-9]{1,18})\)",
                self.bodies[int(based[1])],
            )
            if not measure:
                break
            metres, unit = metres * float(measure[1]), int(measure[2])
        raise InputError(f"line {line}: this length unit is not understood. Export in millimetres.")


def read_entities(text: str) -> Entities:
    if not text.lstrip().startswith(("ISO-10303-21", "/*")):
        raise InputError("line 1: a STEP file starts with ISO-10303-21. Export it again.")
    if other := OTHER_FILE.search(text):
        line = text.count("\n", 0, other.start()) + 1
        raise InputError(
            f"line {line}: a part is kept in another file, {other[1][:80]!r}. "
            "Export the assembly as one file."
        )
    entities = Entities({}, {})
    for line, statement in _statements(text):
        entity = ENTITY.fullmatch(statement)
        if entity and statement.count("(") == statement.count(")"):
            number = int(entity[1])
            if number in entities.bodies:
                raise InputError(f"line {line}: #{number} is defined twice. Export the file again.")
            entities.bodies[number], entities.lines[number] = "".join(entity[2].split()), line
        elif not OUTSIDE_DATA.fullmatch(statement):
            raise InputError(f"line {line}: this statement is not STEP. Export the file again.")
    for number, line in entities.lines.items():
        for missing in set(entities.named_by(number)) - entities.bodies.keys():
            raise InputError(f"line {line}: #{missing} is not defined. Export the file again.")
    return entities


def _statements(text: str) -> Iterator[tuple[int, str]]:
    def emptied(match: re.Match[str]) -> str:
        return ("''" if match[0][0] == "'" else "") + "\n" * match[0].count("\n")

    line = 1
    *statements, _ = STRING_OR_COMMENT.sub(emptied, text).split(";")
    for index, statement in enumerate(statements):
        start = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
        if statement.strip() == END:
            if index + 1 < len(statements):
                raise InputError(f"line {start}: more follows {END}. Split the file there.")
            return
        yield start, statement
        line += statement.count("\n")
    raise InputError(
        f"line {line}: the file ends without {END}, so it is cut short. Export it again."
    )
