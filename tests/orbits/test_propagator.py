"""The numerical propagator, against closed forms, conserved quantities and published values."""

import math
from dataclasses import fields, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from builders import STUDY_TOML, box, near, sporadic, study, total, write_study
from scipy.spatial.transform import Rotation
from scipy.special import lpmv

import mmodlab as mm
from mmodlab import parallel
from mmodlab.bench.entries import entries
from mmodlab.orbits import GravityTable, Propagated, States, body_position_km, forces
from mmodlab.orbits.atmosphere import LAYERS, density_kg_m3
from mmodlab.orbits.bodies import AU_KM, BODIES, CENTRES, DAY_S, YEAR_DAYS
from mmodlab.orbits.dates import day_of
from mmodlab.orbits.ephemeris import equator_frame, offset_km
from mmodlab.orbits.gravity import harmonic_pull, lunar_frame, zonal_pull
from mmodlab.orbits.gravity_models import MODELS

DATE = "2030-01-01"
EARTH = BODIES["earth"]
GEO_KM = 35_786.0
TABLE_CSV = "degree,order,c,s\n2,0,-9.09e-5,0\n2,2,3.47e-5,1.1e-10\n3,1,2.64e-5,5.45e-6\n"

# Lunar Prospector's LP165P, in millionths: for each degree, C by order and then S from order 1.
LP165P = {
    2: "-90.89 0 34.64  0 0.02",
    3: "-3.20 26.33 14.19 12.29  5.46 4.89 -1.79",
    4: "3.20 -6.00 -7.08 -1.36 -6.03  1.66 -6.78 -13.44 3.94",
    5: "-0.22 -1.02 4.38 0.45 2.78 3.12  -4.11 1.08 8.70 0.06 -2.76",
    6: "3.77 1.53 -4.35 -3.27 0.37 1.40 -4.70  -2.58 -2.19 -3.47 -4.07 -10.33 7.24",
    7: "5.62 7.55 -0.66 0.58 -0.93 -0.27 -0.99 -1.79  -0.13 2.38 2.36 0.79 1.13 1.11 -1.62",
    8: "2.35 -0.06 2.99 -1.88 3.37 -1.13 -1.54 -1.59 -2.53"
    "  1.11 1.93 0.95 -0.46 2.93 -2.25 3.22 2.14",
}


def orbit(**changes):
    return Propagated(**{"body": "earth", "date": DATE, **changes})


def bare(**changes):
    """With no force but those that are named."""
    return orbit(**{"gravity_degree": 0, "third_bodies": False, **changes})


def phase(path, days):
    return mm.Phase(name="flight", duration_yr=days / YEAR_DAYS, orbit=path, environments=[])


def flown(path, days, count=2001):
    """Times, positions and velocities as a user gets them: interpolated, on ICRF axes."""
    table = phase(path, days).states(count).to_numpy()
    return table[:, 0], table[:, 1:4], table[:, 4:7]


def stepped(path, days):
    """The same at the integrator's own steps, free of interpolation."""
    states = path._path(days / YEAR_DAYS).states
    frame = equator_frame(path.body, day_of(path.date))
    return states.time_s, states._position_km @ frame, states._velocity_km_s @ frame


def cautions(path, days):
    return list(path._cautions(days / YEAR_DAYS))


def length(vectors):
    return np.linalg.norm(vectors, axis=-1)


def misfit(found, expected):
    return length(np.subtract(found, expected)) / length(expected)


def table(*rows):
    return GravityTable(**dict(zip(("degree", "order", "c", "s"), np.transpose(rows), strict=True)))


def harmonic_potential(mu_km3_s2, radius_km, terms, position_km):
    """From SciPy's Legendre functions, less their Condon-Shortley sign."""
    x, y, z = np.transpose(position_km)
    r, longitude = length(position_km), np.arctan2(y, x)
    found = 0
    for n, m, c, s in terms:
        norm = math.sqrt((2 - (m == 0)) * (2 * n + 1) / math.perm(n + m, 2 * m))
        wave = c * np.cos(m * longitude) + s * np.sin(m * longitude)
        found += (radius_km / r) ** n * norm * (-1) ** m * lpmv(m, n, z / r) * wave
    return mu_km3_s2 / r * found


