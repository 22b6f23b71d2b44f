"""What a release saved opens whole. The fixtures came from these recipes, and never change."""

import warnings
from pathlib import Path

import pytest
import xarray as xr
from builders import near

import mmodlab as mm

FORMAT_1 = Path(__file__).parent / "fixtures" / "format_1"


def probe():
    return mm.load_study(FORMAT_1 / "probe.toml")


def longer(study, times):
    return study.with_phase("cruise", duration_yr=2 * times)


RECIPES = {
    "result": lambda: probe().run(),
    "missions": lambda: mm.load_study(FORMAT_1 / "missions.toml").run(),
    "cube": lambda: probe().flux_cube(1, speed_edges_km_s=[0, 15, 30]),
    "contour": lambda: probe().contour(attitude=2),
    "flux": lambda: probe().flux_by_size([0.1, 1]),
    "atlas": lambda: mm.trade.attitude_atlas(probe(), step_deg=90),
    "design": lambda: mm.trade.lightest_design(probe(), {"wall": {"thickness_cm": (0.01, 5)}}),
    "uncertainty": lambda: mm.trade.uncertainty(probe(), ble_sigma=0.1, samples=100),
    "sweep": lambda: mm.trade.sweep(probe(), {"times": [1, 2]}, change=longer),
    "reentry": lambda: mm.reentry.load_case(FORMAT_1 / "reentry.toml").run(),
}


def as_dataset(saved):
    is_array = isinstance(saved, xr.DataArray)
    return saved.to_dataset(promote_attrs=True) if is_array else saved


def layout(dataset):
    return {(name, one.dims, one.attrs.get("units")) for name, one in dataset.variables.items()}


@pytest.mark.parametrize("kind", RECIPES)
def test_it_opens_whole_and_is_laid_out_as_a_new_one_is(kind):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        saved, fresh = mm.load(FORMAT_1 / f"{kind}.nc"), RECIPES[kind]()
    assert type(saved) is type(fresh) and saved.attrs["mmodlab_format"] == 1
    saved, fresh = as_dataset(saved), as_dataset(fresh)
    xr.testing.assert_equal(saved, xr.load_dataset(FORMAT_1 / f"{kind}.nc", decode_timedelta=False))
    assert layout(saved) <= layout(fresh) and saved.attrs.keys() <= fresh.attrs.keys()


def test_every_saved_fixture_has_a_recipe():
    assert {file.stem for file in FORMAT_1.glob("*.nc")} == set(RECIPES)


def test_files_of_format_1_still_open():
    saved, fresh = mm.load(FORMAT_1 / "result.nc"), probe().run()
    assert list(saved["region"].values) == list(fresh["region"].values)
    assert saved["failures"].values == near(fresh["failures"].values, 0.01)
    assert mm.verdict(saved).requirement == 1e-3


def test_trade_studies_of_format_1_still_open_and_are_adopted():
    atlas, design, errors, swept = (
        mm.load(FORMAT_1 / f"{name}.nc") for name in ("atlas", "design", "uncertainty", "sweep")
    )
    for answer, failures in (
        (atlas, atlas["best_failures"].item()),
        (design, mm.verdict(design).failures),
    ):
        assert mm.verdict(mm.trade.adopt(probe(), answer).run()).failures == near(failures, 0.01)
    own = mm.verdict(probe().run()).probability_of_failure
    assert errors["nominal_probability"].item() == near(own, 0.01)
    assert mm.verdict(swept.sel(times=1)).probability_of_failure == near(own, 0.01)


def test_every_path_and_model_of_format_1_still_opens():
    saved = mm.load(FORMAT_1 / "missions.nc")
    with pytest.warns(UserWarning, match="phase"):
        fresh = mm.load_study(FORMAT_1 / "missions.toml").run()
    for name in ("failures", "consequence_failures"):
        assert saved[name].sum("region").values == near(fresh[name].sum("region").values, 0.01)
    outcome = mm.verdict(saved)
    assert list(outcome.consequences) == ["crew"] and outcome.warnings and outcome.model_notes


def test_every_shield_of_format_1_still_opens():
    saved = mm.load_study(FORMAT_1 / "shields.toml")
    shields = dict(saved.shields)
    assert shields.pop("wall").material == saved.materials[0]
    assert len(shields) == 28
    assert all(
        ble.kind == name and ble.critical_diameter_cm(7, 0, 1) > 0 for name, ble in shields.items()
    )
