"""Horizons tables, OEMs and MEM's states: real files, and made-up ones with a known answer."""

import re
import time
import warnings
from dataclasses import replace

import numpy as np
import pytest
from builders import STUDY_TOML, box, near, study, write_study
from trajectory_texts import (
    COUNT,
    RADIUS_KM,
    STEP_S,
    TIMES_S,
    circle,
    horizons,
    mem,
    mem_options,
    oem,
    oem_xml,
    read,
    segment,
    states_csv,
    table_of,
)

import mmodlab as mm
from mmodlab.formats.files import decode
from mmodlab.formats.trajectories import reading as trajectories
from mmodlab.formats.trajectories import state_rows
from mmodlab.formats.trajectories.reading import looks_like_trajectory
from mmodlab.orbits import StateVectors

pytestmark = pytest.mark.filterwarnings("error:.*path.txt")  # a caution that no test expects

YEAR_S = 365.25 * 86_400
POSITION, VELOCITY = ["x_km", "y_km", "z_km"], ["vx_km_s", "vy_km_s", "vz_km_s"]
ARTEMIS = "horizons/artemis2-plain/horizons_results.txt"
CERES = "horizons/ceres-csv/ceres_vectors_range.txt"
STATION = "oem/iss-nasa/ISS.OEM_J2K_EPH_20230430.txt"
LOW_ORBIT = "oem/oem-package-samples/LEO_60s.oem"
TWO_SEGMENTS = oem(segment(circle()[:12], extras=True), segment(circle()[11:]))
TEXTS = {
    "horizons": horizons(),
    "horizons unlabelled": horizons("bare", "KM-D", ranges=False),
    "horizons csv": horizons("csv", "AU-D"),
    "oem": oem(),
    "oem segments": TWO_SEGMENTS,
    "oem day of year": oem(segment(pattern="%Y-%jT%H:%M:%SZ")),
    "oem xml": oem_xml(),
    "mem": mem(),
    "csv": states_csv(),
}


def assert_is_the_circle(states, times_s=TIMES_S, rel=1e-9):
    found, expected = table_of(states), circle(times_s)
    assert found[:, 0] == near(expected[:, 0] - times_s[0], 1e-9)
    for part in (slice(1, 4), slice(4, 7)):
        misses = np.linalg.norm(found[:, part] - expected[:, part], axis=1)
        assert (misses < rel * np.linalg.norm(expected[:, part], axis=1)).all()


def flown(path, count=2001):
    duration_yr = np.ptp(path.states.time_s) / YEAR_S
    return mm.Phase(name="all", duration_yr=duration_yr, orbit=path, environments=[]).states(count)


def cautions(path):
    return list(path._cautions(np.ptp(path.states.time_s) / YEAR_S))


def with_orbit(folder, orbit, text=STUDY_TOML):
    return write_study(folder, text.replace("duration_yr = 2", f"duration_yr = 2\norbit = {orbit}"))


@pytest.mark.parametrize(
    ("name", "count", "span_s", "stated", "form"),
    [
        (ARTEMIS, 12_836, 770_100, ("earth", "ecliptic", "2026-04-02T01:57:23.816000"), "Horizons"),
        (CERES, 4, 30 * 86_400, ("sun", "ecliptic", "2022-06-09T23:58:50.816000"), "Horizons"),
        (STATION, 5760, 15 * 86_400, ("earth", "icrf", "2023-04-28T12:00:00"), "OEM"),
        (LOW_ORBIT, 61, 3600, ("earth", "icrf", "2020-06-01T12:00:00"), "OEM"),
    ],
)
def test_real_files_say_where_and_when(shared_data, name, count, span_s, stated, form):
    states = mm.read_states(shared_data / name)
    assert (len(states.time_s), states.time_s[-1]) == (count, span_s)
    assert (states.body, states.axes, states.date) == stated
    assert form in states.source.notes[0] and states.source.cautions == ()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (
            "horizons/mars-cr-line-ends/horizons_results.txt",
            "line 59: .*observer table.*no vectors",
        ),
        ("horizons/observer-table-not-vectors/horizons_results.txt", "line 57: .*observer table"),
        ("mem3/moon-south-pole/input.EXCERPT.txt", "line 12: .*cut short: it has 6 .*10,001"),
    ],
)
def test_real_files_are_refused_for_the_right_reason(shared_data, name, message):
    with pytest.raises(mm.InputError, match=message):
        mm.read_states(shared_data / name)


