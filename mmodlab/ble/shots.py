"""Test shots: a pandas table with a row for each."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mmodlab.ble.base import IMPACT_RANGES
from mmodlab.environment.distributions.speeds import SPEEDS_KM_S
from mmodlab.errors import InputError, listed, located
from mmodlab.parameters import Range

SHOT_RANGES = {"diameter_cm": Range(above=0), **IMPACT_RANGES, "speed_km_s": SPEEDS_KM_S}
DEPTHS_CM = Range(above=0)
OUTCOME_WORDS = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "fail", "failed"), True),
    **dict.fromkeys(("0", "0.0", "false", "no", "pass", "passed"), False),
}


def clean_outcome(value: Any) -> bool:
    """Whether the shield failed. A bare P is refused: some mean pass by it, others perforated."""
    word = str(value).strip().lower()
    if word not in OUTCOME_WORDS:
        raise InputError(f"{value!r} is no outcome. Write fail or 1, or else pass or 0.")
    return OUTCOME_WORDS[word]


def clean_shots(shots: Any, measured: str) -> pd.DataFrame:
    """A checked copy of the shots, which must have the column `measured`: failed or depth_cm."""
    if not isinstance(shots, pd.DataFrame):
        raise InputError("give the shots as a pandas DataFrame, such as mm.read_shots returns.")
    cleaners = {name: allowed.clean for name, allowed in SHOT_RANGES.items()}
    cleaners[measured] = clean_outcome if measured == "failed" else DEPTHS_CM.clean
    if missing := [name for name in cleaners if name not in shots]:
        raise InputError(
            f"the shots have no column {listed(missing)}. They need {listed(cleaners)}."
        )
    if twice := list(shots.columns[shots.columns.duplicated()]):
        raise InputError(f"the shots have two columns {twice[0]!r}. Remove one.")
    if shots.empty:
        raise InputError("there are no shots. Give at least one.")
    cleaned = shots.copy()
    for name, clean in cleaners.items():
        values = []
        for label, value in shots[name].items():
            with located(f"{shot_place(shots, label)}, column {name}"):
                if pd.isna(value):
                    raise InputError("this is empty. Fill it in, or leave the shot out.")
                values.append(clean(value))
        cleaned[name] = values
    return cleaned


def shot_place(shots: pd.DataFrame, label: Hashable) -> str:
    """Shots from a file are labelled by their lines."""
    file = f"{shots.attrs['file']}: " if "file" in shots.attrs else ""
    return f"{file}{shots.index.name or 'shot'} {label}"


def warning_lines(shots: pd.DataFrame) -> list[tuple[str, str]]:
    """What the shots' file was warned of, such as rows left out, as the lines of a summary."""
    return [("Warning", one) for one in shots.attrs.get("warnings", "").splitlines()]


def impacts(shots: pd.DataFrame) -> Sequence[np.ndarray]:
    """Speeds, angles and densities."""
    return [shots[name].to_numpy(float) for name in IMPACT_RANGES]
