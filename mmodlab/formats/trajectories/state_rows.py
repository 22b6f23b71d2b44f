"""What the readers of trajectory files share: rows of states that know their lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.record import Record
from mmodlab.formats.text.csv_columns import cell_number
from mmodlab.formats.text.left_out import Line
from mmodlab.formats.trajectories.time_scales import utc_date
from mmodlab.orbits.states import COLUMN_RANGES, States

MOST_STATES = 2_000_000  # nearly four years at one a minute
FETCH_AGAIN = "Download or export the file again."


@dataclass(frozen=True)
class StateRows:
    lines: Array
    table: Array  # time, position and velocity, in the units of COLUMN_RANGES

    @classmethod
    def of(cls, rows: Sequence[Sequence[float]]) -> "StateRows":
        """From rows that start with their line."""
        table = np.array(rows, dtype=float).reshape(-1, 1 + len(COLUMN_RANGES))
        return cls(table[:, 0].astype(int), table[:, 1:])

    @property
    def times_s(self) -> Array:
        return self.table[:, 0]

    def only(self, rows: Array) -> "StateRows":
        return StateRows(self.lines[rows], self.table[rows])

    def refuse(self, is_wrong: Array, complaint: str) -> None:
        if is_wrong.any():
            raise InputError(f"line {self.lines[is_wrong.argmax()]}: {complaint}")

    def check_values(self) -> None:
        for (name, allowed), column in zip(COLUMN_RANGES.items(), self.table.T, strict=True):
            is_wrong = ~allowed.holds(column)
            self.refuse(
                is_wrong,
                f"{name} is {column[is_wrong.argmax()]:g}, and must be {allowed}. Check the units.",
            )
        self.refuse(
            np.count_nonzero(self.table[:, 4:], axis=1) == 0,
            "the velocity is zero, so there is no flight frame. Give the spacecraft's velocity, "
            "on axes that do not turn with the body.",
        )

    def check_order(self) -> None:
        self.refuse(
            np.diff(self.times_s, prepend=-np.inf) <= 0,
            "this state is not after the one before. List each time once, in rising order.",
        )

    def states(self, **stated: Any) -> States:
        if len(self.lines) < 2:
            raise InputError(
                f"line {self.lines[0]}: there is one state, which covers no time. Give two or more."
            )
        self.check_values()
        if not stated.get("are_samples"):
            self.check_order()
        return States._of_table(self.table, **stated)

    def dated_states(self, **stated: Any) -> States:
        """From times in TT."""
        try:
            date = utc_date(self.times_s[0])
        except InputError as error:
            raise at_line(self.lines[0], error) from None
        table = np.column_stack([(self.times_s - self.times_s[0]).round(6), self.table[:, 1:]])
        return StateRows(self.lines, table).states(date=date, **stated)


def at_line(line: int, complaint: object) -> InputError:
    return InputError(f"line {line}: {complaint}")


def filled_lines(text: str) -> list[Line]:
    """Stripped, and without the empty ones."""
    stripped = map(str.strip, text.replace("\N{MINUS SIGN}", "-").split("\n"))
    return [(number, line) for number, line in enumerate(stripped, start=1) if line]


def numbers_on(line: int, cells: Sequence[str]) -> list[float]:
    try:
        return [cell_number(cell) for cell in cells]
    except InputError as error:
        raise at_line(line, error) from None


def check_count(count: int) -> None:
    if count > MOST_STATES:
        raise InputError(
            f"there are about {count:,} states, and at most {MOST_STATES:,} are read. Use a longer "
            "step, or a file for each phase."
        )


def check_last_number(text: str, last_rows: Sequence[Line], record: Record) -> None:
    """A file that stops inside its last number still has a number there."""
    line, row = last_rows[-1]
    if not text.replace("\N{MINUS SIGN}", "-").endswith(row):
        return
    # The digits of the fraction and of the exponent.
    *usual, last = (
        re.sub(r"\d", "0", one.split()[-1].lstrip("+-0123456789").replace("+", "-"))
        for _, one in last_rows
    )
    if len(set(usual)) != 1:
        record.cautions.append(
            f"line {line} has no line end, so the file may be cut short there. If it is whole, "
            "add one."
        )
    elif len(last) < len(usual[0]):
        raise at_line(line, f"the file is cut short inside a number. {FETCH_AGAIN}")
