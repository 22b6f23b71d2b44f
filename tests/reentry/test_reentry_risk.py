"""Casualty areas, the energy threshold, and the people below."""

import math

import numpy as np
import pytest
from builders import near
from reentry_cases import alone, ball, case, run

import mmodlab as mm
from mmodlab.reentry import Part, PopulationTable, read_population, verdict
from mmodlab.reentry.population import people_per_km2_under

TANK = ball("tank", "Titanium", 0.6, thickness_m=0.006)


@pytest.mark.parametrize(
    ("sizes", "orsat_m2", "das_m2"),
    [
        ({"shape": "sphere", "diameter_m": 0.2}, (0.6 + 0.1 * math.pi**0.5) ** 2, math.pi * 0.16),
        ({"shape": "cylinder", "diameter_m": 0.1, "length_m": 0.4}, 0.64, 0.7),
        ({"shape": "box", "length_m": 0.05, "width_m": 0.1, "height_m": 0.4}, 0.64, 0.7),
        ({"shape": "plate", "length_m": 0.1, "width_m": 0.4}, 0.64, 0.7),
    ],
)
def test_each_fidelity_has_its_own_area_law(sizes, orsat_m2, das_m2):
    part = Part(name="it", material="Tungsten", mass_kg=5, quantity=3, **sizes)
    for fidelity, area_m2 in (("orsat", orsat_m2), ("das", das_m2)):
        assert alone(part, fidelity=fidelity)["casualty_area_m2"].item() == near(3 * area_m2, 1e-12)


def bands(south_deg, north_deg, people_per_km2):
    return PopulationTable(south_deg=south_deg, north_deg=north_deg, people_per_km2=people_per_km2)


def test_gentle_pieces_count_only_without_the_threshold():
    beads = ball("bead", "Tungsten", 0.005, quantity=30)
    result, without = (run(case(TANK, beads, energy_threshold_j=joules)) for joules in (15, 0))
    assert 0 < result["impact_energy_j"].sel(part="bead") < 15
    tank_m2, bead_m2 = result["piece_area_m2"].values
    assert result["total_casualty_area_m2"] == tank_m2
    assert result["total_area_at_any_energy_m2"].item() == near(tank_m2 + 30 * bead_m2, 1e-12)
    assert without["total_casualty_area_m2"] == result["total_area_at_any_energy_m2"]
    assert verdict(result).passes and not verdict(without).meets_area_limit


@pytest.mark.parametrize(
    ("quantity", "people_per_km2", "expected"),
    [(6, 13, (True, True)), (6, 13.1, (True, False)), (7, 5, (False, True))],
)
def test_the_two_limits_are_judged_apart(quantity, people_per_km2, expected):
    flown = case(TANK, people_per_km2=people_per_km2).with_part("tank", quantity=quantity)
    outcome = verdict(flown.run())
    area_m2 = quantity * (0.6 + 0.3 * math.pi**0.5) ** 2
    assert outcome.expected_casualties == near(area_m2 * people_per_km2 * 1e-6, 1e-12)
    assert (outcome.meets_area_limit, outcome.meets_casualty_limit) == expected
    assert outcome.passes == all(expected)


def test_nothing_landing_is_no_risk():
    outcome = verdict(case(ball()).run())
    assert (outcome.casualty_area_m2, outcome.footprint_km, outcome.passes) == (0, 0, True)
    assert "nothing" in str(outcome) and "1.47 of the parent's 3,000 kg" in str(outcome)


@pytest.mark.parametrize("inclination_deg", [3, 28.5, 51.6, 90, 98, 150])
def test_time_over_each_band_matches_points_along_the_orbit(inclination_deg):
    edges_deg = np.arange(-90, 91, 7.5)
    densities = np.random.default_rng(5).uniform(0, 50, len(edges_deg) - 1)
    along = np.linspace(0, 2 * math.pi, 400_000, endpoint=False) + 1e-6
    latitudes_deg = np.degrees(np.arcsin(math.sin(math.radians(inclination_deg)) * np.sin(along)))
    counted = densities[np.digitize(latitudes_deg, edges_deg) - 1].mean()
    table = bands(edges_deg[:-1], edges_deg[1:], densities)
    assert people_per_km2_under(table, inclination_deg) == near(counted, 1e-3)


def test_an_equatorial_orbit_takes_the_bands_beside_the_equator():
    table = bands([-10, 0], [0, 10], [4, 8])
    assert [people_per_km2_under(table, one) for one in (0, 180)] == near([6, 6], 1e-9)


def test_the_default_population_is_stated_and_mirrors_for_retrograde_orbits():
    flown = case(TANK).with_entry(inclination_deg=128.4, speed_km_s=None)
    outcome = verdict(flown.run())
    assert outcome.people_per_km2 == near(17.34, 1e-9) and "2020" in outcome.population
    assert not outcome.model_notes
    assert "interpolated" in str(verdict(flown.with_entry(inclination_deg=7.5).run()))


def test_a_table_must_cover_the_orbit_where_people_live():
    assert people_per_km2_under(bands([-55], [80], [10]), 90) == near(7.5, 1e-12)
    with pytest.raises(mm.InputError, match="population: the orbit passes over -51.6° to 0°"):
        case(TANK, population=bands([0], [90], [20]))
    with pytest.raises(mm.InputError, match="overlaps"):
        bands([-90, 0], [10, 90], [1, 2])


@pytest.mark.parametrize(
    "text",
    [
        "south_deg,north_deg,people\n-90,0,1e9\n0,90,7e9\n",
        "World, south to north\n\nLatitude (°);People\n45;7000000000\n-45;1000000000\n",
        "North (deg),South (deg),People per km²\n0,-90,3.92108\n90,0,27.4475\n",
    ],
)
def test_population_files_read_alike(tmp_path, text):
    (tmp_path / "people.csv").write_text(text, encoding="utf-8")
    table = read_population(tmp_path / "people.csv")
    assert people_per_km2_under(table, 60) == near(8e9 / (4 * math.pi * 6371**2), 1e-5)


def test_doubtful_population_files_are_pointed_out(tmp_path):
    file = tmp_path / "people.csv"
    file.write_text("latitude_deg,people\n-45,1000\n45,7000\n")
    with pytest.warns(UserWarning, match="adds up to 8e\\+03 people"):
        read_population(file)
    file.write_text("latitude_deg,people\n-45,1e9\n15,1e9\n45,7e9\n")
    with pytest.raises(mm.InputError, match="people.csv: the latitudes are not evenly spaced"):
        read_population(file)
