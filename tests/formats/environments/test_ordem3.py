"""ORDEM 3 runs: made-up igloos in the real layout, against closed forms and plain sums."""

from dataclasses import replace

import numpy as np
import pytest
import run_files as runs
from builders import ABLATOR, ISS, box, by_face, flux, near, plate, study, total
from scipy.interpolate import PchipInterpolator

import mmodlab as mm
from mmodlab.formats.environments.ordem3 import parse_size_curve

CELLS, COARSE = runs.ordem_cells(), runs.ordem_cells(30)
FLUX = runs.ordem_flux(CELLS)
MIRRORED = [0, 1, 3, 2, 4, 5]  # ORDEM's azimuth runs to starboard
OWN_ORBIT = mm.Orbit(
    body="earth", periapsis_altitude_km=500, apoapsis_altitude_km=600, inclination_deg=97.9
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return runs.write_ordem(tmp_path_factory.mktemp("ordem"), CELLS, FLUX)


@pytest.fixture(scope="module")
def model(folder):
    return mm.read_environment(folder)


def size_of(diameter_mm):
    return mm.ble.FixedDiameter(diameter_cm=diameter_mm / 10)


def cell_at(azimuth_deg, elevation_deg, cells=COARSE):
    left, right, bottom, top = cells.T
    is_in = (left < azimuth_deg) & (azimuth_deg < right)
    return np.flatnonzero(is_in & (bottom < elevation_deg) & (elevation_deg < top))[0]


def one_law(folder, law, **header):
    """All of it of medium density, from just right of ram at 14 to 15 km/s."""
    igloo = np.zeros((len(COARSE), 15, 5, 11))
    igloo[cell_at(15, 0), 14, 2] = law
    return mm.read_environment(runs.write_ordem(folder, COARSE, igloo, **header))


@pytest.mark.parametrize("orbit", [None, OWN_ORBIT])
def test_positive_azimuth_reaches_starboard(model, orbit):
    expected = (runs.face_means(CELLS) @ FLUX[..., 4].sum(axis=(1, 2)))[MIRRORED]
    assert by_face(model, size_of(1), orbit=orbit) == near(expected, 3e-3)
    assert expected[3] > 2 * expected[2]
    assert model.population == "debris"


def test_a_cap_comes_from_all_round_the_pole(tmp_path):
    igloo = np.zeros((len(CELLS), 1, 5, 11))
    igloo[1] = 0.2
    model = mm.read_environment(runs.write_ordem(tmp_path, CELLS, igloo))
    assert by_face(model, size_of(1)) == pytest.approx(runs.face_means(CELLS)[:, 1], abs=2e-3)


def test_each_direction_and_speed_keeps_its_own_size_law(tmp_path):
    igloo = np.zeros((len(COARSE), 12, 5, 11))
    streams = {(75, 3): 2, (-75, 11): 5}  # azimuth and speed: power
    for (azimuth_deg, speed), power in streams.items():
        igloo[cell_at(azimuth_deg, 0), speed, 2] = (runs.ORDEM_SIZES_M / 1e-3) ** -power
    model = mm.read_environment(runs.write_ordem(tmp_path, COARSE, igloo))
    side = runs.face_means(COARSE)[2, cell_at(75, 0)]
    assert by_face(model, size_of(1.8))[2:4] == near(side * 1.8 ** -np.array([5, 2]), 2e-3)
    cube = study([box()], model).flux_cube([1.8, 0.5]).squeeze().sum("angle")
    assert cube.sel(region="-y", speed=3.5).values == near(side * np.array([1.8, 0.5]) ** -2, 2e-3)
    assert cube.sel(region="+y", speed=11.5).values == near(side * np.array([1.8, 0.5]) ** -5, 2e-3)


def test_damage_agrees_with_a_plain_sum_over_the_igloo(model):
    """A ram plate, with each cell cut 4 by 4 and each bin of speed in two."""
    cuts = (np.arange(4) + 0.5) / 4
    left, right, bottom, top = np.radians(CELLS).T[:, :, None, None]
    heights = np.sin(bottom) + (np.sin(top) - np.sin(bottom)) * cuts[:, None]
    cosines = np.abs(np.sqrt(1 - heights**2) * np.cos(left + (right - left) * cuts))
    cosines = cosines.reshape(-1, 16, 1)
    speeds_km_s, expected = np.arange(0.25, 23, 0.5), 0
    wall = mm.ble.SingleWall(thickness_cm=0.3, material="Al 6061-T6")
    for group, density in enumerate([0.9, 1.4, 2.8, 7.9, 2.8]):
        limit_cm = wall.critical_diameter_cm(speeds_km_s, np.degrees(np.arccos(cosines)), density)
        at_1_mm = FLUX[:, None, :, group, 4].repeat(2, axis=2) / 2
        expected += (at_1_mm * cosines * (10 * limit_cm) ** -(2 + group / 4)).sum() / 16
    facing = study([plate(rotation_deg=(0, 90, 0))], model, wall)
    assert total(facing) == near(expected, 5e-3)
    contour = facing.contour()
    assert (contour["failures_per_m2"] * contour["area_m2"]).sum() == near(total(facing), 1e-6)
    assert facing.failures_by_direction().sum() == near(total(facing), 1e-6)
    assert total(
        facing.with_phase("flight", environments=[replace(model, densities_g_cm3=[1] * 5)])
    ) < (0.5 * expected)


def test_sizes_between_follow_a_monotone_cubic(tmp_path):
    law = 10.0 ** np.array([3, 2.2, 1, -0.2, -2, -4.5, -5.4, -6, -6.4, -6.6, -6.7])
    sizes_mm = np.geomspace(0.01, 1000, 41)
    curve = PchipInterpolator(np.log(1e3 * runs.ORDEM_SIZES_M), np.log(law))
    assert flux(one_law(tmp_path, law), sizes_mm) == near(np.exp(curve(np.log(sizes_mm))), 1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_flat_stretches_and_zeros_stay_monotone_and_exact(tmp_path, seed):
    rng = np.random.default_rng(seed)
    law = np.cumprod(rng.choice([1, 1, 0.3, 1e-3], 11)) * (np.arange(11) < rng.integers(1, 12))
    fluxes = flux(one_law(tmp_path, law), np.geomspace(1e-3, 1e4, 141))
    assert fluxes[20:121:10] == pytest.approx(law, rel=1e-6, abs=1e-12 * law[law > 0].min())
    assert (np.diff(fluxes) <= 1e-12 * fluxes[:-1]).all() and (fluxes >= 0).all()


def test_sizes_outside_the_range_are_extrapolated_and_counted(tmp_path):
    model = one_law(tmp_path, (runs.ORDEM_SIZES_M / 1e-3) ** -2.5)
    by_size = study([box()], model).flux_by_size([0.005, 2000]).squeeze()
    assert by_size.values == near(np.array([0.005, 2000]) ** -2.5, 1e-6)
    assert by_size["extrapolated_size_share"].values == near([1 - 2**-2.5, 1], 1e-6)
    assert total(study([box()], model, lambda speed, angle, density: np.inf + 0 * speed)) == 0


def test_the_size_curve_checks_the_reader(tmp_path):
    def write_curve(factor):
        text = runs.size_curve_text(lambda size_m: factor * (size_m / 1e-3) ** -3)
        (tmp_path / "SIZEFLUX_SC.OUT").write_text(text)

    write_curve(1)
    assert len(one_law(tmp_path, (runs.ORDEM_SIZES_M / 1e-3) ** -3).run.checks()) == 11
    assert not mm.read_environment(tmp_path).run.source.cautions
    write_curve(1.03)
    with pytest.warns(UserWarning, match="disagrees with SIZEFLUX_SC.OUT in 11"):
        mm.read_environment(tmp_path)


def test_rows_may_come_in_any_order(tmp_path):
    runs.write_ordem(tmp_path, COARSE, runs.ordem_flux(COARSE, 3))
    file = tmp_path / "IGLOOFLUX_SC.OUT"
    lines = file.read_text().splitlines(True)
    rows = np.random.default_rng(0).permutation(lines[12:])
    (tmp_path / "renamed.txt").write_text("".join([*lines[:12], *rows]))
    assert mm.read_environment(tmp_path / "renamed.txt") == mm.read_environment(file)


def test_flux_that_is_not_cumulative_is_refused(tmp_path):
    with pytest.raises(mm.InputError, match=r"line \d+: the flux rises with size"):
        one_law(tmp_path, [5, 4, 3, 2, 1, 2, 0, 0, 0, 0, 0])


def test_another_orbit_or_year_is_cautioned(model):
    with pytest.warns(UserWarning, match="run is for 500 by 600 km at 97.9°, which is not"):
        by_face(model, orbit=ISS)
    with pytest.warns(UserWarning, match="for 2026 alone"):
        by_face(model, orbit=replace(OWN_ORBIT, date="2035", node_deg=0))
    assert "warnings" not in study([box()], model, orbit=OWN_ORBIT).run().attrs
    with pytest.raises(mm.InputError, match="debris of the Earth"):
        by_face(model, orbit=mm.Orbit(body="mars", altitude_km=400))


def test_on_an_ellipse_level_debris_tilts_in_the_flight_frame(tmp_path):
    model = one_law(tmp_path, np.ones(11), orbit=(16_628.1, 0.5863, 30))
    ellipse = mm.Orbit(
        body="earth", periapsis_altitude_km=500, apoapsis_altitude_km=20_000, inclination_deg=30
    )
    level = by_face(model, size_of(1), orbit=ellipse, pointing="nadir")
    assert level == near(runs.face_means(COARSE)[MIRRORED, cell_at(15, 0)], 0.01)
    with pytest.warns(UserWarning) as given:
        tilted = by_face(model, size_of(1), orbit=ellipse)
    assert "met below 2,000 km" in str(given[-1].message)
    # Ram is lowered by the mean cosine of the climb, over the time spent below 2,000 km.
    anomalies = np.linspace(0, np.pi, 10_000)
    radii_km = 16_628.1 * (1 - 0.5863**2) / (1 + 0.5863 * np.cos(anomalies))
    climbs = np.arctan2(0.5863 * np.sin(anomalies), 1 + 0.5863 * np.cos(anomalies))
    mean_cosine = np.average(np.cos(climbs), weights=radii_km**2 * (radii_km < 8378.1))
    assert tilted[0] == near(mean_cosine * level[0], 5e-3)
    with pytest.warns(UserWarning, match="attitudes are taken from the local horizontal"):
        by_face(model)


def test_several_failure_modes_count_an_impact_once(model):
    shields = {"wall": ABLATOR, "small": size_of(0.5), "large": size_of(2)}
    modes = [mm.FailureMode(consequence="loss", shield=name) for name in ("small", "large")]
    result = replace(
        study([box()], model),
        parts=[box(failure_modes=modes)],
        shields=shields,
        consequences={"loss": 0.1},
    ).run()
    assert result["consequence_failures"].sum() == near(by_face(model, size_of(0.5)).sum(), 1e-9)


def test_real_header_and_rows_are_read(shared_data, folder, tmp_path):
    real = shared_data / "ordem3" / "sso-500x600-2026"
    true_lines = (real / "IGLOOFLUX_SC.EXCERPT.OUT").read_text().splitlines(True)
    lines = (folder / "IGLOOFLUX_SC.OUT").read_text().splitlines(True)
    assert [lines[n] for n in (2, 10, 11)] == [true_lines[n] for n in (2, 10, 11)]
    for row in true_lines[12:]:
        place = 11 + int(row.split()[0])
        assert (lines[place][:67], len(lines[place])) == (row[:67], len(row))
        lines[place] = row
    (tmp_path / "IGLOOFLUX_SC.OUT").write_text("".join([*true_lines[:12], *lines[12:]]))
    run = mm.read_environment(tmp_path).run
    assert run.flux_m2_yr[2, 0, 0, cell_at(175, -80, run.cells_deg)] == 6.4196183e-3
    assert (run.year, str(run.orbit)) == (2026, "500 by 600 km at 97.9°")
    curve = parse_size_curve((real / "SIZEFLUX_SC.OUT").read_text().split("\n"))
    assert curve[::100, 1].tolist() == [1.78e4, 61.6, 0.215, 3.27e-5, 3.15e-6, 1.33e-6]


def test_interpolation_predicts_ordems_own_curve(shared_data, tmp_path):
    """The excerpt's two rows with flux stand for the mix of populations. Their curve is scaled to
    the run's at the eleven sizes, so only the sizes between are predicted. A cubic through the
    run's totals is up to 41 % high there, and straight lines 90 %."""
    real = shared_data / "ordem3" / "sso-500x600-2026"
    curve = parse_size_curve((real / "SIZEFLUX_SC.OUT").read_text().split("\n"))
    rows = np.loadtxt(real / "IGLOOFLUX_SC.EXCERPT.OUT", skiprows=12)[[0, 3], 7:]
    igloo = np.zeros((len(COARSE), 1, 5, 11))
    igloo[:2, 0] = rows.reshape(2, 5, 11)
    model = mm.read_environment(runs.write_ordem(tmp_path, COARSE, igloo))
    logs, steps = np.log(flux(model, 10 * curve[:, 0]) / curve[:, 1]), np.arange(len(curve))
    ratios = np.exp(logs - np.interp(steps, steps[::50], logs[::50]))
    assert ratios == near(np.ones(len(curve)), 0.1)
