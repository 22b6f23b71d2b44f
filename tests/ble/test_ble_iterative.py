"""The Whipple equations that must be solved, against their own statements, one impact at a time."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from builders import near
from pyblossum_slips import WITH_SLIPS
from reference_shields import ITERATIVE, whipple
from scipy.optimize import brentq

from mmodlab.ble import Whipple1993

WALL, SPACING, STRENGTH, BUMPER_DENSITY = 0.32, 10.2, 57, 2.7
SPEEDS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 40, 70)
SHIELDS = pytest.mark.parametrize(
    ("name", "bumper"), list(itertools.product(ITERATIVE, [0.127, 0.05]))
)


def slow(name, bumper, speed, c, density):
    if name == "whipple_reimerdes":
        impact = 0.796 * 0.42 * density**0.518 * (speed * c) ** (2 / 3)
        return ((WALL / 1.8 + bumper) / impact) ** (18 / 19)
    impact = 0.6 * c ** (5 / 3) * density**0.5 * speed ** (2 / 3)
    return ((WALL * (STRENGTH / 40) ** 0.5 + bumper) / impact) ** (18 / 19)


def slow_limit(name, bumper, c, density):
    def residual(speed):
        ratio = bumper / slow(name, bumper, speed, c, density)
        if name == "whipple_reimerdes":
            return speed * c - (1.853 + 0.397 * ratio**-0.565)
        return speed * c - (2.6 if ratio >= 0.16 else 1.436 * ratio ** (-1 / 3))

    return brentq(residual, 1, 50, xtol=1e-12)


def fast_residual(d, name, bumper, speed, c, density):
    mass = math.pi / 6 * density * d**3
    at = speed if name == "whipple_jsc2024" else 7 / c
    behind_bumper = BUMPER_DENSITY ** (1 / 6) * at * c * (70 / STRENGTH / SPACING) ** 0.5
    if name == "whipple_reimerdes":
        r = 1.8 * 0.42 * mass**0.352 * density ** (1 / 6) * 7 ** (2 / 3)
        r /= 0.178 * mass**0.5 * behind_bumper
    else:
        r = 0.6 * d ** (19 / 18) * c ** (5 / 3) * (density * 40 / STRENGTH) ** 0.5 * at ** (2 / 3)
        r /= 0.16 * d**0.5 * density ** (1 / 6) * mass ** (1 / 3) * behind_bumper
    critical = 0.25 if SPACING / d < 30 else 0.2
    if name == "whipple_jsc2024":
        critical = min(0.25, max(0.2, 0.3 - SPACING / d / 300)) * density / BUMPER_DENSITY
    u = bumper / d / critical
    f = 1 if u >= 1 else r - 2 * u * (r - 1) + u**2 * (r - 1)
    full = 3.918 * (WALL**2 * SPACING * STRENGTH / 70 / density / (speed * c) ** 2) ** (1 / 3)
    return d - f ** (-2 / 3) * full / BUMPER_DENSITY ** (1 / 9)


@SHIELDS
def test_each_diameter_of_the_reference_grid_solves_its_equation(name, bumper):
    shield = whipple(ITERATIVE[name], bumper)
    for density, angle in itertools.product([1.0, 2.8, 7.9], [0, 30, 45, 60, 75]):
        c = math.cos(math.radians(min(angle, 65)))
        low, high = slow_limit(name, bumper, c, density), 7 / c
        ends = [
            slow(name, bumper, low, c, density),
            brentq(fast_residual, 0.01, 10, (name, bumper, high, c, density), xtol=1e-12),
        ]
        for speed, d in zip(
            SPEEDS, shield.critical_diameter_cm(SPEEDS, angle, density), strict=True
        ):
            if speed >= high:
                # At a spacing of 30 diameters the residual steps over zero, and has no root.
                below, above = (
                    fast_residual(d * nudge, name, bumper, speed, c, density)
                    for nudge in (1 - 1e-8, 1 + 1e-8)
                )
                assert below < 0 < above
            elif speed <= low:
                assert d == near(slow(name, bumper, speed, c, density), 1e-9)
            else:
                assert d == near(np.interp(speed, [low, high], ends), 1e-8)


@SHIELDS
def test_pyblossums_slips_are_all_that_sets_it_apart(shared_data, name, bumper):
    rows = pd.read_csv(shared_data / "critical_diameters.csv")
    rows = rows[rows["case"] == name + "_thin" * (bumper == 0.05)]
    assert len(rows) == 210
    impacts = rows["speed_km_s"], rows["angle_deg"], rows["proj_density_g_cm3"]
    slipped_cm = whipple(WITH_SLIPS[name], bumper).critical_diameter_cm(*impacts)
    assert slipped_cm == near(rows["dc_cm"].values, 0.003)


@pytest.mark.parametrize("name", ITERATIVE)
def test_a_thick_bumper_gives_the_fast_law_of_1993(name):
    impacts = [17, 30, 70], [0, 30, 60], [2.8, 1, 0.5]
    assert whipple(ITERATIVE[name], 0.3).critical_diameter_cm(*impacts) == near(
        whipple(Whipple1993, 0.3).critical_diameter_cm(*impacts), 1e-9
    )
