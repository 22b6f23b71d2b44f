"""The lessons' figures against closed forms, and every number in their prose."""

import ast
import itertools
import math
import re
from dataclasses import replace
from functools import cache

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from builders import FACES, ISS, box, by_attitude, by_region, near, plate
from builders import study as one_year_study
from scipy.optimize import brentq

import mmodlab as mm
from mmodlab import lessons
from mmodlab.bundled import NOTEBOOKS
from mmodlab.papers import schonberg1991

FILES = sorted(NOTEBOOKS.glob("2[1-5]_*.ipynb"))
EVERY_LESSON = pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
METEOROIDS = mm.environment.SSP30425Meteoroids(density_g_cm3=1)
DEBRIS = mm.environment.NASA90(year=2020)
BOX = box((4, 2, 2), "box")
COUNTER = mm.ble.FixedDiameter(diameter_cm=0.1)
THIN_WALL = mm.ble.SingleWall(thickness_cm=0.2, material="Al 6061-T6")
METALS = {"bumper_material": "Al 6061-T6", "wall_material": "Al 2219-T87"}


def cells(file, kind):
    return [one.source for one in nbformat.read(file, as_version=4).cells if one.cell_type == kind]


def widget(file):
    """The function of the notebook's FigurePanel, and its controls."""
    call = ast.parse(cells(file, "code")[0]).body[-1].value
    controls = {one.arg: ast.literal_eval(one.value) for one in call.keywords}
    return getattr(lessons, call.args[0].attr), controls


def drawn(ax, label):
    return [one for one in ax.get_children() if one.get_label() == label]


def point(ax, label):
    return drawn(ax, label)[0].get_xydata()[0]


def bar_lengths(ax, axis):
    return np.array([path.vertices[:, axis].max() for path in ax.collections[0].get_paths()])


def title(ax):
    return ax.get_title("left")


def in_orbit(environment, ble=COUNTER, parts=(BOX,), attitudes=((0, 0, 0),)):
    return one_year_study(parts, environment, ble, attitudes, orbit=ISS)


def ten_years(ble):
    study = in_orbit(DEBRIS, ble).with_phase(
        "flight", duration_yr=10, environments=[METEOROIDS, DEBRIS]
    )
    return replace(study, requirement=0.01)


@cache
def ruling(wall_cm, spacing_cm):
    shield = mm.ble.Whipple2001(bumper_cm=0.2, spacing_cm=spacing_cm, wall_cm=wall_cm, **METALS)
    return mm.verdict(ten_years(shield).run())


def cour_palais_cm(diameter_cm, speed_km_s, density_g_cm3=2.7, wall=(95, 2.7, 5.05)):
    """Christiansen (1993). The wall is its hardness, density and speed of sound."""
    hardness, wall_g_cm3, sound_km_s = wall
    ratio = density_g_cm3 / wall_g_cm3
    impact = ratio ** (1 / 2 if ratio < 1.5 else 2 / 3) * (speed_km_s / sound_km_s) ** (2 / 3)
    return 5.24 * diameter_cm ** (19 / 18) * hardness**-0.25 * impact


def whipple_cm(speed_km_s, angle_deg=0, spacing_cm=10, wall_cm=0.32):
    """Christiansen (1993), for the lesson's bumper and metals."""
    cosine = math.cos(math.radians(angle_deg))
    normal_km_s = speed_km_s * cosine
    layers_cm = wall_cm * (57 / 40) ** 0.5 + 0.16
    slow = (layers_cm / (0.6 * cosine * 2.7**0.5 * min(normal_km_s, 3) ** (2 / 3))) ** (18 / 19)
    fast = 3.918 * (wall_cm**2 * spacing_cm * 57 / 70 / max(normal_km_s, 7) ** 2) ** (1 / 3)
    return np.interp(normal_km_s, [3, 7], [slow, fast / 2.7 ** (4 / 9)])


def single_wall_cm(diameter_cm, speed_km_s):
    """The Al 2219-T87 that just stops an aluminium sphere."""
    return 1.8 * cour_palais_cm(diameter_cm, speed_km_s, wall=(130, 2.84, 5.10))


