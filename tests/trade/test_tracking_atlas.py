"""The atlas of a spacecraft whose parts track the Sun, against closed forms and full runs.

The map's poses are up to 12° from the exact ones on one hinge, and 22° on two. A lone array that
tracks is the hardest case, since nothing else dilutes that error.
"""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ISS,
    ODD_ATTITUDES,
    box,
    by_attitude,
    ending_debris,
    isotropic,
    near,
    plate,
    streams,
    study,
    total,
)
from scipy.spatial.transform import Rotation

import mmodlab as mm
from mmodlab.orbits import Pointing, SunTracking
from mmodlab.trade import adopt, attitude_atlas
from mmodlab.trade.attitude_map import AttitudeMap

ANY_ATTITUDES = Rotation.random(300, rng=0).as_euler("xyz", degrees=True)
SUN_SYNCHRONOUS = replace(ISS, altitude_km=500, inclination_deg=97.4, node_local_time_h=10.5)
FROM_THE_SUN = streams(0, -90)  # on the usual path, a circle round the Sun
ARRAY = plate(tracks_sun=True)
LID = plate(name="lid", position_m=(5, 0, 0))
VANE = plate((3, 3), "vane", position_m=(2.2, 0, 0), tracks_sun=True, shadow_only=True)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def mapped(subject, attitudes_deg, consequence=None):
    return AttitudeMap(subject, consequence, ANY_ATTITUDES).failures(np.array(attitudes_deg))


def miss_of_the_map(subject):
    """The largest, as a share of the mean of the runs."""
    runs = by_attitude(subject.with_attitudes(ODD_ATTITUDES))
    return np.abs(mapped(subject, ODD_ATTITUDES).sum(axis=0) - runs).max() / runs.mean()


def test_an_array_on_one_hinge_shows_the_sun_all_that_the_hinge_allows():
    sunward = study([ARRAY], FROM_THE_SUN, pointing="sun")
    hinges = Rotation.from_euler("xyz", ANY_ATTITUDES, degrees=True).apply([0, 1, 0])
    expected = np.sqrt(1 - hinges[:, 2] ** 2)
    assert np.abs(mapped(sunward, ANY_ATTITUDES)[0] - expected).max() < 0.03


def test_a_flux_that_goes_with_the_sun_meets_the_pose_that_faces_it():
    """Were the flux independent of the pose, the array would show it half of its area."""
    array = plate(tracks_sun=SunTracking(hinge="both"))
    failures = mapped(study([array], FROM_THE_SUN, pointing="inertial"), ANY_ATTITUDES)[0]
    assert failures == near(np.ones(len(failures)), 1 - np.cos(np.radians(22)))


@pytest.mark.parametrize(
    ("parts", "environment"),
    [
        ([ARRAY], mm.environment.SporadicMeteoroids()),
        ([ARRAY], mm.environment.NASA90(year=2027, solar_flux=140, density_g_cm3=2.8)),
        ([replace(ARRAY, rotation_deg=(40, 0, 25))], streams([20, 100], [10, -40], [8, 30])),
        ([box(), VANE], streams(20, 10)),
    ],
    ids=["sporadic sources", "ring of debris", "tilted hinge", "moving shadow"],
)
def test_map_agrees_with_full_runs(parts, environment):
    assert miss_of_the_map(study(parts, environment, ABLATOR, orbit=SUN_SYNCHRONOUS)) < 0.03


def test_map_agrees_with_full_runs_under_an_imported_run(tmp_path):
    assert miss_of_the_map(study([ARRAY], ending_debris(tmp_path), ABLATOR, orbit=ISS)) < 0.03


def test_each_phase_tracks_holds_or_rests_as_in_a_run():
    tracking = study([ARRAY, LID], streams(20, 10), orbit=ISS)
    (flight,) = tracking.phases
    phases = [
        replace(flight, environments=[streams(20, 10), streams(90, 0)], duration_yr=2),
        replace(flight, name="held", attitude_deg=(10, 20, 30), parts=["body"]),
        replace(flight, name="no array", parts=["lid"]),
        replace(flight, name="instant", duration_yr=0, parts=["body"]),
    ]
    mission = replace(tracking, phases=phases, attitudes=ODD_ATTITUDES[:2])
    runs = mission.run()["failures"].sum(["population", "region"]).values
    assert mapped(mission, mission.attitudes) == near(runs, 0.03)


def test_a_class_counts_only_its_own_regions():
    array = replace(ARRAY, failure_modes=[mm.FailureMode(consequence="no power")])
    both = study([ARRAY, LID], streams(20, 10), orbit=ISS, attitudes=ODD_ATTITUDES[:1])
    both = replace(both, parts=[array, LID], consequences={"no power": 1e-3})
    run = both.run()["failures"]
    assert run.sel(region="body").item() < 0.9 * run.sum()
    assert mapped(both, both.attitudes, "no power").item() == near(
        run.sel(region="body").item(), 0.03
    )


def test_the_atlas_turns_the_hinge_to_the_sun_and_says_how_far_its_map_is_off():
    sunward = study([ARRAY], FROM_THE_SUN, pointing="sun")
    atlas = attitude_atlas(sunward, step_deg=30)
    assert atlas["worst_failures"].item() == near(1, 0.002)
    assert atlas["best_failures"] < 0.02
    assert total(adopt(sunward, atlas)) == near(atlas["best_failures"].item(), 1e-9)
    facing = atlas["failures"].sel(roll_deg=0, pitch_deg=90, yaw_deg=0).item()
    least_error = abs(facing - 1) / atlas["failures"].mean().item()
    assert 0 < least_error <= atlas["map_error_share"] * (1 + 1e-4)
    mm.plots.attitude_map(atlas).figure.canvas.draw()


@pytest.mark.parametrize("hinge", ["y", "both"])
def test_with_an_axis_held_on_the_sun_the_one_pose_is_exact(hinge):
    pointing = Pointing(towards="sun", axis="+x")
    array = plate(tracks_sun=SunTracking(hinge=hinge), rotation_deg=(30, 0, 0))
    subject = study([array, box(position_m=(0, 2, 0), name="bus")], streams(20, 10), orbit=ISS)
    atlas = attitude_atlas(subject, hold=pointing, step_deg=45)
    pointed = subject.with_phase("flight", pointing=pointing)
    runs = by_attitude(pointed.with_attitudes(np.outer(atlas["roll_deg"], [1, 0, 0])))
    assert atlas["failures"].values[0] == near(runs, 0.01)
    assert total(adopt(subject, atlas)) == near(atlas["best_failures"].item(), 1e-9)


def test_with_an_axis_held_on_the_velocity_the_array_goes_on_turning():
    subject = study([ARRAY], streams(20, 10), orbit=SUN_SYNCHRONOUS)
    atlas = attitude_atlas(subject, hold="velocity", step_deg=45)
    runs = by_attitude(subject.with_attitudes(np.outer(atlas["roll_deg"], [1, 0, 0])))
    assert np.abs(atlas["failures"].values[0] - runs).max() < 0.03 * runs.mean()


def test_a_tumble_leaves_no_attitude_to_choose():
    atlas = attitude_atlas(study([ARRAY], isotropic(), pointing="tumbling"), step_deg=90)
    assert atlas.attrs["finding"] == "The attitude makes no difference."
    assert atlas["failures"].values == near(np.full(atlas["failures"].shape, 0.5), 0.01)