def energy(body, fixed_km, velocity_km_s):
    mu_km3_s2, model = BODIES[body].mu_km3_s2, MODELS[body]
    field = harmonic_potential(mu_km3_s2, model.reference_radius_km, model.rows, fixed_km)
    return length(velocity_km_s) ** 2 / 2 - mu_km3_s2 / length(fixed_km) - field


def axis_km(position_km, velocity_km_s):
    return 1 / (2 / length(position_km) - length(velocity_km_s) ** 2 / EARTH.mu_km3_s2)


def node_drift_deg_day(times_s, position_km, velocity_km_s):
    normal = np.cross(position_km, velocity_km_s)
    nodes_deg = np.degrees(np.unwrap(np.arctan2(normal[:, 0], -normal[:, 1])))
    return np.polyfit(times_s / DAY_S, nodes_deg, 1)[0]


# Two bodies


@pytest.mark.parametrize(
    ("body", "shape", "days"),
    [
        ("earth", {"altitude_km": 400}, 1),
        ("earth", {"altitude_km": GEO_KM}, 3),
        ("earth", {"periapsis_altitude_km": 400, "apoapsis_altitude_km": 400_000}, 25),
        ("moon", {"periapsis_altitude_km": 50, "apoapsis_altitude_km": 9000}, 2),
        ("mars", {"periapsis_altitude_km": 300, "excess_speed_km_s": 3}, 2),
        ("earth", {"periapsis_altitude_km": 300, "excess_speed_km_s": 20}, 30),
    ],
)
def test_a_point_mass_gives_the_conic_to_a_kilometre_between_steps(body, shape, days):
    angles = {"inclination_deg": 63, "node_deg": 40, "periapsis_argument_deg": 250}
    path = bare(body=body, **shape, **angles, start_anomaly_deg=-80)
    times_s, position_km, velocity_km_s = flown(path, days, 701)

    conic = path._conic()
    first_s = float(conic.time_s(conic.anomaly_at_angle(-80)))
    anomalies = np.array([conic.anomaly_at_time(first_s + one) for one in times_s])
    along = (anomalies - anomalies[0]) / (anomalies[-1] - anomalies[0])
    kepler = mm.Orbit(body=body, date=DATE, **shape, **angles, start_anomaly_deg=-80)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mm.Orbit, "_drift_rad_s", lambda *_: (0, 0))
        exact = kepler._track(np.outer(along, [1, 0, 0, 0]), days / YEAR_DAYS)

    assert times_s[-1] == near(days * DAY_S, 1e-12)
    assert length(position_km - exact.position_km).max() < 1
    assert misfit(velocity_km_s, exact.velocity_km_s).max() < 1e-3
    assert misfit(position_km[-1], exact.position_km[-1]) < 1e-6
    assert path._path(days / YEAR_DAYS).states._is_smooth.all()


# Gravity fields


@pytest.mark.parametrize("body", ["earth", "mars"])
def test_zonal_harmonics_conserve_energy_and_polar_momentum(body):
    shape = {"periapsis_altitude_km": 300, "apoapsis_altitude_km": 1500, "inclination_deg": 55}
    _, *vectors = stepped(orbit(body=body, **shape, third_bodies=False), 2)
    position_km, velocity_km_s = (one @ equator_frame(body, day_of(DATE)).T for one in vectors)
    energies = energy(body, position_km, velocity_km_s)
    momenta = np.cross(position_km, velocity_km_s)[:, 2]
    assert energies == near(energies[0], 1e-8)
    assert momenta == near(momenta[0], 1e-8)


