"""The least mass is held to 0.5 % of closed forms and of grid searches by full runs."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from builders import (
    ABLATOR,
    ablator_share,
    box,
    ending_debris,
    isotropic,
    near,
    plate,
    streams,
    study,
    total,
)

import mmodlab as mm
from mmodlab.trade import adopt, lightest_design
from mmodlab.trade.allotting import Options

THICKNESS = {"thickness_cm": (0.1, 30)}
INDEX = 4.02 * 18 / 19  # the ablator's failures fall as thickness to this power
AREAS_M2, FLUXES = np.array([6.0, 3, 2]), np.array([1.0, 30, 0.2])
ALLOWED = 1e-5
GARAGE = {"wall_cm": (0.03, 0.6), "bumpers_g_cm2": (0.05, 1), "spacing_cm": (10, 30)}


def three_faces(**changes):
    """One stream falls square on each of +x, +y and +z."""
    flown = study([box((1, 2, 3))], streams([0, 90, 0], [0, 0, 90], 20, FLUXES), ABLATOR)
    return replace(flown, **{"requirement": -np.expm1(-ALLOWED)} | changes)


def best_thicknesses_cm(allowed):
    """By Lagrange's multiplier."""
    at_1_cm = AREAS_M2 * FLUXES * ablator_share(20)
    shape = (at_1_cm / AREAS_M2) ** (1 / (1 + INDEX))
    return shape * ((at_1_cm @ shape**-INDEX) / allowed) ** (1 / INDEX)


def settings(design):
    return dict(zip(design["setting_of"].values, design["setting_value"].values, strict=True))


def test_regions_share_the_risk_as_the_closed_form_says():
    design = lightest_design(three_faces(), {"wall": THICKNESS})
    expected_cm, found = best_thicknesses_cm(ALLOWED), settings(design)
    assert design["sized_mass_kg"].item() == near(2.57 * AREAS_M2 @ (expected_cm + 0.1), 0.005)
    assert [found[face] for face in ("+x", "+y", "+z")] == near(expected_cm, 0.03)
    assert [found[face] for face in ("-x", "-y", "-z")] == [0.1] * 3
    assert mm.verdict(design).passes and design["is_met"]
    assert total(adopt(three_faces(), design)) == near(mm.verdict(design).failures, 1e-12)
    assert "wall" not in adopt(three_faces(), design).shields

    checked = 0
    for mass_kg, chance in zip(
        design["curve_mass_kg"].values, design["curve_probability"].values, strict=True
    ):
        best_cm = best_thicknesses_cm(-np.log1p(-min(chance, 0.5)))
        if chance < 0.5 and best_cm.min() > 0.1 and best_cm.max() < 30:
            assert mass_kg == near(2.57 * AREAS_M2 @ (best_cm + 0.1), 0.005)
            checked += 1
    assert checked > 10


def test_a_design_saves_and_exports_as_the_run_that_it_is(tmp_path):
    design = lightest_design(three_faces(), {"wall": THICKNESS})
    mm.save(design, tmp_path / "design.nc")
    assert adopt(three_faces(), mm.load(tmp_path / "design.nc")) == adopt(three_faces(), design)
    mm.export(design, tmp_path / "design.csv")
    assert pd.read_csv(tmp_path / "design.csv")["failures"].values == near(
        design["failures"].values.ravel(), 1e-12
    )


def test_one_thickness_for_all_and_a_region_with_bounds_of_its_own():
    at_1_cm = AREAS_M2 * FLUXES * ablator_share(20)
    design = lightest_design(three_faces(), {"wall": THICKNESS}, by_region=False)
    assert settings(design) == near({"wall": (at_1_cm.sum() / ALLOWED) ** (1 / INDEX)}, 0.005)
    bounds = {"wall": THICKNESS, "+y": {"thickness_cm": (25, 25)}}
    found = settings(lightest_design(three_faces(), bounds, by_region=False))
    left = ALLOWED - at_1_cm[1] * 25**-INDEX
    assert found["+y"] == 25
    assert found["+x"] == found["-z"] == near((at_1_cm[::2].sum() / left) ** (1 / INDEX), 0.005)


def test_each_class_keeps_to_its_own_limit():
    modes = [mm.FailureMode(consequence=name, regions=[name]) for name in ("+x", "+y")]
    limits = {"+x": 1e-6, "+y": 1e-3}
    classed = three_faces(
        parts=[box((1, 2, 3), failure_modes=modes)], consequences=limits, requirement=None
    )
    design = lightest_design(classed, {"wall": THICKNESS})
    at_1_cm = (AREAS_M2 * FLUXES * ablator_share(20))[:2]
    expected_cm = (at_1_cm / -np.log1p(-np.array(list(limits.values())))) ** (1 / INDEX)
    assert [settings(design)[face] for face in ("+x", "+y", "+z")] == near(
        [*expected_cm, 0.1], 0.005
    )
    assert mm.verdict(design).passes
    mm.plots.mass_and_risk(design).figure.canvas.draw()


