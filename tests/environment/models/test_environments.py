"""The environment models, read through a box with one region per face."""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ABLATOR_POWER,
    FACES,
    ablator_share,
    box,
    by_region,
    isotropic,
    near,
    part,
    plate,
    spiral_sky,
    sporadic,
    streams,
    study,
    total,
)
from scipy.spatial.transform import Rotation
from scipy.stats import vonmises_fisher

import mmodlab as mm
from mmodlab.environment.models.sources import SOURCE_WIDTH_DEG, SOURCES

NORMALS = np.repeat(np.eye(3), 2, axis=0) * np.tile([1, -1], 3)[:, None]
DRAWS = 1_000_000


def draw_radiants(rng):
    """Random radiants, with the Sun at +X, the apex at -Y and ecliptic north at +Z."""
    radiants = []
    for longitude_deg, latitude_deg, share in SOURCES.values():
        centre = Rotation.from_euler("yz", [-latitude_deg, longitude_deg], degrees=True).apply(
            [1, 0, 0]
        )
        patch = vonmises_fisher(centre, np.radians(SOURCE_WIDTH_DEG) ** -2)
        radiants.append(patch.rvs(int(share * DRAWS), random_state=rng))
    return np.concatenate(radiants)


def face_fluxes(directions):
    return np.maximum(directions @ NORMALS.T, 0).mean(axis=0)


def flight_frame(directions, position, velocity):
    x = velocity / np.linalg.norm(velocity, axis=-1, keepdims=True)
    y = np.cross(position, velocity)
    y = y / np.linalg.norm(y, axis=-1, keepdims=True)
    return np.column_stack([(directions * axis).sum(axis=-1) for axis in (x, y, np.cross(x, y))])


def cruise_radiants():
    return flight_frame(draw_radiants(np.random.default_rng(0)), [-1, 0, 0], np.array([0, -1, 0]))


def test_cruise_matches_drawing_particles_at_random():
    hits = by_region(study([box()], sporadic()))[FACES]
    assert hits.values == near(face_fluxes(cruise_radiants()), 0.01)


@pytest.mark.parametrize(
    (
        "body",
        "radius_km",
        "hidden_km",
        "obliquity_deg",
        "altitudes_km",
        "inclination_deg",
        "drift_deg_yr",
    ),
    [
        ("earth", 6378.137, 6478.137, 23.44, (400, 400), 51.6, 0),
        ("mars", 3396.2, 3396.2, 25.19, (300, 20000), 80, -84),  # periapsis, under J2
    ],
)
def test_orbit_matches_drawing_times_and_particles_at_random(
    body, radius_km, hidden_km, obliquity_deg, altitudes_km, inclination_deg, drift_deg_yr
):
    rng = np.random.default_rng(1)
    radiants = draw_radiants(rng)
    season, node, mean_anomaly = rng.uniform(0, 2 * np.pi, (3, len(radiants)))
    # From the Sun's frame to the ecliptic, the equator, the node, and the orbit's periapsis.
    for axis, angle in (
        ("z", season),
        ("x", np.radians([obliquity_deg])),
        ("z", node),
        ("x", np.radians([-inclination_deg])),
        ("z", -np.radians(70 + drift_deg_yr * rng.random(len(radiants)))),
    ):
        radiants = Rotation.from_euler(axis, angle[:, None]).apply(radiants)

    low_km, high_km = radius_km + np.array(altitudes_km)
    e, anomaly = (high_km - low_km) / (high_km + low_km), mean_anomaly
    for _ in range(40):
        anomaly = mean_anomaly + e * np.sin(anomaly)
    cos, sin, squash = np.cos(anomaly), np.sin(anomaly), np.sqrt(1 - e * e)
    position_km = (low_km + high_km) / 2 * np.column_stack([cos - e, squash * sin, 0 * cos])
    velocity = np.column_stack([-sin, squash * cos, 0 * cos])
    miss_km = np.linalg.norm(np.cross(position_km, radiants), axis=1)
    is_blocked = (miss_km < hidden_km) & ((position_km * radiants).sum(axis=1) < 0)
    expected = face_fluxes(flight_frame(radiants, position_km, velocity)[~is_blocked])

    orbit = mm.Orbit(
        body=body,
        periapsis_altitude_km=altitudes_km[0],
        apoapsis_altitude_km=altitudes_km[1],
        inclination_deg=inclination_deg,
        periapsis_argument_deg=70,
    )
    assert by_region(study([box()], sporadic(), orbit=orbit))[FACES].values == near(expected, 0.015)
    if body == "earth":  # whose year is the phase's
        # A date takes the other road, that of drawing particles along the path.
        dated = study([box()], sporadic(), orbit=replace(orbit, date="2030-01-01"))
        hits = by_region(dated)[FACES].values
        assert hits[:5] == near(expected[:5], 0.015)
        assert 1 < hits[5] / expected[5] < 1.04  # the grid blurs the limb, all that nadir sees


