"""The samples against Hyde et al. (2011). docs/validation.md says which agreements are fitted."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from builders import (
    near,
)
from scipy.spatial.transform import Rotation

import mmodlab as mm
from mmodlab.papers import hyde2011

METEOROID_PHASES = list(hyde2011.PHASES[:-1])
SIDES = ["forward", "aft"]
TABLE_4_1_M2 = {
    "LID TPS (No-MLI)": 0.155,
    "Aft TPS (Body Foam, No-MLI)": 0.068,
    "Aft TPS (Gap, No-MLI)": 0.016,
    "Aft TPS (MLI, Gap)": 0.438,
    "Fwd TPS (MLI, Gap)": 0.646,
    "Fwd TPS (MLI, Body Foam)": 0.134,
    "Fwd TPS (Double MLI, Gap)": 0.040,
    "LID Push Pad": 0.001,
    "LID Pin": 0.000,
    "Body Mount Bolt": 0.005,
    "Unknown 1": 0.000,
    "Unknown 2": 0.002,
    "Unknown 3": 0.002,
}
TABLE_4_4 = (
    "0 90 0, 90 90 0, 180 90 0, 270 90 0, 0 270 0, 90 270 0, 180 270 0, 270 270 0, "
    "0 0 0, 0 0 270, 0 0 180, 0 0 90, 180 0 180, 180 0 90, 180 0 0, 180 0 270, "
    "90 0 0, 90 0 270, 90 0 180, 90 0 90, 270 0 180, 270 0 90, 270 0 0, 270 0 270"
)


@pytest.fixture(scope="module")
def impacts(eev):
    cube = eev.flux_cube(list(hyde2011.IMPACTS), speed_edges_km_s=[0, 100], angle_edges_deg=[0, 90])
    return cube * cube["duration_yr"]


def test_vehicle_and_mission_are_the_reports(eev):
    result = eev.run()
    assert result["area_m2"].to_series().to_dict() == pytest.approx(TABLE_4_1_M2, rel=0, abs=0.001)
    assert result["area_m2"].groupby("shield").sum().values == near([0.687, 0.820], 0.002)
    assert len(eev.parts[0].mesh.faces) == near(19_506, 0.001)
    assert result.sizes["phase"] == 15
    assert float(result["duration_yr"].sum()) == near(4.83356, 1e-5)
    assert eev.attitudes == tuple(tuple(map(float, case.split())) for case in TABLE_4_4.split(","))
    turns = Rotation.from_euler("xyz", eev.attitudes, degrees=True).as_matrix().round() + 0.0
    assert len(np.unique(turns, axis=0)) == 24


def test_vehicle_file_is_what_its_script_writes(eev, tmp_path):
    script = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "build_msr_vehicle.py"))
    (tmp_path / "vehicle.obj").write_text(script["obj_text"]())
    rebuilt, shipped = mm.read_mesh(tmp_path / "vehicle.obj", "m"), eev.parts[0].mesh
    assert rebuilt.region_names == shipped.region_names
    assert np.sort(rebuilt.vertices_m, axis=0) == pytest.approx(
        np.sort(shipped.vertices_m, axis=0), rel=0, abs=2e-6
    )


@pytest.mark.parametrize("diameter_mm", hyde2011.IMPACTS)
def test_impacts_are_within_5_percent_of_tables_5_3_to_5_6(impacts, diameter_mm):
    # Forward meteoroid impacts are predicted. The aft ones and the entry row are calibrated.
    computed = hyde2011.as_printed(impacts.sel(diameter=diameter_mm))[SIDES]
    assert computed.values == near(hyde2011.IMPACTS[diameter_mm].values, 0.05)


@pytest.mark.parametrize("side", SIDES)
def test_meteoroid_failures_are_within_20_percent_of_table_5_7(eev, side):
    # Forward is predicted. Aft is calibrated: the orbiter's gap was chosen after seeing it.
    computed = hyde2011.as_printed(eev.run()["failures"]).loc[METEOROID_PHASES, side]
    assert computed.values == near(hyde2011.FAILURES.loc[METEOROID_PHASES, side].values, 0.20)


@pytest.mark.xfail(
    reason="Table 5-7's entry failures contradict the entry impacts of Tables 5-3 and 5-4"
)
@pytest.mark.parametrize("side", SIDES)
def test_entry_failures_are_within_20_percent_of_table_5_7(eev, side):
    computed = hyde2011.as_printed(eev.run()["failures"]).loc["EEV entry", side]
    assert computed == near(hyde2011.FAILURES.loc["EEV entry", side], 0.20)


def entry_fluence(eev, hours):
    entry = eev.with_phase("EEV entry", duration_yr=hours / 8766)
    return hours * float(entry.flux_by_size(1).sel(phase="EEV entry", population="debris")[0])


def test_entry_arc_has_the_reports_share_of_debris_above_2000_km(eev):
    # Section 4.4.2's 68 %. Nothing was fitted to it.
    states = eev.phases[-1].states(2001)
    low_h = np.ptp(states["time_s"][states["altitude_km"] < 2000]) / 3600
    assert 1 - entry_fluence(eev, low_h) / entry_fluence(eev, 2) == near(0.68, 0.05)


@pytest.mark.xfail(reason="The report puts 20 minutes at 7,000 km, where its elements give 5,500")
def test_separating_20_minutes_before_entry_saves_a_third_of_the_debris(eev):
    assert 1 - entry_fluence(eev, 1 / 3) / entry_fluence(eev, 2) == near(1 / 3, 0.2)


def test_spread_over_attitudes_is_that_of_table_5_2(impacts):
    by_case = impacts.sel(diameter=1, population="meteoroid").sum(
        ["phase", "region", "speed", "angle"]
    )
    assert [by_case.min(), by_case.max()] == near([4.77e-4, 7.94e-4], 0.10)


def test_garage_shelters_the_vehicle_until_entry(eev):
    result = mm.load_study("msr_eev_garage").run()
    computed = hyde2011.as_printed(result["failures"])
    assert not computed.loc[METEOROID_PHASES, SIDES].any(axis=None)
    bare = hyde2011.as_printed(eev.run()["failures"])
    assert computed.loc["EEV entry", SIDES].values == near(
        bare.loc["EEV entry", SIDES].values, 1e-12
    )
    # The total is calibrated, and its split over the phases predicted.
    assert computed["garage"].values == near(hyde2011.GARAGE_FAILURES["garage"].values, 0.10)
    assert mm.verdict(result).passes is False
    assert mm.verdict(result.sel(population="meteoroid")).passes is True
    assert result.attrs["notes"].count("Stand-in") == 5
