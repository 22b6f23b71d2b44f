import warnings
from dataclasses import replace

import numpy as np
import pytest
from builders import near, plate, streams, study
from reference_shields import FAMILIES, typical

import mmodlab as mm
from mmodlab.trade import lightest_shield, strongest_shield

SIZABLE = [name for name, kind in FAMILIES.items() if kind._wall_key]
METALS = {"bumper_material": "Al 6061-T6", "wall_material": "Al 2219-T87"}
DEBRIS = {"diameter_cm": 1, "speed_km_s": 7, "density_g_cm3": 2.8}


def given_keys(name):
    shield = typical(name)
    sized = {shield._wall_key, *shield._least_bumpers(1.0, 1.0)}
    return {key: value for key, value in vars(shield).items() if key not in sized}


def test_hydes_garage():
    garage = lightest_shield(
        "multi_shock",
        diameter_cm=1,
        speed_km_s=25,
        density_g_cm3=1,
        spacing_cm=30,
        wall_material="Al 2219-T87",
    )
    assert (round(garage.bumpers_g_cm2, 2), round(garage.wall_cm, 2)) == (0.19, 0.18)
    assert garage.areal_density_g_cm2 == near(0.698, 0.002)
    assert mm.verdict(study([plate()], streams(0, 90, 25), garage).run()).broken_rule_share == 0


def test_the_handbooks_figure_2_11():
    cloths = lightest_shield(
        mm.ble.MultiShock, **DEBRIS, spacing_cm=30, wall_material="Al 2219-T87"
    )
    assert round(cloths.wall_cm, 2) == 0.14
    # The handbook's rule has 0.185 where Christiansen's, and Hyde's garage, have 0.19.
    assert round(cloths.bumpers_g_cm2 * 0.185 / 0.19, 2) == 0.52
    with pytest.warns(match="spacing_cm is under 15 diameters"):
        whipple = lightest_shield("whipple_1993", **DEBRIS, spacing_cm=10.2, **METALS)
    assert (round(whipple.bumper_cm, 2), round(whipple.wall_cm, 1)) == (0.26, 0.6)


@pytest.mark.filterwarnings("ignore:spacing_cm is under")
def test_sized_shields_beside_the_lightest_that_passed_christiansens_shots():
    # His Table 1: diameter, spacing and angle, then the g/cm² of each family. The speed and the
    # alloys are assumed.
    table = np.array(
        [
            (0.32, 5, 0, 1.12, 0.53, 0.41),
            (0.32, 10, 0, 0.60, 0.29, 0.25),
            (0.32, 10, 45, 1.50, 0.31, 0.36),
            (0.64, 10, 0, 2.07, 1.10, 0.94),
            (0.64, 20, 0, 0.96, 0.63, 0.64),
            (0.95, 30, 0, 1.35, 1.02, 1.08),
        ]
    )
    bumper = {"bumper_material": "Al 6061-T6"}
    families = {"whipple_1993": bumper, "multi_shock": {}, "mesh_double_bumper": bumper}
    same = {"speed_km_s": 6.5, "density_g_cm3": 2.8, "wall_material": "Al 2024-T3"}
    rows = [
        dict(zip(("diameter_cm", "spacing_cm", "angle_deg"), row, strict=True))
        for row in table[:, :3]
    ]
    sized_g_cm2 = np.array(
        [
            [
                lightest_shield(name, **row, **same, **keys).areal_density_g_cm2
                for name, keys in families.items()
            ]
            for row in rows
        ]
    )
    assert (sized_g_cm2.argmax(axis=1) == table[:, 3:].argmax(axis=1)).all()
    # Not a tolerance: these are the spreads that docs/validation.md reports.
    ratios = (sized_g_cm2 / table[:, 3:]).round(2)
    assert ratios.min(axis=0).tolist() == [0.51, 0.83, 0.74]
    assert ratios.max(axis=0).tolist() == [1.23, 1.2, 1.04]


