"""`mmodlab reproduce`, and the scorecard that docs/scorecard.csv pins."""

import csv
import html
import json
import re
import warnings
from contextlib import redirect_stdout
from dataclasses import replace
from io import StringIO
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from builders import COUNT_ALL, near, probe_study
from PIL import Image

import mmodlab as mm
from mmodlab.cli import main
from mmodlab.papers import brooks, bunte2013, hyde2011, ohara2001, ponce1993, reproducing
from mmodlab.papers.catalogue import reproduced
from mmodlab.papers.scoring import BASES, EXACT, Row, half_digit, scored

ROOT = Path(__file__).parents[2]
PINNED = pd.read_csv(ROOT / "docs" / "scorecard.csv", keep_default_na=False)
ROW_KEYS = ["paper", "item", "quantity"]


def numbered(kind, *numbers):
    return {f"{kind} {number}" for number in numbers}


def chapter(number, last):
    return [f"{number}-{one}" for one in range(1, last + 1)]


EVERY_ITEM = {
    "hyde2011": numbered("Figure", *chapter(1, 2), "2-1", "3-1", *chapter(4, 24), *chapter(5, 5))
    | numbered("Table", *chapter(4, 9), *chapter(5, 8)),
    "ponce1993": numbered("Figure", *range(1, 9)),
    "bunte2013": numbered("Figure", *range(1, 8)) | numbered("Table", 1, 2, 3),
    "brooks": numbered("Figure", *range(1, 6)) | numbered("Table", *range(1, 6)),
    "ohara2001": {"Figure 1", "Table 1"},
}
NOT_COMPUTABLE = {
    "hyde2011": numbered("Figure", "1-1", "1-2", "2-1", "3-1", "4-15", "4-19", "4-20")
    | numbered("Table", "4-2", "4-8"),
    "bunte2013": {"Figure 1", "Table 1"},
    "brooks": numbered("Figure", 1, 5),
    "ohara2001": {"Figure 1"},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out, printed = tmp_path_factory.mktemp("papers") / "new" / "out", StringIO()
    with redirect_stdout(printed), warnings.catch_warnings(action="error", category=UserWarning):
        assert main(["reproduce", "--out", str(out), "--json"]) == 0
    told = json.loads(printed.getvalue())
    assert told["counts"]["exact"] == {"pass": (PINNED["basis"] == "exact").sum(), "miss": 0}
    return Path(told["index"]).parent


@pytest.fixture(scope="module")
def card(folder):
    return pd.read_csv(folder / "scorecard.csv", keep_default_na=False)


def test_no_row_is_lost_loosened_or_changes_its_status(card):
    """If a change is meant, copy the new scorecard.csv into docs/."""
    same = [*ROW_KEYS, "published", "basis", "tolerance", "status", "note"]
    pd.testing.assert_frame_equal(card[same], PINNED[same], rtol=1e-8, atol=0)
    assert card["computed"].values == near(PINNED["computed"].values, 0.01)


def test_scorecard_is_plain_and_judges_as_a_reader_would(folder, card):
    with (folder / "scorecard.csv").open(encoding="ascii", newline="") as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]) == "paper,item,quantity,published,computed,basis,tolerance,status,note"
    for row in rows:
        published, computed, tolerance = (
            float(row[x]) for x in ("published", "computed", "tolerance")
        )
        passes = abs(computed - published) <= tolerance * abs(published)
        assert row["status"] == ("pass" if passes else "miss")
    assert not card.duplicated(ROW_KEYS).any()
    assert set(card["basis"]) == set(BASES) and set(card["paper"]) == set(EVERY_ITEM)


def test_no_exact_row_misses_and_every_doubt_has_its_note(card):
    assert card.query("basis == 'exact' and status == 'miss'").empty
    doubtful = card.query("status == 'miss' or basis in ('calibrated', 'erratum')")
    assert doubtful.query("note == ''").empty


