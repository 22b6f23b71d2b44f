"""Failure modes in classes, and the findings of Ponce et al. (1993) on Hermes."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import HOSTILE, box, isotropic, near, plate, study

import mmodlab as mm
from mmodlab.cli import main

CREW, MISSION = "loss of crew", HOSTILE
HOLE_SHARE = 2**-4.02  # of the flux, at twice the diameter


def classed(*modes, crew=0.01, **more):
    plain = study([box()], isotropic(), attitudes=[[0, 0, 0], [0, 90, 0]])
    shields = {
        **plain.shields,
        "hole": mm.ble.FixedDiameter(diameter_cm=0.02),
        "burst": mm.ble.FixedDiameter(diameter_cm=0.04),
    }
    modes = modes or (
        mm.FailureMode(consequence=MISSION, regions=["+x"]),
        mm.FailureMode(consequence=CREW, shield="hole", regions=["+x", "+z"]),
    )
    limits = {CREW: crew, MISSION: 0.3}
    return replace(
        plain, shields=shields, consequences=limits, parts=[box(failure_modes=modes)], **more
    )


def test_each_class_counts_its_own_regions_by_their_own_bles():
    result = classed().run()
    assert result["failures"].dims == ("phase", "attitude", "population", "region")
    assert result["consequence_failures"].dims == ("consequence", *result["failures"].dims)
    table = mm.risk_table(result, "region", "consequence")
    assert list(table) == [CREW, MISSION]
    assert table[CREW].values == near(HOLE_SHARE * np.array([1, 0, 0, 0, 1, 0, 2]) / 4, 1e-4)
    assert table[MISSION].values == near(np.array([1, 0, 0, 0, 0, 0, 1]) / 4, 1e-4)
    assert mm.verdict(result).failures == near(1.5, 1e-4)


def test_one_impact_counts_once_however_many_modes_it_sets_off():
    modes = [mm.FailureMode(consequence=CREW, shield=name) for name in ("burst", "hole", "hole")]
    assert mm.verdict(classed(*modes).run()).consequences[CREW].failures == near(
        1.5 * HOLE_SHARE, 1e-4
    )


def test_the_verdict_is_given_per_class_and_needs_them_all():
    failing, passing = (mm.verdict(classed(crew=limit).run()) for limit in (0.01, 0.05))
    assert {name: one.passes for name, one in failing.consequences.items()} == {
        CREW: False,
        MISSION: True,
    }
    assert failing.consequences[CREW].probability_of_failure == near(
        -np.expm1(-HOLE_SHARE / 2), 1e-4
    )
    assert (failing.passes, passing.passes) == (False, True)
    assert str(failing).endswith("FAIL, on loss of crew")
    assert "<b>" not in failing._repr_html_()
    overall = mm.verdict(classed(crew=0.05, requirement=0.1).run())
    assert overall.passes is False
    assert "FAIL, on the regions' own shields" in str(overall)


def test_a_selection_keeps_its_classes():
    result = classed().run()
    one = mm.verdict(result.sel(consequence=CREW, attitude=2, region="+z"))
    assert list(one.consequences) == [CREW]
    assert one.consequences[CREW].failures == near(HOLE_SHARE / 4, 1e-4)


def test_a_selection_cannot_turn_a_fail_into_a_pass():
    result = classed().run()
    assert mm.verdict(result.groupby("shield").sum()).passes is False
    assert mm.verdict(result.sel(region="-y")).passes is None
    for stripped in (result.sel(consequence=CREW, drop=True), result.sum("consequence")):
        with pytest.raises(mm.InputError, match="lost their limits"):
            mm.verdict(stripped)


def test_a_class_says_how_far_its_own_bles_are_extrapolated():
    wall = mm.ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6")
    outcome = mm.verdict(classed().with_shield("hole", wall).run())
    assert outcome.consequences[CREW].untested_speed_share == near(1, 1e-12)
    assert outcome.consequences[MISSION].untested_speed_share == outcome.untested_speed_share == 0


def test_a_class_that_nothing_can_cause_is_no_pass():
    both = classed(crew=0.05)
    lone = replace(both, parts=[*both.parts, plate(name="panel", position_m=(9, 0, 0))])
    outcome = mm.verdict(lone.without_parts(["body"]).run())
    assert outcome.consequences[CREW].passes is outcome.passes is None
    assert "not assessed" in str(outcome)


def test_classes_survive_files_and_reach_the_command_line(tmp_path, capsys):
    saved = classed()
    mm.save_study(saved, tmp_path / "study.toml")
    assert mm.load_study(tmp_path / "study.toml") == saved
    assert (
        main(["run", str(tmp_path / "study.toml"), "--json", "--out", str(tmp_path / "r.nc")]) == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert printed["consequences"][CREW]["failures"] == near(HOLE_SHARE / 2, 1e-4)
    text = (
        (tmp_path / "study.toml")
        .read_text()
        .replace("[consequences]", "[consequences]\nrequirement = 0.1")
    )
    (tmp_path / "slip.toml").write_text(text)
    with pytest.raises(mm.InputError, match="'requirement' is not a class. Move it up"):
        mm.load_study(tmp_path / "slip.toml")
    result = mm.load(tmp_path / "r.nc")
    assert mm.verdict(result) == mm.verdict(saved.run())
    mm.export(result, tmp_path / "rows.csv")
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert rows["attitude_weight"] @ rows["failures"] == near(1.5, 1e-4)
    assert rows["attitude_weight"] @ rows[f"failures: {CREW}"] == near(HOLE_SHARE / 2, 1e-4)


@pytest.mark.parametrize(
    ("mode", "message"),
    [
        ({"consequence": "loss of crow"}, "part 'body': unknown consequence.*'loss of crew'"),
        ({"consequence": CREW, "shield": "hol"}, "Did you mean 'hole'"),
        ({"consequence": CREW, "regions": ["roof"]}, "failure_modes: unknown region 'roof'"),
        ({"consequence": CREW, "regions": []}, "regions is empty"),
    ],
)
def test_slips_are_refused(mode, message):
    with pytest.raises(mm.InputError, match=message):
        classed(mm.FailureMode(**mode))


def test_hermes_first_misses_its_limits_through_the_tanks_and_the_roof():
    result = mm.load_study("hermes").run()
    assert [one.passes for one in mm.verdict(result).consequences.values()] == [False, True, False]
    by_region = mm.risk_table(result, "region", "consequence").drop("Total")
    over = (by_region > result["consequence_requirement"].values).any(axis=1)
    assert set(over.index[over]) == {"port tank", "starboard tank", "+z"}
    meteoroids, debris, _ = mm.risk_table(result, "population", "consequence")["loss of crew"]
    assert 0.5 < meteoroids / debris < 2  # "approximately equivalent"


def test_after_the_redesign_debris_dominates():
    result = mm.load_study("hermes_redesign").run()
    assert mm.verdict(result).passes  # calibrated: the stand-in's shields were chosen for it
    table = mm.risk_table(result, "population", "consequence")
    assert (table.loc["debris"] > 5 * table.loc["meteoroid"]).all()


def test_a_mode_takes_a_property_id_as_the_number_that_it_is(tmp_path):
    mesh = replace(box().mesh, regions=[f"1{n}" for n in range(6)])
    mode = mm.FailureMode(consequence=CREW, regions=[12, np.int64(13)])
    assert mode.regions == ("12", "13")
    numbered = replace(classed(), parts=[replace(box(), geometry=mesh, failure_modes=[mode])])
    file = tmp_path / "numbered.toml"
    mm.save_study(numbered, file)
    file.write_text(file.read_text().replace('["12", "13"]', "[12, 13]"))
    assert "[12, 13]" in file.read_text() and mm.load_study(file) == numbered


def test_a_regions_new_ble_leaves_a_mode_that_names_its_old_shield_alone():
    plain = classed(mm.FailureMode(consequence=CREW, shield="hole"))
    hole = replace(plate(name="hole", position_m=(0, 9, 0)), shield="hole")
    both = replace(plain, parts=[*plain.parts, hole])
    changed = both.with_region_shield("hole", mm.ble.FixedDiameter(diameter_cm=1))
    before, after = (mm.verdict(one.run()) for one in (both, changed))
    assert after.failures < before.failures
    assert after.consequences[CREW].failures == before.consequences[CREW].failures
