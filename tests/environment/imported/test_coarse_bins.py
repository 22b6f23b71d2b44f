"""The warning of bins of direction that are too wide for the flux in them."""

import numpy as np
import pytest
import run_files as runs
from builders import box, study

import mmodlab as mm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def warnings_of(model, **phase):
    return study([box()], model, **phase).flux_by_size(1).attrs.get("warnings", "")


def stenvi(folder, by_direction):
    azimuths, elevations = by_direction.shape
    text = runs.stenvi_text(
        np.multiply.outer(by_direction, np.ones((1, 4, 1, 1))),
        AZIMUTH=np.linspace(-180, 180, azimuths + 1),
        ELEVATION=np.linspace(-90, 90, elevations + 1),
    )
    (folder / "run.sei").write_text(text)
    return mm.read_environment(folder / "run.sei")


@pytest.mark.parametrize(("step_deg", "is_coarse"), [(10, False), (18, True), (30, True)])
def test_a_ring_of_ordem(tmp_path, step_deg, is_coarse):
    cells = runs.ordem_cells(step_deg)
    model = mm.read_environment(runs.write_ordem(tmp_path, cells, runs.ordem_flux(cells, 2)))
    assert (f"span {step_deg}° of elevation," in warnings_of(model)) is is_coarse
    assert ("too coarse" in str(mm.inspect(tmp_path))) is is_coarse
    assert "too coarse" not in warnings_of(model, pointing="tumbling")


@pytest.mark.parametrize(
    ("shape", "lit", "span"),
    [
        ((36, 10), np.s_[:, 4:6], "18° of elevation,"),  # a ring astride the horizon
        ((10, 36), np.s_[4:6, 17:19], "36° of azimuth,"),  # a beam from ram
        ((36, 1), np.s_[:], "180° of elevation,"),
        ((36, 18), np.s_[17:19, 8:10], None),
        ((10, 10), np.s_[:], None),  # an even sky
    ],
)
def test_stenvi(tmp_path, shape, lit, span):
    by_direction = np.zeros(shape)
    by_direction[lit] = 1
    by_direction *= np.diff(np.sin(np.linspace(-np.pi / 2, np.pi / 2, shape[1] + 1)))
    said = warnings_of(stenvi(tmp_path, by_direction))
    assert f"They span {span}" in said if span else "too coarse" not in said


@pytest.mark.parametrize(("step_deg", "is_igloo"), [(30, False), (5, True)])
def test_a_smooth_sky_of_mem_is_not_cautioned(tmp_path, step_deg, is_igloo):
    cells = runs.mem_cells(step_deg, is_igloo)
    runs.write_mem(tmp_path, cells, *runs.mem_fluxes(cells, 4), is_igloo)
    assert not warnings_of(mm.read_environment(tmp_path))
