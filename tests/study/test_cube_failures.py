"""A saved cube is enough to assess any shields: rightly, or with a warning that says why not."""

import json
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import run_files
import xarray as xr
from builders import (
    ABLATOR,
    COUNT_ALL,
    ISS,
    ODD_ATTITUDES,
    ablator_share,
    box,
    ending_debris,
    isotropic,
    near,
    plate,
    probe_study,
    sporadic,
    streams,
    study,
)

import mmodlab as mm
from mmodlab.bundled import sample_names

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format_1"
WALL = mm.ble.SingleWall(thickness_cm=0.2, material="Al 6061-T6")
LOSS = "loss of mission"
MODE = mm.FailureMode(consequence=LOSS)


def cube_warnings(result):
    return "\n".join(one for one in mm.verdict(result).warnings if "cube" in one)


def worst_miss(found, run):
    """In any population, and any region with 1 % of the failures, of every limit."""
    pairs = [(found["failures"], run["failures"])]
    if "consequence" in run.dims:
        pairs += zip(found["consequence_failures"], run["consequence_failures"], strict=True)
    misses = []
    for pair in pairs:
        for dim, least_share in (("population", 0), ("region", 0.01)):
            ours, theirs = (one.sum(set(one.dims) - {dim}).values for one in pair)
            matters = theirs > least_share * theirs.sum()
            misses += [*np.abs(ours[matters] / theirs[matters] - 1)]
    return max(misses)


def as_older(cube):
    """With only what the first release wrote."""
    released = mm.load(FORMAT_1 / "cube.nc")
    older = cube.drop_vars(set(cube.coords) - set(released.coords))
    older.attrs = {name: one for name, one in cube.attrs.items() if name in released.attrs}
    return older


@pytest.fixture(scope="module")
def probe():
    return probe_study()


@pytest.fixture(scope="module")
def cube(probe):
    return probe.fine_flux_cube()


@pytest.fixture(scope="module")
def found(probe, cube):
    return mm.failures_from_cube(cube, probe.shields)


@pytest.mark.parametrize("name", sample_names())
def test_every_sample_agrees_with_its_run(name):
    sample = mm.load_study(name)
    cube, run = sample.fine_flux_cube(), sample.run()
    found = mm.failures_from_cube(cube, sample.shields)
    assert worst_miss(found, run) < 0.03 and not cube_warnings(found)
    assert cube.to_dataset().nbytes < 300e6
    ours, theirs = mm.verdict(found), mm.verdict(run)
    for same in ("passes", "requirement", "shield_mass_kg", "not_assessed", "hidden", "warnings"):
        assert getattr(ours, same) == getattr(theirs, same), same
    for share in ("untested_speed_share", "extrapolated_size_share", "broken_rule_share"):
        assert getattr(ours, share) == pytest.approx(getattr(theirs, share), abs=0.02), share
    rulings = (
        {name: one.passes for name, one in each.consequences.items()} for each in (ours, theirs)
    )
    assert next(rulings) == next(rulings)


@pytest.mark.parametrize("seed", range(6))
def test_a_stream_meets_the_closed_form_wherever_it_lies_in_its_bin(seed):
    speed_km_s, angle_deg = (
        np.random.default_rng(seed).uniform([3, 0], [70, 75]) if seed else (10, 60)
    )
    cube = study([plate()], streams(0, 90 - angle_deg, speed_km_s)).fine_flux_cube()
    cosine = np.cos(np.radians(angle_deg))
    failures = mm.failures_from_cube(cube, {"wall": ABLATOR})["failures"].item()
    assert failures == near(cosine * ablator_share(speed_km_s, cosine), 0.02)


def ordem(folder):
    cells = run_files.ordem_cells(30)
    return [
        mm.read_environment(run_files.write_ordem(folder, cells, run_files.ordem_flux(cells, 12)))
    ]


def mem(folder):
    cells = run_files.mem_cells(5, is_igloo=True)
    fluxes = run_files.mem_fluxes(cells)
    return [mm.read_environment(run_files.write_mem(folder, cells, *fluxes, is_igloo=True))]


MIXED = {
    "ordem": ordem,
    "ordem that ends": lambda folder: [ending_debris(folder)],
    "mem": mem,
    "distribution": lambda _: [sporadic(density_g_cm3=[0.5, 7.9], density_shares=[0.7, 0.3])],
    "steps with mass": lambda _: [mm.environment.SSP30425Meteoroids()],
    "two models": lambda _: [sporadic(), replace(streams(30, 0, 35), density_g_cm3=3.0)],
}


