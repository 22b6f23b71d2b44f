"""The fates of a case's parts, and the risk on the ground, labelled for xarray."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from mmodlab.formats.results.netcdf import FORMAT_ATTRIBUTE, RESULT_FORMAT
from mmodlab.reentry.breakup import Breakup, Fate
from mmodlab.reentry.cautions import cautions, model_notes
from mmodlab.reentry.definition import Definition
from mmodlab.reentry.history import POINTS, History
from mmodlab.reentry.motion import altitude_m, flight_path_deg, speed_m_s
from mmodlab.reentry.outline import orsat_casualty_area_m2
from mmodlab.reentry.population import people_per_km2_under
from mmodlab.reentry.writer import case_text
from mmodlab.study.provenance import versions
from mmodlab.study.results import variable

AREA_LIMIT_M2 = 8.0  # NSS 1740.14
CASUALTY_LIMIT = 1e-4


class _Landing(NamedTuple):
    """Of one piece. All is zero for one that demises, or that lands inside another."""

    speed_m_s: float = 0.0
    mass_kg: float = 0.0
    area_m2: float = 0.0
    widest_area_m2: float = 0.0  # by its largest cross-section
    ground_m: float = 0.0


def _landing(fate: Fate, fidelity: str) -> _Landing:
    remnant, motion = fate.flight.remnant, fate.flight.end.motion
    if remnant is None or fate.lands_inside:
        return _Landing()
    area_m2 = orsat_casualty_area_m2(remnant.section_m2)
    if fidelity == "das":
        area_m2 = remnant.das_casualty_area_m2
    widest_m2 = max(area_m2, orsat_casualty_area_m2(remnant.largest_section_m2))
    return _Landing(speed_m_s(motion), fate.flight.mass_kg, area_m2, widest_m2, motion[-1])


def reentry_dataset(case: Definition) -> xr.Dataset:
    breakup = Breakup(case)
    fates = [breakup.fates[part.name] for part in case.parts]
    result = xr.Dataset(
        _demise(fates)
        | _ground_risk(case, fates)
        | _breakup(case, breakup)
        | _histories(fates, breakup),
        _coordinates(case),
    )
    notes = [*model_notes(case, breakup.fates), *_flat_cylinder_note(result)]
    texts = {"notes": case.notes, "model_notes": notes, "warnings": cautions(case, breakup.fates)}
    return result.assign_attrs(
        {
            FORMAT_ATTRIBUTE: RESULT_FORMAT,
            "title": case.title,
            "method": _method(case),
            "population": _population(case),
            "energy_threshold_j": case.energy_threshold_j,
            "case": case_text(case),
            "versions": versions(),
            **{name: "\n".join(lines) for name, lines in texts.items() if lines},
        }
    )


def _coordinates(case: Definition) -> dict[str, xr.Variable]:
    parts = case.parts
    materials = [" over ".join(str(one.material) for one in case._strata(part)) for part in parts]
    housings = [case._part(part.inside).name if part.inside else "" for part in parts]
    return {
        "part": variable("part", [part.name for part in parts], "part"),
        "quantity": variable("part", [part.quantity for part in parts], "number of them"),
        "material": variable("part", materials, "material"),
        "inside": variable("part", housings, "housing"),
        "part_mass_kg": variable("part", list(map(case._mass_kg, parts)), "mass of one", "kg"),
    }


def _demise(fates: list[Fate]) -> dict[str, xr.Variable]:
    survives = np.array([one.flight.remnant is not None for one in fates])
    flies = np.array([not one.lands_inside for one in fates])
    needed_j = np.array([one.body.needed_heat_j for one in fates])
    margins = flies * [one.flight.margin for one in fates]
    releases_m = [min(one.flight.history.altitude_m[0], one.body.heated_below_m) for one in fates]
    ends_m = [altitude_m(one.flight.end.motion) for one in fates]
    return {
        "survives": variable("part", survives, "it reaches the ground"),
        "lands_inside": variable("part", ~flies, "it never leaves its housing"),
        "margin": variable("part", margins, "heat absorbed over heat needed"),
        "needed_heat_j": variable("part", needed_j, "heat needed to melt one", "J"),
        "release_altitude_km": variable(
            "part", np.where(flies, releases_m, 0) / 1000, "where heating starts, or 0", "km"
        ),
        "demise_altitude_km": variable(
            "part", np.where(survives, 0, ends_m) / 1000, "demise altitude, or 0 if it lands", "km"
        ),
    }


def _ground_risk(case: Definition, fates: list[Fate]) -> dict[str, xr.Variable]:
    landings = np.array([_landing(one, case.fidelity) for one in fates])
    speeds_m_s, masses_kg, areas_m2, widest_m2, grounds_m = landings.T
    quantities = np.array([part.quantity for part in case.parts])
    energies_j = masses_kg * speeds_m_s**2 / 2
    harmful = quantities * (energies_j > case.energy_threshold_j)
    total_m2 = harmful @ areas_m2
    people_km2 = case.people_per_km2 or people_per_km2_under(case.population, case._inclination_deg)
    casualties = total_m2 * people_km2 / 1e6
    footprint_m = np.ptp(grounds_m[masses_kg > 0]) if masses_kg.any() else 0.0
    return {
        "impact_speed_m_s": variable("part", speeds_m_s, "impact speed", "m s-1"),
        "impact_mass_kg": variable("part", masses_kg, "mass at impact, with its contents", "kg"),
        "impact_energy_j": variable("part", energies_j, "impact energy of one", "J"),
        "piece_area_m2": variable("part", areas_m2, "casualty area of one, at any energy", "m2"),
        "casualty_area_m2": variable(
            "part", harmful * areas_m2, "casualty area of all, if over the threshold", "m2"
        ),
        "total_casualty_area_m2": variable((), total_m2, "casualty area over the threshold", "m2"),
        "total_area_at_any_energy_m2": variable(
            (), quantities @ areas_m2, "casualty area with no threshold", "m2"
        ),
        "total_area_end_on_m2": variable(
            (), harmful @ widest_m2, "casualty area with flat cylinders seen end on", "m2"
        ),
        "people_per_km2": variable((), people_km2, "mean population under the orbit", "km-2"),
        "expected_casualties": variable((), casualties, "expected casualties"),
        "footprint_km": variable((), footprint_m / 1000, "from first to last impact", "km"),
        "meets_area_limit": variable((), total_m2 <= AREA_LIMIT_M2, "at most 8 m2"),
        "meets_casualty_limit": variable((), casualties <= CASUALTY_LIMIT, "at most 1 in 10,000"),
    }


def _breakup(case: Definition, breakup: Breakup) -> dict[str, xr.Variable]:
    time_s, motion = breakup.moment
    return {
        "parent_mass_kg": variable((), case._parent.mass_kg, "mass at entry", "kg"),
        "assessed_mass_kg": variable((), case._parts_mass_kg, "mass of all the parts", "kg"),
        "breakup_time_s": variable((), time_s, "time from entry to break-up", "s"),
        "breakup_speed_km_s": variable((), speed_m_s(motion) / 1000, "speed then", "km s-1"),
        "breakup_flight_path_deg": variable(
            (), flight_path_deg(motion), "flight path angle then", "degree"
        ),
    }


def _history(fate: Fate) -> History:
    if not fate.lands_inside:
        return fate.flight.history
    unheated = dict.fromkeys(["absorbed_heat_j", "convection_w", "oxidation_w", "radiation_w"], 0.0)
    steady = {
        "mass_kg": fate.body.mass_kg,
        "surface_k": fate.body.start_k,
        "innermost_k": fate.body.start_k,
        **unheated,
    }
    return fate.flight.history._replace(
        **{key: np.full(POINTS, one) for key, one in steady.items()}
    )


def _histories(fates: list[Fate], breakup: Breakup) -> dict[str, xr.Variable]:
    every = History(*np.stack(list(map(_history, fates)), axis=1))
    described: dict[str, tuple[Any, str, str]] = {
        "time_s": (every.time_s - breakup.moment.time_s, "time since break-up", "s"),
        "altitude_km": (every.altitude_m.clip(0) / 1000, "altitude", "km"),
        "speed_km_s": (every.speed_m_s / 1000, "speed through the air", "km s-1"),
        "downrange_km": (
            (every.ground_m - breakup.moment.motion[-1]) / 1000,
            "ground covered since break-up",
            "km",
        ),
        "mass_kg": (every.mass_kg, "flying mass, with its contents", "kg"),
        "temperature_k": (every.surface_k, "temperature of the outer layer", "K"),
        "inner_temperature_k": (every.innermost_k, "temperature of the innermost layer", "K"),
        "absorbed_heat_j": (every.absorbed_heat_j, "heat held, or gone with melted layers", "J"),
        "convection_w": (every.convection_w, "convective heating", "W"),
        "oxidation_w": (every.oxidation_w, "oxidation heating", "W"),
        "radiation_w": (every.radiation_w, "radiation, which is negative", "W"),
    }
    return {name: variable(("part", "step"), *about) for name, about in described.items()}


def _flat_cylinder_note(result: xr.Dataset) -> list[str]:
    end_on_m2 = result["total_area_end_on_m2"].item()
    if end_on_m2 <= 1.01 * result["total_casualty_area_m2"].item():
        return []
    return [
        "A cylinder's casualty area comes from its length times its diameter, as in ORSAT 5.0. "
        f"With the flat ones seen end on, the total is {end_on_m2:.2f} m²."
    ]


def _method(case: Definition) -> str:
    thermal = "As DAS 1.0: lumped, emissivity 1, no oxidation"
    if case.fidelity == "orsat":
        layers = "lumped" if case.layers == 1 else f"{case.layers} layers"
        but = " unless a part has its own layers" * any(
            one.layers for part in case.parts for one in part._made_of
        )
        thermal = f"As ORSAT: τ = {case.oxidation_efficiency:g}, {layers}{but}"
    return f"{thermal}; {case.heating} heating; break-up at {case.breakup_altitude_km:g} km"


def _population(case: Definition) -> str:
    if case.people_per_km2 is not None:
        return "as given"
    source = "the given table"
    if isinstance(case.population, str):
        source = f"GPWv4's population of {case.population.removeprefix('gpw')}"
    return f"{source}, at an inclination of {case._inclination_deg:g}°"