def test_real_rows_for_mem_are_on_the_moon_by_their_options(shared_data, tmp_path):
    run = shared_data / "mem3" / "moon-south-pole"
    for ours, theirs in (("input.txt", "input.EXCERPT.txt"), ("options.txt", "options.txt")):
        (tmp_path / ours).write_bytes((run / theirs).read_bytes())
    states = mm.read_states(tmp_path / "input.txt")
    assert (states.body, states.axes, states.date[:10]) == ("moon", "ecliptic", "2019-12-31")
    # The site is the south pole, which lies 1.54° from the ecliptic's.
    assert np.degrees(np.arccos(-states.z_km / states._radius_km)) == near([1.54] * 6, 0.03)


def test_only_trajectories_look_like_trajectories(shared_data, tmp_path):
    found = set()
    for file in filter(lambda one: one.is_file(), shared_data.rglob("*")):
        if looks_like_trajectory(file.read_bytes().decode("latin-1").replace("\r", "\n")):
            found.add(file)
    patterns = ("horizons/*/*", "oem/*/*", "mem3/*/input*", "stk/*.e")
    assert found == {file for pattern in patterns for file in shared_data.glob(pattern)}
    assert all(map(looks_like_trajectory, TEXTS.values()))
    held = StateVectors(states=replace(read(tmp_path, oem())))
    mm.save_study(study([box()], mm.environment.GrunMeteoroids(), orbit=held), tmp_path / "s.toml")
    assert not looks_like_trajectory(decode((tmp_path / "s.toml").read_bytes()))


def test_artemis_passes_our_moon_where_and_when_nasa_says(shared_data):
    # The file's own account: 8,282 km from the Moon's centre on 6 April at 23:01 UTC, and at most
    # 413,146.2 km from the Earth's. A slip of a minute in the date moves the Moon by 60 km.
    path = StateVectors(states=mm.read_states(shared_data / ARTEMIS))
    table = flown(path, 40_001)
    assert table["altitude_km"].max() + 6378.137 == near(413_146.2, 1e-5)
    table = table[table["altitude_km"] > 400_000]
    dates = np.datetime64(path.date) + (1e6 * table["time_s"].values).astype("timedelta64[us]")
    moon_km = mm.orbits.body_position_km("moon", dates, centre="earth")
    apart_km = np.linalg.norm(table[POSITION].values - moon_km, axis=1)
    assert apart_km.min() == near(8282, 0.002)
    assert abs(dates[apart_km.argmin()] - np.datetime64("2026-04-06T23:01")) < np.timedelta64(
        90, "s"
    )
    assert "passes about 8,277 km from the Moon's centre" in cautions(path)[-1]


def test_ceres_has_the_elements_in_its_header(shared_data):
    first = flown(StateVectors(states=mm.read_states(shared_data / CERES))).iloc[0]
    radius_km, speed_km_s = (np.linalg.norm(first[part]) for part in (POSITION, VELOCITY))
    assert 1 / (2 / radius_km - speed_km_s**2 / 1.327124e11) == near(2.769 * 1.495979e8, 0.002)
    normal = np.cross(first[POSITION], first[VELOCITY])
    tilt = np.arccos(normal @ [0, -0.397777, 0.917482] / np.linalg.norm(normal))
    assert np.degrees(tilt) == near(10.59, 0.001)


def test_the_station_flies_its_known_orbit(shared_data):
    path = StateVectors(states=mm.read_states(shared_data / STATION))
    table = flown(path, 20_001)
    normals = np.cross(table[POSITION], table[VELOCITY])
    tilts_deg = np.degrees(np.arccos(normals[:, 2] / np.linalg.norm(normals, axis=1)))
    assert tilts_deg.mean() == near(51.64, 0.003)  # the pole has moved 0.13° since 2000
    assert table["altitude_km"].mean() == near(416, 0.005)
    assert cautions(path) == []


