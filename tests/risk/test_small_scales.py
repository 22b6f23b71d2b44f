"""Wires that are thinner than the rays' offset, and holes that are smaller than their spacing."""

from itertools import pairwise, product

import numpy as np
import pytest
from builders import (
    ISS,
    box,
    box_triangles,
    by_region,
    isotropic,
    near,
    part,
    plate,
    soup,
    streams,
    study,
    total,
)
from outside_caster import direction

import mmodlab as mm
from mmodlab.geometry import Box, Cylinder, Revolved

TILT_DEG = (20, 33, 5)


@pytest.mark.parametrize("tilt_deg", [(0, 0, 0), TILT_DEG])
@pytest.mark.parametrize(
    ("shape", "area_m2"),
    [
        (Cylinder(radius_m=1e-3, length_m=1e3), 2 * np.pi),
        (Cylinder(radius_m=1e-4, length_m=2e4), 4 * np.pi),
        (Cylinder(radius_m=1e-2, length_m=1e3), 20 * np.pi),
        (Box(size_m=(0.025, 5e-5, 1e3)), 50.1),
        (Box(size_m=(2e-3, 2e-3, 1e3)), 8),
        (Box(size_m=(3e-3, 5e-4, 1e3)), 7),
    ],
    ids=["tether", "wire", "boom", "tape", "bar", "strip"],
)
def test_slender_body_presents_a_quarter_of_its_area(shape, area_m2, tilt_deg):
    assert total(study([part(shape, rotation_deg=tilt_deg)], isotropic())) == near(
        area_m2 / 4, 0.01
    )


def test_tether_on_a_satellite_in_a_sky_and_in_a_stream():
    tether = part(Cylinder(radius_m=1e-3, length_m=1e3), "tether", position_m=(0, 0, 500.5))
    parts = [part(Box(size_m=(1, 1, 1)), "bus"), tether]
    assert by_region(study(parts, isotropic())).values == near([1.5, np.pi / 2], 0.01)
    assert by_region(study(parts, streams(0, 0))).values == near([1, 2], 0.01)


def test_thin_tube_with_open_ends_is_not_hit_from_within():
    tube = Revolved(profile_m=[[1e-3, 0], [1e-3, 1e3]])
    assert total(study([part(tube, rotation_deg=TILT_DEG)], isotropic())) == near(np.pi / 2, 0.01)


def test_thin_angle_section_presents_a_quarter_of_its_hull():
    outline_m = np.array([[3e-3, 0], [0, 0], [0, 3e-3]])
    vertices_m = [[*point, z] for z in (0, 1e3) for point in outline_m]
    angle = mm.geometry.Mesh(vertices_m=vertices_m, faces=[[0, 1, 4, 3], [1, 2, 5, 4]])
    assert total(study([part(angle)], isotropic())) == near(3 * (2 + 2**0.5) / 4, 0.01)


HOLE_AT_M = np.array([0.11, -0.06])
GAP_M, BOARD_M = 0.3, 0.5


def ring(width_m, sides=4, z_m=0.5):
    """The corners of a regular hole whose area is width_m², and those of the lid."""
    turns = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    outwards = np.column_stack([np.cos(turns), np.sin(turns)])
    hole_m = HOLE_AT_M + outwards * width_m / np.sqrt(sides / 2 * np.sin(2 * np.pi / sides))
    return np.column_stack([hole_m, np.full(sides, z_m)]), np.column_stack(
        [1.1 * outwards, np.full(sides, z_m)]
    )


def between(first, second):
    after = np.roll(np.arange(len(first)), -1)
    return np.concatenate(
        [
            np.stack([first, second, second[after]], 1),
            np.stack([first, second[after], first[after]], 1),
        ]
    )


