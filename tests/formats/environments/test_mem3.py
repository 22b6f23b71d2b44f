"""MEM 3 runs: made-up folders in the real layout, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
import run_files as runs
import scipy.stats
from builders import ABLATOR, ISS, box, by_face, by_region, flux, mean_speed_km_s, near, study

import mmodlab as mm
from mmodlab.formats.environments import mem_tables

MICROGRAM_CM = (6e-6 / math.pi) ** (1 / 3)  # at 1 g/cm³
COUNT = mm.ble.FixedDiameter(diameter_cm=MICROGRAM_CM)
CELLS = runs.mem_cells()
HIGH, LOW = runs.mem_fluxes(CELLS)
FACES = runs.face_means(CELLS) @ (HIGH + LOW).sum(axis=1)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = runs.write_mem(tmp_path_factory.mktemp("mem"), CELLS, HIGH, LOW, has_cube=True)
    return mm.read_environment(folder, density_g_cm3=1)


def small_run(folder, **options):
    cells = runs.mem_cells(30)
    return runs.write_mem(folder, cells, *runs.mem_fluxes(cells), **options)


def test_both_populations_reach_the_right_faces(model):
    assert by_face(model, COUNT) == near(FACES, runs.GRID_BLUR)
    assert FACES[2] > 2 * FACES[3]


def test_igloo_file_with_1_km_s_bins(tmp_path):
    cells = runs.mem_cells(is_igloo=True)
    high, low = runs.mem_fluxes(cells, 80)
    model = mm.read_environment(runs.write_mem(tmp_path, cells, high, low, True), density_g_cm3=1)
    assert len(cells) == 1652
    assert by_face(model, COUNT) == near(
        runs.face_means(cells) @ (high + low).sum(axis=1), runs.GRID_BLUR
    )


@pytest.mark.parametrize(("count", "expected_km_s"), [(40, 21.0), (80, 10.5)])
def test_speeds_come_from_the_bins_not_their_rounded_labels(tmp_path, count, expected_km_s):
    cells = runs.mem_cells(30)
    high = np.outer(runs.lopsided(cells), np.arange(count) == 10)
    model = mm.read_environment(runs.write_mem(tmp_path, cells, high, 0 * high))
    assert mean_speed_km_s(model) == near(expected_km_s, 1e-9)


def test_a_wide_polar_cell_is_spread_over_its_width(tmp_path):
    cells = runs.mem_cells(is_igloo=True)
    high = np.outer(np.arange(len(cells)) == len(cells) - 3, np.arange(40) == 10)
    model = mm.read_environment(runs.write_mem(tmp_path, cells, high, high, True), density_g_cm3=1)
    assert by_face(model, COUNT) == pytest.approx(2 * runs.face_means(cells)[:, -3], abs=0.012)


def test_damage_agrees_with_a_table_of_the_same_particles(model):
    middles = CELLS.reshape(-1, 2, 2).mean(axis=2).repeat(40, axis=0)
    rows = mm.environment.Streams(
        azimuth_deg=middles[:, 0],
        elevation_deg=middles[:, 1],
        speed_km_s=np.tile(runs.mem_speeds(40), len(CELLS)),
        flux_m2_yr=(HIGH + LOW).ravel(),
    )
    table = mm.environment.Table(
        streams=rows, density_g_cm3=1, reference_mass_g=1e-6, size_law="grun"
    )
    turned = {"ble": ABLATOR, "attitudes": [[17, 34, 51]]}
    expected = by_region(study([box()], table, **turned)).values
    assert by_region(study([box()], model, **turned)).values == near(expected, 0.01)


def test_flux_is_scaled_from_the_limiting_mass(tmp_path):
    model = mm.read_environment(small_run(tmp_path, log_mass=-4), density_g_cm3=1)
    sizes_mm = 10 * MICROGRAM_CM * np.cbrt([1, 100, 1e4])
    # Grün's law at 1e-6, 1e-4 and 1e-2 g, worked out apart from mmodlab.
    assert flux(model, sizes_mm) == near(6 * np.array([1, 6.955e-3, 2.065e-5]) / 6.955e-3, 5e-4)


def impacts_of_1_mm(density_g_cm3):
    """Relative to the flux of 1 µg, from the term of Grün's law that rules there."""
    masses_g = math.pi / 6 * 1e-3 * density_g_cm3
    return (2.2e3 * masses_g**0.306 + 15) ** -4.38 / 4.7151e-8


def test_density_files_are_used_bin_by_bin(tmp_path):
    shapes = {"hidensity": lambda rho: 1.0 * (rho > 3000), "lodensity": lambda rho: rho**-2.0}
    middles, expected = np.arange(125, 8000, 50), 0
    for (name, shape), total in zip(shapes.items(), (4, 2), strict=True):
        (small_run(tmp_path) / f"{name}.txt").write_text(runs.density_text(shape))
        expected += total * np.average(impacts_of_1_mm(middles / 1000), weights=shape(middles))
    model = mm.read_environment(tmp_path)
    assert flux(model, 1) == near(expected, 1e-3)
    assert "hidensity" not in study([box()], model).run().attrs["model_notes"]


