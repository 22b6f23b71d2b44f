import json
from dataclasses import replace
from hashlib import sha256

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ODD_ATTITUDES,
    STUDY_TOML,
    box_triangles,
    near,
    obj_text,
    part,
    soup,
    sporadic,
    streams,
    total,
    write_study,
)

import mmodlab as mm


def test_tank_beside_a_mast(tmp_path):
    result = mm.load_study(write_study(tmp_path)).run()
    depth_per_size = 5.24 * 95**-0.25 * 2.7**-0.5 * (20 / 5.05) ** (2 / 3)
    mass_g = np.pi / 6 * (0.1 / 1.8 / depth_per_size) ** (3 * 18 / 19)
    expected = 2 * 1.5 * 0.75 * (mass_g / 1e-6) ** -1.34
    assert result["failures"].sel(attitude=1, region="tank").item() == near(expected, 0.002)


@pytest.mark.parametrize("name", ["msr_eev", "msr_eev_garage"])
def test_samples_are_written_back_without_loss(tmp_path, name):
    sample = mm.load_study(name)
    mm.save_study(sample, tmp_path / "copy.toml")
    assert mm.load_study(tmp_path / "copy.toml") == sample


def test_study_built_in_python_is_written_without_loss(tmp_path):
    awkward = 'a "b" \\ <b>$x_1$ é \U0001f680 \x7f\n.'
    speeds = mm.environment.SpeedTable(low_km_s=[0.1], high_km_s=[1e2 / 3], share=[1e-30])
    mesh = soup(box_triangles((1, 2, 1 / 3)), [awkward, "rest"] * 6)
    built = mm.Study(
        title=awkward,
        notes=[awkward],
        attitudes=np.array(ODD_ATTITUDES),
        parts=[
            part(mesh, awkward, region_shields={awkward: awkward}, rotation_deg=(1, 2, 3)),
            part(mm.geometry.Revolved(profile_m=[[0, 0], [1, 1]]), shadow_only=True),
        ],
        shields={
            "wall": ABLATOR,
            awkward: mm.ble.SingleWall(thickness_cm=1, material="AMg6", failure="detached_spall"),
        },
        phases=[
            mm.Phase(name="none", duration_yr=0, parts=[], environments=[]),
            mm.Phase(
                name=awkward,
                duration_yr=1,
                attitude_deg=(0, 0, 0),
                orbit=mm.Orbit(body="earth", altitude_km=400),
                environments=[streams([1, 2], 3), sporadic(speed_table=speeds)],
            ),
        ],
    )
    mm.save_study(built, tmp_path / "built.toml")
    assert mm.load_study(tmp_path / "built.toml") == built


def test_changed_mesh_is_not_saved_as_the_file_it_came_from(tmp_path):
    probe = mm.load_study(write_study(tmp_path))
    tank = probe.parts[0]
    larger = replace(tank, geometry=replace(tank.mesh, vertices_m=2 * tank.mesh.vertices_m))
    mm.save_study(replace(probe, parts=[larger, probe.parts[1]]), tmp_path / "larger.toml")
    assert mm.load_study(tmp_path / "larger.toml").parts[0].mesh.area_m2 == near(24, 1e-12)


def test_code_is_named_in_a_result_but_never_saved_as_a_study(tmp_path):
    def my_limit(speed_km_s, angle_deg, density_g_cm3):
        return 0.1

    file = write_study(tmp_path)
    custom = mm.load_study(file).with_shield("wall", my_limit)
    with pytest.raises(mm.InputError, match="never code.*my_limit"):
        mm.save_study(custom, file)
    assert file.read_text() == STUDY_TOML
    file.write_text(custom.run().attrs["study"])
    with pytest.raises(mm.InputError, match="shield 'wall': this was Python code"):
        mm.load_study(file)


def test_result_carries_its_study_hashes_and_versions(tmp_path):
    changed = mm.load_study(write_study(tmp_path)).with_shield("wall", ABLATOR)
    record = changed.run().attrs
    assert json.loads(record["input_sha256"]) == {
        file.name: sha256(file.read_bytes()).hexdigest() for file in tmp_path.iterdir()
    }
    assert json.loads(record["versions"])["mmodlab"] == mm.__version__
    (tmp_path / "again.toml").write_text(record["study"])
    assert mm.load_study(tmp_path / "again.toml") == changed


def test_edited_mesh_is_traced_again(tmp_path):
    file = write_study(tmp_path)
    before = total(mm.load_study(file))
    (tmp_path / "tank.obj").write_text(obj_text(box_triangles((1, 4, 1))))
    assert total(mm.load_study(file)) > 3 * before


