"""How well a BLE tells the shots that failed from those that passed."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mmodlab.arrays import Array
from mmodlab.ble.base import BLE, family_named
from mmodlab.ble.calling import checked_diameters_cm, diameter_function, is_untested
from mmodlab.ble.shots import SHOT_RANGES, clean_shots, impacts, shot_place, warning_lines
from mmodlab.errors import InputError, listed, located, warn
from mmodlab.notation import label_and_unit
from mmodlab.parameters import built, check_keys, folded
from mmodlab.summary import Summary

OUTCOMES = np.array([["pass", "false alarm"], ["missed failure", "failure"]])
SAME_SHIELD = 0.05  # the relative difference up to which a shot's shield counts as the BLE's


@dataclass(frozen=True, eq=False, repr=False)
class Score(Summary):
    """Missed failures are the unsafe errors. False alarms only cost mass."""

    shots: pd.DataFrame  # with critical_diameter_cm, outcome and untested_speed
    _keys_from_shots: tuple[str, ...]

    @property
    def missed_failures(self) -> int:
        """Shots that failed, though the BLE says that they pass."""
        return int((self.shots["outcome"] == "missed failure").sum())

    @property
    def false_alarms(self) -> int:
        """Shots that passed, though the BLE says that they fail."""
        return int((self.shots["outcome"] == "false alarm").sum())

    @property
    def correct_share(self) -> float:
        return 1 - (self.missed_failures + self.false_alarms) / len(self.shots)

    def _lines(self) -> list[tuple[str, str]]:
        count, failed = len(self.shots), int(self.shots["failed"].sum())
        lines = [
            ("Correct", f"{100 * self.correct_share:.1f} % of {count} shots"),
            ("Missed failures", f"{self.missed_failures} of {failed} (unsafe)"),
            ("False alarms", f"{self.false_alarms} of {count - failed}"),
            ("At untested speeds", str(self.shots["untested_speed"].sum())),
        ]
        if self._keys_from_shots:
            lines.append(("Taken from each shot", ", ".join(self._keys_from_shots)))
        return lines + warning_lines(self.shots)


def score_shots(ble: Any, shots: pd.DataFrame, **keys: Any) -> Score:
    """Score a BLE, or a function, against shots on that shield, which have the column `failed`.

    For shots on many shields, give a family instead, such as "whipple_1993". Each shot's shield
    is then made from `keys` and from the columns that are named as the family's other keys.
    """
    shots = clean_shots(shots, "failed")
    if isinstance(ble, str | type):
        shields, columns = _shields_of(family_named(ble), shots, keys)
    elif keys:
        raise InputError(f"{listed(keys)} would go unused. Give keys only with a family's name.")
    else:
        diameter_function(ble)
        described = _key_columns(type(ble), shots) if isinstance(ble, BLE) else []
        _warn_of_other_shields({name: getattr(ble, name) for name in described}, shots)
        shields, columns = [(ble, np.arange(len(shots)))], []
    critical_cm, untested = np.zeros(len(shots)), np.zeros(len(shots), bool)
    all_impacts = impacts(shots)
    for shield, rows in shields:
        speed_km_s, *others = (values[rows] for values in all_impacts)
        critical_cm[rows] = checked_diameters_cm(shield, speed_km_s, *others)
        untested[rows] = is_untested(shield, speed_km_s)
    predicted = shots["diameter_cm"].to_numpy() > critical_cm
    outcomes = OUTCOMES[shots["failed"].to_numpy(int), predicted.astype(int)]
    scored = shots.assign(
        critical_diameter_cm=critical_cm, outcome=outcomes, untested_speed=untested
    )
    return Score(scored, tuple(columns))


def _key_columns(family: type, shots: pd.DataFrame) -> list[str]:
    """A shot's own diameter and depth are not a shield's, though some BLEs have such keys."""
    own = {*SHOT_RANGES, "depth_cm"}
    keys = [one.name for one in fields(family) if one.name not in own]
    by_label = {label_and_unit(key)[0]: key for key in keys if key not in shots}
    for column in sorted(set(map(str, shots.columns)) - own - set(keys)):
        misspelt = get_close_matches(column, by_label.values(), cutoff=0.85)
        if key := by_label.get(label_and_unit(column)[0]) or next(iter(misspelt), None):
            raise InputError(
                f"the column {column!r} would go unused. Convert it to {key!r}, or remove it."
            )
    return [key for key in keys if key in shots]


def _shields_of(
    family: type, shots: pd.DataFrame, keys: dict[str, Any]
) -> tuple[list[tuple[Any, Array]], list[str]]:
    """Each shield with the positions of its shots, and the columns that it was made from."""
    check_keys(keys, family)
    described = _key_columns(family, shots)
    _warn_of_other_shields({name: keys[name] for name in described if name in keys}, shots)
    columns = [name for name in described if name not in keys]
    for one in fields(family):
        if one.default is MISSING and one.name not in (*keys, *columns):
            raise InputError(f"{one.name} is missing. Give it here, or as a column of the shots.")
    rows_by_shield: dict[tuple[tuple[str, Any], ...], list[int]] = {}
    for position, values in enumerate(shots[columns].to_numpy(object)):
        filled = tuple(pair for pair in zip(columns, values, strict=True) if not pd.isna(pair[1]))
        rows_by_shield.setdefault(filled, []).append(position)
    shields = []
    for filled, rows in rows_by_shield.items():
        with located(shot_place(shots, shots.index[rows[0]])):
            shields.append((built(family, {**dict(filled), **keys}), np.array(rows)))
    return shields, columns


def _warn_of_other_shields(values: Mapping[str, Any], shots: pd.DataFrame) -> None:
    """Where the shots' columns describe another shield than the one that they are scored as."""
    for name, value in values.items():
        column = shots[name].dropna()
        if isinstance(value, Real):
            differs = ~(abs(pd.to_numeric(column, errors="coerce") - value) <= SAME_SHIELD * value)
        else:
            differs = column.map(lambda one: folded(str(one))) != folded(str(value))
        if differs.any():
            warn(
                f"{differs.sum()} of the shots have another {name}, such as "
                f"{column[differs].iloc[0]}, but are scored as {value}. To use each shot's own, "
                "give the BLE's name and leave that key out."
            )
            return
