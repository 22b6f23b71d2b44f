"""Pointing and Sun-tracking parts, against closed forms and against each other."""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ISS,
    ODD_ATTITUDES,
    box,
    by_attitude,
    by_face,
    isotropic,
    near,
    plate,
    sporadic,
    streams,
    study,
    total,
)
from scipy.spatial.transform import Rotation

import mmodlab as mm
from mmodlab.geometry.directions import unit_vectors
from mmodlab.orbits import Pointing, SunTracking
from mmodlab.orbits.tracking import Tracker
from mmodlab.plots.contour_colours import coloured_faces
from mmodlab.plots.markers import markers

EQUATORIAL = mm.Orbit(body="earth", altitude_km=400)
RAM, FROM_BELOW, FROM_PORT = streams(0, 0), streams(0, -90), streams(90, 0)
RING = 1 / np.pi  # the mean of cos β on a face that turns through a stream


def faces(expected):
    return pytest.approx(expected, rel=0.003, abs=1e-6)


@pytest.mark.parametrize(
    ("stream", "orbit", "pointing", "expected"),
    [
        (RAM, EQUATORIAL, "inertial", [RING] * 4 + [0, 0]),
        (RAM, ISS, "tumbling", [0.25] * 6),
        (RAM, ISS, Pointing(axis="-z"), [0, 0, 0, 0, 0, 1]),
        (RAM, ISS, Pointing(towards="nadir", spinning=True), [RING] * 4 + [0, 0]),
        (FROM_PORT, ISS, Pointing(spinning=True), [0, 0] + [RING] * 4),
        (FROM_PORT, ISS, Pointing(towards="earth", axis="+x"), [0, 0, 1, 0, 0, 0]),
        (FROM_PORT, ISS, Pointing(towards="earth", axis="+y"), [1, 0, 0, 0, 0, 0]),
        (FROM_BELOW, ISS, Pointing(towards="earth", axis="+y"), [0, 0, 1, 0, 0, 0]),
        (FROM_BELOW, None, "sun", [0, 0, 0, 0, 1, 0]),
        (RAM, None, "sun", [0, 1, 0, 0, 0, 0]),
        (
            FROM_PORT,
            replace(EQUATORIAL, inclination_deg=90, node_deg=120),
            Pointing(towards="inertial", right_ascension_deg=30, declination_deg=0),
            [0, 0, 0, 0, 1, 0],
        ),
    ],
)
def test_a_stream_meets_the_faces_that_it_should(stream, orbit, pointing, expected):
    assert by_face(stream, orbit=orbit, pointing=pointing) == faces(expected)