def lid_of(kind, width_m):
    if kind == "four plates":
        (x_m, y_m), half_m = HOLE_AT_M, width_m / 2
        spans = [
            (-0.6, x_m - half_m, -0.6, 0.6),
            (x_m + half_m, 0.6, -0.6, 0.6),
            (x_m - half_m, x_m + half_m, -0.6, y_m - half_m),
            (x_m - half_m, x_m + half_m, y_m + half_m, 0.6),
        ]
        return [
            plate((b - a, d - c), f"lid {n}", position_m=((a + b) / 2, (c + d) / 2, 0.5))
            for n, (a, b, c, d) in enumerate(spans)
        ]
    if kind == "solid":  # a CAD wall, which has no open edge, and is thin beside its hole
        (hole, rim), (under_hole, under_rim) = ring(width_m), ring(width_m, z_m=0.5 - width_m / 200)
        pairs = (hole, rim), (rim, under_rim), (under_rim, under_hole), (under_hole, hole)
        return [part(soup(np.concatenate([between(*pair) for pair in pairs])), "lid")]
    sheet = soup(between(*ring(width_m, 24 if kind == "round" else 4)))
    return [part(sheet, "lid", shadow_only=kind == "shadow")]


def vented(kind, width_m, sky, board=None):
    walls = soup(np.delete(box_triangles((1, 1, 1)), [8, 9], axis=0))
    board = board or plate((BOARD_M, BOARD_M), "board", position_m=(0, 0, 0.5 - GAP_M))
    return study([part(walls, "walls"), *lid_of(kind, width_m), board], sky)


def view_factor(side_m):
    """From the hole to a square below the lid's middle: Hamilton and Morgan, NACA TN 2836."""
    factor = 0
    for x_sign, y_sign in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        x, y = (side_m / 2 - HOLE_AT_M * [x_sign, y_sign]) / GAP_M
        for a, b in ((x, y), (y, x)):
            factor += a / np.hypot(1, a) * np.arctan(b / np.hypot(1, a)) / (2 * np.pi)
    return factor


def on_board(model):
    board = model.run().sel(region="board")
    return board["failures"].item(), board["sampling_error"].item()


VENTS = pytest.mark.parametrize(
    ("kind", "width_m"),
    [
        *(("square", width_m) for width_m in (1e-3, 3e-3, 0.01, 0.03, 0.08)),
        *((kind, 3e-3) for kind in ("round", "solid", "four plates", "shadow")),
    ],
)


@VENTS
def test_board_under_a_vent_follows_its_view_factor(kind, width_m):
    failures, error = on_board(vented(kind, width_m, isotropic()))
    assert failures == near(width_m**2 / 4 * view_factor(BOARD_M), 0.03)
    assert 0 < error < 0.03 * failures


@VENTS
@pytest.mark.parametrize("elevation_deg", [90, 62])
def test_stream_through_a_vent(kind, width_m, elevation_deg):
    failures, _ = on_board(vented(kind, width_m, streams(20, elevation_deg)))
    assert failures == near(width_m**2 * np.sin(np.radians(elevation_deg)), 0.05)


def test_small_unit_under_a_vent():
    unit = plate((0.04, 0.04), "board", position_m=(0, 0, 0.5 - GAP_M))
    failures, _ = on_board(vented("square", 3e-3, isotropic(), unit))
    assert failures == near(9e-6 / 4 * view_factor(0.04), 0.1)


def test_contour_shows_where_a_stream_through_a_vent_lands_and_the_cube_counts_it():
    model = vented("square", 3e-3, streams(20, 62))
    contour = model.contour(subdivide=True)
    board = contour.isel(element=(contour["region"] == "board").values)
    failures = (board["failures_per_m2"] * board["area_m2"]).values
    assert failures.sum() == near(on_board(model)[0], 1e-9)
    source = direction(20, 62)
    middle_m = failures @ board["corners_m"].values[:, :3, :2].mean(axis=1) / failures.sum()
    assert middle_m == pytest.approx(HOLE_AT_M - GAP_M * source[:2] / source[2], abs=0.02)
    by_angle = model.flux_cube(0.1).sel(region="board").sum(["speed", "diameter"]).squeeze()
    assert by_angle.sel(angle=25).item() == near(failures.sum(), 1e-6)


def test_a_patch_on_the_board_takes_what_lands_on_it():
    model = vented("square", 3e-3, streams(0, 90))
    patch = plate((0.05, 0.05), "patch", position_m=(*HOLE_AT_M, 0.5 - GAP_M))
    hits = by_region(study([*model.parts, patch], streams(0, 90)))
    assert hits[["board", "patch"]].values == near([0, 9e-6], 0.05)


