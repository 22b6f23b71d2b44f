import errno
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from builders import ABLATOR, HOSTILE, ablator_share, box, near, plate, probe_study, streams, study

import mmodlab as mm
from mmodlab.formats.results.array_store import ArrayStore
from mmodlab.parallel import progress_to
from mmodlab.trade import cases, sweep
from mmodlab.trade.paths import number_paths

THICKNESS, DURATION = "shields.wall.thickness_cm", "phases.flight.duration_yr"
SIZES_CM = np.arange(1, 9.0)
EXPECTED = ablator_share(20) * SIZES_CM ** (-4.02 * 18 / 19)


def face_on():
    return study([plate()], streams(0, 90), ABLATOR)


@dataclass
class Deadly:
    """An ablator that kills the first worker to try it."""

    marker: str
    client: int

    def __call__(self, *impact):
        if os.getpid() != self.client and not os.path.lexists(self.marker):
            os.symlink("killed", self.marker)  # noqa: PTH211
            os.kill(os.getpid(), signal.SIGKILL)
        return mm.ble.SLA561V(thickness_cm=4).critical_diameter_cm(*impact)


def with_a_deadly_one(folder):
    shields = {size: mm.ble.SLA561V(thickness_cm=size) for size in SIZES_CM}
    return {"shields.wall": shields | {4.0: Deadly(str(folder / "marker"), os.getpid())}}


@pytest.fixture
def runs(monkeypatch):
    """The thickness of each case that is run. One that is in `interrupts` meets Ctrl-C, once."""

    def run_case(case, run=cases.run_case):
        size_cm = getattr(case.shields["wall"], "thickness_cm", None)
        if size_cm in run_case.interrupts:
            run_case.interrupts.remove(size_cm)
            raise KeyboardInterrupt
        run_case.sizes_cm.append(size_cm)
        return run(case)

    run_case.sizes_cm, run_case.interrupts = [], []
    monkeypatch.setattr(cases, "run_case", run_case)
    return run_case


def test_two_parameters_follow_the_closed_form_and_trace_nothing_again(no_rays, tmp_path):
    face_on().run()
    no_rays()
    swept = sweep(face_on(), {THICKNESS: SIZES_CM, DURATION: [1, 3]})
    assert swept["total_failures"].values == near(np.outer(EXPECTED, [1, 3]), 1e-6)
    assert swept[THICKNESS].attrs["units"] == "cm"
    one = swept.sel({THICKNESS: 2, DURATION: 3})
    direct = (
        face_on()
        .with_shield("wall", mm.ble.SLA561V(thickness_cm=2))
        .with_phase("flight", duration_yr=3)
    )
    assert mm.verdict(one) == mm.verdict(direct.run()) and one["duration_yr"].item() == 3
    mm.save(swept, tmp_path / "swept.nc")
    xr.testing.assert_identical(mm.load(tmp_path / "swept.nc"), swept)
    with pytest.raises(mm.InputError, match="cases would be added up"):
        mm.verdict(swept)


def test_paths_reach_names_with_dots_lists_and_all_that_have_a_key():
    probe = probe_study().with_phase("pass", name="pass 1.5/2")
    values = {
        "phases.pass 1.5/2.duration_yr": [2],
        "phases.*.environments.0.flux_m2_yr": [7],
        "parts.shade.position_m.2": [0.9],
        "attitudes": [[[1, 2, 3]]],
    }
    body, shade = probe.parts
    expected = replace(
        probe, parts=[body, replace(shade, position_m=(0, 0, 0.9))], attitudes=[[1, 2, 3]]
    )
    expected = expected.with_phase("pass 1.5/2", duration_yr=2).with_phase(
        HOSTILE, environments=[replace(probe.phases[0].environments[0], flux_m2_yr=7)]
    )
    assert sweep(probe, values)["failures"].values.ravel() == near(
        expected.run()["failures"].values.ravel(), 1e-12
    )
    assert {"phases.*.duration_yr", "shields.wall.thickness_cm"} < set(number_paths(probe))


