"""Reading whole runs of ORDEM 3, MEM 3 and MASTER: python benchmarks/environment_files.py

Each reader is timed on a run of the usual size and on one about ten times as large, and against
numpy.loadtxt on the igloo's bare numbers. A change of shield under each run is timed against one
under smallsat's own models. Run on an idle machine.
"""

import os
import statistics
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import mmodlab as mm

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import run_files as runs

IGLOO_TARGET_S = 1.0
SWAP_TARGET_S = 0.1
MOST_GROWTH = 1.5  # of the time per byte, from the usual size to the large one


def median_s(work, repeats=3):
    times_s = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - started)
    return statistics.median(times_s)


def ordem(folder, is_large):
    cells = runs.ordem_cells(3 if is_large else 10)
    runs.write_ordem(folder, cells, runs.ordem_flux(cells, 20 if is_large else 23))


def mem(folder, is_large):
    cells = runs.mem_cells(2 if is_large else 5)
    runs.write_mem(folder, cells, *runs.mem_fluxes(cells, 80 if is_large else 40))


def stenvi(folder, is_large):
    count = 40 if is_large else 4
    fluxes = np.random.default_rng(0).random((36, 18, 20, count, 1, 1))
    edges = {"VELOCITY": np.arange(21), "DIAMETER": np.geomspace(1e-4, 1, count + 1)}
    (folder / "run.sei").write_text(runs.stenvi_text(fluxes, **edges))


def read_s_and_mb(write, folder, is_large):
    folder.mkdir()
    write(folder, is_large)
    size_mb = sum(one.stat().st_size for one in folder.rglob("*") if one.is_file()) / 1e6
    return median_s(lambda: mm.read_environment(folder)), size_mb


def swap_s(study):
    """The time to run a study that has been run before, with a wall that it has not had."""
    name, wall = next(iter(study.shields)), partial(mm.ble.SingleWall, material="Al 6061-T6")
    swaps = (study.with_shield(name, wall(thickness_cm=0.1 * n)) for n in range(1, 16))
    return median_s(lambda: next(swaps).run(), 15)


def is_swap_fast(folder):
    """Prints what each run adds to a traced study, and then the time of a change of shield."""
    study = mm.load_study("smallsat").with_attitudes([[0, 0, 0]])
    study.run()
    built_in_s, swaps_s = swap_s(study), {}
    for run in ("ordem", "mem"):
        flown = study.with_phase("mission", environments=[mm.read_environment(folder / run)])
        first_s, swaps_s[run] = median_s(flown.run, 1), swap_s(flown)
        print(
            f"smallsat under {run}: {first_s:.2f} s at first, {swaps_s[run]:.3f} s for a new "
            f"shield, which is {swaps_s[run] / built_in_s:.1f} times that under its own models; "
            f"target {SWAP_TARGET_S} s"
        )
    return max(swaps_s.values()) < SWAP_TARGET_S


def main():
    os.environ["MMODLAB_CACHE_GB"] = "0"
    warnings.simplefilter("ignore", UserWarning)
    is_met = True
    with tempfile.TemporaryDirectory() as scratch:
        for write in (ordem, mem, stenvi):
            name = write.__name__
            usual_s, usual_mb = read_s_and_mb(write, Path(scratch, name), is_large=False)
            large_s, large_mb = read_s_and_mb(write, Path(scratch, f"large {name}"), is_large=True)
            print(
                f"{name:7}{usual_mb:6.1f} MB in {usual_s:.2f} s; "
                f"{large_mb / usual_mb:.1f} times that in {large_s / usual_s:.1f} times as long"
            )
            is_met &= large_s / large_mb < MOST_GROWTH * usual_s / usual_mb
            if write is ordem:
                file = Path(scratch, name, "IGLOOFLUX_SC.OUT")
                plain_s = median_s(lambda file=file: np.loadtxt(file, skiprows=12))
                print(
                    f"{'':7}{usual_s / plain_s:.1f} times numpy.loadtxt; target {IGLOO_TARGET_S} s"
                )
                is_met &= usual_s < IGLOO_TARGET_S
        is_met &= is_swap_fast(Path(scratch))
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
