"""A station of 500 regions at 24 attitudes: python benchmarks/station_speed.py

Each case runs in a new process with an empty disk cache, and the time includes filling it. The
plain method of msr_eev.py would take many minutes here, so it is timed on a few directions of one
attitude and scaled. Run on an idle machine.
"""

import json
import statistics
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

from msr_eev import DIRECTIONS, in_new_process, peak_gb, plain_method_s, timed_s

import mmodlab as mm

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import run_files as runs
import station

ELEMENTS = 150_000
PLAIN_DIRECTIONS = 200
ODD_ATTITUDES = [[17 * n, 34 + 7 * n, 51 * n] for n in range(24)]


def write_runs(folder):
    cells = runs.ordem_cells()
    runs.write_ordem(folder / "ordem", cells, runs.ordem_flux(cells))
    runs.write_mem(folder / "mem", runs.mem_cells(), *runs.mem_fluxes(runs.mem_cells()))


def measure_here(spacecraft, shield_count, variant, folder):
    if spacecraft == "smallsat":
        study = mm.load_study("smallsat").with_attitudes("cardinal")
        study = study.with_phase("mission", orbit=station.ORBIT, environments=station.built_in())
    else:
        study = station.station_study(station.station_mesh(int(spacecraft)), int(shield_count))
    if variant == "odd":
        study = study.with_attitudes(ODD_ATTITUDES)
    started = time.perf_counter()
    if variant == "files":
        models = [mm.read_environment(Path(folder, name)) for name in ("ordem", "mem")]
        study = replace(study, phases=[replace(study.phases[0], environments=models)])
    study.run()
    run_s, name = time.perf_counter() - started, next(iter(study.shields))
    swaps = [study.with_shield(name, station.whipple(0.6 + n / 10)) for n in range(5)]
    swap_s = statistics.median(timed_s(one.run) for one in swaps)
    measured = {"run_s": run_s, "swap_s": swap_s, "peak_gb": peak_gb()}
    if variant == "contour":
        first_s, *later_s = (timed_s(swap.contour) for swap in swaps)
        measured |= {"first_s": first_s, "later_s": statistics.median(later_s), "all_gb": peak_gb()}
    return measured


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_runs(Path(folder))

        def case(label, *arguments, cache=None, base=None):
            with tempfile.TemporaryDirectory() as empty:
                one = in_new_process(__file__, cache or empty, *arguments, folder)
            one["times"] = one["run_s"] / (base or one)["run_s"]
            print(
                f"{label:34}{one['run_s']:7.2f} s, {one['times']:5.2f} times its base; "
                f"swap {one['swap_s']:.3f} s; {one['peak_gb']:.2f} GB"
            )
            return one

        base = case("station, 10 shields", ELEMENTS, 10, "-", cache=folder)
        case("  from the disk cache", ELEMENTS, 10, "-", cache=folder, base=base)
        drawn = case("  again, and then its contours", ELEMENTS, 10, "contour", base=base)
        first, later = (drawn[key] / drawn["run_s"] for key in ("first_s", "later_s"))
        print(
            f"    first contour {drawn['first_s']:.1f} s, {first:.2f} runs (target 0.5); later "
            f"{drawn['later_s']:.2f} s, {later:.3f} runs (target 1 s); {drawn['all_gb']:.2f} GB"
        )
        whole = case("  one shield on every region", ELEMENTS, 1, "-", base=base)
        many = case("  500 shields", ELEMENTS, 500, "-", base=base)
        odd = case("  24 odd attitudes", ELEMENTS, 10, "odd", base=base)
        files = case("  ORDEM 3 and MEM 3", ELEMENTS, 10, "files", base=base)
        large = case("  ten times the elements", 10 * ELEMENTS, 10, "-", base=base)
        small = case("smallsat", "smallsat", 0, "-")
        small_files = case("  ORDEM 3 and MEM 3", "smallsat", 0, "files", base=small)
    # Last, since a new process starts with its parent's peak memory.
    one_attitude = station.station_study(station.station_mesh(ELEMENTS)).with_attitudes([[0, 0, 0]])
    plain_s = 24 * DIRECTIONS / PLAIN_DIRECTIONS * plain_method_s(one_attitude, PLAIN_DIRECTIONS)
    print(
        f"plain method, scaled: {plain_s:.0f} s, {plain_s / base['run_s']:.0f} times the station's"
    )
    is_met = all(
        one["run_s"] < 30 and one["peak_gb"] < 2 and one["swap_s"] < 0.5
        for one in (base, whole, many, odd)
    )
    is_met &= first <= 0.5 and drawn["later_s"] <= 1
    is_met &= large["times"] < 12 and large["peak_gb"] < 8
    return 0 if is_met and max(files["times"], small_files["times"]) < 3 else 1


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    if "--child" in sys.argv:
        print(json.dumps(measure_here(*sys.argv[2:])))
    else:
        sys.exit(main())