def test_walls_agree_with_the_sources_own_sizing_equations():
    mass_g, wall = np.pi / 6 * 2.8, (40 / 57) ** 0.5
    mesh = lightest_shield("mesh_double_bumper", **DEBRIS, spacing_cm=30, **METALS)
    assert mesh.wall_cm * 2.84 == near(9 * mass_g * 7 / 30**1.5 * wall, 0.02)  # 9 rounds 8.84
    assert (mesh.mesh_g_cm2, mesh.bumper_cm * 2.7, mesh.fabric_g_cm2) == near(
        2.8 * np.array([0.04, 0.093, 0.064]), 1e-9
    )
    stuffed = lightest_shield("stuffed_whipple", **DEBRIS, spacing_cm=11, **METALS)
    assert stuffed.wall_cm * 2.84 == near(8.84 * mass_g * 7 / 11**2 * wall, 0.001)
    assert (stuffed.bumper_cm * 2.7, stuffed.fabric_g_cm2) == near((0.42, 0.644), 1e-9)
    hybrid = lightest_shield("multi_shock_hybrid", **DEBRIS, spacing_cm=30, **METALS)
    wall_g_cm2 = 0.269 * 2.8**0.5 * 2.7 ** (1 / 6) * 7 / 30**0.5 * wall
    assert hybrid.areal_density_g_cm2 == near(2 * wall_g_cm2, 0.001)
    panel = lightest_shield("honeycomb_panel", **DEBRIS, spacing_cm=5, **METALS)
    sheet_cm = 0.8056 * 0.4 * 2.8**0.5 * 2.7 ** (1 / 6) * 7 / 5**0.5 * (70 / 57) ** 0.5
    assert (panel.bumper_cm, panel.wall_cm) == near((sheet_cm, sheet_cm), 0.001)


@pytest.mark.parametrize("name", SIZABLE)
def test_sized_shields_just_stop_their_particle_and_keep_the_rules(name):
    rng = np.random.default_rng(6)
    for speed_km_s in (4.5, 18):
        diameter_cm, angle_deg, density = rng.uniform([0.4, 0, 1], [0.6, 40, 3])
        particle = {"speed_km_s": speed_km_s, "angle_deg": angle_deg, "density_g_cm3": density}
        with warnings.catch_warnings(record=True, action="always") as warned:
            shield = lightest_shield(name, diameter_cm=diameter_cm, **particle, **given_keys(name))
        assert diameter_cm <= shield.critical_diameter_cm(**particle) < diameter_cm * (1 + 1e-6)
        for key, least in shield._least_bumpers(diameter_cm, density).items():
            assert getattr(shield, key) >= least * (1 - 1e-9)
        # The stuffed shield's own sizing equation can ask for a wall of foil.
        is_foil = name == "stuffed_whipple" and shield._fabric_share > 0.5
        assert bool(warned) == is_foil


@pytest.mark.parametrize("name", ["whipple_2001", "whipple_jsc2011", "stuffed_whipple"])
@pytest.mark.parametrize(("speed_km_s", "density"), [(30, 1), (5, 2.8)])
def test_no_other_bumper_gives_a_lighter_shield(name, speed_km_s, density):
    particle = {"speed_km_s": speed_km_s, "angle_deg": 0, "density_g_cm3": density}
    best = lightest_shield(name, diameter_cm=0.5, **particle, spacing_cm=8, **METALS)
    key = "fabric_g_cm2" if name == "stuffed_whipple" else "bumper_cm"
    least = 0.5 * density * (0.23 if name == "stuffed_whipple" else 0.25 / 2.7)
    masses_g_cm2 = []
    for bumper in least * np.geomspace(1, 5, 12):
        for wall_cm in best.wall_cm * np.geomspace(0.7, 1.5, 25):
            other = replace(best, wall_cm=wall_cm, **{key: bumper})
            if other.critical_diameter_cm(**particle) >= 0.5:
                masses_g_cm2.append(other.areal_density_g_cm2)
                break
    assert best.areal_density_g_cm2 <= min(masses_g_cm2) < 1.05 * best.areal_density_g_cm2


@pytest.mark.parametrize(
    "name", ["single_wall", "whipple_1993", "multi_shock_hybrid", "foam_panel"]
)
def test_strongest_shield_undoes_lightest_shield(name):
    particle = {"speed_km_s": 10, "density_g_cm3": 2.8, **given_keys(name)}
    light = lightest_shield(name, diameter_cm=0.4, **particle)
    strong = strongest_shield(name, areal_density_g_cm2=light.areal_density_g_cm2, **particle)
    assert strong.critical_diameter_cm(10, 0, 2.8) == near(0.4, 1e-6)


