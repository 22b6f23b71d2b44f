"""What must hold for every family, on shields drawn at random."""

from dataclasses import fields, replace

import numpy as np
import pytest
from builders import box, near, plate, sporadic, streams, study, total
from reference_shields import CASES, FAMILIES, like, typical, whipple

import mmodlab as mm

EVERY_FAMILY = pytest.mark.parametrize("name", FAMILIES)


def at_random(name, count=4):
    """Every layer from a fifth to five times the typical one."""
    rng, shield = np.random.default_rng(4), typical(name)
    sizes = {k: v for k, v in vars(shield).items() if k.endswith(("_cm", "_g_cm2")) and v}
    return [
        replace(shield, **{key: size * 5 ** rng.uniform(-1, 1) for key, size in sizes.items()})
        for _ in range(count)
    ]


@EVERY_FAMILY
def test_diameters_are_finite_and_positive(name):
    speeds, angles = np.geomspace(0.1, 100, 60)[:, None, None], np.linspace(0, 90, 19)[:, None]
    for shield in at_random(name):
        diameters_cm = shield.critical_diameter_cm(speeds, angles, [0.1, 1, 2.8, 7.9, 22])
        assert diameters_cm.shape == (60, 19, 5)
        assert np.isfinite(diameters_cm).all() and (diameters_cm > 0).all()
        assert shield.critical_diameter_cm(100, 30, 2.8) == near(diameters_cm[-1, 6, 2], 1e-9)
        assert (shield.critical_diameter_cm(0, [0, 90], 1) > 0).all()


@EVERY_FAMILY
def test_diameters_are_continuous_in_speed(name):
    speeds = np.geomspace(0.1, 100, 2000)
    for shield, angle_deg in zip(at_random(name), [0, 30, 55, 78], strict=True):
        # Close in on the largest jump: a slope shrinks with the interval, and a step does not.
        within = speeds
        for _ in range(3):
            jumps = np.abs(np.diff(np.log(shield.critical_diameter_cm(within, angle_deg, 2.8))))
            within = np.linspace(*within[jumps.argmax() :][:2], 100)
        assert jumps.max() < 1e-4


@EVERY_FAMILY
def test_diameters_step_with_angle_only_where_the_source_does(name):
    steps_deg = {
        "multi_shock_hybrid": [45],
        "honeycomb_panel": [45, 65],
        "srl_triple_wall": [45, 65],
    }
    angles = np.linspace(0, 78, 1561)
    diameters_cm = typical(name).critical_diameter_cm([[2], [5], [25]], angles, 2.8)
    jumps = np.abs(np.diff(np.log(diameters_cm))).max(axis=0)
    assert sorted(set(angles[1:][jumps > 0.02].round())) == steps_deg.get(name, [])


@pytest.mark.parametrize("name", [name for name, kind in FAMILIES.items() if kind._wall_key])
def test_a_thicker_wall_is_no_worse(name):
    rng = np.random.default_rng(5)
    impacts = 10 ** rng.uniform(-1, 2, 300), rng.uniform(0, 78, 300), rng.uniform(0.5, 8, 300)
    key = FAMILIES[name]._wall_key
    for shield in at_random(name):
        # More wall makes a stuffed shield's fabric a smaller share, which the source penalises.
        scaled = [key, "fabric_g_cm2"] if name == "stuffed_whipple" else [key]
        thicker = replace(shield, **{one: 1.2 * getattr(shield, one) for one in scaled})
        ratios = thicker.critical_diameter_cm(*impacts) / shield.critical_diameter_cm(*impacts)
        assert ratios.min() >= 1 - 1e-9 and ratios.max() > 1


@EVERY_FAMILY
def test_each_works_in_a_study_file(tmp_path, name):
    original = study([plate()], streams(0, 50, 11), typical(name))
    mm.save_study(original, tmp_path / "study.toml")
    assert f'ble = "{name}"' in (tmp_path / "study.toml").read_text()
    loaded = mm.load_study(tmp_path / "study.toml")
    assert loaded == original
    share = (typical(name).critical_diameter_cm(11, 40, 1) / 0.01) ** -4.02
    assert total(loaded) == near(share * np.cos(np.radians(40)), 1e-4)


