"""The meteoroid models that follow from a path, against published counts and plain quadrature.

HB is the Handbook for Designing MMOD Protection, NASA/TM-2009-214785.
"""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ISS,
    box,
    by_face,
    flux,
    isotropic,
    mean_speed_km_s,
    near,
    plate,
    sporadic,
    study,
    total,
)
from scipy.integrate import dblquad

import mmodlab as mm
from mmodlab.environment import (
    GrunMeteoroids,
    SP8013Meteoroids,
    SpeedTable,
    SporadicMeteoroids,
    SSP30425Meteoroids,
    averaging,
)

SSP = SSP30425Meteoroids(density_g_cm3=1)
GRUN = GrunMeteoroids(density_g_cm3=1)
GRUN_AT_1_UG_M2_YR = 4 * 1.4880
LUNAR = mm.Orbit(body="moon", altitude_km=100, inclination_deg=90)
# HB Table 2-3, and Table 2-2 in the order ram, wake, port, starboard, zenith, nadir.
BY_ALTITUDE = {300: 2.69, 400: 2.79, 500: 2.86, 800: 3.00, 1000: 3.07, 1500: 3.16}
NASAS_CUBE = {
    0.01: [8.31, 0.92, 3.64, 3.64, 5.16, 0.53],
    1.0: [5.23e-7, 5.77e-8, 2.29e-7, 2.29e-7, 3.25e-7, 3.33e-8],
}


def diameter_mm(mass_g, density_g_cm3=1.0):
    return 10 * np.cbrt(6 * np.array(mass_g) / np.pi / density_g_cm3)


MICROGRAM_MM = float(diameter_mm(1e-6))


def warnings_of(model, **phase):
    return " ".join(mm.verdict(study([box()], model, **phase)._run_quietly()).warnings)


@pytest.mark.parametrize(("diameter_cm", "published"), NASAS_CUBE.items())
def test_nasas_cube(diameter_cm, published):
    hits = by_face(SSP, mm.ble.FixedDiameter(diameter_cm=diameter_cm), orbit=ISS)
    assert hits[4] == near(published[4], 0.005)
    assert hits.sum() == near(sum(published), 0.05)
    assert hits == near(published, 0.20)


def test_the_cube_agrees_with_a_separate_quadrature():
    hits = by_face(SSP, orbit=ISS)
    assert hits[:5] == near([7.58, 1.04, 3.53, 3.53, 5.16], 0.01)
    assert hits[5] == near(0.447, 0.03)  # the grid blurs the limb, which is all that nadir sees
    assert mean_speed_km_s(SSP, orbit=ISS) == near(19.1, 0.005)
    walls = [
        mm.ble.Crater(material="Al 6061-T6", depth_cm=0.1),
        mm.ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6"),
        mm.ble.Whipple1993(
            bumper_cm=0.2,
            spacing_cm=10,
            wall_cm=0.4,
            bumper_material="Al 6061-T6",
            wall_material="Al 2024-T351",  # the 47 ksi that the quadrature used
        ),
    ]
    damage = [by_face(SSP, wall, orbit=ISS).sum() for wall in walls]
    assert damage == near([0.0911, 0.611, 1.243e-5], 0.03)


def own_motion_gain(speed_ratio, blocked_cosine):
    """The mean of closing speed over meteoroid speed, across the sky that is in view."""

    def gain(turn, height):
        return np.sqrt(1 + speed_ratio**2 + 2 * speed_ratio * np.sqrt(1 - height**2) * np.cos(turn))

    return dblquad(gain, -blocked_cosine, 1, 0, np.pi)[0] / np.pi / (1 + blocked_cosine)


def altitude_ratio(altitude_km):
    high, low = (flux(SSP, 3, orbit=replace(ISS, altitude_km=km)) for km in (altitude_km, 400))
    return high / low


@pytest.mark.parametrize(
    "altitude_km",
    [
        *(300, 500, 800, 1000),
        pytest.param(1500, marks=pytest.mark.xfail(reason="1.3 % low: the orbit is slower there")),
    ],
)
def test_altitude_ratios_of_hb_table_2_3(altitude_km):
    assert altitude_ratio(altitude_km) == near(BY_ALTITUDE[altitude_km] / BY_ALTITUDE[400], 0.01)


