import hashlib
import random

import numpy as np
import pytest
from builders import near
from mesh_writers import AREAS, NODES, box_cards, card, deck, read, region_areas

import mmodlab as mm
from mmodlab.formats.meshes.nastran_deck import DEEPEST_INCLUDE

SQUARE = "GRID,1,,0.,0.,0.\nGRID,2,,1.,0.,0.\nGRID,3,,1.,1.,0.\nGRID,4,,0.,1.,0.\n"
QUAD = "CQUAD4,9,5,1,2,3,4\n"


def read_bulk(folder, text, **options):
    return read(folder, "model.bdf", f"{text}ENDDATA\n", **options)


def place_of_node(folder, cards):
    """Where node 9 ends up, of which `cards` say all."""
    return read_bulk(folder, f"{SQUARE}{cards}CTRIA3,1,1,1,2,9\n").vertices_m[-1]


@pytest.mark.parametrize("style", ["small", "large", "free", "tabs"])
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_each_field_style_gives_the_box(tmp_path, style, case):
    mesh = read(tmp_path, "box.nas", case(deck(*box_cards(style))))
    assert region_areas(mesh) == near(AREAS, 1e-12)
    assert mesh.vertices_m == near(np.array(list(NODES.values())), 1e-12)
    assert mesh.source.cautions == ()


@pytest.mark.parametrize("seed", range(5))
def test_order_and_mixed_styles_change_nothing(tmp_path, seed):
    rng = random.Random(seed)
    cards = [
        rng.choice(one) for one in zip(*map(box_cards, ["small", "large", "free"]), strict=True)
    ]
    rng.shuffle(cards)
    commented = deck(*cards).replace("\n+", " $ CQUAD4, ENDDATA\n\n$ INCLUDE 'x'\n+")
    assert read(tmp_path, "a.dat", commented) == read(tmp_path, "b.dat", deck(*box_cards()))


@pytest.mark.parametrize(
    ("cards", "expected"),
    [
        ("GRID,9,,1.5-3,-2.D+1,.5+2\n", [1.5e-3, -20, 50]),
        ("GRID,9,,2,,1e1\n", [2, 0, 10]),
        ("GRID           9        -3.10583-11.59111.2345-2\n", [-3.10583, -11.5911, 0.012345]),
        ("GRID*,9,,1.,2.,*A\n*A,3.\n", [1, 2, 3]),
        (f"{'GRID*   9':40}{'1.':16}{'2.':16}*G9\nGRID,8\n*G9     3.\n", [1, 2, 3]),
        ("CORD2C,1,,0.,0.,1.,0.,0.,2.\n,1.,0.,1.\nGRID,9,1,2.,60.,3.\n", [1, 3**0.5, 4]),
        ("CORD2S,1,,0.,0.,0.,0.,0.,1.,1.,0.,0.\nGRID,9,1,4.,60.,30.\n", [3, 3**0.5, 2]),
        # Z along the basic X, and X along the basic Y, so Y along the basic Z.
        ("CORD1R,1,1,2,3\nGRID,9,1,5.,6.,7.\n", [7, 5, 6]),
        ("CORD1R,2,2,3,4,1,1,2,3\nGRID,9,1,5.,6.,7.\n", [7, 5, 6]),
        ("CORD1C,1,1,2,3\nGRID,9,1,2.,30.,7.\n", [7, 3**0.5, 1]),
        ("CORD1S,1,1,2,3\nGRID,9,1,4.,60.,30.\n", [2, 3, 3**0.5]),
        # The second system's points are cylindrical: it is at Y = 2, with its X along Y.
        (
            "CORD2R,2,1,2.,90.,0.,2.,90.,1.\n+,3.,90.,0.\nGRID,9,2,1.,5.,7.\n"
            f"{card('small', 'CORD2C', 1, '', 0, 0, 0, 0, 0, 1)}{'':8}1.\n",
            [-5, 3, 7],
        ),
    ],
)
def test_where_a_node_is(tmp_path, cards, expected):
    assert place_of_node(tmp_path, cards) == near(expected, 1e-12)


