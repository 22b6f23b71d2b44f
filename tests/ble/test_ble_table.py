"""A user's table of critical diameters."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from builders import STUDY_TOML, box, near, plate, sporadic, streams, study, total, write_study
from reference_shields import CASES, SMALL_TABLE

import mmodlab as mm

HEADER = "speed_km_s,angle_deg,density_g_cm3,diameter_cm\n"
SMALL = mm.ble.Table(diameters=SMALL_TABLE)


def test_a_table_of_an_equation_gives_that_equations_risk(tmp_path):
    shield = CASES["whipple_1993"]
    grid = itertools.product([7.9, 0.5, 2.8], range(0, 91, 5), np.geomspace(1, 100, 120))
    density, angle, speed = np.random.default_rng(8).permutation(list(grid)).T
    rows = np.column_stack(
        [speed, angle, density, shield.critical_diameter_cm(speed, angle, density)]
    )
    np.savetxt(tmp_path / "limits.csv", rows, delimiter=",", header=HEADER.strip())
    tabled = mm.ble.Table(diameters=mm.read_diameter_table(tmp_path / "limits.csv"))
    assert tabled.critical_diameter_cm(speed, angle, density) == near(rows[:, 3], 1e-9)
    exact = study([box()], sporadic(), shield)
    assert total(exact.with_shield("wall", tabled)) == near(total(exact), 0.01)


def test_between_and_beyond_the_rows():
    at = SMALL.critical_diameter_cm
    assert at(21**0.5, 0, 2.8) == near(0.21**0.5, 1e-12)
    assert at(3, 30, 2.8) == near((0.3 * at(3, 60, 2.8)) ** 0.5, 1e-12)
    assert at([0.1, 16 * 8], 0, 2.8) == near([0.6, 0.4 / 4], 1e-12)
    assert at(6, 85, [2.8 / 8, 2.8 * 8]) == near([1, 0.25], 1e-12)


@pytest.mark.parametrize(
    ("speed_km_s", "elevation_deg", "density_g_cm3", "shares"),
    [(10, 60, 2.8, (0, 0)), (15, 60, 2.8, (1, 0)), (10, 20, 2.8, (0, 1)), (10, 60, 1, (0, 1))],
)
def test_result_says_what_lies_beyond_the_table(speed_km_s, elevation_deg, density_g_cm3, shares):
    sky = replace(streams(0, elevation_deg, speed_km_s), density_g_cm3=density_g_cm3)
    outcome = mm.verdict(study([plate()], sky, SMALL).run())
    assert (outcome.untested_speed_share, outcome.broken_rule_share) == shares


def test_the_result_keeps_the_warning_of_a_row_that_is_left_out(tmp_path):
    (tmp_path / "limits.csv").write_text(HEADER + "1,0,1,0.2\n#5,0,1,0.1\n30,0,1,0.2\n")
    with pytest.warns(UserWarning, match="line 3"):
        tabled = mm.ble.Table(diameters=mm.read_diameter_table(tmp_path / "limits.csv"))
    (kept,) = mm.verdict(study([plate()], streams(0, 90), tabled).run()).warnings
    assert kept.startswith("limits.csv: line 3")


def test_study_file_names_the_table_and_records_it(tmp_path):
    wall = 'ble = "single_wall"\nthickness_cm = 0.1\nmaterial = "Al 6061-T6"'
    table = 'ble = "table"\nfile = "limits.csv"\nmass_g_cm2 = 0.5\ntested_km_s = [3, 8]'
    (tmp_path / "limits.csv").write_text(HEADER + "1,0,1,0.2\n30,0,1,0.2\n")
    loaded = mm.load_study(write_study(tmp_path, STUDY_TOML.replace(wall, table)))
    assert loaded.shields["wall"].tested_speeds_km_s == (3, 8)
    fixed = loaded.with_shield("wall", mm.ble.FixedDiameter(diameter_cm=0.2))
    assert total(loaded) == near(total(fixed), 1e-9)
    assert "limits.csv" in loaded.run().attrs["input_sha256"]
    assert mm.verdict(loaded.run()).shield_mass_kg == near(30, 1e-9)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("7,45,2.8,0.2\n", "no row at 0° for 2.8 g/cm³"),
        ("7,0,2.8,0.2\n7,0,2.8,0.3\n", "two rows for 7 km/s, 0° and 2.8 g/cm³"),
        ("7,0,2.8,0\n", "line 2, column diameter_cm: 0 is out of range"),
        ("7,0,2800,0.2\n", "line 2, column density_g_cm3: 2800 is out of range"),
    ],
)
def test_doubtful_table_is_refused(tmp_path, rows, message):
    (tmp_path / "limits.csv").write_text(HEADER + rows)
    with pytest.raises(mm.InputError, match=f"limits.csv: .*{message}"):
        mm.read_diameter_table(tmp_path / "limits.csv")