def test_default_densities_are_log_normal_and_stated(tmp_path):
    model = mm.read_environment(small_run(tmp_path))
    spread = np.random.default_rng(1).normal(size=400_000)
    expected = sum(
        total * impacts_of_1_mm(np.exp(mean + deviation * spread) / 1000).mean()
        for total, mean, deviation in ((4, 8.241, 0.214), (2, 6.753, 0.292))  # LunarEjecta's fit
    )
    assert flux(model, 1) == near(expected, 2e-3)
    assert "3.79 and 0.86 g/cm³" in study([box()], model).run().attrs["model_notes"]


def test_standard_deviations_can_be_added(tmp_path):
    cells = runs.mem_cells(30)
    small_run(tmp_path)
    with pytest.raises(mm.InputError, match="sigmas: the run has no sound flux_std"):
        mm.read_environment(tmp_path, sigmas=1)
    for name, own in zip(("HiDensity", "LoDensity"), runs.mem_fluxes(cells), strict=True):
        (tmp_path / name / "flux_std.txt").write_text(runs.mem_angular_text(cells, 0.2 * own))
    model = mm.read_environment(tmp_path, sigmas=2, density_g_cm3=1)
    assert flux(model, 10 * MICROGRAM_CM) == near(6 * 1.4, 1e-6)
    (tmp_path / "LoDensity" / "flux_std.txt").write_text("-nan(ind)")
    with pytest.warns(UserWarning, match="flux_std.txt are not used. LoDensity/flux_std.txt: line"):
        assert "deviations are skipped" in mm.read_environment(tmp_path).run.source.notes[-1]
    (tmp_path / "LoDensity" / "flux_std.txt").unlink()
    with pytest.warns(UserWarning, match="Only one of the two populations has flux_std.txt"):
        mm.read_environment(tmp_path)


def test_a_ble_that_steps_at_a_density_is_averaged_closely(model):
    """The single wall changes its law at 1.5 times its own density."""
    wall = mm.ble.SingleWall(thickness_cm=0.2, material="Al 6061-T6")
    head_on = np.zeros((len(CELLS), 40))
    head_on[0, 10] = 1
    dense = replace(model.run, flux_m2_yr=np.array([head_on.T, 0 * head_on.T])[:, None])
    spread = scipy.stats.norm.ppf((np.arange(400) + 0.5) / 400)
    densities = 10 ** (0.579 + 0.093 * spread)
    diameters_cm = wall.critical_diameter_cm(21, 3.5, densities)
    expected = impacts_of_1_mm(densities * (10 * diameters_cm) ** 3).mean()
    nadir = by_face(replace(model, run=dense, density_g_cm3=None), wall)[5]
    assert nadir == near(expected, 0.015)


def test_the_cube_file_checks_the_reader(model, tmp_path):
    assert len(model.run.checks()) > 20
    assert model.run.source.cautions == ()
    runs.write_mem(tmp_path, CELLS, HIGH, LOW, has_cube=True)
    mirrored = HIGH.reshape(36, 72, 40)[:, ::-1].reshape(-1, 40)
    (tmp_path / "HiDensity" / "flux_avg.txt").write_text(runs.mem_angular_text(CELLS, mirrored))
    with pytest.warns(UserWarning, match="disagrees with cube_avg.txt.*HiDensity port"):
        doubted = mm.read_environment(tmp_path)
    assert "disagrees with cube_avg.txt" in study([box()], doubted).run().attrs["warnings"]


@pytest.mark.parametrize("inner", ["HiDensity", "LoDensity/flux_avg.txt", "options.txt"])
def test_anything_in_the_folder_stands_for_the_whole_run(tmp_path, inner):
    assert mm.read_environment(small_run(tmp_path) / inner) == mm.read_environment(tmp_path)


def test_a_flux_file_that_is_named_is_parsed_once(tmp_path, monkeypatch):
    parsed, parse = [], mem_tables.parse_angular
    monkeypatch.setattr(mem_tables, "parse_angular", lambda lines: parsed.append(1) or parse(lines))
    whole = mm.read_environment(small_run(tmp_path))
    count = len(parsed)
    named = mm.read_environment(tmp_path / "HiDensity" / "flux_avg.txt")
    assert len(parsed) == 2 * count and named.run.source.sha256 == whole.run.source.sha256


def test_what_is_missing_is_named(tmp_path):
    small_run(tmp_path, has_cube=True)
    (tmp_path / "options.txt").unlink()
    with pytest.raises(mm.InputError, match="options.txt is missing.*limiting_mass_g and frame"):
        mm.read_environment(tmp_path)
    (tmp_path / "info.txt").write_text("Limiting mass:        10^-4 grams\n")
    assert mm.read_environment(tmp_path, frame="flight").run.limiting_mass_g == near(1e-4, 1e-12)
    (tmp_path / "options.txt").write_text(runs.mem_options_text(-6))
    with pytest.raises(mm.InputError, match="0.0001 g in info.txt and 1e-06 g in options.txt"):
        mm.read_environment(tmp_path)
    (tmp_path / "LoDensity" / "flux_avg.txt").unlink()
    with pytest.raises(mm.InputError, match="LoDensity has no flux_avg.txt or igloo_avg.txt"):
        mm.read_environment(tmp_path)
    cube = (tmp_path / "LoDensity" / "cube_avg.txt").rename(tmp_path / "cube_avg.txt")
    (tmp_path / "LoDensity").rmdir()
    with pytest.raises(mm.InputError, match="two populations are added"):
        mm.read_environment(tmp_path)
    (tmp_path / "alone").mkdir()
    with pytest.raises(mm.InputError, match="cube file has no directions.*flux_avg.txt"):
        mm.read_environment(cube.rename(tmp_path / "alone" / cube.name))