@pytest.mark.parametrize("kind", MIXED)
def test_densities_are_split_or_else_warned_of(kind, tmp_path):
    mixed = study([box()], isotropic(), WALL, ODD_ATTITUDES[:1], orbit=ISS)
    mixed = mixed.with_phase("flight", environments=MIXED[kind](tmp_path))
    cube = mixed.fine_flux_cube()
    assert cube.sizes["population"] > 1 and (cube["density_count"] == 1).all()
    for ble in (WALL, mm.load_study("smallsat").shields["front"]):
        found, run = (
            mm.failures_from_cube(cube, {"wall": ble}),
            mixed.with_shield("wall", ble).run(),
        )
        assert found["population"].equals(run["population"])
        assert worst_miss(found, run) < 0.03 and not cube_warnings(found)
    with pytest.warns(UserWarning, match="mixes particles of several densities"):
        mm.failures_from_cube(mixed.flux_cube(), mixed.shields)
    split = mm.failures_from_cube(mixed.flux_cube(split_densities=True), mixed.shields)
    assert "mixes" not in cube_warnings(split)


def test_a_real_ordem_run(shared_data):
    debris = mm.read_environment(shared_data / "ordem3" / "das-iss-2026")
    real = study([box()], debris, mm.load_study("smallsat").shields["front"], orbit=ISS)
    assert worst_miss(mm.failures_from_cube(real.fine_flux_cube(), real.shields), real.run()) < 0.03


def test_any_cube_is_right_or_warns():
    random, outcomes = np.random.default_rng(1), []
    skies = [*mm.load_study("smallsat").phases[0].environments, streams([20, 70], 30, [9, 41])]
    for trial in range(45):
        ble = replace(WALL, thickness_cm=10 ** random.uniform(-2, 0))
        one = study([box()], skies[trial % 3], ble, orbit=ISS)
        ends = random.uniform([-3, 0], [-1, 3])
        cube = one.flux_cube(
            np.logspace(*ends, random.choice([2, 6, 15, 40, 60])),
            speed_edges_km_s=np.linspace(0, 90, random.choice([3, 10, 46, 91])),
            angle_edges_deg=np.linspace(0, 90, random.choice([2, 4, 10, 31])),
        )
        for own in (cube, as_older(cube)):
            density = cube["density_g_cm3"].item()
            found = mm.failures_from_cube(own, one.shields, densities_g_cm3=density)
            outcomes.append(bool(cube_warnings(found)))
            assert outcomes[-1] or worst_miss(found, one.run()) < 0.03, trial
    assert 10 < outcomes.count(False) < 45


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"speed_edges_km_s": [0, 45, 90]}, "bins of speed are too coarse"),
        ({"angle_edges_deg": [0, 90]}, "bins of angle are too coarse"),
        ({"diameters_mm": [0.001, 0.03, 3, 1000]}, "diameters are too far apart"),
        ({"diameters_mm": np.geomspace(0.01, 0.3, 20)}, "range of diameters is too narrow"),
        ({"diameters_mm": np.geomspace(3, 100, 20)}, "range of diameters is too narrow"),
    ],
)
def test_the_warning_names_the_cause_and_is_kept(changes, cause, tmp_path):
    grun = study([box()], mm.load_study("smallsat").phases[0].environments[0], WALL, orbit=ISS)
    fine = {
        "diameters_mm": np.geomspace(0.01, 100, 41),
        "speed_edges_km_s": np.arange(91),
        "angle_edges_deg": np.arange(0, 91, 3),
    }
    assert not cube_warnings(mm.failures_from_cube(grun.flux_cube(**fine), grun.shields))
    with pytest.warns(UserWarning, match=rf"because its {cause}\."):
        found = mm.failures_from_cube(grun.flux_cube(**fine | changes), grun.shields)
    mm.save(found, tmp_path / "found.nc")
    assert cause in str(mm.verdict(mm.load(tmp_path / "found.nc")))


def test_coarse_bins_give_no_warning_where_they_cannot_change_the_answer():
    one = study([plate()], isotropic())
    cube = one.flux_cube(0.1, speed_edges_km_s=[0, 90], angle_edges_deg=[0, 90])
    found = mm.failures_from_cube(cube, one.shields)
    assert found["failures"].item() == near(0.5, 0.01) and not cube_warnings(found)


def test_diameters_above_all_the_particles_are_no_proof_of_safety(tmp_path):
    cube = study([box()], ending_debris(tmp_path), orbit=ISS).flux_cube([20, 50])
    with pytest.warns(UserWarning, match="no impacts of 'debris' at 20 mm"):
        mm.failures_from_cube(cube, {"wall": WALL})