def test_the_table_follows_focusing_and_shielding_without_the_spacecrafts_motion():
    def gain(altitude_km):
        radius_km = 6378.137 + altitude_km
        blocked_cosine = np.sqrt(1 - (6478.137 / radius_km) ** 2)
        # 15.3 km/s is the inverse root mean square of the standard's speeds.
        return own_motion_gain(np.sqrt(398_600.44 / radius_km) / 15.3, blocked_cosine)

    at_rest = [altitude_ratio(km) * gain(400) / gain(km) for km in BY_ALTITUDE]
    assert at_rest == near([one / BY_ALTITUDE[400] for one in BY_ALTITUDE.values()], 0.01)


def test_gruns_law_far_from_any_planet():
    masses_g = [1e-12, 1e-9, 1e-6, 1e-4, 1e-2, 1]
    on_plate = [1087.9, 95.06, 1.4880, 1.0349e-2, 3.0732e-5, 7.0213e-8]
    assert flux(GrunMeteoroids(), diameter_mm(masses_g, 2.5)) / 4 == near(on_plate, 2e-4)
    assert mean_speed_km_s(GRUN) == near(20, 0.007)


@pytest.mark.parametrize(
    "model",
    [
        SSP30425Meteoroids(),
        SP8013Meteoroids(),
        SporadicMeteoroids(size_law="bunte"),
        mm.environment.NASA90(year=2020, large_pieces_lighter=True),
        mm.environment.BrooksDebris(),
    ],
)
def test_every_size_law_falls_and_stays_finite(model):
    fluxes = flux(model, np.geomspace(1e-9, 1e20, 3000), orbit=ISS)
    assert np.isfinite(fluxes).all()
    assert (np.diff(fluxes) <= 1e-12 * fluxes[1:]).all()
    assert (
        total(
            study(
                [plate()],
                model,
                lambda v, a, d: np.inf * v,
                orbit=replace(ISS, altitude_km=500, inclination_deg=28.5),
            )
        )
        == 0
    )


@pytest.mark.parametrize(
    ("orbit", "radius_km", "mu_km3_s2"), [(ISS, 6778.137, 398_600.44), (LUNAR, 1838.1, 4902.8)]
)
def test_focusing_by_speed_moves_a_table_to_faster_bins(orbit, radius_km, mu_km3_s2):
    # The zenith face sees neither the body nor, on balance, the spacecraft's motion.
    table = SpeedTable(low_km_s=[4, 20], high_km_s=[8, 40], share=[1, 3])
    escape_squared = 2 * mu_km3_s2 / radius_km
    gains = [1 + escape_squared / (4 * 8), 1 + escape_squared / (20 * 40)]
    size = mm.ble.FixedDiameter(diameter_cm=MICROGRAM_MM / 10)
    model = replace(GRUN, speed_table=table)
    zenith = by_face(model, size, orbit=orbit)[4]
    assert zenith == near(GRUN_AT_1_UG_M2_YR / 4 * np.average(gains, weights=[1, 3]), 0.002)

    cube = study([box()], model, orbit=orbit).flux_cube(1, speed_edges_km_s=np.arange(0, 60.0))
    speeds = cube["speed"][cube.sum([dim for dim in cube.dims if dim != "speed"]) > 0]
    fastest_km_s = np.sqrt(40**2 + escape_squared) + np.sqrt(escape_squared / 2)
    assert speeds.max() == np.floor(fastest_km_s) + 0.5


def test_a_bin_from_zero_keeps_its_spread_of_speeds():
    from_zero, from_little = (
        by_face(
            replace(GRUN, speed_table=SpeedTable(low_km_s=[low], high_km_s=[40], share=[1])),
            ABLATOR,
        )
        for low in (0, 1e-6)
    )
    assert from_zero == near(from_little, 1e-4)