@pytest.mark.parametrize(
    "shield",
    [
        mm.ble.MultiShock(
            bumpers_g_cm2=0.2, spacing_cm=20, wall_cm=0.2, wall_material="Al 2219-T87"
        ),
        mm.ble.Whipple1993(
            bumper_cm=0.1,
            spacing_cm=20,
            wall_cm=0.2,
            bumper_material="Al 6061-T6",
            wall_material="Al 2219-T87",
        ),
    ],
    ids=["multi-shock", "whipple"],
)
def test_no_design_on_a_grid_that_keeps_the_rules_is_lighter(shield):
    (bumper,) = shield._least_bumpers(1, 1)
    flown = replace(study([plate()], isotropic(), shield), requirement=3e-7)
    design = lightest_design(flown, {"wall": {bumper: (0.02, 0.5), "wall_cm": (0.02, 0.5)}})
    sizes = np.geomspace(0.02, 0.5, 22)
    tried = [
        mm.verdict(flown.with_shield("wall", replace(shield, **{bumper: a, "wall_cm": b})).run())
        for a, b in product(sizes, sizes)
    ]
    grid_kg = min(
        one.shield_mass_kg for one in tried if one.passes and one.broken_rule_share <= 0.05
    )
    ours = mm.verdict(design)
    assert ours.passes and ours.broken_rule_share <= 0.05
    assert grid_kg / (sizes[1] / sizes[0]) ** 2 < ours.shield_mass_kg < 1.005 * grid_kg
    assert min(one.shield_mass_kg for one in tried if one.passes) < ours.shield_mass_kg


def test_the_entry_debris_sets_the_garages_floor():
    garaged = mm.load_study("msr_eev_garage")
    with pytest.warns(
        UserWarning, match="debris flux in phase 'EEV entry'.*not sized here .shield 'aft'"
    ):
        design = lightest_design(garaged, {"garage": GARAGE})
    entry = mm.verdict(garaged.run().sel(phase=["EEV entry"]))
    assert not design["is_met"] and not mm.verdict(design).passes
    assert design["curve_probability"].min().item() == near(entry.probability_of_failure, 0.01)


def test_bounds_that_are_too_tight_name_their_region():
    with pytest.warns(UserWarning, match=r"region '\+y'. Widen its bounds"):
        design = lightest_design(three_faces(), {"wall": {"thickness_cm": (0.1, 1)}})
    assert 1.02 ** (-1 / INDEX) <= settings(design)["+y"] <= 1 and settings(design)["-y"] == 0.1


def test_a_floor_that_the_design_rules_set_is_blamed_on_them():
    cloths = mm.ble.MultiShock(
        bumpers_g_cm2=0.2, spacing_cm=30, wall_cm=0.2, wall_material="Al 2219-T87"
    )
    with pytest.warns(UserWarning, match="Safer ones break their BLE's design rules"):
        lightest_design(
            three_faces(shields={"wall": cloths}, requirement=1e-8),
            {"wall": {"wall_cm": (0.01, 5)}},
        )


@pytest.mark.parametrize("thickness_cm", [5, 25, 52])
def test_under_ordem_up_to_the_end_of_its_flux(tmp_path, thickness_cm):
    debris = ending_debris(tmp_path)
    flown = study([plate((0.01, 0.01), rotation_deg=(0, 90, 0))], debris, ABLATOR)
    allowed = -np.expm1(
        -total(flown.with_shield("wall", mm.ble.SLA561V(thickness_cm=thickness_cm)))
    )
    design = lightest_design(
        replace(flown, requirement=allowed), {"wall": {"thickness_cm": (1, 60)}}
    )
    assert mm.verdict(design).passes
    assert settings(design) == near({"wall": thickness_cm}, 0.005)


@pytest.mark.parametrize("seed", range(20))
def test_allotting_two_ragged_curves_fits_and_is_no_worse_than_any_price(seed):
    random = np.random.default_rng(seed)
    options = Options(random.random((2, 12)), random.random((1, 2, 12)))
    room = np.array([random.uniform(0.1, 1)])
    fitting = [np.array(one) for one in np.ndindex(12, 12) if options.totals(np.array(one)) <= room]
    picks = options.lightest_within(room)
    assert (picks is None) == (not fitting)
    for price in np.geomspace(1e-3, 1e3, 50) if fitting else ():
        priced = (options.masses_kg + price * options.risks[0]).argmin(axis=1)
        assert options.totals(picks) <= room
        assert options.totals(priced) > room or options.mass_kg(picks) <= options.mass_kg(priced)


@pytest.mark.parametrize(
    ("bounds", "complaint"),
    [
        ({}, "bounds: give them by shield"),
        ({"wal": THICKNESS}, "Did you mean 'wall'"),
        ({"wall": {"thickness": (1, 2)}}, "'wall': unknown key.*'thickness_cm'"),
        ({"wall": {"thickness_cm": (2, 1)}}, "thickness_cm: the bounds are in the wrong order"),
        ({"wall": {"thickness_cm": 2}}, "thickness_cm: 2 is not a list"),
        ({"wall": {"thickness_cm": (0, 1)}}, "thickness_cm: 0 is out of range"),
        ({"wall": (1, 2)}, "least and most of each key"),
    ],
)
def test_slips_in_the_bounds_are_named(bounds, complaint):
    with pytest.raises(mm.InputError, match=complaint):
        lightest_design(three_faces(), bounds)


def test_what_cannot_be_sized_is_refused():
    with pytest.raises(mm.InputError, match="no requirement"):
        lightest_design(three_faces(requirement=None), {"wall": THICKNESS})
    with pytest.raises(mm.InputError, match="mass of this afrsi is not known"):
        lightest_design(
            three_faces(shields={"wall": mm.ble.AFRSI(thickness_cm=1)}), {"wall": THICKNESS}
        )
    cramped = mm.ble.MultiShock(
        bumpers_g_cm2=0.01, spacing_cm=30, wall_cm=0.2, wall_material="Al 2219-T87"
    )
    with pytest.raises(mm.InputError, match="breaks its BLE's design rules. Allow heavier"):
        lightest_design(three_faces(shields={"wall": cramped}), {"wall": {"wall_cm": (0.2, 1)}})
