"""The air, the flight and the heat, against closed forms and a second method."""

import math
from dataclasses import replace

import numpy as np
import pytest
from builders import near
from reentry_cases import alone, at_altitude, ball, case, net_heating_w, run
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.optimize import brentq

from mmodlab.reentry import MATERIALS, Entry, InnerMaterial, Part, aerothermal
from mmodlab.reentry.atmosphere import air
from mmodlab.reentry.layers import conducting_layers, strata
from mmodlab.reentry.motion import first_moment, flight_path_deg, speed_m_s

MU, RADIUS_M, SPIN = 3.986004418e14, 6378137.0, np.array([0, 0, 7.292115e-5])


# The standard's Table I, at altitudes that are not among those that we hold.
@pytest.mark.parametrize(
    ("altitude_km", "density_kg_m3", "tolerance"),
    [
        *((0, 1.225, 1e-3), (10, 0.4135, 1e-3), (30, 1.841e-2, 1e-3), (50, 1.027e-3, 1e-3)),
        *((70, 8.283e-5, 1e-3), (78, 2.524e-5, 1e-3), (85, 8.220e-6, 1e-3)),
        *((87, 5.824e-6, 5e-3), (125, 1.291e-8, 5e-3), (135, 5.465e-9, 5e-3)),
        (170, 7.815e-10, 5e-3),
    ],
)
def test_density_is_the_standards(altitude_km, density_kg_m3, tolerance):
    assert air(1000 * altitude_km)[0] == near(density_kg_m3, tolerance)


def test_temperature_and_free_path_are_the_standards():
    assert air(0)[1:] == near((288.15, 6.633e-8), 1e-3)
    assert air(70_000)[1] == near(219.6, 1e-3)
    assert air(100_000)[2] == near(0.142, 5e-3)


def test_air_thins_all_the_way_up():
    assert np.all(np.diff([air(altitude_m)[0] for altitude_m in range(0, 300_000, 70)]) < 0)


def test_drag_and_heating_reach_their_limits():
    drag = aerothermal.drag_coefficient
    assert [drag(knudsen, 7000, 200, False) for knudsen in (1e-4, 0.1, 50)] == near(
        [0.915, (0.915 + 2) / 2, 2], 1e-12
    )
    assert (drag(1e-6, 50, 288, False), drag(1e-6, 50, 288, True)) == (0.915 / 2, 0.915)
    # Detra, Kemp and Riddell in its other usual form, for a nose of one foot.
    dense_w_m2 = 1.99876e8 * math.sqrt(1e-2 / 1.225) * (6000 / 7924.8) ** 3.15
    assert aerothermal.cold_wall_w_m2(1e-2, 6000, 0.3048) == near(0.275 * dense_w_m2, 1e-4)
    thin_w_m2 = 0.9 * 1e-16 * 7000**3 / 2 / 4
    assert aerothermal.cold_wall_w_m2(1e-16, 7000, 0.01) == near(thin_w_m2, 1e-4)


def test_first_state_has_the_inclination_speed_and_angle_asked_for():
    random = np.random.default_rng(7)
    for inclination_deg in (0, 90, 180, *random.uniform(0, 180, 30)):
        reach_deg = min(inclination_deg, 180 - inclination_deg, 89)
        entry = Entry(
            speed_km_s=random.uniform(5, 11),
            flight_path_deg=random.uniform(-60, 0),
            latitude_deg=random.uniform(-1, 1) * reach_deg,
        )
        motion = first_moment(entry, inclination_deg).motion
        position, velocity = np.reshape(motion[:6], (2, 3))
        pole = np.cross(position, velocity + np.cross(SPIN, position))
        found_deg = math.degrees(math.acos(pole[2] / np.linalg.norm(pole)))
        assert found_deg == pytest.approx(inclination_deg, abs=1e-5)
        assert speed_m_s(motion) == near(1000 * entry.speed_km_s, 1e-12)
        assert flight_path_deg(motion) == near(entry.flight_path_deg, 1e-9)