def test_the_turning_lunar_field_keeps_jacobis_integral_and_not_the_energy():
    path = orbit(body="moon", altitude_km=100, inclination_deg=40, third_bodies=False)
    times_s, position_km, velocity_km_s = stepped(path, 1)
    frames = np.array([lunar_frame(day_of(DATE) + one / DAY_S) for one in times_s])
    energies = energy("moon", np.einsum("nij,nj->ni", frames, position_km), velocity_km_s)
    # The Moon's spin wavers, so Jacobi's spin · momentum is added up step by step.
    turns = Rotation.from_matrix(frames[1:].transpose(0, 2, 1) @ frames[:-1]).as_rotvec()
    spins_rad_s = turns / np.diff(times_s)[:, None]
    work = np.sum(spins_rad_s * np.diff(np.cross(position_km, velocity_km_s), axis=0), axis=1)
    jacobi = energies - np.append(0, work.cumsum())
    assert length(spins_rad_s) == near(2 * math.pi / (27.321661 * DAY_S), 1e-3)
    assert jacobi == near(jacobi[0], 1e-8)
    assert np.ptp(energies) > 1e-6 * abs(energies[0])


@pytest.mark.parametrize(
    ("body", "inclination_deg"), [("earth", 28.5), ("earth", 120), ("mars", 45)]
)
def test_j2_turns_the_node_as_the_closed_form_says(body, inclination_deg):
    shape = {"periapsis_altitude_km": 500, "apoapsis_altitude_km": 1500}
    path = bare(body=body, **shape, inclination_deg=inclination_deg, gravity_degree=2)
    times_s, *vectors = flown(path, 2)
    position_km, velocity_km_s = (one @ equator_frame(body, day_of(DATE)).T for one in vectors)

    # The closed form is in mean elements. Brouwer's second order is for a small eccentricity.
    centre, normal = BODIES[body], np.cross(position_km, velocity_km_s)
    axes_km = 1 / (2 / length(position_km) - length(velocity_km_s) ** 2 / centre.mu_km3_s2)
    motion_rad_s = math.sqrt(centre.mu_km3_s2 / axes_km.mean() ** 3)
    parameter_km = length(normal).mean() ** 2 / centre.mu_km3_s2
    cosine = np.mean(normal[:, 2] / length(normal))
    oblateness = centre.j2 * (centre.radius_km / parameter_km) ** 2
    second_order = oblateness * (19 * cosine**2 - 4) / 4
    rate_rad_s = -1.5 * motion_rad_s * oblateness * cosine * (1 + second_order)
    found = node_drift_deg_day(times_s, position_km, velocity_km_s)
    assert found == near(math.degrees(rate_rad_s) * DAY_S, 3e-4)


def test_98_degrees_at_700_km_follows_the_sun():
    # Started 45° from the node, where the osculating axis and inclination are their means.
    path = orbit(altitude_km=700, inclination_deg=98.19, start_anomaly_deg=45)
    assert node_drift_deg_day(*flown(path, 3)) == near(360 / 365.2422, 5e-3)


@pytest.mark.parametrize(("pull", "most_order"), [(harmonic_pull, 8), (zonal_pull, 0)])
def test_the_pull_is_the_gradient_of_the_potential(pull, most_order):
    random = np.random.default_rng(8)
    terms = [
        (n, m, random.normal(), random.normal() * (m > 0))
        for n in range(2, 9)
        for m in range(min(n, most_order) + 1)
    ]
    field = 4902.8, 1738.0, terms
    directions = random.normal(size=(40, 3))
    points_km = directions / length(directions)[:, None] * random.uniform(1740, 4000, (40, 1))
    step_km = 0.01
    gradients = np.transpose(
        [
            harmonic_potential(*field, points_km + one)
            - harmonic_potential(*field, points_km - one)
            for one in step_km * np.eye(3)
        ]
    ) / (2 * step_km)
    accelerate = pull(*field)
    assert misfit([accelerate(*one) for one in points_km], gradients).max() < 1e-7
    assert misfit(accelerate(0, 0, -1800), accelerate(1e-6, 1e-6, -1800)) < 1e-7


def test_the_earths_terms_are_egm96s_published_zonals():
    published = [1.08262668e-3, -2.53265649e-6, -1.61962159e-6, -2.27296083e-7, 5.40681239e-7]
    found = [-c * math.sqrt(2 * n + 1) for n, _, c, _ in MODELS["earth"].rows[:5]]
    assert found == near(published, 1e-7)


@pytest.mark.parametrize("degree", LP165P)
def test_the_lunar_terms_agree_with_another_missions(degree):
    _, _, c, s = np.transpose([row for row in MODELS["moon"].rows if row[0] == degree])
    expected = np.array(LP165P[degree].split(), float) * 1e-6
    # The two published fields are furthest apart at S₈₆, by 0.134 millionths.
    assert abs([*c, *s[1:]] - expected).max() < 0.14e-6