def test_long_chain_of_systems(tmp_path):
    chain = "".join(f"CORD2R,{n + 1},{n},1.,0.,0.,1.,0.,1.\n,2.,0.,0.\n" for n in range(2000))
    assert place_of_node(tmp_path, f"{chain}GRID,9,2000,0.,1.,0.\n").tolist() == [2000, 1, 0]


def test_grdset_fills_only_a_blank_system(tmp_path):
    grids = "GRID,1,0,0.,0.,0.\nGRID,2,0,1.,0.,0.\nGRID,3,,0.,1.,0.\nCTRIA3,1,1,1,2,3\n"
    mesh = read_bulk(tmp_path, f"{grids}GRDSET,,4\nCORD2R,4,,0.,0.,5.,0.,0.,6.\n,1.,0.,5.\n")
    assert mesh.vertices_m[:, 2].tolist() == [0, 0, 5]


@pytest.mark.parametrize(
    ("cards", "area", "region"),
    [
        ("CQUAD4,9,,1,2,3,4\n", 1, "9"),
        ("CQUAD4,9,5,1,2,3,4,30.,TOP\n,,1,.1,.1,.1,.1\n", 1, "5"),
        ("CQUADR,9,5,1,2,3,4\n", 1, "5"),
        ("CSHEAR,9,5,1,2,3,4\nPSHEAR,5,1,.1\n", 1, "5"),
        ("CTRIAR,9,5,1,2,3\n", 0.5, "5"),
        ("GRID,5,,.5\nGRID,6,,0.,.5\nCQUAD8,9,5,1,2,3,4,5,,+Q\n+Q,0,6\n", 1, "5"),
        ("GRID,5,,.5\nGRID,6,,.5,.5\nCTRIA6,9,5,1,2,3,5,,6\n", 0.5, "5"),
        (QUAD + QUAD + SQUARE, 1, "5"),
    ],
)
def test_each_shell_is_one_face(tmp_path, cards, area, region):
    mesh = read_bulk(tmp_path, SQUARE + cards)
    assert (mesh.area_m2, mesh.regions, mesh.source.cautions) == (area, (region,), ())


def test_curved_shell_is_flat_and_says_what_that_loses(tmp_path):
    # A parabola adds two thirds of its height to a side of length 1: 0.2 to an area of 0.5.
    mesh = read_bulk(tmp_path, f"{SQUARE}GRID,5,,.5,-.3\nCTRIA6,9,5,1,2,3,5\n")
    assert f"1 parabolic element, and have {0.2 / 0.7:.2%} less area" in mesh.source.cautions[0]


def test_skipped_cards_are_reported_by_what_they_can_change(tmp_path):
    others = "CBAR,1,1,1,2\nCBAR,2,1,1,2\nCNOVEL,3,1\nCONM2,4,1\nFORCE,1,1\n=,*1,=\nGRID,7\n"
    (tmp_path / "model.fem").write_text(deck(SQUARE, "CQUAD4,9,5,1,2,3,4,,.1\n", others))
    with pytest.warns(UserWarning) as warned:
        source = mm.read_mesh(tmp_path / "model.fem", "IN").source
    assert [str(one.message).partition("fem: ")[2] for one in warned] == list(source.cautions)
    assert "2 × CBAR" in source.cautions[0] and "1 × CNOVEL" in source.cautions[1]
    for words in (
        "1 × CONM2",
        "1 × FORCE",
        "ZOFFS",
        "No element uses 1 node (the first is at line 16)",
    ):
        assert words in " ".join(source.notes)
    assert (source.units, source.regions) == ("in", None)


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        (SQUARE + QUAD, "ends at line 5 without ENDDATA"),
        (f"{SQUARE}{QUAD}END BULK\nnotes\nCTRIA3,8,5,1,2,3\n", "Skipped the geometry from line 8"),
    ],
)
def test_doubt_about_the_end_is_a_caution(tmp_path, text, caution):
    mesh = read(tmp_path, "model.blk", text)
    assert mesh.area_m2 == 1 and caution in mesh.source.cautions[0]


