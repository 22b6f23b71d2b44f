"""The samples are those of Hyde et al. (2011). The scorecard compares their results."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from builders import (
    near,
)
from scipy.spatial.transform import Rotation

import mmodlab as mm
from mmodlab.papers.hyde2011.published import ENTRY

TABLE_4_4 = (
    "0 90 0, 90 90 0, 180 90 0, 270 90 0, 0 270 0, 90 270 0, 180 270 0, 270 270 0, "
    "0 0 0, 0 0 270, 0 0 180, 0 0 90, 180 0 180, 180 0 90, 180 0 0, 180 0 270, "
    "90 0 0, 90 0 270, 90 0 180, 90 0 90, 270 0 180, 270 0 90, 270 0 0, 270 0 270"
)


def test_vehicle_and_mission_are_the_reports(eev):
    result = eev.run()
    assert result["area_m2"].groupby("shield").sum().values == near([0.687, 0.820], 0.002)
    assert len(eev.parts[0].mesh.faces) == near(19_506, 0.001)
    assert result.sizes["phase"] == 15
    assert float(result["duration_yr"].sum()) == near(4.83356, 1e-5)
    assert eev.attitudes == tuple(tuple(map(float, case.split())) for case in TABLE_4_4.split(","))
    turns = Rotation.from_euler("xyz", eev.attitudes, degrees=True).as_matrix().round() + 0.0
    assert len(np.unique(turns, axis=0)) == 24


def test_vehicle_file_is_what_its_script_writes(eev, tmp_path):
    script = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "build_msr_vehicle.py"))
    (tmp_path / "vehicle.obj").write_text(script["obj_text"]())
    rebuilt, shipped = mm.read_mesh(tmp_path / "vehicle.obj", "m"), eev.parts[0].mesh
    assert rebuilt.region_names == shipped.region_names
    assert np.sort(rebuilt.vertices_m, axis=0) == pytest.approx(
        np.sort(shipped.vertices_m, axis=0), rel=0, abs=2e-6
    )


def test_garage_shelters_the_vehicle_until_entry(eev):
    result = mm.load_study("msr_eev_garage").run()
    garaged, bare = (one["failures"].sel(phase=ENTRY) for one in (result, eev.run()))
    assert garaged.sel(region=bare["region"]).values == near(bare.values, 1e-12)
    assert mm.verdict(result).passes is False
    assert mm.verdict(result.sel(population="meteoroid")).passes is True
    assert result.attrs["notes"].count("Stand-in") == 5
