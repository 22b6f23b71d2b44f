"""Input that is far too large, or a slip of units, gets a quick refusal or a warning."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from builders import ISS, box, box_triangles, isotropic, part, soup, study

import mmodlab as mm
from mmodlab import memory
from mmodlab.cli import main
from mmodlab.study import layout, workload

DEBRIS = mm.environment.NASA90(year=2010)


class WorkBeganError(Exception):
    pass


@pytest.fixture
def stops_at_the_work(monkeypatch):
    def stop(_):
        raise WorkBeganError

    monkeypatch.setattr(layout.Layout, "_encounters", stop)
    monkeypatch.setattr(memory, "free_memory_gb", lambda: 100.0)
    workload._warn_once.cache_clear()


def many_attitudes(count=10_000):
    attitudes = np.random.default_rng(0).uniform(-180, 180, (count, 3)).tolist()
    return study([box()], DEBRIS, attitudes=attitudes, orbit=ISS)


def many_phases():
    one = study([box()], DEBRIS, orbit=ISS)
    orbits = [replace(ISS, altitude_km=400 + step) for step in range(500)]
    phases = [replace(one.phases[0], name=str(n), orbit=orbit) for n, orbit in enumerate(orbits)]
    return replace(one, phases=phases)


def profile(count):
    return np.column_stack([np.ones(count), np.linspace(0, 1, count)]).tolist()


def warnings_of(parts, **phase):
    with pytest.warns(UserWarning):
        result = study(parts, isotropic()).with_phase("flight", **phase).run()
    return mm.verdict(result).warnings


def test_a_profile_of_100_000_points_is_refused():
    with pytest.raises(mm.InputError, match="profile_m: has 100,000 points.*Keep a few hundred"):
        mm.geometry.Revolved(profile_m=profile(100_000))


def test_a_profile_or_mesh_that_cannot_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_memory_gb", lambda: 0.6)
    with pytest.raises(mm.InputError, match="3,840,000 triangles need about 7.68 GB.*coarser"):
        mm.geometry.Revolved(profile_m=profile(20_000))
    fine = soup(box_triangles((1, 1, 1), 10))
    parts = [part(fine, str(number), position_m=(number / 50, 0, 0)) for number in range(800)]
    with pytest.raises(mm.InputError, match="960,000 triangles need about"):
        study(parts, isotropic()).run()


@pytest.mark.parametrize(
    ("make", "what"), [(many_attitudes, "10,000 attitudes"), (many_phases, "500 phases")]
)
def test_long_work_is_forecast_before_it_begins(stops_at_the_work, make, what):
    forecast = rf"with {what}, the first run will take roughly \d+ minute.*attitude_atlas"
    with pytest.warns(UserWarning, match=forecast), pytest.raises(WorkBeganError):
        make().run()


def test_a_terminal_gets_the_forecast_too(stops_at_the_work, tmp_path, capsys, monkeypatch):
    mm.save_study(many_attitudes(), tmp_path / "many.toml")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    with pytest.raises(WorkBeganError):
        main(["run", str(tmp_path / "many.toml")])
    assert capsys.readouterr().err.count("will take roughly") == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["msr_eev", "msr_eev_garage", "hermes", "smallsat"])
def test_the_samples_get_no_forecast(stops_at_the_work, name):
    with pytest.raises(WorkBeganError):
        mm.load_study(name).run()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_under_a_cap_of_4_gb_too_many_attitudes_are_refused(tmp_path):
    mm.save_study(many_attitudes(20_000), tmp_path / "many.toml")
    capped = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30,) * 2); "
        "from mmodlab.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", capped, "run", tmp_path / "many.toml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "many.toml: 20,000 attitudes need" in done.stderr


def test_a_shape_in_the_wrong_unit_is_warned_of_as_a_mesh_is():
    (large,) = warnings_of([box((600, 1, 1))])
    assert large.startswith("part 'body': it is 600 m across") and "are in metres" in large
    (small,) = warnings_of([box((0.003, 0.001, 0.001))])
    assert "small for a spacecraft" in small


def test_parts_that_lie_far_from_the_rest_are_warned_of():
    away = [box(name=name, position_m=(1001, y_m, 0)) for name, y_m in (("tank", 0), ("pipe", 2))]
    (far,) = warnings_of([*away, box()])
    assert far.startswith("part 'tank', 'pipe': it lies 1,000 m from the rest")


@pytest.mark.filterwarnings("error")
def test_a_long_chain_of_parts_or_a_distant_origin_is_no_slip():
    chain = [box((30, 1, 1), str(n), position_m=(1000 + 35 * n, 0, 0)) for n in range(3)]
    assert not mm.verdict(study(chain, isotropic()).run()).warnings


def test_a_mission_of_no_length_is_warned_of():
    (empty,) = warnings_of([box()], duration_yr=0)
    assert "lasts 0 years" in empty


def test_a_duration_of_a_billion_years_is_warned_of():
    (long,) = warnings_of([box()], duration_yr=1e9)
    assert long.startswith("phase 'flight': it lasts 1e+09 years")