def test_the_file_alone_gives_a_result_like_a_runs(probe, cube, found, tmp_path, no_rays):
    run = probe.run().drop_vars("sampling_error", errors="ignore")
    mm.save(cube, tmp_path / "cube.nc")
    no_rays()
    xr.testing.assert_identical(
        mm.failures_from_cube(mm.load(tmp_path / "cube.nc"), probe.shields), found
    )
    xr.testing.assert_equal(found.coords.to_dataset(), run.coords.to_dataset())
    assert {name: (one.dims, one.attrs) for name, one in found.items()} == {
        name: (one.dims, one.attrs) for name, one in run.items()
    }
    assert found.attrs.keys() - run.attrs.keys() <= {"from_cube", "model_notes"}
    assert tomllib.loads(found.attrs["study"]) == tomllib.loads(run.attrs["study"])


def test_tables_plots_and_files_take_it(probe, found, tmp_path):
    total = mm.verdict(probe.run()).failures
    assert mm.risk_table(found).loc["Total", "Total"] == near(total, 0.03)
    mm.export(found, tmp_path / "found.csv")
    rows = pd.read_csv(tmp_path / "found.csv")
    assert rows["failures"] @ rows["attitude_weight"] == near(total, 0.03)
    mm.save(found, tmp_path / "found.nc")
    xr.testing.assert_identical(mm.load(tmp_path / "found.nc"), found)
    for draw in (
        mm.plots.failures_by_phase,
        mm.plots.failures_by_region,
        mm.plots.failures_by_attitude,
    ):
        assert draw(found).has_data()
    assert mm.plots.comparison({"cube": found}).has_data()


def test_a_users_function_is_used_and_recorded(probe, cube):
    def felt(speed_km_s, angle_deg, density_g_cm3):
        return np.where(angle_deg > 80, np.inf, 0.3 / np.sqrt(speed_km_s * density_g_cm3))

    found = mm.failures_from_cube(cube, {"wall": felt, "spare": WALL})
    assert mm.verdict(found).failures == near(
        mm.verdict(probe.with_shield("wall", felt).run()).failures, 0.03
    )
    assert tomllib.loads(found.attrs["study"])["shields"]["wall"]["name"].endswith("felt")
    assert json.loads(found.attrs["from_cube"])["densities_g_cm3"]["debris"] == [1.0]
    assert "computed from a flux cube" in str(mm.verdict(found))
    assert mm.verdict(found).area_without_mass_m2 == near(6, 1e-6)


def test_a_shield_that_nothing_pierces_has_no_failures(cube):
    found = mm.failures_from_cube(cube, {"wall": lambda *_: np.inf})
    assert not found["failures"].any() and not cube_warnings(found)


@pytest.mark.parametrize(
    "choice",
    [
        {"attitude": 2},
        {"phase": "pass"},
        {"population": "debris", "attitude": 1},
        {"region": ["+y", "-x"]},
        {"region": "+y", "phase": "pass"},
    ],
    ids=str,
)
def test_a_selection_from_the_cube_gives_that_of_the_result(probe, cube, found, choice):
    own = mm.failures_from_cube(cube.sel(choice), probe.shields)
    assert own["failures"].dims == found["failures"].dims
    assert own["failures"].values.ravel() == near(
        found["failures"].sel(choice).values.ravel(), 1e-3
    )
    assert ("others is left out" in cube_warnings(own)) == (choice != {"attitude": 2})


def test_order_and_empty_bins_do_not_matter(probe, cube, found):
    backwards = slice(None, None, -1)
    turned = cube.isel(speed=backwards, angle=backwards).roll(diameter=3, roll_coords=True).T
    xr.testing.assert_equal(mm.failures_from_cube(turned, probe.shields), found)
    one = study([plate()], streams(0, 60, 20.5), ABLATOR)
    cell = one.flux_cube([0.1, 1, 10]).sel(speed=22.5, angle=35)
    cosine = np.cos(np.radians(30))
    failures = mm.failures_from_cube(cell, one.shields)["failures"].item()
    assert failures == near(cosine * ablator_share(20.5, cosine), 0.01)
    with pytest.warns(UserWarning, match="too narrow"):
        mm.failures_from_cube(cube.sel(diameter=1), probe.shields)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        *(
            (lambda c, dim=dim: c.sum(dim), f"summed or averaged over {dim}")
            for dim in ("phase", "attitude", "population", "region", "speed", "angle", "diameter")
        ),
        (lambda c: c.groupby("shield").sum(), "summed or averaged over region"),
        (lambda c: c.sel(speed=slice(0, 15)), "bins have been cut"),
        (lambda c: c.isel(angle=4), "bins have been cut"),
        (lambda c: c.isel(angle=slice(None, None, 2)), "leave gaps"),
        (lambda c: c.coarsen(angle=2).sum(), "leave gaps"),
        (lambda c: c.where(c["speed"] < 15), "has gaps"),
        (lambda c: c.where(c["speed"] < 15, 0), "values changed"),
        (lambda c: c.copy(data=(c * c["duration_yr"]).values), "values changed"),
        (lambda c: c.isel(region=[0, 0]), "repeated"),
        (lambda c: c.isel(diameter=[]), "empty"),
        (lambda c: c.drop_vars("unassessed_limits"), "lost its coordinate"),
        (lambda c: xr.DataArray(c.values, c.coords, c.dims), "lost its attributes"),
        (lambda c: c.expand_dims(trial=2), "further dimension 'trial'"),
        (lambda c: c.to_dataset(), "not a flux cube"),
        (lambda c: "cube.nc", "mm.load"),
    ],
)
def test_a_cube_that_has_lost_something_is_refused(probe, cube, change, message):
    with pytest.raises(mm.InputError, match=message):
        mm.failures_from_cube(change(cube), probe.shields)


