import base64
import io
import json
from dataclasses import replace
from hashlib import sha256
from html.parser import HTMLParser

import pytest
from builders import FACES, STUDY_TOML, box, probe_study, streams, study, write_study
from PIL import Image

import mmodlab as mm
from mmodlab.cli import main

MARKUP = '</pre></title>"><script>alert(1)</script><img src=x>&amp;'


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(file.read_text(encoding="utf-8"))
        self.text = "\n".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


def test_command_writes_one_file_with_the_verdict_the_hashes_and_pictures(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    write_study(
        tmp_path, STUDY_TOML.replace("requirement", 'notes = ["A stand-in tank."]\nrequirement')
    )
    hashes = {file.name: sha256(file.read_bytes()).hexdigest() for file in tmp_path.iterdir()}
    assert main(["report", "probe.toml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["report"] == "probe.html"
    assert {file.name for file in tmp_path.iterdir()} == {*hashes, "probe.html"}

    page, result = Page(tmp_path / "probe.html"), mm.load_study("probe.toml").run()
    for line in str(mm.verdict(result)).splitlines():
        assert line.partition(":")[2].strip() in page.text
    assert all(f"{name}\n{one}" in page.text for name, one in hashes.items())
    assert "A stand-in tank." in page.texts and result.attrs["study"] in page.texts
    assert f"{result['failures'].sel(attitude=2).sum().item():.3e}" in page.texts
    pictures = [attributes for tag, attributes in page.tags if tag == "img"]
    assert len(pictures) == 9 and sum("per m²" in one["alt"] for one in pictures) == 2
    for one in pictures:
        png = base64.b64decode(one["src"].removeprefix("data:image/png;base64,"))
        assert Image.open(io.BytesIO(png)).convert("L").getextrema()[0] < 100
    links = [one["href"] for _, one in page.tags if "href" in one]
    assert links and all(link.startswith("#") for link in links)


def test_a_part_with_no_shield_of_its_own_is_drawn_and_weighed(tmp_path):
    wall = mm.ble.SingleWall(thickness_cm=0.2, material="Al 6061-T6")
    by_face = replace(box(), shield=None, region_shields=dict.fromkeys(FACES, "wall"))
    lit = study([by_face], streams(0, 0), wall)
    mm.write_report(lit, tmp_path / "box.html")
    page = (tmp_path / "box.html").read_text(encoding="utf-8")
    assert "Not drawn" not in page and page.count("<img") > 5
    assert "<th>wall</th><td>6.00</td><td>32.40</td>" in page
    assert "32.4 kg (27 kg of it on regions with no failures)" in page


def test_users_text_stays_text(tmp_path):
    probe = probe_study().without_parts(["shade"]).with_attitudes([[0, 0, 0]])
    mode = mm.FailureMode(consequence=MARKUP)
    body = replace(probe.parts[0], name=MARKUP, shield=MARKUP, failure_modes=[mode])
    stream = replace(probe.phases[1].environments[0], population=MARKUP)
    probe = replace(
        probe,
        title=MARKUP,
        notes=[MARKUP],
        consequences={MARKUP: 1e-9},
        parts=[body],
        shields={MARKUP: probe.shields["wall"]},
        phases=[replace(probe.phases[1], name=MARKUP, parts=None, environments=[stream])],
    )
    mm.write_report(probe, tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert not [tag for tag, one in page.tags if tag == "script" or one.get("src") == "x"]
    assert page.texts.count(MARKUP) > 10 and f"Verdict: FAIL, on {MARKUP}" in page.text


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("probe.toml", "ends in .html"),
        ("mine.html", "not an earlier report"),
        ("no/r.html", "does not exist"),
    ],
)
def test_nothing_else_is_overwritten_and_no_work_is_wasted(
    tmp_path, capsys, no_rays, name, complaint
):
    file = write_study(tmp_path, STUDY_TOML.replace("[1, 0, 0]", "[1.25, 0, 0]"))
    (tmp_path / "mine.html").write_text("<p>Mine</p>")
    before = {one: one.read_bytes() for one in tmp_path.iterdir()}
    no_rays()
    assert main(["report", str(file), "--out", str(tmp_path / name)]) == 2
    assert complaint in capsys.readouterr().err
    assert {one: one.read_bytes() for one in tmp_path.iterdir()} == before
