"""Orbits, pointing, fluxes and consequences in the workbench."""

from dataclasses import replace

import ipywidgets
import numpy as np
import pytest
from builders import HOSTILE, ISS, box, sporadic, study
from run_files import stenvi_text
from trajectory_texts import horizons, mem, oem
from widget_finding import control, everything, field, headline, is_stale, shown

import mmodlab as mm
from mmodlab.environment.imported.base import Imported
from mmodlab.environment.model import Environment
from mmodlab.parameters import named_kinds

METEOROIDS = mm.environment.SporadicMeteoroids()


@pytest.fixture
def panels():
    """Opens the panels that edit a mission, on one bench."""
    opened = []

    def open_on(design):
        bench = mm.Bench(design)
        kinds = ("VerdictPanel", "OrbitPanel", "EnvironmentPanel", "MissionPanel")
        opened.extend(getattr(mm.widgets, kind)(bench) for kind in kinds)
        return ipywidgets.VBox(opened), bench

    yield open_on
    for panel in opened:
        assert "Unexpected" not in shown(panel)
        panel.close()


def test_a_cruise_becomes_a_low_orbit_with_debris(panels):
    app, bench = panels(study([box()], METEOROIDS))
    assert "1 yr at 1 au from the Sun" in shown(app)
    control(app, "Path").label = "kepler"
    control(app, "Altitude (km)").value = "400"
    control(app, "Inclination (°)").value = "51.6"
    control(app, "Towards").label = "nadir"
    control(app, "Add a flux").click()
    control(app, "Year").value = "2020"
    expected = study([box()], METEOROIDS, orbit=ISS, pointing="nadir").with_phase(
        "flight", environments=[METEOROIDS, mm.environment.NASA90(year=2020)]
    )
    assert bench.study == expected
    assert headline(expected) in shown(app)
    assert "400 km (earth), once round in 1.54 h" in shown(app)
    assert "NASA90 (1990) is an old debris model" in shown(app)

    control(app, "Body").label = "mars"
    assert is_stale(app) and "means nothing round" in shown(app)
    control(app, "Body").label = "earth"
    control(app, "Inclination (°)").value = "5"
    assert not is_stale(app) and "1 warning" in shown(app) and "inclination of 5°" in shown(app)
    control(app, "Remove this flux").click()
    assert bench.study.phases[0].environments == (METEOROIDS,)
    assert "warning" not in shown(app)


def test_removing_debris_lets_a_waiting_move_to_the_moon_through(panels):
    both = [METEOROIDS, mm.environment.NASA90(year=2020)]
    app, bench = panels(
        study([box()], METEOROIDS, orbit=ISS).with_phase("flight", environments=both)
    )
    control(app, "Body").label = "moon"
    control(app, "Flux in").label = "flight (2: nasa90)"
    assert is_stale(app)
    control(app, "Remove this flux").click()
    assert not is_stale(app)
    assert bench.study == study([box()], METEOROIDS, orbit=replace(ISS, body="moon"))
    control(app, "Add a flux").click()
    assert "2 models each give the whole" in shown(app)


def test_a_new_model_does_not_take_over_a_density_or_a_population(panels):
    app, bench = panels(study([box()], sporadic(density_g_cm3=0.3), orbit=ISS))
    for name, kind in named_kinds(Environment).items():
        if kind._note and not issubclass(kind, Imported):
            control(app, "Model").label = name
            (model,) = bench.study.phases[0].environments
            assert model == (kind(year=2027) if name == "nasa90" else kind())
    control(app, "Model").label = "isotropic"
    assert bench.study.phases[0].environments[0].population == "meteoroid" and not is_stale(app)


@pytest.mark.parametrize("kind", ["hohmann", "solar", "propagated"])
def test_each_kind_of_path_starts_from_values_that_run(panels, kind):
    app, bench = panels(study([box()], METEOROIDS, orbit=ISS))
    control(app, "Path").label = kind
    assert bench.study.phases[0].orbit.kind == kind and not is_stale(app)


def test_a_phase_with_no_flux_can_be_given_one(panels):
    design = study([box()], METEOROIDS)
    launch = mm.Phase(name=HOSTILE, duration_yr=0.1, environments=[])
    app, bench = panels(replace(design, phases=[launch, *design.phases]))
    control(app, "Remove this flux").click()
    assert "nothing to assess" in shown(app) and bench.study.phases[1].environments
    control(app, "Flux in").label = f"{HOSTILE} (none)"
    control(app, "Add a flux").click()
    assert bench.study.phases[0].environments == (METEOROIDS,)
    assert control(app, "Flux in").label == HOSTILE


def test_each_class_has_its_verdict_and_an_editable_limit(panels):
    part = box(failure_modes=[mm.FailureMode(consequence=HOSTILE, regions=["-x"])])
    design = replace(study([box()], sporadic()), parts=[part], consequences={HOSTILE: 0.001})
    app, bench = panels(design)
    assert shown(app).count("mm-fail") == 2 and "<b>$" not in shown(app)
    field(app, HOSTILE).control.value = "0.1"
    assert bench.study.consequences == {HOSTILE: 0.1}
    assert shown(app).count("mm-pass") == 2 and "mm-fail" not in shown(app)


def test_a_typed_trajectory_file_brings_its_own_body_axes_and_date(panels, tmp_path):
    (tmp_path / "lunar.txt").write_text(
        horizons(frame="Ecliptic of J2000.0").replace("Earth (399)", "Moon (301)")
    )
    (tmp_path / "low.oem").write_text(oem())
    (tmp_path / "bare.txt").write_text(mem())
    app, bench = panels(study([box()], METEOROIDS, orbit=replace(ISS, date="2040")))
    control(app, "Path").label = "states"
    for name in ("lunar.txt", "low.oem"):
        control(app, "File").value = f'"{tmp_path / name}"'
        expected = mm.orbits.StateVectors(states=mm.read_states(tmp_path / name))
        assert bench.study.phases[0].orbit == expected and not is_stale(app)
    control(app, "File").value = str(tmp_path / "bare.txt")
    control(app, "Body").label = "earth"
    assert is_stale(app) and "axes is missing" in shown(app)
    control(app, "Axes").label = "icrf"
    assert not is_stale(app) and control(app, "Axes").label == "icrf"


def test_a_run_is_typed_in_and_its_files_warning_is_shown(panels, tmp_path):
    fluxes = np.ones((36, 1, 5, 4, 1, 1))
    (tmp_path / "<a>.sei").write_text(stenvi_text(fluxes, DIAMETER=np.geomspace(1e-3, 1e-2, 5)))
    app, bench = panels(study([box()], METEOROIDS))
    control(app, "Model").label = "stenvi"
    typed = next(one for one in everything(app) if "a .sei" in getattr(one, "placeholder", ""))
    with pytest.warns(UserWarning):
        typed.value = str(tmp_path / "<a>.sei")
        assert bench.study.phases[0].environments == (mm.read_environment(tmp_path),)
    assert "1 warning: see Mission" in shown(app)
    assert '"mm-warning">&lt;a&gt;.sei: its sizes end at 10 mm' in shown(app)
