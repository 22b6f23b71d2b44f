"""With power laws, failures are log-normal. Tolerances are four standard errors of the sampling."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
import run_files as runs
import xarray as xr
from builders import (
    ABLATOR,
    HOSTILE,
    ablator_share,
    box,
    ending_debris,
    isotropic,
    near,
    plate,
    probe_study,
    streams,
    study,
    total,
)

import mmodlab as mm
from mmodlab.trade import uncertainty
from mmodlab.trade.error_bars import _normal

SAMPLES = 100_000
NOMINAL = ablator_share(20)
# Critical diameter goes as density to -9/19, and a mass's diameter as density to -1/3.
SLOPES = {"flux": 1, "BLE": -4.02, "density": 4.02 * (9 / 19 - 1 / 3)}
WHIPPLE = mm.ble.Whipple1993(
    bumper_cm=0.1,
    spacing_cm=10,
    wall_cm=0.2,
    bumper_material="Al 6061-T6",
    wall_material="Al 2219-T87",
)


def face_on(**changes):
    return replace(study([plate()], streams(0, 90), ABLATOR), **changes)


def test_interval_chance_and_ranking_follow_the_closed_form():
    sigmas = {"flux": 0.5, "BLE": 0.15, "density": 0.3}
    spreads = {name: abs(SLOPES[name]) * np.log1p(sigmas[name]) for name in sigmas}
    spread = np.linalg.norm(list(spreads.values()))
    answer = uncertainty(
        face_on(requirement=-np.expm1(-2 * NOMINAL)),
        **{f"{name.lower()}_sigma": one for name, one in sigmas.items()},
        samples=SAMPLES,
    )
    error = 4 * spread / SAMPLES**0.5
    for name, sigmas_up in (("low", -1.6449), ("median", 0), ("high", 1.6449)):
        expected = -np.expm1(-NOMINAL * np.exp(sigmas_up * spread))
        assert answer[f"{name}_probability"].item() == near(expected, 2.11 * error)
    assert answer["failures"].mean().item() == near(NOMINAL * np.exp(spread**2 / 2), 1.2 * error)
    assert answer["chance_of_meeting"].item() == pytest.approx(
        NormalDist(0, spread).cdf(np.log(2)), abs=2 / SAMPLES**0.5
    )
    assert answer["input"].values.tolist() == [
        "BLE: sla561v",
        "flux: meteoroid",
        "density: meteoroid",
    ]
    shares = [(spreads[name] / spread) ** 2 for name in ("BLE", "flux", "density")]
    assert answer["input_share"].values == near(shares, 4 * 2 / SAMPLES**0.5)


@pytest.mark.parametrize("correlated", [True, False])
def test_phases_that_err_apart_narrow_the_spread(correlated):
    phases = [replace(face_on().phases[0], name=f"leg {n}", duration_yr=n) for n in (1, 2, 3)]
    answer = uncertainty(
        face_on(phases=phases), flux_sigma=0.2, correlated=correlated, samples=SAMPLES
    )
    growth = np.exp(np.log(1.2) ** 2)
    expected = NOMINAL * np.sqrt(growth * (growth - 1)) * (6 if correlated else 14**0.5)
    assert answer["failures"].std().item() == near(expected, 4 / SAMPLES**0.5)


def test_splitting_a_shield_into_regions_does_not_narrow_its_scatter():
    whole = study([box()], isotropic(), ABLATOR)
    split = whole.with_region_shield("+x", ABLATOR).with_region_shield("+y", ABLATOR)
    answers = [uncertainty(one, ble_sigma=0.2)["failures"].values for one in (whole, split)]
    assert answers[1] == near(answers[0], 1e-9)


def scaled(ble, factor):
    return lambda *impact: factor * ble.critical_diameter_cm(*impact)


def check_samples_against_full_runs(flown, with_density, population):
    """Within 1 %, at the samples' own density and critical diameter."""
    answer = uncertainty(flown, density_sigma=0.25, ble_sigma=0.2, samples=100)
    densities = 1.25 ** _normal(0, ("density", population), 100)
    diameters = 1.2 ** _normal(0, ("BLE", "whipple_1993"), 100)
    for n in (0, densities.argmax(), densities.argmin(), diameters.argmin()):
        changed = flown.with_phase("flight", environments=[with_density(densities[n])])
        expected = total(changed.with_shield("wall", scaled(WHIPPLE, diameters[n])))
        assert answer["failures"][n].item() == near(expected, 0.01)


@pytest.mark.parametrize(
    "sizes",
    [
        {"mass_index": None, "size_law": "grun"},
        {
            "mass_index": None,
            "reference_mass_g": None,
            "diameters_mm": [0.1, 3, 30],
            "relative_fluxes": [1, 1e-3, 1e-7],
        },
    ],
    ids=["law of mass", "law of diameter"],
)
def test_samples_are_what_full_runs_give(sizes):
    def model(factor):
        return isotropic(**sizes, density_g_cm3=[factor, 3 * factor], density_shares=[0.4, 0.6])

    check_samples_against_full_runs(study([box()], model(1), WHIPPLE), model, "meteoroid")