@pytest.mark.parametrize(
    ("cards", "message"),
    [
        ("CQUAD4,8,5,1,2,3,77\n", "element 8 uses node 77, which is not defined"),
        ("CQUAD4,8,5,1,2,3\n", "CQUAD4 needs an integer for a node, and has a blank"),
        ("CQUAD4,8,5,1,2,3,4.\n", "CQUAD4 needs an integer for a node, and has '4.'"),
        ("CQUAD4,8,5,1,2,3,4\n,1,2\n", "CQUAD4 is followed by another card's continuation"),
        ("CQUAD4,9,6,1,2,3,4\n", "element 9 is defined differently at line 5"),
        ("GRID,4,,0.,2.,0.\n", "node 4 is defined differently at line 4"),
        ("GRID,5,,nan\n", "GRID needs a number, and has 'NAN'"),
        ("GRID,5,,1.E999\n", "node 5 is at"),
        ("GRID,5,,1,5,2,5,3,5,0\n,1\n", "GRID needs only CD, PS and SEID"),
        ("GRID\t5\t\t1.234567\t2.\t3.\n", "GRID needs only CD, PS and SEID"),
        ("GRID           5             1,5\n", "GRID needs a number, and has '1,5'"),
        ("GRID*                  5\n", "GRID lacks its second line"),
        ("GRID,*1,,*1.,==\n", "GRID uses replication"),
        ("GRID,5\n=3\n", "GRID uses replication"),
        ("GRID 5 0 1. 1. 1.\n", "'GRID 5 0' is not the name of a NASTRAN card"),
        ("GRID,5,3\n", "coordinate system 3 is not defined"),
        ("CORD1R,3,1,2,5\nGRID,5,3,1.,1.\n", "coordinate system 3 is defined by way of itself"),
        ("CORD1R,3,1,2,6\nGRID,5,3\n", "node 6 is not defined"),
        ("CORD1R,3,1,2,2\nGRID,5,3\n", "the coordinate system's three points are in line"),
        ("CORD1R,3,1,2,3,3,1,2,4\n", "CORD1R defines system 3, which already exists"),
        ("CORD2R,3,,1.,0.,0.,1.,0.,1.\n", "CORD2R lacks the line with its third point"),
        ("CQAUD4,8,5,1,2,3,4\n", "CQAUD4 is not read, and is too like CQUAD4"),
        ("XXXXXX,8,5,1,2,3\n", "XXXXXX is not known, and has the fields of a shell"),
        ("CTRIAX6,8,5,1,2,3\n", "CTRIAX6 is not read"),
        ("PSHELL,5,1,.1CQUAD4,8,5,1,2,3,4\n", "a card starts in the middle"),
        (
            "+TRIA3  8       5       1       2       3\n",
            "this continuation line belongs to no card",
        ),
        ("********,8,5,1,2,3\n", "this continuation line belongs to no card"),
        ("SELOC,1,1,2,3\n", "SELOC copies, moves or generates geometry"),
        ("BEGIN SUPER=2\n", "BEGIN SUPER=2 is not read"),
        ("INCLUDE 'absent.blk'\n", "INCLUDE 'absent.blk' is not found"),
        ("INCLUDE 'model.bdf'\n", "'model.bdf' includes itself"),
        ("INCLUDE 'open\n", "INCLUDE needs one file name"),
    ],
)
def test_bad_card_names_its_line(tmp_path, cards, message):
    with pytest.raises(mm.InputError, match=f"model.bdf: line 6: {message}"):
        read_bulk(tmp_path, SQUARE + QUAD + cards)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"BEGIN BULK\n{SQUARE}{QUAD}", "line 6: the deck has BEGIN BULK but ends without ENDDATA"),
        (f"{QUAD}BEGIN BULK\n{SQUARE}ENDDATA\n", "line 1: this card comes before the BEGIN BULK"),
        (QUAD, "line 1: element 9 uses node 1, which is not defined"),
        (f"CEND\n{SQUARE}{QUAD}ENDDATA\n", "line 7: .* without BEGIN BULK"),
        (f"{SQUARE}CTETRA,1,1,1,2,3,4\n", "it has no surface.* only 1 × CTETRA"),
    ],
)
def test_deck_that_is_not_whole(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=message):
        read(tmp_path, "model.bdf", text)


@pytest.fixture
def parts(tmp_path):
    """A file in a folder, which includes its neighbour."""
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "Skin A.blk").write_text(f"INCLUDE nodes.blk\n{QUAD}")
    (tmp_path / "Parts" / "nodes.blk").write_text(SQUARE, encoding="utf-16")
    return tmp_path / "Parts"


