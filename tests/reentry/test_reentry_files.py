"""Cases as TOML and as spreadsheets, the command, and saved results."""

import json
import re
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from builders import HOSTILE, near
from reentry_cases import ball, case, run

import mmodlab as mm
from mmodlab.cli import main
from mmodlab.reentry import (
    MATERIALS,
    Case,
    Entry,
    InnerMaterial,
    Parent,
    Part,
    PopulationTable,
    load_case,
    save_case,
    table,
    verdict,
)
from mmodlab.reentry.materials import find_material

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format_1"
PARENT = Parent(shape="box", length_m=1, width_m=0.8, height_m=0.6, mass_kg=120)
PARTS = (
    Part(name="Tank", material="Titanium", shape="sphere", diameter_m=0.4, thickness_m=0.002),
    Part(
        name="Wheel", material="Al 6061", shape="cylinder", diameter_m=0.2, length_m=0.08,
        mass_kg=0.9, quantity=4,
    ),
    Part(
        name="Rotor", material="Steel 316", shape="cylinder", diameter_m=0.15, length_m=0.02,
        mass_kg=1.25, quantity=4, inside="Wheel",
    ),
    Part(name="Lid", material="Al 6061", shape="plate", length_m=0.5, width_m=0.3, mass_kg=0.75),
)  # fmt: skip
CLEAN = """\
name,material,shape,quantity,mass_kg,diameter_m,length_m,width_m,height_m,thickness_m,inside
Sat,,box,,120,,1,0.8,0.6,,0
Tank,Titanium,sphere,,,0.4,,,,0.002,
Wheel,Al 6061,cylinder,4,0.9,0.2,0.08,,,,
Rotor,Steel 316,cylinder,4,1.25,0.15,0.02,,,,Wheel
Lid,Al 6061,plate,1,0.75,,0.5,0.3,,,
"""
AS_KEPT = """\
Mass budget, revision C

#;Part name;Qty;Material;Shape;Mass (g);Diam. [mm];Length (cm);Width (mm);Height (m);Wall (mm);\
Parent;Notes
1;Sat;1;-;Box;120000;-;100;800;0,6;-;0;dry
2;Tank;1;Titanium;SPHERE;;400;n/a;;;2;1;
;;;;;;;;;;;;
3;Wheel;4;Al 6061;Cylinder;900;200;8;0;0;0;Sat;"two
lines"
4;Rotor;4;Steel 316;cylinder;1250;150;2;;;;3,0;
5;Lid;1;Al 6061;Flat plate;750;;50;300;;;1;
;Total dry mass;11;;;9350;;;;;;;
"""
AS_DAS = """\
Reentry Data
Row Num,Name,Parent,Qty,Material,Body Type,Thermal Mass,Diameter/Width,Length,Height,Status,Risk,\
Demise Alt,Total DCA,KE,Thickness (m)
1,Sat,0,1,Fiberglass,Box,120,0.8,1,0.6,Compliant,'0',,0.00,
2,Tank,1,1,Titanium,Sphere,,0.4,,,,,0.0,0.9,70,0.002
3,Wheel,1,4,Al 6061,Cylinder,0.9,0.2,0.08,,,,75.1,0.00,0.00
4,Rotor,3,4,Steel 316,Cylinder,1.25,0.15,0.02,,,,70.2,0.00,0.00
5,Lid,1,1,Al 6061,Flat Plate,0.75,0.3,0.5,,,,76.0,0.00,0.00
"""
WITH_UNITS_ROW = (
    CLEAN.replace("_kg", "").replace("_m,", ",").replace("\nSat", "\n,,,-,kg,m,m,m,m,m,\nSat")
)