def test_the_moons_prime_meridian_faces_the_earth_on_average():
    days = np.linspace(9000, 9000 + 6798, 3001)  # a turn of the Moon's node
    frames = np.array([lunar_frame(day) for day in days])
    x, y, z = np.einsum("nij,nj->in", frames, offset_km("earth", "moon", days))
    longitudes_deg, latitudes_deg = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    assert abs(longitudes_deg.mean()) < 0.03 and abs(latitudes_deg.mean()) < 0.03
    assert abs(longitudes_deg).max() < 8.2 and abs(latitudes_deg).max() < 6.9  # the librations


def test_a_table_takes_the_place_of_the_shipped_field_up_to_the_degree():
    low = {"body": "moon", "altitude_km": 100, "inclination_deg": 80, "third_bodies": False}
    own = table((0, 0, 1, 0), (1, 1, 0, 0), *MODELS["moon"].rows[:7])
    ends_km = [
        flown(orbit(**low, **one), 0.2)[1][-1].tolist()
        for one in (
            {"gravity_table": own},
            {"gravity_degree": 3},
            {"gravity_table": own, "gravity_degree": 2},
            {"gravity_degree": 2},
        )
    ]
    assert ends_km[0] == ends_km[1] != ends_km[2] == ends_km[3]


# Third bodies


@pytest.mark.parametrize(
    ("body", "others"), [("earth", ["sun", "moon"]), ("moon", ["sun", "earth"]), ("mars", ["sun"])]
)
def test_third_bodies_add_their_tides_where_the_ephemeris_puts_them(body, others):
    start = {"body": body, "altitude_km": 30_000, "inclination_deg": 50, "start_anomaly_deg": 70}
    (_, position_km, with_km_s), (_, _, without_km_s) = (
        stepped(bare(**start, third_bodies=is_on), 60 / DAY_S) for is_on in (True, False)
    )
    middle_km, expected_km_s2 = (position_km[0] + position_km[-1]) / 2, 0
    for other in others:
        other_km = body_position_km(other, f"{DATE}T00:00:30", body)
        apart_km = other_km - middle_km
        tide = apart_km / length(apart_km) ** 3 - other_km / length(other_km) ** 3
        expected_km_s2 += CENTRES[other].mu_km3_s2 * tide
    assert misfit((with_km_s[-1] - without_km_s[-1]) / 60, expected_km_s2) < 1e-4


def test_the_sun_and_moon_tilt_a_geostationary_orbit_as_their_rings_would():
    # A year centred on January 2025, when the Moon's orbit was tilted most: 23.44° + 5.145°.
    _, position_km, velocity_km_s = flown(orbit(altitude_km=GEO_KM, date="2024-07-30"), YEAR_DAYS)
    normal = np.cross(position_km[-1], velocity_km_s[-1])
    rings = [("sun", AU_KM, 23.44), ("moon", 384_400, 28.585)]
    torque = sum(
        3 / 8 * CENTRES[name].mu_km3_s2 / far_km**3 * math.sin(math.radians(2 * tilt_deg))
        for name, far_km, tilt_deg in rings
    )
    expected_deg = math.degrees(torque / 7.292115e-5 * YEAR_DAYS * DAY_S)
    assert expected_deg == near(0.95, 0.01)
    assert math.degrees(math.acos(normal[2] / length(normal))) == near(expected_deg, 0.02)


# Drag and sunlight


def test_each_layer_of_the_atmosphere_meets_the_next():
    for _, (base_km, base_kg_m3, _) in pairwise(LAYERS):
        assert density_kg_m3(base_km - 1e-9) == near(base_kg_m3, 1e-3)


