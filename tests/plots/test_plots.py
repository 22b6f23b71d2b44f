import subprocess
import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from builders import (
    ABLATOR,
    HOSTILE,
    REFERENCE_MM,
    box,
    by_attitude,
    by_region,
    near,
    probe_study,
    sporadic,
    streams,
    study,
    total,
)
from matplotlib.colors import to_hex

import mmodlab as mm
from mmodlab.papers import hyde2011
from mmodlab.plots.opengl import can_render


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def named():
    lit_from_ahead = study([box()], streams([0, 90], 0, 12, [1, 0.01]), ABLATOR, [[0, 0, 0]] * 2)
    return replace(
        lit_from_ahead.with_phase("flight", name=HOSTILE, duration_yr=3),
        title=HOSTILE,
        parts=[replace(box(), shield=HOSTILE)],
        shields={HOSTILE: ABLATOR},
    )


def test_v_beta_integrates_to_the_impacts(named):
    cube = named.flux_cube([REFERENCE_MM, 1])
    for selection, expected in (({}, 3.03), ({"phase": HOSTILE}, 1.01)):
        ax = mm.plots.v_beta(cube.sel(diameter=REFERENCE_MM, **selection))
        density = ax.collections[0].get_array()
        assert density[0, 12] * 10 == near(expected, 1e-6)  # the bin is 1 km/s by 10°
        assert ("per year" in ax.get_title()) == bool(selection)
    with pytest.raises(mm.InputError, match="Pick one"):
        mm.plots.v_beta(cube)


def test_failures_by_phase_draws_the_result_and_keeps_names_as_typed(named):
    ax = mm.plots.failures_by_phase(named.run())
    ax.figure.canvas.draw()
    assert ax.lines[0].get_xdata()[0] == near(total(named), 1e-12)
    texts = [ax.title, ax.get_yticklabels()[0], ax.get_legend().get_texts()[0]]
    assert [text.get_text() for text in texts] == [HOSTILE] * 3


@pytest.mark.parametrize("has_opengl", [True, False])
def test_contour_shows_the_colour_of_the_face_in_view(monkeypatch, named, has_opengl):
    if has_opengl and not can_render():
        pytest.skip("OpenGL is not available")
    monkeypatch.setattr("mmodlab.plots.contour_picture.can_render", lambda: has_opengl)
    contour = named.contour(HOSTILE)
    limits = np.sort(contour["failures_per_m2"].values)[-2:]
    viridis = plt.colormaps["viridis"]
    for azimuth_deg, colour in ((0, viridis(1.0)), (90, viridis(0.0)), (180, (0.78,) * 3)):
        ax = mm.plots.contour(contour, view_deg=(azimuth_deg, 0), limits=limits)
        ax.figure.canvas.draw()
        pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
        x, y = ax.transAxes.transform((0.57, 0.43)).astype(int)  # beside the axis's label
        assert pixels[y, x, :3] / 255 == pytest.approx(colour[:3], abs=0.04)
        assert any("OpenGL" in text.get_text() for text in ax.texts) != has_opengl


def test_colour_scale_is_not_stretched_by_nearly_hidden_faces(monkeypatch):
    monkeypatch.setattr("mmodlab.plots.contour_picture.can_render", lambda: False)
    sky = streams([0, 90, 180], 0, flux_m2_yr=[1, 0.1, 1e-6])
    colour_bar = mm.plots.contour(study([box()], sky).contour()).figure.axes[1]
    assert colour_bar.get_ylim() == near((0.1, 1), 1e-6)


def test_bars_are_as_long_as_the_failures():
    probe, free = probe_study(), probe_study().with_attitudes([[1, 2, 3]])
    ax = mm.plots.failures_by_region(probe.run())
    lengths = [bar.vertices[:, 0].max() for bar in ax.collections[0].get_paths()]
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert lengths == near(by_region(probe)[names].values, 1e-12)
    assert lengths == sorted(lengths, reverse=True)
    ax = mm.plots.failures_by_attitude(probe.run(), highlight=free.run())
    heights = [bar.vertices[:, 1].max() for bar in ax.collections[0].get_paths()]
    assert heights == near([*by_attitude(probe), total(free)], 1e-12)


