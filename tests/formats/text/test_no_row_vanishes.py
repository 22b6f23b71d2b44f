"""In every table, a row that holds data is counted, refused, or named in a warning that is kept."""

import json
import re

import numpy as np
import pytest
import trajectory_texts as texts
from builders import STREAM_CSV, STUDY_TOML, near, write_study
from reentry_cases import ball, case, run
from widget_finding import shown

import mmodlab as mm
from mmodlab.cli import main
from mmodlab.formats.text.left_out import named_lines
from mmodlab.reentry import load_case, read_population, save_case, verdict

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STREAMS = "azimuth_deg,elevation_deg,speed_km_s,flux_m2_yr"
SHOTS = "diameter_cm,speed_km_s,angle_deg,density_g_cm3,failed,depth_cm"
PARTS = "Name,Material,Shape,Qty,Mass (kg),Diameter (mm),Inside"
TWO_PARTS = f"{PARTS}\nVessel,Titanium,sphere,2,8,500,\nKnob,Al 6061,sphere,3,0.5,80,\n"


@pytest.fixture
def saved(tmp_path):
    def write(text, name="rows.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def lines_named(warning):
    """The numbers in an opening such as "lines 3, 5 to 9 and 12"."""
    opening = re.match(r"(?:\S+: )?lines? ((?:\d+|, | to | and )+)", warning)
    spans = re.findall(r"(\d+)(?: to (\d+))?", opening[1]) if opening else []
    return {line for first, last in spans for line in range(int(first), int(last or first) + 1)}


def row_warnings(cautions):
    return [one for one in cautions if lines_named(one)]


def kept_by(data, column):
    return getattr(data, column), data.source.cautions


def read_parts(path):
    read = load_case(path)
    return [int(part.name[1:]) for part in read.parts], read._file_cautions


def read_shots(path):
    shots = mm.read_shots(path)
    return shots["diameter_cm"], shots.attrs.get("warnings", "").splitlines()


# A reader that gives each counted row's number n and the kept warnings; the names; and row n.
TABLES = {
    "streams": (lambda path: kept_by(mm.read_streams(path), "flux_m2_yr"), STREAMS, "0,5,20.5,{n}"),
    "speeds": (
        lambda path: kept_by(mm.read_speed_table(path), "low_km_s"),
        "low_km_s,high_km_s,share",
        "{n},{n}.5,0.1",
    ),
    "diameters": (
        lambda path: kept_by(mm.read_diameter_table(path), "speed_km_s"),
        "speed_km_s,angle_deg,density_g_cm3,diameter_cm",
        "{n},0,2.8,0.3",
    ),
    "gravity": (
        lambda path: kept_by(mm.read_gravity_table(path), "degree"),
        "degree,order,c,s",
        "{n},0,1e-6,0",
    ),
    "states": (
        lambda path: kept_by(mm.read_states(path), "y_km"),
        ",".join(texts.COLUMNS),
        "{n},7000,{n},0,0,1,0",
    ),
    "people": (
        lambda path: kept_by(read_population(path), "south_deg"),
        "south_deg,north_deg,people_per_km2",
        "{n},{n}.5,12",
    ),
    "shots": (read_shots, SHOTS, "{n},7,0,2.8,fail,0.4"),
    "parts": (read_parts, PARTS, "P{n},Titanium,sphere,1,{n},400,"),
}
LABELS = ["K-{n}", "#K-{n}", "#{n}", "#{n}th", "#old", "#N/A", "Total", "", '"']
NOTES = ['"', '"6 inch', '6"', '"two\nlines"', "total"]


def as_people_leave_it(names, row, rng):
    """A table's text, and the line of each row n."""
    has_label, has_note = rng.random(2) < 0.5
    header = ["Tag"] * int(has_label) + names.split(",") + ["Notes"] * int(has_note)
    rows = []
    for n in range(2, 9):
        label = rng.choice(LABELS) if rng.random() < 0.15 else "K-{n}"
        note = rng.choice(NOTES) if rng.random() < 0.15 else "ok"
        cells = [label] * int(has_label) + row.split(",") + [note] * int(has_note)
        cells = [cell.format(n=n) for cell in cells]
        match rng.integers(40):
            case 0 | 1 | 2 | 3:
                cells[0] = rng.choice(["#", "# ", "## ", " #"]) + cells[0]
            case 4:
                cells = cells[:-1]
            case 5:
                cells[rng.integers(len(cells))] = ""
            case 6 | 7 if "Titanium" in cells:
                first = cells.index("Titanium") - 1
                cells[first : first + 3] = rng.choice(["Total flux probe", "Sum amp", ""]), "", ""
                cells[first + 5] = rng.choice(["", "400"])
            case 8 if "Titanium" in cells:
                cells[cells.index("sphere") + 1] = "0"
        rows.append((n, cells))
    rows.insert(rng.choice([0, 0, 0, 1, 2]), (None, header))
    for extra in (
        [""],
        ["# checked", "twice"],
        ['"Draft'],
        header,
        ["# " + header[0], *header[1:]],
    ):
        if rng.random() < 0.12:
            rows.insert(rng.integers(len(rows) + 1), (None, extra))
    separator, text, lines = rng.choice([",", ";", "\t", " "], p=[0.4, 0.3, 0.2, 0.1]), "", {}
    for n, cells in rows:
        lines[n] = 1 + text.count("\n")
        text += separator.join(cells) + "\n"
    del lines[None]
    return text, lines


@pytest.mark.parametrize("name", TABLES)
def test_every_row_of_an_untidy_table_is_accounted_for(saved, name):
    read, names, row = TABLES[name]
    rng, read_count, left_out_count = np.random.default_rng(list(TABLES).index(name)), 0, 0
    for _ in range(300):
        text, lines = as_people_leave_it(names, row, rng)
        try:
            counted, cautions = read(saved(text))
        except mm.InputError:
            continue
        left_out = {line for n, line in lines.items() if n not in list(counted)}
        named = {line for one in cautions if " count" not in one[:30] for line in lines_named(one)}
        assert left_out <= named, text
        read_count, left_out_count = read_count + 1, left_out_count + len(left_out)
    assert read_count > 60 and left_out_count > 30  # refusing everything would not do


@pytest.mark.parametrize("name", TABLES)
def test_titles_and_remarks_are_skipped_in_silence(saved, name):
    read, names, row = TABLES[name]
    text = "Run 7 of 12, 3 March 2031\nRevision,3,,,,,,\n# 2 rows follow\n"
    text += f"{names}\n{row.format(n=2)}\n\n"
    text += (
        f"# measured at Ames, 2020\n#1 of 2\n# dry, as built, checked, by hand\n{row.format(n=3)}"
    )
    counted, cautions = read(saved(text + "\n####\n"))
    assert list(counted) == [2, 3] and not row_warnings(cautions)


@pytest.mark.parametrize(
    ("column", "label", "counts"),
    [
        *(("Source", one, True) for one in ("#3 Lyrids", "#L-3", "#3")),
        *(("Source", one, False) for one in ("#Lyrids", "# 3 Lyrids", "# L-3", "#", "#2031-04-22")),
        ("name", "#3 Lyrids", True),
        ("radius_km", "#3e3", False),
    ],
)
def test_a_hash_before_a_code_is_a_number_sign(saved, column, label, counts):
    streams = mm.read_streams(saved(f"{column},{STREAMS}\n{label},0,0,49,30\nUrsids,9,0,33,4\n"))
    assert streams.flux_m2_yr.sum() == (34 if counts else 4)
    (told,) = row_warnings(streams.source.cautions)
    assert told.startswith("line 2 counts" if counts else "line 2 starts with #, and is skipped")


def test_a_hash_before_one_of_the_rows_plain_numbers_is_refused(saved):
    with pytest.raises(mm.InputError, match="line 3: '#2' may be the row's number"):
        mm.read_streams(saved(f"no,{STREAMS}\n1,0,0,49,30\n#2,9,0,33,4\n"))
    assert len(mm.read_streams(saved(f"no,{STREAMS}\n#1,0,0,49,30\n#2,9,0,33,4\n")).speed_km_s) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"0,0,49,30\n{STREAMS}\n9,0,33,4\n", "line 1 is above the column names"),
        (f"0;0;49,5;30\n{STREAMS}\n9,0,33,4\n", "line 1 is above the column names"),
        (f'{STREAMS},"note\n0,0,49,30,2"\n9,0,33,4\n', "line 2 is inside a quoted cell"),
        (f"{STREAMS}\n9,0,33,4\n#0,0,49,30\n", "line 3 starts with #"),
        (f"{STREAMS}\n9,0,33,4\n# 0 0 49 30\n".replace(",", " "), "line 3 starts with #"),
        (
            f"{STREAMS}\n9,0,33,4\n# elevation_deg,azimuth_deg{STREAMS[25:]}\n",
            "line 3 .* other col",
        ),
    ],
)
def test_a_row_that_is_left_out_is_named(saved, text, message):
    with pytest.warns(UserWarning, match=f"rows.csv: {message}"):
        streams = mm.read_streams(saved(text))
    assert streams.flux_m2_yr.tolist() == [4] and re.match(message, streams.source.cautions[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{STREAMS},note\n0,0,49,30,"\n9,0,33,4,"\n', "line 2: a quote opens"),  # ditto marks
        (f'{STREAMS},a,b\n0,0,49,30,"6 inch\n9,0,33,4\n', "line 2: a quote opens"),
        (f"{STREAMS}\n0,0,49,30\n\n{STREAMS}\n9,0,33,4\n", "line 4: the column names come again"),
        (f"{STREAMS}\n#0,0,49,30\n#9,0,33,4\n", "lines 2 and 3: every row starts with #"),
    ],
)
def test_rows_that_cannot_be_told_apart_are_refused(saved, text, message):
    with pytest.raises(mm.InputError, match=f"rows.csv: {message}"):
        mm.read_streams(saved(text))