@pytest.mark.parametrize(
    ("particle", "density_g_cm3", "speed_km_s"),
    [("ice", 0.92, 20), ("aluminium", 2.7, 7), ("steel", 7.9, 8)],
)
def test_energy_and_crater_follow_their_closed_forms(particle, density_g_cm3, speed_km_s):
    left, right = lessons.energy_and_crater(
        speed_km_s=speed_km_s, diameter_cm=0.2, particle=particle
    ).axes
    joules_per_kg = (1000 * speed_km_s) ** 2 / 2
    mass_kg = 1000 * density_g_cm3 * 4 / 3 * math.pi * 0.001**3
    assert point(left, "particle") == near([speed_km_s, joules_per_kg / 1e6], 1e-9)
    joules = re.search(r"carries (\S+) J", title(left))[1].replace(",", "")
    assert float(joules) == near(mass_kg * joules_per_kg, 0.005)
    assert drawn(right, "crater")[0].r == near(cour_palais_cm(0.2, speed_km_s, density_g_cm3), 1e-9)
    assert drawn(right, "particle")[0].radius == 0.1
    assert ("Extrapolated" in title(right)) == (speed_km_s > 8)


def test_flux_is_per_square_metre_of_a_tumbling_surface():
    left, _ = lessons.sizes_and_odds(diameter_mm=0.1).axes
    meteoroids, debris = (dict(drawn(left, one)[0].get_xydata()) for one in ("meteoroid", "debris"))
    # NASA/TM-2009-214785, Table 2-2: the six faces of a 1 m cube in this orbit.
    assert meteoroids[0.1] == near(22.2 / 6, 0.05)
    # Kessler's formula for small fragments, at a solar flux of 140.
    survival, growth = 10 ** (400 / 200 - 1 - 1.5), 1.02**23 * 1.04**9
    kessler = 1.22e-5 * 0.01**-2.5 * growth * 1.028 * survival / (1 + survival)
    assert debris[0.1] == near(kessler, 0.001)
    assert point(left, "chosen") == near([0.1, meteoroids[0.1] + debris[0.1]], 1e-9)


def test_bars_are_poisson_and_the_last_holds_the_rest():
    left, right = lessons.sizes_and_odds(diameter_mm=1, area_m2=200, duration_yr=9).axes
    expected, chances = point(left, "chosen")[1] * 200 * 9, bar_lengths(right, 1) / 100
    assert chances[0] == near(math.exp(-expected), 1e-9)
    assert chances[1:10] / chances[:9] == near(expected / np.arange(1, 10), 1e-9)
    assert chances.sum() == near(1, 1e-9) and chances[10] > 0.1
    assert title(right).endswith(f"{expected:.1f}\nChance of at least one: over 99 %")


@pytest.mark.parametrize(
    ("speed_km_s", "angle_deg", "story"),
    [(2.5, 0, "stays whole"), (7, 45, "shatters"), (14, 60, "melts")],
)
def test_whipple_follows_the_published_equation(speed_km_s, angle_deg, story):
    left, right = lessons.whipple_regimes(
        speed_km_s=speed_km_s, angle_deg=angle_deg, spacing_cm=15, wall_cm=0.2
    ).axes
    cosine = math.cos(math.radians(angle_deg))
    stopped_cm = whipple_cm(speed_km_s, angle_deg, 15, 0.2)
    assert point(right, "Whipple shield") == near([speed_km_s, stopped_cm], 1e-9)
    equal_mass_cm = 0.2 + 0.16 * 2.7 / 2.84
    single_cm = point(right, "single wall")[1]
    assert single_wall_cm(single_cm, speed_km_s * cosine) == near(equal_mass_cm, 1e-9)
    limits_km_s = [one.get_xdata()[0] for one in drawn(right, "regime limit")]
    assert limits_km_s == near([3 / cosine, 7 / cosine], 1e-9)
    assert title(left).endswith(story)


def k_factors(**settings):
    return bar_lengths(lessons.direction_and_shadow(**settings).axes[1], 0)


def test_faces_are_hit_as_in_nasas_table():
    published = np.array([8.31, 0.92, 3.64, 3.64, 5.16, 0.53])  # NASA/TM-2009-214785, Table 2-2
    shown = k_factors(population="meteoroid")
    assert shown / shown[4] == near(published / published[4], 0.2)


def test_yaw_turns_the_nose_to_port_in_both_charts():
    ram, wake, side, _, top, bottom = k_factors()
    assert [ram, side] == near([2.804, 1.296], 0.01)  # a separate quadrature of NASA90
    assert wake == top == bottom == 0
    left, right = lessons.direction_and_shadow(yaw_deg=90).axes
    assert bar_lengths(right, 0) == pytest.approx([side, side, 0, ram, 0, 0], abs=1e-6)
    assert drawn(left, "nose")[0].get_ydata() == near([2, 2], 1e-9)


