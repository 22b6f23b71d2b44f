import numpy as np
import pytest
from builders import near
from mesh_writers import (
    AREAS,
    NODES,
    SHELLS,
    dataset,
    read,
    region_areas,
    unv_elements,
    unv_groups,
    unv_nodes,
    unv_unit,
)

import mmodlab as mm

BOX = unv_nodes() + unv_elements()
TURNED = [(0.0, 1.0, 0.0), (-1.0, 0.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, 0.0)]


def read_unv(folder, text, units="m", regions=None):
    return read(folder, "model.unv", text, units, regions)


def systems(axes_and_origin):
    return dataset(2420, (1,), "part", (3, 0, 8), "local", *axes_and_origin)


@pytest.mark.parametrize(("nodes", "elements"), [(2411, 2412), (781, 780), (15, 2412)])
def test_each_pair_of_datasets_gives_the_box(tmp_path, nodes, elements):
    unknown = dataset(9999, "   780", (-1,), "  2412")
    text = f"{unv_elements(number=elements)}A remark\n\n{unknown}{unv_nodes(number=nodes)}"
    mesh = read_unv(tmp_path, text)
    assert region_areas(mesh) == near(AREAS, 1e-12)
    assert mesh.vertices_m.tolist() == [list(point) for point in NODES.values()]
    assert (mesh.source.notes, mesh.source.cautions) == (("Skipped datasets: 9999.",), ())
    assert read_unv(tmp_path, text, regions="Material").region_names == ("120", "70")


@pytest.mark.parametrize(
    ("code", "per_metre", "name", "metres"),
    [(5, 1000.0, "mm", 1e-3), (7, 39.3701, "in", 0.0254), (9, 50.0, "0.02 m", 0.02)],
)
def test_stated_unit_is_used_unless_one_is_given(tmp_path, code, per_metre, name, metres):
    text = unv_unit(code, per_metre) + BOX
    stated, given = read_unv(tmp_path, text, None), read_unv(tmp_path, text, "ft")
    assert (stated.area_m2, stated.source.units) == (near(22 * metres**2, 1e-12), None)
    assert (given.area_m2, given.source.units) == (near(22 * 0.3048**2, 1e-12), "ft")
    assert f"is {name}, and ft was given" in given.source.notes[0]


@pytest.mark.parametrize(
    ("unit", "hint"),
    [
        ("", "workbench.$"),
        (unv_unit(5, 0.001), "factor on line 4"),
        (unv_unit(9, 0.0), "factor on line 4"),
        (unv_unit() + unv_unit(5, 1000.0), "factor on line 10"),
    ],
)
def test_missing_or_contradictory_unit_must_be_given(tmp_path, unit, hint):
    with pytest.raises(mm.InputError, match=f"does not state its length unit.*{hint}"):
        read_unv(tmp_path, unit + BOX, None)
    assert read_unv(tmp_path, unit + BOX, "m").area_m2 == near(22, 1e-12)


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        (unv_unit() + dataset(2420, (1,), "SMESH_Mesh") + BOX, "Salome"),
        (unv_unit(9, 0.01) + BOX, "the model is 300 m across"),
    ],
)
def test_doubtful_unit_is_a_caution_until_it_is_confirmed(tmp_path, text, caution):
    assert caution in read_unv(tmp_path, text, None).source.cautions[0]
    assert read_unv(tmp_path, text, "m").source.cautions == ()


def test_parabolic_elements_alternate_corner_and_mid_side(tmp_path):
    ring = [(0, 0), (1, -0.3), (2, 0), (2.15, 0.5), (2, 1), (1, 1), (0, 1), (0, 0.5), (1, 0.5)]
    nodes = unv_nodes({number: (x, y, 0) for number, (x, y) in enumerate(ring, start=1)})
    shells = {1: (1, (1, 2, 3, 4, 5, 6, 7, 8)), 2: (2, (1, 2, 3, 4, 5, 9))}
    mesh = read_unv(tmp_path, nodes + unv_elements(shells))
    assert region_areas(mesh) == near({"1": 2, "2": 1}, 1e-12)
    bulges = 2 * (2 / 3) * (2 * 0.3 + 1 * 0.15)  # a parabola fills two thirds of its rectangle
    assert f"{bulges / (3 + bulges):.2%} less area" in mesh.source.cautions[0]