def test_nadir_pointing_on_an_ellipse_tilts_by_the_angle_of_climb():
    ellipse = mm.Orbit(body="moon", periapsis_altitude_km=100, apoapsis_altitude_km=5000)
    e = 4900 / (5100 + 2 * 1738.1)
    anomaly = np.linspace(0, 2 * np.pi, 10_000, endpoint=False)
    cosines = np.sqrt((1 - e**2) / (1 - (e * np.cos(anomaly)) ** 2))
    expected = np.average(cosines, weights=1 - e * np.cos(anomaly))
    assert by_face(RAM, orbit=ellipse, pointing="nadir")[0] == near(expected, 0.002)
    level = replace(RAM, frame="horizontal")
    assert by_face(level, orbit=ellipse)[0] == near(expected, 0.002)
    assert by_face(level, orbit=ellipse, pointing="nadir") == faces([1, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(("target", "face"), [("sun", 4), ("moon", 5)])
def test_a_date_puts_the_sun_and_the_moon_in_their_places(target, face):
    # A polar orbit whose normal is under the target at the eclipse of 2015's equinox.
    orbit = replace(EQUATORIAL, inclination_deg=90, node_deg=90, date="2015-03-20T10:00")
    hour = study([box()], FROM_PORT, orbit=orbit, pointing=target).with_phase(
        "flight", duration_yr=1e-4
    )
    assert hour.run()["failures"].values.ravel()[face] == near(1e-4, 0.002)


def test_attitudes_turn_the_model_on_top_of_the_pointing():
    turn = Rotation.from_euler("xyz", ODD_ATTITUDES, degrees=True)
    sunward = study([plate()], FROM_BELOW, attitudes=ODD_ATTITUDES, pointing="sun")
    assert by_attitude(sunward) == near(np.abs(turn.apply([0, 0, 1])[:, 2]), 1e-5)


def test_tumbling_keeps_the_flux_and_its_speeds():
    ball = mm.Part(name="ball", geometry=mm.geometry.Sphere(radius_m=1), shield="wall")
    wall = mm.ble.SingleWall(thickness_cm=0.2, material="Al 6061-T6")
    for model in (mm.environment.SSP30425Meteoroids(), mm.environment.NASA90(year=2020)):
        steady, tumbling = (
            total(study([ball], model, wall, orbit=ISS, pointing=one))
            for one in ("velocity", "tumbling")
        )
        assert tumbling == near(steady, 0.004)


@pytest.mark.parametrize("seed", range(6))
def test_a_tracker_brings_its_face_nearest_to_the_sun(seed):
    rng = np.random.default_rng(seed)
    suns = Rotation.random(200, rng).apply([1, 0, 0])
    mount = Rotation.from_euler("xyz", mount_deg := tuple(rng.choice([0, 90, 37], 3)), degrees=True)
    tracking = SunTracking(face="-x", hinge=("y", "z", "both")[seed % 3])
    poses, which = Tracker(tracking, mount_deg).poses(suns, suns)
    turned = Rotation.from_euler("xyz", np.array(poses)[which], degrees=True)
    reached = (turned.apply([-1, 0, 0]) * suns).sum(axis=1)
    if tracking.hinge == "both":
        assert reached.min() > np.cos(np.radians(23))
    else:
        own_hinge = np.eye(3)["xyz".index(tracking.hinge)]
        hinge = mount.apply(own_hinge)
        assert turned.apply(own_hinge) == pytest.approx(np.tile(hinge, (200, 1)), abs=1e-6)
        assert (reached > np.sqrt(1 - (suns @ hinge) ** 2) * np.cos(np.radians(12.001))).all()


def test_an_array_on_two_hinges_faces_the_sun_at_any_attitude():
    array = plate(tracks_sun=SunTracking(hinge="both"))
    assert by_attitude(study([array], FROM_BELOW, attitudes=ODD_ATTITUDES)) == near([1] * 3, 1e-5)


@pytest.mark.parametrize("hinge", ["y", "both"])
def test_poses_close_in_on_a_sun_that_moves_little(hinge):
    suns = unit_vectors(np.linspace(40, 50, 100), 0)[:, [0, 2, 1]]
    poses, which = Tracker(SunTracking(hinge=hinge), (0, 0, 0)).poses(suns, suns)
    faces = Rotation.from_euler("xyz", np.array(poses)[which], degrees=True).apply([0, 0, 1])
    assert (faces * suns).sum(axis=1).min() > np.cos(np.radians(1 if hinge == "y" else 4))


def test_a_tracking_array_meets_what_a_sun_pointing_one_does():
    # An orbit in the ecliptic, brief enough to stay there, so that one hinge reaches the Sun.
    orbit = replace(EQUATORIAL, inclination_deg=23.44, node_deg=0, date="2030-02-01")
    model = mm.environment.SporadicMeteoroids()
    tracking, pointing, fixed = (
        total(
            study([plate(tracks_sun=tracks)], model, orbit=orbit, pointing=aim).with_phase(
                "flight", duration_yr=1e-3
            )
        )
        for tracks, aim in ((True, "velocity"), (False, "sun"), (False, "velocity"))
    )
    assert tracking == near(pointing, 0.015)
    assert abs(fixed / pointing - 1) > 0.2


@pytest.fixture(scope="module")
def shaded():
    """A face behind a vane that turns about Y, in a stream from ahead."""
    vane = plate((3, 3), "vane", position_m=(2.5, 0, 0), tracks_sun=True, shadow_only=True)
    orbit = replace(EQUATORIAL, inclination_deg=23.44)
    return study([box(), vane], RAM, orbit=orbit, attitudes=[[0, 0, 0], [0, 0, 180], [0, 0, 10]])


def test_a_tracking_part_casts_a_moving_shadow(shaded):
    # The vane hides min(1, 3 |sin θ|) of the face.
    ahead, behind, _ = by_attitude(shaded)
    assert behind == near(1, 0.001)
    angles = np.linspace(0, np.pi, 10_000)
    assert 1 - ahead == near(np.minimum(1, 3 * np.sin(angles)).mean(), 0.015)


def test_every_view_of_a_tracking_study_agrees(shaded):
    failures = by_attitude(shaded)
    alone = [total(shaded.with_attitudes([one])) for one in shaded.attitudes]
    assert failures == near(alone, 1e-9)
    cube = shaded.flux_cube(0.1)
    assert cube.sum([dim for dim in cube.dims if dim != "attitude"]).values == near(failures, 1e-6)
    contour = shaded.contour()
    assert float(contour["failures_per_m2"] @ contour["area_m2"]) == near(failures.mean(), 1e-5)
    assert float(shaded.failures_by_direction().sum()) == near(failures.mean(), 1e-6)
    assert float(shaded.flux_by_size(0.1).sum()) == near(1, 1e-6)


@pytest.mark.parametrize("model", [isotropic(flux_m2_yr=3), sporadic(flux_m2_yr=3)])
def test_a_given_flux_keeps_its_total_when_a_part_tracks(model):
    tracking = study([plate(tracks_sun=True)], model, pointing="sun", orbit=ISS)
    assert float(tracking.flux_by_size(0.1).sum()) == near(3, 1e-9)


def test_pictures_name_the_pointings_axes():
    sunward = study([box()], sporadic(), pointing="sun")
    ax = mm.plots.sky_map(sunward.failures_by_direction())
    assert "pointing +z to sun" in ax.get_xlabel()
    assert "zenith" not in [label.get_text() for label in ax.get_yticklabels()]
    arrows = markers(coloured_faces(sunward.contour(), "k_factor", None), np.zeros(3), 1)
    assert [one.label for one in arrows[:3]] == ["+X", "+Y", "+Z to sun"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Pointing(towards="sol"), "Choose from: 'velocity'"),
        (lambda: Pointing(towards="sun", declination_deg=10), 'towards = "inertial"'),
        (lambda: Pointing(towards="tumbling", spinning=True), "has no axis"),
        (lambda: SunTracking(face="+y"), "cannot move the face"),
        (lambda: plate(tracks_sun="yes"), "give true, or a face and a hinge"),
    ],
)
def test_impossible_pointing_is_refused(make, message):
    with pytest.raises(mm.InputError, match=message):
        make()
