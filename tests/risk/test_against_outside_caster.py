"""The engine against a second method that fires rays from outside. The target is 1 %."""

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ABLATOR_POWER,
    COUNT_ALL,
    ODD_ATTITUDES,
    ablator_share,
    box_triangles,
    by_region,
    near,
    part,
    soup,
    spiral_sky,
    streams,
    study,
    total,
)
from outside_caster import direction, first_hits, read_obj_triangles, to_model_frame

import mmodlab as mm

TARGET = 0.01
BOX = box_triangles((1, 1, 1))
# Large enough and near enough to shade about half of the box from the streams below.
SCREEN = box_triangles((0.02, 1.5, 2.5)) + np.array([0.8, 0.75, 0.1])


def cast(triangles, rows, attitude, rays):
    """Impacts, and failures of ABLATOR, on each triangle."""
    impacts, failures = np.zeros((2, len(triangles)))
    for seed, (azimuth_deg, elevation_deg, speed_km_s, flux) in enumerate(rows):
        source = to_model_frame(direction(azimuth_deg, elevation_deg), attitude)
        cross_section_m2, cosine = first_hits(triangles, source, rays, seed)
        impacts += flux * cross_section_m2
        failures += flux * cross_section_m2 * ablator_share(speed_km_s) * cosine**ABLATOR_POWER
    return impacts, failures


def lopsided_sky(count):
    """Rows that are far brighter and faster on one side."""
    azimuth_deg, elevation_deg = spiral_sky(count)
    ahead = np.cos(np.radians(azimuth_deg - 20)) * np.cos(np.radians(elevation_deg - 15))
    return np.column_stack([azimuth_deg, elevation_deg, 20 + 8 * ahead, np.exp(2 * ahead) / count])


def half_shaded_box():
    return [part(soup(BOX)), part(soup(SCREEN), "screen", shadow_only=True)]


@pytest.mark.parametrize("attitude", [[0, 0, 0], [11, -17, 8], [-38, 14, -9], [163, 21, -4]])
def test_stream_on_a_box_half_in_shadow(attitude):
    rows = [(0, 0, 20, 1)]
    impacts, failures = cast(np.concatenate([BOX, SCREEN]), rows, attitude, 3_000_000)
    unshaded, _ = cast(BOX, rows, attitude, 100_000)
    assert 0.3 < impacts[:12].sum() / unshaded.sum() < 0.7
    for ble, expected in ((COUNT_ALL, impacts), (ABLATOR, failures)):
        ours = total(study(half_shaded_box(), streams(0, 0), ble, [attitude]))
        assert ours == near(expected[:12].sum(), TARGET)


@pytest.mark.parametrize("attitude", ODD_ATTITUDES)
@pytest.mark.parametrize("count", [60, 1500], ids=["own directions", "grid"])
def test_lopsided_sky_on_a_box_half_in_shadow(count, attitude):
    rows = lopsided_sky(count)
    impacts, failures = cast(np.concatenate([BOX, SCREEN]), rows, attitude, 10_000_000 // count)
    for ble, expected in ((COUNT_ALL, impacts), (ABLATOR, failures)):
        ours = total(study(half_shaded_box(), streams(*rows.T), ble, [attitude]))
        assert ours == near(expected[:12].sum(), TARGET)


@pytest.mark.parametrize(
    ("rows", "attitude", "rays"),
    [
        *(([(25, 10, 20, 1)], attitude, 4_000_000) for attitude in ODD_ATTITUDES),
        (lopsided_sky(40), ODD_ATTITUDES[1], 400_000),
        (lopsided_sky(1500), ODD_ATTITUDES[2], 15_000),
    ],
    ids=["stream 1", "stream 2", "stream 3", "own directions", "grid"],
)
def test_hubble_region_by_region(shared_data, rows, attitude, rays):
    file = shared_data / "obj" / "nasa-42" / "HST.obj"
    triangles, materials = read_obj_triangles(file)
    impacts, failures = cast(triangles, rows, attitude, rays)
    hubble = [part(mm.read_mesh(file, "m"))]
    for ble, expected in ((COUNT_ALL, impacts), (ABLATOR, failures)):
        ours = by_region(study(hubble, streams(*np.transpose(rows)), ble, [attitude]))
        assert ours.sum() == near(expected.sum(), TARGET)
        theirs = np.array([expected[materials == name].sum() for name in ours.index])
        matters = theirs > 0.01 * theirs.sum()  # below this the caster's own noise nears 1 %
        assert ours.values[matters] == near(theirs[matters], TARGET)
