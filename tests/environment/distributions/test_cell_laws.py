"""Each cell's law of size, against power laws, which its curves must reproduce exactly."""

import numpy as np
import pytest
from builders import near

from mmodlab.environment.distributions.binned_sizes import CellLaws, SizeBins

EDGES_CM = np.geomspace(1e-3, 10, 9)
STEP_SHARES = np.array([[0.25, 0.75, 0], [0, 0, 1]])  # (speed bin, step)


def laws_of(flux_m2_yr, has_own_curves):
    bins = SizeBins(EDGES_CM, flux_m2_yr.sum(axis=(1, 2)))
    return CellLaws(bins, flux_m2_yr, STEP_SHARES, has_own_curves)


def test_each_cell_follows_its_own_power_law():
    random = np.random.default_rng(0)
    levels, powers = random.uniform(1, 4, (2, 2, 7))
    laws = laws_of(levels * EDGES_CM[:, None, None] ** -powers, has_own_curves=True)
    diameters_cm = 10 ** random.uniform(-3, 1, (3, 20))
    speed_bin, shares = [0, 0, 1], np.array([0.25, 0.75, 1])[:, None, None]
    level, power = shares * levels[speed_bin, None], powers[speed_bin, None]
    flux, extrapolated = laws.fluxes_m2_yr(diameters_cm)
    assert flux == near(level * diameters_cm[..., None] ** -power, 1e-9)
    assert extrapolated == near(np.broadcast_to(level * 10.0**-power, flux.shape), 1e-9)


@pytest.mark.parametrize("has_own_curves", [True, False])
def test_sums_over_speed_of_ragged_cells_at_any_size(has_own_curves):
    random = np.random.default_rng(1)
    by_bin = random.random((9, 2, 2000)) * EDGES_CM[:, None, None] ** -2.5
    by_bin *= np.arange(9)[:, None, None] < random.integers(0, 10, (2, 2000))  # many end early
    cumulative = np.cumsum(by_bin[::-1], axis=0)[::-1]
    laws = laws_of(cumulative, has_own_curves)
    diameters_cm = np.sort(10 ** random.uniform(-4, 2, (3, 40)))
    diameters_cm[:, -1] = np.inf  # a shield that nothing pierces
    flux, extrapolated = laws.fluxes_m2_yr(diameters_cm)
    assert not flux[:, -1].any() and (np.diff(flux, axis=1) <= 0).all()

    by_step = np.einsum("sbc,bt->stc", cumulative, STEP_SHARES)[:, :, None]
    outside = (flux - by_step[0]).clip(0) + np.minimum(flux, by_step[-1])
    np.testing.assert_allclose(extrapolated, outside, rtol=1e-9)
    weights = random.random((3, 40, 2))
    expected = np.dstack([np.einsum("tac,taw->caw", flux, weights), outside.sum(axis=0).T])
    np.testing.assert_allclose(laws.sums_over_speed_m2_yr(diameters_cm, weights), expected, 1e-9)
