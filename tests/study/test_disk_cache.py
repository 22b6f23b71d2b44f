import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from builders import box, isotropic, near, probe_study, study, total

import mmodlab as mm
from mmodlab.formats.results.array_store import ArrayStore
from mmodlab.risk.visibility.scene import scene_of


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MMODLAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("MMODLAB_CACHE_GB")
    scene_of.cache_clear()
    return tmp_path / "cache"


def everything(probe):
    scene_of.cache_clear()  # as in a new kernel
    return probe.run(), probe.contour(subdivide=True), probe.flux_cube(1)


def test_a_new_kernel_traces_nothing_and_gets_the_same(cache, no_rays):
    probe = probe_study().with_phase("pass", environments=[isotropic()])
    first = everything(probe)
    no_rays()
    for again, earlier in zip(everything(probe), first, strict=True):
        xr.testing.assert_identical(again, earlier)


def test_streams_and_a_fine_mesh_come_back_too(cache, eev, no_rays):
    first = eev.run()
    scene_of.cache_clear()
    no_rays()
    xr.testing.assert_identical(eev.run(), first)


def test_other_geometry_is_never_taken_for_it(cache):
    for size_m in ((1, 1, 1), (1, 1, 2)):
        scene_of.cache_clear()
        area_m2 = 2 + 4 * size_m[2]
        assert total(study([box(size_m)], isotropic())) == near(area_m2 / 4, 0.005)
    inside = box((0.5, 0.5, 0.5), "other")
    for position_m, expected in (((0, 0, 0), 1.5), ((0, 0, 900), 1.875)):
        scene_of.cache_clear()
        both = [box(), replace(inside, position_m=position_m)]
        assert total(study(both, isotropic())) == near(expected, 0.005)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:-9999] + bytes([content[-9999] ^ 1]) + content[-9998:],
    ],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_entry_is_rebuilt(cache, damage, no_rays):
    cube = study([box()], isotropic())
    expected = total(cube)
    entry = max(cache.iterdir(), key=lambda file: file.stat().st_size)
    entry.write_bytes(damage(entry.read_bytes()))
    scene_of.cache_clear()
    assert total(cube) == expected
    scene_of.cache_clear()
    no_rays()
    assert total(cube) == expected


def test_two_kernels_fill_one_cache_at_once(cache):
    program = "from builders import *; print(total(probe_study()))"
    kernels = [
        subprocess.Popen(
            [sys.executable, "-c", program],
            cwd=Path(__file__).parents[1] / "support",
            stdout=subprocess.PIPE,
        )
        for _ in range(2)
    ]
    answers = [float(kernel.communicate()[0]) for kernel in kernels]
    assert {file.suffix for file in cache.iterdir()} == {".mmodlab"}
    assert answers == near([total(probe_study())] * 2, 1e-12)


def test_a_cache_that_cannot_be_written_warns_and_changes_nothing(cache):
    cache.write_text("a file is in the way")
    with pytest.warns(UserWarning, match="cannot be written.*MMODLAB_CACHE"):
        assert total(study([box()], isotropic())) == near(1.5, 0.005)


def test_size_zero_is_off_and_a_slip_is_named(cache, monkeypatch):
    monkeypatch.setenv("MMODLAB_CACHE_GB", "0")
    total(study([box()], isotropic()))
    assert not cache.exists()
    monkeypatch.setenv("MMODLAB_CACHE_GB", "2 GB")
    with pytest.raises(mm.InputError, match="MMODLAB_CACHE_GB: '2 GB' is not a number"):
        total(study([box((1, 2, 5))], isotropic()))


def test_the_longest_unused_go_first_and_other_files_never(tmp_path):
    store, arrays = ArrayStore(tmp_path, "maker", 20_000), {"a": np.arange(1000.0)}
    (tmp_path / "mine.mmodlab").write_bytes(bytes(99_999))
    abandoned = tmp_path / f"{'0' * 64}.mmodlab.{'0' * 32}"
    abandoned.write_bytes(bytes(5000))
    for key in ("first", "second"):
        store.put(key, arrays)
    for file in tmp_path.iterdir():
        os.utime(file, (1, 1))
    assert store.get("first") is not None
    store.put("third", arrays)
    store.put("too large", {"a": np.arange(4000.0)})
    kept = [key for key in ("first", "second", "third", "too large") if store.get(key)]
    assert kept == ["first", "third"]
    assert (tmp_path / "mine.mmodlab").exists() and not abandoned.exists()
    assert replace(store, maker="other code").get("first") is None


def test_readers_see_whole_entries_or_none_while_others_write_and_evict(tmp_path):
    store = ArrayStore(tmp_path, "maker", 300_000)

    def churn(seed):
        hits = 0
        for key in np.random.default_rng(seed).integers(6, size=150):
            if (found := store.get(str(key))) is None:
                store.put(str(key), {"a": np.full(10_000, key)})
            else:
                assert np.array_equal(found["a"], np.full(10_000, key))
                hits += 1
        return hits

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(churn, range(4))) > 50
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= 300_000
