"""Trial shields for the regions that are being sized, each with its mass and its failures."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located, unknown
from mmodlab.parameters import Range
from mmodlab.study.criteria import Criterion
from mmodlab.trade.loads import Load, loads_on
from mmodlab.trade.sizing import mass_g_cm2

DIGITS = 4  # so that a design which is copied from a table is the one that was run


@dataclass(frozen=True, eq=False)
class Bounds:
    """The keys of one shield that may change. A point of the unit cube stands for their values."""

    shield: str
    start: Any
    keys: tuple[str, ...]
    lows: Array
    highs: Array

    @classmethod
    def of(cls, shield: str, start: Any, given: Any) -> "Bounds":
        if not is_dataclass(start):
            raise InputError("a function has no keys to size. Give this shield a built-in BLE.")
        if not isinstance(given, Mapping) or not given:
            raise InputError('give the least and most of each key, as in {"wall_cm": (0.1, 1)}.')
        known = [
            one.name for one in fields(start) if isinstance(getattr(start, one.name), float | int)
        ]
        ends = []
        for key, pair in given.items():
            if key not in known:
                raise unknown("key", key, known)
            with located(key):
                ends.append(Range(at_least=0).clean_all(pair, 2))
                if ends[-1][0] > ends[-1][1]:
                    raise InputError("the bounds are in the wrong order. Give the least first.")
        bounds = cls(shield, start, tuple(given), *np.array(ends).T)
        for corner in bounds.corners:
            mass_g_cm2(bounds.ble(corner))
        return bounds

    @property
    def corners(self) -> Array:
        return np.array(list(product((0.0, 1.0), repeat=len(self.keys))))

    def values(self, point: Array) -> Array:
        """Even in their logarithms, but for a key that may be 0."""
        ratios = self.highs / np.where(self.lows > 0, self.lows, 1)
        values = np.where(self.lows > 0, self.lows * ratios**point, self.highs * point**2)
        rounded = np.array([float(f"{one:.{DIGITS}g}") for one in values])
        return np.where(point == 1, self.highs, rounded.clip(self.lows, self.highs))

    def ble(self, point: Array) -> Any:
        return replace(self.start, **dict(zip(self.keys, self.values(point).tolist(), strict=True)))


class Trials:
    """All that was tried within one `Bounds`. Each trial is scored for every one of the `choices`:
    sets of regions, each of which is to get one shield."""

    def __init__(
        self, bounds: Bounds, choices: list[Array], areas_m2: Array, criteria: list[Criterion]
    ) -> None:
        self.bounds, self.choices = bounds, choices
        self.areas_m2 = np.array([areas_m2[regions].sum() for regions in choices])
        self.points = np.empty((0, len(bounds.keys)))
        self.masses_g_cm2 = np.empty(0)
        self.failures = np.empty((len(criteria), len(choices), 0))
        self.broken_shares = np.empty((len(choices), 0))  # of the first criterion's failures
        self._fixed = np.zeros((len(criteria), len(choices), 1, 2))
        self._loads: list[tuple[Mapping[str, Any], Load]] = []
        sized = np.concatenate(choices)
        deciders = {
            name: one.bles[name].bles for one in criteria for name in one.region_shields[sized]
        }
        for name, deciding in deciders.items():
            sets = [own[one.region_shields[own] == name] for one in criteria for own in choices]
            for load in loads_on(criteria[0].layout.encounters, sets):
                if bounds.shield in deciding:
                    self._loads.append((deciding, load))
                else:
                    self._fixed[:, :, 0] += self._score(load, deciding)

    def add(self, points: Array) -> None:
        points = np.unique(points.clip(0, 1), axis=0)
        bles = [self.bounds.ble(point) for point in points]
        scores = self._fixed.repeat(len(bles), axis=2)
        for (trial, ble), (deciding, load) in product(enumerate(bles), self._loads):
            scores[:, :, trial] += self._score(load, {**deciding, self.bounds.shield: ble})
        self.points = np.concatenate([self.points, points])
        self.masses_g_cm2 = np.append(self.masses_g_cm2, [mass_g_cm2(ble) for ble in bles])
        self.failures = np.concatenate([self.failures, scores[..., 0]], axis=2)
        shares = scores[0, ..., 1] / scores[0, ..., 0].clip(1e-300)
        self.broken_shares = np.concatenate([self.broken_shares, shares], axis=1)

    def _score(self, load: Load, deciding: Mapping[str, Any]) -> Array:
        return load.failures(tuple(deciding.items())).sum(axis=0).reshape(-1, len(self.choices), 2)
