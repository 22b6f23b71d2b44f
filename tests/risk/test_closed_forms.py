"""The engine against geometry that has a formula. The target is 0.5 %."""

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ABLATOR_POWER,
    ODD_ATTITUDES,
    REFERENCE_MM,
    ablator_share,
    box,
    box_triangles,
    by_attitude,
    by_region,
    isotropic,
    near,
    part,
    plate,
    soup,
    spiral_sky,
    streams,
    study,
    total,
)

import mmodlab as mm
from mmodlab.geometry import Box, Cone, Cylinder, Revolved, Sphere

TARGET = 0.005


@pytest.mark.parametrize(
    ("shape", "area_m2"),
    [
        (Box(size_m=(1, 2, 3)), 22),
        (Sphere(radius_m=2), 16 * np.pi),
        (Cylinder(radius_m=1, length_m=3), 8 * np.pi),
        (Cone(radius_m=3, length_m=4), 24 * np.pi),
        (Cone(radius_m=4, top_radius_m=1, length_m=4), 42 * np.pi),
        (Revolved(profile_m=[[0, 4], [3, 0], [0, -4]]), 30 * np.pi),
    ],
)
def test_convex_body_presents_a_quarter_of_its_area(shape, area_m2):
    tumbling = study([part(shape)], isotropic(), attitudes=[[0, 0, 0], *ODD_ATTITUDES])
    assert by_attitude(tumbling) == near(area_m2 / 4, TARGET)


def test_open_sheet_is_hit_on_both_sides():
    assert total(study([plate((2, 3))], isotropic())) == near(2 * 6 / 4, TARGET)
    for elevation_deg in (30, -30):
        assert total(study([plate((2, 3))], streams(10, elevation_deg))) == near(3, 1e-6)


SIN_2_BETA = np.diff(np.sin(np.radians(np.arange(0, 91, 10))) ** 2)
GRID_SHOWS = pytest.mark.xfail(
    reason="one flat face at an odd tilt meets few grid directions per bin"
)


def angle_shares(body, attitude=(0, 0, 0)):
    cube = study([body], isotropic(), attitudes=[attitude]).flux_cube(REFERENCE_MM)
    return (cube.sum([dim for dim in cube.dims if dim != "angle"]) / cube.sum()).values


@pytest.mark.parametrize(
    "body",
    [
        pytest.param(part(Sphere(radius_m=1)), id="sphere"),
        pytest.param(part(Cylinder(radius_m=1, length_m=3)), id="cylinder"),
        pytest.param(box(), id="box"),
        pytest.param(plate(), id="plate"),
        pytest.param(plate(rotation_deg=(20, 37, 5)), id="tilted plate", marks=GRID_SHOWS),
    ],
)
def test_angles_follow_sin_2_beta(body):
    assert angle_shares(body, ODD_ATTITUDES[0]) == near(SIN_2_BETA, TARGET)


def test_angle_bins_of_a_tilted_face_keep_their_documented_limit():
    for tilt_deg in np.random.default_rng(0).uniform(0, 90, (4, 3)):
        assert angle_shares(plate(rotation_deg=tilt_deg)) == near(SIN_2_BETA, 0.02)


@pytest.mark.parametrize("body", [box(), plate(rotation_deg=(20, 37, 5))], ids=["box", "plate"])
def test_isotropic_failures_follow_the_integral_over_angle(body):
    sides_m2 = 6 if body.mesh.area_m2 > 2 else 2
    mean_over_angle = 2 / (ABLATOR_POWER + 2)
    expected = sides_m2 / 4 * ablator_share(20) * mean_over_angle
    tumbling = study([body], isotropic(), ABLATOR, [[0, 0, 0], *ODD_ATTITUDES])
    assert by_attitude(tumbling) == near(expected, TARGET)


@pytest.mark.parametrize("angle_deg", [0, 12.3, 45, 61.7, 79.25])
def test_stream_fails_a_plate_at_its_exact_angle(angle_deg):
    cosine = np.cos(np.radians(angle_deg))
    tilted = study([plate()], streams(25, 90 - angle_deg, 14), ABLATOR)
    assert total(tilted) == near(cosine * ablator_share(14, cosine), 0.002)


@pytest.mark.parametrize(("width_m", "depth_m", "gap_m"), [(1, 1, 1), (1, 1, 0.1), (2, 1, 0.5)])
def test_facing_plates_follow_their_view_factor(width_m, depth_m, gap_m):
    # Aligned parallel rectangles: Hamilton and Morgan, NACA TN 2836 (1952).
    x, y = width_m / gap_m, depth_m / gap_m
    root_x, root_y = np.hypot(1, x), np.hypot(1, y)
    view_factor = (2 / (np.pi * x * y)) * (
        np.log(root_x * root_y / np.sqrt(1 + x * x + y * y))
        + x * root_y * np.arctan(x / root_y)
        + y * root_x * np.arctan(y / root_x)
        - x * np.arctan(x)
        - y * np.arctan(y)
    )
    # A thin closed lid, so that the side that faces the other plate is a region of its own.
    lid = box((width_m, depth_m, 0.01), "lid", position_m=(0, 0, gap_m + 0.005))
    floor = plate((width_m, depth_m), "floor")
    hits = by_region(study([lid, floor], isotropic()))
    one_side = width_m * depth_m / 4
    assert hits["-z"] == near(one_side * (1 - view_factor), TARGET)
    assert hits["floor"] == near(one_side * (2 - view_factor), TARGET)


