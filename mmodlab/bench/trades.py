"""Where the forms of the trade studies start."""

from dataclasses import fields

import xarray as xr

from mmodlab.ble.base import BLE
from mmodlab.risk.tables import failures_by
from mmodlab.study.definition import shields_of_modes
from mmodlab.study.study import Study

MOST_SHIELDS = 4
SIZE_UNITS = ("_cm", "_g_cm2")
REACH = 20  # times thinner and thicker


def usual_bounds(study: Study, result: xr.Dataset) -> dict[tuple[str, str], tuple[float, ...]]:
    """By shield and key, for the riskiest shields that have a mass. Those of a gap are empty."""
    by_risk = failures_by(result, "shield", "population").sum(axis=1).sort_values(ascending=False)
    named_by_modes = shields_of_modes(study)
    shields = [
        (name, ble)
        for name in by_risk.index[by_risk > 0]
        if isinstance(ble := study.shields[name], BLE)
        and ble.areal_density_g_cm2 is not None
        and name not in named_by_modes
    ]
    bounds: dict[tuple[str, str], tuple[float, ...]] = {}
    for name, ble in shields[:MOST_SHIELDS]:
        layers = [ble._wall_key, *ble._least_bumpers(1.0, 1.0)]
        for key in (one.name for one in fields(ble) if one.name.endswith(SIZE_UNITS)):
            if value := getattr(ble, key):
                ends = (float(f"{value * factor:.2g}") for factor in (1 / REACH, REACH))
                bounds[name, key] = tuple(ends) if key in layers else ()
    return bounds