def test_sky_map_has_the_sources_in_their_places_and_adds_up():
    ball = replace(box(), geometry=mm.geometry.Sphere(radius_m=1))
    ax = mm.plots.sky_map(study([ball], sporadic()).failures_by_direction())
    per_sr = np.asarray(ax.images[0].get_array())
    elevation_deg, azimuth_deg = np.mgrid[-87.5:90:5, -177.5:180:5]
    assert (per_sr * np.cos(np.radians(elevation_deg))).sum() * np.radians(5) ** 2 == near(
        100, 0.002
    )
    brightest = per_sr.argmax()  # the helion or antihelion source, 20° ahead of nadir or zenith
    assert abs(azimuth_deg.flat[brightest]) < 10 and 62 < abs(elevation_deg.flat[brightest]) < 75

    ax = mm.plots.sky_map(study([ball], streams(60, -30)).failures_by_direction())
    assert ax.collections[0].get_offsets().tolist() == [near([60, -30], 1e-9)]


def test_flux_against_size_is_averaged_by_duration():
    ax = mm.plots.flux_by_size(probe_study().flux_by_size([1, REFERENCE_MM]).T)
    meteoroids, debris = ax.lines[0], ax.lines[2]
    assert meteoroids.get_ydata() == near(np.array([1, 10**-4.02]) / 1.5, 1e-9)
    assert debris.get_ydata()[0] == near(2 * 0.5 / 1.5, 1e-9)


def test_ballistic_limit_draws_the_equation_and_shades_what_is_untested():
    ax = mm.plots.ballistic_limit(ABLATOR, density_g_cm3=1, angles_deg=[60], top_speed_km_s=30)
    speeds_km_s, diameters_cm = ax.lines[0].get_xydata().T
    assert diameters_cm == near((3.7 * (speeds_km_s / 2) ** (2 / 3)) ** (-18 / 19), 1e-9)
    spans = [(one.get_x(), one.get_x() + one.get_width()) for one in ax.patches]
    assert spans == [(0, 6), near((6.93, 30), 1e-12)]


def test_shots_are_drawn_with_the_curve_that_they_bear_on():
    shots = pd.DataFrame(
        [
            (0.1, 5, 0, 2.8, True),
            (0.2, 6, 44, 2.7, False),
            (0.3, 7, 30, 2.8, True),
            (0.4, 7, 0, 7.9, True),
        ],
        columns=["diameter_cm", "speed_km_s", "angle_deg", "density_g_cm3", "failed"],
    )
    with pytest.warns(match="2 of the 4 shots are not drawn"):
        ax = mm.plots.ballistic_limit(ABLATOR, angles_deg=[0, 45], shots=shots)
    failed, passed = (dots for dots in ax.collections if len(dots.get_offsets()))
    assert (failed.get_offsets().tolist(), passed.get_offsets().tolist()) == (
        [[5, 0.1]],
        [[6, 0.2]],
    )
    assert len(failed.get_facecolors()) and not len(passed.get_facecolors())
    assert to_hex(passed.get_edgecolor()[0]) == to_hex(ax.lines[1].get_color())


def test_compared_curves_show_where_each_is_untested_or_unsound():
    cloths = mm.ble.MultiShock(bumpers_g_cm2=0.01, spacing_cm=30, wall_cm=0.2, wall_material="AMg6")
    ax = mm.plots.ballistic_limits({HOSTILE: cloths, "own": lambda *_: 0.1}, angle_deg=0)
    ax.figure.canvas.draw()
    stretches = [(line.get_xdata()[0], line.get_linestyle(), line.get_alpha()) for line in ax.lines]
    assert [style for _, *style in stretches] == [["--", 1], ["-", 0.35], ["--", 0.35], ["--", 1]]
    assert [start for start, *_ in stretches] == pytest.approx([0.5, 2.5, 7, 0.5], abs=0.11)
    assert ax.lines[1].get_ydata()[0] == near(cloths.critical_diameter_cm(2.5, 0, 2.8), 1e-9)
    assert [text.get_text() for text in ax.get_legend().get_texts()[:2]] == [
        f"{HOSTILE}, 0.536 g/cm²",
        "own",
    ]


def test_crater_fit_puts_no_shot_above_an_envelope():
    ax = mm.plots.crater_fit(mm.ble.fit_crater_law(hyde2011.SLA561V_SHOTS, envelope=True))
    fitted, measured = np.array(ax.collections[0].get_offsets()).T
    assert measured.round(1).tolist() == [6.0, 11.2, 7.8, 9.3, 15.4]  # the table's own P/d
    assert (measured / fitted).max() == near(1, 1e-9)


def test_import_loads_no_graphics():
    probe = "import sys, mmodlab; print({'pyvista', 'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"