@pytest.mark.filterwarnings("ignore:.*phase 'coast'")
@pytest.mark.parametrize("name", [ARTEMIS, STATION])
def test_a_real_file_is_all_that_a_study_needs(shared_data, tmp_path, name):
    text = STUDY_TOML.partition('model = "table"')[0] + 'model = "sporadic_meteoroids"'
    loaded = mm.load_study(with_orbit(tmp_path, f"{{ file = '{shared_data / name}' }}", text))
    mm.save_study(loaded, tmp_path / "again.toml")
    assert mm.load_study(tmp_path / "again.toml") == loaded
    alike = {
        ARTEMIS: mm.Orbit(body="earth", periapsis_altitude_km=200, apoapsis_altitude_km=407_000),
        STATION: mm.Orbit(body="earth", altitude_km=416, inclination_deg=51.64),
    }
    own, expected = (
        float(one.with_phase("coast", pointing="tumbling").run()["failures"].sum())
        for one in (loaded, loaded.with_phase("coast", orbit=alike[name]))
    )
    assert own == near(expected, 0.02)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (str, "utf-8"),
        (lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: text.replace("\n", "\r"), "utf-16"),
        (lambda text: "\n" + text.replace("\n", " \n\n"), "cp1252"),
        (str.lower, "utf-16-le"),
    ],
    ids=["plain", "windows", "utf-16", "blank rows", "lower case"],
)
def test_every_format_gives_the_known_path(tmp_path, name, change, encoding):
    assert_is_the_circle(read(tmp_path, change(TEXTS[name]), encoding))


def test_a_horizons_csv_can_come_through_a_spreadsheet_unless_that_rounds_it(tmp_path):
    text = re.sub(r"(\d)\.(\d)", r"\1,\2", horizons("csv").replace(",", ";")).replace("\n", ";;\n")
    assert_is_the_circle(read(tmp_path, "My orbit;;\n" + text))
    with pytest.raises(mm.InputError, match="line 14: .*a spreadsheet rounds"):
        read(tmp_path, re.sub(r"(\d,\d\d)\d+E", r"\1E", text))


@pytest.mark.parametrize(
    ("frame", "axes"),
    [
        ("ICRF", "icrf"),
        ("Ecliptic of J2000.0", "ecliptic"),
        (
            "ICRF/J2000.0\nCoordinate systm: Ecliptic and Mean Equinox of Reference Epoch",
            "ecliptic",
        ),
        (
            "ICRF/J2000.0\nCoordinate systm: Earth Mean Equator and Equinox of Reference Epoch",
            "icrf",
        ),
    ],
)
@pytest.mark.parametrize("units", ["KM-S", "KM-D", "AU-D"])
@pytest.mark.parametrize("layout", ["plain", "csv"])
def test_horizons_is_read_in_each_frame_and_unit(tmp_path, layout, units, frame, axes):
    states = read(tmp_path, horizons(layout, units, frame))
    assert_is_the_circle(states)
    assert (states.body, states.axes) == ("earth", axes)


@pytest.mark.parametrize(
    ("text", "date"),
    [
        (horizons(), "22:58:50.816000"),
        (horizons("csv", scale="UT"), "23:00:00"),
        (oem(), "23:00:00"),
        (oem(segment(TIME_SYSTEM="TT")), "22:58:50.816000"),
        (oem(segment(TIME_SYSTEM="TAI")), "22:59:23"),
        (oem(segment(TIME_SYSTEM="GPS")), "22:59:42"),
        (
            oem(segment(TIME_SYSTEM="TAI")).replace("2031", "2002").replace("2032", "2003"),
            "22:59:28",
        ),
    ],
    ids=["TDB", "UT", "UTC", "TT", "TAI", "GPS", "TAI in 2002"],
)
def test_the_first_date_is_in_utc(tmp_path, text, date):
    assert read(tmp_path, text).date.endswith(f"-12-31T{date}")