def test_cases_may_differ_in_regions_and_requirement(tmp_path):
    def change(base, shape, requirement):
        return replace(
            base, parts=[{"$plate_1$": plate, "box": box}[shape]()], requirement=requirement
        )

    values = {"shape": ["$plate_1$", "box"], "requirement": [1e-9, 0.4]}
    swept = sweep(face_on(), values, change=change, store=tmp_path)
    assert swept["total_failures"].values == near(np.full((2, 2), EXPECTED[0]), 1e-6)
    assert (
        swept["failures"].sel(shape="box", region="body").sum() == 0 and swept.sizes["region"] == 7
    )
    assert [
        mm.verdict(swept.sel(shape="box", swept_requirement=one)).passes for one in (1e-9, 0.4)
    ] == [False, True]
    mm.save(swept, tmp_path / "swept.nc")
    mm.plots.sweep_curves(swept).figure.canvas.draw()


def test_a_failed_case_is_reported_and_cannot_pass_for_safe(tmp_path):
    shields = {
        "sound": ABLATOR,
        "negative": lambda *impact: -1.0,
        "broken": lambda *impact: {}["key"],
    }
    with pytest.warns(UserWarning, match="5 of 6 cases failed"):
        swept = sweep(face_on(), {"shields.wall": shields, DURATION: [1, -1]}, store=tmp_path)
    errors = swept["error"].values
    assert errors[0, 0] == "" and "duration_yr: -1 is out of range" in errors[0, 1]
    assert "Return a positive diameter" in errors[1, 0] and errors[2, 0] == "KeyError: 'key'"
    assert (swept["probability_of_failure"].values[errors != ""] == 1).all()
    assert swept["failures"].sum() == np.inf and len(list(tmp_path.iterdir())) == 1
    with pytest.raises(mm.InputError, match="this case of the sweep failed: KeyError"):
        mm.verdict(swept.isel({"shields.wall": 2, DURATION: 0}))
    mm.plots.sweep_curves(swept).figure.canvas.draw()


@pytest.mark.parametrize("place", ["store", "cache"])
def test_an_interrupted_sweep_resumes(runs, tmp_path, monkeypatch, place):
    if place == "cache":
        monkeypatch.setenv("MMODLAB_CACHE", str(tmp_path))
        monkeypatch.delenv("MMODLAB_CACHE_GB")
    store = tmp_path if place == "store" else None
    runs.interrupts.append(4)
    with pytest.raises(KeyboardInterrupt):
        sweep(face_on(), {THICKNESS: SIZES_CM}, store=store)
    swept = sweep(face_on(), {THICKNESS: SIZES_CM}, store=store)
    assert runs.sizes_cm == list(SIZES_CM) and swept.attrs["resumed_cases"] == 3
    monkeypatch.setenv("MMODLAB_CACHE_GB", "0")
    xr.testing.assert_identical(
        swept, sweep(face_on(), {THICKNESS: SIZES_CM}).assign_attrs(resumed_cases=3)
    )


def test_an_interrupt_keeps_what_a_pool_has_finished_meanwhile(runs, tmp_path):
    with ThreadPoolExecutor(1) as pool:

        def change(base, size_cm):
            if size_cm == 6 and len(runs.sizes_cm) <= 5 and not list(tmp_path.iterdir()):
                pool.submit(int).result()  # the five before it are done
                raise KeyboardInterrupt
            return base.with_shield("wall", mm.ble.SLA561V(thickness_cm=size_cm))

        arguments = {"change": change, "executor": pool, "store": tmp_path}
        with pytest.raises(KeyboardInterrupt):
            sweep(face_on(), {"size_cm": SIZES_CM}, **arguments)
        swept = sweep(face_on(), {"size_cm": SIZES_CM}, **arguments)
    assert runs.sizes_cm == list(SIZES_CM)
    assert swept["total_failures"].values == near(EXPECTED, 1e-6)


