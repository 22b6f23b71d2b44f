"""Studies and tables as Windows, spreadsheets and other languages leave them."""

import csv
import os
import re
import unicodedata
from dataclasses import replace

import pandas as pd
import pytest
from builders import STREAM_CSV, STUDY_TOML, box, isotropic, study, write_study
from trajectory_texts import states_csv

import mmodlab as mm

SHOTS = (
    "diameter_cm,speed_km_s,angle_deg,density_g_cm3,failed,note\n"
    "0.32,6.85,0,2.8,1,1\n0.25,7.1,45,2.8,0,2\n0.5,3.5,30,7.8,1,3\n"
)
TABLES = {
    "streams": (mm.read_streams, STREAM_CSV + "10,-5.5,7.25,2.5e-3\n"),
    "speeds": (mm.read_speed_table, "low_km_s,high_km_s,share\n0,10.5,0.25\n10.5,20,0.75\n"),
    "diameters": (
        mm.read_diameter_table,
        "speed_km_s,angle_deg,density_g_cm3,diameter_cm\n3,0,2.8,0.1\n7.5,0,2.8,0.5\n"
        "3,45,2.8,0.25\n7.5,45,2.8,0.6\n",
    ),
    "states": (mm.read_states, states_csv()),
    "gravity": (mm.read_gravity_table, "degree,order,c,s\n2,0,-4.84e-4,0\n2,2,2.4e-6,-1.4e-6\n"),
    "shots": (lambda path: mm.read_shots(path).to_dict("list"), SHOTS),
}
SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "western": lambda text: f"# Essai à 20°\n{text}".encode("cp1252"),
    "cyrillic": lambda text: f"# Испытание\n{text}".encode("cp1251"),
    "japanese": lambda text: f"# 表面\n{text}".encode("cp932"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).rstrip().encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n \n").encode(),
}
TABLE_SAVINGS = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "capitals": lambda text: text.upper().encode(),
    "title": lambda text: f'"Run 7, by hand",,\n,,\n{text}'.encode(),
}
NAMED = STUDY_TOML.replace(
    "shadow_only = true",
    """region_per_face = true
shield = "wall"
region_shields = { "+x" = "wall" }
failure_modes = [{ consequence = "arrêt", shield = "wall", regions = ["-y"] }]""",
).replace("[[parts]]", 'consequences = { "arrêt" = 0.01 }\n[[parts]]', 1)
on_posix = pytest.mark.skipif(os.name == "nt", reason="Windows has drives and backslashes")


@pytest.mark.parametrize("saving", SAVINGS | TABLE_SAVINGS)
@pytest.mark.parametrize("name", TABLES)
def test_every_table_reads_the_same_however_it_was_saved(tmp_path, name, saving):
    read, text = TABLES[name]
    (tmp_path / "clean.csv").write_text(text)
    (tmp_path / "saved.csv").write_bytes((SAVINGS | TABLE_SAVINGS)[saving](text))
    assert read(tmp_path / "saved.csv") == read(tmp_path / "clean.csv")


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_study_reads_the_same_however_it_was_saved(tmp_path, saving):
    clean = mm.load_study(write_study(tmp_path))
    (tmp_path / "saved.toml").write_bytes(SAVINGS[saving](STUDY_TOML))
    assert mm.load_study(tmp_path / "saved.toml") == clean


@pytest.mark.parametrize("closing", ["", '"'])
@pytest.mark.parametrize(("old", "new"), [(",2\n", ',"6 inch\n'), ("0.25", '# big,"6 inch\n0.25')])
def test_a_stray_quote_does_not_swallow_rows(tmp_path, old, new, closing):
    (tmp_path / "shots.csv").write_text(SHOTS.replace(old, new).rstrip() + closing)
    with pytest.raises(mm.InputError, match="line 3: a quote opens here"):
        mm.read_shots(tmp_path / "shots.csv")
    (tmp_path / "shots.csv").write_text(SHOTS.replace(",2\n", ',"bulged,\nno hole"\n'))
    assert mm.read_shots(tmp_path / "shots.csv").index.tolist() == [2, 3, 5]


def test_a_title_above_a_study_is_skipped_but_a_broken_key_is_not(tmp_path):
    clean = mm.load_study(write_study(tmp_path))
    with pytest.warns(UserWarning, match="probe.toml: line 2 is skipped as a title: 'Tank, rev"):
        assert mm.load_study(write_study(tmp_path, f"\nTank, revision B\n\n{STUDY_TOML}")) == clean
    unlimited = STUDY_TOML.replace("requirement = 1e-3", "")
    for slip in ("requirement 0.01", "Requirement: 0.01"):
        with pytest.raises(mm.InputError, match="line 1.*Write key = value"):
            mm.load_study(write_study(tmp_path, f"{slip}\n{unlimited}"))


def test_a_studys_own_names_may_be_typed_another_way(tmp_path):
    clean = mm.load_study(write_study(tmp_path, NAMED))
    text = NAMED.replace('"arrêt",', unicodedata.normalize("NFD", '"Arrêt",'))
    for word in ('"wall"', '"+x"', '"-y"', '"tank", "mast"', '"m"', '"box"', '"table"'):
        text = text.replace(word, word.upper())
    text = re.sub(r"(?m)^(\w+ =|\[\[.*)", lambda found: found[0].upper(), text)
    assert mm.load_study(write_study(tmp_path, text)) == clean


