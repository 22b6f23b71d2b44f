"""The trade studies of msr_eev, once it is traced: python benchmarks/trades.py

Each is also given in runs after a BLE swap, which is what one trial would cost without them.
Run on an idle machine.
"""

import os
import statistics
import sys
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from msr_eev import timed_s

import mmodlab as mm

LAYERS = {"wall_cm": (0.05, 1), "bumpers_g_cm2": (0.05, 1), "spacing_cm": (10, 30)}
CLOTHS = mm.ble.MultiShock(
    bumpers_g_cm2=0.2, spacing_cm=10, wall_cm=0.2, wall_material="Al 2219-T87"
)


def print_tracking_atlas():
    """Both start with nothing traced."""
    fixed = mm.load_study("smallsat")
    parts = [replace(part, tracks_sun=True) if part.shadow_only else part for part in fixed.parts]
    fixed_s, tracking_s = (
        timed_s(partial(mm.trade.attitude_atlas, study))
        for study in (fixed, replace(fixed, parts=parts))
    )
    print(
        f"atlas of smallsat with arrays that track the Sun: {tracking_s:.1f} s, or "
        f"{tracking_s / fixed_s:.1f} times that with fixed ones"
    )


def main():
    os.environ["MMODLAB_CACHE_GB"] = "0"
    warnings.simplefilter("ignore", UserWarning)
    study, trade = mm.load_study("msr_eev"), mm.trade
    study.run()
    swaps = [study.with_shield("aft", mm.ble.SLA561V(thickness_cm=2 + n / 9)) for n in range(15)]
    swap_s = statistics.median(timed_s(one.run) for one in swaps)
    ablators = {"aft": {"thickness_cm": (0.5, 20)}, "forward": {"thickness_cm": (0.3, 5)}}
    in_cloths = study.with_shield("aft", CLOTHS).with_shield("forward", CLOTHS)
    sigmas = {"flux_sigma": 0.2, "density_sigma": 0.3, "ble_sigma": 0.15, "correlated": False}
    sizes = {"shields.aft.thickness_cm": np.linspace(1, 5, 100)}
    is_met = True
    for label, work, target_s in (
        ("atlas, 24,624 attitudes", partial(trade.attitude_atlas, study), 5),
        ("13 regions, one key each", partial(trade.lightest_design, study, ablators), 10),
        (
            "13 regions, three keys each",
            partial(trade.lightest_design, in_cloths, dict.fromkeys(ablators, LAYERS)),
            10,
        ),
        ("10,000 samples", partial(trade.uncertainty, study, **sigmas), 5),
        ("sweep of 100 shields", partial(trade.sweep, study, sizes), np.inf),
    ):
        took_s = timed_s(work)
        is_met &= took_s < target_s
        print(f"{label:30}{took_s:6.2f} s, or {took_s / swap_s:4.0f} runs; target {target_s} s")
    print_tracking_atlas()
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