@pytest.mark.parametrize(("shade", "gap_m"), [("near", 0.5), ("far", 2)])
def test_arrows_predict_the_bars_and_the_shadow(shade, gap_m):
    left, right = lessons.direction_and_shadow(shade=shade).axes
    arrows = left.collections[0]
    fluxes, azimuths = np.hypot(arrows.U, arrows.V), np.arctan2(-arrows.V, -arrows.U)
    # Level streams slide the 3 m shadow sideways across the 2 m nose.
    lit = np.clip(gap_m * np.abs(np.tan(azimuths)) - 0.5, 0, 2) / 2
    on_nose = 4 * np.average(np.cos(azimuths).clip(0) * lit, weights=fluxes)
    assert bar_lengths(right, 0)[0] == near(on_nose, 0.1 if shade == "near" else 0.02)
    assert drawn(left, "shade")[0].get_xdata() == near([2 + gap_m] * 2, 1e-9)


@pytest.mark.parametrize(("wall_cm", "outcome"), [(0.26, "misses"), (0.28, "meets")])
def test_shield_is_weighed_and_judged(wall_cm, outcome):
    left, right = lessons.requirement_to_shield(wall_cm=wall_cm, spacing_cm=20).axes
    mass_kg, risk_percent = point(left, "your shield")
    assert mass_kg == near(40 * (0.002 * 2700 + wall_cm / 100 * 2840), 1e-9)
    assert risk_percent == near(100 * ruling(wall_cm, 20).probability_of_failure, 1e-9)
    curve = drawn(left, "Whipple, at this spacing")[0].get_data()
    assert np.interp(mass_kg, *curve) == near(risk_percent, 0.02)
    assert f"{outcome} the requirement of 1 %" in title(left)
    assert sum(one.get_width() for one in right.patches) == near(100, 1e-9)


def test_single_walls_risk_is_a_plain_sum_over_the_impacts():
    """Each bin of the cube is counted at its own critical diameter, outside the engine."""
    sizes_mm = np.geomspace(1, 300, 16)
    cube = ten_years(COUNTER).flux_cube(sizes_mm.tolist()).sum(["phase", "attitude", "region"])
    failures = 0
    for population, density_g_cm3 in (("meteoroid", 1), ("debris", 2.8)):
        rates = cube.sel(population=population).values
        for i, j in np.argwhere(rates[..., -1] > 0):
            normal_km_s = cube["speed"].values[i] * math.cos(math.radians(cube["angle"].values[j]))
            unit_cm = 1.8 * cour_palais_cm(1, normal_km_s, density_g_cm3, (130, 2.84, 5.10))
            critical_mm = 10 * (2 / unit_cm) ** (18 / 19)
            logs = np.log(critical_mm), np.log(sizes_mm), np.log(rates[i, j])
            failures += 10 * np.exp(np.interp(*logs))
    curve = drawn(lessons.requirement_to_shield().axes[0], "single walls")[0].get_data()
    assert np.interp(40 * 0.02 * 2840, *curve) == near(-100 * math.expm1(-failures), 0.03)


@EVERY_LESSON
def test_every_corner_of_the_widget_fits_in_the_same_axes(file):
    draw, controls = widget(file)
    ends = [one[:2] if isinstance(one, tuple) else (one[0], one[-1]) for one in controls.values()]
    open_figures, limits = plt.get_fignums(), set()
    for corner in itertools.product(*ends):
        figure = draw(**dict(zip(controls, corner, strict=True)))
        limits.add(tuple(ax.axis() for ax in figure.axes))
        for ax in figure.axes:
            marks = [line.get_xydata()[0] for line in ax.lines if len(line.get_xydata()) == 1]
            assert all(ax.viewLim.contains(*mark) for mark in marks), corner
            assert all(
                ax.viewLim.containsx(bar.get_bbox().x1) for bar in ax.containers and ax.patches
            )
    figure.canvas.draw()
    assert len(limits) == 1 and plt.get_fignums() == open_figures


@EVERY_LESSON
def test_bad_settings_are_refused_by_name(file):
    draw, controls = widget(file)
    for name, bad in itertools.product(controls, [-1e6, 1e6, math.nan, "plenty", None]):
        with pytest.raises(mm.InputError, match=f"^{name}: "):
            draw(**{name: bad})