@pytest.mark.parametrize(("number", "tables"), [(2412, (1, 1)), (780, (1, 1, 1, 1))])
def test_beams_solids_and_masses_are_stepped_over(tmp_path, number, tables):
    extra, solid = (0, *tables), [*NODES, *NODES, 11, 21, 31, 41]
    others = [(1, 21, *tables, 7, 2), extra, (11, 21), (2, 24, *tables, 7, 3), extra, (11, 21, 31)]
    others += [(3, 116, *tables, 7, 20), solid[:8], solid[8:16], solid[16:]]
    others += [(4, 161, *tables, 7, 1), (11,), (5, 555, *tables, 7, 2), (11, 21)]
    mesh = read_unv(tmp_path, unv_nodes() + unv_elements(number=number, others=others))
    assert region_areas(mesh) == near(AREAS, 1e-12)
    assert "2 × beam or edge, 1 × solid, 1 × unknown type 555" in mesh.source.cautions[0]
    assert "1 × mass" in mesh.source.notes[0]


@pytest.mark.parametrize("number", [752, 2417, 2429, 2430, 2432, 2435, 2452, 2467, 2477])
def test_groups_as_regions(tmp_path, number):
    groups = unv_groups({"empty": [], "two ends": [205, 206, 207, 208], "": [102]}, number)
    mesh = read_unv(tmp_path, BOX + groups, regions="group")
    assert region_areas(mesh) == near({"": 12, "3": 6, "two ends": 4}, 1e-12)
    assert (mesh.source.regions, mesh.source.cautions) == ("group", ())


def test_smallest_of_overlapping_groups_names_the_region(tmp_path):
    groups = unv_groups({"all": list(SHELLS), "hatch": [103], "sides": [101, 102, 103, 104]})
    mesh = read_unv(tmp_path, BOX + groups, regions="group")
    assert region_areas(mesh) == near({"sides": 15, "hatch": 3, "all": 4}, 1e-12)
    assert "Groups overlap in 4 elements" in mesh.source.cautions[0]


def test_coordinate_systems(tmp_path):
    plain, identity = read_unv(tmp_path, BOX), np.eye(4, 3).tolist()
    exported, defined = (unv_nodes(number=n, system=3) + unv_elements() for n in (2411, 781))
    assert read_unv(tmp_path, systems(TURNED) + exported) == plain
    assert read_unv(tmp_path, systems(identity) + defined) == plain
    assert "system 3, which the file does not" in read_unv(tmp_path, defined).source.cautions[0]
    moved = dataset(18, (3, 0, 0, 8, 1), "moved", "5 0 0 6 0 0", "5 0 1")
    for local in (systems(TURNED), moved):
        with pytest.raises(mm.InputError, match=r"line \d+: node 11 is in the local .* system 3"):
            read_unv(tmp_path, local + defined)


def test_nodes_left_over_are_a_sign_of_a_lost_dataset(tmp_path):
    mesh = read_unv(tmp_path, unv_nodes() + unv_elements({101: SHELLS[101]}))
    assert "No element uses 4 nodes (the first is at line 11)" in mesh.source.cautions[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOX.replace("  94  ", "  96  ", 1), "line 22: element type 96 is cubic"),
        (BOX.replace("  94  ", "  91  ", 1), "line 22: dataset 2412 needs a count of 3 nodes"),
        (BOX.replace("41        31\n", "41\n"), "line 23: .* the 4 nodes of element 101"),
        (BOX.replace("41        31\n", "41 0\n"), "line 22: element 101 uses node 0"),
        (BOX.replace(" 31\n", " 3_1\n"), "line 23: dataset 2412 needs an element's nodes"),
        (BOX.replace(" 31\n", f" {10**30}\n"), "line 23: dataset 2412 needs an element's nodes"),
        (BOX.replace("-1.25", "\n-1,25", 1), "line 5: dataset 2411 needs a node's three"),
        (BOX.replace("-1.2500000000000000D+00", "NaN", 1), "line 3: node 11 is at"),
        (BOX + unv_nodes({11: (0, 0, 0)}), "line 41: node 11 is defined differently at line 3"),
        (BOX + dataset(71, (1, 2, 91, 1, 1, 7, 3)), "line 40: the elements of dataset 71"),
        (BOX + "  2412\n 1 91 1 1 7 3\n", "line 40: these numbers are outside any dataset"),
        (BOX.removesuffix("    -1\n"), "line 20: .* cut short"),
        (BOX + unv_groups({"lost": [999]}), "line 43: .* elements that the file defines"),
        (BOX, "no face has a named group"),
        ("Some notes\n", "line 1: .* not a universal file"),
    ],
)
def test_bad_file_names_the_line(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=f"model.unv: {message}"):
        read_unv(tmp_path, text, regions="group")
