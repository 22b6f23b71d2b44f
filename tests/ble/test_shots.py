"""Reading shots, fitting laws to them, and scoring BLEs against them."""

import numpy as np
import pandas as pd
import pytest
from builders import near
from pyblossum_slips import WITH_SLIPS
from reference_shields import like, typical

import mmodlab as mm
from mmodlab.ble import fit_crater_law, score_shots
from mmodlab.papers import hyde2011, schonberg1991

HEADER = "diameter_cm,speed_km_s,angle_deg,density_g_cm3"
PLAIN = (
    f"{HEADER},failed,note\n0.05,7,0,2.8,0,a\n0.08,7,0,2.8,1,\n0.2,7.5,0,2.8,0,c\n0.3,7,0,2.8,1,d\n"
)
# Right, missed failures and false alarms on the 1,135 Whipple shots, by a separate calculation.
WHIPPLE_SCORES = {
    "whipple_1993": (73.1, 127, 178),
    "whipple_2001": (72.4, 70, 243),
    "whipple_reimerdes": (73.7, 64, 234),
    "whipple_jsc2011": (76.3, 83, 186),
    "whipple_jsc2024": (76.5, 82, 185),
}


def read(folder, text, encoding="utf-8"):
    (folder / "shots.csv").write_text(text, encoding=encoding)
    return mm.read_shots(folder / "shots.csv")


def counts(score):
    return round(100 * score.correct_share, 1), score.missed_failures, score.false_alarms


@pytest.fixture(scope="module")
def whipple_shots(shared_data):
    return mm.read_shots(shared_data / "shots" / "database_whipple_pyBLOSSUM.csv")


@pytest.mark.parametrize("name", ["whipple_1993", "whipple_2001"])
def test_scores_on_the_whipple_shots(whipple_shots, name):
    assert (len(whipple_shots), whipple_shots["failed"].sum()) == (1135, 526)
    assert counts(score_shots(name, whipple_shots)) == WHIPPLE_SCORES[name]


@pytest.mark.parametrize("name", WITH_SLIPS)
def test_iterative_scores_are_pyblossums_once_its_slips_are_put_in(whipple_shots, name):
    scored = score_shots(WITH_SLIPS[name], whipple_shots).shots
    # One shot is within 0.002 % of Reimerdes's limit: closer than that program solves it.
    is_tied = abs(scored["diameter_cm"] / scored["critical_diameter_cm"] - 1) < 1e-4
    assert is_tied.sum() <= 1
    outcomes = scored["outcome"][~is_tied].value_counts()
    assert (outcomes["missed failure"], outcomes["false alarm"]) == WHIPPLE_SCORES[name][1:]


@pytest.mark.parametrize("name", WITH_SLIPS)
@pytest.mark.xfail(reason="the reference scores hold pyBLOSSUM's slips: up to 6 shots differ")
def test_iterative_scores_as_the_papers_have_them(whipple_shots, name):
    assert counts(score_shots(name, whipple_shots)) == WHIPPLE_SCORES[name]


@pytest.mark.parametrize(
    ("database", "count", "doubts"),
    [
        ("HCSP", 328 - 23, ["left out", "If the column is in kg/m²"]),
        ("foamSP", 110, ["left out: 114"]),
        ("stuffedWhipple", 166, ["left out: 103", "If the column is in kg/m²"]),
    ],
)
def test_the_other_databases_are_read_with_their_doubts(shared_data, database, count, doubts):
    with pytest.warns() as warned:
        shots = mm.read_shots(shared_data / "shots" / f"database_{database}_pyBLOSSUM.csv")
    assert len(shots) == count
    assert all(doubt in str(one.message) for doubt, one in zip(doubts, warned, strict=True))


def test_typed_shots_are_those_of_the_database(whipple_shots):
    theirs = whipple_shots.query(
        "source == 'CR-4343' and angle_deg == 0 and bumper_cm == 0.16 and spacing_cm == 10.16 "
        "and wall_cm == 0.318 and wall_mat == 'AA2219-T87'"
    )
    columns = ["diameter_cm", "speed_km_s", "failed"]
    ours = schonberg1991.WHIPPLE_SHOTS
    assert sorted(ours[columns].values.tolist()) == sorted(theirs[columns].values.tolist())


def test_missed_failures_are_kept_apart_from_false_alarms(tmp_path):
    shots = read(tmp_path, PLAIN + "0.09,9,0,2.8,1,e\n")
    for ble in (mm.ble.FixedDiameter(diameter_cm=0.1), lambda speed, angle, density: 0.1):
        score = score_shots(ble, shots)
        assert score.shots["outcome"].to_dict() == {
            2: "pass",
            3: "missed failure",
            4: "false alarm",
            5: "failure",
            6: "missed failure",
        }
        assert counts(score) == (40, 2, 1)
    assert "2 of 3 (unsafe)" in str(score) and "1 of 2" in score._repr_html_()
    assert score_shots(typical("single_wall"), shots).shots["untested_speed"].sum() == 1


