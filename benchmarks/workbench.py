"""How fast the workbench answers, and whether it leaks: python benchmarks/workbench.py

It sets the app's own controls in an event loop, as a kernel would, and stops the clock when the
numbers are set and when the pictures are encoded. A browser adds its round trip. Times are
also given against the plain method of msr_eev.py, timed in the same run. Run on an idle machine.
"""

import asyncio
import gc
import itertools
import os
import statistics
import sys
import time

import ipywidgets
import numpy as np
import psutil
import pyvista
from msr_eev import plain_method_s

import mmodlab as mm
from mmodlab.ble.base import BLE
from mmodlab.parameters import named_kinds
from mmodlab.risk.penetrating_flux import _kept_shares

REPEATS = 9
SWAP_REPEATS = 5
CHANGES = 200
NUMBERS_S, PICTURES_S = 0.1, 0.3
MOST_GROWTH_MB = 20


def controls(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from controls(child)


def control(app, description):
    return next(one for one in controls(app) if getattr(one, "description", "") == description)


def choose(dropdown, label):
    dropdown.label = min(text for text, _ in dropdown.options if text.startswith(label))


def changes(app):
    """Each makes a change that is new, or that undoes its last."""
    kinds = itertools.cycle(["multi_shock", "single_wall", "carbon_phenolic", "sla561v"])
    cases = itertools.cycle(["Case 4", "Average", "Best"])
    angles_deg = itertools.count(-170.0, 1.3)
    return {
        "BLE, 24 attitudes": lambda: choose(control(app, "BLE"), next(kinds)),
        "attitude case": lambda: choose(control(app, "Attitude"), next(cases)),
        "free attitude": lambda: control(app, "Pitch").set_trait("value", next(angles_deg)),
    }


async def timed(app, change):
    started = time.perf_counter()
    change()
    numbers_s = time.perf_counter() - started
    while any(
        "mm-behind" in one._dom_classes and one._drawing_turn < 2 for one in app._link.panels
    ):
        await asyncio.sleep(0.001)
    pictures_s = time.perf_counter() - started
    while any("mm-behind" in one._dom_classes for one in app._link.panels):
        await asyncio.sleep(0.001)
    with_curves_s = time.perf_counter() - started
    await asyncio.sleep(0.02)  # or the next change would count as part of a drag
    assert not any(message.is_fault for message in app._link.messages)
    return numbers_s, pictures_s, with_curves_s


async def swaps_s(app):
    """To every BLE, as if it had never been used: the time to new numbers."""
    times_s = {}
    for name in named_kinds(BLE):
        runs = []
        for _ in range(SWAP_REPEATS):
            await timed(app, swap_to(app, "avcoat" if name == "sla561v" else "sla561v"))
            _kept_shares.cache_clear()
            runs.append(await timed(app, swap_to(app, name)))
        times_s[name] = statistics.median(numbers_s for numbers_s, *_ in runs)
    return times_s


def swap_to(app, name):
    if name != "table":
        return lambda: choose(control(app, "BLE"), name)
    # A table has no typical values to start from. This one has 1,500 rows.
    impacts = np.meshgrid(np.arange(1.0, 51), np.arange(0.0, 91, 10), [1, 2.8, 7.9])
    columns = dict(
        zip(("speed_km_s", "angle_deg", "density_g_cm3"), map(np.ravel, impacts), strict=True)
    )
    diameters_cm = mm.ble.SLA561V(thickness_cm=1).critical_diameter_cm(**columns)
    table = mm.ble.Table(diameters=mm.ble.DiameterTable(**columns, diameter_cm=diameters_cm))
    return lambda: app.bench.change(design=app.bench.design.with_shield("aft", table))


def census():
    gc.collect()
    things = gc.get_objects()
    widget_count = sum(isinstance(one, ipywidgets.Widget) for one in things)
    plotter_count = sum(type(one) is pyvista.Plotter for one in things)
    return widget_count, plotter_count, psutil.Process().memory_info().rss / 1e6


async def measure():
    app = mm.workbench("msr_eev")
    tabs = next(one for one in controls(app) if "Regions" in getattr(one, "titles", ()))
    makers, times_s = changes(app), {}
    for number, plot in enumerate(tabs.titles):
        tabs.selected_index = number
        await timed(app, app.bench.reset)
        for name, change in makers.items():
            runs = [await timed(app, change) for _ in range(REPEATS)]
            times_s[name, plot] = [statistics.median(column) for column in zip(*runs, strict=True)]

    tabs.selected_index = 0
    by_ble_s = await swaps_s(app)
    await timed(app, app.bench.reset)
    before = census()
    for _, change in zip(range(CHANGES), itertools.cycle(makers.values())):
        await timed(app, change)
    await timed(app, app.bench.reset)
    after = census()
    app.close()
    return times_s, by_ble_s, before, after


def main():
    os.environ["MMODLAB_CACHE_GB"] = "0"
    times_s, by_ble_s, before, after = asyncio.run(measure())
    plain_s = plain_method_s()
    print(f"plain method: {plain_s:.1f} s")
    print(f"{'change':<20}{'plot in view':<16}{'numbers':<17}{'contour, plot':<17}and BLE curves")
    for (name, plot), times in times_s.items():
        columns = "".join(f"{one_s:6.3f} s {plain_s / one_s:5.0f}x  " for one_s in times)
        print(f"{name:<20}{plot:<16}{columns}")
    for name, one_s in by_ble_s.items():
        print(f"{'swap to ' + name:<36}{one_s:6.3f} s {plain_s / one_s:5.0f}x")
    numbers_s, pictures_s, _ = map(max, zip(*times_s.values(), strict=True))
    numbers_s = max(numbers_s, *by_ble_s.values())
    print(
        f"slowest: {numbers_s:.3f} s (target {NUMBERS_S}), {pictures_s:.3f} s (target {PICTURES_S})"
    )
    for label, first, last in zip(("widgets", "plotters", "MB"), before, after, strict=True):
        print(f"{label} before and after {CHANGES} changes: {first:.0f}, {last:.0f}")
    is_steady = after[:2] == before[:2] and after[2] - before[2] < MOST_GROWTH_MB
    return 0 if is_steady and numbers_s <= NUMBERS_S and pictures_s <= PICTURES_S else 1


if __name__ == "__main__":
    sys.exit(main())
