"""Cases side by side: in a table, and on the spacecraft."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from mmodlab.errors import InputError, located
from mmodlab.risk.verdict import verdicts_of
from mmodlab.study.definition import named
from mmodlab.study.study import Study
from mmodlab.trade.answers import check_study


def compare(results: Mapping[str, xr.Dataset]) -> pd.DataFrame:
    """The verdict on each named result, and its expected failures over those of the first.

    Parameters
    ----------
    results : mapping of str to xarray.Dataset
        What `Study.run()` returned for each case, by the case's name.

    Returns
    -------
    pandas.DataFrame
        A row for each case. `shield_mass_kg` is left empty unless that of every shield is known.
        Where `is_assessed` is False, some risk is unknown and the case cannot pass.
    """
    verdicts = verdicts_of(results)
    return pd.DataFrame(
        [
            {
                "failures": one.failures,
                "probability_of_failure": one.probability_of_failure,
                "times_first": _ratio(one.failures, verdicts[0].failures),
                "requirement": one.requirement,
                "passes": one.passes,
                "shield_mass_kg": None if one.area_without_mass_m2 else one.shield_mass_kg,
                "untested_speed_share": one.untested_speed_share,
                "broken_rule_share": one.broken_rule_share,
                "is_assessed": one.is_assessed,
            }
            for one in verdicts
        ],
        pd.Index(list(results), name="case"),
    )


def difference_contour(
    study: Study,
    reference: Study,
    phase: str | None = None,
    *,
    population: str | None = None,
    diameter_mm: float = 1.0,
) -> xr.Dataset:
    """The subdivided contour of `study`, less that of `reference`.

    Parts are matched by name. One that `reference` lacks counts as all new risk, and one that
    `study` lacks is not in the contour. Mean speed is compared where both have impacts.
    """
    check_study(study)
    check_study(reference)
    piece_m2 = max(study._piece_m2(), reference._piece_m2())
    contour = study._contour(phase, None, population, diameter_mm, piece_m2)
    with located("the reference"):
        earlier = reference._contour(phase, None, population, diameter_mm, piece_m2)
    parts, earlier_parts = contour["part"].values, earlier["part"].values
    shared = [
        part.name for part in study.parts if part.name in parts and part.name in earlier_parts
    ]
    if not shared:
        raise InputError("the two studies share no part. Compare cases of one spacecraft.")
    before = {name: np.zeros(len(parts)) for name in contour}
    for part in shared:
        here, there = parts == part, earlier_parts == part
        if not np.array_equal(contour["face"].values[here], earlier["face"].values[there]) or (
            named("part", part, study.parts).mesh != named("part", part, reference.parts).mesh
        ):
            raise InputError(
                f"part {part!r} has another shape in the reference. Compare the two in a table."
            )
        for name, values in before.items():
            values[here] = earlier[name].values[there]
    changes = {name: contour[name].values - values for name, values in before.items()}
    changes["mean_speed_km_s"] *= (contour["mean_speed_km_s"].values > 0) & (
        before["mean_speed_km_s"] > 0
    )
    difference = contour.copy(deep=False, data=changes).assign_attrs(reference=reference.title)
    for variable in difference.values():
        variable.attrs["long_name"] = f"change in {variable.attrs['long_name']}"
    return difference


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else (math.inf if top else 1.0)
