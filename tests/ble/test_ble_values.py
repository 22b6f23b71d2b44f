"""The equations against published numbers, and against another transcription of them."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import near
from reference_shields import CASES, ITERATIVE, like, typical, whipple

from mmodlab import ble

IMPACTS = ([2, 7, 20], [0, 45, 60], [2.8, 7.9, 1.0])
# At those impacts, as a separate transcription of the papers computes them. Not published.
TYPED_CM = {
    "al_perforate": (0.1978, 0.05764, 0.1166),
    "al_detached_spall": (0.1636, 0.04766, 0.09641),
    "al_incipient_spall": (0.1219, 0.03553, 0.07186),
    "al_mli": (0.2417, 0.07285, 0.1424),
    "titanium": (0.137, 0.04458, 0.0784),
    "stainless": (0.3585, 0.1237, 0.2113),
    "cfrp": (0.172, 0.05596, 0.09842),
    "fibreglass": (0.5172, 0.1683, 0.296),
    "silica": (0.5228, 0.1805, 0.3081),
    "polycarbonate": (0.4416, 0.1522, 0.1689),
    "whipple_1993": (0.3391, 0.3367, 0.7162),
    "whipple_2001": (0.364, 0.3179, 0.7254),
    "whipple_2001_thin": (0.309, 0.2197, 0.4201),
    "whipple_2001_thick": (0.4162, 0.3377, 0.7288),
    "whipple_1993_inner_mli": (0.3391, 0.4145, 0.7623),
    "whipple_1993_iadc_like": (0.4173, 0.381, 0.7742),
    "stuffed": (0.943, 0.9147, 1.785),
    "multishock_al": (0.09068, 0.2671, 0.4208),
    "multishock_al_large": (0.2707, 0.7943, 1.251),
    "multishock_nextel": (0.3781, 0.4226, 0.6658),
    "multishock_kevlar": (0.3781, 0.4842, 0.7628),
    "multishock_hybrid": (0.1158, 0.2088, 0.3306),
    "mesh_double": (0.1039, 0.2872, 0.4729),
    "honeycomb_al": (0.2078, 0.1409, 0.2994),
    "honeycomb_cfrp": (0.1386, 0.07172, 0.2182),
    "srl_triple_al": (0.2574, 0.2389, 0.9992),
    "mli_baseline": (0.1661, 0.1615, 0.2065),
}


@pytest.mark.parametrize("case", TYPED_CM)
def test_typed_diameters(case):
    assert CASES[case].critical_diameter_cm(*IMPACTS) == near(TYPED_CM[case], 0.003)


def test_every_row_of_the_reference_table_that_has_a_closed_form(shared_data):
    rows = pd.read_csv(shared_data / "critical_diameters.csv").query("status != 'iterative'")
    assert len(rows) == 4984 + 686
    assert set(rows["case"]) == {case for case in CASES if not case.startswith(tuple(ITERATIVE))}
    for case, one in rows.groupby("case"):
        expected_cm = one["dc_cm"].where(one["status"] == "agree", one["dc_papers_cm"])
        impacts = one["speed_km_s"], one["angle_deg"], one["proj_density_g_cm3"]
        assert CASES[case].critical_diameter_cm(*impacts) == near(expected_cm.values, 0.003), case


def test_triple_wall_with_a_cap_is_pyblossums(shared_data):
    rows = pd.read_csv(shared_data / "critical_diameters.csv").query("case == 'srl_triple_al'")
    impacts = rows["speed_km_s"], rows["angle_deg"], rows["proj_density_g_cm3"]
    capped = replace(CASES["srl_triple_al"], cap_angle_deg=65)
    assert capped.critical_diameter_cm(*impacts) == near(rows["dc_cm"].values, 0.003)


def test_multi_shock_gives_the_limits_that_christiansen_read_off_his_curve():
    # His text says "about", and gives no strength for the wall.
    assert CASES["multishock_al"].critical_diameter_cm([3, 6.5], 0, 2.8) == near([0.125, 0.32], 0.1)


@pytest.mark.parametrize(
    ("blanket", "speed_km_s", "angle_deg", "published_cm"),
    [
        ("plain", 3, 0, 0.152),
        ("plain", 7, 0, 0.186),
        ("plain", 9, 45, 0.198),
        pytest.param(
            *("toughened", 3, 0, 0.190),
            marks=pytest.mark.xfail(reason="the handbook's own equation gives 0.185"),
        ),
        ("toughened", 7, 0, 0.286),
        ("toughened", 9, 45, 0.295),
    ],
)
def test_blankets_give_the_handbooks_table_6_1(blanket, speed_km_s, angle_deg, published_cm):
    shield = replace(CASES["mli_baseline"], blanket=blanket)
    assert round(shield.critical_diameter_cm(speed_km_s, angle_deg, 2.8), 3) == published_cm


def test_ablators_give_the_depths_that_the_handbook_measured():
    # Single shots, so the tolerance is the usual scatter of a cratering law.
    assert typical("pica").crater_depth_cm(0.32, 6.59, 0, 2.8) == near(6.1, 0.1)
    assert typical("avcoat").crater_depth_cm(0.34, 6.98, 0, 2.8) == near(3.3, 0.1)


def test_esabase2s_defaults_are_cour_palais_for_its_alloy():
    theirs = ble.Esabase2Wall(thickness_cm=0.1, target_density_g_cm3=2.7)
    ours = ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6")
    impacts = [3, 20, 60], [0, 40, 80], [2.8, 1, 0.5]
    assert theirs.critical_diameter_cm(*impacts) == near(ours.critical_diameter_cm(*impacts), 0.01)


def test_brooks_wall_gives_his_masses():
    def mass_g(speed_km_s, density_g_cm3):
        diameter_cm = ble.BrooksDoubleWall().critical_diameter_cm(speed_km_s, 30, density_g_cm3)
        return math.pi / 6 * density_g_cm3 * diameter_cm**3

    assert mass_g(20, 0.5) == near(0.1198, 0.001)
    table_3 = {0.5: 24.48, 2.5: 0.448, 4.5: 0.472, 6.5: 0.580, 10.5: 0.222, 15.5: 0.102}
    assert mass_g(list(table_3), 2.7) == near(list(table_3.values()), 0.002)


# The rest have no outside number. Each is the source's formula, written out at one impact.
D, V, ANGLE, RHO = 0.3, 6.0, 35.0, 2.8
C = math.cos(math.radians(ANGLE))
USUAL = RHO**0.5 * (V * C) ** (2 / 3)


@pytest.mark.parametrize(
    ("shield", "depth_cm", "depths_to_fail"),
    [
        (typical("tile"), 1.27 * D * USUAL / 0.14**0.5, 1),
        (
            typical("tile", tile="li-2200", allowed_depth_percent=25),
            1.27 * D * USUAL / 0.35**0.5,
            4,
        ),
        (typical("tile", tile="AETB-8"), 1.177 * D * USUAL / 0.24**0.5, 1),
        (typical("afrsi"), 1.44 * D * USUAL, 1),
        (typical("rcc"), 0.61 * D * USUAL / 1.6**0.5, 2.3),
        (typical("rcc", failure="detached_spall"), 0.61 * D * USUAL / 1.6**0.5, 4.5),
        (typical("rcc", allowed_depth_percent=10), 0.61 * D * USUAL / 1.6**0.5, 10),
        (typical("avcoat"), 1.61 * D**1.06 * USUAL, 1),
        (typical("pica", pica_density_g_cm3=0.4), 0.72 * D**0.85 * USUAL / 0.4**0.92, 1),
        (typical("single_wall", material="CFRP"), 0.62 * D * USUAL / 1.42**0.5, 1.8),
        (
            typical("single_wall", material="Fused quartz", failure="cracking"),
            0.758 * D ** (19 / 18) * USUAL,
            7,
        ),
        (
            typical("single_wall", material="Ti-15V-3Cr-3Al-3Sn", failure="detached_spall"),
            5.24 * D * USUAL / (257**0.25 * 4.73**0.5 * 4.26 ** (2 / 3)),
            2.4,
        ),
    ],
)
def test_crater_depth_and_the_failure_that_it_causes(shield, depth_cm, depths_to_fail):
    assert shield.crater_depth_cm(D, V, ANGLE, RHO) == near(depth_cm, 1e-12)
    just_enough = replace(shield, thickness_cm=depths_to_fail * depth_cm)
    assert just_enough.critical_diameter_cm(V, ANGLE, RHO) == near(D, 1e-12)


def test_avcoat_is_less_cratered_by_light_particles():
    assert typical("avcoat").crater_depth_cm(1, 1, 0, [2.11, 2.12]) == near(
        [1.25 * 2.11**0.5, 1.61 * 2.12**0.5], 1e-12
    )


def test_widths_and_holes():
    pit_cm = 30.9 * D**1.33 * (RHO * V * C) ** 0.44
    assert CASES["silica"].crater_width_cm(D, V, ANGLE, RHO) == near(pit_cm, 1e-12)
    wide = ble.Crater(material="Fused silica", width_cm=pit_cm)
    assert wide.critical_diameter_cm(V, ANGLE, RHO) == near(D, 1e-12)
    assert replace(wide, depth_cm=0.01).critical_diameter_cm(V, ANGLE, RHO) < D / 10
    cavity_cm = 1.85 * D * RHO ** (1 / 3) * (V * 1.125) ** (2 / 3)
    assert typical("tile").crater_width_cm(D, V, 30, RHO) == near(cavity_cm, 1e-12)
    panel = ble.RCC(thickness_cm=0.63)
    hole_cm = 2.2 * D * (RHO * V * C) ** (1 / 3) - 0.36
    assert panel.hole_diameter_cm([0.1, D], V, ANGLE, RHO) == near([0, hole_cm], 1e-12)
    assert replace(panel, allowed_hole_cm=hole_cm).critical_diameter_cm(V, ANGLE, RHO) == near(
        D, 1e-12
    )
    pinhole = replace(panel, allowed_hole_cm=0.001)
    assert pinhole.critical_diameter_cm(V, ANGLE, RHO) == panel.critical_diameter_cm(V, ANGLE, RHO)


def test_mli_on_a_laminate_is_more_laminate():
    covered = ble.SingleWall(thickness_cm=0.2, material="Fibreglass", mli_g_cm2=0.04)
    thicker = ble.SingleWall(thickness_cm=0.3, material="Fibreglass")
    assert covered.critical_diameter_cm(*IMPACTS) == near(
        thicker.critical_diameter_cm(*IMPACTS), 1e-12
    )


@pytest.mark.parametrize("kind", [ble.Whipple1993, ble.Whipple2001, *ITERATIVE.values()])
def test_mli_outside_a_whipple_is_more_bumper_for_slow_particles_only(kind):
    covered = whipple(kind, mli_g_cm2=0.054)
    slow_cm, fast_cm = covered.critical_diameter_cm([1, 20], 20, 2.8)
    assert slow_cm == near(whipple(kind, 0.127 + 0.06).critical_diameter_cm(1, 20, 2.8), 1e-9)
    assert fast_cm == near(whipple(kind).critical_diameter_cm(20, 20, 2.8), 1e-9)
    inside = replace(covered, mli_behind_bumper_cm=10.2 / 4)
    assert inside.critical_diameter_cm(20, 20, 2.8) == near(fast_cm + 0.7 * 0.054, 1e-9)


def test_foam_panel():
    panel = typical("foam_panel", bumper_cm=0.03, wall_cm=0.05, core_density_g_cm3=0.27)
    slow_cm = 1.83 * (0.08 + 2.5**1.1 / 10) / (RHO**0.5 * 2 ** (2 / 3) * C**0.8) ** (18 / 19)
    fast_cm = 2.152 * 0.89 * 0.175 ** (2 / 3) * 2.5**0.45 * (4 / 7 / RHO) ** (1 / 3)
    fast_cm /= 2.7 ** (1 / 9) * 9**0.4 * C**0.8
    assert panel.critical_diameter_cm([2, 9], ANGLE, RHO) == near([slow_cm, fast_cm], 1e-12)


def test_triple_wall_behind_a_cfrp_panel():
    sheet = like("CFRP", density_g_cm3=1.39)  # half as dense as the alloy that stands in for it
    shield = typical("srl_triple_wall", sheet_material=sheet, front_sheet_cm=0.2, rear_sheet_cm=0.1)
    impact = RHO**0.5 * 4 ** (2 / 3) * C ** (4 / 3)
    slow_cm = (((0.15**0.5 + 0.05) / 1.1 * (57 / 40) ** 0.5 + 0.1) / (0.6 * impact)) ** (18 / 19)
    fast_cm = 1.155 * (np.cbrt(3.5 * 0.2**2) + np.cbrt(10 * 0.15**2)) * np.cbrt(57 / 70 / RHO)
    fast_cm /= (0.4 * 12) ** (2 / 3) * 2.78 ** (1 / 9) * C ** (4 / 3)
    assert shield.critical_diameter_cm([4, 12], ANGLE, RHO) == near([slow_cm, fast_cm], 1e-12)


@pytest.mark.parametrize(("fabric_g_cm2", "coefficient"), [(0.27, 0.45), (0.5, 0.45), (2, 0.6)])
def test_stuffing_earns_its_full_credit_only_at_a_quarter_of_the_mass(fabric_g_cm2, coefficient):
    full_cm = CASES["stuffed"].critical_diameter_cm(10, 0, 2.8)
    other = replace(CASES["stuffed"], fabric_g_cm2=fabric_g_cm2)
    assert other.critical_diameter_cm(10, 0, 2.8) == near(full_cm * coefficient / 0.6, 1e-12)
