from dataclasses import replace

import pytest
from builders import STUDY_TOML, box, near, plate, streams, study, write_study
from reference_shields import CASES, typical

import mmodlab as mm

OWN = """
[materials."Al 5083"]
family = "aluminium"
density_g_cm3 = 2.66
yield_strength_ksi = 33
sound_speed_km_s = 5.1
brinell_hardness = 85

[materials.spare]
family = "CFRP"
density_g_cm3 = 1.6
"""
WITH_OWN = STUDY_TOML.replace('"Al 6061-T6"', '"al 5083"') + OWN


def test_a_study_can_add_materials(tmp_path):
    loaded = mm.load_study(write_study(tmp_path, WITH_OWN))
    depth_cm = 5.24 * (20 / 5.1) ** (2 / 3) / (85**0.25 * 2.66**0.5)
    expected_cm = (0.1 / 1.8 / depth_cm) ** (18 / 19)
    assert loaded.shields["wall"].critical_diameter_cm(20, 0, 1) == near(expected_cm, 1e-12)
    mm.save_study(loaded, tmp_path / "again.toml")
    assert 'material = "Al 5083"' in (tmp_path / "again.toml").read_text()
    assert mm.load_study(tmp_path / "again.toml") == loaded
    assert [one.name for one in loaded.materials] == ["Al 5083", "spare"]
    assert "Al 5083" not in mm.ble.MATERIALS


@pytest.mark.parametrize("name", ["Al 5083", "Al 6061-T6", "new"])
def test_a_material_from_python_is_saved_whole_whatever_its_name(tmp_path, name):
    loaded = mm.load_study(write_study(tmp_path, WITH_OWN))
    soft = replace(loaded.materials[0], name=name, brinell_hardness=20)
    changed = loaded.with_shield("wall", replace(loaded.shields["wall"], material=soft))
    mm.save_study(changed, tmp_path / "again.toml")
    assert mm.load_study(tmp_path / "again.toml").shields["wall"].material == soft


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ksi = 33", "ksi = 228", "material 'Al 5083': yield_strength_ksi: .*MPa"),
        ("strength_ksi = 33", "strength_mpa = 228", "'yield_strength_ksi'.*convert"),
        ("g_cm3 = 2.66", "g_cm3 = 2660", "material 'Al 5083': density_g_cm3: .*at most 25"),
        ('family = "aluminium"', "", "material 'Al 5083': family is missing"),
        ("brinell_hardness = 85", "", "shield 'wall': material: 'Al 5083' has no brinell_hardness"),
        ("materials.spare", "materials.cfrp", "materials: there is already a material 'cfrp'"),
        ('"al 5083"', '"Al 5038"', "shield 'wall': material: .*Did you mean 'Al 5083'"),
    ],
)
def test_faulty_material_is_refused(tmp_path, old, new, message):
    with pytest.raises(mm.InputError, match=f"probe.toml: .*{message}"):
        mm.load_study(write_study(tmp_path, WITH_OWN.replace(old, new)))


@pytest.mark.parametrize(
    ("shield", "layers_g_cm2"),
    [
        (CASES["al_mli"], [0.3 * 2.7, 0.05]),
        (CASES["whipple_1993_inner_mli"], [0.127 * 2.7, 0.054, 0.32 * 2.84]),
        (CASES["stuffed"], [0.2 * 2.7, 0.792, 0.48 * 2.84]),
        (CASES["multishock_kevlar"], [0.6, 0.3]),
        (CASES["multishock_hybrid"], [0.1967, 0.081 * 2.7]),
        (CASES["mesh_double"], [0.051, 0.03 * 2.7, 0.056, 0.05 * 2.77]),
        (replace(CASES["honeycomb_cfrp"], core_density_g_cm3=0.03), [0.261, 0.1518, 0.261]),
        (replace(CASES["srl_triple_al"], core_density_g_cm3=0.02), [0.0447, 0.2214, 0.07, 0.405]),
        (typical("foam_panel"), [0.27, 2.5 * 0.19, 0.27]),
        (CASES["mli_baseline"], [0.188, 0.19 * 2.7]),
        (typical("sla561v", thickness_cm=2, allowed_depth_percent=25), [2 * 0.257]),
        (typical("esabase2_wall"), [0.54]),
    ],
)
def test_areal_density_is_that_of_the_layers(shield, layers_g_cm2):
    assert shield.areal_density_g_cm2 == near(sum(layers_g_cm2), 1e-9)


def test_result_gives_mass_by_region_and_says_what_is_missing():
    lid = plate((2, 3), "lid", position_m=(0, 0, 5), shadow_only=True)
    whole = study([box((1, 2, 3)), lid], streams(0, 0), typical("single_wall"), "cardinal")
    result = whole.run()
    assert result["shield_mass_kg"].sel(region=["+x", "+z"]).values == near([32.4, 10.8], 1e-9)
    assert mm.verdict(result).shield_mass_kg == near(22 * 5.4, 1e-9)

    partly = whole.with_region_shield("+x", CASES["honeycomb_al"]).run()
    for summed in (partly, partly.groupby("shield").sum(), partly.sum("region")):
        outcome = mm.verdict(summed)
        assert (outcome.shield_mass_kg, outcome.area_without_mass_m2) == near((16 * 5.4, 6), 1e-9)
    assert "86.4 kg, and 6 m² of unknown mass" in str(outcome)
    compared = mm.trade.compare({"whole": result, "partly": partly})["shield_mass_kg"]
    assert compared.isna().tolist() == [False, True]


def test_a_users_function_can_state_its_mass():
    def felt(speed_km_s, angle_deg, density_g_cm3):
        return 0.1

    assert mm.verdict(study([plate()], streams(0, 90), felt).run()).shield_mass_kg is None
    felt.areal_density_g_cm2 = 0.3
    assert mm.verdict(study([plate()], streams(0, 90), felt).run()).shield_mass_kg == near(3, 1e-9)
    felt.areal_density_g_cm2 = "heavy"
    with pytest.raises(mm.InputError, match="wall: areal_density_g_cm2: 'heavy' is not a number"):
        study([plate()], streams(0, 90), felt)