def test_default_entry_is_from_a_circular_orbit():
    position, velocity = np.reshape(first_moment(Entry(), 63).motion[:6], (2, 3))
    inertial_m_s = np.linalg.norm(velocity + np.cross(SPIN, position))
    assert inertial_m_s == near(math.sqrt(MU / (RADIUS_M + 122_000)), 1e-6)


def flown_among_the_stars(material, radius_m, tau):
    """A lumped ball from 78 km, in axes that do not turn, with another solver and no shared law."""
    area_m2, mass_kg = 4 * math.pi * radius_m**2, material.density_kg_m3 * 4.18879 * radius_m**3
    capacity = mass_kg * material.specific_heat_j_kg_k
    needed_j = (
        capacity * (material.melting_point_k - 300) + 1e3 * mass_kg * material.fusion_heat_kj_kg
    )

    def rates(_, state):
        position, velocity = state[:3], state[3:6]
        distance = np.linalg.norm(position)
        wind = velocity - np.cross(SPIN, position)
        speed = np.linalg.norm(wind)
        density, air_k, free_path = air(distance - RADIUS_M)
        bridge = np.clip(np.log10(free_path / (2 * radius_m)), -2, 0)
        drag = 0.915 + 1.085 * math.sin(math.pi * (0.5 + bridge / 4)) ** 2
        dense = 0.275 * 1.1035e8 * (density / 1.225 / radius_m) ** 0.5 * (speed / 7924.8) ** 3.15
        cold = dense * (1 - math.exp(-0.9 * density * speed**3 / 8 / dense))
        wall_k = min(300 + state[6] / capacity, material.melting_point_k)
        total = speed**2 / 2 + 1004.5 * air_k
        flux = cold * (total - 1004.5 * wall_k) / (total - 1004.5 * 300)
        flux += tau * 0.232 * material.oxidation_heat_mj_kg * 1e6 * cold / total
        flux -= material.emissivity * 5.670374e-8 * wall_k**4
        slowing = density * speed * drag * area_m2 / 8 / mass_kg * wind
        return [*velocity, *(-MU * position / distance**3 - slowing), flux * area_m2]

    def is_slow(_, state):
        return np.linalg.norm(state[3:6] - np.cross(SPIN, state[:3])) - 1000

    is_slow.terminal = True
    # Eastwards on the equator, at 7.3 km/s through the air and 1° down.
    distance, down = RADIUS_M + 78_000, math.radians(1)
    start = [
        distance,
        0,
        0,
        -7300 * math.sin(down),
        7300 * math.cos(down) + SPIN[2] * distance,
        0,
        0,
    ]
    path = solve_ivp(
        rates,
        (0, 2000),
        start,
        max_step=1,
        rtol=1e-9,
        events=[is_slow, lambda _, y: y[6] - needed_j],
    )
    demises_km = [(np.linalg.norm(state[:3]) - RADIUS_M) / 1000 for state in path.y_events[1]]
    return path.y[6].max() / needed_j, next(iter(demises_km), 0)


@pytest.mark.parametrize(
    ("material", "radius_m", "tau"),
    [("Al 7075", 0.05, 0), ("Steel 316", 0.02, 1), ("Titanium", 0.15, 0.5), ("Tungsten", 0.01, 0)],
)
def test_a_second_method_gives_the_same_margin_and_demise(material, radius_m, tau):
    entry = Entry(inclination_deg=0, altitude_km=78, speed_km_s=7.3, flight_path_deg=-1)
    ours = alone(ball("ball", material, 2 * radius_m), entry=entry, oxidation_efficiency=tau)
    margin, demise_km = flown_among_the_stars(MATERIALS[material], radius_m, tau)
    assert ours["margin"].item() == near(margin, 1e-3)
    assert ours["demise_altitude_km"].item() == pytest.approx(demise_km, abs=0.01)


