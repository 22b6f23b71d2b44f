"""The stated sampling error covers the truth, shrinks with more rays, and warns if it is large."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from builders import ABLATOR, ablator_share, box, isotropic, near, part, plate, streams, study
from outside_caster import direction

import mmodlab as mm
from mmodlab.risk.visibility import refinement, scene


def failures_and_error(model, region="body"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        result = model.run().sel(region=region)
    return result["failures"].sum().item(), result["sampling_error"].sum().item()


def assert_covers(misses_in_sigmas):
    """Wide enough to hold the truth, and not so wide as to say nothing."""
    sizes = np.abs(misses_in_sigmas)
    assert (sizes < 2).mean() >= 0.9 and sizes.max() < 3.5
    assert np.sqrt((sizes**2).mean()) > 0.1


def test_error_covers_the_exact_area_of_a_shadow_in_a_ring_of_streams():
    random, misses = np.random.default_rng(0), []
    for _ in range(20):
        azimuth_deg, elevation_deg = random.uniform(0, 360, 12), random.uniform(50, 89, 12)
        size_m, middle_m = random.uniform(0.7, 1.1, 2), random.uniform(-0.2, 0.2, 2)
        shade = plate(size_m, "shade", position_m=(*middle_m, 0.2), shadow_only=True)
        exact = 0
        for source in map(direction, azimuth_deg, elevation_deg):
            ends_m = middle_m - 0.2 * source[:2] / source[2] + np.outer([-0.5, 0.5], size_m)
            lit_m2 = 1 - np.prod(np.diff(ends_m.clip(-0.5, 0.5), axis=0))
            exact += lit_m2 * source[2]
        ours, error = failures_and_error(
            study([plate(), shade], streams(azimuth_deg, elevation_deg))
        )
        misses.append((ours - exact) / error)
    assert_covers(misses)


def test_error_covers_the_view_factor_of_a_disc_in_a_sky():
    random, misses = np.random.default_rng(0), []
    for _ in range(12):
        length_m, tilt_deg = random.uniform(0.2, 4), random.uniform(0, 90, 3)
        tube = mm.geometry.Revolved(profile_m=[[0, -0.01], [0.5, -0.01], [0.5, length_m]])
        parts = [
            part(tube, "tube", rotation_deg=tilt_deg),
            plate((1e-3, 1e-3), rotation_deg=tilt_deg),
        ]
        ours, error = failures_and_error(study(parts, isotropic()))
        misses.append((ours - 1e-6 / 4 * 0.25 / (0.25 + length_m**2)) / error)
    assert_covers(misses)


def slit(width_m, sky=None, ble=ABLATOR, **more):
    """A plate, under two that leave a long slit at an odd angle to its edges."""
    turn = np.radians(20)
    halves = [
        plate(
            (2, 3),
            f"half {side}",
            rotation_deg=(0, 0, 20),
            position_m=(*(side * (1 + width_m / 2) * np.array([np.cos(turn), np.sin(turn)])), 0.1),
        )
        for side in (-1, 1)
    ]
    return study([plate(**more), *halves], sky or streams(0, 90), ble)


def test_further_rays_shrink_the_error_behind_a_slit(monkeypatch):
    exact = 2e-3 / np.cos(np.radians(20)) * ablator_share(20)
    ours, error = failures_and_error(slit(2e-3))
    assert ours == near(exact, 0.1) and abs(ours - exact) < 3 * error
    monkeypatch.setattr(refinement, "ROUNDS", 0)
    scene.scene_of.cache_clear()
    _, first_error = failures_and_error(slit(2e-3))
    scene.scene_of.cache_clear()
    assert error < 0.6 * first_error


def test_an_error_that_stays_large_is_warned_of_and_kept(tmp_path):
    with pytest.warns(UserWarning, match=r"Few rays reach.*'body' by \d+ %"):
        result = slit(1.5e-4).run()
    mm.save(result, tmp_path / "slit.nc")
    own = mm.verdict(mm.load(tmp_path / "slit.nc").sel(region=["body"]))
    assert any("Few rays reach" in line for line in own.warnings)
    assert "Sampling error" in str(own)
    assert "Sampling error" not in str(mm.verdict(result))


def test_an_unshaded_box_in_a_stream_has_no_error_and_no_warning():
    result = study([box()], streams(20, 30), ABLATOR).run()
    assert not result["sampling_error"].any() and "warnings" not in result.attrs


@pytest.mark.parametrize("sky", [isotropic(), streams(0, 90)], ids=["sky", "stream"])
def test_error_goes_with_the_failures_into_classes_and_longer_missions(sky):
    mode = mm.FailureMode(shield="wall", consequence="loss")
    short = replace(slit(0.02, sky), consequences={"loss": 0.1})
    short = replace(short, parts=[replace(short.parts[0], failure_modes=[mode]), *short.parts[1:]])
    first, second = (
        model.run().sel(region="body")
        for model in (short, short.with_phase("flight", duration_yr=3))
    )
    assert first["sampling_error"].item() > 0
    assert second["sampling_error"].item() == near(3 * first["sampling_error"].item(), 1e-9)
    assert first["consequence_sampling_error"].item() == near(first["sampling_error"].item(), 1e-9)
