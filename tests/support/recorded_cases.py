"""The cases of tests/fixtures/recorded_results.csv, and the figures that are kept of each.

tools/record_results.py writes that file, and tests/test_recorded_results.py compares with it.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mmodlab as mm
from mmodlab.bundled import sample_names

RECORD = Path(__file__).resolve().parents[1] / "fixtures" / "recorded_results.csv"
PARTS_OF_FAILURES = (
    "untested_speed_failures",
    "extrapolated_size_failures",
    "broken_rule_failures",
)


class Figure(NamedTuple):
    quantity: str
    value: float
    sampling_error: float = 0.0  # one standard deviation; given for single regions only


def figures_along(label, array):
    """One figure for each entry of an array of one dimension."""
    (dim,) = array.dims
    for name, value in zip(array[dim].values.tolist(), array.values, strict=True):
        yield Figure(f"{label}, {dim} {name}", value)


def run_figures(study):
    result = study.run()
    failures = result["failures"]
    mean = failures.mean("attitude")
    yield Figure("failures", mean.sum().item())
    for name in PARTS_OF_FAILURES:
        yield Figure(name, result[name].mean("attitude").sum().item())
    yield from figures_along("failures", mean.sum(["population", "region"]))
    yield from figures_along("failures", failures.sum(["phase", "population", "region"]))
    if "consequence_failures" in result:
        by_class = result["consequence_failures"].mean("attitude")
        yield from figures_along("failures", by_class.sum(["phase", "population", "region"]))
    errors = result.get("sampling_error", 0 * failures).mean("attitude").sum("phase")
    for place, value in mean.sum("phase").to_series().items():
        quantity = "failures, population {}, region {}".format(*place)
        yield Figure(quantity, value, errors.loc[place].item())


def sample_figures(name):
    return run_figures(mm.load_study(name))


def tracking_figures():
    study = mm.load_study("smallsat")
    parts = [replace(part, tracks_sun=True) if part.shadow_only else part for part in study.parts]
    return run_figures(replace(study, parts=parts))


def contour_figures(name):
    contour = mm.load_study(name).contour()
    areas_m2 = contour["area_m2"].values
    failures = contour["failures_per_m2"].values * areas_m2
    impacts = contour["impacts_per_m2"].values * areas_m2
    yield Figure("failures", failures.sum())
    yield Figure("impacts", impacts.sum())
    yield Figure("mean speed in km/s", np.average(contour["mean_speed_km_s"], weights=impacts))
    yield Figure("mean k factor", np.average(contour["k_factor"], weights=areas_m2))
    centres_m = contour["corners_m"].values.mean(axis=1)
    places_m = np.average(centres_m - centres_m.min(axis=0), axis=0, weights=failures)
    for axis, place_m in zip("xyz", places_m, strict=True):
        yield Figure(f"centre of the failures, in m from the least {axis}", place_m)


def sky_map_figures(name):
    sky = mm.load_study(name).failures_by_direction()
    azimuth, elevation = (np.radians(sky[key].values) for key in ("azimuth_deg", "elevation_deg"))
    level = np.cos(elevation)
    cosines = {"x": level * np.cos(azimuth), "y": level * np.sin(azimuth), "z": np.sin(elevation)}
    yield Figure("failures", sky.sum().item())
    for axis, cosine in cosines.items():
        for sign, towards in (("+", cosine), ("-", -cosine)):
            yield Figure(f"failures times the cosine to {sign}{axis}", sky.values @ towards.clip(0))


def cube_figures(name):
    cube = mm.load_study(name).flux_cube()
    impacts = (cube * cube["duration_yr"]).mean("attitude").sum(["phase", "population", "region"])
    by_size = impacts.sum(["speed", "angle"])
    yield from figures_along("impacts", by_size)
    for dim in ("speed", "angle"):
        weighted = (impacts * impacts[dim]).sum(["speed", "angle"])
        yield from figures_along(f"mean {dim}", weighted / by_size)


def named_figures(answer, *names):
    return [Figure(name, answer[name].item()) for name in names]


def atlas_figures(name):
    atlas = mm.trade.attitude_atlas(mm.load_study(name), step_deg=30)
    yield from named_figures(atlas, "best_failures", "worst_failures")
    yield Figure("mean of the map", atlas["failures"].sum("phase").mean().item())


def lightest_design_figures():
    bounds = {"aft": {"thickness_cm": (0.5, 20)}, "forward": {"thickness_cm": (0.3, 5)}}
    design = mm.trade.lightest_design(mm.load_study("msr_eev"), bounds)
    return named_figures(design, "sized_mass_kg")


def error_bar_figures():
    sigmas = {"flux_sigma": 0.2, "density_sigma": 0.3, "ble_sigma": 0.15}
    answer = mm.trade.uncertainty(mm.load_study("msr_eev"), **sigmas)
    return named_figures(answer, "low_probability", "median_probability", "high_probability")


def sweep_figures():
    swept = mm.trade.sweep(
        mm.load_study("smallsat"), {"shields.tank.thickness_cm": [0.2, 0.4, 0.8]}
    )
    return figures_along("failures", swept["total_failures"])


CASES = {
    **{f"run of {name}": partial(sample_figures, name) for name in sample_names()},
    "run of smallsat with tracking arrays": tracking_figures,
    **{
        f"{kind} of {name}": partial(figures, name)
        for name in ("smallsat", "msr_eev")
        for kind, figures in (
            ("contour", contour_figures),
            ("sky map", sky_map_figures),
            ("cube", cube_figures),
            ("atlas", atlas_figures),
        )
    },
    "lightest design of msr_eev": lightest_design_figures,
    "error bars of msr_eev": error_bar_figures,
    "sweep of smallsat": sweep_figures,
}