@pytest.mark.parametrize(
    ("part", "drag_area_m2"),
    [
        (ball("ball", "Tungsten", 0.01), 0.915 / 2 * math.pi * 0.005**2),
        (
            Part(
                name="foil", material="Tungsten", shape="plate", length_m=1, width_m=1, mass_kg=0.05
            ),
            0.915 / 2,
        ),
    ],
)
def test_a_small_piece_lands_at_its_terminal_speed(part, drag_area_m2):
    fate = alone(part)
    weight_n = fate["impact_mass_kg"].item() * 9.78
    terminal_m_s = math.sqrt(2 * weight_n / (1.225 * drag_area_m2))
    assert fate["impact_speed_m_s"].item() == near(terminal_m_s, 0.02)  # it lags the thickening air
    assert fate["impact_energy_j"].item() == near(
        fate["impact_mass_kg"].item() * fate["impact_speed_m_s"].item() ** 2 / 2, 1e-12
    )


def random_part(random, name):
    shape = random.choice(["sphere", "cylinder", "box", "plate"])
    keys = {
        "sphere": ["diameter_m"],
        "cylinder": ["diameter_m", "length_m"],
        "box": ["length_m", "width_m", "height_m"],
        "plate": ["length_m", "width_m"],
    }[shape]
    sizes = dict(zip(keys, 10 ** random.uniform(-2, -0.3, 3), strict=False))
    more = {}
    if shape == "plate" or random.random() < 0.6:
        more["thickness_m"] = min(sizes.values()) * random.uniform(0.01, 0.3)
        if "diameter_m" in sizes and random.random() < 0.5:
            more["inner"] = [InnerMaterial(material=random.choice(["Iron", "Titanium", "Copper"]))]
    outer = ["Al 6061", "Copper"] if "inner" in more else list(MATERIALS)
    return Part(name=name, material=random.choice(outer), shape=shape, **sizes, **more)


@pytest.mark.parametrize(
    "settings",
    [{"fidelity": "das"}, {"oxidation_efficiency": 1, "layers": 6, "heating": "empirical"}],
    ids=["das", "orsat"],
)
def test_energy_is_conserved_and_the_margin_decides(settings):
    random = np.random.default_rng(11)
    result = run(case(*(random_part(random, str(n)) for n in range(30)), **settings))
    assert 5 < result["survives"].sum() < 25
    assert (result["survives"] == (result["margin"] < 1)).all()
    assert all(np.isfinite(one).all() for one in result.data_vars.values())
    for name in result["part"].values:
        fate = result.sel(part=name)
        received_j = cumulative_trapezoid(net_heating_w(fate), fate["time_s"], initial=0)
        moved_j = np.trapezoid(abs(fate["convection_w"]) - fate["radiation_w"], fate["time_s"])
        assert np.abs(received_j - fate["absorbed_heat_j"].values).max() < 0.005 * moved_j
        if not fate["survives"]:
            assert fate["absorbed_heat_j"][-1].item() == near(fate["needed_heat_j"].item(), 1e-5)
        # All the heat comes out of its motion.
        speed_m_s, height_m = 1000 * fate["speed_km_s"].values, 1000 * fate["altitude_km"].values
        lost_j = fate["mass_kg"][0].item() * -np.diff((speed_m_s**2 / 2 + 9.7 * height_m)[[0, -1]])
        assert np.trapezoid(fate["convection_w"], fate["time_s"]) < lost_j / 2


def test_heat_needed_is_to_warm_it_and_then_melt_it():
    fate = alone(ball(mass_kg=1.2), initial_temperature_k=250)
    assert fate["needed_heat_j"].item() == near(1.2 * (1057 * 600 + 400e3), 1e-12)
    assert fate["temperature_k"].values[[0, -1]].tolist() == [250, 850]


def sphere_series_k(material, radius_m, at_m, times_s, heating_w):
    """Carslaw and Jaeger's sphere with a given surface flux, summed by Duhamel's principle."""
    roots = np.array(
        [
            brentq(lambda x: math.sin(x) - x * math.cos(x), n * math.pi, (n + 0.5) * math.pi)
            for n in range(1, 400)
        ]
    )
    storage = material.density_kg_m3 * material.specific_heat_j_kg_k
    decays = material.conductivity_w_m_k / storage * (roots / radius_m) ** 2
    shapes = 2 / 3 * radius_m * np.sin(roots * at_m / radius_m) / (at_m * np.sin(roots))
    held_j, total_j, rises = np.zeros(len(roots)), 0.0, [0.0]
    for step_s, mean_w in zip(np.diff(times_s), (heating_w[1:] + heating_w[:-1]) / 2, strict=True):
        held_j = held_j * np.exp(-decays * step_s) - mean_w * np.expm1(-decays * step_s) / decays
        total_j += mean_w * step_s
        rises.append(total_j + shapes @ held_j)
    return 300 + np.array(rises) / (storage * 4 / 3 * math.pi * radius_m**3)