def written(folder, text, name="parts.csv", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "encoding"),
    [(CLEAN, "utf-8"), (AS_KEPT, "utf-16"), (AS_DAS, "cp1252"), (WITH_UNITS_ROW, "utf-8-sig")],
    ids=["clean", "as kept", "as DAS", "units row"],
)
def test_spreadsheets_read_alike(tmp_path, text, encoding):
    notes = ["The row 'Sat' is the whole spacecraft, and is not assessed."]
    expected = Case(title="Sat", notes=notes, parent=PARENT, parts=PARTS)
    assert load_case(written(tmp_path, text, encoding=encoding)) == expected


def test_a_sheet_holds_cores_layers_altitudes_and_the_inclination(tmp_path):
    read = load_case(
        written(
            tmp_path,
            "name,material,shape,diameter_in,mass_lb,thickness_mm,core material,nodes,"
            "Release altitude (km),inclination\n#4 ball,Copper,sphere,2,1,5,Iron,3,70,98\n",
        )
    )
    expected = ball("#4 ball", "Copper", 0.0508, mass_kg=0.45359237, thickness_m=0.005, layers=3)
    inner = (InnerMaterial(material="Iron"),)
    assert read.parts == (replace(expected, inner=inner, release_altitude_km=70),)
    assert read.entry == Entry(inclination_deg=98)


def test_a_bill_of_materials_has_part_numbers_and_sub_assemblies(tmp_path):
    text = (
        "Number,Part No,Name,Material,Shape,Mass (kg),Mass margin (%),OD (mm),Parent\n"
        "101,A-1,Can,Ti grade 5,sphere,1,10,200,\n102,A-2,AOCS,,,,,,Can\n"
        "103,A-3,Ball,Iron,sphere,1,5,70,AOCS\n104,A-4,Nut,Iron,sphere,0.01,5,20,\n"
    )
    with pytest.warns(UserWarning, match="not used|line 3 is skipped as a heading"):
        parts = load_case(written(tmp_path, text)).parts
    assert [(one.quantity, one.inside) for one in parts] == [(1, None), (1, "Can"), (1, None)]


def test_a_part_beside_a_sub_assembly_is_not_taken_for_the_spacecraft(tmp_path):
    text = "name,material,shape,diameter_m,parent\nAOCS,,,,0\n"
    text += "Wheel,Iron,sphere,0.1,AOCS\nTank,Titanium,sphere,0.3,0\n"
    with pytest.warns(UserWarning, match="skipped as a heading"):
        assert [one.name for one in load_case(written(tmp_path, text)).parts] == ["Wheel", "Tank"]


