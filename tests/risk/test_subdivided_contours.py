"""Large faces cut into pieces: the pieces are in the right places, and lose nothing."""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ODD_ATTITUDES,
    REFERENCE_MM,
    box,
    by_region,
    isotropic,
    near,
    part,
    plate,
    soup,
    sporadic,
    streams,
    study,
)

import mmodlab as mm


def middles_m(contour):
    return contour["corners_m"].values[:, :3].mean(axis=1)


def test_a_streams_shadow_falls_where_geometry_puts_it():
    shade = plate((0.4, 0.3), "shade", position_m=(0.3, 0.1, 0.5), shadow_only=True)
    contour = study([plate(), shade], streams(0, 45)).contour(subdivide=True)
    x_m, y_m, _ = middles_m(contour).T
    beyond_edge_m = np.maximum(np.abs(x_m + 0.2) - 0.2, np.abs(y_m - 0.1) - 0.15)
    failures = contour["failures_per_m2"].values
    assert (beyond_edge_m < -0.02).sum() > 500
    assert not failures[beyond_edge_m < -0.02].any()
    assert failures[beyond_edge_m > 0.02] == near(0.5**0.5, 1e-6)


def test_a_spheres_soft_shadow_follows_the_view_factor():
    ball = part(
        mm.geometry.Sphere(radius_m=0.3), "ball", position_m=(0.1, 0, 0.4), shadow_only=True
    )
    contour = study([plate(), ball], isotropic()).contour(subdivide=True)
    distances_m = np.linalg.norm(middles_m(contour) - [0.1, 0, 0.4], axis=1)
    expected = (2 - 0.3**2 * 0.4 / distances_m**3) / 4  # one side is open
    misses = contour["failures_per_m2"].values / expected - 1
    assert np.ptp(expected) > 0.12
    assert np.abs(misses).max() < 0.02
    assert abs(misses.mean()) < 0.002


@pytest.mark.parametrize("seed", range(3))
def test_pieces_add_up_to_their_faces_and_regions(seed):
    random = np.random.default_rng(seed)
    triangles = random.normal(size=(6, 3, 3)) * random.uniform(0.01, 1, (6, 1, 1))
    sheets = soup(np.concatenate([triangles, triangles[:1]]), list("aabbcca"))
    parts = [box(rotation_deg=random.uniform(0, 90, 3)), part(sheets, "sheets")]
    mixed = study(parts, sporadic(), ABLATOR, ODD_ATTITUDES[:2])
    alone = mm.Phase(name="alone", duration_yr=2, parts=["sheets"], environments=[streams(20, 30)])
    mixed = replace(mixed, phases=[*mixed.phases, alone])

    def summed(contour, labels):
        table = contour.drop_dims(["corner", "axis", "main", "shadow_element"]).to_dataframe()
        return (
            (table["failures_per_m2"] * table["area_m2"])
            .groupby([table[one] for one in labels])
            .sum()
        )

    pieces, faces = mixed.contour(subdivide=True), mixed.contour()
    assert pieces.sizes["element"] > 100 * faces.sizes["element"]
    by_face = summed(faces, ["part", "face"])
    assert summed(pieces, ["part", "face"]).values == near(by_face.values, 1e-9)
    assert summed(pieces, ["region"]).values == near(by_region(mixed).sort_index().values, 1e-9)


def test_contours_in_turn_do_not_inherit_from_each_other():
    first = study([box()], sporadic(), ABLATOR, ODD_ATTITUDES[:1])
    later = first.with_shield("wall", mm.ble.SLA561V(thickness_cm=2)).with_phase(
        "flight", duration_yr=3
    )
    before, after = first.contour(diameter_mm=REFERENCE_MM), later.contour(diameter_mm=1)
    thicker = 2 ** (-4.02 * 18 / 19)
    assert after["failures_per_m2"].values == near(
        3 * thicker * before["failures_per_m2"].values, 1e-9
    )
    assert after["impacts_per_m2"].values == near(
        3 * 10**-4.02 * before["impacts_per_m2"].values, 1e-9
    )


def test_difference_contour_is_the_change_in_each_region():
    lid = plate((2, 2), "lid", position_m=(0, 0, 0.8))
    covered = study([box(), lid], sporadic(), ABLATOR)
    bare = covered.without_parts(["lid"])
    for now, reference in ((covered, bare), (bare, covered)):
        change = mm.trade.difference_contour(now, reference)
        summed = (change["failures_per_m2"] * change["area_m2"]).groupby("region").sum().to_series()
        expected = by_region(now).sub(by_region(reference), fill_value=0)[summed.index]
        assert summed.values == pytest.approx(expected.values, abs=1e-9 * expected.abs().max())
        assert (summed["+z"] < 0) == (now is covered)
    with pytest.raises(mm.InputError, match="'body' has another shape"):
        mm.trade.difference_contour(bare, study([box((1, 2, 3))], sporadic()))
