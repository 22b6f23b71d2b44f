import errno
from dataclasses import replace
from pathlib import Path

import pytest
import xarray as xr
from builders import (
    ABLATOR,
    box,
    streams,
    study,
)

import mmodlab as mm


@pytest.fixture(scope="module")
def small():
    return replace(
        study([box(name="<b>Bühne $x_1$")], streams(10, 20), ABLATOR), title="β", requirement=0.1
    )


@pytest.mark.parametrize(
    "compute",
    [
        lambda small: small.run(),
        lambda small: small.run().sel(attitude=1, region="+x"),
        lambda small: small.flux_cube([1]),
        lambda small: small.contour("flight"),
    ],
    ids=["result", "selection", "cube", "contour"],
)
def test_round_trip(tmp_path, small, compute):
    original = compute(small)
    for _ in range(2):  # what was loaded can be saved again, over its own file
        mm.save(original, tmp_path / "result.nc")
        loaded = mm.load(tmp_path / "result.nc")
        xr.testing.assert_identical(loaded, original)
        original = loaded
    assert [file.name for file in tmp_path.iterdir()] == ["result.nc"]


def test_loaded_result_gives_the_same_verdict_and_table(tmp_path, small):
    mm.save(small.run(), tmp_path / "result.nc")
    loaded = mm.load(tmp_path / "result.nc")
    assert mm.verdict(loaded) == mm.verdict(small.run())
    assert mm.risk_table(loaded).equals(mm.risk_table(small.run()))


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), mm.InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_failed_save_keeps_the_earlier_file(tmp_path, monkeypatch, small, fault, raised):
    def write_half(path, content):
        path.write_text("half")
        raise fault

    mm.save(small.run(), tmp_path / "result.nc")
    earlier = (tmp_path / "result.nc").read_bytes()
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(raised):
        mm.save(small.run(), tmp_path / "result.nc")
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"result.nc": earlier}


def test_what_cannot_be_saved_is_refused(tmp_path, small):
    (tmp_path / "study.toml").write_text("mine")
    for content, name, message in (
        (small.run().assign_attrs(extra={"a": 1}), "result.nc", "NetCDF cannot hold"),
        (small.run().assign_attrs(checked=True), "result.nc", "NetCDF cannot hold"),
        (small.run().assign_attrs(reviewer=None), "result.nc", "NetCDF cannot hold"),
        (small.run().assign_attrs(CLASS="A"), "result.nc", "NetCDF cannot hold"),
        (small, "result.nc", "save_study"),
        (small.run(), "nowhere/result.nc", "does not exist"),
        (small.run(), "study.toml", "ends in .nc"),
    ):
        with pytest.raises(mm.InputError, match=message):
            mm.save(content, tmp_path / name)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"study.toml": "mine"}


def test_what_cannot_be_loaded_is_refused(tmp_path, small):
    small.run().assign_attrs(mmodlab_format=2).to_netcdf(tmp_path / "newer.nc", engine="h5netcdf")
    xr.Dataset({"a": 1}).to_netcdf(tmp_path / "foreign.nc", engine="h5netcdf")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "newer.nc").read_bytes()[:2000])
    for name, message in (
        ("newer", "Upgrade"),
        ("foreign", "did not save"),
        ("cut", "damaged"),
        ("no", "no such file"),
    ):
        with pytest.raises(mm.InputError, match=f"{name}.nc: .*{message}"):
            mm.load(tmp_path / f"{name}.nc")


def test_a_study_replaces_no_other_kind_of_file(tmp_path):
    (tmp_path / "bus.obj").write_text("a mesh")
    with pytest.raises(mm.InputError, match="bus.obj: end the study's name with .toml"):
        mm.save_study(study([box()], streams(0, 0)), tmp_path / "bus.obj")
    assert (tmp_path / "bus.obj").read_text() == "a mesh"


def test_arguments_of_the_wrong_kind_are_named(tmp_path):
    one = study([box()], streams(0, 0))
    with pytest.raises(mm.InputError, match="got a str in place of a study"):
        mm.save_study(str(tmp_path / "one.toml"), one)
    with pytest.raises(mm.InputError, match="the data comes first"):
        mm.export(tmp_path / "one.csv", one.run())
    with pytest.raises(mm.InputError, match="got a Dataset in place of a study"):
        mm.trade.difference_contour(one, one.contour())