def test_strongest_shield_has_the_mass_even_where_the_bumper_rule_steps():
    particle = {"speed_km_s": 10, "density_g_cm3": 2.8, "spacing_cm": 30, **METALS}
    below, above = (
        lightest_shield("whipple_1993", diameter_cm=one, **particle).areal_density_g_cm2
        for one in (0.9999, 1.0001)
    )
    assert above - below == near(0.05 * 2.8, 0.01)
    shield = strongest_shield("whipple_1993", areal_density_g_cm2=(below + above) / 2, **particle)
    assert shield.areal_density_g_cm2 == near((below + above) / 2, 1e-6)


@pytest.mark.filterwarnings("ignore:this particle needs no wall")
def test_strongest_shield_keeps_to_its_mass_for_a_slow_particle():
    impact = {"speed_km_s": 1.3, "angle_deg": 60, "density_g_cm3": 0.5}
    shield = strongest_shield(
        "whipple_2001", areal_density_g_cm2=0.062, **impact, spacing_cm=2.1, **METALS
    )
    assert shield.areal_density_g_cm2 == near(0.062, 1e-6)


def test_strongest_shield_puts_spare_mass_in_the_wall_and_says_if_the_bumpers_lag():
    garage = {"bumpers_g_cm2": 0.19, "spacing_cm": 30, "wall_material": "Al 2219-T87"}
    with pytest.warns(match="outside the rules of multi_shock"):
        shield = strongest_shield(
            "multi_shock", areal_density_g_cm2=1, speed_km_s=25, density_g_cm3=1, **garage
        )
    assert (shield.bumpers_g_cm2, shield.wall_cm) == near((0.19, 0.81 / 2.84), 1e-6)


def test_sizing_outside_an_equations_rules_is_pointed_out():
    with pytest.warns(match="outside the rules of srl_triple_wall"):
        lightest_shield("srl_triple_wall", **DEBRIS, angle_deg=70, **given_keys("srl_triple_wall"))


def test_a_slow_particle_does_not_get_a_shield_of_all_bumper():
    shield = lightest_shield(
        "whipple_reimerdes", **DEBRIS | {"speed_km_s": 2}, spacing_cm=20, **METALS
    )
    assert shield.critical_diameter_cm([2, 7], 0, 2.8) == near([1, 1], 0.01)


def test_a_bumper_that_is_given_is_kept():
    with warnings.catch_warnings(action="error"):
        shield = lightest_shield("whipple_2001", **DEBRIS, bumper_cm=0.4, spacing_cm=20, **METALS)
    assert shield.bumper_cm == 0.4


def test_a_particle_that_needs_no_wall_is_pointed_out():
    with pytest.warns(match="needs no wall"):
        lightest_shield("whipple_1993", **DEBRIS | {"speed_km_s": 0.05}, spacing_cm=20, **METALS)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        (
            "whipple_1993",
            {"spacing_cm": 20, "bumper_cm": 0.1, **METALS},
            "bumper_cm: .*least 0.259",
        ),
        ("whipple_1993", METALS, "spacing_cm is missing"),
        ("whipple_1993", {"spacing": 20, **METALS}, "Did you mean 'spacing_cm'"),
        ("whipple_1993", {"wall_cm": 1}, "wall_cm is what sizing finds"),
        ("whipple", {}, "Did you mean 'whipple_1993'"),
        ("table", {}, "no wall to size"),
        ("tile", {"tile": "LI-900", "diameter_cm": 1000}, "no tile with a thickness_cm up to 1000"),
        ("sla561v", {"speed_km_s": 7000}, "speed_km_s: 7000 is out of range"),
    ],
)
def test_what_cannot_be_sized_is_refused(name, keys, message):
    with pytest.raises(mm.InputError, match=message):
        lightest_shield(name, **DEBRIS | keys)


def test_a_mass_that_cannot_be_met_is_refused():
    particle = {"speed_km_s": 7, "density_g_cm3": 2.8}
    with pytest.raises(mm.InputError, match="areal_density_g_cm2: 0.1 is out .* above 0.19"):
        strongest_shield(
            "mli_blanket", areal_density_g_cm2=0.1, **particle, **given_keys("mli_blanket")
        )
    with pytest.raises(mm.InputError, match="Give core_density_g_cm3"):
        strongest_shield(
            "honeycomb_panel", areal_density_g_cm2=1, **particle, spacing_cm=3, **METALS
        )