@pytest.mark.parametrize(
    ("shields", "densities", "message"),
    [
        ({"Wall": WALL}, None, "no BLE for 'wall'"),
        (WALL, None, "as a dict"),
        ({"wall": 0.2}, None, "not a BLE"),
        ({"wall": lambda *_: -1.0}, None, "shield 'wall': the BLE gives -1"),
        ({"wall": WALL}, {"Debris": 2.8}, "Did you mean 'debris'"),
        ({"wall": WALL}, 2800, "densities_g_cm3: 2800"),
    ],
)
def test_bad_shields_and_densities_are_refused(cube, shields, densities, message):
    with pytest.raises(mm.InputError, match=message):
        mm.failures_from_cube(cube, shields, densities_g_cm3=densities)


def classed(*parts, sky=None):
    flight = mm.Phase(name="flight", duration_yr=1, environments=[sky or isotropic()])
    shields = {"wall": WALL, "leak": COUNT_ALL}
    return mm.Study(
        parts=parts, shields=shields, phases=[flight], requirement=0.1, consequences={LOSS: 0.1}
    )


def tank(**more):
    return box((0.3, 0.3, 0.3), "tank", failure_modes=[MODE], **more)


@pytest.mark.parametrize("is_older", [False, True])
@pytest.mark.parametrize(
    ("parts", "passes"),
    [
        ([box(), tank(position_m=(3, 0, 0))], True),
        ([box(failure_modes=[MODE]), tank()], None),
        ([tank(), box(shadow_only=True)], None),
        (
            [
                box(failure_modes=[replace(MODE, shield="leak", regions=["+x"])]),
                tank(position_m=(0, 3, 0)),
            ],
            False,
        ),
    ],
    ids=["in the open", "inside a wall", "under a blanket", "a mode's own shield"],
)
def test_the_verdict_passes_only_where_the_runs_does(parts, passes, is_older):
    one = classed(*parts)
    cube, run = one.fine_flux_cube(), one.run()
    found = mm.failures_from_cube(
        as_older(cube) if is_older else cube, one.shields, densities_g_cm3=1
    )
    assert mm.verdict(found).passes is mm.verdict(run).passes is passes
    assert found["consequence_modes"].equals(run["consequence_modes"]) or is_older
    assert (found["consequence_failures"].values > 0).tolist() == (
        run["consequence_failures"].values > 0
    ).tolist()


def test_a_face_that_meets_no_flux_is_assessed_unless_the_cube_is_too_old_to_say():
    one = classed(box(failure_modes=[replace(MODE, regions=["+z"])]), sky=streams(0, 0))
    cube = one.fine_flux_cube()
    assert mm.verdict(mm.failures_from_cube(cube, one.shields)).passes
    older = mm.failures_from_cube(as_older(cube), one.shields, densities_g_cm3=1)
    assert mm.verdict(older).passes is None


def test_a_released_cube_takes_its_densities_as_an_argument():
    saved = mm.load(FORMAT_1 / "cube.nc")
    shields = {"wall": mm.ble.FixedDiameter(diameter_cm=0.1)}
    with pytest.raises(mm.InputError, match=re.escape("densities_g_cm3={'meteoroid'")):
        mm.failures_from_cube(saved, shields)
    found = mm.failures_from_cube(saved, shields, densities_g_cm3={"meteoroid": 1.0})
    own = mm.load_study(FORMAT_1 / "probe.toml")
    assert worst_miss(found, replace(own, shields=shields).run()) < 0.01
    assert mm.verdict(found).requirement == 1e-3
    with pytest.warns(UserWarning, match="bins of speed are too coarse.*too narrow"):
        mm.failures_from_cube(saved, own.shields, densities_g_cm3=1.0)
    with pytest.raises(mm.InputError, match="bins of angle leave gaps"):
        mm.failures_from_cube(saved.isel(angle=slice(6)), shields, densities_g_cm3=1.0)
