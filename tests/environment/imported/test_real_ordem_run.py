"""A whole real run of ORDEM 3.2, made by DAS, against the summaries that ORDEM wrote with it."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import run_files as runs
from builders import box, by_face, flux, near, study
from test_ordem_sigmas import SIZES_MM, counting, one_sigma_factors

import mmodlab as mm

DECADES_MM = [0.01, 0.1, 1, 10, 100, 1000]
THREE_DIGITS = 0.005

pytestmark = pytest.mark.filterwarnings("ignore:.*(too coarse|made by DAS)")


@pytest.fixture(scope="module")
def folder(shared_data):
    return shared_data / "ordem3" / "das-iss-2026"


@pytest.fixture
def model(folder):
    return mm.read_environment(folder)


@pytest.fixture(scope="module")
def summary(folder):
    """Rows of flux, minus and plus."""
    return np.loadtxt(folder / "SIZEFLUX_SC.OUT", skiprows=12).T[1:]


def test_flux_by_size(model, summary):
    fluxes = flux(model, SIZES_MM)
    assert fluxes[::50] == near(summary[0, ::50], THREE_DIGITS)
    # Between those, ORDEM's curve is predicted. It is furthest off where populations end.
    assert fluxes[:301] == near(summary[0, :301], 0.015)
    assert fluxes == near(summary[0], 0.06)
    assert (model.run.year, str(model.run.orbit)) == (2026, "413 by 422 km at 51.6°")


def test_flux_by_speed(model, folder):
    per_km_s = np.loadtxt(folder / "VELFLUX_SC.OUT", skiprows=15)[:220, 2:]
    ball = mm.Part(name="ball", geometry=mm.geometry.Sphere(radius_m=1), shield="wall")
    cube = study([ball], model).flux_cube(
        DECADES_MM, speed_edges_km_s=np.arange(0, 23, 2), angle_edges_deg=[0, 90]
    )
    computed = cube.squeeze().transpose("speed", ...).values / np.pi
    expected = 2 * np.where(per_km_s > 1e-90, per_km_s, 0)[::20]
    assert computed == near(expected, 2 * THREE_DIGITS)  # the ball is a mesh


def test_flux_by_azimuth(model, folder):
    per_deg = np.loadtxt(folder / "BFLY_SC.OUT", skiprows=15)
    left, right = model.run.cells_deg.T[:2]
    azimuths_deg = -per_deg[:, :2].mean(axis=1)[:, None]
    is_in = (left < azimuths_deg) & (azimuths_deg < right)
    computed = is_in / (right - left) @ model.run.flux_m2_yr[:, ::2].sum(axis=(0, 2)).T
    assert computed == near(per_deg[:, 2:], THREE_DIGITS)


def test_impacts_on_a_cube_against_a_plain_sum(model, folder):
    rows = np.loadtxt(folder / "IGLOOFLUX_SC.OUT", skiprows=12)
    expected = runs.face_means(rows[:, 1:5]) @ rows[:, 7 + 4 :: 11].sum(axis=1)
    impacts = by_face(model, mm.ble.FixedDiameter(diameter_cm=0.1))
    assert impacts[:4] == near(expected[:4], 0.01)
    # The known miss: the sky grid blurs the band by 2°, which the zenith and the nadir catch.
    assert impacts[4:] == near(expected[4:], 0.025)


@pytest.mark.parametrize(("sigmas", "column"), [(-1, 1), (1, 2)])
def test_sigmas_meet_the_summary_at_all_its_sizes(model, summary, sigmas, column):
    """They are scaled to it: this checks that the scaling reaches results, and nothing more."""
    moved = flux(replace(model, sigmas=sigmas), SIZES_MM)
    assert moved - flux(model, SIZES_MM) == near(sigmas * summary[column], 0.05)


@pytest.mark.parametrize("row", [0, 100, 175, 200, 225, 300, 365, 500])
def test_error_bars_meet_the_summary(model, summary, row):
    flown = counting(model, SIZES_MM[row])
    offsets = np.abs(one_sigma_factors(flown) - 1) * flux(model, SIZES_MM[row])
    assert offsets == near(summary[1:, row], 0.05)


def test_the_estimate_is_as_good_as_its_warning_says(folder, summary, tmp_path):
    for file in folder.glob("IGLOO*"):
        shutil.copy(file, tmp_path)
    models = [mm.read_environment(tmp_path, sigmas=one) for one in (1, 0)]
    with pytest.warns(UserWarning, match="estimated.* up to a third too large"):
        counting(models[0]).run()
    raised, nominal = (flux(one, SIZES_MM[::50]) for one in models)
    ratios = (raised - nominal) / summary[2, ::50]
    assert (ratios.min(), ratios.max()) == near((1, 4 / 3), 0.02)


def test_its_coarse_bins_matter_to_the_zenith_and_not_to_the_total(model, folder, tmp_path):
    """Against the run's level band alone, squeezed to the ±5° of a finer grid."""
    text = (folder / "IGLOOFLUX_SC.OUT").read_text()
    rows = np.loadtxt(text.splitlines(), skiprows=12)
    rows[:, 3:5] = np.where(np.abs(rows[:, 3:5]) == 15, rows[:, 3:5] / 3, rows[:, 3:5])
    rows[np.abs(rows[:, 3:5]).max(axis=1) > 5, 7:] = 0
    header = "\n".join(text.splitlines()[:12])
    np.savetxt(tmp_path / "IGLOOFLUX_SC.OUT", rows, "%15.7E", header=header, comments="")
    wall = mm.ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6")
    coarse, fine = (by_face(one, wall) for one in (model, mm.read_environment(tmp_path)))
    assert coarse[4] > 10 * fine[4] and coarse.sum() == near(fine.sum(), 0.05)
    warnings = study([box()], model, wall).run().attrs["warnings"]
    assert "too coarse" in warnings and "zenith" in warnings


def test_every_file_of_the_run_stands_for_it(model, folder):
    assert "last and lowest year: 2026" in counting(model).run().attrs["warnings"]
    for file in folder.glob("*.*"):
        assert mm.read_environment(file) == model