def mean_speed_km_s(environment):
    """Six faces, weighted alike, stand in for a sphere."""
    cube = in_orbit(environment).flux_cube(1, speed_edges_km_s=range(100), angle_edges_deg=[0, 90])
    per_m2 = cube / cube["area_m2"]
    return float((per_m2 * cube["speed"]).sum() / per_m2.sum())


def hypervelocity_phrases():
    left, _ = lessons.energy_and_crater().axes
    tnt_kj_g, melting_kj_g = (
        drawn(left, one)[0].get_ydata()[0] for one in ("released by TNT", "melts aluminium")
    )
    mass_mg = 1000 * 2.7 * math.pi / 6 * 0.3**3
    joules = mass_mg * 1e-6 * 7000**2 / 2
    slow_cm, fast_cm = THIN_WALL.crater_depth_cm(0.3, [7, 14], 0, 2.7)
    critical_cm = THIN_WALL.critical_diameter_cm(7, 0, 2.7)
    depth_cm = cour_palais_cm(critical_cm, 7)
    return [
        f"debris arrives at about {mean_speed_km_s(DEBRIS):.0f} km/s",
        f"meteoroids at about {mean_speed_km_s(METEOROIDS):.0f} km/s",
        f"bullet does about {lessons.hypervelocity.BULLET_KM_S} km/s",
        r"\frac{V^2}{2}",
        r"d^{19/18} \rho^{1/2} V^{2/3}",
        f"From {math.sqrt(2 * tnt_kj_g):.1f} km/s on",
        "0.3 cm across, of 2.7 g/cm³, arrives at 7 km/s. From what height must you drop a 10 kg",
        f"weighs {mass_mg:.0f} mg and carries {joules:.0f} J",
        f"gives {joules / (10 * 9.81):.1f} m",
        f"energy grows {(14 / 7) ** 2:.0f} times, but the depth only {fast_cm / slow_cm:.2f} times",
        f"from {slow_cm:.2f} to {fast_cm:.2f} cm",
        f"it grows {(fast_cm / slow_cm) ** 3:.3g} times too",
        f"a 0.2 cm wall stops {critical_cm:.3f} cm",
        f"Only {depth_cm:.2f} cm",
        f"must be {0.2 / depth_cm:.3g} times as thick",
        f"takes {melting_kj_g:.2f} kJ",
        f"At {math.sqrt(2 * melting_kj_g):.1f} km/s, and no",
        f"reach about {THIN_WALL.tested_speeds_km_s[1]:g} km/s",
    ]


def sizes_phrases():
    sizes_mm = [0.1, 1, 2, 5, 10]
    both = sum(in_orbit(one).flux_by_size(sizes_mm).values.ravel() for one in (METEOROIDS, DEBRIS))
    flux = dict(zip(sizes_mm, both / 4, strict=True))
    hits = {size_mm: one * 100 * 5 for size_mm, one in flux.items()}

    def chance(expected):
        return f"{-100 * math.expm1(-expected):.2g} %"

    return [
        f"orbit, {ISS.altitude_km:g} km up",
        f"about {flux[0.1]:.0f} hits a year of 0.1 mm or more",
        f"For 1 mm it waits {round(1 / flux[1], -1):.0f} years",
        f"for 10 mm about {round(1 / flux[10], -5):,.0f} years",
        "1 - e^{-N}",
        "pick 2 mm, and see how much area and time it takes to bring back the odds that 1 mm had",
        "whenever it is hit by 1 mm or more",
        "Keep 100 m² and 5 years. A better wall raises the critical diameter from 1 mm to 2 mm",
        f"from {hits[1]:.1f} to {hits[2]:.2f}, by a factor of {hits[1] / hits[2]:.1f}",
        f"falls from {chance(hits[1])} to {chance(hits[2])}",
        f"{100 / math.e:.0f} %, which is 1/e",
        f"two or more {100 * (1 - 2 / math.e):.0f} %",
        "Try 5 and 10 years on 100 m², first at 5 mm and then at 1 mm",
        f"At 5 mm it very nearly does, from {chance(hits[5])} to {chance(2 * hits[5])}",
        f"At 1 mm it goes from {chance(hits[1])} to {chance(2 * hits[1])}",
        "10 mm destroys a satellite of 100 m². What is the chance of that in 5 years?",
        "a fleet of 100",
        f"{chance(hits[10])} for one satellite",
        f"*N* = {100 * hits[10]:.2f}, and so a chance of {chance(100 * hits[10])}",
        f"run for {DEBRIS.year:g}",
    ]