def test_the_papers_focusing_is_offered_by_name_with_a_warning_at_the_moon():
    unfocused, by_speed, by_radius = (
        by_face(replace(GRUN, focusing=name), orbit=LUNAR)[4] for name in ("none", None, "1 + r/R")
    )
    assert by_speed / unfocused == near(1 + 2 * 4902.8 / 1838.1 / 400, 0.001)
    assert by_radius / unfocused == near(1 + 1738.1 / 1838.1, 0.001)
    assert "overstates" in warnings_of(replace(GRUN, focusing="1 + R/r"), orbit=LUNAR)


def test_ssp_speeds_come_back_when_their_focusing_is_taken_out_and_put_in():
    low = replace(ISS, altitude_km=101)
    again = replace(SSP, focusing="speed")
    assert mean_speed_km_s(again, orbit=low) == near(mean_speed_km_s(SSP, orbit=low), 0.005)


def test_the_body_blocks_its_cone_and_the_spacecrafts_motion_adds():
    ratio = np.sqrt(42_828.37 / 3896.2) / 20 * np.sqrt(1.5237)
    cosine = np.sqrt(1 - (3396.2 / 3896.2) ** 2)

    model = replace(GRUN, focusing="none")
    near_mars, far = (
        flux(model, 1, orbit=mm.Orbit(body="mars", altitude_km=km)) for km in (500, 500_000)
    )
    assert near_mars / far == near(own_motion_gain(ratio, cosine) * (1 + cosine) / 2, 0.002)


def test_a_fast_spacecraft_sweeps_up_slow_meteoroids():
    # Against the planets at 2 × 29.78 km/s, the mean closing speed is V + v²/3V.
    backwards = mm.orbits.SolarOrbit(inclination_deg=180)
    closing_km_s = 2 * 29.785
    gain = (closing_km_s + 400 / 3 / closing_km_s) / 20
    assert flux(GRUN, MICROGRAM_MM, orbit=backwards) == near(GRUN_AT_1_UG_M2_YR * gain, 0.001)
    assert by_face(GRUN, orbit=backwards)[1] == 0


def test_sporadic_meteoroids_are_normalised_at_1_au_and_scaled_from_there():
    model, at_mars = SporadicMeteoroids(), mm.orbits.SolarOrbit(perihelion_au=1.5237)
    assert flux(model, MICROGRAM_MM) == near(5.95, 0.001)
    # These two are where the scaling comes from.
    assert flux(model, MICROGRAM_MM, orbit=at_mars) == near(2.34, 0.001)
    assert mean_speed_km_s(model, orbit=at_mars) == near(18.2, 0.002)


def test_sporadic_sources_keep_their_shares_and_the_apex_is_fastest():
    model = SporadicMeteoroids()
    hits, given = by_face(model), by_face(sporadic())
    assert np.delete(hits / hits.sum(), 1) == near(np.delete(given / given.sum(), 1), 0.01)
    assert hits[1] < 0.01 * hits.sum()  # the wake gets only the sources' fringes
    speeds = study([box()], model).contour().groupby("region").mean()["mean_speed_km_s"]
    assert speeds.sel(region="+x") > speeds.sel(region="-z") > 0


def test_doubling_the_points_again_changes_nothing_that_matters(monkeypatch):
    orbit = mm.Orbit(
        body="earth", periapsis_altitude_km=400, apoapsis_altitude_km=400_000, inclination_deg=28.5
    )
    for model in (SporadicMeteoroids(), mm.environment.NASA90(year=2020)):
        flown = study([box()], model, orbit=orbit, pointing="sun")
        chosen = flown._run_quietly()["failures"].values
        with monkeypatch.context() as patch:
            patch.setattr(averaging, "FEWEST_BATCHES", 32)
            finer = flown.with_phase("flight", duration_yr=2)._run_quietly()["failures"].values / 2
        if model.population == "debris":
            finer /= 1.02  # a second year's growth
        assert np.abs(chosen - finer).max() < 0.005 * finer.max()