@pytest.mark.parametrize("inclination_deg", [0, 90, 180])
def test_drag_lowers_a_circle_as_king_hele_says(inclination_deg):
    path = bare(altitude_km=420, inclination_deg=inclination_deg, drag_area_m2_kg=0.01)
    days = 8 * path.period_h / 24
    axes_km = axis_km(*stepped(path, days)[1:])

    radius_km, tilt = axes_km.mean(), math.radians(inclination_deg)
    speed_km_s = math.sqrt(EARTH.mu_km3_s2 / radius_km)
    wind = (1 - 7.292115e-5 * radius_km / speed_km_s * math.cos(tilt)) ** 2
    latitude_sines = math.sin(tilt) * np.sin(np.linspace(0, math.pi, 100, endpoint=False))
    heights_km = radius_km - EARTH.radius_km + 21.385 * latitude_sines**2  # the poles are lower
    mean_kg_m3 = np.mean(3.725e-12 * np.exp((400 - heights_km) / 58.515))
    each_turn_km = 2 * math.pi * wind * 0.01 * mean_kg_m3 * 1000 * radius_km**2
    assert axes_km[0] - axes_km[-1] == near(8 * each_turn_km, 3e-3)


def test_sunlight_stretches_a_circle_at_the_closed_forms_rate():
    # At the solstice a geostationary orbit has no eclipse.
    path = bare(altitude_km=GEO_KM, date="2030-06-21", radiation_area_m2_kg=0.05)
    _, position_km, velocity_km_s = (one[-1] for one in stepped(path, path.period_h / 24))
    normal = np.cross(position_km, velocity_km_s)
    found = np.cross(velocity_km_s, normal) / EARTH.mu_km3_s2 - position_km / length(position_km)

    sun_au = body_position_km("sun", "2030-06-21T12:00", "earth") / AU_KM
    push_km_s2 = -4.54e-9 * 0.05 * sun_au / length(sun_au) ** 3
    rate = 1.5 * np.cross(push_km_s2, [0, 0, 1]) / length(velocity_km_s)
    assert misfit(found, rate * path.period_h * 3600) < 3e-3


@pytest.mark.parametrize("body", BODIES)
def test_the_shadow_takes_its_share_of_a_circle(body):
    push, radius_km = forces.radiation_pressure(body, 1), BODIES[body].radius_km + 500
    angles = np.linspace(0, 2 * math.pi, 10_000, endpoint=False)
    pushes = [
        length(push([radius_km * math.cos(one), radius_km * math.sin(one), 0], [AU_KM, 0, 0]))
        for one in angles
    ]
    dark_share = math.asin(BODIES[body].radius_km / radius_km) / math.pi
    assert pushes[5000] == 0
    assert np.mean(pushes) == near(4.54e-9 * (1 - dark_share), 3e-4)


# Where a path ends


def test_decay_is_refused_with_its_date():
    with pytest.raises(mm.InputError, match=r"down to 100 km above 'earth' after 0\.\d+ days, on "):
        flown(orbit(altitude_km=150, drag_area_m2_kg=0.02), 10)


def test_a_dip_under_the_surface_inside_one_step_is_found_and_timed():
    shape = {"body": "moon", "apoapsis_altitude_km": 100, "start_anomaly_deg": 180}
    flown(bare(**shape, periapsis_altitude_km=0.005), 0.1)
    grazing = bare(**shape, periapsis_altitude_km=-0.005)
    with pytest.raises(mm.InputError, match="hits 'moon' after .* on 2030-01-01 at 00:56") as error:
        flown(grazing, 0.1)
    conic = grazing._conic()
    down_s = conic.period_s / 2 - conic.time_s(conic.anomaly_at_radius(BODIES["moon"].radius_km))
    assert float(str(error.value).split("after ")[1].split()[0]) == near(down_s / DAY_S, 2e-3)


def towards_the_moon(miss_deg):
    """A fast departure in the plane through the poles, to where the Moon will be."""
    x, y, z = moon_km = body_position_km("moon", f"{DATE}T05:10", "earth")
    path = orbit(periapsis_altitude_km=400, excess_speed_km_s=19, inclination_deg=90)
    conic = path._conic()
    there, _ = conic.states(np.array([conic.anomaly_at_radius(length(moon_km))]))
    argument_deg = math.degrees(math.atan2(z, math.hypot(x, y)) - np.angle(there[0])) + miss_deg
    return replace(
        path, node_deg=math.degrees(math.atan2(y, x)), periapsis_argument_deg=argument_deg
    )