def test_samples_under_ordem_are_what_full_runs_give(tmp_path):
    cells = runs.ordem_cells(30)
    debris = mm.read_environment(runs.write_ordem(tmp_path, cells, runs.ordem_flux(cells, 12)))

    def model(factor):
        return replace(debris, densities_g_cm3=factor * np.array(debris.densities_g_cm3))

    check_samples_against_full_runs(study([box()], debris, WHIPPLE), model, "debris")


def test_mems_sigma_files_are_used_unless_a_sigma_is_given(tmp_path):
    cells = runs.mem_cells(30)
    fluxes = runs.mem_fluxes(cells)
    runs.write_mem(tmp_path, cells, *fluxes)
    for name, flux in zip(("HiDensity", "LoDensity"), fluxes, strict=True):
        (tmp_path / name / "flux_std.txt").write_text(runs.mem_angular_text(cells, 0.3 * flux))
    flown = study([box()], mm.read_environment(tmp_path), ABLATOR)
    assert (uncertainty(flown, flux_sigma={"meteoroid": {}}) == uncertainty(flown))[
        "failures"
    ].all()
    from_files, same, other = (
        uncertainty(flown, flux_sigma=one)["failures"].values for one in (None, 0.3, 0.1)
    )
    assert from_files == near(same, 1e-5)
    assert np.log(other).std() / np.log(same).std() == near(np.log(1.1) / np.log(1.3), 1e-6)


def test_seeds_phases_and_populations():
    probe, sigmas = probe_study(), {"meteoroid": {HOSTILE: 0.2}}
    answer = uncertainty(probe, flux_sigma=sigmas, seed=3)
    xr.testing.assert_identical(answer, uncertainty(probe, flux_sigma=sigmas, seed=3))
    assert answer["low_probability"] != uncertainty(probe, flux_sigma=sigmas)["low_probability"]
    by_phase = probe.run()["failures"].mean("attitude").sum(["population", "region"]).values
    expected = by_phase[0] * 1.2 ** _normal(3, ("flux", "meteoroid"), 10_000) + by_phase[1]
    assert answer["failures"].values == near(expected, 1e-9)
    assert (
        f"{100 * by_phase[1] / by_phase.sum():.1f} % of the failures have a flux"
        in answer.attrs["finding"]
    )
    mm.plots.what_matters(answer).figure.canvas.draw()


@pytest.mark.parametrize("diameter_cm", [0.9, 1.02])
def test_scatter_reaches_across_the_size_at_which_a_flux_ends(tmp_path, diameter_cm):
    ending = study([box()], ending_debris(tmp_path), mm.ble.FixedDiameter(diameter_cm=diameter_cm))
    answer = uncertainty(ending, ble_sigma=0.2)
    weaker = mm.ble.FixedDiameter(diameter_cm=diameter_cm * 1.2**-1.6449)
    assert answer["failures"].quantile(0.95).item() == near(
        total(ending.with_shield("wall", weaker)), 0.1
    )
    assert (
        answer["low_probability"] == 0 and answer["mean_probability"] < answer["high_probability"]
    )


def test_a_mode_that_never_fails_changes_nothing():
    modes = [mm.FailureMode(consequence="leak")]
    idle = mm.FailureMode(consequence="leak", shield="armour", regions=["+x", "+y", "+z"])
    shields = {"wall": ABLATOR, "armour": mm.ble.FixedDiameter(diameter_cm=100)}
    plain = replace(study([box()], isotropic()), shields=shields, consequences={"leak": 0.1})
    first, second = (
        uncertainty(
            replace(plain, parts=[box(failure_modes=one)]), ble_sigma=0.2, consequence="leak"
        )
        for one in (modes, [*modes, idle])
    )
    assert second["failures"].values == near(first["failures"].values, 1e-6)
    with pytest.raises(mm.InputError, match="'armour' decides no failure"):
        uncertainty(plain, ble_sigma={"armour": 0.1})


def test_a_class_is_judged_by_its_own_regions_and_limit():
    mode = mm.FailureMode(consequence="leak", regions=["+x"])
    whole = study([box()], isotropic(), ABLATOR)
    allowed = -np.expm1(-total(whole) / 6)
    whole = replace(whole, parts=[box(failure_modes=[mode])], consequences={"leak": allowed})
    answer = uncertainty(whole, ble_sigma=0.1, consequence="leak")
    assert answer["chance_of_meeting"].item() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({}, "nothing that causes a failure is uncertain"),
        ({"ble_sigma": 15}, "ble_sigma: 15 is out of range"),
        ({"flux_sigma": 17}, "flux_sigma: 17 is out of range"),
        ({"flux_sigma": {"meteor": 0.1}}, "Did you mean 'meteoroid'"),
        ({"flux_sigma": {"meteoroid": {"flihgt": 0.1}}}, "'meteoroid': unknown phase"),
        ({"ble_sigma": {"wal": 0.1}}, "Did you mean 'wall'"),
        ({"ble_sigma": 0.1, "samples": 10}, "samples: 10 is out of range"),
        ({"ble_sigma": 0.1, "samples": 100.5}, "samples: 100.5 is not a whole number"),
        ({"ble_sigma": 0.1, "seed": 0.4}, "seed: 0.4 is not a whole number"),
        ({"ble_sigma": 0.1, "credibility": 90}, "credibility: 90 is out of range"),
    ],
)
def test_slips_are_named(arguments, complaint):
    with pytest.raises(mm.InputError, match=complaint):
        uncertainty(face_on(), **arguments)