def test_repeated_names_are_numbered_and_several_zeros_mean_no_housing(tmp_path):
    rows = "".join(f"{name},Iron,sphere,0.1,0\n" for name in ("Nut", "nut", "Nut (2)", "Nut"))
    read = load_case(written(tmp_path, f"name,material,shape,diameter_m,parent\n{rows}"))
    assert [one.name for one in read.parts] == ["Nut", "nut (3)", "Nut (2)", "Nut (4)"]
    assert read.parent is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Titanium", "Unobtainium", "line 3: material: unknown material 'Unobtainium'"),
        ("0.002", "0.3", "line 3: thickness_m: a wall of 0.3 m does not fit within its radius"),
        (",Wheel\n", ",Rotor\n", "part 'Rotor': inside: a part is nested in itself"),
        (",Wheel\n", ",Whel\n", "line 5, column inside: unknown part 'Whel'. Did you mean"),
        (",Wheel\n", ",3\n", "line 5, column inside: no part has 3 in a column 'row'"),
        ("Lid,", "Wheel,", "line 5, column inside: 'Wheel' may be line 4 or line 6"),
        ("0.75", "0.75 kg", "line 6, column mass_kg: '0.75 kg' is not a number"),
        ("0.75", "0", "line 6: mass_kg: 0 is out of range"),
        ("plate", "cone", "line 6: shape: unknown shape 'cone'"),
        ("Lid,Al 6061", "Lid,", "line 6: material is missing"),
        ("Lid,Al 6061,plate", "Lid,,", "line 6: the shape and the material are empty"),
        ("Lid,", ",", "line 6: the name is empty"),
        ("sphere,,,0.4,", "sphere,,,0.4,0.6", "line 3: length_m does not apply"),
        ("box,,120", "box,,", "line 2: mass_kg is missing"),
        ("quantity", "quantiy", "line 1: is the column 'quantiy' meant as 'quantity'?"),
        (
            "mass_kg",
            "mass_oz",
            "'mass_oz' meant as 'mass_kg'.*that of one part, in one of 'kg', 'g'",
        ),
        ("mass_kg", "Total mass (kg)", "'total_mass_kg' meant as 'mass_kg'"),
        ("width_m", "length_mm", "'length_m', 'length_mm' hold the same thing"),
        ("box,,120", "box,4,120", "line 2: 0 under 'inside' marks the whole spacecraft"),
        ("quantity", "No.", "column 4 may number the rows, or give quantities"),
        ("quantity", "#", "column 4 may number the rows, or give quantities"),
        ("quantity", "Units", "'units' meant as 'quantity'"),
        ("shape", "form", "there is no column 'shape'"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_file_and_place(tmp_path, old, new, message):
    with pytest.raises(mm.InputError, match=f"parts.csv: .*{message}"):
        load_case(written(tmp_path, CLEAN.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("mass_kg", "Mass"), "no unit, and are read as: mass in kg"),
        (CLEAN.replace("inside", "inside,cost"), "not used: 'cost'"),
        (CLEAN.replace("Lid,", "#Lid,"), "line 6 starts with #, and is skipped"),
        (CLEAN.replace("plate,1", "plate,0"), "line 6 is skipped, since its quantity is 0"),
        (CLEAN.replace("Tank,", "Propulsion\nTank,"), "line 3 is skipped as a heading"),
        (CLEAN.partition("Sat")[0] + "".join(CLEAN.splitlines(True)[3:5]), "inside 'Wheel', which"),
    ],
)
def test_a_doubtful_sheet_is_read_with_a_warning(tmp_path, text, message):
    with pytest.warns(UserWarning, match=f"parts.csv: .*{message}"):
        doubtful = load_case(written(tmp_path, text))
    assert re.match(f"parts.csv: .*{message}", verdict(run(doubtful)).warnings[0])


def test_a_changed_case_keeps_its_files_warnings_and_gives_each_once(tmp_path):
    written(tmp_path, CLEAN.replace("Lid,", "#Lid,"))
    (tmp_path / "people.csv").write_text("latitude_deg,people\n-45,1000\n45,7000\n")
    (tmp_path / "case.toml").write_text('parts = "parts.csv"\npopulation = "people.csv"\n')
    with pytest.warns(UserWarning) as given:
        read = load_case(tmp_path / "case.toml").with_entry(inclination_deg=98)
        changed = read.with_settings(layers=1).with_material("Tank", "Iron")
        skipped, people = verdict(changed.run()).warnings
    assert len(given) == 2
    assert skipped.startswith("case.toml: parts: parts.csv: line 6 starts with #")
    assert people.startswith("people.csv: the table adds up to 8e+03 people")
    assert verdict(changed.with_settings(population="gpw2020").run()).warnings == (skipped,)


@pytest.mark.parametrize(
    ("typed", "ours"),
    [
        *(("Aluminum 6061-T6", "Al 6061"), ("Al 2219-T8xx", "Al 2219"), ("AA7075", "Al 7075")),
        *(("6061-T6", "Al 6061"), ("7075 aluminium", "Al 7075"), ("aluminum", "Aluminium")),
        *(("Steel AISI 304L", "Steel 304L"), ("316 stainless steel", "Steel 316")),
        *(("SS316L", "Steel 316"), ("Stainless Steel (generic)", "Steel 304L")),
        *(("Titanium (6 Al-4 V)", "Ti-6Al-4V"), ("TITANIUM", "Titanium"), ("Lead Element", "Lead")),
    ],
)
def test_materials_are_known_by_their_usual_names(typed, ours):
    assert find_material(typed) is MATERIALS[ours]