def test_a_bolt_on_a_closed_box_lets_nothing_in():
    bolt = part(Cylinder(radius_m=3e-3, length_m=0.01), "bolt", position_m=(0.1, 0, 0.5))
    assert by_region(study([box(), bolt, plate((0.5, 0.5), "board")], isotropic()))["board"] == 0


@pytest.mark.parametrize(("radius_m", "length_m"), [(1e-3, 1e3), (5e-4, 5e3)])
def test_tilted_tether_of_triangles_does_not_cover_itself(radius_m, length_m):
    mesh = Cylinder(radius_m=radius_m, length_m=length_m).mesh
    triangles = mesh.vertices_m[np.concatenate([mesh.faces[:, :3], mesh.faces[:, [0, 2, 3]]])]
    tether = part(soup(triangles), rotation_deg=TILT_DEG)
    assert total(study([tether], isotropic())) == near(np.pi * radius_m * length_m / 2, 0.01)


def pierced(holes_m, sky, *others, open_side=False):
    """The box and its board, under a lid with rectangular holes (x, y, width, length)."""
    lows, highs = (
        np.array(holes_m)[:, :2] + sign * np.array(holes_m)[:, 2:] / 2 for sign in (-1, 1)
    )
    xs, ys = (np.unique([-0.5, 0.5, *lows[:, axis], *highs[:, axis]]) for axis in (0, 1))
    triangles = [*np.delete(box_triangles((1, 1, 1)), [8, 9, *[0, 1] * open_side], axis=0)]
    for (a, b), (c, d) in product(pairwise(xs), pairwise(ys)):
        middle = np.array([a + b, c + d]) / 2
        if not ((lows < middle) & (middle < highs)).all(axis=1).any():
            corners = np.array([[a, c, 0.5], [b, c, 0.5], [b, d, 0.5], [a, d, 0.5]])
            triangles += [corners[[0, 1, 2]], corners[[0, 2, 3]]]
    board = plate((BOARD_M, BOARD_M), "board", position_m=(0, 0, 0.5 - GAP_M))
    return study([part(soup(np.array(triangles)), "box"), board, *others], sky)


@pytest.mark.parametrize(
    "holes_m",
    [
        [(x, y, 1e-3, 1e-3) for x, y in product(np.linspace(-0.15, 0.15, 8), repeat=2)],
        [(0.03, 0.02, 1e-4, 0.1)],
        [(0.1, -0.1, 3e-3, 3e-3), (0.03, 0.05, 2e-4, 0.15)],
    ],
    ids=["64 holes", "slot", "hole and slot"],
)
def test_every_opening_counts_in_a_stream(holes_m):
    failures, error = on_board(pierced(holes_m, streams(20, 85)))
    expected = sum(width * length for *_, width, length in holes_m) * np.sin(np.radians(85))
    assert failures == near(expected, 0.1) and abs(failures - expected) < 3 * error


def test_slot_in_a_sky():
    failures, _ = on_board(pierced([(*HOLE_AT_M, 5e-4, 0.05)], isotropic()))
    assert failures == near(2.5e-5 / 4 * view_factor(BOARD_M), 0.1)


def test_a_vent_is_not_overlooked_because_a_weak_stream_comes_another_way():
    sky = streams([0, 20], [10, 85], 20, [1e-9, 1])
    failures, _ = on_board(pierced([(0, 0, 2e-3, 2e-3)], sky, open_side=True))
    assert failures == near(4e-6 * np.sin(np.radians(85)), 0.05)


def test_a_lucky_ray_does_not_replace_the_aimed_ones():
    """With so many poses, some of their first traces hit the vent by chance."""
    vane = plate((0.3, 0.3), "vane", position_m=(0, 0, -2), tracks_sun=mm.orbits.SunTracking())
    model = pierced([(*HOLE_AT_M, 3e-3, 3e-3)], isotropic(), vane).with_phase("flight", orbit=ISS)
    assert on_board(model)[0] == near(9e-6 / 4 * view_factor(BOARD_M), 0.05)
