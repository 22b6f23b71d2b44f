"""States written for MEM, which counts each one equally."""

from dataclasses import replace

import numpy as np
import pytest
from builders import ISS, by_face, near

import mmodlab as mm
from mmodlab.orbits.ephemeris import ECLIPTIC_NORTH, equator_frame

ELLIPSE = mm.Orbit(
    body="earth", periapsis_altitude_km=500, apoapsis_altitude_km=39_850, inclination_deg=63.4
)
PERIAPSIS_KM, APOAPSIS_KM = 6878.137, 46_228.137
PERIOD_YR = ELLIPSE.period_h / 8766
SOURCES = mm.environment.SporadicMeteoroids()


def written(folder, orbit, duration_yr=1.0, **more):
    phase = mm.Phase(name="flight", duration_yr=duration_yr, orbit=orbit, environments=[])
    mm.export_mem_states(phase, folder / "states.txt", **more)
    return np.loadtxt(folder / "states.txt", skiprows=6, comments=None)


def test_the_layout_is_that_of_a_real_input_file(shared_data, tmp_path):
    written(tmp_path, mm.Orbit(body="moon", altitude_km=100), count=6)
    ours, real = (
        file.read_text().splitlines()
        for file in (
            tmp_path / "states.txt",
            shared_data / "mem3/moon-south-pole/input.EXCERPT.txt",
        )
    )
    assert [line[0] == "#" for line in ours] == [line[0] == "#" for line in real]
    assert ours[5] == real[5]
    points = [[n for n, mark in enumerate(lines[6]) if mark == "."] for lines in (ours, real)]
    assert points[0] == points[1] and len(ours[6]) == len(real[6])
    assert "input origin: moon, and input axes: ecliptic" in ours[1]
    assert "no date" in ours[3] and "2030-01-01" in ours[3]


@pytest.mark.parametrize("revolutions", [1, 7, 250, 1000, 2000, 1414])
@pytest.mark.parametrize("start", [{}, {"start_anomaly_deg": 0}], ids=["whole", "arc"])
def test_the_plain_mean_is_keplers_mean_over_time(tmp_path, revolutions, start):
    # The mean of 1/r² is 1/(a b). A thousand equal steps would see one or four places only.
    rows = written(
        tmp_path, replace(ELLIPSE, date="2031", **start), revolutions * PERIOD_YR, count=1000
    )
    axes_km2 = (PERIAPSIS_KM + APOAPSIS_KM) / 2 * np.sqrt(PERIAPSIS_KM * APOAPSIS_KM)
    assert np.mean(1 / (rows[:, 1:4] ** 2).sum(axis=1)) == near(1 / axes_km2, 0.003)
    shares = (rows[:, 0] - 2462867.5) / (revolutions * PERIOD_YR * 365.25)
    assert np.histogram(shares, 5, (0, 1.002))[0] == near([200] * 5, 0.02)


@pytest.mark.filterwarnings("ignore:.*(applied to the whole phase|extrapolated|whole ellipse)")
@pytest.mark.parametrize(
    "orbit",
    [
        ELLIPSE,
        mm.Orbit(body="earth", altitude_km=700, inclination_deg=98.19, node_local_time_h=18),
        mm.Orbit(body="mars", altitude_km=400, inclination_deg=93, node_local_time_h=15),
        mm.orbits.Propagated(body="moon", altitude_km=900, date="2031-05-01", span_days=2),
        mm.orbits.SolarOrbit(perihelion_au=0.6, aphelion_au=1.5, inclination_deg=20),
        mm.orbits.Hohmann(from_planet="earth", to_planet="mars"),
        None,
    ],
    ids=["ellipse", "dawn-dusk", "mars", "propagated", "solar", "hohmann", "cruise"],
)
def test_the_states_read_back_meet_the_flux_that_their_path_does(tmp_path, orbit):
    written(tmp_path, orbit)
    back = mm.orbits.StateVectors(states=mm.read_states(tmp_path / "states.txt"))
    assert back.states.source.cautions == ()
    found, expected = (by_face(SOURCES, orbit=one) for one in (back, orbit))
    assert np.abs(found - expected).max() < 0.005 * expected.max()


def test_free_nodes_and_seasons_are_covered(tmp_path):
    rows = written(tmp_path, replace(ISS, body="mars"), 0.01, count=1000)
    assert np.diff(rows[:, 0]) == near([686.98 / 1000] * 999, 1e-6)
    normals = np.cross(rows[:, 1:4], rows[:, 4:])
    # Only the part along Mars's pole is left, and the file is on ecliptic axes.
    mean = (normals / np.linalg.norm(normals, axis=1, keepdims=True)).mean(axis=0)
    assert np.linalg.norm(mean) == near(np.cos(np.radians(51.6)), 1e-4)
    assert mean[2] / np.linalg.norm(mean) == near(
        equator_frame("mars", 0)[2] @ ECLIPTIC_NORTH, 1e-4
    )


def test_a_real_ephemeris_is_written_by_time_and_not_by_row(shared_data, tmp_path):
    states = mm.read_states(shared_data / "oem/iss-nasa/ISS.OEM_J2K_EPH_20230430.txt")
    rows = written(tmp_path, mm.orbits.StateVectors(states=states), 15 / 365.25, count=1500)
    assert np.histogram(rows[:, 0] - 2460063.0008, 15, (0, 15))[0] == near([100] * 15, 0.05)
    again = mm.orbits.StateVectors(states=mm.read_states(tmp_path / "states.txt"))
    assert written(tmp_path, again, count=1500) == near(rows, 1e-12)


def test_a_phase_of_no_length_on_the_atmospheres_edge_is_written_and_read(tmp_path):
    written(tmp_path, replace(ISS, altitude_km=100, date="2031"), 0, count=50)
    back = mm.orbits.StateVectors(states=mm.read_states(tmp_path / "states.txt"))
    assert back.date == "2031-01-01" and list(back._cautions(0)) == []


def test_a_refused_export_leaves_the_earlier_file(tmp_path):
    (tmp_path / "states.txt").write_text("earlier")
    with pytest.raises(mm.InputError, match="states.txt: count: 1 is out of range"):
        written(tmp_path, ISS, count=1)
    with pytest.raises(mm.InputError, match="got a Orbit. Give a phase"):
        mm.export_mem_states(ISS, tmp_path / "states.txt")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_count_is_a_whole_number(tmp_path):
    phase = mm.Phase(name="flight", duration_yr=1, orbit=ISS, environments=[])
    assert len(phase.states(1e1)) == 10
    with pytest.raises(mm.InputError, match="count: 10.5 is not a whole number"):
        phase.states(10.5)
    with pytest.raises(mm.InputError, match="count: 10.5 is not a whole number"):
        written(tmp_path, ISS, count=10.5)