def test_density_steps_put_each_mass_at_its_own_size():
    def grun(mass_g):
        return flux(GRUN, diameter_mm(mass_g), orbit=ISS) / flux(GRUN, MICROGRAM_MM, orbit=ISS)

    sizes_mm = [diameter_mm(1e-8, 2), 0.11, diameter_mm(1e-4, 1), 3.0, diameter_mm(1, 0.5)]
    # No particle is 0.11 or 3 mm across: density halves there, and diameter jumps.
    expected = [grun(mass_g) for mass_g in (1e-8, 1e-6, 1e-4, 0.01, 1)]
    own = flux(SSP30425Meteoroids(), sizes_mm, orbit=ISS)
    assert own / flux(SSP, MICROGRAM_MM, orbit=ISS) == near(expected, 1e-9)
    typed = replace(SSP, density_g_cm3=[2, 1, 0.5], density_steps_g=[1e-6, 0.01])
    assert flux(typed, sizes_mm, orbit=ISS) == near(own, 1e-12)


def test_a_density_distribution_is_the_sum_of_its_parts():
    wall = mm.ble.SingleWall(thickness_cm=0.2, material="Al 6061-T6")
    light, dense, mixed = (
        by_face(isotropic(**keys), wall)
        for keys in (
            {"density_g_cm3": 0.9},
            {"density_g_cm3": 3.8},
            {"density_g_cm3": [0.9, 3.8], "density_shares": [30, 70]},
        )
    )
    assert mixed == near(0.3 * light + 0.7 * dense, 1e-12)


def test_the_iadc_sphere_sweeps_up_the_cross_sectional_flux():
    sphere = mm.load_study("iadc_sphere")
    hits = sphere.with_shield("single", sphere.shields["0.1 mm"]).run()["failures"]
    assert hits.values.ravel() == near(sphere.flux_by_size(0.1).values.ravel(), 0.002)


@pytest.mark.parametrize(
    ("model", "orbit", "words"),
    [
        (GRUN, mm.Orbit(body="mars", altitude_km=400), "100 % of the time it is extrapolated"),
        (SSP, LUNAR, "extrapolated to 'moon'"),
        (SporadicMeteoroids(), mm.orbits.SolarOrbit(perihelion_au=3), "0.2 to 2 au"),
        (SporadicMeteoroids(), mm.orbits.SolarOrbit(inclination_deg=30), "from the ecliptic"),
        (
            replace(GRUN, speed_table=SpeedTable(low_km_s=[0.01], high_km_s=[40], share=[1])),
            ISS,
            "under 2 km/s",
        ),
    ],
)
def test_extrapolation_warns_and_is_stored(model, orbit, words, tmp_path):
    with pytest.warns(UserWarning, match=f"phase 'flight': {model.kind}: .*{words}"):
        result = study([box()], model, orbit=orbit).run()
    mm.save(result, tmp_path / "result.nc")
    assert words in str(mm.verdict(mm.load(tmp_path / "result.nc")))


@pytest.mark.parametrize("model", [SSP, GRUN, SP8013Meteoroids(), SporadicMeteoroids()])
def test_results_say_what_the_model_is_for(model):
    result = study([box()], model, orbit=ISS).run()
    assert "for teaching and first estimates" in result.attrs["model_notes"]
    assert "warnings" not in result.attrs


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: study([box()], SSP), "ssp30425_meteoroids: it is for an orbit round the Earth"),
        (lambda: GrunMeteoroids(density_g_cm3=[1, 2]), "density_shares .* or density_steps_g"),
        (lambda: GrunMeteoroids(density_g_cm3=[1, 2], density_shares=[1, 1]), "add up to 2"),
        (lambda: GrunMeteoroids(density_g_cm3=[3, 2, 1], density_steps_g=[2, 1]), "lightest first"),
        (lambda: SSP30425Meteoroids(density_shares=[1]), "give one density_g_cm3"),
        (lambda: SporadicMeteoroids(size_law="bunte", mass_index=1), "give one size law"),
        (lambda: isotropic(size_law="grun"), "give one size law"),
    ],
)
def test_impossible_meteoroids_are_refused(make, message):
    with pytest.raises(mm.InputError, match=message):
        make()