@pytest.mark.parametrize("typed", ["Steel 410", "Al 1100", "Alumina", "Tin", "Copper beryllium"])
def test_no_other_material_is_taken_for_a_built_in_one(typed):
    with pytest.raises(mm.InputError, match="unknown material"):
        find_material(typed)


TOML = """\
Fidelity = "ORSAT"
parts = "parts.csv"
population = "people.csv"

[entry]
inclination_deg = 98

[materials.Titanium]
like = "Titanium"
emissivity = 0.3
"""


def test_a_case_takes_a_sheet_a_population_and_its_own_materials(tmp_path):
    written(tmp_path, CLEAN.replace("Titanium", "Titanium (generic)"))
    written(tmp_path, "south_deg,north_deg,people_per_km2\n-90,90,16\n", "people.csv")
    read = load_case(written(tmp_path, TOML, "case.toml"))
    assert (read.parent, read.entry.inclination_deg) == (PARENT, 98)
    assert read._strata(read.parts[0])[0].material == replace(MATERIALS["Titanium"], emissivity=0.3)
    assert read.run()["people_per_km2"].item() == near(16, 1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tau = 1", "unknown key 'tau'. Write oxidation_efficiency"),
        ("inclination_deg = 5", "Move it under \\[entry\\]"),
        ("[entry]\nfidelity = 'das'", "entry: 'fidelity' does not belong here"),
        ("format = 2", "format 2 is newer"),
        ("title = 'empty'", "there are no parts"),
        ("[parts]\nname = 'a'", "start each part with"),
        ("parts = 'absent.csv'", "parts: .*absent.csv: no such file"),
        (
            "[[parts]]\nname = 'a'\nshape = 'sphere'\ndiameter_m = 1",
            "part 'a': material is missing",
        ),
        ("[[parts]]\nname = 'a'\ndiameter_cm = 1", "Did you mean 'diameter_m'"),
        (
            "[materials.Foam]\ndensity_kg_m3 = 40",
            "material 'Foam': specific_heat_j_kg_k is missing",
        ),
        ("[materials.Mine]\nlike = 'Iron'\ndensity_kg_m3 = 7.8", "7.8 is out of range"),
        ("[[phases]]\nname = 'a'", "this is an MMOD study"),
    ],
)
def test_a_faulty_case_is_refused_with_its_file_and_place(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=f"case.toml: .*{message}"):
        load_case(written(tmp_path, text, "case.toml"))


def test_a_reentry_case_is_not_taken_for_a_study():
    for name in ("euve", FIXTURES / "reentry.toml"):
        with pytest.raises(mm.InputError, match="Use mmodlab reentry"):
            mm.load_study(name)


def every_key():
    odd = replace(MATERIALS["Iron"], name=HOSTILE, emissivity=0.5)
    core = InnerMaterial(material=odd, thickness_m=0.01, mass_kg=1.5, layers=2)
    rod = ball(
        "rod", "Dull", 0.1, thickness_m=0.005, layers=3, inner=[core], release_altitude_km=70
    )
    return Case(
        title="Every key",
        notes=["Invented."],
        heating="empirical",
        oxidation_efficiency=0.3,
        layers=4,
        breakup_altitude_km=75,
        initial_temperature_k=280,
        energy_threshold_j=10,
        population=PopulationTable(south_deg=[-90, 0], north_deg=[0, 90], people_per_km2=[4, 27]),
        entry=Entry(inclination_deg=98, speed_km_s=7.8, flight_path_deg=-1, latitude_deg=20),
        parent=PARENT,
        materials=[replace(MATERIALS["Copper"], name="Dull", emissivity=0.2)],
        parts=[*PARTS, rod],
    )


