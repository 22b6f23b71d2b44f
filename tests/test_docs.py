"""The manual's examples run, and it names every model and key."""

import doctest
import re
import shutil
import subprocess
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from builders import STUDY_TOML, total, write_study
from reference_shields import FAMILIES, typical

import mmodlab as mm
from mmodlab.ble.materials import MATERIALS
from mmodlab.parameters import study_key

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))


# The architecture page only defines its three examples.
USE_THE_ADDED = """
from pathlib import Path
from mmodlab.formats.meshes import FORMATS, Format
FORMATS[".xyz"] = Format(read_corners, ".xyz", ())
Path("one.xyz").write_text("0 0 0\\n2 0 0\\n0 3 0\\n")
sheet = mm.Part(name="sheet", geometry=mm.read_mesh("one.xyz", "m"), shield="felt")
assert sheet.mesh.area_m2 == 3
year = mm.Phase(name="year", duration_yr=1, environments=[SlowDust()])
added = mm.Study(parts=[sheet], shields={"felt": Felt(thickness_cm=1)}, phases=[year]).run()
assert added["failures"].item() > 0 and "Slow dust" in added.attrs["model_notes"]
"""


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_readme_example_prints_what_it_shows():
    outcome = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)(.*?)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / (name or page.name)
        assert target.is_file(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_readme_study_assesses_hubble(shared_data, tmp_path):
    shutil.copy(shared_data / "obj" / "nasa-42" / "HST.obj", tmp_path)
    (tmp_path / "hubble.toml").write_text(*blocks(ROOT / "README.md", "toml"), encoding="utf-8")
    result = mm.load_study(tmp_path / "hubble.toml").run()
    assert result.sizes["region"] == 5
    assert result["failures"].all()


def test_example_study_file_runs(tmp_path):
    (tmp_path / "example.toml").write_text(blocks(ROOT / "docs" / "study-file.md", "toml")[0])
    assert total(mm.load_study(tmp_path / "example.toml")) > 0


def test_each_example_of_an_orbit_is_read(tmp_path):
    circle = mm.Phase(
        name="circle", duration_yr=1, orbit=mm.Orbit(body="moon", altitude_km=50), environments=[]
    )
    mm.export(
        circle.states().drop(columns="altitude_km").set_index("time_s"), tmp_path / "descent.csv"
    )
    lines = blocks(ROOT / "docs" / "orbits.md", "toml")[0].splitlines()
    texts = [STUDY_TOML.replace("duration_yr = 2", f"duration_yr = 2\n{line}") for line in lines]
    kinds = [mm.load_study(write_study(tmp_path, text)).phases[0].orbit.kind for text in texts]
    assert kinds == ["kepler", "kepler", "hohmann", "states"]


def test_reentry_examples_run_and_its_table_holds_the_materials(tmp_path):
    page = ROOT / "docs" / "reentry.md"
    for language in ("toml", "csv"):
        file = tmp_path / f"example.{language}"
        file.write_text(*blocks(page, language), encoding="utf-8")
        result = mm.reentry.load_case(file).with_entry(inclination_deg=97.5).run()
        assert "warnings" not in result.attrs and result["inside"][1] == result["part"][0]
    for material in mm.reentry.MATERIALS.values():
        name, *values = vars(material).values()
        row = " | ".join([f"`{name}`", *(f"{value:g}" for value in values)])
        assert f"| {row} |" in page.read_text(encoding="utf-8")


def test_python_examples_run(tmp_path):
    # In a process of their own, since one of them adds a BLE.
    program = "\n".join(block for page in PAGES for block in blocks(page, "python"))
    (tmp_path / "examples.py").write_text(f"{program}\n{USE_THE_ADDED}", encoding="utf-8")
    subprocess.run([sys.executable, "examples.py"], cwd=tmp_path, check=True)
    assert {"eev.nc", "mine.toml", "tank.toml"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.parametrize(
    "kind",
    [
        *(
            getattr(package, name)
            for package in (mm.ble, mm.environment, mm.geometry, mm.orbits, mm.reentry)
            for name in package.__all__
            if is_dataclass(getattr(package, name))
        ),
        *(mm.Study, mm.Phase, mm.FailureMode),
    ],
)
def test_every_key_is_in_the_manual(kind):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = [study_key(one) for one in fields(kind) if one.name != "source"]
    names += [*MATERIALS, *mm.reentry.MATERIALS, *([kind.kind] if hasattr(kind, "kind") else [])]
    assert [name for name in names if f"`{name}`" not in manual] == []


@pytest.mark.parametrize("name", FAMILIES)
def test_each_bles_row_has_its_class_keys_and_tested_speeds(name):
    page = (ROOT / "docs" / "shields.md").read_text(encoding="utf-8")
    (row,) = [line for line in page.splitlines() if line.startswith(f"| `{name}`")]
    section = next(one for one in page.split("\n## ") if row in one)
    assert f"`{FAMILIES[name].__name__}`" in row
    assert [one for one in fields(FAMILIES[name]) if f"`{study_key(one)}`" not in section] == []
    slowest, fastest = typical(name).tested_speeds_km_s
    if 0 < slowest < fastest < 100 and name != "table":
        assert f"{slowest:g} to {fastest:g}" in row