def whipple_phrases():
    tested = mm.ble.Whipple1993(**schonberg1991.WHIPPLE)
    score = mm.ble.score_shots(tested, schonberg1991.WHIPPLE_SHOTS)
    shots = len(score.shots)
    at_3, at_7, wider = whipple_cm(3), whipple_cm(7), whipple_cm(7, spacing_cm=20)
    equal_mass_cm, matching_cm = 0.32 + 0.16 * 2.7 / 2.84, single_wall_cm(at_7, 7)
    single_cm = brentq(lambda size_cm: single_wall_cm(size_cm, 7) - equal_mass_cm, 0.01, 1)
    assert at_3 < 0.5 < at_7 and whipple_cm(3, spacing_cm=20) == at_3
    assert round(at_7 / single_cm) == 4 and (wider / at_7) ** 3 == near(2, 1e-9)
    slow_km_s, fast_km_s = lessons.whipple.SHATTERS_KM_S, lessons.whipple.MELTS_KM_S
    return [
        f"| under {slow_km_s} km/s |",
        f"| {slow_km_s} to {fast_km_s} km/s |",
        f"| over {fast_km_s} km/s |",
        r"\frac{t^{2/3} S^{1/3}}{(V \cos\theta)^{2/3}}",
        f"the bumper is {lessons.whipple.BUMPER_CM} cm thick",
        "A sphere of 0.5 cm hits it head-on, once at 3 km/s and once at 7 km/s",
        f"stops {at_3:.2f} cm at 3 km/s, and {at_7:.2f} cm at 7 km/s",
        "the same mass stop at 7 km/s",
        f"It stops {single_cm:.2f} cm",
        f"{matching_cm:.1f} cm thick and {matching_cm / equal_mass_cm:.1f} times as heavy",
        "gain at 7 km/s, and what at 3 km/s",
        "At 7 km/s the critical diameter grows",
        f"or {100 * (wider / at_7 - 1):.0f} %, to {wider:.2f} cm",
        "At 3 km/s you gain nothing",
        "At 7 km/s, turn the angle to 45°",
        f"stops {whipple_cm(7, 45):.2f} cm instead of {at_7:.2f} cm",
        f"Only {7 / math.sqrt(2):.1f} km/s",
        f"Of {shots} published shots",
        f"calls {shots - score.missed_failures - score.false_alarms} right",
        f"Beyond {tested.tested_speeds_km_s[1]:g} km/s",
    ]


def direction_phrases():
    ram, _, side, *_ = k_factors().round(2)
    nose, tail, *_, bottom = k_factors(population="meteoroid")
    bare = by_region(in_orbit(DEBRIS))[FACES]

    def stopped_percent(gap_m):
        place = {"rotation_deg": (0, 90, 0), "position_m": (2 + gap_m, 0, 0), "shadow_only": True}
        shaded = by_region(in_orbit(DEBRIS, parts=[BOX, plate((3, 3), "shade", **place)]))
        return 100 * (1 - shaded["+x"] / bare["+x"])

    def more_percent(ble, attitude):
        ahead, turned = by_attitude(in_orbit(DEBRIS, ble, attitudes=[[0, 0, 0], attitude]))
        return 100 * (turned / ahead - 1)

    return [
        f"flies at {math.sqrt(398_600 / (6378 + 400)):.1f} km/s",
        "a box of {:g} × {:g} × {:g} m".format(*lessons.common.SIZE_M),
        "counts hits of 1 mm or more",
        "a plate 3 m square, held 0.5 m (near) or 2 m (far)",
        f"the bottom has a k factor of {bottom:.2f}",
        f"the tail {tail:.2f}, against {nose:.2f} on the nose",
        f"near one stops {stopped_percent(0.5):.0f} %",
        f"far one only {stopped_percent(2):.0f} %",
        "a pitch of 90°",
        f"4 × {ram:.2f} + 16 × {side:.2f} = {4 * ram + 16 * side:.1f} m²",
        f"8 × {ram:.2f} + 16 × {side:.2f} = {8 * ram + 16 * side:.1f} m²",
        f"or {more_percent(COUNTER, [0, 90, 0]):.0f} % more.",
        "A yaw of 90°",
        'SingleWall(thickness_cm=0.2, material="Al 6061-T6")',
        f"takes {more_percent(COUNTER, [0, 0, 90]):.0f} % more hits",
        f"has {more_percent(THIN_WALL, [0, 0, 90]):.0f} % more failures",
    ]