def test_a_miss_tells_its_cause_and_a_pass_does_not():
    rows = [Row("Table 1", "x", -2e-9, one, EXACT, 0.1, "Note.", "Cause.") for one in (-2.1e-9, 0)]
    rows += [Row("Table 1", "x", 0, 1e-30, EXACT, 0.5), Row("Table 1", "x", 1, np.nan, EXACT, 9)]
    judged = scored("paper", rows)
    assert judged["status"].tolist() == ["pass", "miss", "miss", "miss"]
    assert judged["note"].tolist()[:2] == ["Note.", "Note. Cause."]
    assert [half_digit(0.18, 2), half_digit(1930, 3)] == near([0.005 / 0.18, 5 / 1930], 1e-12)


def test_readme_counts_the_rows_by_basis():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for basis, by_status in pd.crosstab(PINNED["basis"], PINNED["status"]).iterrows():
        assert re.search(
            rf"\| `{basis}` \|.*\| {by_status['pass']} \| {by_status['miss']} \|", readme
        )


@pytest.mark.parametrize("paper", EVERY_ITEM)
def test_index_accounts_for_every_figure_and_table(folder, paper):
    page = html.unescape((folder / "index.html").read_text(encoding="utf-8"))
    treatments = dict(re.findall(rf'<h3 id="{paper}-[^"]*">(.*?) <small>(.*?)</small>', page))
    for label in EVERY_ITEM[paper]:
        stem = re.sub("[- ]", "_", label.lower())
        files = {file.suffix for file in (folder / paper).glob(f"{stem}.*")}
        if label in NOT_COMPUTABLE.get(paper, ()):
            assert (treatments[label], files) == ("not computable", set())
        else:
            assert treatments[label] in ("reproduced", "redrawn from a stand-in")
            assert files == ({".png", ".svg"} if "Figure" in label else {".csv"})


def test_index_links_each_file_and_shows_each_row(folder, card):
    page = (folder / "index.html").read_text(encoding="utf-8")
    links = set(re.findall(r'(?:href|src)="([^"]*)"', page))
    files = {file.relative_to(folder).as_posix() for file in folder.glob("*/*")}
    assert {one.rstrip("/") for one in links if one[0] != "#"} == {*files, "scorecard.csv"}
    assert {one[1:] for one in links if one[0] == "#"} <= set(re.findall(r' id="([^"]*)"', page))
    assert len(re.findall(r"<td>(?:pass|miss)</td>", page)) == len(card)


def test_pictures_are_drawn_in_colour_and_nothing_runs_off_their_edges(folder):
    pictures = sorted(folder.glob("*/*.png"))
    assert len(pictures) > 40
    for file in pictures:
        pixels = np.asarray(Image.open(file).convert("RGB"))
        assert (np.ptp(pixels, axis=2) > 60).mean() > 0.001, file.name
        assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255, file.name
        assert ElementTree.parse(file.with_suffix(".svg")).getroot().tag.endswith("svg")


def test_v_beta_tables_have_the_reports_layout_and_add_up(folder, eev):
    home = folder / "hyde2011" / "v_beta_tables"
    patterns = ("meteoroids/attitude_*/*", "meteoroids/average/*", "debris/*")
    assert [len(list(home.glob(one))) for one in patterns] == [2496, 104, 8]
    name = "phase_12_aft_500um.csv"
    lines = (home / "meteoroids/average" / name).read_text().splitlines()
    assert [int(line.split(",")[0]) for line in lines] == list(range(1, 21))
    assert all(re.fullmatch(r"\d+(,0\.\d{6}E[-+]\d\d){9}", line) for line in lines)

    def read(file):
        return np.loadtxt(file, delimiter=",")[:, 1:]

    by_case = np.array([read(file) for file in sorted(home.glob(f"meteoroids/attitude_*/{name}"))])
    assert by_case.mean(axis=0) == near(read(home / "meteoroids/average" / name), 2e-5)
    counted = eev.with_shield("aft", mm.ble.FixedDiameter(diameter_cm=0.05)).run()
    aft = counted["failures"].groupby("shield").sum().sel(shield="aft").sum("population")
    assert 3 * by_case.sum(axis=(1, 2)) == near(aft.sel(phase="Mars orbit").values, 1e-4)
    debris = read(home / "debris" / "phase_15_aft_500um.csv")
    assert 0.00023 * debris[10].sum() == near(aft.sel(phase="EEV entry")[0].item(), 1e-4)


