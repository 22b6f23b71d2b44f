"""The results of a sweep's cases, as one dataset."""

from typing import Any

import numpy as np
import xarray as xr

from mmodlab.errors import InputError
from mmodlab.risk.blind_spots import kept_blind_spot_warnings
from mmodlab.risk.tables import LABELS
from mmodlab.study.results import variable
from mmodlab.trade.cases import Outcome

# Names that a parameter may well have, and that the dataset uses itself.
OWN_NAMES = (
    *(*LABELS, "consequence", "error"),
    *("duration_yr", "roll_deg", "pitch_deg", "yaw_deg", "area_m2", "requirement", "failures"),
    *("shield_mass_kg", "total_failures", "probability_of_failure", "hidden_by"),
)
NAMED_DIMS = ("phase", "population", "region", "consequence")
NOTHING: dict[str, Any] = {"f": 0.0, "i": 0, "b": False}  # by NumPy's kind; otherwise no text


def stacked(
    outcomes: list[Outcome], swept: dict[str, xr.Variable], attributes: dict[str, Any]
) -> xr.Dataset:
    """A phase or region that a case lacks has no failures in it, and is marked as not assessed."""
    errors = [one if isinstance(one, str) else "" for one in outcomes]
    results = [one for one in outcomes if not isinstance(one, str)]
    if not results:
        raise InputError(f"every case failed. The first: {errors[0]}")
    unseen = [[] if isinstance(one, str) else kept_blind_spot_warnings(one) for one in outcomes]
    results = _aligned(results)
    first, dims, shape = results[0], tuple(swept), tuple(map(len, swept.values()))
    is_done = np.array([not isinstance(one, str) for one in outcomes])

    def by_case(name: Any, fill: Any) -> xr.Variable:
        own = first.variables[name]
        done = np.array([one.variables[name].values for one in results])
        done = done.astype(str) if done.dtype == object else done
        values = np.full((len(outcomes), *own.shape), fill, np.result_type(done, np.array(fill)))
        values[is_done] = done
        return xr.Variable((*dims, *own.dims), values.reshape(*shape, *own.shape), own.attrs)

    coordinates = {
        name: own
        if all(np.array_equal(own.values, one.variables[name].values) for one in results)
        else by_case(name, NOTHING.get(own.dtype.kind, ""))
        for name, own in first.coords.variables.items()
    }
    answer = xr.Dataset({name: by_case(name, np.inf) for name in first}, coordinates | swept)
    total = answer["failures"].values.sum(axis=(-4, -2, -1)).mean(axis=-1)
    answer["total_failures"] = variable(dims, total, "expected failures, averaged over attitudes")
    answer["probability_of_failure"] = variable(dims, -np.expm1(-total), "probability of failure")
    answer["error"] = variable(dims, np.reshape(errors, shape), "why the case failed, if it did")

    attributes = {name: one for name, one in attributes.items() if name != "requirement"}
    allowed = np.zeros(len(outcomes))
    allowed[is_done] = [one.attrs.get("requirement", 0) for one in results]
    if np.ptp(allowed[is_done]):
        answer.coords["requirement"] = variable(dims, allowed.reshape(shape), "allowed, or 0")
    elif allowed.any():
        attributes["requirement"] = allowed.max()
    for name in ("warnings", "model_notes"):
        lines = [line for one in results for line in one.attrs.get(name, "").splitlines()]
        attributes[name] = "\n".join(dict.fromkeys(lines))
    findings = [
        _some_cases(errors, swept, "failed, and have infinite failures. See the variable `error`"),
        _some_cases(list(map(" ".join, unseen)), swept, "have risk that is not assessed"),
    ]
    findings += [
        f"{one.attrs['long_name']} changes nothing in the result. Check that the study uses it."
        for dim, one in swept.items()
        if len(one) > 1 and is_done.all() and _is_the_same_along(answer, dim)
    ]
    attributes["finding"] = " ".join(filter(None, findings))
    return answer.assign_attrs({name: one for name, one in attributes.items() if one != ""})


def _aligned(results: list[xr.Dataset]) -> list[xr.Dataset]:
    if len({(one.sizes["attitude"], *sorted(map(str, one.variables))) for one in results}) > 1:
        raise InputError(
            "the cases differ in their number of attitudes, or in having classes of consequence, "
            "and do not fit in one dataset. Sweep each kind on its own."
        )
    labels = {
        dim: list(dict.fromkeys(name for one in results for name in one.indexes[dim]))
        for dim in NAMED_DIMS
        if dim in results[0].dims
    }
    fills = {name: NOTHING.get(one.dtype.kind, "") for name, one in results[0].variables.items()}
    return [
        one
        if all(list(one.indexes[dim]) == names for dim, names in labels.items())
        else one.reindex(labels, fill_value=fills)
        for one in results
    ]


def _is_the_same_along(answer: xr.Dataset, dim: str) -> bool:
    varying = [one for name, one in answer.variables.items() if dim in one.dims and name != dim]
    return all((one == one.isel({dim: 0})).all() for one in varying)


def _some_cases(reasons: list[str], swept: dict[str, xr.Variable], what: str) -> str:
    """Counts the cases that have a reason, and gives the first. Empty if none has."""
    cases = np.flatnonzero([bool(one) for one in reasons])
    if not cases.size:
        return ""
    places = np.unravel_index(cases[0], tuple(map(len, swept.values())))
    case = ", ".join(
        f"{name} = {one.values[place]}"
        for (name, one), place in zip(swept.items(), places, strict=True)
    )
    return f"{len(cases)} of {len(reasons)} cases {what}. The first is {case}: {reasons[cases[0]]}"
