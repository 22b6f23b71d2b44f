"""Exposures as named arrays, for whoever keeps them from one process to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import count, takewhile
from typing import Protocol

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.samples import Samples
from mmodlab.risk.exposure import Beam, Exposure

# An exposure, and each beam's share of the sky if it has a fine sky of its own.
Trace = tuple[Exposure, Array]


class Store(Protocol):
    def get(self, key: str) -> Mapping[str, Array] | None:
        """Exactly what was put, or None."""

    def put(self, key: str, arrays: Mapping[str, Array]) -> None: ...


def packed(traces: Sequence[Trace]) -> dict[str, Array]:
    return {
        f"{number} {name}": values
        for number, trace in enumerate(traces)
        for name, values in _arrays(*trace).items()
    }


def unpacked(arrays: Mapping[str, Array]) -> list[Trace]:
    numbers = takewhile(lambda number: f"{number} shape" in arrays, count())
    return [_trace(arrays, number) for number in numbers]


def _arrays(exposure: Exposure, sky_shares: Array) -> dict[str, Array]:
    samples, beams = exposure.samples, exposure.beams
    spent = replace(samples, origins=samples.origins[:, :0], is_bare=samples.is_bare[:, :0])
    return vars(spent) | {
        "shape": np.array([exposure.node_count, exposure.region_count]),
        "sky_shares": sky_shares,
        "directions": exposure.directions,
        "lit_bits": np.array([beam.lit_bits for beam in beams]),
        "ends": np.cumsum([len(beam.cells) for beam in beams]),
        "cells": np.concatenate([beam.cells for beam in beams]),
        "cross_sections_m2": np.concatenate([beam.cross_sections_m2 for beam in beams]),
    }


def _trace(arrays: Mapping[str, Array], number: int) -> Trace:
    def own(name: str) -> Array:
        return arrays[f"{number} {name}"]

    samples = Samples(**{one.name: own(one.name) for one in fields(Samples)})
    tables = (np.split(own(name), own("ends")[:-1]) for name in ("cells", "cross_sections_m2"))
    beams = list(map(Beam, own("directions"), own("lit_bits"), *tables))
    return Exposure(samples, beams, *own("shape").tolist()), own("sky_shares")