@EVERY_FAMILY
def test_impossible_numbers_are_refused_by_field_and_range(name):
    for one in fields(FAMILIES[name]):
        for impossible in (-4, np.nan, np.inf) if one.metadata.get("form") == "number" else ():
            with pytest.raises(mm.InputError, match=f"^{one.name}: .* (above|at least) -?\\d"):
                typical(name, **{one.name: impossible})


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        (
            "single_wall",
            {"material": "CRES 15-5PH", "failure": "cracking"},
            "failure: .*'perforation'",
        ),
        ("single_wall", {"material": "Fused silica", "mli_g_cm2": 0.1}, "mli_g_cm2: .*Give 0"),
        ("single_wall", {"material": like("AMg6", brinell_hardness=None)}, "material: .*brinell"),
        ("single_wall", {"material": "Al 6061"}, "material: .*Did you mean 'Al 6061-T6'"),
        ("whipple_1993", {"wall_material": "CFRP"}, "wall_material: .*'aluminium'"),
        ("whipple_1993", {"wall_material": "CRES 15-5PH"}, "wall_material: .*yield_strength_ksi"),
        ("whipple_2001", {"mli_behind_bumper_cm": 11}, "mli_behind_bumper_cm: .* 0 to spacing_cm"),
        ("crater", {"depth_cm": None}, "depth_cm is missing"),
        ("crater", {"width_cm": 1}, "width_cm: .*no crater width"),
        ("crater", {"material": "Polycarbonate"}, "material: .*no crater depth"),
        ("rcc", {"allowed_hole_cm": 1, "failure": "detached_spall"}, "allowed_hole_cm: "),
        ("crater_law", {"tested_km_s": [8, 2]}, "tested_km_s: .*slowest first"),
    ],
)
def test_fields_that_do_not_go_together_are_refused(name, keys, message):
    with pytest.raises(mm.InputError, match=message):
        typical(name, **keys)


@pytest.mark.parametrize(
    ("impact", "message"),
    [
        ((7000, 0, 1), "speed_km_s: 7000"),
        ((7, [0, 120], 1), "angle_deg: 120"),
        ((7, 0, np.nan), "density"),
    ],
)
def test_impossible_impacts_are_refused(impact, message):
    with pytest.raises(mm.InputError, match=message):
        typical("whipple_jsc2024").critical_diameter_cm(*impact)


@pytest.mark.parametrize(
    ("shield", "speed_km_s", "share"),
    [
        (whipple(mm.ble.Whipple1993), 20, 0),
        (whipple(mm.ble.Whipple1993, 0.02), 20, 1),
        (whipple(mm.ble.Whipple1993, 0.02), 2, 0),
        (whipple(mm.ble.WhippleJSC2024, 0.02), 20, 0),
        (whipple(mm.ble.WhippleJSC2024, spacing_cm=2), 20, 1),
        (replace(whipple(mm.ble.Whipple1993), bumper_material="CRES 15-5PH"), 2, 1),
        (CASES["whipple_1993_inner_mli"], 20, 0),
        (replace(CASES["whipple_1993_inner_mli"], mli_g_cm2=0.001), 20, 1),
        (CASES["al_mli"], 20, 0),
        (replace(CASES["al_mli"], mli_g_cm2=0.5), 20, 1),
        (replace(CASES["al_mli"], thickness_cm=0.001), 20, 1),
        (typical("foam_panel", mli_g_cm2=0.5), 2, 1),
        (mm.ble.RCC(thickness_cm=0.63, allowed_hole_cm=1), 20, 0),
        (mm.ble.RCC(thickness_cm=0.05, allowed_hole_cm=1), 20, 1),
        (replace(CASES["stuffed"], wall_cm=0.002), 20, 1),
        (CASES["stuffed"], 20, 0),
        (replace(CASES["stuffed"], fabric_g_cm2=0.1), 20, 1),
        (typical("mesh_double_bumper"), 20, 0),
        (typical("mesh_double_bumper", mesh_g_cm2=0.001), 20, 1),
        (typical("honeycomb_panel"), 20, 0),
        (typical("honeycomb_panel", bumper_cm=0.01), 20, 1),
        (typical("pica", pica_density_g_cm3=0.1), 20, 1),
    ],
)
def test_result_says_where_an_equation_flatters_its_shield(shield, speed_km_s, share):
    result = study([plate()], streams(0, 90, speed_km_s), shield).run()
    assert mm.verdict(result).broken_rule_share == share


def test_untested_share_follows_the_walls_material():
    sky = streams(0, 90, 10)
    shares = [
        mm.verdict(study([plate()], sky, CASES[case]).run()).untested_speed_share
        for case in ("silica", "al_perforate")
    ]
    assert shares == [0, 1]


def test_craters_are_counted_like_the_perforations_of_a_wall_that_they_would_pierce():
    craters = study([box()], sporadic(), mm.ble.Crater(material="Al 6061-T6", depth_cm=0.1))
    wall = mm.ble.SingleWall(material="Al 6061-T6", thickness_cm=0.18)
    assert total(craters) == near(total(craters.with_shield("wall", wall)), 1e-9)