def test_a_changed_input_or_function_or_a_damaged_case_is_run_again(tmp_path):
    def resumed(base):
        return sweep(base, {DURATION: [1, 2]}, store=tmp_path).attrs["resumed_cases"]

    assert [resumed(face_on()), resumed(face_on())] == [0, 2]
    next(tmp_path.iterdir()).write_bytes(b"damaged")
    assert resumed(face_on()) == 1
    assert resumed(face_on().with_phase("flight", environments=[streams(0, 80)])) == 0
    own = [face_on().with_shield("wall", lambda *impact, size=size: size) for size in (1, 1, 2)]
    assert [resumed(one) for one in own] == [0, 2, 0]


def test_functions_that_differ_only_at_the_studys_own_density_are_told_apart(tmp_path):
    shields = {
        step: lambda v, a, density, step=step: np.where(density > step, 0.05, 0.1)
        for step in (0.99, 1.01)
    }
    first, second = sweep(face_on(), {"shields.wall": shields}, store=tmp_path)[
        "total_failures"
    ].values
    assert first == near(2**4.02 * second, 1e-9)


def test_a_parameter_that_changes_nothing_is_pointed_out():
    spare = replace(face_on(), shields={"wall": ABLATOR, "spare": ABLATOR})
    with pytest.warns(UserWarning, match="^shields.spare.thickness_cm changes nothing[^_]*$"):
        sweep(spare, {"shields.spare.thickness_cm": [1, 2], THICKNESS: [1, 2]})


def test_a_class_is_swept_and_drawn_against_its_own_limit():
    leaky = box(failure_modes=[mm.FailureMode(consequence="leak")])
    classed = replace(face_on(), parts=[leaky], consequences={"leak": 1e-4}, requirement=0.1)
    swept = sweep(classed, {THICKNESS: SIZES_CM[:3]})
    curve, allowed = mm.plots.sweep_curves(swept, consequence="leak").lines
    assert np.asarray(curve.get_ydata()) == near(-np.expm1(-EXPECTED[:3]), 1e-6)
    assert allowed.get_ydata()[0] == 1e-4


def test_progress_is_reported(monkeypatch):
    monkeypatch.setattr("mmodlab.parallel.QUIET_S", -1)
    told = []
    with progress_to(lambda label, share: told.append((label, share))):
        sweep(face_on(), {THICKNESS: [1, 2]})
    assert [share for label, share in told if label == "Sweeping"] == [0.5, 1]


def test_a_process_pool_that_loses_a_worker_reports_it_and_a_second_call_finishes(tmp_path):
    values, context = with_a_deadly_one(tmp_path), multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, context) as pool,
        pytest.warns(UserWarning, match="5 of 8 cases failed.*BrokenProcessPool"),
    ):
        sweep(face_on(), values, executor=pool, store=tmp_path)
    swept = sweep(face_on(), values, store=tmp_path)
    assert swept.attrs["resumed_cases"] == 3
    assert swept["total_failures"].values == near(EXPECTED, 1e-6)


def test_a_dask_cluster_finishes_though_a_worker_is_killed_midway(tmp_path):
    from distributed import Client, LocalCluster

    where = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster,
        Client(cluster) as client,
    ):
        at_first = set(client.run(os.getpid).values())
        swept = sweep(face_on(), with_a_deadly_one(tmp_path), executor=client)
        assert (tmp_path / "marker").is_symlink() and at_first - set(client.run(os.getpid).values())
    assert swept["total_failures"].values == near(EXPECTED, 1e-6)