def drawn(figure, label):
    (line,) = [line for line in figure.axes[0].lines if line.get_label() == label]
    return np.ma.getdata(line.get_xdata()), np.ma.getdata(line.get_ydata())


def test_a_changed_study_moves_our_side_and_not_the_papers(eev):
    thicker = eev.with_shield("aft", mm.ble.SLA561V(thickness_cm=2))
    before, after = hyde2011.figure_5_4(), hyde2011.figure_5_4(thicker)
    # Eq. 1's power of the diameter, times the crater law's of the depth.
    assert drawn(after, "aft")[0][:5] == near(
        drawn(before, "aft")[0][:5] / 2 ** (4.02 * 18 / 19), 1e-6
    )
    for label in ("forward", "published"):
        assert drawn(after, label)[0] == near(drawn(before, label)[0], 1e-12)


def test_a_region_with_a_shield_of_its_own_stays_in_the_tables(eev):
    thin = eev.with_region_shield("LID Pin", mm.ble.SLA561V(thickness_cm=0.02))
    table, failures = hyde2011.table_5_7(thin), mm.verdict(thin.run()).failures
    assert table.loc["Total", "total"] == near(failures, 1e-9)
    assert table.loc["Total", "LID Pin"] > 0.9 * failures
    assert drawn(hyde2011.figure_5_4(thin), "LID Pin")[0][-1] == table.loc["Total", "LID Pin"]
    impacts = [hyde2011.table_5_3(one).loc["Total", "total"] for one in (thin, eev)]
    assert impacts[0] == near(impacts[1], 1e-9)


def test_published_cases_follow_their_attitudes(eev):
    table = hyde2011.table_5_2(eev.with_attitudes([[0, 0, 0], [10, 40, 70]]))
    assert table["1 mm meteoroids, published"].iloc[:2].fillna(0).tolist() == [6.34e-4, 0]


def test_a_tight_requirement_is_still_solved_for_and_on_the_axes(eev):
    ax = hyde2011.figure_5_2(replace(eev, requirement=1e-10)).axes[0]
    most = hyde2011.table_5_2().loc["max", "1 mm meteoroids"]
    size_mm = (most / 1e-10) ** (1 / 4.02)
    assert ax.lines[0].get_label().endswith(f" {size_mm:.2g} mm")
    assert ax.get_xlim()[1] > size_mm and ax.get_ylim()[0] < 1e-10


def test_the_cubes_counts_stay_per_year_and_a_turned_face_is_not_called_ram():
    cube = mm.load_study("iadc_cube")
    longer = bunte2013.table_3(cube.with_phase("lunar orbit", duration_yr=5))
    assert longer["mmodlab"].values == near(bunte2013.table_3()["mmodlab"].values, 0.01)
    for study, first in ((cube, "ram"), (cube.with_attitudes([[0, 0, 180]]), "+x")):
        assert bunte2013.figure_7(study).axes[0].get_xticklabels()[0].get_text() == first


def test_a_stronger_wall_scales_brookss_meteoroids_by_their_law():
    ours = [brooks.skylab_example(one)["as in the paper"].values for one in (1, 3)]
    assert (ours[1] / ours[0])[:3] == near([3, 1, 3**-1.213], 1e-6)


