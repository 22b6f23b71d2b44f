"""NASA90 against a separate quadrature, and Brooks's debris against his own tables."""

from dataclasses import replace

import numpy as np
import pytest
from builders import ISS, box, by_face, flux, mean_speed_km_s, near, study, total

import mmodlab as mm
from mmodlab.environment import NASA90, BrooksDebris

IADC = NASA90(year=2002, solar_flux=70)
WHIPPLE = mm.ble.Whipple1993(
    bumper_cm=0.2,
    spacing_cm=10,
    wall_cm=0.4,
    bumper_material="Al 6061-T6",
    wall_material="Al 2024-T351",  # the 47 ksi that the quadrature used
)
pytestmark = pytest.mark.filterwarnings("ignore:phase 'flight'")


def warnings_of(model, orbit):
    return study([box()], model, orbit=orbit).run().attrs.get("warnings", "")


@pytest.mark.parametrize(
    ("ble", "expected"),
    [
        (mm.ble.FixedDiameter(diameter_cm=0.01), 4.465),
        (mm.ble.FixedDiameter(diameter_cm=1), 6.19e-5),
        (mm.ble.Crater(material="Al 6061-T6", depth_cm=0.1), 0.0812),
        (mm.ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6"), 0.327),
        (WHIPPLE, 2.08e-4),
    ],
)
def test_the_iadc_cube_agrees_with_a_separate_quadrature(ble, expected):
    assert by_face(IADC, ble, orbit=ISS).sum() == near(expected, 0.03)


@pytest.mark.parametrize(
    ("inclination_deg", "ram", "side", "speed_km_s"),
    [(28.5, 2.663, 1.415, 10.25), (51.6, 2.804, 1.296, 10.80), (98, 3.412, 0.864, 13.14)],
)
def test_k_factors_and_nothing_on_the_wake_zenith_and_nadir(inclination_deg, ram, side, speed_km_s):
    orbit = replace(ISS, inclination_deg=inclination_deg)
    factors = by_face(IADC, orbit=orbit) / (flux(IADC, 0.1, orbit=orbit) / 4)
    assert factors == near([ram, 0, side, side, 0, 0], 0.03)
    assert mean_speed_km_s(IADC, orbit=orbit) == near(speed_km_s, 0.03)


def test_the_flux_is_kesslers_formula_as_ponce_prints_it():
    d_cm, survival = np.array([0.01, 1, 6, 100]), 10 ** (800 / 200 - 150 / 140 - 1.5)
    hump = np.sqrt(10 ** np.exp(-((np.log10(d_cm) - 0.78) ** 2) / 0.637**2))
    sizes = 1.22e-5 * d_cm**-2.5 * 1.02**23 * 1.04**4 + 8.1e10 * (d_cm + 700) ** -6 * (
        1 + 0.05 * 27
    )
    expected = 4 * hump * survival / (survival + 1) * 0.99 * sizes
    orbit = mm.Orbit(body="earth", altitude_km=800, inclination_deg=45)
    assert flux(NASA90(year=2015, solar_flux=150), 10 * d_cm, orbit=orbit) == near(expected, 1e-4)
    dated = replace(orbit, date="2015-01-01")
    assert flux(NASA90(solar_flux=150), 10 * d_cm, orbit=dated) == near(expected, 1e-4)


def test_a_long_phase_grows_year_by_year():
    long = study([box()], NASA90(year=2020), orbit=ISS).with_phase("flight", duration_yr=2.5)
    years = [by_face(NASA90(year=year), orbit=ISS).sum() for year in (2020, 2021, 2022)]
    assert total(long) == near(years[0] + years[1] + years[2] / 2, 1e-9)


def test_above_2000_km_the_pieces_thin_with_the_square_of_the_radius_and_slow_down():
    top, high = (replace(ISS, altitude_km=km) for km in (2000, 20_000))
    ratio = 8378.137 / 26_378.137
    assert flux(IADC, 1, orbit=high) / flux(IADC, 1, orbit=top) == near(ratio**2.5, 1e-6)
    assert warnings_of(IADC, top) == ""
    assert "100 % of the flux is extrapolated above" in warnings_of(IADC, high)


def test_a_vertical_fall_meets_level_debris_at_the_speed_of_pythagoras():
    times_s = np.arange(3.0)
    states = mm.orbits.States(
        time_s=times_s,
        x_km=6778 - 6 * times_s,
        **dict.fromkeys(["y_km", "z_km", "vy_km_s", "vz_km_s"], 0 * times_s),
        vx_km_s=[-6] * 3,
    )
    fall = mm.orbits.StateVectors(body="earth", states=states)
    assert mean_speed_km_s(IADC, orbit=fall) == near(np.hypot(7.7, 6 * 7.7 / 7.672), 0.015)
    assert by_face(IADC, orbit=fall)[1] == 0


def test_a_slightly_oval_orbit_hardly_touches_the_zenith():
    oval = mm.Orbit(
        body="earth", periapsis_altitude_km=390, apoapsis_altitude_km=410, inclination_deg=51.6
    )
    hits, circular = by_face(IADC, orbit=oval), by_face(IADC, orbit=ISS)
    assert hits[[0, 2, 3]] == near(circular[[0, 2, 3]], 0.005)
    assert 0 < hits[4] < 0.001 * hits[0]


def test_large_pieces_can_be_lighter():
    def lightest_that_fails(density_g_cm3):  # a limit of mass, 50 g
        return lambda speed, angle, density: np.cbrt(6 * 50 / np.pi / (density_g_cm3 or density))

    # 2.8 d ** -0.74 × π d³ / 6 = 50 g
    diameter_cm = (6 * 50 / np.pi / 2.8) ** (1 / 2.26)
    model = replace(IADC, large_pieces_lighter=True)
    expected = by_face(IADC, mm.ble.FixedDiameter(diameter_cm=diameter_cm), orbit=ISS).sum()
    assert by_face(model, lightest_that_fails(None), orbit=ISS).sum() == near(expected, 0.03)
    assert flux(model, [0.1, 30, 900], orbit=ISS) == near(
        flux(IADC, [0.1, 30, 900], orbit=ISS), 1e-9
    )


def test_brookss_sphere_of_100_m_in_1000_days():
    orbit = mm.Orbit(body="earth", altitude_km=800, inclination_deg=113)
    hits = flux(BrooksDebris(), 0.01, orbit=orbit) * np.pi * 50**2 * 1000 / 365.25
    assert hits * np.exp(-hits) == near(0.157, 0.005)  # his Eq. 2, and Table 5
    assert flux(BrooksDebris(objects=25_000), 5, orbit=orbit) == near(
        2.5 * flux(BrooksDebris(), 5, orbit=orbit), 1e-9
    )


@pytest.mark.parametrize(
    ("model", "orbit", "words"),
    [
        (IADC, replace(ISS, inclination_deg=5), "inclination of 5°"),
        (NASA90(year=2050), ISS, "growth is extrapolated to 2050"),
        (IADC, replace(ISS, date="2020"), "its own year, 2002"),
        (
            IADC,
            mm.Orbit(
                body="earth",
                periapsis_altitude_km=300,
                apoapsis_altitude_km=9000,
                inclination_deg=30,
            ),
            "for circular orbits",
        ),
        (BrooksDebris(), ISS, "nearest of its six orbits, at 500 km and 28.5°"),
        (BrooksDebris(), replace(ISS, altitude_km=500, inclination_deg=82), "gives no flux"),
    ],
)
def test_extrapolation_is_stored(model, orbit, words):
    assert words in warnings_of(model, orbit)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: study([box()], IADC, orbit=mm.Orbit(body="mars", altitude_km=400)),
            "nasa90: this debris orbits the Earth, and means nothing round 'mars'",
        ),
        (lambda: study([box()], BrooksDebris()), "give the phase an orbit"),
        (lambda: study([box()], NASA90(), orbit=ISS), "year is missing"),
        (lambda: study([box()], NASA90(), orbit=replace(ISS, date="1950")), "before 1970"),
        (lambda: NASA90(year=27), "at least 1970"),
        (lambda: NASA90(density_g_cm3=[4, 2], density_steps_g=[1]), "large_pieces_lighter"),
    ],
)
def test_debris_where_it_means_nothing_is_refused(make, message):
    with pytest.raises(mm.InputError, match=message):
        make()
