"""A study run for every combination of some of its parameters."""

import math
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import product
from numbers import Real
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.errors import InputError, located, warn
from mmodlab.formats.files import PathLike
from mmodlab.formats.results.array_store import ArrayStore
from mmodlab.notation import label_and_unit
from mmodlab.parameters import as_list, clean_text
from mmodlab.risk.visibility.storing import Store
from mmodlab.study.disk_cache import DISK_CACHE, code_digest
from mmodlab.study.layout import Layout
from mmodlab.study.provenance import provenance, warn_of
from mmodlab.study.results import variable
from mmodlab.study.study import Study
from mmodlab.trade.answers import check_study
from mmodlab.trade.cases import Cases
from mmodlab.trade.paths import setter
from mmodlab.trade.stacking import OWN_NAMES, stacked

MOST_CASES = 1_000_000


def sweep(
    study: Study,
    parameters: Mapping[str, Any],
    *,
    change: Callable[..., Study] | None = None,
    executor: Any = None,
    store: PathLike | None = None,
) -> xr.Dataset:
    """What `run()` gives, with one more dimension for each parameter.

    `parameters` gives each path its values, as in `{"shields.aft.thickness_cm": [1, 2, 3]}`, or a
    dict of them by label. With `change`, they are its keywords instead: `change(study, hours=2)`
    returns that case's study.

    `executor` is any of `concurrent.futures`, or a dask Client. Each finished case is kept, in the
    folder `store` or else in the disk cache, and is not run again. A case that fails has its reason
    in `error` and infinite failures, so that it can never pass for a safe one.
    """
    check_study(study)
    if not isinstance(parameters, Mapping) or not parameters:
        raise InputError('give values by path, as in {"shields.aft.thickness_cm": [1, 2, 3]}.')
    axes = {}
    for name, values in parameters.items():
        with located(repr(name)):
            axes[clean_text(name)] = _by_label(values)
            if change is None:
                setter(study, name)
    if (count := math.prod(map(len, axes.values()))) > MOST_CASES:
        raise InputError(f"that makes {count:,} cases. Give values for {MOST_CASES:,} or fewer.")
    coordinates = {_dimension(name): _coordinate(name, list(one)) for name, one in axes.items()}
    attributes = provenance(Layout(study))
    for name in ("study", "input_sha256"):  # a case that is selected keeps the attributes
        attributes[f"base_{name}"] = attributes.pop(name)

    makers = [
        partial(_changed, study, dict(zip(axes, values, strict=True)), change)
        for values in product(*(one.values() for one in axes.values()))
    ]
    cases = Cases(_store(store))
    with nullcontext() if store is None else _writing_to(store):
        cases.run(list(makers), _executor(executor))
    answer = stacked([cases.outcomes[n] for n in range(count)], coordinates, attributes)
    answer.attrs["resumed_cases"] = cases.resumed_count
    warn_of(study, answer.attrs)
    if "finding" in answer.attrs:
        warn(answer.attrs["finding"])
    return answer


def _by_label(values: Any) -> dict[Any, Any]:
    if isinstance(values, Mapping):
        labels, values = list(values), list(values.values())
    else:
        values = [one.item() if isinstance(one, np.generic) else one for one in as_list(values)]
        labels = list(map(_label, values))
    if not all(isinstance(label, Real) for label in labels):
        labels = list(map(str, labels))
    if not 0 < len(set(labels)) == len(labels):
        raise InputError("give one or more values, each once.")
    return dict(zip(labels, values, strict=True))


def _label(value: Any) -> Any:
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(str(_label(one)) for one in value)
    if not (value is None or isinstance(value, Real | str | np.generic)):
        raise InputError(
            f'a {type(value).__name__} needs a label. Give a dict, as in {{"thin": …, "thick": …}}.'
        )
    return value


def _dimension(name: str) -> str:
    """NetCDF has no place for a slash."""
    return f"swept_{name}" if name in OWN_NAMES else name.replace("/", "_")


def _coordinate(name: str, labels: list[Any]) -> xr.Variable:
    _, unit = label_and_unit(name.rpartition(".")[2])
    return variable(_dimension(name), labels, name, unit.replace("°", "degree") or "1")


def _changed(study: Study, values: dict[str, Any], change: Callable[..., Study] | None) -> Study:
    if change is None:
        for path, value in values.items():
            study = setter(study, path)(value)
        return study
    if not isinstance(changed := change(study, **values), Study):
        raise InputError(f"change gave a {type(changed).__name__}. Return the changed study.")
    return changed


def _executor(given: Any) -> Executor | None:
    if isinstance(given, type):
        raise InputError(f"executor: that is a class. Make one, as in {given.__name__}().")
    if hasattr(given, "get_executor"):  # a dask Client
        return given.get_executor(pure=False)
    if given is not None and not hasattr(given, "submit"):
        raise InputError(
            f"executor: got a {type(given).__name__}. Give one of concurrent.futures, or a dask "
            "Client."
        )
    return given


def _store(folder: PathLike | None) -> Store:
    if folder is None:
        return DISK_CACHE
    store = ArrayStore(Path(folder).expanduser(), code_digest())
    with _writing_to(folder):
        store.folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=store.folder).close()
    return store


@contextmanager
def _writing_to(folder: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"store: {folder} cannot be written ({error.strerror}). Make room on its disk, or name "
            "another folder. The cases that are kept there will not be run again."
        ) from None
