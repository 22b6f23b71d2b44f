"""ORDEM's sigmas: those of the run's summary where it has one, and an estimate where not."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
import run_files as runs
from builders import box, flux, near, study, total

import mmodlab as mm

CELLS = runs.ordem_cells(30)
IGLOO = runs.ordem_flux(CELLS, 3)
SIZES_MM = np.geomspace(0.01, 1000, 501)
ONE_SIGMA_RANKS = [NormalDist().cdf(-1), NormalDist().cdf(1)]

pytestmark = pytest.mark.filterwarnings("ignore:.*too coarse")


def true_flux(size_m):
    return ((size_m[:, None] / 1e-3) ** -np.linspace(2, 3, 5)).sum(axis=1)


def write_run(folder, minus=None, plus=None, flux_factor=1, **sigma_files):
    runs.write_ordem(folder, CELLS, IGLOO)
    runs.write_ordem_sigmas(folder, CELLS, **sigma_files)
    if plus is not None:
        text = runs.size_curve_text(lambda size_m: flux_factor * true_flux(size_m), minus, plus)
        (folder / "SIZEFLUX_SC.OUT").write_text(text)
    return folder


def counting(model, diameter_mm=1):
    return study([box()], model, mm.ble.FixedDiameter(diameter_cm=diameter_mm / 10))


def one_sigma_factors(flown, **arguments):
    answer = mm.trade.uncertainty(flown, samples=200_000, **arguments)
    return answer["failures"].quantile(ONE_SIGMA_RANKS).values / total(flown)


@pytest.mark.parametrize("seed", range(3))
def test_any_summary_is_met_at_and_between_the_eleven_sizes(tmp_path, seed):
    """The sigma files are ragged, and often above the flux. The summary has humps between sizes."""
    rng = np.random.default_rng(seed)
    minus, plus = (
        0.35 + 0.2 * np.sin(np.log(SIZES_MM) * rng.uniform(1, 2) + rng.uniform(0, 6))
        for _ in range(2)
    )
    ragged = IGLOO * rng.lognormal(-1, 1, IGLOO.shape)
    model = mm.read_environment(write_run(tmp_path, minus, plus, pop=ragged))
    nominal = true_flux(SIZES_MM[::4] / 1e3)
    for sigmas, shares in ((1, plus), (-1, minus), (2, plus), (-0.5, minus)):
        moved = flux(replace(model, sigmas=sigmas), SIZES_MM[::4])
        assert moved - nominal == near(sigmas * shares[::4] * nominal, 0.05)
        assert (np.diff(moved) < 0).all()


@pytest.mark.parametrize("sigma_files", [{}, {"pop": 0.9 * IGLOO}])
def test_error_bars_reach_further_where_the_summary_does(tmp_path, sigma_files):
    flown = counting(mm.read_environment(write_run(tmp_path, 0.6, 0.2, **sigma_files)), 1.8)
    assert one_sigma_factors(flown) == near([0.4, 1.2], 0.015)
    assert one_sigma_factors(flown, flux_sigma=0.5) == near([1 / 1.5, 1.5], 0.01)
    assert "estimated" not in str(mm.trade.uncertainty(flown).attrs)


def test_without_a_summary_they_are_estimated_and_said_to_be(tmp_path):
    with pytest.raises(mm.InputError, match="SIGMAPOP_SC.OUT is missing"):
        mm.read_environment(write_run(tmp_path), sigmas=1)
    with pytest.warns(UserWarning, match="SIGMARAN_SC.OUT is not used"):
        mm.read_environment(write_run(tmp_path, ran=1.5 * IGLOO))
    model = mm.read_environment(write_run(tmp_path, pop=0.1 * IGLOO))
    # Each of the five populations has a flux of 1 at 1 mm.
    sigma = np.hypot(0.1 * 5**0.5, 1.5 * np.linalg.norm(IGLOO[..., 4]))
    with pytest.warns(UserWarning, match="sigmas are estimated"):
        assert flux(replace(model, sigmas=2), 1) == near(5 + 2 * sigma, 1e-6)
        assert "estimated" in counting(replace(model, sigmas=-1)).run().attrs["warnings"]
    assert "estimated" not in counting(model).run().attrs["warnings"]
    assert "sigmas are estimated" in mm.trade.uncertainty(counting(model)).attrs["model_notes"]
    assert any("sigmas are estimated" in one for one in mm.inspect(tmp_path).facts["warnings"])


def test_sigmas_of_another_year_are_refused(tmp_path):
    file = write_run(tmp_path, pop=IGLOO) / "IGLOOFLUX_SIGMAPOP_SC.OUT"
    file.write_text(file.read_text().replace("Year: 2026", "Year: 2030"))
    with pytest.raises(mm.InputError, match="another year, orbit or grid"):
        mm.read_environment(tmp_path)


def test_the_summary_of_another_run_does_not_set_the_sigmas(tmp_path):
    write_run(tmp_path, 0.5, 0.5, flux_factor=3, pop=0.1 * IGLOO)
    with pytest.warns(UserWarning, match="disagrees|estimated"):
        assert flux(mm.read_environment(tmp_path, sigmas=1), 1) == near(5 + 0.1 * 5**0.5, 1e-6)
    assert "0 of 33 numbers agree" in str(mm.inspect(tmp_path))


def test_inspect_counts_the_sigmas_and_says_that_they_are_scaled(tmp_path):
    said = str(mm.inspect(write_run(tmp_path, 0.3, 0.2, pop=0.1 * IGLOO)))
    assert "33 of 33 numbers agree" in said and "no check of the reader" in said
    # No flux can fall by more than all of it.
    said = str(mm.inspect(write_run(tmp_path, 1.5, 0.2)))
    assert "22 of 33 numbers agree" in said and said.count("DISAGREES") == 11


def test_taking_away_more_than_the_flux_is_cautioned(tmp_path):
    model = mm.read_environment(write_run(tmp_path, 0.6, 0.2), sigmas=-2)
    with pytest.warns(UserWarning, match="sigmas = -2 takes away more than the whole flux"):
        assert total(counting(model)) == 0
    assert "takes away" not in counting(replace(model, sigmas=-1.5)).run().attrs["warnings"]