def test_layers_follow_the_closed_form_for_a_sphere():
    unmelting, radius_m = replace(MATERIALS["Steel 316"], melting_point_k=5000), 0.05
    worst = {}
    for layers in (10, 50):
        fate = alone(ball("ball", unmelting, 2 * radius_m), layers=layers)
        half_m = radius_m / layers / 2
        for name, at_m in (("temperature_k", radius_m - half_m), ("inner_temperature_k", half_m)):
            exact_k = sphere_series_k(
                unmelting, radius_m, at_m, fate["time_s"].values, net_heating_w(fate)
            )
            worst[layers, name] = np.abs(fate[name].values - exact_k).max() / np.ptp(exact_k)
    assert (fate["temperature_k"] - fate["inner_temperature_k"]).max() > 1000  # far from lumped
    assert worst[50, "temperature_k"] < 0.005 and worst[50, "inner_temperature_k"] < 0.005
    assert worst[50, "temperature_k"] < worst[10, "temperature_k"] / 3


@pytest.mark.parametrize("length_m", [None, 0.02, 1.0], ids=["sphere", "disc", "rod"])
def test_layers_tend_to_one_lump_as_conductivity_grows(length_m):
    def flown(conductivity_w_m_k, layers):
        material = replace(MATERIALS["Molybdenum"], conductivity_w_m_k=conductivity_w_m_k)
        shape = "cylinder" if length_m else "sphere"
        part = Part(name="it", material=material, shape=shape, diameter_m=0.2, length_m=length_m)
        fate = alone(part, layers=layers)
        return np.array([fate["margin"], fate["temperature_k"].max()])

    errors = [np.abs(flown(k, 20) / flown(k, 1) - 1).max() for k in (10, 1e3, 1e5)]
    assert errors[0] > 0.01 and errors[0] > errors[1] > errors[2] and errors[2] < 1e-3


def test_a_good_conductor_starts_to_melt_where_the_lump_does():
    perfect = replace(MATERIALS["Al 7075"], conductivity_w_m_k=1e6)
    lumped_km, layered_km = (
        np.interp(fate["part_mass_kg"] * 1057 * 550, fate["absorbed_heat_j"], fate["altitude_km"])
        for fate in (alone(ball("ball", perfect), layers=layers) for layers in (1, 20))
    )
    assert layered_km == pytest.approx(lumped_km, abs=0.01)


@pytest.mark.parametrize(
    ("sizes", "textbook_w_k"),
    [
        ({"shape": "sphere"}, 4 * math.pi * 392 * 0.075 * 0.025 / 0.05),
        ({"shape": "cylinder", "length_m": 100}, 2 * math.pi * 392 * 100 / math.log(3)),
    ],
)
def test_conductance_is_the_textbooks(sizes, textbook_w_k):
    part = Part(name="it", material="Copper", diameter_m=0.2, **sizes)
    outer, inner = conducting_layers(part, strata(part, ()), [2])
    assert outer.conductance_w_k == near(textbook_w_k, 1e-3)
    assert outer.mass_kg + inner.mass_kg == near(8960 * part._outline.volume_m3, 1e-12)


def test_a_skin_melts_away_and_leaves_its_core():
    core = InnerMaterial(material="Tungsten", layers=2)
    part = ball("ball", "Al 7075", 0.1, thickness_m=0.01, layers=3, inner=[core])
    for fidelity, area_m2 in (
        ("orsat", (0.6 + 0.04 * math.pi**0.5) ** 2),
        ("das", math.pi * 0.34**2),
    ):
        fate = alone(part, fidelity=fidelity)
        assert fate["impact_mass_kg"].item() == near(19300 * 4 / 3 * math.pi * 0.04**3, 1e-9)
        assert fate["casualty_area_m2"].item() == near(area_m2, 1e-9)


