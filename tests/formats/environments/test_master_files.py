"""MASTER's STENVI files and size spectra."""

import re

import numpy as np
import pytest
import run_files as runs
from builders import ABLATOR, box, by_face, flux, mean_speed_km_s, near, streams, study, total

import mmodlab as mm
from mmodlab.formats.environments.ordem3 import parse_size_curve

pytestmark = pytest.mark.filterwarnings("ignore:.*a bin of size spans")

SMALLEST = mm.ble.FixedDiameter(diameter_cm=0.01)
BY_BIN = -np.diff(np.geomspace(1, 1e4, 5) ** -2.5)  # of a power law, from 0.1 mm


def read(tmp_path, fluxes, keys=None, **layout):
    (tmp_path / "run.sei").write_text(runs.stenvi_text(fluxes, **layout), newline="")
    return mm.read_environment(tmp_path / "run.sei", **(keys or {}))


def one_cell(latitudes=1, densities=1):
    """From 80° to 90° right of ram, just above the horizon, at 10 to 12 km/s."""
    fluxes = np.zeros((36, 18, 10, 4, latitudes, densities))
    fluxes[26, 9, 5] = BY_BIN[:, None, None] / (latitudes * densities)
    return fluxes


def test_a_lopsided_sky_reaches_the_right_faces(tmp_path):
    left, low = np.meshgrid(np.arange(-180, 180, 10), np.arange(-90, 90, 10), indexing="ij")
    cells = np.stack([left, left + 10, low, low + 10], axis=-1).reshape(-1, 4)
    shares = runs.lopsided(cells)
    fluxes = np.einsum("ae,s,d->aesd", shares.reshape(36, 18), np.full(10, 0.1), BY_BIN)
    model = read(tmp_path, fluxes[..., None, None])
    expected = (runs.face_means(cells) @ shares)[[0, 1, 3, 2, 4, 5]]
    assert by_face(model, SMALLEST) == near(expected, runs.GRID_BLUR)
    assert expected[3] > 2 * expected[2]


def test_bins_of_size_are_added_up_and_follow_their_power_law(tmp_path):
    model = read(tmp_path, one_cell())
    sizes_mm = np.array([0.05, 0.1, 0.37, 1, 100])  # near its top, the sum is no power law between
    assert flux(model, sizes_mm) == near((10 * sizes_mm) ** -2.5 - 1e-10, 1e-4)
    assert flux(model, 1001) == 0
    assert mean_speed_km_s(model) == near(11, 1e-9)


def test_a_part_of_the_sky_and_a_speed_edge_below_zero(tmp_path):
    edges = {"AZIMUTH": [80, 90], "ELEVATION": [0, 10, 20], "VELOCITY": [-0.5, 0.5, 1.5]}
    fluxes = np.zeros((1, 2, 2, 4, 1, 1))
    fluxes[0, 0, :, :, 0, 0] = BY_BIN / 2
    model = read(tmp_path, fluxes, **edges)
    assert by_face(model, SMALLEST) == near(by_face(read(tmp_path, one_cell()), SMALLEST), 1e-4)
    assert mean_speed_km_s(model) == near((0.25 + 1) / 2, 1e-9)


@pytest.mark.parametrize("count", [4, 16])
def test_latitudes_add_up_and_each_density_does_its_own_damage(tmp_path, count):
    edges = np.linspace(0, 8, count + 1).round(2)
    mixed = read(tmp_path, one_cell(2, count), LATITUDE=[0, 180, 360], DENSITY=edges)
    each = [
        total(study([box()], read(tmp_path, one_cell(), {"density_g_cm3": middle}), ABLATOR))
        for middle in (edges[:-1] + edges[1:]) / 2
    ]
    assert each[-1] > 5 * each[0]
    assert total(study([box()], mixed, ABLATOR)) == near(np.mean(each), 1e-4)


def test_a_wide_bin_of_density_is_cautioned(tmp_path):
    said = study([box()], read(tmp_path, one_cell(), DENSITY=[0, 5])).flux_by_size(1).attrs
    assert "5 g/cm³ wide, and its middle is used" in said["warnings"]
    assert "a bin of size spans a factor of 10" in said["warnings"]


def test_fine_bins_keep_the_knee_of_a_real_size_curve(shared_data, tmp_path):
    file = shared_data / "ordem3" / "sso-500x600-2026" / "SIZEFLUX_SC.OUT"
    diameters_cm, cumulative, *_ = parse_size_curve(file.read_text().split("\n")).T
    by_bin = -np.diff(cumulative[::25]).reshape(1, 1, 1, -1, 1, 1)
    model = read(tmp_path, by_bin, DIAMETER=diameters_cm[::25] / 100)
    expected = cumulative[100:350] - cumulative[-1]
    assert flux(model, 10 * diameters_cm[100:350]) == near(expected, 0.25)


@pytest.mark.parametrize("is_padded", [True, False])
def test_few_rows_with_a_short_index_are_no_sign_of_damage(tmp_path, is_padded):
    fluxes = np.zeros((36, 18, 10, 4, 1, 1))
    fluxes[8:, 9, 5] = 0.25
    text = runs.stenvi_text(fluxes)
    (tmp_path / "run.sei").write_text(text if is_padded else re.sub(" +", " ", text), newline="")
    assert flux(mm.read_environment(tmp_path), 0.1) == near(28, 1e-9)


