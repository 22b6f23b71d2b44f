"""A file that is cut or corrupted gives the right area, or an error that says where to look.

Damage that leaves another valid file cannot be seen, and is not tried: one digit for another, or
the loss of a whole element.
"""

import copy
import random
import re

import pytest
from builders import near
from mesh_writers import (
    SHELLS,
    box_cards,
    deck,
    glb,
    gltf_square,
    gltf_text,
    read,
    unv_elements,
    unv_groups,
    unv_nodes,
    unv_unit,
)

import mmodlab as mm
from mmodlab.formats.meshes import mesh_file, nastran, nastran_runs

GROUPS = unv_groups({"all": list(SHELLS)})
BEAM = [(1, 21, 1, 1, 7, 2), (0, 1, 1), (11, 21)]
BOXES = {
    **{f"{style}.bdf": deck(*box_cards(style)) for style in ("small", "large", "free", "tabs")},
    "new.unv": unv_unit() + unv_nodes() + unv_elements(others=BEAM) + GROUPS,
    "old.unv": unv_unit() + unv_nodes(number=781) + unv_elements(number=780),
    "test.uff": unv_nodes(number=15) + unv_elements(),
}
JUNK_CHARACTERS = "xQ?é*=_;%'"
JUNK_FIELDS = ["nan", "inf", "1.2.3", "--1", "********", "#REF!"]


def cut(text, rng):
    return text[: rng.randrange(6, len(text))]


def overwrite_a_character(text, rng):
    at = rng.randrange(len(text))
    return text[:at] + rng.choice(JUNK_CHARACTERS) + text[at + 1 :]


def overwrite_a_field(text, rng):
    start, end = rng.choice([word.span() for word in re.finditer(r"[^\s,]+", text)])
    junk = rng.choice(JUNK_FIELDS)
    return text[:start] + junk.rjust(end - start) + text[end:]


def lose_a_line(text, rng):
    lines = text.splitlines(keepends=True)
    # The second line of element 101 would pass for more of the MAT1 above it.
    is_whole_element = re.compile(r"(CQUAD4|CTRIA3)([^*]|\* +101)").match
    del lines[rng.choice([n for n, line in enumerate(lines) if not is_whole_element(line)])]
    return "".join(lines)


def repeat_a_line(text, rng):
    lines = text.splitlines(keepends=True)
    at = rng.randrange(len(lines))
    return "".join(lines[: at + 1] + lines[at:])


def join_two_lines(text, rng):
    at = rng.choice([end.start() for end in re.finditer("\n", text)])
    return text[:at] + text[at + 1 :]


DAMAGES = [
    cut,
    overwrite_a_character,
    overwrite_a_field,
    lose_a_line,
    repeat_a_line,
    join_two_lines,
]


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("name", BOXES)
def test_damaged_box_is_right_or_refused_at_a_line(tmp_path, name, damage):
    assert read(tmp_path, name, BOXES[name]).area_m2 == near(22, 1e-12)
    for seed in range(150):
        text = damage(BOXES[name], random.Random(seed))
        try:
            mesh = read(tmp_path, name, text)
        except mm.InputError as error:
            assert re.search(rf"{name}: .*line \d+", str(error)), seed
        else:
            assert mesh.area_m2 == near(22, 1e-12), seed


@pytest.mark.parametrize("style", ["small", "large", "free"])
def test_short_cut_through_runs_of_cards_changes_no_outcome(tmp_path, monkeypatch, style):
    def outcome(text, shortest_run):
        monkeypatch.setattr(nastran_runs, "SHORTEST_RUN", shortest_run)
        try:
            mesh = read(tmp_path, "box.bdf", text)
        except mm.InputError as error:
            return str(error)
        return mesh, mesh.source

    whole = BOXES[f"{style}.bdf"]
    assert outcome(whole, 3) == outcome(whole, 10**6)
    for seed in range(600):
        rng = random.Random(seed)
        at, typed = rng.randrange(len(whole)), rng.choice([*"0123456789 .,+-*ED$\n", "", " 1"])
        slipped = whole[:at] + typed + whole[at + rng.randrange(2) :]
        text = rng.choice(DAMAGES)(whole, rng) if seed % 3 == 0 else slipped
        assert outcome(text, 3) == outcome(text, 10**6), seed

    monkeypatch.setattr(nastran.Bulk, "add_run", lambda *_: None)  # so it is taken
    assert outcome(whole, 3) != outcome(whole, 10**6)


