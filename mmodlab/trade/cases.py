"""Running many studies, on any executor, and keeping each result as soon as it comes."""

import json
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array, digest
from mmodlab.ble import calling
from mmodlab.errors import InputError
from mmodlab.geometry.tracers import chosen_tracer
from mmodlab.parallel import counting
from mmodlab.risk.stored_traces import Store
from mmodlab.study.provenance import MOST_FACES
from mmodlab.study.study import Study
from mmodlab.study.writer import StudyWriter

MOST_UNDER_WAY = 256  # each carries its own copy of the study to a worker
POLL_S = 0.5  # on Windows, an endless wait is deaf to Ctrl-C
# Impacts at which a user's own BLE is tried, to tell whether it is the one of a kept result.
PROBE = np.geomspace(0.1, 100, 120), np.arange(0.25, 90, 1.0), (0.5, 1.0, 2.0, 2.8, 4.0, 7.9)

Outcome = xr.Dataset | str  # a result, or why there is none


@dataclass
class Cases:
    store: Store
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    resumed_count: int = 0
    _probed: dict[int, tuple[Any, str | None]] = field(default_factory=dict)  # the BLE keeps its id

    def run(self, makers: list[Callable[[], Study]], executor: Executor | None) -> None:
        with counting("Sweeping", len(makers)) as count_one:

            def finish(number: int, key: str | None, outcome: Outcome) -> None:
                if key is not None and not isinstance(outcome, str):
                    self.store.put(key, _as_arrays(outcome))
                self.outcomes[number] = outcome
                count_one()

            waiting = self._left_to_do(makers, finish)
            if executor is None:
                for number, key, study in waiting:
                    finish(number, key, run_case(study))
            else:
                _run_on(executor, waiting, finish)

    def _left_to_do(
        self, makers: list[Callable[[], Study]], finish: Callable[..., None]
    ) -> Iterator[tuple[int, str | None, Study]]:
        for number, make in enumerate(makers):
            try:
                study = make()
                key = self._key(study)
            except Exception as error:
                finish(number, None, _told(error))
                continue
            if key is not None and (kept := self.store.get(key)) is not None:
                self.resumed_count += 1
                finish(number, None, _as_dataset(kept))
            else:
                yield number, key, study

    def _key(self, study: Study) -> str | None:
        """Of the study's content. None if it holds code whose changes could not be seen."""
        models: list[Any] = [
            one for phase in study.phases for one in (phase._trajectory, *phase.environments)
        ]
        models += [part.geometry for part in study.parts]
        own_bles = [one for one in study.shields.values() if not calling.is_built_in(one)]
        for ble in own_bles:
            if id(ble) not in self._probed:
                self._probed[id(ble)] = ble, _probe(ble)
        probes = [self._probed[id(ble)][1] for ble in own_bles]
        if None in probes or not all(type(one).__module__.startswith("mmodlab.") for one in models):
            return None
        writer = StudyWriter(Path(Path.cwd().anchor), MOST_FACES)
        return digest("case", writer.text(study), writer.sha256_by_file, probes, chosen_tracer())


def _probe(ble: Any) -> str | None:
    speeds_km_s, angles_deg, densities_g_cm3 = PROBE
    try:
        with np.errstate(all="ignore"):
            tables = [
                calling.critical_diameters_cm(ble, speeds_km_s, angles_deg, one)
                for one in densities_g_cm3
            ]
    except Exception:  # it need hold only for the study's own particles
        return None
    return digest(*tables, calling.tested_speeds_km_s(ble), calling.areal_density_g_cm2(ble))


def run_case(study: Study) -> Outcome:
    """What a worker does. A fault comes back as text, which any executor can carry."""
    try:
        return study._run_quietly()
    except Exception as error:
        return _told(error)


def _run_on(
    executor: Executor,
    waiting: Iterator[tuple[int, str | None, Study]],
    finish: Callable[[int, str | None, Outcome], None],
) -> None:
    under_way: dict[Future[Outcome], tuple[int, str | None]] = {}

    def collect() -> None:
        for future in [one for one in under_way if one.done()]:
            fault = "it was cancelled" if future.cancelled() else future.exception()
            finish(*under_way[future], future.result() if fault is None else _told(fault))
            del under_way[future]

    try:
        while True:
            has_more = False
            for number, key, study in islice(waiting, MOST_UNDER_WAY - len(under_way)):
                has_more = True
                try:
                    under_way[executor.submit(run_case, study)] = number, key
                except Exception as error:  # a pool that has lost a process takes no more
                    finish(number, None, _told(error))
            if not under_way and not has_more:
                return
            wait(under_way, POLL_S, FIRST_COMPLETED)
            collect()
    finally:
        for future in under_way:
            future.cancel()
        collect()


def _told(fault: BaseException | str) -> str:
    is_plain = isinstance(fault, InputError | str)
    return str(fault) if is_plain else f"{type(fault).__name__}: {fault}"


def _as_arrays(result: xr.Dataset) -> dict[str, Array]:
    labels = {
        "warnings": result.attrs.get("warnings", ""),
        "model_notes": result.attrs.get("model_notes", ""),
        "requirement": result.attrs.get("requirement"),
        "variables": [
            (name, name in result.coords, one.dims, one.attrs)
            for name, one in result.variables.items()
        ],
    }
    values = {f"values {name}": one.values for name, one in result.variables.items()}
    return {"labels": np.array(json.dumps(labels))} | {
        name: one.astype(str) if one.dtype == object else one for name, one in values.items()
    }


def _as_dataset(arrays: Mapping[str, Array]) -> xr.Dataset:
    labels = json.loads(arrays["labels"].item())
    variables: list[dict[str, Any]] = [{}, {}]
    for name, is_coordinate, dims, attributes in labels.pop("variables"):
        variables[is_coordinate][name] = dims, arrays[f"values {name}"], attributes
    return xr.Dataset(*variables, attrs={name: one for name, one in labels.items() if one})  # type: ignore[misc]