def test_a_file_that_lists_empty_bins_must_list_all(tmp_path):
    text = (
        runs.stenvi_text(one_cell())
        .replace(runs.fortran(BY_BIN[-1]), runs.fortran(0))
        .partition("#-<")[0]
    )
    (tmp_path / "run.sei").write_text(text, newline="")
    with pytest.raises(mm.InputError, match=r"line \d+: it lists bins of no flux.* cut short"):
        mm.read_environment(tmp_path)


def test_an_axis_of_one_bin_needs_no_cards_of_edges(tmp_path):
    clean = read(tmp_path, one_cell())
    text = re.sub("DIST(LAT|DEN).*\n", "", runs.stenvi_text(one_cell()))
    (tmp_path / "run.sei").write_text(text, newline="")
    assert mm.read_environment(tmp_path) == clean


def test_the_unit_of_time_is_read_or_stated(tmp_path):
    unstated = read(tmp_path, one_cell())
    assert "per m² and year, since" in study([box()], unstated).run().attrs["model_notes"]
    for comment, per_year in {
        "Speed [km/s], flux [1/m^2/year]": 1,
        "per m2 per day": 365.25,
        "1/(m^2 month)": 12,
        "m^-2 s^-1": 31_557_600,
        "1/s/m^2": 31_557_600,
    }.items():
        assert flux(read(tmp_path, one_cell(), comment=comment), 0.1) == near(per_year, 1e-4)
    assert flux(read(tmp_path, one_cell(), {"flux_per": "second"}), 0.1) == near(31_557_600, 1e-4)
    with pytest.raises(mm.InputError, match="flux_per: the file says 'day'"):
        read(tmp_path, one_cell(), {"flux_per": "year"}, comment="[1/m^2/d]")


def test_sizes_that_end_early_are_cautioned(tmp_path):
    with pytest.warns(UserWarning, match="sizes end at 10 mm, and nothing larger is counted"):
        read(tmp_path, one_cell(), DIAMETER=np.geomspace(1e-4, 1e-2, 5))
    with pytest.warns(UserWarning, match="sizes end at 100 mm"):  # though its last bin is empty
        read(tmp_path, one_cell(), DIAMETER=np.geomspace(1e-6, 0.1, 6))


def test_untidy_files_read_the_same(tmp_path):
    clean = read(tmp_path, one_cell())
    text = runs.stenvi_text(one_cell()).replace("#-", "-").replace("MODNAME ", "")
    (tmp_path / "untidy.txt").write_text(text.replace("E+", "D+").replace("E-", "d-"), newline="")
    assert mm.read_environment(tmp_path / "untidy.txt") == clean


@pytest.mark.parametrize("kind", ["differential", "cumulative"])
def test_a_spectrum_is_a_size_law(tmp_path, kind):
    edges_m = np.geomspace(1e-4, 10, 51)
    by_class = -np.diff(7 * (edges_m / 1e-4) ** -2.5)
    (tmp_path / "run_d.dia").write_text(runs.spectrum_text(edges_m, by_class, kind))
    spectrum = mm.read_size_spectrum(tmp_path / "run_d.dia")
    table = mm.environment.Table(
        streams=streams(0, 0, flux_m2_yr=3).streams, density_g_cm3=2.8, size_spectrum=spectrum
    )
    sizes_mm = np.array([0.05, 0.1, 0.37, 25])
    assert flux(table, sizes_mm) == near(3 * (10 * sizes_mm) ** -2.5, 2e-3)
    assert spectrum.flux_m2_yr[0] == near(7, 1e-3)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Object Flux [1/m^2/yr]", "Spatial Density [1/km^3]"),
        ("Object Diameter [m]", "Object Mass [kg]"),
        ("differential", "reverse cumulative"),
    ],
)
def test_other_spectra_are_refused(tmp_path, old, new):
    text = runs.spectrum_text(np.geomspace(1e-4, 10, 6), np.ones(5))
    (tmp_path / "run.dia").write_text(text.replace(old, new))
    with pytest.raises(mm.InputError, match=r"line \d: its .* Give MASTER's spectrum of flux"):
        mm.read_size_spectrum(tmp_path / "run.dia")


def test_the_real_spectrum(shared_data):
    file = shared_data / "master" / "sso-700km-2d-diameter" / "task_05_d.dia"
    with pytest.warns(UserWarning, match="sizes end at 100 mm"):
        spectrum = mm.read_size_spectrum(file)
    assert (spectrum.source.target, spectrum.source.sources) == ("sphere", "debris")
    assert len(spectrum.source.cautions) == 1
    assert spectrum.diameters_mm[[0, -1]] == near([10, 100], 1e-12)
    # Its footer, and the second row of the same run's cumulative spectrum.
    assert spectrum.flux_m2_yr[:2] == near([1.486e-4, 1.392e-4], 5e-4)
    with pytest.raises(mm.InputError, match="spectrum has no directions"):
        mm.read_environment(file)