@pytest.mark.parametrize("key", [{"frame": "icrf"}, {"limiting_mass_g": 1e-3}])
def test_a_key_cannot_contradict_the_run(model, key):
    with pytest.raises(mm.InputError, match="the run's is"):
        replace(model, **key)


@pytest.mark.parametrize(("axes", "declination_deg"), [("eq", 90), ("ec", 90 - 23.4393)])
def test_a_run_on_fixed_axes_is_turned_to_an_inertial_pointing(tmp_path, axes, declination_deg):
    """With +Z at the run's pole and the ascension at 270°, east is the equinox: the run's +X."""
    folder = runs.write_mem(tmp_path, CELLS, HIGH, LOW, axes=axes)
    model = mm.read_environment(folder, density_g_cm3=1)
    aim = mm.orbits.Pointing(
        towards="inertial", right_ascension_deg=270, declination_deg=declination_deg
    )
    assert by_face(model, COUNT, pointing=aim) == near(FACES[[3, 2, 0, 1, 4, 5]], runs.GRID_BLUR)
    assert by_face(replace(model, frame="pointing"), COUNT, orbit=ISS) == near(
        FACES, runs.GRID_BLUR
    )
    with pytest.raises(mm.InputError, match="cannot be turned into a frame that follows the path"):
        by_face(model, orbit=ISS)


def test_spin_and_tumble_average_the_faces(model):
    assert by_face(model, COUNT, pointing="tumbling") == near(np.full(6, 6 / 4), 1e-3)
    spun = by_face(model, COUNT, pointing=mm.orbits.Pointing(spinning=True))
    azimuth, elevation = np.radians(CELLS.reshape(-1, 2, 2).mean(axis=2).T)
    side = np.sqrt(1 - (np.cos(azimuth) * np.cos(elevation)) ** 2) @ (HIGH + LOW).sum(1) / np.pi
    assert spun == near([*FACES[:2], side, side, side, side], 5e-3)


def test_a_pointing_that_turns_needs_the_orbit_and_is_cautioned(model):
    for pointing in ("inertial", "sun"):
        with pytest.raises(mm.InputError, match="Give the phase the orbit that the run was made"):
            by_face(model, pointing=pointing)
    equatorial = mm.Orbit(body="earth", altitude_km=400)
    with pytest.warns(UserWarning, match="one mean along its path"):
        faces = by_face(model, COUNT, orbit=equatorial, pointing="inertial")
    assert faces[4:] == near(FACES[2:4], 5e-3)  # port is north


def test_a_part_that_tracks_the_sun_loses_no_flux(model):
    tracking = study([box(tracks_sun=mm.orbits.SunTracking(hinge="y"))], model, orbit=ISS)
    by_size = tracking.flux_by_size(10 * MICROGRAM_CM)
    assert by_size.item() == near(6, 1e-6)
    assert "a part follows the Sun" in by_size.attrs["warnings"]


def test_real_headers_are_read(shared_data, tmp_path):
    """The real run's own files, but for made-up rows under the excerpts' headers."""
    real = shared_data / "mem3" / "moon-south-pole"
    for is_igloo, name in enumerate(("flux_avg", "igloo_avg")):
        cells = runs.mem_cells(5, is_igloo)
        folder = runs.write_mem(tmp_path / name, cells, *runs.mem_fluxes(cells), is_igloo)
        true_lines = (real / "HiDensity" / f"{name}.EXCERPT.txt").read_text().splitlines(True)
        file = folder / "HiDensity" / f"{name}.txt"
        lines = file.read_text().splitlines(True)
        angles = slice(55 if is_igloo else 13)
        assert [one[angles] for one in lines[7:11]] == [one[angles] for one in true_lines[7:11]]
        assert lines[-1][angles] == true_lines[-1][angles]
        file.write_text("".join([*true_lines[:11], *lines[11:-2], *true_lines[-2:]]))
        for copied in ("options.txt", "info.txt", "HiDensity/cube_avg.txt"):
            (folder / copied).write_bytes((real / copied).read_bytes())
        with pytest.warns(UserWarning, match="HiDensity total, /m²/yr: [34].* for its 2.161"):
            run = mm.read_environment(folder).run
        assert (run.body, run.frame, run.limiting_mass_g) == ("moon", "flight", 1e-6)
        assert run.cubes[0][3::6] == (0.6508131, 24.22)