def test_a_molten_core_is_held_until_its_shell_goes():
    core = InnerMaterial(material="Lead")
    held, lost = (
        alone(ball("ball", shell, 0.04, thickness_m=0.001, inner=[core]), layers=4)
        for shell in ("Tungsten", "Al 7075")
    )
    assert held["inner_temperature_k"].max() > 1000
    assert held["impact_mass_kg"].item() == near(held["part_mass_kg"].item(), 1e-12)
    assert held["margin"] < 1 < lost["margin"]
    received_j = cumulative_trapezoid(net_heating_w(held), held["time_s"]).max()
    assert held["absorbed_heat_j"].max().item() == near(received_j, 0.005)


def test_a_part_too_light_to_be_solid_is_a_shell():
    shell = alone(ball(diameter_m=1, thickness_m=0.005), layers=10)
    by_mass = alone(ball(diameter_m=1, mass_kg=shell["part_mass_kg"].item()), layers=10)
    assert 0 < shell["impact_mass_kg"] < shell["part_mass_kg"] / 2
    for name in ("margin", "impact_mass_kg", "casualty_area_m2"):
        assert by_mass[name].item() == near(shell[name].item(), 1e-4)


def test_a_foil_in_fifty_layers_can_be_flown():
    foil = ball("foil", "Molybdenum", thickness_m=25e-6)
    lumped, layered = (alone(foil, layers=layers)["margin"].item() for layers in (1, 50))
    assert layered == near(lumped, 1e-3)


def test_a_very_thin_box_is_heated_no_more_than_the_flattest_disc_that_the_rule_was_made_for():
    outline = Part(
        name="sheet", material="Iron", shape="box", length_m=1, width_m=1, height_m=1e-3
    )._outline
    assert aerothermal.HEATING_RULES["empirical"](outline) == 0.1 * outline.equal_area_radius_m


def test_das_fidelity_is_a_black_lump_that_does_not_burn():
    black = replace(MATERIALS["Titanium"], emissivity=1)
    as_das = alone(ball("ball", "Titanium"), fidelity="das", oxidation_efficiency=1, layers=9)
    assert as_das["margin"].item() == near(alone(ball("ball", black))["margin"].item(), 1e-9)
    assert not as_das["oxidation_w"].any()


def test_more_oxidation_and_the_empirical_rule_only_add_heat():
    random = np.random.default_rng(3)
    parts = [replace(random_part(random, str(n)), inner=()) for n in range(10)]
    plain, burning, empirical = (
        run(case(*parts, **settings))["margin"]
        for settings in ({}, {"oxidation_efficiency": 1}, {"heating": "empirical"})
    )
    assert (burning >= plain).all() and (burning > 1.05 * plain).any()
    assert (empirical >= 0.9999 * plain).all() and (empirical > 1.05 * plain).any()


def test_the_footprint_runs_from_the_lightest_piece_to_the_densest():
    light, dense = ball("light", "Titanium", 0.5, mass_kg=1), ball("dense", "Tungsten", 0.2)
    result = run(case(light, ball(), dense))
    ends_km = result["downrange_km"].isel(step=-1).values
    assert result["footprint_km"].item() == near(ends_km[2] - ends_km[0], 1e-9)
    # The ground track is the level part of the path, brought down to the surface.
    fate = result.sel(part="dense")
    paths_km = np.diff(cumulative_trapezoid(fate["speed_km_s"], fate["time_s"], initial=0))
    level_km = np.sqrt(np.maximum(paths_km**2 - np.diff(fate["altitude_km"]) ** 2, 0))
    assert ends_km[2] == near(level_km @ (6378 / (6378 + fate["altitude_km"].values[1:])), 2e-3)
    assert at_altitude(fate, "downrange_km", 78) == pytest.approx(0, abs=1e-6)