def test_a_leap_second_is_flown(tmp_path):
    text = oem(segment(circle([3599, 3599.5, 3600]))).replace("59:59.5", "59:60.0")
    states = read(tmp_path, text.replace("2031", "2016").replace("2032", "2017"))
    assert states.time_s.tolist() == [0, 1, 2]


def test_uneven_steps_are_weighted_by_time(tmp_path):
    # One revolution, whose mean position is the centre, with most of its states in one place.
    period_s = 2 * np.pi * np.sqrt(RADIUS_KM**3 / 398_600.4418)
    times_s = np.unique([*np.arange(0, 300, 2), *np.linspace(0, period_s, 26).round(3)])
    track = StateVectors(states=read(tmp_path, oem(segment(circle(times_s)))))._track(
        np.outer((np.arange(1000) + 0.5) / 1000, [1, 0, 0, 0]), 1
    )
    assert np.linalg.norm(np.average(track.position_km, 0, track.weights)) < 1e-4 * RADIUS_KM


def test_a_burn_between_segments_keeps_both_velocities(tmp_path):
    turn = circle()[11]
    # The second half is the first flown backwards.
    back = circle()[11::-1] * [-1, 1, 1, 1, -1, -1, -1] + [2 * turn[0], 0, 0, 0, 0, 0, 0]
    states = read(tmp_path, oem(segment(circle()[:12], extras=True), segment(back)))
    assert states.vx_km_s[11:13] == near([turn[4], -turn[4]], 1e-9)
    assert states.time_s[-1] == 22 * STEP_S and cautions(StateVectors(states=states)) == []
    assert re.search("accelerations are skipped.*covariances are", " ".join(states.source.notes))


def test_useable_times_part_segments_that_overlap(tmp_path):
    early = segment(circle()[:20], USEABLE_START_TIME=100, USEABLE_STOP_TIME=TIMES_S[15])
    late = segment(circle()[10:], USEABLE_START_TIME=TIMES_S[15], USEABLE_STOP_TIME=7000)
    states = read(tmp_path, oem(early, late))
    times_s = states.time_s + 100
    assert (times_s[-1], states.date) == (7000, "2031-12-31T23:01:40")
    assert_is_the_circle(states, times_s, 1.3e-4)  # a cubic's rate is good to (step in rad)³ / 124


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (oem(segment(circle()[:10]), segment(circle()[14:])), "no segment covers the 1200 s"),
        (oem(segment(STOP_TIME=TIMES_S[-1] + 100)), "100 s from their STOP_TIME"),
        (horizons().replace("GEOMETRIC", "LT+S CORRECTED"), "Ask Horizons for geometric"),
        (mem(circle(np.append(0, TIMES_S + 5))), "MEM counts every state equally"),
        (mem(circle(TIMES_S * 30)), "31 states cannot be joined"),
        (oem().replace("e+00\n", "\n", 25).rstrip(), "may be cut short there"),
    ],
    ids=["gap", "part of a step", "light time", "uneven for MEM", "scattered", "no line end"],
)
def test_what_may_change_a_risk_is_warned_of_and_kept(tmp_path, text, words):
    with pytest.warns(UserWarning, match=f"path.txt: .*{words}"):
        (caution,) = read(tmp_path, text).source.cautions
    assert words in caution


def without(text, start, count):
    lines = text.split("\n")
    del lines[start - 1 : start - 1 + count]
    return "\n".join(lines)