def test_a_total_among_streams_is_not_added_in_silence(saved):
    streams = mm.read_streams(saved(f"Source,{STREAMS}\nUrsids,9,0,33,4\nTotal,9,0,33,4\n"))
    assert row_warnings(streams.source.cautions)[0].startswith("line 3 counts like any other row")


def test_lines_are_named_in_spans():
    assert named_lines([3, 5, 6, 7, 9, 10]) == "lines 3, 5 to 7, 9 and 10"
    assert named_lines([5, 6, 7]) == "lines 5 to 7"
    assert named_lines(range(1, 4000, 2)).endswith("99 and others up to 3999 (2,000 in all)")


def test_a_studys_saved_result_names_a_stream_that_was_left_out(tmp_path):
    study_file = write_study(tmp_path, STUDY_TOML)
    (streams_file,) = tmp_path.rglob("*.csv")
    streams_file.write_text(f"{STREAM_CSV}#0,0,49,30\n")
    mm.save(mm.load_study(study_file).run(), tmp_path / "result.nc")
    (told,) = row_warnings(mm.verdict(mm.load(tmp_path / "result.nc")).warnings)
    assert told.startswith(streams_file.name) and "#0,0,49,30" in told


def test_a_score_and_a_fit_name_a_shot_that_was_left_out(saved):
    shots = mm.read_shots(saved(f"{SHOTS}\n0.1,7,0,2.8,0,0.2\n#0.2,7,0,2.8,1,0.5\n"))
    score = mm.ble.score_shots("single_wall", shots, thickness_cm=1, material="Al 6061-T6")
    for outcome in (score, mm.ble.fit_crater_law(shots)):
        assert "rows.csv: line 3 starts with #" in str(outcome)