def test_names_that_differ_only_in_letter_case_are_never_confused(tmp_path):
    two = NAMED + '[shields.Wall]\nble = "fixed_diameter"\ndiameter_cm = 1'
    loaded = mm.load_study(write_study(tmp_path, two.replace('"wall"', '"Wall"', 1)))
    assert [part.shield for part in loaded.parts] == ["Wall", "wall"]
    with pytest.raises(mm.InputError, match="unknown shield 'WALL'"):
        mm.load_study(write_study(tmp_path, two.replace('"wall"', '"WALL"', 1)))
    with pytest.raises(mm.InputError, match=r"unknown region '\+X'"):
        mm.load_study(write_study(tmp_path, two.replace('{ "+x"', '{ "+X" = "Wall", "+x"')))


def test_names_in_another_code_page_stay_apart_and_are_pointed_out(tmp_path):
    file = write_study(tmp_path)
    # Two Japanese letters, whose first bytes are both unused in the Western code page.
    file.write_bytes(
        STUDY_TOML.encode().replace(b'"tank"', b'"#\x8d\x7c"').replace(b'"mast"', b'"#\x8f\x7c"')
    )
    with pytest.warns(UserWarning, match="line 7 is not UTF-8.*save the file as UTF-8"):
        assert len({part.name for part in mm.load_study(file).parts}) == 2
    file.write_bytes(STUDY_TOML.replace("Tank beside a mast", "表面").encode("cp932"))
    with pytest.warns(UserWarning), pytest.raises(mm.InputError, match="line 2.*as UTF-8"):
        mm.load_study(file)


def with_stream_at(folder, written):
    (folder / "Data").mkdir(exist_ok=True)
    (folder / "Data" / "new.csv").write_text(STREAM_CSV)
    return mm.load_study(write_study(folder, STUDY_TOML.replace('"stream.csv"', written)))


@pytest.mark.parametrize(
    "written",
    [r"'Data\new.csv'", r'"Data\\new.csv"', r"'.\data\NEW.CSV'", """'"Data\\new.csv"'"""],
)
def test_a_windows_path_in_a_study_finds_its_file(tmp_path, written):
    (table,) = with_stream_at(tmp_path, written).phases[0].environments
    assert table.streams.source.path == tmp_path / "Data" / "new.csv"


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (r'"Data\new.csv"', "control character.*forward slashes"),
        (r'"C:\Users\me\new.csv"', "line 31.*forward slashes, or in 'single quotes'"),
        (r'""C:\Data\new.csv""', "line 31.*forward slashes"),
        (r'"Café\data.csv"', "line 31.*forward slashes"),
        pytest.param(r"'C:\Data\new.csv'", "Windows drive.*study file's folder", marks=on_posix),
        pytest.param(r"'\\server\all\new.csv'", "Windows drive or share", marks=on_posix),
        ('"~$new.csv"', "no such file"),
        (f'"{"long" * 100}.csv"', "Check the path"),
    ],
    ids=["escape", "drive", "pasted", "accent", "no drive", "no share", "tilde", "long"],
)
def test_a_path_that_cannot_work_says_how_to_write_it(tmp_path, written, message):
    with pytest.raises(mm.InputError, match=f"(?s){message}"):
        with_stream_at(tmp_path, written)


def test_a_windows_path_works_from_python(tmp_path):
    clean = with_stream_at(tmp_path, '"stream.csv"')
    assert mm.load_study(f'"{tmp_path}\\Probe.toml"') == clean


@on_posix
def test_a_windows_path_is_not_written_as_one_odd_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mm.InputError, match="Write forward slashes"):
        mm.export(pd.DataFrame({"a": [1]}), r"C:\results\a.csv")
    assert not list(tmp_path.iterdir())


def test_files_that_differ_only_in_letter_case_are_not_guessed_between(tmp_path):
    for name in ("flux.csv", "FLUX.csv"):
        (tmp_path / name).write_text(STREAM_CSV)
    if len(list(tmp_path.iterdir())) == 1:
        pytest.skip("this disk ignores letter case")
    with pytest.raises(mm.InputError, match="no such file"):
        mm.read_streams(tmp_path / "Flux.csv")


def formulas(file):
    """The cells that a spreadsheet would run, whichever separator it expects."""
    found = []
    for separator in ",;\t":
        with file.open(encoding="utf-8-sig", newline="") as text:
            cells = [cell for row in csv.reader(text, delimiter=separator) for cell in row]
        found += [cell for cell in cells if re.match(r"\s*[-=+@]A1", cell)]
    return found


@pytest.mark.parametrize(
    "name", ["=A1", "+A1", "-A1", "@A1", "\t=A1", "\r=A1", " =A1", "a;=A1", "a\t=A1", "a\r=A1"]
)
def test_no_name_becomes_a_formula_in_an_exported_table(tmp_path, name):
    material = mm.ble.Material(name=name, family="aluminium", density_g_cm3=2.7)
    table = pd.DataFrame(
        {name: [-1.5], "kind": pd.Categorical([name]), "wall": [material]},
        pd.Index([name], name=f"{name}."),
    )
    probe = study([replace(box(), name=name)], isotropic(population=name))
    result = probe.with_phase("flight", name=name).run()
    for data in (result, mm.risk_table(result), pd.concat({name: table}, axis=1), table):
        mm.export(data, tmp_path / "out.csv")
        assert formulas(tmp_path / "out.csv") == []
        assert "A1" in (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert ",-1.5," in (tmp_path / "out.csv").read_text(encoding="utf-8")


def test_only_regions_may_be_typed_in_other_letter_case(tmp_path):
    some = NAMED.replace(
        "region_per_face = true", 'region_per_face = true\nonly_regions = ["+x", "-y"]'
    )
    clean = mm.load_study(write_study(tmp_path, some))
    assert clean.parts[1].mesh.region_names == ("+x", "-y")
    assert mm.load_study(write_study(tmp_path, some.replace('["+x", ', '["+X", '))) == clean