@pytest.mark.parametrize(
    "statement",
    [
        "INCLUDE 'Parts/Skin A.blk' $ the skin\n",
        'include ".\\parts\\SKIN a.BLK"\n',
        "INCLUDE 'Parts/\n        Skin A.blk'\n",
        "INCLUDE 'SKINS:Skin A.blk'\n",
        "INCLUDE 'Parts/Skin A.blk'\nINCLUDE 'Parts/nodes.blk'\n",
        "INCLUDE 'absent.alter'\nCEND\nBEGIN BULK\nINCLUDE 'Parts/Skin A.blk'\n",
    ],
)
def test_includes_as_people_write_them(tmp_path, parts, monkeypatch, statement):
    monkeypatch.setenv("SKINS", str(parts))
    mesh = read_bulk(tmp_path, f"{statement}CTRIA3,8,6,1,2,3\n")
    assert (region_areas(mesh), mesh.source.cautions) == ({"5": 1, "6": 0.5}, ())


def test_faults_are_placed_in_and_after_an_include(tmp_path, parts):
    statement = "$\nINCLUDE 'Parts/\nSkin A.blk'\n"
    with pytest.raises(mm.InputError, match="bdf: line 4: node 4 .* at line 4 of nodes.blk"):
        read_bulk(tmp_path, f"{statement}GRID,4\n")
    (parts / "nodes.blk").write_text("\nINCLUDE 'Skin A.blk'\n")
    with pytest.raises(mm.InputError, match="line 2 of nodes.blk: 'Skin A.blk' includes itself"):
        read_bulk(tmp_path, statement)


def test_guess_at_an_include_is_a_caution(tmp_path, parts):
    (tmp_path / "nodes.blk").write_text(SQUARE.replace("1.", "2."))
    mesh = read_bulk(tmp_path, "INCLUDE 'Parts/Skin A.blk'\n")
    assert mesh.area_m2 == 4 and "fits two files" in mesh.source.cautions[0]
    mesh = read_bulk(tmp_path, f"INCLUDE 'D:\\work\\nodes.blk'\n{QUAD}")
    assert mesh.area_m2 == 4 and "which is missing" in mesh.source.cautions[0]


@pytest.mark.parametrize(
    ("included", "caution"),
    [
        (f"{SQUARE}{QUAD}GRID,5\n", "No element uses 1 node"),
        (SQUARE + QUAD.strip(), "line 5 of part.blk has no line end"),
    ],
)
def test_signs_that_an_include_is_cut(tmp_path, included, caution):
    (tmp_path / "part.blk").write_text(included)
    assert caution in read_bulk(tmp_path, "INCLUDE 'part.blk'\n").source.cautions[0]


def test_hash_covers_included_files(tmp_path, parts):
    before = read_bulk(tmp_path, "INCLUDE 'Parts/Skin A.blk'\n").source.sha256
    (parts / "nodes.blk").write_text(SQUARE.replace("1.", "2."))
    assert read_bulk(tmp_path, "INCLUDE 'Parts/Skin A.blk'\n").source.sha256 != before
    alone = read_bulk(tmp_path, SQUARE + QUAD).source
    assert alone.sha256 == hashlib.sha256(alone.path.read_bytes()).hexdigest()


def test_depth_of_includes_is_limited_and_repeats_do_not_multiply(tmp_path):
    for level in range(DEEPEST_INCLUDE):
        (tmp_path / f"{level}.blk").write_text(f"INCLUDE '{level + 1}.blk'\n" * 2)
    (tmp_path / f"{DEEPEST_INCLUDE}.blk").write_text(SQUARE + QUAD)
    assert read_bulk(tmp_path, "INCLUDE '1.blk'\n").area_m2 == 1
    with pytest.raises(mm.InputError, match=f"nested more than {DEEPEST_INCLUDE} deep"):
        read_bulk(tmp_path, "INCLUDE '0.blk'\n")


def test_unit_in_a_comment_is_only_a_hint(tmp_path):
    with pytest.raises(mm.InputError, match="does not state its length unit.*'Units: mm, N'"):
        read_bulk(tmp_path, f"$ Units: mm, N\n{SQUARE}{QUAD}", units=None)