REFUSALS = [
    (horizons().replace("Earth (399)", "Solar System Barycenter (0)"), "2: .*no paths round.*500@"),
    (horizons().replace("Earth (399)", "Venus (299)"), "2: .*no paths round 'Venus"),
    (horizons().replace("BODY CENTER", "Mauna Kea"), "3: the origin is the site 'Mauna Kea'"),
    (horizons(frame="ITRF93"), "9: the axes 'ITRF93' are not read"),
    (horizons(frame="FK4/B1950"), "9: the axes"),
    (horizons(frame="ICRF/J2000.0"), "9: the axes"),
    (horizons(frame="ICRF\nCoordinate systm: Body Mean Equator and Node of Date"), "9: the axes"),
    (horizons().replace("cartesian states", "osculating elements"), "8: .*no vectors"),
    (horizons("csv").replace("VX, VY, VZ, ", ""), "11: the table needs each of"),
    (without(horizons(), 7, 1), "15: no 'Output units' line"),
    (without(horizons(), 17, 4), "17: states are missing before this one"),
    (without(horizons(), 37, 4), "37: states are missing before this one"),
    (without(horizons(), 137, 4), "133: the table is cut short here"),
    (horizons().replace("$$EOE", ""), "142: the file is cut short before"),
    (horizons() * 2, "158: there is a second table"),
    (horizons().partition("Start")[0] + "No ephemeris for target", "4: .*only a message"),
    ('{"result": "' + horizons().replace("\n", "\\n") + '"}', "1: .*JSON"),
    (horizons().replace("RG= 7.2", "RG= 7.3", 1), "17: .*does not fit its own RG"),
    (horizons().replace("23:04:00", "23:05:00"), "21: the Julian day and the date are 60 s apart"),
    (oem(segment(REF_FRAME="ITRF2000")), "8: REF_FRAME 'ITRF2000' turns with the body"),
    (oem(segment(REF_FRAME="TEME")), "8: REF_FRAME 'TEME' is not read.*'EME2000'"),
    (oem(segment(CENTER_NAME="EARTH BARYCENTER")), "7: CENTER_NAME .*not read"),
    (oem(segment(TIME_SYSTEM="MET")), "9: TIME_SYSTEM 'MET' is not read"),
    (oem(segment(USABLE_STOP_TIME=60)), "12: USABLE_STOP_TIME is not a keyword"),
    (oem(segment(STOP_TIME=TIMES_S[-1] + STEP_S)), "45: the states are cut short here, 240 s"),
    (oem(segment(START_TIME=-STEP_S)), "15: the states are cut short here"),
    (oem(segment(STOP_TIME=3600)), "31: this state is outside"),
    (oem(segment(USEABLE_START_TIME=9000)), "4: .*leave none of it"),
    (oem(segment(), segment(circle()[20:])), "57: this segment starts 2400 s before"),
    (oem(segment(), segment(CENTER_NAME="MOON")), "46: .*another CENTER_NAME"),
    (oem(segment(), segment(OBJECT_ID="2031-001B")), "46: .*another object"),
    (oem(segment(circle() * [1, *[1000] * 6])), "15: vx_km_s is .*Check the units"),
    (
        oem(segment(extras=True)).replace("COVARIANCE_STOP\n", ""),
        "53: .*cut short in the covariance",
    ),
    (oem()[:-5], "45: the file is cut short inside a number"),
    (oem(segment(pattern="%Y-366T%H:%M:%S")), "15: '2031-366T23:00:00' is not a time"),
    (oem().replace("2031", "1850").replace("2032", "1851"), "15: .*1900 to 2099"),
    (oem_xml().replace('"km"', '"m"'), "14: X is not in km"),
    (oem_xml().replace("<ndm>", '<!DOCTYPE a [<!ENTITY b "c">]><ndm>'), "2: .*no DOCTYPE"),
    (oem().replace("_OEM_", "_OPM_"), "1: this is a CCSDS message of another kind"),
    ("stk.v.11.0\nBEGIN Ephemeris\n", "1: this is an STK ephemeris"),
    (mem().replace("2463232.", "63232."), "7: the Julian day .* is out of range"),
    (mem()[:-4], "37: the file is cut short inside a number"),
    (states_csv() + states_csv().split("\n")[5], "33: this state is not after the one before"),
    (states_csv().replace("x_km,", "x_m,"), "1: there is no column 'x_km'"),
    ("Dear reader", "1: this is not the start of a Horizons vector table.*'time_s'"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=[one for _, one in REFUSALS])
def test_what_is_not_understood_is_refused_at_its_line(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=f"path.txt: line {message}"):
        read(tmp_path, text)


def damaged(text, rng):
    lines = text.split("\n")
    one, other = rng.integers(len(lines), size=2)
    place = rng.integers(len(text))
    junk = rng.choice(["x", "#", "=", "$", '"', "<", "nan", "\n", " ", "1e999 ", "é"])
    match rng.integers(7):
        case 0:
            return text[:place]
        case 1:
            return "\n".join(lines[: one + 1]) + "\n"
        case 2:
            return text[:place] + junk + text[place + 1 :]
        case 3:
            del lines[one : one + rng.integers(1, 9)]
        case 4:
            lines.insert(one, lines[other])
        case 5:
            lines[one], lines[other] = lines[other], lines[one]
        case _:
            words = lines[one].split(" ")
            del words[rng.integers(len(words))]
            lines[one] = " ".join(words)
    return "\n".join(lines)


def complaints(states):
    try:
        return " ".join(cautions(StateVectors(states=states, body="earth", axes="icrf")))
    except mm.InputError as error:
        return str(error)


def text_for_mem(folder):
    path = StateVectors(states=read(folder, oem()))
    phase = mm.Phase(name="all", duration_yr=1, orbit=path, environments=[])
    mm.export_mem_states(phase, folder / "path.txt", COUNT)
    return (folder / "path.txt").read_text()


@pytest.mark.parametrize("name", [*TEXTS, "written for mem"])
def test_a_damaged_file_gives_its_path_or_an_error_at_a_line(tmp_path, name):
    text = TEXTS[name] if name in TEXTS else text_for_mem(tmp_path)
    whole, rng, refused = read(tmp_path, text), np.random.default_rng(len(name)), 0
    for _ in range(400):
        broken = damaged(text, rng)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                states = read(tmp_path, broken)
        except mm.InputError as error:
            assert re.search(r"path.txt: (line \d+|the file is empty)", str(error))
            refused += 1
            continue
        if states.source.cautions:
            continue
        assert states.body in (whole.body, None) and states.axes in (whole.axes, None)
        # These do not say where they end. Nor does an OEM say how many segments it has.
        may_be_shorter = name in ("mem", "csv") or broken.count("META_S") < text.count("META_S")
        if not may_be_shorter:
            assert (states.date, states.time_s[-1]) == (whole.date, whole.time_s[-1])
        # Each state is a true one, or else flying them says that they do not fit.
        misses = np.abs(table_of(states)[:, None, 1:] - table_of(whole)[:, 1:]).max(axis=2)
        # A CSV file's numbers have no set length, so a cut in the very last one cannot be seen.
        if misses.min(axis=1).max() > 1e-6 and not (name == "csv" and text.startswith(broken)):
            assert name not in ("horizons", "horizons csv")  # whose RG and RR show it at once
            assert re.search("do not fit|is inside", complaints(states))
    assert 80 < refused < 400


@pytest.mark.parametrize("name", TEXTS)
def test_too_many_states_are_refused_before_they_are_parsed(tmp_path, monkeypatch, name):
    monkeypatch.setattr(state_rows, "MOST_STATES", COUNT - 1)
    monkeypatch.setattr(state_rows.StateRows, "__init__", lambda *_: pytest.fail("parsed"))
    with pytest.raises(mm.InputError, match="about 3[12] states, and at most 30 are read"):
        read(tmp_path, TEXTS[name])


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.oem").open("wb") as file:
        file.truncate(trajectories.MOST_BYTES + 1_000_000)
    with pytest.raises(mm.InputError, match="501 MB, and at most 500"):
        mm.read_states(tmp_path / "huge.oem")


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("filler", ["7", " ", "X=", "\n"])
def test_a_very_long_run_of_one_thing_is_no_hang(tmp_path, name, filler):
    text, started = TEXTS[name], time.process_time()
    place = text.index(".", len(text) // 2) + 1
    with pytest.raises(mm.InputError, match=r"line \d+") as caught:
        read(tmp_path, text[:place] + filler * 100_000 + "?" + text[place:])
    assert time.process_time() - started < 3 and len(str(caught.value)) < 600


def test_the_files_word_needs_no_repeating_and_bears_no_contradiction(tmp_path):
    states = read(tmp_path, horizons(frame="Ecliptic of J2000.0"))
    path = StateVectors(states=states)
    assert (path.body, path.axes, path.date) == ("earth", "ecliptic", states.date)
    assert StateVectors(states=states, body="Earth", axes="ecliptic") == path
    for key, value in (("body", "moon"), ("axes", "icrf"), ("axes", "equator")):
        with pytest.raises(mm.InputError, match=f"{key}: '{value}' contradicts path.txt"):
            StateVectors(states=states, **{key: value})
    (caution,) = cautions(replace(path, date="2040"))
    assert "date moves the states from 2031-12-31T22:58" in caution


def test_what_a_file_does_not_say_must_be_given(tmp_path):
    plain, for_mem = read(tmp_path, states_csv()), read(tmp_path, mem())
    assert (plain.body, plain.axes, plain.date, for_mem.body, for_mem.axes) == (None,) * 5
    assert StateVectors(states=plain, body="earth").axes == "icrf"
    with pytest.raises(mm.InputError, match="body is missing"):
        StateVectors(states=plain)
    with pytest.raises(mm.InputError, match="axes is missing"):
        StateVectors(states=for_mem, body="earth")
    assert StateVectors(states=for_mem, body="earth", axes="ecliptic").date == for_mem.date


def test_mems_options_say_what_its_states_do_not(tmp_path):
    options = tmp_path / "options.txt"
    options.write_text(mem_options(r"C:\My runs\Path.txt", "ma", "ec"))
    states = read(tmp_path, mem())
    assert (states.body, states.axes) == ("mars", "ecliptic")
    options.write_text(mem_options("other.txt"))
    with pytest.warns(UserWarning, match="names the file 'other.txt'"):
        assert read(tmp_path, mem()).body == "earth"
    options.write_text("Another program's")
    assert read(tmp_path, mem()).body is None
    own_text = text_for_mem(tmp_path)
    options.write_text(mem_options(origin="ve"))
    with pytest.raises(mm.InputError, match="'venus'.*no paths round it"):
        read(tmp_path, mem())
    with pytest.warns(UserWarning, match="MEM's run was of another path"):
        assert read(tmp_path, own_text).body == "earth"


@pytest.mark.parametrize("kind", ["", 'kind = "states", '])
@pytest.mark.parametrize("is_held", [False, True])
def test_what_a_file_states_survives_a_study_file(tmp_path, kind, is_held):
    read(tmp_path, horizons(frame="Ecliptic of J2000.0"))
    loaded = mm.load_study(with_orbit(tmp_path, f'{{ {kind}file = "path.txt" }}'))
    path = loaded.phases[0].orbit
    if is_held:
        loaded = loaded.with_phase("coast", orbit=replace(path, states=replace(path.states)))
    mm.save_study(loaded, tmp_path / "again.toml")
    assert ("path.txt" in (tmp_path / "again.toml").read_text()) != is_held
    again = mm.load_study(tmp_path / "again.toml").phases[0].orbit
    assert again == path and again.states.axes == "ecliptic"


def test_a_launch_and_an_entry_are_left_out_by_one_key(tmp_path):
    rows = circle()
    rows[[0, 1, -1], 1:4] *= 6400 / RADIUS_KM
    states = read(tmp_path, oem(segment(rows)))
    with pytest.raises(mm.InputError, match="inside the atmosphere.*add trim_below_km = 100"):
        StateVectors(states=states)
    ends = np.outer([0, 1], [1, 0, 0, 0])
    trimmed, expected = (
        path._track(ends, 1)
        for path in (
            StateVectors(states=states, trim_below_km=100),
            StateVectors(states=read(tmp_path, oem(segment(rows[2:-1])))),
        )
    )
    assert trimmed.position_km == near(expected.position_km, 1e-12)
    assert trimmed.days == near(expected.days, 1e-12)
    rows[9, 1:4] *= 6400 / RADIUS_KM
    with pytest.raises(mm.InputError, match="time_s 2160: .*leave those states out"):
        StateVectors(states=read(tmp_path, oem(segment(rows))), trim_below_km=100)
