"""Failures by direction, the main directions of the flux, and flux against size."""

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
    plate,
    sporadic,
    streams,
    study,
    total,
)
from scipy.spatial.transform import Rotation

from mmodlab.geometry.directions import unit_vectors


def test_each_stream_is_charged_with_its_own_failures():
    sky = study([box((1, 2, 3))], streams([0, 90, 0], [0, 0, -90], flux_m2_yr=[1, 10, 100]))
    found = sky.failures_by_direction().to_dataframe().sort_values("failures")
    assert found["failures"].values == near([6, 30, 200], 1e-6)
    assert found[["azimuth_deg", "elevation_deg"]].values.round(6).tolist() == [
        [0, 0],
        [90, 0],
        [0, -90],
    ]
    assert np.sort(sky.failures_by_direction(region="+y").values).tolist() == near([0, 0, 30], 1e-6)


def test_directions_add_up_to_the_result():
    flown = study([box((1, 2, 3))], sporadic(), ABLATOR, ODD_ATTITUDES)
    assert flown.failures_by_direction().sum().item() == near(total(flown), 1e-9)
    second = by_region(flown.with_attitudes(ODD_ATTITUDES[1:2]))["-z"]
    assert flown.failures_by_direction(attitude=2, region="-z").sum().item() == near(second, 1e-9)


def test_an_even_sky_is_mapped_in_the_flight_frame():
    """A plate that is pitched upright is hit from ahead and behind, as cos β."""
    found = study([plate()], isotropic(), attitudes=[[0, 90, 0]]).failures_by_direction()
    ahead = unit_vectors(found["azimuth_deg"], found["elevation_deg"])[:, 0]
    assert np.average(np.abs(ahead), weights=found.values) == near(2 / 3, 0.002)


@pytest.mark.parametrize("attitude", ODD_ATTITUDES)
def test_main_directions_are_the_streams_in_the_models_frame(attitude):
    sky = streams([10, 130, 250], [20, -40, 0], flux_m2_yr=[70, 29, 1])
    contour = study([plate()], sky, attitudes=[attitude]).contour()
    in_flight = Rotation.from_euler("xyz", attitude, degrees=True).apply(
        contour["main_direction"].values
    )
    assert in_flight == pytest.approx(unit_vectors([10, 130], [20, -40]), abs=1e-9)
    assert contour["main_share"].values == near([0.7, 0.29], 1e-9)
    assert contour.attrs["attitude_deg"].tolist() == attitude


def test_there_are_no_main_directions_in_an_even_sky_or_an_average():
    assert study([plate()], isotropic()).contour().sizes["main"] == 0
    averaged = study([plate()], sporadic(), attitudes=ODD_ATTITUDES).contour()
    assert averaged.sizes["main"] == 0
    assert "attitude_deg" not in averaged.attrs


def test_flux_by_size_follows_the_size_law():
    flux = study([plate()], sporadic(flux_m2_yr=4)).flux_by_size([REFERENCE_MM / 2, 1]).squeeze()
    assert flux.values == near([4 * 2**4.02, 4 * 10**-4.02], 1e-9)
    assert flux["extrapolated_size_share"].values == near([1 - 2**-4.02, 0], 1e-9)