def test_each_shot_can_have_its_own_shield(tmp_path):
    rows = "0.2,7,0,2.8,fail,0.1,al\xa06061-t6,\n0.2,7,0,2.8,pass,1,AMg6,0.05\n"
    shots = read(tmp_path, f"{HEADER},failed,Thickness (cm),material,MLI (g/cm²)\n{rows}")
    walls = [
        mm.ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6", failure="detached_spall"),
        mm.ble.SingleWall(
            thickness_cm=1, material="AMg6", failure="detached_spall", mli_g_cm2=0.05
        ),
    ]
    score = score_shots("single_wall", shots, failure="detached_spall")
    expected_cm = [wall.critical_diameter_cm(7, 0, 2.8) for wall in walls]
    assert score.shots["critical_diameter_cm"].values == near(expected_cm, 1e-12)
    with pytest.warns(match="1 of the shots have another material, such as AMg6, but are scored"):
        score_shots(walls[0], shots)
    with pytest.warns(match="another thickness_cm, such as 1.0, but are scored as 0.1"):
        score_shots("single_wall", shots, thickness_cm=0.1)
    for slip in ("mli_kg_m2", "mli_gcm2"):
        with pytest.raises(mm.InputError, match=f"'{slip}' would go unused"):
            score_shots("single_wall", shots.rename(columns={"mli_g_cm2": slip}))
    with pytest.raises(mm.InputError, match=r"shots.csv: line 3: material: unknown material 'x'"):
        score_shots("single_wall", shots.replace("AMg6", "x"))
    with pytest.raises(mm.InputError, match="bumper_cm is missing. Give it here, or as a column"):
        score_shots("whipple_1993", shots)


def test_shots_can_name_your_own_materials(tmp_path):
    read(tmp_path, f"{HEADER},failed,material\n0.2,7,0,2.8,1,Changed\n0.2,7,0,2.8,1,AMg6\n")
    soft = like("AMg6", brinell_hardness=73 / 16)
    shots = mm.read_shots(tmp_path / "shots.csv", [soft])
    own_cm, usual_cm = score_shots("single_wall", shots, thickness_cm=1).shots[
        "critical_diameter_cm"
    ]
    assert own_cm / usual_cm == near(0.5 ** (18 / 19), 1e-12)


def test_shots_as_a_spreadsheet_saves_them(tmp_path):
    text = (
        "Series 4\r\n\r\nFAILED;Diameter (cm);Speed [km/s];Angle (°);Density (g/cm³);Note\r\n"
        "No;0,05;7;0;2,8;a\r\nTRUE;0,08;7;0;2,8\r\n;;;;\r\npassed;0,2;7,5;0;2,8;c\r\nFail;0,3;7;0;2,8;d\r\n"
    )
    messy, clean = read(tmp_path, text, "utf-16"), read(tmp_path, PLAIN)
    assert messy[clean.columns].reset_index(drop=True).equals(clean.reset_index(drop=True))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER},failed\n0.1,7,0,2.8,P\n", "line 2, column failed: 'P' is no outcome"),
        (f"shot,{HEADER},failed\n#1,0.1,7,0,2.8,1\n", "line 2: '#1' may be the row's number"),
        (f"{HEADER},failed,k_f\n0.1,7,0,2.8,1,x\n", "line 2, column k_f: 'x' is not a number"),
        (f"{HEADER},result\n0.1,7,0,2.8,fail\n", "line 1: no column says .*'failed'"),
        (f"{HEADER},failed\n0.1,7000,0,2.8,1\n", "line 2, column speed_km_s: 7000 is out of range"),
        (f"{HEADER},depth_cm\n0.1,7,0,2.8,-1\n", "line 2, column depth_cm: -1 is out of range"),
        (f"{HEADER},failed,wall_cm\n0.1,7,0,2.8,1,3 mm\n", "line 2, column wall_cm: '3 mm' is not"),
        (f"{HEADER.replace('_cm,', '_mm,')},failed\n1,7,0,2.8,1\n", "no column 'diameter_cm'"),
        (
            "proj_diam,velocity,angle,proj_density,perforated_class\nmm,km/s,deg,g/cm3,-\n1,7,0,2.8,1\n",
            "line 2, column proj_diam: the unit is 'mm'.* in cm",
        ),
    ],
)
def test_doubtful_shots_are_refused(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=f"shots.csv: .*{message}"):
        read(tmp_path, text)