def test_tanks_whose_part_number_has_a_hash_fail_the_limit(saved):
    text = (
        f"Drawing,{PARTS}\n#T-7,Vessel,Titanium,sphere,8,12,600,\nK-1,Knob,Al 6061,sphere,1,0.1,50,"
    )
    outcome = verdict(run(load_case(saved(text))))
    # A whole sphere's casualty area is (0.6 m + the root of its cross-section)².
    assert outcome.casualty_area_m2 == near(8 * (0.6 + np.sqrt(np.pi * 0.3**2)) ** 2, 1e-6)
    assert not outcome.passes


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Total,,,5,17.5,,", None),
        ("Total,,,,8.5,,", None),  # of the column as it stands
        ("Subtotal knobs,,,3,1.5,,", None),
        ("Total propulsion,,,5,17.5,,", None),
        ("TOTALS,,,5,8.5,580,", None),
        ("Total,,,,,,", None),
        ("-,-,-,-,-,-,-", None),
        ("Total with margin,,,,21,,", "is skipped as a total, although"),
        ("Total solar monitor,,,1,35,,", "is skipped as a total, although"),
        ("Sum amplifier,,,,0.5,,", "is skipped as a total, although"),  # as heavy as a knob
        ("Total solar monitor,,,,,,", "is skipped as a total, although"),
        ("#RW1,Iron,sphere,1,2,90,", "starts with #"),
        ("#Lid,Al 6061,sphere,,2 kg,90 mm,", "starts with #"),
    ],
)
def test_only_a_true_sum_is_skipped_in_silence(saved, row, message):
    read = load_case(saved(f"{TWO_PARTS}{row}\n"))
    assert [part.name for part in read.parts] == ["Vessel", "Knob"]
    assert len(read._file_cautions) == bool(message)
    assert all(one.startswith(f"rows.csv: line 4 {message}") for one in read._file_cautions)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO_PARTS + "Total solar monitor,,,1,35,400,", "line 4: 'Total solar monitor' has sizes"),
        (TWO_PARTS + "Sum amplifier,,,3,0.5,80,", "line 4: 'Sum amplifier' has sizes"),
        (TWO_PARTS + "Lens,,,1,2,,Total solar monitor", "line 4: the shape and the material"),
        (TWO_PARTS.replace("\nV", "\nG,,,1,35,,\nV"), "line 2: the shape and the material"),
        (TWO_PARTS + PARTS.replace("(kg)", "(g)"), "line 4: the column names come again"),
    ],
)
def test_a_part_is_not_taken_for_a_sum_or_for_units(saved, text, message):
    with pytest.raises(mm.InputError, match=f"rows.csv: {message}"):
        load_case(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Tag,{PARTS}\nA,Knob,Iron,sphere,1,1,80,\nT-7;Vessel;Titanium;sphere;2;8", "3 .* unused"),
        (
            TWO_PARTS.replace("2,8,500,", "1,8,500,0"),
            "2 is not assessed: .* 'Vessel' the whole spacecraft",
        ),
    ],
)
def test_a_row_that_is_no_part_is_named(saved, text, message):
    read = load_case(saved(text))
    assert [part.name for part in read.parts] == ["Knob"]
    assert re.match(f"rows.csv: line {message}", row_warnings(read._file_cautions)[0])


