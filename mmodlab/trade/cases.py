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
from mmodlab.ble.calling import areal_density_g_cm2, is_built_in
from mmodlab.errors import InputError
from mmodlab.geometry.tracers import chosen_tracer
from mmodlab.parallel import counting
from mmodlab.risk.penetrating_flux import limit_for
from mmodlab.risk.visibility.storing import Store
from mmodlab.study.layout import Layout
from mmodlab.study.provenance import MOST_FACES
from mmodlab.study.study import Study
from mmodlab.study.writer import StudyWriter

MOST_UNDER_WAY = 256  # each carries its own copy of the study to a worker
POLL_S = 0.5  # on Windows, an endless wait is deaf to Ctrl-C

Outcome = xr.Dataset | str  # a result, or why there is none


@dataclass
class Cases:
    store: Store
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    resumed_count: int = 0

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
                key = _key(study)
            except Exception as error:
                finish(number, None, _told(error))
                continue
            if key is not None and (kept := self.store.get(key)) is not None:
                self.resumed_count += 1
                finish(number, None, _as_dataset(kept))
            else:
                yield number, key, study


def _key(study: Study) -> str | None:
    """Of the study's content. None if it holds code whose changes could not be seen."""
    models: list[Any] = [part.geometry for part in study.parts]
    models += [one for phase in study.phases for one in (phase._trajectory, *phase.environments)]
    if not all(type(one).__module__.startswith("mmodlab.") for one in models):
        return None
    writer = StudyWriter(Path(Path.cwd().anchor), MOST_FACES)
    text = writer.text(study)
    return digest("case", text, writer.sha256_by_file, chosen_tracer(), *_own_answers(study))


def _own_answers(study: Study) -> Iterator[Any]:
    """All that a run would ask of the user's own BLEs."""
    layout = Layout(study)
    for name, ble in study.shields.items():
        if not is_built_in(ble):
            is_user = layout.region_shields == name
            for consequence in study.consequences or {}:
                is_user |= [name in names for names in layout.failing_shields(consequence)]
            met = [one.component for one in layout.encounters if is_user[one.regions].any()]
            for component in {one.particles_key: one for one in met}.values():
                yield from limit_for(component, ((name, ble),), component.density_g_cm3)
            yield areal_density_g_cm2(ble)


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
