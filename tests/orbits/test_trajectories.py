"""Paths against published figures, closed forms and a plain integration of Newton's law."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import (
    ISS,
    STUDY_TOML,
    box,
    by_face,
    flux,
    isotropic,
    near,
    sporadic,
    streams,
    study,
    write_study,
)
from scipy.integrate import solve_ivp

import mmodlab as mm
from mmodlab.geometry.directions import unit_vectors
from mmodlab.orbits.ephemeris import ECLIPTIC_NORTH, equator_frame

MU_KM3_S2 = {"earth": 398_600.44, "moon": 4902.8, "mars": 42_828.37}
HOUR_YR = 1 / 8766
POSITION, VELOCITY = ["x_km", "y_km", "z_km"], ["vx_km_s", "vy_km_s", "vz_km_s"]
GRUN = mm.environment.GrunMeteoroids()
TRANSFER = mm.Orbit(body="earth", periapsis_altitude_km=400, apoapsis_altitude_km=35_786)
FLYBY = mm.Orbit(body="mars", periapsis_altitude_km=300, excess_speed_km_s=3)


def phase(orbit, duration_yr=1.0, **more):
    return mm.Phase(name="flight", duration_yr=duration_yr, orbit=orbit, environments=[], **more)


def listed(table, body="earth", **more):
    states = mm.orbits.States(**table.drop(columns="altitude_km").to_dict("list"))
    return mm.orbits.StateVectors(body=body, states=states, **more)


def warnings_of(orbit, duration_yr):
    flown = study([box()], isotropic()).with_phase("flight", orbit=orbit, duration_yr=duration_yr)
    return mm.verdict(flown._run_quietly()).warnings


def test_periods_are_those_of_hydes_table_4_5(eev):
    printed_h = [48, 37, 27, 18, 11, 7, 5, 2, 2, 2, 48, 1599]
    assert [round(one.orbit.period_h) for one in eev.phases if one.orbit] == printed_h


def test_genesis_falls_from_34_000_km_in_two_hours(eev):
    altitudes_km = replace(eev.phases[-1], duration_yr=2 * HOUR_YR).states()["altitude_km"]
    assert altitudes_km.iloc[[0, -1]].values == near([34_000, 125], 0.005)


@pytest.mark.parametrize("seed", range(12))
def test_any_arc_obeys_newton(seed):
    rng = np.random.default_rng(seed)
    body, low_km = list(MU_KM3_S2)[seed % 3], rng.uniform(150, 3000)
    shape = (
        {"apoapsis_altitude_km": low_km * 10 ** rng.uniform(0, 2)}
        if seed % 2
        else {"excess_speed_km_s": 10 ** rng.uniform(-1.5, 1)}
    )
    arc = {"start_anomaly_deg": rng.uniform(-85, 85)} if seed % 4 < 2 else {}
    arc = arc or {"end_altitude_km": low_km * 1.0001}
    orbit = mm.Orbit(
        body=body,
        periapsis_altitude_km=low_km,
        inclination_deg=rng.uniform(0, 180),
        periapsis_argument_deg=rng.uniform(0, 360),
        **shape,
        **arc,
    )
    hours = rng.uniform(0.05, 0.99) * min(orbit.period_h, 30)
    table = phase(orbit, hours * HOUR_YR).states(50)
    assert table["time_s"].iloc[-1] == near(3600 * hours, 1e-8)
    flown = solve_ivp(
        lambda _, y: [*y[3:], *(-MU_KM3_S2[body] * y[:3] / np.linalg.norm(y[:3]) ** 3)],
        (0, table["time_s"].iloc[-1]),
        table[POSITION + VELOCITY].values[0],
        "DOP853",
        table["time_s"],
        rtol=1e-11,
        atol=1e-9,
    )
    misses_km = np.linalg.norm(flown.y[:3].T - table[POSITION].values, axis=1)
    assert (misses_km < 1e-4 * np.linalg.norm(flown.y[:3], axis=0)).all()
    normal = np.cross(*table[POSITION + VELOCITY].values[0].reshape(2, 3))
    cosine = normal @ equator_frame(body, 0)[2] / np.linalg.norm(normal)
    assert np.degrees(np.arccos(cosine)) == near(orbit.inclination_deg, 1e-9)


def test_a_flyby_is_centred_on_periapsis_and_leaves_at_its_excess_speed():
    table = phase(FLYBY, 0.1).states(101)
    assert table["altitude_km"][50] == near(300, 1e-9)
    assert np.linalg.norm(table[VELOCITY].iloc[-1]) == near(3, 0.002)


def test_a_sun_synchronous_node_keeps_pace_with_the_sun():
    # 98.19° at 700 km is the textbook's pair, and the node starts under the Sun at the equinox.
    orbit = mm.Orbit(
        body="earth", altitude_km=700, inclination_deg=98.19, node_deg=0, start_anomaly_deg=0
    )
    last = phase(orbit, 0.25).states().iloc[-1]
    normal = np.cross(last[POSITION], last[VELOCITY])
    assert np.degrees(np.arctan2(normal[0], -normal[1])) == near(90, 0.003)


def test_a_local_time_holds_the_node_to_the_sun():
    # At 18 h the ascending node is at dusk, so the orbit's normal points near the Sun.
    dusk = mm.Orbit(body="earth", altitude_km=700, inclination_deg=98.19, node_local_time_h=18)
    assert 0.9 < by_face(streams(90, 0), orbit=dusk, pointing="sun")[4] < 1
    # A drifting node follows the mean Sun, which at the March equinox is 1.9° behind the true one.
    at_equinox = replace(dusk, node_local_time_h=None, node_deg=88.1, date="2030-03-20T14:00")
    assert by_face(sporadic(), orbit=at_equinox) == near(by_face(sporadic(), orbit=dusk), 0.03)
    for orbit, words in (
        (replace(dusk, node_local_time_h=None), "all local times are averaged"),
        (replace(dusk, inclination_deg=60), "J2 turns it at -3.5 times"),
    ):
        with pytest.warns(UserWarning, match=words):
            study([box()], sporadic(), orbit=orbit).run()
        assert warnings_of(orbit, 1) == ()  # where the Sun does not matter


@pytest.mark.filterwarnings("ignore:.*all local times are averaged")
def test_a_node_without_a_date_still_averages_the_seasons():
    sources, orbit = sporadic(), mm.Orbit(body="earth", altitude_km=700, inclination_deg=98.19)
    assert by_face(sources, orbit=replace(orbit, node_deg=100)) == near(
        by_face(sources, orbit=orbit), 0.02
    )


def test_periapsis_drifts_whether_or_not_the_node_is_averaged():
    # Ten of its turns: debris near periapsis is then met on the way north as often as south.
    orbit = replace(TRANSFER, inclination_deg=28.5)
    flown = study([box()], mm.environment.NASA90(year=2000), orbit=orbit, pointing="inertial")
    *_, north, south = (
        flown.with_phase("flight", duration_yr=17.4)._run_quietly()["failures"].values.ravel()
    )
    assert north == near(south, 0.03)


def test_no_number_of_revolutions_falls_into_step_with_the_points():
    orbit, debris = replace(ISS, altitude_km=500), mm.environment.NASA90(year=2020)
    whole, arc = (
        study([box()], debris, orbit=one, pointing="sun")
        .with_phase("flight", duration_yr=1.274449)
        .run()
        for one in (orbit, replace(orbit, start_anomaly_deg=0))
    )
    assert arc["failures"].values == near(whole["failures"].values, 0.01)


def test_states_ten_minutes_apart_keep_a_low_orbits_debris():
    debris = mm.environment.NASA90(year=2020)
    states = listed(phase(ISS).states(10))
    assert flux(debris, 1, orbit=states) == near(flux(debris, 1, orbit=ISS), 0.003)


def test_time_is_weighted_as_keplers_laws_say():
    # The mean of 1/r over time is 1/a, and that of 1/r² is 1/(a b).
    periapsis_km, apoapsis_km = 6778.137, 42_164.137
    axis_km, minor_km = (periapsis_km + apoapsis_km) / 2, np.sqrt(periapsis_km * apoapsis_km)
    rows = mm.environment.Streams(
        azimuth_deg=[0], elevation_deg=[0], speed_km_s=[9], flux_m2_yr=[1]
    )
    thinning = mm.environment.Table(
        streams=rows,
        inverse_square_above_km=0,
        density_g_cm3=1,
        diameters_mm=[0.1, 1],
        relative_fluxes=[1, 0.1],
    )
    assert by_face(thinning, orbit=TRANSFER)[0] == near(6378.137**2 / axis_km / minor_km, 0.002)


def test_hohmann_transfers_take_their_textbook_times():
    out = mm.orbits.Hohmann(from_planet="earth", to_planet="mars")
    back = mm.orbits.Hohmann(from_planet="mars", to_planet="earth")
    assert [out.duration_yr, back.duration_yr] == near([8.5 / 12] * 2, 0.002)  # Hyde, 4.4.1.2
    distances_au = np.linalg.norm(phase(back).states()[POSITION], axis=1) / 1.495979e8
    assert distances_au[[0, -1]] == near([1.524, 1], 0.001)
    to_geo = mm.orbits.Hohmann(body="earth", from_altitude_km=400, to_altitude_km=35_786)
    assert to_geo.duration_yr / HOUR_YR == near(5.29, 0.002)
    from_geo = replace(to_geo, from_altitude_km=35_786, to_altitude_km=400)
    climb, fall, loop = (flux(GRUN, 1, orbit=one) for one in (to_geo, from_geo, TRANSFER))
    assert (climb + fall) / 2 == near(loop, 0.001)
    assert climb > fall  # falling, it has the Earth between itself and the ram flux


@pytest.mark.parametrize("orbit", [ISS, TRANSFER, replace(FLYBY, inclination_deg=40)])
def test_a_list_of_states_meets_what_its_orbit_does(orbit):
    duration_yr = min(orbit.period_h, 10) * HOUR_YR
    states = listed(phase(orbit, duration_yr).states(41), orbit.body)
    given, from_list = (
        study([box()], GRUN, orbit=one).with_phase("flight", duration_yr=duration_yr)._run_quietly()
        for one in (orbit, states)
    )
    assert from_list["failures"].values == near(given["failures"].values, 0.005)
    assert "the states" not in from_list.attrs.get("warnings", "")


@pytest.mark.parametrize(
    ("axes", "pole"),
    [("icrf", [0, 0, 1]), ("ecliptic", ECLIPTIC_NORTH), ("equator", unit_vectors(317.68, 52.89))],
)
def test_states_are_turned_from_their_own_axes(axes, pole):
    circle = phase(mm.Orbit(body="earth", altitude_km=400)).states()
    first = phase(listed(circle, "mars", axes=axes)).states().iloc[0]
    normal = np.cross(first[POSITION], first[VELOCITY])
    assert normal / np.linalg.norm(normal) == pytest.approx(pole, abs=1e-4)


def test_doubtful_paths_are_flown_with_a_stored_warning():
    circle = phase(ISS).states()
    once_yr = ISS.period_h * HOUR_YR
    assert warnings_of(listed(circle), once_yr) == warnings_of(ISS, 1) == ()
    for orbit, duration_yr, words in (
        (listed(circle), 1, "mean flux is applied to the whole phase"),
        (listed(circle.iloc[::90]), once_yr, "too far apart"),
        (listed(circle.assign(time_s=circle["time_s"] / 60)), once_yr / 60, "do not fit"),
        (listed(circle, "mars"), once_yr, "do not fall as the gravity of 'mars'"),
        (TRANSFER, HOUR_YR, "whole ellipse is averaged"),
        (FLYBY, 1, "pull rules only to 577,000 km"),
        (mm.orbits.Hohmann(from_planet="earth", to_planet="venus"), 1, "takes 146.1 days"),
    ):
        (warning,) = warnings_of(orbit, duration_yr)
        assert words in warning


def angle_deg(one, other):
    return np.degrees(
        np.arctan2(np.linalg.norm(np.cross(one, other), axis=-1), (one * other).sum(-1))
    )


def from_moon(dates):
    return [mm.orbits.body_position_km(body, dates, centre="moon") for body in ("sun", "earth")]


def test_the_moon_comes_between_at_the_eclipse_of_buntes_section_4_2():
    greatest = datetime.datetime(1950, 1, 1) + datetime.timedelta(days=18975.869406)
    minutes = np.arange(-120, 121)
    sun_km, earth_km = from_moon([greatest + datetime.timedelta(minutes=int(n)) for n in minutes])
    off_line_deg = angle_deg(sun_km, -earth_km)
    assert abs(minutes[off_line_deg.argmin()]) <= 1
    assert off_line_deg.min() < 0.95  # the Earth's radius from there: the shadow falls on it


@pytest.mark.parametrize(
    "day", ["2013-03-27", "2013-06-23", "2013-09-19", "2013-12-17", "2014-03-16"]
)
def test_the_earth_comes_between_on_the_full_moon_days_of_buntes_figure_3(day):
    hours = np.arange(-240, 264)
    dates = [datetime.datetime.fromisoformat(day) + datetime.timedelta(hours=int(n)) for n in hours]
    apart_deg = angle_deg(*from_moon(dates))
    assert 0 <= hours[apart_deg.argmin()] < 24
    assert apart_deg.min() < 5.3  # the tilt of the Moon's orbit


def test_the_moons_quarters_follow_a_full_moon():
    dates = ["2013-03-27T09:27", "2013-04-03T04:37", "2013-04-10T09:35", "2013-04-18T12:31"]
    assert angle_deg(*from_moon(dates)) == pytest.approx([0, 90, 180, 90], abs=5.3)


def test_positions_take_the_dates_of_pandas():
    typed_km = mm.orbits.body_position_km("mars", ["2030-01-01", "2030-01-02"])
    dates = pd.date_range("2030-01-01", periods=2)
    for given in (dates, dates.to_series()):
        assert np.array_equal(mm.orbits.body_position_km("mars", given), typed_km)


def test_equators_have_their_known_obliquities():
    early_km, late_km = mm.orbits.body_position_km("mars", ["2000-01-01", "2000-05-01"])
    assert angle_deg(np.cross(early_km, late_km), equator_frame("mars", 0)[2]) == near(25.19, 0.001)
    tilts_deg = [
        angle_deg(equator_frame("moon", day)[2], ECLIPTIC_NORTH) for day in range(0, 7000, 500)
    ]
    assert tilts_deg == near([1.54] * 14, 0.04)


@pytest.mark.parametrize(
    "typed",
    ["2030-03-21", " 2030-03-21T00:00Z", "2030-03-21 02:00+02:00", datetime.date(2030, 3, 21)],
)
def test_a_date_is_the_same_however_it_is_written(typed):
    assert replace(ISS, date=typed).date == "2030-03-21"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: replace(ISS, altitude_km=-500), "-500 km is inside 'earth'"),
        (lambda: replace(ISS, altitude_km=-7000), "inside 'earth', beyond its centre"),
        (lambda: replace(ISS, body="pluto"), "Choose from: 'earth', 'moon', 'mars'"),
        (lambda: replace(ISS, date="21/03/2030"), "Write it as 2030-03-21"),
        (lambda: replace(ISS, date=1492), "1900 to 2099"),
        (lambda: replace(ISS, end_altitude_km=200), "never comes down"),
        (lambda: replace(TRANSFER, end_altitude_km=200), "never passes 200 km"),
        (lambda: replace(TRANSFER, excess_speed_km_s=1), "give either"),
        (lambda: replace(FLYBY, start_anomaly_deg=170), "never reaches 170°"),
        (lambda: replace(FLYBY, start_anomaly_deg=0, end_altitude_km=400), "give one of"),
        (
            lambda: phase(replace(FLYBY, periapsis_altitude_km=-50, start_anomaly_deg=-90)),
            "orbit: an altitude of -50 km is inside 'mars'.*shorten the phase",
        ),
        (
            lambda: phase(replace(TRANSFER, periapsis_altitude_km=0, end_altitude_km=125)),
            "inside the atmosphere",
        ),
        (lambda: phase(replace(ISS, date="2030"), 1e7), "known for 900 years"),
        (lambda: mm.orbits.SolarOrbit(aphelion_au=0.7), "Swap them"),
        (lambda: mm.orbits.Hohmann(from_planet="earth"), "give either from_planet and to_planet"),
        (lambda: mm.orbits.Hohmann(from_planet="mars", to_planet="mars"), "ends where it starts"),
        (lambda: listed(phase(ISS).states()[::-1]), "rising order"),
        (lambda: listed(phase(ISS).states()[:1]), "two or more"),
        (lambda: listed(phase(ISS).states() / 2), "time_s .* is inside 'earth'.*in km"),
        (lambda: listed(phase(ISS).states() * 1000), "at most 300"),
        (lambda: mm.orbits.body_position_km("vulcan", "2030"), "unknown body 'vulcan'"),
    ],
)
def test_impossible_paths_are_refused(make, message):
    with pytest.raises(mm.InputError, match=message):
        make()


@pytest.mark.parametrize(
    "orbit",
    [
        replace(ISS, node_deg=30, date="2030-03-21T12:30"),
        replace(FLYBY, start_anomaly_deg=-20),
        mm.orbits.SolarOrbit(),
        mm.orbits.SolarOrbit(perihelion_au=0.5, aphelion_au=1.5, start_anomaly_deg=10),
        mm.orbits.Hohmann(from_planet="earth", to_planet="mars"),
        listed(phase(ISS).states(9), axes="ecliptic", date="2030"),
    ],
)
def test_every_kind_of_path_survives_a_study_file(orbit, tmp_path):
    spin = mm.orbits.Pointing(towards="sun", axis="-y", spinning=True)
    saved = study([box(tracks_sun=True)], GRUN, orbit=orbit, pointing=spin)
    mm.save_study(saved, tmp_path / "study.toml")
    assert mm.load_study(tmp_path / "study.toml") == saved


def with_phase_keys(folder, keys):
    return write_study(folder, STUDY_TOML.replace("duration_yr = 2", f"duration_yr = 2\n{keys}"))


def test_a_study_file_takes_exported_states_a_bare_date_and_a_word_for_pointing(tmp_path):
    mm.export(phase(ISS).states(), tmp_path / "path.csv")
    orbit = '{ kind = "states", body = "earth", file = "path.csv", date = 2030-01-02 }'
    keys = f'pointing = "Sun"\norbit = {orbit}'
    (read,) = mm.load_study(with_phase_keys(tmp_path, keys)).phases
    assert read.orbit == listed(phase(ISS).states(), date="2030-01-02")
    assert read.pointing == mm.orbits.Pointing(towards="sun")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('orbit = { from_planet = "earth", to_planet = "mars" }', 'Add kind = "hohmann"'),
        ('orbit = { body = "sun" }', 'kind = "solar"'),
        ('orbit = { body = "earth", altitude = 400 }', "Did you mean 'altitude_km'"),
        ("altitude_km = 400", "is a key of the phase's orbit"),
        ("year = 2030", "is a key of an environment"),
        ('orbit = "leo"', "write { file = "),
        ('pointing = "earth"', "does not say where 'earth' is"),
        ("pointing = 3", 'give a word such as "sun"'),
    ],
)
def test_slips_in_a_study_file_are_placed_and_cured(tmp_path, keys, message):
    with pytest.raises(mm.InputError, match=f"probe.toml: phase 'coast': .*{message}"):
        mm.load_study(with_phase_keys(tmp_path, keys))