@pytest.mark.parametrize("spacecraft", ["", "Sat,Al 6061,sphere,1,20,900,0\n"])
@pytest.mark.parametrize(
    "part", ["Vessel,Titanium,sphere,0,8,500,", "# Vessel,Iron,sphere,2,8,500,"]
)
def test_a_list_whose_parts_are_all_left_out_gets_no_verdict(saved, spacecraft, part):
    with pytest.raises(mm.InputError, match="no parts|every row starts|all of its parts are"):
        load_case(saved(f"{PARTS}\n{spacecraft}{part}\n"))


def test_a_pass_says_when_most_of_the_mass_is_in_no_part():
    light = ball(mass_kg=1.2)
    assert "PASS, for the listed parts only (0.04 % of the mass)" in str(verdict(run(case(light))))
    assert "PASS\n" in str(verdict(run(case(light, parent=None))))


def test_a_part_that_was_left_out_is_named_wherever_the_result_goes(saved, tmp_path, capsys):
    file, told = saved(TWO_PARTS.replace("Vessel", "# Vessel")), "line 2 starts with #"
    assert main(["reentry", str(file), "--json", "--out", str(tmp_path / "all.nc")]) == 0
    assert told in json.loads(capsys.readouterr().out)["warnings"][0]
    assert told in str(verdict(mm.load(tmp_path / "all.nc")))
    panel = mm.widgets.ReentryPanel(file)
    assert told in shown(panel)
    save_case(panel.case, tmp_path / "case.toml")
    assert told in (tmp_path / "case.toml").read_text("utf-8")
    assert load_case(tmp_path / "case.toml") == panel.case
    panel.close()


