"""Meshes with more faces than rays, of which a run tries a stratified sample."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import (
    ABLATOR,
    ABLATOR_POWER,
    ODD_ATTITUDES,
    ablator_share,
    box_triangles,
    by_region,
    isotropic,
    near,
    part,
    plate,
    soup,
    sporadic,
    streams,
    study,
    total,
)
from station import station_mesh, station_study, whipple
from test_against_outside_caster import SCREEN, cast, lopsided_sky

import mmodlab as mm
from mmodlab.arrays import distinct_rows
from mmodlab.geometry.tracers import TRACERS

CELLS = 42  # 21,168 triangles
FACE_NAMES = np.repeat(list("abcdef"), 2 * CELLS**2)


@pytest.fixture(scope="module")
def fine_box():
    return soup(box_triangles((1, 2, 3), CELLS), FACE_NAMES)


@pytest.fixture
def count_rays(monkeypatch):
    counts = []
    for tracer in TRACERS.values():

        def counted(self, origins, direction, blocked=tracer.blocked):
            counts.append(len(origins))
            return blocked(self, origins, direction)

        monkeypatch.setattr(tracer, "blocked", counted)
    return counts


def test_each_face_of_a_fine_box_meets_the_closed_form(fine_box):
    expected = np.repeat([6, 3, 2], 2) * ablator_share(20) / (2 * (2 + ABLATOR_POWER))
    assert by_region(study([part(fine_box)], isotropic(), ABLATOR)).values == near(expected, 0.005)


def test_rays_do_not_grow_with_the_mesh(count_rays):
    rays = []
    for cells in (40, 80):
        count_rays.clear()
        assert total(study([part(soup(box_triangles((1, 1, 2), cells)))], isotropic())) == near(
            2.5, 0.005
        )
        rays.append(sum(count_rays))
    assert rays[1] < 1.1 * rays[0]


@pytest.fixture(scope="module")
def shaded_faces(fine_box):
    """Ours, and the outside caster's. The screen shades face a, and leaves face b alone."""
    rows, attitude = lopsided_sky(1500), ODD_ATTITUDES[0]
    _, failures = cast(np.concatenate([box_triangles((1, 2, 3)), SCREEN]), rows, attitude, 10_000)
    parts = [part(fine_box), part(soup(SCREEN), "screen", shadow_only=True)]
    ours = by_region(study(parts, streams(*rows.T), ABLATOR, [attitude]))
    return ours, pd.Series(failures[:12].reshape(6, 2).sum(axis=1), list("abcdef"))


FAINT = pytest.mark.xfail(reason="1.2 % high on any mesh: the grid blurs the sky's faint side")


@pytest.mark.parametrize("face", ["a", pytest.param("b", marks=FAINT), *"cdef"])
def test_shaded_fine_box_against_the_outside_caster(shaded_faces, face):
    ours, theirs = shaded_faces
    assert ours[face] == near(theirs[face], 0.01)


def test_strips_narrower_than_the_faces_that_they_lie_on():
    square = box_triangles((1, 1, 1), 100)[-20_000:]
    strips = [
        plate((0.005, 1), f"strip {n}", position_m=(n / 100 - 0.4975, 0, -0.5)) for n in range(100)
    ]
    assert by_region(study([part(soup(square)), *strips], isotropic()))["body"] == near(0.25, 0.01)


def test_a_patch_on_a_fine_mesh_takes_its_share_and_a_tiny_region_is_not_lost(fine_box):
    patch = plate((0.5, 0.5), "patch", position_m=(0.1, 0.3, 1.5))
    speck = plate((1e-3, 1e-3), "speck", position_m=(0, 0, 300))
    ours = by_region(study([part(fine_box), patch, speck], isotropic()))
    assert ours[["e", "patch", "speck"]].values == near([1.75 / 4, 0.25 / 4, 1e-6 / 2], 0.01)


def test_contour_of_a_fine_mesh_is_exact_face_by_face_and_adds_up_to_the_run():
    ball = mm.geometry.Revolved(
        profile_m=[(round(np.sin(t), 12), np.cos(t)) for t in np.linspace(0, np.pi, 100)]
    )
    lit = study([part(ball)], sporadic(), ABLATOR)
    contour = lit.contour()
    assert (contour["failures_per_m2"] * contour["area_m2"]).sum().item() == near(total(lit), 1e-6)
    corners_m = contour["corners_m"].values
    for face in np.random.default_rng(0).choice(np.flatnonzero(contour["area_m2"] > 5e-4), 3):
        alone = mm.geometry.Mesh(vertices_m=corners_m[face], faces=[[0, 1, 2, 3]])
        # Its inner side is shut off by a copy, moved just inwards and grown.
        middle_m = corners_m[face].mean(axis=0)
        lid = replace(alone, vertices_m=0.9999 * middle_m + 50 * (corners_m[face] - middle_m))
        expected = total(
            study([part(alone), part(lid, "lid", shadow_only=True)], sporadic(), ABLATOR)
        )
        assert contour["failures_per_m2"][face].item() == near(expected / alone.area_m2, 0.01)


def test_a_swap_among_many_shields_gives_what_a_fresh_start_gives(no_rays):
    station = station_study(station_mesh(2_000), 5).with_attitudes([[10, 20, 30]])
    station = station.with_phase("year", environments=station.phases[0].environments[1:])
    before = station.run()["failures"]
    no_rays()
    swapped = station.with_shield("shield 1", whipple(0.9))
    after = swapped.run()["failures"]
    is_swapped = (after["shield"] == "shield 1").values
    everywhere = replace(swapped, shields=dict.fromkeys(swapped.shields, whipple(0.9)))
    renamed = replace(station.parts[0], shield="shield 0", region_shields=None)
    fresh = replace(everywhere, parts=[renamed]).run()["failures"]
    assert after.values == near(np.where(is_swapped, fresh, before), 1e-12)
    assert after[..., is_swapped].sum() < 0.5 * before[..., is_swapped].sum()


def test_a_users_ble_that_changes_its_mind_is_asked_again():
    limit_cm = [0.01]
    own = study([plate()], streams(0, 90), lambda speed, angle, density: limit_cm[0] + 0 * speed)
    first = total(own)
    limit_cm[0] *= 2
    assert total(own) == near(first * 2**-4.02, 1e-9)


def test_a_result_names_a_large_mesh_from_python_by_its_hash(fine_box, tmp_path):
    large = study([part(fine_box)], streams(0, 0))
    (tmp_path / "record.toml").write_text(large.run().attrs["study"])
    assert (tmp_path / "record.toml").stat().st_size < 2000
    with pytest.raises(mm.InputError, match="only its hash.*save_study"):
        mm.load_study(tmp_path / "record.toml")
    mm.save_study(large, tmp_path / "whole.toml")
    assert mm.load_study(tmp_path / "whole.toml") == large


@pytest.mark.parametrize("seed", range(3))
def test_distinct_rows_are_numpys(seed):
    table = np.random.default_rng(seed).integers(-2, 3, (200, 3)) / 4
    theirs = np.unique(table, axis=0, return_index=True, return_inverse=True)
    for ours, expected in zip(distinct_rows(table), theirs, strict=True):
        assert np.array_equal(ours.ravel(), expected.ravel())
