import subprocess
import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from builders import (
    ABLATOR,
    REFERENCE_MM,
    box,
    near,
    streams,
    study,
    total,
)

import mmodlab as mm
from mmodlab.plots.opengl import can_render

HOSTILE = r"_<b>$\oops_1$"  # fails to draw if it is taken for mathematics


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
        x, y = ax.transAxes.transform((0.5, 0.5)).astype(int)
        assert pixels[y, x, :3] / 255 == pytest.approx(colour[:3], abs=0.04)
        assert any("OpenGL" in text.get_text() for text in ax.texts) != has_opengl


def test_colour_scale_is_not_stretched_by_nearly_hidden_faces(monkeypatch):
    monkeypatch.setattr("mmodlab.plots.contour_picture.can_render", lambda: False)
    sky = streams([0, 90, 180], 0, flux_m2_yr=[1, 0.1, 1e-6])
    colour_bar = mm.plots.contour(study([box()], sky).contour()).figure.axes[1]
    assert colour_bar.get_ylim() == near((0.1, 1), 1e-6)


def test_import_loads_no_graphics():
    probe = "import sys, mmodlab; print({'pyvista', 'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"
