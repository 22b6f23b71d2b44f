"""Refit the stand-ins of the Mars Sample Return samples: python tools/fit_msr_stand_ins.py

Prints the values that the study files mark as fitted. The orbiter and the debris are fitted to
impact counts alone. docs/papers.md says what that leaves the failures able to show.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

import mmodlab as mm
from mmodlab.papers import hyde2011
from mmodlab.papers.hyde2011.layout import as_printed
from mmodlab.papers.hyde2011.published import GARAGE_FAILURES, IMPACTS, PHASES, SIDES

METEOROID_PHASES = list(PHASES[:-1])
GAP_M = 0.3  # assumed: the stand-off of the report's garage


def with_part(study, name, **changes):
    parts = [replace(part, **changes) if part.name == name else part for part in study.parts]
    return replace(study, parts=parts)


def impacts(study, diameter_mm):
    cube = study.flux_cube(diameter_mm)
    return as_printed(cube * cube["duration_yr"])[SIDES]


def with_orbiter(study, gap_m, offset_m):
    """The orbiter's end `gap_m` behind the vehicle, and its axis `offset_m` to one side."""
    vehicle, orbiter = study.parts
    x_m = vehicle.mesh.vertices_m[:, 0].min() - gap_m - orbiter.geometry.length_m / 2
    return with_part(study, "orbiter", position_m=(x_m, offset_m, 0))


def impact_ratios(study):
    return (impacts(study, 1.0) / IMPACTS[1.0]).loc[METEOROID_PHASES].mean()


def fit_orbiter_offset_m(study, gap_m):
    """The offset that gives Table 5-3's meteoroid impacts on the aft side."""

    def misfit(offset_m):
        return impact_ratios(with_orbiter(study, gap_m, offset_m))["aft"] - 1

    return brentq(misfit, 0, 1.2, xtol=2e-3)


def print_gap_sensitivity(study):
    """Impacts hardly tell these orbiters apart, but aft failures do."""
    print("gap_m offset_m | computed / published: forward impacts, forward and aft failures")
    for gap_m in (0.05, 0.15, GAP_M, 0.5, 0.7):
        offset_m = fit_orbiter_offset_m(study, gap_m)
        fitted = with_orbiter(study, gap_m, offset_m)
        failures = hyde2011.table_5_7(fitted).loc[METEOROID_PHASES]
        ratios = [failures[f"{side}, ratio"] for side in SIDES]
        spans = [f"{ratio.min():.2f} to {ratio.max():.2f}" for ratio in ratios]
        print(
            f"{gap_m:5} {offset_m:8.3f} | {impact_ratios(fitted)['forward']:.3f}", *spans, sep=", "
        )


def fit_debris_fluxes(study):
    """For each size, the fluxes from ahead and behind that give both sides' printed counts."""
    entry = study.phases[-1]
    per_unit_flux = []
    for half in entry.environments:
        alone = study.with_phase(entry.name, environments=[half])
        counts = impacts(alone, half.diameters_mm[0]).loc[entry.name]
        per_unit_flux.append(counts / half.relative_fluxes[0])
    printed = [IMPACTS[size].loc[entry.name, SIDES] for size in half.diameters_mm]
    return np.linalg.solve(np.transpose(per_unit_flux), np.transpose(printed))


def fit_garage_radius_m(study):
    """The radius that gives Table 5-8's total."""

    def misfit(radius_m):
        result = with_part(study, "garage", geometry=replace(can, radius_m=radius_m)).run()
        failures = as_printed(result["failures"])["garage"].sum()
        return np.log(failures / GARAGE_FAILURES["garage"].sum())

    can = next(part.geometry for part in study.parts if part.name == "garage")
    return brentq(misfit, 0.6, 2, xtol=1e-3)


if __name__ == "__main__":
    eev = mm.load_study("msr_eev")
    print(f"orbiter offset, position_m[1]: {fit_orbiter_offset_m(eev, GAP_M):.3f}")
    for side, fluxes in zip(("ahead", "behind"), fit_debris_fluxes(eev), strict=True):
        print(f"debris {side}, relative_fluxes:", [float(f"{flux:.4g}") for flux in fluxes])
    print(f"garage radius_m: {fit_garage_radius_m(mm.load_study('msr_eev_garage')):.3f}")
    print_gap_sensitivity(eev)