def requirement_phrases():
    def thinnest(wall_cm, spacing_cm, allowed):
        """Its mass, once it is seen to pass where the slider's step below it does not."""
        passing, failing = (ruling(round(wall_cm - step, 2), spacing_cm) for step in (0, 0.02))
        assert passing.probability_of_failure <= allowed < failing.probability_of_failure
        return passing.shield_mass_kg

    narrow_kg, wide_kg = thinnest(0.4, 10, 0.01), thinnest(0.28, 20, 0.01)
    safer_kg = thinnest(0.44, 20, 0.005)
    assert ruling(0.8, 20).probability_of_failure > 0.0025  # "the next halving costs much more"
    masses_kg, risks = drawn(lessons.requirement_to_shield().axes[0], "single walls")[0].get_data()
    first = mm.ble.Whipple2001(bumper_cm=0.2, spacing_cm=10, wall_cm=0.2, **METALS)
    design = mm.trade.lightest_design(ten_years(first), {"wall": {"wall_cm": (0.1, 0.8)}})
    walls_cm = dict(zip(design["setting_of"].values, design["setting_value"].values, strict=True))
    assert max(walls_cm, key=walls_cm.get) == "+x"
    assert [walls_cm["-x"], walls_cm["-z"]] == near([0.1, 0.1], 0.1)
    return [
        "shall be at most 1 %",
        # NASA/TM-2009-214785, Table 2-7, gives them as probabilities of no penetration.
        f"between {100 * (1 - 0.998):.1f} and {100 * (1 - 0.98):.0f} %",
        "1 - e^{-N}",
        f"a bumper of {lessons.requirement.BUMPER_CM} cm",
        "meets 1 % at a spacing of 10 cm, and then at 20 cm",
        f"At 10 cm it is 0.40 cm, and the shields weigh {narrow_kg:.0f} kg",
        f"At 20 cm it is 0.28 cm, and they weigh {wide_kg:.0f} kg",
        f"at about {round(np.interp(-1, -risks, masses_kg), -2):,.0f} kg",
        "Stay at 20 cm. The customer halves the allowed risk, to 0.5 %",
        f"0.44 cm and the mass {safer_kg:.0f} kg, which is {100 * (safer_kg / wide_kg - 1):.0f} %",
        "kept the spacing at 10 cm",
        f"about {round(design['sized_mass_kg'].item(), -1):.0f} kg instead of {narrow_kg:.0f} kg",
        f"just meets {100 * mm.verdict(design).probability_of_failure:.2g} %",
        f"the risk is {100 * (1 - 0.99**2):.1f} %",
        f"design to {100 * (1 - 0.99**0.5):.1f} %",
        f"{100 * ruling(0.2, 10).untested_speed_share:.0f} % of the failures",
    ]


PHRASES = [
    hypervelocity_phrases,
    sizes_phrases,
    whipple_phrases,
    direction_phrases,
    requirement_phrases,
]
# Digits that are not quantities: links, numbering, citations, and the names and dates of models.
NAMES = (
    r"\]\(\w+\.ipynb\)|Lesson \d|\*\*\d\.\*\*|Eng\.\* \d+, \d{4}|NASA/TM-[\d-]+"
    r"|NASA90|SSP 30425|(since|from) 1990"
)


@pytest.mark.parametrize(
    ("file", "phrases"), list(zip(FILES, PHRASES, strict=True)), ids=[one.stem for one in FILES]
)
def test_every_number_in_the_prose_is_recomputed(file, phrases):
    prose, checked = "\n".join(cells(file, "markdown")), phrases()
    assert [phrase for phrase in checked if phrase not in prose] == []
    rest = re.sub("|".join([*map(re.escape, checked), NAMES]), "", prose)
    assert re.findall(r".{0,30}[0-9].{0,30}", rest) == []


@EVERY_LESSON
def test_lesson_is_small_and_folds_its_answers(file):
    prose = "\n".join(cells(file, "markdown"))
    assert (
        prose.count("<details><summary>Answer</summary>\n\n") == prose.count("\n\n</details>") > 2
    )
    assert "(00_start_here.ipynb)" in prose
    assert file.stat().st_size < 250_000