def test_the_entrys_elements_start_at_table_4_5_and_follow_the_bulge():
    apoapsis, periapsis, inclination, argument = (
        ax.lines[0].get_ydata() for ax in hyde2011.figure_4_8().axes
    )
    assert [one[0] for one in (apoapsis, periapsis, inclination, argument)] == near(
        [1_382_034, 6378, 32.2, 90], 1e-4
    )
    # A zonal field keeps the angular momentum about the pole.
    polar = np.sqrt(apoapsis * periapsis / (apoapsis + periapsis)) * np.cos(np.radians(inclination))
    assert polar == near(polar[0], 1e-7) and np.ptp(apoapsis) > 10_000


@pytest.mark.parametrize(
    ("call", "told"),
    [
        (lambda: hyde2011.figure_5_4(probe_study()), "sample 'msr_eev', and the study lacks"),
        (lambda: hyde2011.table_5_8(mm.load_study("msr_eev")), "lacks its 'garage'"),
        (lambda: bunte2013.table_3("iadc_cube"), "got a str in place of a study"),
        (lambda: ponce1993.figure_6(mm.load_study("hermes")), "sample 'hermes_redesign'"),
        (lambda: ohara2001.table_1(probe_study()), "EUVE's ten parts"),
        (lambda: brooks.figure_2(-5), "inside 'earth'"),
        (
            lambda: hyde2011.figure_4_9(
                mm.load_study("msr_eev").with_phase(
                    "EEV entry", orbit=mm.Orbit(body="earth", altitude_km=400)
                )
            ),
            "an arc that comes down",
        ),
        (
            lambda: ponce1993.figure_8(mm.load_study("hermes").with_shield("roof leak", COUNT_ALL)),
            "starts from a single skin",
        ),
        (lambda: brooks.figure_4(protection=0), "protection: 0 is out of range"),
        (lambda: mm.papers.scorecard("hide2011"), "Did you mean 'hyde2011'"),
    ],
)
def test_the_wrong_input_is_named(call, told):
    with pytest.raises(mm.InputError, match=told):
        call()


@pytest.fixture
def short_paper(monkeypatch):
    """Brooks with one table, and whatever else is given."""

    def shorten(*more):
        items = [reproduced(one) for one in (brooks.table_1, *more)]
        monkeypatch.setitem(reproducing.PAPERS, "brooks", replace(reproducing.BROOKS, items=items))

    shorten()
    return shorten


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_second_run_keeps_the_readers_files_and_an_interrupted_one_everything(
    short_paper, tmp_path, capsys
):
    def table_9():
        raise KeyboardInterrupt

    assert set(mm.papers.reproduce(tmp_path, "Brooks")["paper"]) == {"brooks"}
    (tmp_path / "brooks" / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    assert main(["reproduce", "brooks", "--out", str(tmp_path)]) == 0
    assert re.search(r"exact +\d+ +0 ", capsys.readouterr().out)
    assert contents(tmp_path) == before
    (tmp_path / "brooks" / "table_1.csv").write_text("edited")
    before = contents(tmp_path)
    short_paper(table_9)
    assert main(["reproduce", "brooks", "--out", str(tmp_path)]) == 130
    assert contents(tmp_path) == before and not list(tmp_path.glob(".*"))


@pytest.mark.parametrize(
    ("theirs", "out", "told"),
    [
        ("index.html", ".", "index.html is not from an earlier reproduction"),
        ("scorecard.csv", ".", "scorecard.csv is not from an earlier reproduction"),
        ("file", "file", "this is a file"),
        ("file", "file/under", "cannot be written"),
    ],
)
def test_other_peoples_files_are_never_replaced(short_paper, tmp_path, capsys, theirs, out, told):
    (tmp_path / theirs).write_text("mine")
    assert main(["reproduce", "brooks", "--out", str(tmp_path / out)]) == 2
    assert told in capsys.readouterr().err
    assert contents(tmp_path) == {tmp_path / theirs: b"mine"}


@pytest.mark.parametrize("typed", ["ohara", "O'Hara", "OHARA2001"])
def test_a_paper_is_found_however_it_is_typed(typed):
    assert set(mm.papers.scorecard(typed)["paper"]) == {"ohara2001"}