def test_a_path_round_the_earth_can_hit_the_moon_and_warns_of_a_near_miss():
    with pytest.raises(mm.InputError, match="hits 'moon' after 0.2"):
        flown(towards_the_moon(0), 0.3)
    (caution,) = cautions(towards_the_moon(3), 0.3)
    assert "leaves out the Moon's shielding" in caution
    assert cautions(towards_the_moon(30), 0.3) == []


def test_a_phase_of_no_length_stays_at_the_start():
    path = orbit(altitude_km=400)
    times_s, position_km, _ = flown(path, 0, 3)
    assert times_s.tolist() == [0, 0, 0]
    assert position_km[:, 0] == near(EARTH.radius_km + 400, 1e-12)
    assert cautions(path, 0) == []
    assert total(cube_study(path, 0)) == 0


def test_a_span_stands_for_its_phase_with_a_warning_and_never_outlasts_it():
    path = orbit(altitude_km=400, span_days=0.25)
    assert flown(path, 3650)[0][-1] == near(0.25 * DAY_S, 1e-12)
    assert "the path takes 0.25 days and the phase 3650" in cautions(path, 3650)[0]
    assert flown(path, 0.1)[0][-1] == near(0.1 * DAY_S, 1e-12)
    assert cautions(path, 0.1) == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gravity_degree": 9}, "gravity_degree: 9 is not modelled. .* from 2 to 8"),
        ({"gravity_degree": 2.5}, "gravity_degree: 2.5 is not modelled"),
        ({"third_bodies": "sun"}, "third_bodies: 'sun' is neither true nor false"),
        ({"body": "moon", "drag_area_m2_kg": 0.02}, "drag_area_m2_kg: .*'moon'. Remove it"),
        ({"body": "mars", "drag_area_m2_kg": 0.02}, "drag_area_m2_kg: .*'mars'. Remove it"),
        ({"gravity_table": table((2, 2, 1e-6, 0))}, "gravity_table: only zonal terms"),
        ({"gravity_table": table((3, 0, 1e-6, 0)), "gravity_degree": 2}, "uses none of its rows"),
        ({"altitude_km": 80}, "inside the atmosphere of 'earth'"),
        ({"date": "2099-06-01"}, "runs past 2099"),
        ({"date": "1990-01-01", "days": 20_000}, "revolutions.*span_days"),
    ],
)
def test_what_cannot_be_propagated_is_refused_before_any_work(changes, message):
    settings = {"altitude_km": 400, **changes}
    days = settings.pop("days", 365)
    with pytest.raises(mm.InputError, match=message):
        phase(orbit(**settings), days)


def test_a_table_that_is_not_normalised_is_warned_of():
    path = orbit(body="moon", altitude_km=100, gravity_table=table((2, 0, -2.03e-4, 0)))
    assert "fully normalised" in cautions(path, 0)[0]
    assert cautions(replace(path, gravity_table=table((2, 0, -9.1e-5, 0))), 0) == []


# In a study


def cube_study(path, days):
    made = study([box()], mm.environment.SporadicMeteoroids(), orbit=path)
    return made.with_phase("flight", duration_yr=days / YEAR_DAYS)


def test_an_undisturbed_path_meets_the_flux_of_the_same_keplerian_orbit():
    shape = {"periapsis_altitude_km": 400, "apoapsis_altitude_km": 20_000, "inclination_deg": 30}
    path = bare(**shape)
    days = 2 * path.period_h / 24
    expected = total(cube_study(mm.Orbit(body="earth", **shape, date=DATE, node_deg=0), days))
    assert total(cube_study(path, days)) == near(expected, 3e-3)


@pytest.mark.parametrize("is_from_file", [True, False])
def test_a_study_comes_back_as_it_was_saved(tmp_path, is_from_file):
    (tmp_path / "field.csv").write_text(TABLE_CSV)
    field = mm.read_gravity_table(tmp_path / "field.csv")
    path = orbit(
        body="moon",
        altitude_km=100,
        gravity_degree=3,
        gravity_table=field if is_from_file else replace(field),
        third_bodies=False,
        radiation_area_m2_kg=0.02,
        span_days=0.1,
    )
    mm.save_study(cube_study(path, 30), tmp_path / "study.toml")
    assert ('"field.csv"' in (tmp_path / "study.toml").read_text()) == is_from_file
    loaded = mm.load_study(tmp_path / "study.toml")
    assert loaded.phases[0].orbit == path
    with pytest.warns(UserWarning, match="the path takes 0.1 days"):
        assert "the path takes 0.1 days" in str(loaded.run().attrs["warnings"])