@pytest.mark.parametrize(
    ("parameters", "more", "complaint"),
    [
        ({}, {}, "give values by path"),
        ({"shields.wall.thickness": [1]}, {}, "Did you mean 'thickness_cm'"),
        ({"shields.*.thickness": [1]}, {}, "Did you mean 'thickness_cm'"),
        ({"phases.flight.duration_yr.0": [1]}, {}, "End the path"),
        ({THICKNESS: 2}, {}, "2 is not a list"),
        ({THICKNESS: [1, 1.0]}, {}, "each once"),
        ({"shields.wall": [ABLATOR]}, {}, "needs a label"),
        ({THICKNESS: [-1]}, {}, "every case failed.*-1 is out of range"),
        ({"attitudes": {"all": "cardinal", "one": [[0, 0, 0]]}}, {}, "number of attitudes"),
        ({THICKNESS: [1]}, {"executor": 4}, "executor: got a int"),
        ({THICKNESS: [1]}, {"executor": ThreadPoolExecutor}, "that is a class"),
        ({THICKNESS: [1]}, {"store": __file__}, "store: .* cannot be written"),
        ({"size": [1]}, {"change": lambda base, size: None}, "Return the changed study"),
    ],
)
def test_slips_are_named(parameters, more, complaint):
    with pytest.raises(mm.InputError, match=complaint):
        sweep(face_on(), parameters, **more)


@pytest.mark.parametrize("is_pooled", [False, True])
def test_a_store_that_fills_up_is_one_clear_error_and_keeps_its_cases(
    tmp_path, monkeypatch, is_pooled
):
    def put_one(store, key, arrays, put=ArrayStore.put):
        if store.folder == tmp_path / "cases" and any(store.folder.iterdir()):
            raise OSError(errno.ENOSPC, "No space left on device")
        put(store, key, arrays)

    values, store = {THICKNESS: SIZES_CM[:3]}, tmp_path / "cases"
    with monkeypatch.context() as patch, ThreadPoolExecutor(1) as pool:
        patch.setattr(ArrayStore, "put", put_one)
        with pytest.raises(mm.InputError, match="store: .*cases cannot be written .No space"):
            sweep(face_on(), values, store=store, executor=pool if is_pooled else None)
    assert sweep(face_on(), values, store=store).attrs["resumed_cases"] == 1


def test_a_selected_case_does_not_claim_the_base_study_for_its_own():
    case = sweep(face_on(), {THICKNESS: [2, 3]}).sel({THICKNESS: 3})
    assert not {"study", "input_sha256"} & set(case.attrs)
    assert case.attrs["base_study"] == face_on().run().attrs["study"]


@pytest.mark.parametrize("name", ["shield_mass_kg", "probability_of_failure"])
def test_a_parameter_may_have_the_name_of_a_variable(name):
    def change(base, **values):
        return base.with_phase("flight", duration_yr=values[name])

    assert sweep(face_on(), {name: [1, 2]}, change=change)[f"swept_{name}"].size == 2


def leaky_sweep(*classes):
    """The second attitude is edge on."""
    leaky = plate(failure_modes=[mm.FailureMode(consequence=name) for name in classes])
    classed = replace(face_on(), parts=[leaky], consequences=dict.fromkeys(classes, 1e-4))
    return sweep(classed.with_attitudes([[0, 0, 0], [90, 0, 0]]), {THICKNESS: SIZES_CM[:3]})


@pytest.mark.parametrize("consequence", [None, "leak"])
def test_the_curves_follow_a_selection(consequence):
    swept = leaky_sweep("leak")
    for chosen, share in ((swept, 0.5), (swept.sel(attitude=1, phase="flight"), 1)):
        curve = mm.plots.sweep_curves(chosen, consequence=consequence).lines[0]
        assert np.asarray(curve.get_ydata()) == near(-np.expm1(-share * EXPECTED[:3]), 1e-6)


@pytest.mark.parametrize("classes", [["leak"], ["leak", "burst"]])
def test_each_case_exports_its_own_failures_of_each_class(tmp_path, classes):
    mm.export(leaky_sweep(*classes), tmp_path / "swept.csv")
    by_case = pd.read_csv(tmp_path / "swept.csv").groupby(THICKNESS)
    for name in classes:
        assert by_case[f"failures: {name}"].sum().values == near(EXPECTED[:3], 1e-6)