def test_cut_deck_with_no_end_mark_is_never_smaller_in_silence(tmp_path):
    text = "".join(box_cards("free"))
    for length in range(text.index("CQUAD4"), len(text)):
        try:
            mesh = read(tmp_path, "bulk.blk", text[:length])
        except mm.InputError as error:
            assert re.search(r"line \d+", str(error)), length
        else:
            assert "may be cut short" in mesh.source.cautions[0], length


@pytest.mark.parametrize(("name", "write"), [("model.gltf", gltf_text), ("model.glb", glb)])
def test_cut_gltf_is_refused(tmp_path, name, write):
    content = write(*gltf_square())
    for length in range(1, len(content)):
        with pytest.raises(mm.InputError, match=r"line \d+|announces [\d,]+ bytes"):
            read(tmp_path, name, content[:length])


def test_gltf_with_any_value_of_the_wrong_kind_is_right_or_refused(tmp_path):
    document, buffer = gltf_square()
    document["nodes"][0] |= {"scale": [2, 3, 1], "rotation": [0, 0, 1, 0]}

    def paths(value):
        if not isinstance(value, dict | list):
            return []
        keys = value if isinstance(value, dict) else range(len(value))
        return [(key, *rest) for key in keys for rest in [(), *paths(value[key])]]

    for *way, key in paths(document):
        for junk in (None, "x", True, [[]], float("nan"), 10**30):
            holder = damaged = copy.deepcopy(document)
            for step in way:
                holder = holder[step]
            holder[key] = junk
            try:
                mesh = read(tmp_path, "model.gltf", gltf_text(damaged, buffer))
            except mm.InputError as error:
                assert [*way, key][0] in str(error)
            else:
                assert mesh.area_m2 == near(6, 1e-12), (way, key, junk)


@pytest.mark.parametrize("name", BOXES)
def test_too_many_elements_are_refused_before_they_are_read(tmp_path, monkeypatch, name):
    monkeypatch.setattr(mesh_file, "MOST_ELEMENTS", len(SHELLS))
    assert len(read(tmp_path, name, BOXES[name]).faces) == len(SHELLS)
    monkeypatch.setattr(mesh_file, "MOST_ELEMENTS", len(SHELLS) - 1)
    with pytest.raises(mm.InputError, match="more than 7 elements, which is the limit"):
        read(tmp_path, name, BOXES[name].replace("21", "?1"))


def test_instances_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(mesh_file, "MOST_ELEMENTS", 3)
    document, buffer = gltf_square()
    document |= {"scenes": [{"nodes": [0, 1, 2]}], "nodes": [{"mesh": 0}, {"mesh": 0}, {"mesh": 9}]}
    with pytest.raises(mm.InputError, match="more than 3 elements"):
        read(tmp_path, "model.glb", glb(document, buffer))


def test_included_files_count_towards_the_limit_on_bytes(tmp_path, monkeypatch):
    (tmp_path / "part.blk").write_text("".join(box_cards()))
    monkeypatch.setattr(mesh_file, "MOST_BYTES", (tmp_path / "part.blk").stat().st_size)
    with pytest.raises(mm.InputError, match="line 1: part.blk: the mesh takes more than"):
        read(tmp_path, "main.bdf", "INCLUDE 'part.blk'\n")


@pytest.mark.parametrize("name", ["small.bdf", "new.unv"])
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp1252", "  \n\n")]
)
def test_box_reads_the_same_however_it_was_saved(tmp_path, name, encoding, line_end):
    text = BOXES[name].replace("A box", "Boîte").replace("all", "tôle").replace("\n", line_end)
    assert read(tmp_path, name, text.encode(encoding)) == read(tmp_path, name, BOXES[name])
