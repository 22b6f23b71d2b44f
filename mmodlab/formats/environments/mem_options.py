"""MEM 3's options.txt: the only file of a run that says which axes its numbers are on."""

from typing import NamedTuple

from mmodlab.errors import InputError, listed, located
from mmodlab.parameters import Range

OPTIONS_FILE = "options.txt"
OPTION_COUNT = 16
ORIGINS = {"su": "sun", "ea": "earth", "mo": "moon", "me": "mercury", "ve": "venus", "ma": "mars"}
INERTIAL_AXES = {"eq": "icrf", "ec": "ecliptic"}
OUTPUT_AXES = {**INERTIAL_AXES, "bo": "flight"}
LOG_MASSES_G = Range(at_least=-6, at_most=1)


class MemOptions(NamedTuple):
    input_body: str
    input_axes: str
    limiting_mass_g: float
    output_body: str
    output_axes: str


def parse_mem_options(text: str) -> MemOptions:
    """The options are known by their order alone."""
    rows = [
        (line, row.split()[0])
        for line, row in enumerate(text.split("\n"), start=1)
        if row.strip() and not row.lstrip().startswith("#")
    ]
    if len(rows) != OPTION_COUNT:
        raise InputError(
            f"line {rows[-1][0] if rows else 1}: there are {len(rows)} options, and MEM 3 has "
            f"{OPTION_COUNT}. Use the file as MEM left it in the run's folder."
        )
    return MemOptions(
        input_body=_named(*rows[1], ORIGINS),
        input_axes=_named(*rows[2], INERTIAL_AXES),
        limiting_mass_g=_mass_g(*rows[5]),
        output_body=_named(*rows[9], ORIGINS),
        output_axes=_named(*rows[10], OUTPUT_AXES),
    )


def _named(line: int, word: str, names: dict[str, str]) -> str:
    if word[:2].lower() not in names:
        raise InputError(f"line {line}: {word[:30]!r} is not known here. Write {listed(names)}.")
    return names[word[:2].lower()]


def _mass_g(line: int, word: str) -> float:
    with located(f"line {line}, the logarithm of the limiting mass"):
        try:
            level = float(word.replace(",", "."))
        except ValueError:
            raise InputError(f"{word[:30]!r} is not a number. Write one, such as -6.") from None
        return 10 ** LOG_MASSES_G.clean(level)