@pytest.mark.parametrize(
    "content",
    [
        STUDY_TOML.encode("utf-8-sig"),
        STUDY_TOML.replace("\n", "\r\n").encode("utf-16"),
        STUDY_TOML.replace("\n", "\r").encode("utf-16-be"),
        ("# 20° below\n" + STUDY_TOML).encode("cp1252"),
        STUDY_TOML.replace("thickness_cm", "Thickness_CM")
        .replace("single_wall", "Single_Wall")
        .encode(),
        STUDY_TOML.replace('"tank.obj"', r"'.\tank.obj'").encode(),
    ],
    ids=["mst", "utf-16", "utf-16 unmarked", "cp1252", "letter case", "backslash"],
)
def test_study_reads_the_same_however_it_was_saved(tmp_path, content):
    clean = mm.load_study(write_study(tmp_path))
    (tmp_path / "saved.toml").write_bytes(content)
    assert mm.load_study(tmp_path / "saved.toml") == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "thickness_cm",
            "thicknes_cm",
            "shield 'wall': unknown key 'thicknes_cm'. Did you mean 'thickness_cm'",
        ),
        ("requirement", "requirment", "Did you mean 'requirement'"),
        ("[shields.wall]", "[shield.wall]", "Did you mean 'shields'"),
        (
            "position_m",
            "position",
            "part 'mast': unknown key 'position'. Did you mean 'position_m'",
        ),
        ("mesh =", "mseh =", "part 'tank': unknown key 'mseh'. Did you mean 'mesh'"),
        ("units =", "unit =", "Did you mean 'units'"),
        ("ble =", "bel =", "Did you mean 'ble'"),
        ("mass_index", "mass_idx", "phase 'coast': environment 1: .*Did you mean 'mass_index'"),
        ("single_wall", "singlewall", "Did you mean 'single_wall'"),
        ("6061-T6", "6061", "material: .*Did you mean 'Al 6061-T6'"),
        (
            "tank.obj",
            "tnak.obj",
            "part 'tank': mesh: .*tnak.obj: no such file. Did you mean 'tank.obj'",
        ),
        ("stream.csv", "data/stream.csv", "file: .*stream.csv: no such file"),
        ("tank.obj", r"models\tank.obj", "forward slashes"),
        ("tank.obj", r"C:\models\tank.obj", "line 8.*forward slashes"),
        ("= 0.1\n", "= -0.1\n", "shield 'wall': thickness_cm: -0.1 is out of range.*above 0"),
        ("= 0.1\n", "= nan\n", "thickness_cm: nan is out of range"),
        ("= 0.1\n", '= "1 mm"\n', "thickness_cm: '1 mm' is not a number"),
        ("= 0.1\n", "= 0,1\n", "line 21.*decimal point"),
        ("thickness_cm = 0.1\n", "", "thickness_cm is missing"),
        ('shield = "wall"\n', "", "part 'tank': no shield is given for region 'tank'"),
        (
            'shield = "wall"',
            'shield = "wal"',
            "part 'tank': unknown shield 'wal'. Did you mean 'wall'",
        ),
        ('shield = "wall"', 'region_shields = { lid = "wall" }', "unknown region 'lid'"),
        ('units = "m"\n', "", "tank.obj: the file does not state its length unit"),
        ('units = "m"', 'units = "metres"', "unknown units 'metres'"),
        ('units = "m"', 'shape = "box"', "give either mesh"),
        ("[1, 0, 0]", "[nan, 0, 0]", "position_m: nan"),
        ("[0.1, 0.25, 4]", "[0.1, 3]", "size_m: has 2 numbers"),
        ('["tank", "mast"]', '["tank", "mst"]', "phase 'coast': unknown part 'mst'"),
        ('["tank", "mast"]', '["mast"]', "nothing to assess"),
        ('name = "mast"', 'name = "tank"', "2 parts are named 'tank'"),
        ("[[phases]]", "[phases]", "double brackets"),
        (
            "[[phases.environments]]",
            '[[phases]]\nname = "x"',
            "phase 'coast': it has no environment",
        ),
        ("thickness_cm", "thickness_mm", "convert the value too"),
        ("mass_index = 1.34", "requirement = 0.1", "environment 1: 'requirement' .* move it up"),
        ("[[phases.environments]]", "[[environments]]", r"Write \[\[phases.environments"),
        ("true", "True", "lower case"),
        ("format = 1", "format = 2", "Upgrade mmodlab"),
        ("1e-3", "99.9", "requirement: 99.9.*at most 1"),
    ],
)
def test_bad_study_names_the_file_the_place_and_the_cure(tmp_path, old, new, message):
    assert old in STUDY_TOML
    with pytest.raises(mm.InputError, match=f"probe.toml: .*{message}"):
        mm.load_study(write_study(tmp_path, STUDY_TOML.replace(old, new)))


def test_any_value_of_a_wrong_type_gets_a_clear_error(tmp_path):
    lines = STUDY_TOML.splitlines()
    wrong = [
        "7",
        "true",
        '""',
        "[]",
        "[[]]",
        '[["a", 1, 2]]',
        "{ a = 1 }",
        "[{ a = 1 }]",
        "2026-01-01",
        "1" + "0" * 400,
    ]
    refused = 0
    for number, line in enumerate(lines):
        for value in wrong if " = " in line else []:
            changed = [*lines[:number], f"{line.split(' = ')[0]} = {value}", *lines[number + 1 :]]
            try:
                mm.load_study(write_study(tmp_path, "\n".join(changed)))
            except mm.InputError as error:
                assert "probe.toml: " in str(error)
                refused += 1
    assert refused > 0.95 * len(wrong) * sum(" = " in line for line in lines)


def test_guessed_code_page_is_pointed_out(tmp_path):
    file = write_study(tmp_path)
    file.write_bytes(STUDY_TOML.replace("Tank beside a mast", "Sonde à perche").encode("cp1252"))
    with pytest.warns(UserWarning, match="probe.toml: line 2 is not UTF-8"):
        assert mm.load_study(file).title == "Sonde à perche"


def test_misspelt_sample_is_suggested():
    with pytest.raises(mm.InputError, match="Did you mean 'msr_eev'"):
        mm.load_study("msr_ev")


def test_one_parts_regions_do_not_respell_the_next_parts(tmp_path):
    triangles = box_triangles((1, 1, 1))
    parts = [part(soup(triangles, [name] * 12), name) for name in ("lid", "Lid")]
    both = replace(
        mm.load_study(write_study(tmp_path)).with_phase("coast", parts=None), parts=parts
    )
    mm.save_study(both, tmp_path / "both.toml")
    assert mm.load_study(tmp_path / "both.toml") == both
