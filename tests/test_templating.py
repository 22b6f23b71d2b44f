"""All HTML comes from the templates, and a browser reads a user's text back as it was typed."""

import ast
import json
import random
import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from builders import ABLATOR, box, box_triangles, obj_text, streams, study
from widget_finding import control, open_tab, shown

import mmodlab as mm
from mmodlab.papers import index_page
from mmodlab.papers.catalogue import Item, Paper
from mmodlab.templating import macros
from mmodlab.widgets.layout import SHARED_HTML, words

NAME = """Zq<u>&lt;"'{{7*7}}qZ"""  # short enough that no label shortens it


class Parsed(HTMLParser):
    """Its `texts` are what a browser would show, in the page and in attributes."""

    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(str(page))
        self.close()

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.texts += [value for _, value in attributes if value and "base64," not in value]

    def handle_data(self, text):
        self.texts.append(text)


def times_shown_as_typed(page):
    """Fails if the name is anywhere taken for a tag, escaped twice or run as a template."""
    parsed = Parsed(page)
    text = "\n".join(parsed.texts).replace("\\", "")  # messages and study files quote a name
    assert "u" not in parsed.tags
    assert text.count("Zq") == text.count(NAME)
    return text.count(NAME)


@pytest.fixture(scope="module")
def hostile_study():
    plain = study([box()], replace(streams(20, 20), population=NAME), ABLATOR)
    modes = [mm.FailureMode(consequence=NAME)]
    return replace(
        plain,
        title=NAME,
        notes=[NAME],
        consequences={NAME: 1e-9},
        parts=[replace(box(name=NAME), shield=NAME, failure_modes=modes)],
        shields={NAME: ABLATOR},
        phases=[replace(plain.phases[0], name=NAME)],
    )


def test_a_name_in_the_workbench(hostile_study):
    app = mm.workbench(hostile_study)
    assert times_shown_as_typed(shown(app)) > 8
    app.bench.pin(NAME)
    app.bench.change(region=app.bench.result["region"].values[0], phase=NAME, quantity="region")
    open_tab(app, "Compare")
    before_the_fault = times_shown_as_typed(shown(app))
    control(app, "Requirement").value = NAME
    assert times_shown_as_typed(shown(app)) >= before_the_fault + 2  # by its field, and as stale
    app.close()


def test_a_name_in_the_reentry_panel():
    part = mm.reentry.Part(
        name=NAME, shape="sphere", diameter_m=0.3, thickness_m=0.01, material="Titanium"
    )
    case = mm.reentry.load_case("euve").with_settings(parts=[part], notes=[NAME])
    panel = mm.widgets.ReentryPanel(case)
    assert times_shown_as_typed(shown(panel)) >= 2
    panel.close()


def test_a_name_in_the_report(hostile_study, tmp_path):
    mm.write_report(hostile_study, tmp_path / "report.html")
    assert times_shown_as_typed((tmp_path / "report.html").read_text("utf-8")) > 20


def test_a_name_in_a_notebook_cell(hostile_study, tmp_path):
    verdict = mm.verdict(hostile_study.run())
    assert times_shown_as_typed(verdict._repr_html_()) == str(verdict).count("Zq") > 0
    assert "mathjax_ignore" in verdict._repr_html_()
    (tmp_path / "box.obj").write_text(f"g {NAME}\n{obj_text(box_triangles([1, 1, 1]))}")
    assert times_shown_as_typed(mm.inspect(tmp_path / "box.obj", "m")._repr_html_()) > 0


def test_a_name_in_the_index_of_the_papers():
    paper = Paper("one", NAME, NAME, NAME, [Item("Table 1", "reproduced", NAME)], list)
    made = index_page.Made({NAME: NAME}, table=pd.DataFrame({NAME: [NAME]}, index=[NAME]))
    row = {"paper": "one", "item": "Table 1", "quantity": NAME, "published": 1, "computed": 2}
    row |= {"basis": "predicted", "tolerance": 0.1, "status": "miss", "note": NAME}
    page = index_page.page([paper], {("one", "Table 1"): made}, pd.DataFrame([row]))
    assert times_shown_as_typed(page) == 14


def test_the_live_views_script_gets_its_address_whole():
    page = f"index.html?a=1&b={NAME}</script>"
    script = next(
        text for text in Parsed(macros("live_view.html").frame(80, page)).texts if "port" in text
    )
    assert Parsed(script).tags == ["script"] and script.count("</script>") == 1
    assert json.loads(re.search(r"\[port, page\] = (.*);", script)[1]) == [80, page]


def test_any_text_in_a_read_out_stays_text_however_often_it_is_set():
    pieces = [*"<>&\"'a ;#", "&amp;", "<b>", "</div>", "{{", "}}", "{%", "<!--"]
    seeded, read_out = random.Random(0), words()
    for _ in range(200):
        text = "".join(seeded.choices(pieces, k=8))
        read_out.value = text
        read_out.value = read_out.value
        parsed = Parsed(read_out.value)
        assert ("".join(parsed.texts), parsed.tags) == (text, [])
        read_out.value = SHARED_HTML.note(text)
        assert Parsed(read_out.value).texts == ["mm-note", text]


def test_a_read_out_with_nothing_to_say_is_empty_so_that_it_takes_no_room():
    assert SHARED_HTML.warnings([]) == SHARED_HTML.notes(()) == ""
    assert macros("workbench.html").consequences([]) == ""


def test_no_module_writes_a_tag_of_its_own():
    tag = re.compile(r"</(a|b|div|i|iframe|p|pre|span|style|table|td|th|tr)>|<(br|img)\b")
    writers = {
        file.name
        for file in Path(mm.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and tag.search(node.value)
    }
    assert writers == set()