def test_a_case_is_saved_without_loss_and_its_result_holds_it(tmp_path):
    for flown in (every_key(), load_case("euve"), Case(parts=PARTS, people_per_km2=3)):
        save_case(flown, tmp_path / "saved.toml")
        assert load_case(tmp_path / "saved.toml") == flown
    assert load_case(written(tmp_path, run(flown).attrs["case"], "held.toml")) == flown
    with pytest.raises(mm.InputError, match="ends in .toml"):
        save_case(flown, tmp_path / "parts.csv")


def test_the_case_and_result_of_format_1_still_open():
    assert load_case(FIXTURES / "reentry.toml") == every_key()
    saved, now = mm.load(FIXTURES / "reentry.nc"), every_key().run()
    assert set(saved.variables) <= set(now.variables)
    assert verdict(saved).casualty_area_m2 == near(verdict(now).casualty_area_m2, 1e-6)
    assert table(saved)["margin"].values == near(table(now)["margin"].values, 1e-3)


def test_a_result_is_labelled_and_saved_whole(tmp_path):
    result = every_key().run()
    assert all({"units", "long_name"} <= one.attrs.keys() for one in result.variables.values())
    mm.save(result, tmp_path / "result.nc")
    xr.testing.assert_identical(mm.load(tmp_path / "result.nc"), result)


def test_an_exported_name_is_no_formula(tmp_path):
    mm.export(case(ball("=1+1")).run(), tmp_path / "fates.csv")
    row = pd.read_csv(tmp_path / "fates.csv").iloc[0]
    assert row["part"] == "'=1+1" and not row["survives"]


@pytest.fixture
def command(capsys):
    def call(*arguments):
        with warnings.catch_warnings():
            warnings.simplefilter("always")
            status = main(["reentry", *map(str, arguments)])
        return status, *capsys.readouterr()

    return call


def test_json_is_one_object_with_every_part(command):
    status, printed, warned = command("euve", "--json")
    told, result = json.loads(printed), run(load_case("euve"))
    assert status == 0 and "cannot fit" in warned
    assert told["casualty_area_m2"] == result["total_casualty_area_m2"]
    for one in told["objects"]:
        fate = result.sel(part=one["name"])
        assert one["survives"] is fate["survives"].item()
        assert one["demise_altitude_km"] == (fate["demise_altitude_km"].item() or None)
    assert len(told["objects"]) == 10


def test_flags_overrule_the_file(command, tmp_path):
    file = written(tmp_path, CLEAN)
    flags = ["--inclination-deg", 98, "--tau", 1, "--layers", 2, "--heating", "empirical"]
    status, printed, warned = command(file, *flags, "--breakup-altitude-km", 70)
    expected = load_case(file).with_entry(inclination_deg=98)
    expected = expected.with_settings(
        oxidation_efficiency=1, layers=2, heating="empirical", breakup_altitude_km=70
    )
    assert (status, warned) == (0, "") and str(verdict(expected.run())) in printed
    assert "do nothing" in command(file, "--fidelity", "das", "--tau", 1)[2]


def test_out_saves_the_result_or_its_table_but_never_over_a_sheet(command, tmp_path):
    file = written(tmp_path, CLEAN)
    for name in ("all.nc", "fates.csv", "fates.csv"):
        assert command(file, "--out", tmp_path / name)[0] == 0
    assert pd.read_csv(tmp_path / "fates.csv")["margin"].values == near(
        mm.load(tmp_path / "all.nc")["margin"].values, 1e-12
    )
    status, printed, told = command(file, "--out", file)
    assert (status, printed, file.read_text()) == (2, "", CLEAN) and "is kept" in told


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["euv"], "Did you mean 'euve'"), (["euve", "--tau", 50], "50 is out of range")],
)
def test_bad_input_exits_2_with_one_message(command, arguments, message):
    status, printed, told = command(*arguments)
    assert (status, printed, told.count("\n")) == (2, "", 1) and message in told