@pytest.mark.parametrize("sky", [isotropic(), streams([0, 45, 45], [0, 0, 35.26438968])])
@pytest.mark.parametrize("shadow_only", [False, True])
def test_closed_box_hides_what_is_inside(sky, shadow_only):
    inside = part(Box(size_m=(1, 1, 1)), "inside")
    shell = part(Box(size_m=(2, 2, 2)), "shell", shadow_only=shadow_only)
    assert by_region(study([inside, shell], sky))["inside"] == 0
    assert total(study([inside, shell], sky, parts=["inside"])) > 1


def baffled_detector(length_m, tilt_deg):
    """A 1 cm plate at the bottom of a tube 1 m across."""
    tube = Revolved(profile_m=[[0, -0.01], [0.5, -0.01], [0.5, length_m]])
    return [
        part(tube, "baffle", rotation_deg=tilt_deg, shadow_only=True),
        plate((0.01, 0.01), rotation_deg=tilt_deg),
    ]


@pytest.mark.parametrize(
    ("length_m", "tilt_deg"),
    [(0.5, (0, 0, 0)), (2, (20, 33, 0)), (5, (0, 0, 0)), (10, (0, 0, 0)), (40, (20, 33, 0))],
)
def test_detector_in_a_baffle_follows_its_view_factor(length_m, tilt_deg):
    view_factor = 0.25 / (0.25 + length_m**2)
    baffled = study(baffled_detector(length_m, tilt_deg), isotropic())
    assert total(baffled) == near(
        1e-4 / 4 * view_factor, 0.01 if length_m <= 5 else 0.03
    )  # as documented


def test_open_box_takes_through_its_opening_what_the_lid_would_have():
    without_lid = np.delete(box_triangles((1, 2, 1)), [8, 9], axis=0)
    assert total(study([part(soup(without_lid))], isotropic())) == near(10 / 4, TARGET)


def test_directions_and_attitudes_follow_the_conventions():
    def faces_hit(azimuth_deg, elevation_deg, attitude):
        hits = by_region(study([box()], streams(azimuth_deg, elevation_deg), attitudes=[attitude]))
        return hits[hits > 0].to_dict()

    assert faces_hit(0, 0, [0, 0, 0]) == {"+x": near(1, 1e-6)}
    assert faces_hit(90, 0, [0, 0, 0]) == {"+y": near(1, 1e-6)}
    assert faces_hit(0, 90, [0, 0, 0]) == {"+z": near(1, 1e-6)}
    assert list(faces_hit(90, 0, [0, 0, 90])) == ["+x"]  # yaw turns the nose to port
    assert list(faces_hit(0, -90, [0, 90, 0])) == ["+x"]  # pitch turns it down
    assert list(faces_hit(0, 90, [90, 0, 0])) == ["+y"]  # roll lifts the port side
    assert list(faces_hit(0, 0, [90, 0, 90])) == ["+z"]  # roll comes before yaw


def test_part_is_turned_and_then_moved():
    screen = plate(
        (2, 2), "screen", rotation_deg=(0, 90, 0), position_m=(3, 1.25, 0), shadow_only=True
    )
    assert total(study([box(), screen], streams(0, 0))) == near(0.75, TARGET)


@pytest.mark.parametrize("count", [72, 500, 3600])
def test_planar_debris_leaves_zenith_and_nadir_untouched(count):
    # Tilted in the model and levelled by the attitude, so that no face lines up with a grid.
    tilted = box(rotation_deg=(0, 23, 0))
    ring = streams(np.arange(count) * 360 / count, 0, flux_m2_yr=1 / count)
    hits = by_region(study([tilted], ring, attitudes=[[0, -23, 0]]))
    assert hits["+z"] == hits["-z"] == 0
    assert hits[["+x", "-x", "+y", "-y"]].values == near(1 / np.pi, TARGET)


def test_narrow_stream_keeps_its_place_in_a_diffuse_sky():
    azimuth_deg, elevation_deg = spiral_sky(3000)
    fluxes = np.append(np.full(3000, 1 / 3000), 50)
    sky = streams(np.append(azimuth_deg, 33.3), np.append(elevation_deg, 1.0), 20, fluxes)
    assert total(study([plate()], sky)) == near(0.5 + 50 * np.sin(np.radians(1.0)), TARGET)


def test_probability_is_poisson_and_keeps_its_digits():
    for flux, expected in ((2, 1 - np.exp(-2)), (1e-20, 1e-20)):
        result = study([plate()], streams(0, 90, flux_m2_yr=flux)).run()
        assert mm.verdict(result).probability_of_failure == near(expected, 1e-9)
