from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ABLATOR,
    REFERENCE_MM,
    ablator_share,
    box,
    isotropic,
    near,
    plate,
    sporadic,
    streams,
    study,
    total,
)

import mmodlab as mm
from mmodlab.ble import SLA561V, CarbonPhenolic, FixedDiameter, MultiShock, SingleWall

GARAGE = MultiShock(bumpers_g_cm2=0.19, spacing_cm=30, wall_cm=0.18, wall_material="Al 2219-T87")
ABLATORS = [SLA561V(thickness_cm=1), CarbonPhenolic(thickness_cm=1.2)]


def test_ablators_give_the_diameters_printed_by_hyde():
    aft_cm, forward_cm = (ble.critical_diameter_cm(7, 0, 1) for ble in ABLATORS)
    assert aft_cm == near(0.0847, 0.001)
    assert forward_cm == near(0.556, 0.001)
    assert (forward_cm / aft_cm) ** 4.02 == near(1930, 0.003)


def test_allowed_depth_acts_as_a_thinner_ablator():
    quarter = SLA561V(thickness_cm=4, allowed_depth_percent=25)
    assert quarter.critical_diameter_cm(12, 30, 2.8) == near(
        ABLATORS[0].critical_diameter_cm(12, 30, 2.8), 1e-12
    )


def test_garage_stops_the_particle_that_hyde_sized_it_for():
    assert GARAGE.critical_diameter_cm(25, 0, 1) == near(1.0, 0.005)


@pytest.mark.parametrize(
    ("failure", "depths"), [("perforation", 1.8), ("detached_spall", 2.2), ("incipient_spall", 3)]
)
def test_steel_of_the_critical_size_digs_the_critical_crater(failure, depths):
    wall = SingleWall(thickness_cm=0.3, material="al 2024-t3", failure=failure)
    diameter_cm = wall.critical_diameter_cm(7, 0, 7.9)
    depth_cm = 5.24 * diameter_cm ** (19 / 18) / 120**0.25 * (7.9 / 2.77 * 7 / 5.11) ** (2 / 3)
    assert depths * depth_cm == near(0.3, 1e-12)


def test_a_function_or_an_object_can_be_a_ble():
    def ablator(speed_km_s, angle_deg, density_g_cm3):
        normal_km_s = speed_km_s * np.cos(np.radians(angle_deg))
        return (3.7 * np.sqrt(density_g_cm3) * normal_km_s ** (2 / 3)) ** (-18 / 19)

    class Constant:
        def critical_diameter_cm(self, speed_km_s, angle_deg, density_g_cm3):
            return 0.05

    built_in = study([box()], sporadic(), ABLATOR)
    assert total(built_in.with_shield("wall", ablator)) == near(total(built_in), 1e-9)

    def reordered(density_g_cm3, speed_km_s, angle_deg):
        return ablator(speed_km_s, angle_deg, density_g_cm3)

    assert total(built_in.with_shield("wall", reordered)) == near(total(built_in), 1e-9)
    fixed = built_in.with_shield("wall", FixedDiameter(diameter_cm=0.05))
    assert total(built_in.with_shield("wall", Constant())) == near(total(fixed), 1e-12)
    assert total(built_in.with_shield("wall", lambda speed, angle, density: np.inf)) == 0


@pytest.mark.parametrize(
    ("ble", "message"),
    [
        (
            lambda speed, angle, density: np.where(angle > 59, np.nan, 1),
            "gives nan cm at 20 km/s and 60°",
        ),
        (lambda speed, angle, density: 0 * speed, "gives 0 cm"),
        (lambda speed, angle, density: 1 if angle > 3 else 2, "numpy.vectorize"),
        (lambda speed: 1, "three arrays"),
        (lambda speed, angle, density: None, "gives nan"),
    ],
)
def test_faulty_function_is_reported_before_any_ray(no_rays, ble, message):
    no_rays()
    with pytest.raises(mm.InputError, match=f"shield 'wall'.*{message}"):
        study([box((1, 2, 3.21))], isotropic(), ble).run()


@pytest.mark.parametrize(("bumpers_g_cm2", "share"), [(0.2, 0), (0.18, 1)])
def test_result_says_when_the_bumpers_are_too_light(bumpers_g_cm2, share):
    result = study(
        [plate()], streams(0, 90, 25), replace(GARAGE, bumpers_g_cm2=bumpers_g_cm2)
    ).run()
    assert mm.verdict(result).broken_rule_share == share


def test_result_says_how_much_is_extrapolated():
    sky = streams([0, 0], 90, [6.5, 20], [30, 1])
    slow, fast = 30 * ablator_share(6.5), ablator_share(20)
    outcome = mm.verdict(study([plate()], sky, ABLATOR).run())
    assert outcome.untested_speed_share == near(fast / (slow + fast), 1e-9)
    assert outcome.extrapolated_size_share == 0
    half_size = FixedDiameter(diameter_cm=REFERENCE_MM / 20)
    outcome = mm.verdict(study([plate()], sky, half_size).run())
    assert outcome.untested_speed_share == 0
    assert outcome.extrapolated_size_share == near(1 - 2**-4.02, 1e-9)