def test_a_sheet_and_a_population_with_the_same_warning_both_keep_it(saved):
    saved(TWO_PARTS.replace("Inside", "Inside,Owner"), "parts.csv")
    saved("south_deg,north_deg,people_per_km2,owner\n-90,90,16,UN\n", "people.csv")
    read = load_case(saved('parts = "parts.csv"\npopulation = "people.csv"\n', "case.toml"))
    assert sum("'owner'" in one for one in verdict(run(read)).warnings) == 2


def with_line(text, line, change):
    """`change` gives the lines that take that one's place."""
    lines = text.split("\n")
    lines[line - 1 : line] = change(lines[line - 1]).split("\n")
    return "\n".join(lines)


def misspelt(row):
    return row.replace("stateVector", "state")


OEM_STATE = texts.oem().split("\n")[19]
HORIZONS_STATE = texts.horizons("csv").split("\n")[19]
LEFT_OUT_STATES = {
    "mem, commented": (with_line(texts.mem(), 9, lambda row: f"# {row}"), 9, 30),
    "mem, in the header": (with_line(texts.mem(), 7, lambda row: f"'{row}")[2:], 6, 30),
    "oem, commented": (with_line(texts.oem(), 20, lambda row: f"COMMENT {row}"), 20, 30),
    "oem, in the header": (with_line(texts.oem(), 3, lambda row: OEM_STATE[:-20]), 3, 31),
    "xml, commented": (
        with_line(with_line(texts.oem_xml(), 15, "<!-- {}".format), 16, "{} -->".format),
        16,
        30,
    ),
    "xml, misspelt": (with_line(with_line(texts.oem_xml(), 15, misspelt), 16, misspelt), 16, 30),
    "horizons, plain": (texts.horizons() + texts.horizons().split("\n")[16], 143, 31),
    "horizons, csv": (f"{HORIZONS_STATE}\n{texts.horizons('csv')}", 1, 31),
}


@pytest.mark.parametrize("name", LEFT_OUT_STATES)
def test_a_state_that_is_left_out_is_named(tmp_path, name):
    text, line, count = LEFT_OUT_STATES[name]
    with pytest.warns(UserWarning) as given:
        states = texts.read(tmp_path, text)
    (told,) = row_warnings(states.source.cautions)
    assert (lines_named(told), len(states.time_s)) == ({line}, count)
    assert str(given[0].message).endswith(told)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("title", ["# masses from CAD, 2024, rev 3", "Parts list,rev 3,2024"])
def test_a_title_with_a_year_is_no_row_of_data(tmp_path, title):
    sheet = f"{title}\nName,Material,Shape,Mass (kg),Diameter (mm)\nBall,Titanium,sphere,1,100\n"
    (tmp_path / "parts.csv").write_text(sheet)
    assert len(mm.reentry.load_case(tmp_path / "parts.csv").parts) == 1