def test_envelope_of_table_4_7_is_the_reports_law():
    shots = hyde2011.SLA561V_SHOTS
    fit = fit_crater_law(shots, envelope=True)
    assert round(fit.coefficient, 1) == 3.7
    ratios = fit.shots["fitted_depth_cm"] / shots["depth_cm"]
    assert ratios.round(1).tolist() == [1.0, 1.7, 1.6, 1.7, 1.3]
    ours, theirs = fit.ble(thickness_cm=1), mm.ble.SLA561V(thickness_cm=1)
    assert ours.critical_diameter_cm(20, 30, 1) == near(
        theirs.critical_diameter_cm(20, 30, 1), 0.002
    )
    assert ours.tested_speeds_km_s == theirs.tested_speeds_km_s


def test_reports_law_lies_between_the_best_fit_and_the_envelope_of_table_4_9():
    shots = hyde2011.CARBON_PHENOLIC_SHOTS
    best, envelope = (fit_crater_law(shots, envelope=one) for one in (False, True))
    assert best.coefficient < 0.60885 < envelope.coefficient
    # The deepest for its impact is the glass sphere at 45°, whose P/d is printed as 2.649859.
    impact = 0.318 ** (1 / 18) * 2.5**0.5 * (5.76 * 0.5**0.5) ** (2 / 3)
    assert envelope.coefficient == near(2.649859 / impact, 1e-5)
    assert envelope.scatter == best.scatter


def noisy_shots(count, noise, seed=7):
    rng = np.random.default_rng(seed)
    d, v, angle, density = rng.uniform([0.05, 2, 0, 1], [1, 8, 70, 8], (count, 4)).T
    depth = 0.8 * d**1.1 * density**0.4 * v**0.7 * np.cos(np.radians(angle)) ** 0.5
    columns = d, v, angle, density, depth * np.exp(rng.normal(0, noise, count))
    return pd.DataFrame(dict(zip([*HEADER.split(","), "depth_cm"], columns, strict=True)))


def test_fit_finds_the_law_and_the_scatter_that_made_the_shots():
    truth = {"diameter_exponent": 1.1, "density_exponent": 0.4, "speed_exponent": 0.7}
    exact = fit_crater_law(noisy_shots(6, 0), free=truth.keys(), angle_exponent=0.5)
    assert exact.exponents == near({**truth, "angle_exponent": 0.5}, 1e-9)
    assert (exact.coefficient, exact.scatter) == near((0.8, 1), 1e-9)
    fits = [
        fit_crater_law(
            noisy_shots(8, 0.2, seed),
            free=["diameter_exponent"],
            angle_exponent=0.5,
            density_exponent=0.4,
            speed_exponent=0.7,
        )
        for seed in range(300)
    ]
    assert np.mean([np.log(fit.scatter) ** 2 for fit in fits]) == near(0.2**2, 0.1)
    errors = np.array([fit.exponents["diameter_exponent"] - 1.1 for fit in fits])
    stated = np.array([fit.standard_errors["diameter_exponent"] for fit in fits])
    assert np.sqrt(np.mean(errors**2)) == near(np.sqrt(np.mean(stated**2)), 0.15)


def test_envelope_touches_the_deepest_crater():
    shots = noisy_shots(20, 0.3)
    law = fit_crater_law(shots, envelope=True, free=["speed_exponent"]).ble(thickness_cm=1)
    assert (shots["depth_cm"] / law.crater_depth_cm(*shots.values.T[:4])).max() == near(1, 1e-9)


def test_a_fits_constants_cannot_be_changed_on_the_way_to_a_ble():
    with pytest.raises(mm.InputError, match="'speed_exponent' belongs to the fit"):
        fit_crater_law(noisy_shots(3, 0)).ble(thickness_cm=1, speed_exponent=0.1)


def test_one_shot_has_no_scatter():
    fit = fit_crater_law(hyde2011.SLA561V_SHOTS.iloc[:1])
    assert fit.scatter is None and "unknown" in str(fit)


@pytest.mark.parametrize(
    ("shots", "options", "message"),
    [
        (noisy_shots(2, 0), {"free": ["speed_exponent"]}, "need at least 3 shots"),
        (noisy_shots(9, 0).assign(angle_deg=0), {"free": ["angle_exponent"]}, "cannot tell"),
        (
            noisy_shots(9, 0).eval("depth_cm = diameter_cm / speed_km_s ** 3"),
            {"free": ["speed_exponent"]},
            "not physical",
        ),
        (noisy_shots(9, 0), {"free": ["speed"]}, "Did you mean 'speed_exponent'"),
        (
            noisy_shots(9, 0),
            {"free": ["speed_exponent"], "speed_exponent": 1},
            "hold it or free it",
        ),
        (noisy_shots(9, 0).assign(depth_cm=np.nan), {}, "shot 0, column depth_cm: this is empty"),
        (schonberg1991.WHIPPLE_SHOTS, {}, "no column 'depth_cm'"),
        ("shots.csv", {}, "mm.read_shots"),
    ],
)
def test_what_cannot_be_fitted_is_refused(shots, options, message):
    with pytest.raises(mm.InputError, match=message):
        fit_crater_law(shots, **options)
