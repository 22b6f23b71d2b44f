"""A short cut through most of a large deck: long runs of plain GRID, CQUAD4 and CTRIA3 cards.

It judges nothing. A card that is at all unusual is left in the text, to be read on its own.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from mmodlab.formats.meshes.nastran_deck import Deck

SHORTEST_RUN, LONGEST_RUN = 20, 5000
DIGIT, NUMERAL, ZERO = "[ 0-9]", "[-+. 0-9ED]", "[ .0]"
# What the fields are made of: those that are read, and those that may follow.
LAYOUTS = {
    "GRID": ([DIGIT] * 2 + [NUMERAL] * 3, [DIGIT] * 3),
    "CQUAD4": ([DIGIT] * 6, [NUMERAL, ZERO]),
    "CTRIA3": ([DIGIT] * 5, [NUMERAL, ZERO]),
}

# Is given the cards' name, their fields in columns and their lines. A ValueError declines them.
Take = Callable[[str, list[Sequence[str]], range], None]


def _pattern(name: str, width: int | None) -> str:
    """Of one card, in fields of 8 or 16 columns, or free. The fields that are read are groups."""
    read, rest = LAYOUTS[name]
    if width is None:
        fields = [f",({kind}{{0,15}})" for kind in read]
        tail = "".join(f"(?:,{kind}*" for kind in rest) + ")?" * len(rest)
        return rf"\n{name}{''.join(fields)}{tail}(?=\n)"
    fields = [f"({kind}{{{width}}})" for kind in read[:-1]]
    # Only the end of a line can cut a field short.
    ends = [rf"{kind}{{{width}}}|{kind}{{0,{width - 1}}}(?=\n)" for kind in (read[-1], *rest)]
    fields += [f"({ends[0]})", *(f"(?:{end})" for end in ends[1:])]
    if width == 16:
        name += "*"
        fields.insert(4, r"[+*]? *\n\* {7}")
    return rf"\n{re.escape(name.ljust(8))}{''.join(fields)} *(?=\n)"


def take_runs(deck: Deck, take: Take) -> None:
    """Blank the lines of the cards that `take` accepts."""
    for name, width in product(LAYOUTS, (8, 16, None)):
        card = _pattern(name, width)
        bare = re.sub(r"\((?!\?)", "(?:", card)
        patterns = re.compile(f"{bare}(?:{bare}){{0,{LONGEST_RUN}}}"), re.compile(card)
        for index, piece in enumerate(deck.pieces):
            text = _without_runs(piece.text, deck.starts[index], *patterns, partial(take, name))
            deck.pieces[index] = piece._replace(text=text)


def _without_runs(
    text: str,
    line: int,
    runs: re.Pattern[str],
    card: re.Pattern[str],
    take: Callable[[list[Sequence[str]], range], None],
) -> str:
    kept, position = [], 0
    for run in runs.finditer(text):
        line_count = run[0].count("\n")
        if line_count < SHORTEST_RUN:
            continue
        # The last card stays, since a continuation line may follow it.
        *rows, _ = card.findall(text, run.start(), run.end() + 1)
        step = line_count // (len(rows) + 1)
        first = line + text.count("\n", position, run.start())
        lines = range(first, first + step * len(rows), step)
        try:
            take(list(zip(*rows, strict=True)), lines)
        except ValueError:
            left = run[0]
        else:
            left = "\n" * (line_count - step + 1) + "\n".join(run[0].rsplit("\n", step)[1:])
        kept += [text[position : run.start()], left]
        position, line = run.end(), first + line_count
    return "".join([*kept, text[position:]])