def test_a_form_starts_valid_and_reads_back_its_own_text():
    form = entries(Propagated)
    values = {name: one.parse(one.as_text(one.starting_value(None))) for name, one in form.items()}
    assert Propagated(**values) == orbit(altitude_km=500, span_days=10, date="2027")
    assert form["drag_area_m2_kg"].label == "Drag area (m²/kg)"
    assert form["span_days"].label == "Span (days)"


def test_the_manual_names_every_key_and_its_example_loads(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "propagator.md").read_text(encoding="utf-8")
    assert [one.name for one in fields(Propagated) if f"`{one.name}`" not in page] == []
    text = STUDY_TOML.partition("[[phases]]")[0] + page.split("```toml")[1].split("```")[0]
    assert isinstance(mm.load_study(write_study(tmp_path, text)).phases[0].orbit, Propagated)


def sunward(path, duration_yr):
    """Its flux is averaged on several threads."""
    flown = study([box()], sporadic(), orbit=path, pointing="sun")
    return flown.with_phase("flight", duration_yr=duration_yr)


def test_a_study_propagates_once_and_reports_its_progress(monkeypatch):
    monkeypatch.setattr(parallel, "QUIET_S", -1)
    reports = []
    with parallel.progress_to(lambda label, share: reports.append((label, share))):
        sunward(orbit(altitude_km=411), 1e-3).flux_by_size(1)
    assert reports.count(("Propagating", 1)) == 1


def test_an_interrupt_stops_a_propagation(monkeypatch):
    monkeypatch.setattr(parallel, "QUIET_S", -1)
    shares = []

    def interrupt(label, share):
        shares.append((label, share < 0.5))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), parallel.progress_to(interrupt):
        sunward(orbit(altitude_km=412), 0.3).run()
    assert shares == [("Propagating", True)]


def test_a_decay_names_its_phase():
    with pytest.raises(mm.InputError, match="phase 'flight': the propagated orbit comes down"):
        sunward(orbit(altitude_km=150, drag_area_m2_kg=0.1), 0.1).run()


# Tables


def test_a_gravity_table_is_read_by_its_column_names(tmp_path):
    (tmp_path / "field.csv").write_text("Order;Degree;S;C\n1;3;5,45e-6;2,64e-5\n")
    assert mm.read_gravity_table(tmp_path / "field.csv") == table((3, 1, 2.64e-5, 5.45e-6))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("9,0,1e-6,0", "degree 9 and order 0: is not modelled. Remove the rows above degree 8"),
        ("2,3,1e-6,0", "no such term"),
        ("2.5,0,1e-6,0", "no such term"),
        ("2,2,1e-6,0", "degree 2 and order 2: is there twice"),
        ("1,1,1e-6,0", "move its centre"),
        ("4,0,0,1e-6", "c and s are not swapped"),
        ("4,1,-6.01,1.66", "-6.01 is too large"),
        ("4,1,1e-6,", "line 5, column s: an empty cell"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, message):
    (tmp_path / "field.csv").write_text(TABLE_CSV + row)
    with pytest.raises(mm.InputError, match=f"field.csv: .*{message}"):
        mm.read_gravity_table(tmp_path / "field.csv")


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([1.0, math.nan], "nan is out of range"),
        ([1.0, 7500.0], "7500 is out of range"),
        ([1.0, 1.0, 1.0], "has 3 numbers"),
        ([True, True], "is not a number"),
    ],
)
def test_arrays_of_states_are_checked_as_lists_are(column, message):
    sound = dict.fromkeys((one.name for one in fields(States) if one.init), np.array([1.0, 2.0]))
    with pytest.raises(mm.InputError, match=f"vx_km_s: .*{message}"):
        States(**{**sound, "vx_km_s": np.array(column)})