@pytest.mark.parametrize("orbit", [None, mm.Orbit(body="moon", altitude_km=100)])
def test_a_sphere_receives_the_given_flux(orbit):
    sphere = part(mm.geometry.Sphere(radius_m=np.pi**-0.5))
    assert total(study([sphere], sporadic(flux_m2_yr=4.2), orbit=orbit)) == near(4.2, 0.002)


@pytest.mark.parametrize("mean_km_s", [None, 12.5])
def test_speed_table_is_integrated_across_its_bins(mean_km_s):
    table = mm.environment.SpeedTable(low_km_s=[0, 20], high_km_s=[10, 50], share=[3, 1])
    stretch = 1 if mean_km_s is None else mean_km_s / (0.75 * 5 + 0.25 * 35)
    power = ABLATOR_POWER + 1
    mean_of_power = (0.75 * 10**power / 10 + 0.25 * (50**power - 20**power) / 30) / power
    sky = isotropic(speed_table=table, mean_speed_km_s=mean_km_s)
    at_unit_speed = total(study([plate()], isotropic(mean_speed_km_s=stretch), ABLATOR))
    assert total(study([plate()], sky, ABLATOR)) == near(at_unit_speed * mean_of_power, 0.001)


def test_power_law_turns_size_into_mass_by_the_density():
    sky = isotropic(density_g_cm3=2.8, reference_mass_g=1e-6, mass_index=1.2)
    mass_g = 2.8 * np.pi / 6 * 0.05**3
    hits = total(study([plate()], sky, mm.ble.FixedDiameter(diameter_cm=0.05)))
    assert hits == near(0.5 * (mass_g / 1e-6) ** -1.2, 1e-4)


def test_tabulated_law_is_straight_on_log_axes_and_reports_its_ends():
    law = {"diameters_mm": [0.1, 1, 10], "relative_fluxes": [100, 1, 1e-4]}
    sky = isotropic(reference_mass_g=None, mass_index=None, **law)
    cube = study([plate()], sky).flux_cube([0.01, 0.1, 10**-0.5, 1, 100])
    hits = cube.sum([dim for dim in cube.dims if dim != "diameter"]).values
    assert hits == near(0.5 * np.array([1e4, 100, 10, 1, 1e-8]), 1e-4)
    assert cube["extrapolated_size_share"].values.ravel() == near([0.99, 1e-6, 1e-5, 1e-4, 1], 1e-6)


def test_very_many_speeds_keep_their_effect():
    speeds_km_s = np.random.default_rng(0).uniform(1, 70, 20_000)
    hits = total(study([plate()], streams(0 * speeds_km_s, 90, speeds_km_s), ABLATOR))
    assert hits == near(ablator_share(speeds_km_s).sum(), 1e-5)


@pytest.mark.parametrize(
    "sky", [sporadic(), streams(*spiral_sky(20_000), 20, 1 / 20_000)], ids=["sporadic", "table"]
)
def test_baffled_detector_sees_the_sky_that_it_points_at(sky):
    tube = mm.geometry.Revolved(profile_m=[[0, -0.01], [0.5, -0.01], [0.5, 3]])
    parts = [part(tube, "baffle", shadow_only=True), plate((0.01, 0.01))]
    attitude = [10, 15, 40]
    axis = Rotation.from_euler("xyz", attitude, degrees=True).apply([0, 0, 1])
    cosines = cruise_radiants() @ axis
    in_cone = np.mean(cosines * (cosines > 3 / np.hypot(3, 0.5)))
    expected = in_cone if sky.kind == "sporadic" else 0.25 / 9.25 / 4
    assert total(study(parts, sky, attitudes=[attitude])) == near(1e-4 * expected, 0.03)


def test_table_rows_add_and_empty_rows_do_nothing():
    rows = streams([0, 360, 0, 90], 0, [20, 20, 10, 20], [1, 2, 4, 0])
    expected = 3 * ablator_share(20) + 4 * ablator_share(10)
    assert total(study([box()], rows, ABLATOR)) == near(expected, 1e-6)
    assert total(study([box()], streams(0, 0, flux_m2_yr=0))) == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: isotropic(mass_index=None), "give one size law"),
        (lambda: isotropic(mean_speed_km_s=None), "no speed is given"),
        (lambda: isotropic(mean_speed_km_s=20000), "mean_speed_km_s.*at most 300"),
        (lambda: isotropic(density_g_cm3=2800), "density_g_cm3.*at most 25"),
        (lambda: streams(0, 0, flux_m2_yr=np.nan), "flux_m2_yr: nan"),
        (lambda: streams(0, 95), "elevation_deg: 95"),
        (
            lambda: mm.environment.SpeedTable(low_km_s=[0, 5], high_km_s=[9, 20], share=[1, 1]),
            "overlaps",
        ),
        (lambda: mm.Orbit(body="earth", altitude_km=50), "inside the atmosphere"),
        (lambda: mm.Orbit(body="marz", altitude_km=500), "Did you mean 'mars'"),
        (lambda: mm.Orbit(body="mars", periapsis_altitude_km=500), "give either"),
    ],
)
def test_impossible_environments_are_refused(make, message):
    with pytest.raises(mm.InputError, match=message):
        make()
