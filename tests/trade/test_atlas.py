"""The map is held to 1 % of full runs under a diffuse sky."""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ABLATOR_POWER,
    HOSTILE,
    ISS,
    ablator_share,
    box,
    by_attitude,
    isotropic,
    near,
    plate,
    probe_study,
    sporadic,
    streams,
    study,
    total,
)
from scipy.spatial.transform import Rotation

import mmodlab as mm
from mmodlab.trade import adopt, attitude_atlas

ANGLES = ("roll_deg", "pitch_deg", "yaw_deg")


@pytest.fixture(scope="module")
def atlas(eev):
    return attitude_atlas(eev)


def some_of_the_map(atlas, count):
    random = np.random.default_rng(0)
    places = [{name: random.choice(atlas[name].values) for name in ANGLES} for _ in range(count)]
    mapped = np.array([atlas["failures"].sel(place).values for place in places])
    return [list(place.values()) for place in places], mapped.T


BLURRED = pytest.mark.xfail(reason="2 of 600 are 1.2 % high: the map blurs a finer sky to its grid")


@pytest.mark.parametrize("share_held", [0.99, pytest.param(1, marks=BLURRED)])
def test_map_agrees_with_full_runs_in_every_phase(eev, atlas, share_held):
    assert atlas["probability_of_failure"].size > 10_000
    attitudes, mapped = some_of_the_map(atlas, 40)
    run = eev.with_attitudes(attitudes).run()["failures"].sum(["population", "region"])
    assert np.isclose(mapped, run.values, rtol=0.01, atol=0).mean() >= share_held


def test_extremes_are_full_runs_and_beat_the_24_and_the_map(eev, atlas):
    cardinal = eev.run()["failures"].sum(["population", "region"])
    assert total(adopt(eev, atlas)) == near(atlas["best_failures"].item(), 1e-9)
    assert total(eev.with_attitudes([atlas["worst_attitude_deg"].values])) == near(
        atlas["worst_failures"].item(), 1e-9
    )
    assert (
        atlas["best_failures"]
        < cardinal.sum("phase").min()
        < cardinal.sum("phase").max()
        < atlas["worst_failures"]
    )
    assert (atlas["phase_best_failures"] <= cardinal.min("attitude") * (1 + 1e-12)).all()
    assert (atlas["phase_worst_failures"] >= cardinal.max("attitude") * (1 - 1e-12)).all()
    assert atlas["best_failures"] < 1.002 * atlas["failures"].sum("phase").min()
    own = atlas.sel(phase="Mars orbit")
    run = eev.with_attitudes([own["phase_best_attitude_deg"].values]).run()
    assert run["failures"].sel(phase="Mars orbit").sum().item() == near(
        own["phase_best_failures"].item(), 1e-9
    )


def test_a_held_phase_stays_unless_it_is_asked_for(eev, atlas):
    entry = atlas.sel(phase="EEV entry")
    assert entry["phase_is_held"] and np.ptp(entry["failures"].values) == 0
    assert entry["phase_best_attitude_deg"].values.tolist() == [0, 20, 0]
    freed = attitude_atlas(eev, "EEV entry", step_deg=30)
    assert (
        freed["best_failures"] < entry["phase_best_failures"] / 10
        and "requirement" not in freed.attrs
    )
    adopted = adopt(eev, freed)
    assert adopted.attitudes == eev.attitudes
    assert adopted.run()["failures"][-1, 0].sum().item() == near(
        freed["best_failures"].item(), 1e-9
    )


def test_a_plate_is_worst_facing_a_stream_and_safe_edge_on():
    atlas = attitude_atlas(study([plate()], streams(37, 22), ABLATOR))
    source = np.array(
        [np.cos(0.6458) * np.cos(0.384), np.sin(0.6458) * np.cos(0.384), np.sin(0.384)]
    )
    attitudes, mapped = some_of_the_map(atlas, 300)
    cosines = abs(Rotation.from_euler("xyz", attitudes, degrees=True).apply([0, 0, 1]) @ source)
    expected = ablator_share(20) * cosines ** (1 + ABLATOR_POWER)
    assert np.abs(mapped[0] - expected).max() < 0.02 * ablator_share(20)
    assert atlas["worst_failures"].item() == near(ablator_share(20), 0.01)
    assert atlas["best_failures"] < 1e-4 * ablator_share(20)


@pytest.mark.parametrize("axis", ["+x", "-y", "+z"])
def test_a_held_axis_stays_on_its_target(axis):
    pointing = mm.orbits.Pointing(towards="sun", axis=axis)
    lopsided = study([box((1, 2, 5))], sporadic(), ABLATOR, orbit=ISS)
    atlas = attitude_atlas(lopsided, hold=pointing)
    (turn,) = atlas["probability_of_failure"].dims
    about = np.eye(3)["xyz".index(axis[1])]
    pointed = lopsided.with_phase("flight", pointing=pointing)
    runs = by_attitude(pointed.with_attitudes(np.outer(atlas[turn], about)))
    assert atlas["failures"].values[0] == near(runs, 0.01)
    assert adopt(lopsided, atlas) == pointed.with_attitudes([atlas["best_attitude_deg"].values])
    assert not (atlas["best_attitude_deg"].values * (1 - about)).any()
    assert atlas["best_failures"].item() == near(runs.min(), 0.01)


def test_a_class_has_an_atlas_of_its_own():
    mode = mm.FailureMode(consequence="leak", regions=["+x"])
    whole = study([box()], sporadic(), ABLATOR)
    whole = replace(whole, parts=[box(failure_modes=[mode])], consequences={"leak": 1e-3})
    atlas = attitude_atlas(whole, consequence="leak", step_deg=30)
    best = adopt(whole, atlas).run()["failures"].sel(region="+x").item()
    assert atlas["best_failures"].item() == near(best, 1e-9) and atlas.attrs["requirement"] == 1e-3


def test_streams_in_shadow_and_narrow_views_are_never_worse_than_the_24():
    atlas = attitude_atlas(probe_study(), step_deg=30)
    assert atlas["best_failures"] <= by_attitude(probe_study().with_attitudes("cardinal")).min() * (
        1 + 1e-12
    )
    mm.plots.attitude_map(atlas, phase=HOSTILE).figure.canvas.draw()


def test_an_even_sky_has_no_best_attitude():
    atlas = attitude_atlas(study([box()], isotropic()), step_deg=45)
    assert atlas.attrs["finding"] == "The attitude makes no difference."
    assert atlas["failures"].values == near(np.full(atlas["failures"].shape, 1.5), 0.005)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"phase": "flihgt"}, "Did you mean 'flight'"),
        ({"hold": "tumbling"}, "hold: a spin or tumble"),
        ({"hold": "+z"}, "hold: .*'sun'"),
        ({"step_deg": 0}, "step_deg: 0 is out of range"),
        ({"consequence": "leak"}, "unknown consequence"),
    ],
)
def test_slips_are_named(arguments, complaint):
    with pytest.raises(mm.InputError, match=complaint):
        attitude_atlas(study([box()], sporadic()), **arguments)


def test_what_cannot_be_mapped_is_refused():
    with pytest.raises(mm.InputError, match="got a str in place of a study"):
        attitude_atlas("smallsat")
    with pytest.raises(mm.InputError, match="no assessed phase is free"):
        attitude_atlas(study([box()], sporadic(), attitude_deg=(0, 0, 0)))
