import numpy as np
import pytest
import pyvista as pv
from builders import (
    by_region,
    near,
    part,
    streams,
    study,
)

import mmodlab as mm
from mmodlab.formats.meshes import mesh_file

WRITTEN_BY_VTK = pytest.mark.parametrize(
    ("suffix", "binary"),
    [
        (suffix, binary)
        for suffix in (".stl", ".ply", ".vtk", ".vtp", ".vtu")
        for binary in (True, False)
    ],
)
SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"


def write_with_vtk(folder, suffix, binary):
    """A 1 × 2 × 3 box of 24 quads, or of triangles in STL, in two regions."""
    surface = pv.Box((0, 1, 0, 2, 0, 3), level=1)
    surface.cell_data["region"] = np.repeat([17, 41], 12)
    data = surface.cast_to_unstructured_grid() if suffix == ".vtu" else surface
    data.save(folder / f"box{suffix}", binary=binary)
    return folder / f"box{suffix}"


def read(tmp_path, text, name="mesh.obj"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return mm.read_mesh(tmp_path / name, "m")


@WRITTEN_BY_VTK
def test_files_written_by_vtk(tmp_path, suffix, binary):
    mesh = mm.read_mesh(write_with_vtk(tmp_path, suffix, binary), "cm")
    assert mesh.area_m2 == near(22e-4, 1e-12)
    assert len(mesh.faces) == (48 if suffix == ".stl" else 24)
    assert mesh.region_names == (("17", "41") if suffix.startswith(".vt") else ("",))


@WRITTEN_BY_VTK
def test_file_cut_short_is_refused_or_still_whole(tmp_path, capfd, suffix, binary):
    file = write_with_vtk(tmp_path, suffix, binary)
    content, whole = file.read_bytes(), mm.read_mesh(file, "m")
    for length in np.unique(np.linspace(0, len(content) - 1, 400).astype(int)):
        file.write_bytes(content[:length])
        try:
            mesh = mm.read_mesh(file, "m")
        except mm.InputError as error:
            assert file.name in str(error)
        else:
            # A legacy file cut between its sections is a valid one that has no regions.
            assert mesh.regions in (whole.regions, ()), length
            assert np.array_equal(mesh.vertices_m[mesh.faces], whole.vertices_m[whole.faces]), (
                length
            )
    assert capfd.readouterr().err == ""


@WRITTEN_BY_VTK
def test_too_many_faces_are_refused(tmp_path, monkeypatch, suffix, binary):
    monkeypatch.setattr(mesh_file, "MOST_ELEMENTS", 23)
    with pytest.raises(mm.InputError, match="more than 23 elements"):
        mm.read_mesh(write_with_vtk(tmp_path, suffix, binary), "m")


@pytest.mark.parametrize("suffix", [".stl", ".ply", ".vtk"])
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_text_mesh_reads_the_same_however_it_was_saved(tmp_path, suffix, encoding, line_end):
    file = write_with_vtk(tmp_path, suffix, binary=False)
    clean = mm.read_mesh(file, "m")
    file.write_text(file.read_text(), encoding=encoding, newline=line_end)
    assert mm.read_mesh(file, "m") == clean


def test_obj_as_exporters_write_it(tmp_path):
    mesh = read(
        tmp_path,
        f"mtllib a.mtl\n{SQUARE}vn 0 0 1\nvt 0 0\ng all\nusemtl Material #1\ns off\n"
        "f 1/1/1 2/1/1 3/1/1 # half\nusemtl gold foil\nf -4//1 -2//1 \\\n -1//1\nl 1 2\n",
    )
    assert mesh.regions == ("Material #1", "gold foil")
    assert mesh.area_m2 == 1


def test_obj_groups_are_regions_where_materials_do_not_divide_it(tmp_path):
    mesh = read(tmp_path, f"{SQUARE}usemtl grey\nf 1 2 3\ng lid\nf 1 3 4\n")
    assert list(by_region(study([part(mesh, "bus")], streams(0, 90))).index) == ["bus", "lid"]


def test_regions_can_be_chosen(tmp_path):
    read(tmp_path, f"{SQUARE}g lid\nusemtl foil\nf 1 2 3\nusemtl glass\nf 1 3 4\nl 1 2\n")
    mesh = mm.read_mesh(tmp_path / "mesh.obj", "m", "Group")
    assert (mesh.regions, mesh.source.regions) == (("lid", "lid"), "group")
    assert mesh.source.notes == ("Skipped what has no area: 1 × line.",)
    with pytest.raises(mm.InputError, match="no face has a named object"):
        mm.read_mesh(tmp_path / "mesh.obj", "m", "object")
    with pytest.raises(mm.InputError, match="Choose from: 'material', 'group', 'object'"):
        mm.read_mesh(tmp_path / "mesh.obj", "m", "property")


def test_a_single_named_region_keeps_its_name(tmp_path):
    assert read(tmp_path, f"{SQUARE}g lid\nf 1 2 3 4\n").region_names == ("lid",)


@pytest.mark.parametrize("seed", range(20))
def test_concave_polygon_keeps_its_area(tmp_path, seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(5, 14)
    angle, radius = (
        (np.arange(count) + rng.uniform(0, 0.9, count)) * 2 * np.pi / count,
        rng.uniform(0.2, 2, count),
    )
    x, y = radius * np.cos(angle), radius * np.sin(angle)
    vertices = "".join(f"v {a} {0.6 * b} {0.8 * b}\n" for a, b in zip(x, y, strict=True))
    mesh = read(tmp_path, vertices + "f " + " ".join(map(str, range(1, count + 1))))
    assert mesh.area_m2 == near((x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2, 1e-9)


def test_stl_solids_and_ply_properties_are_regions(tmp_path):
    facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\n"
    facet += "endloop\nendfacet\n"
    solids = f"solid lid\n{facet}endsolid lid\nSOLID base\n{facet.upper()}ENDSOLID\n"
    assert read(tmp_path, solids, "two.STL").regions == ("lid", "base")
    ply = (
        "ply\nformat ascii 1.0\nelement vertex 3\n"
        "property float x\nproperty float y\nproperty float z\n"
        "element face 1\nproperty list uchar int vertex_index\nproperty int region\nend_header\n"
        "0 0 0\n1 0 0\n0 1 0\n3 0 1 2 42\n"
    )
    assert read(tmp_path, ply, "one.ply").regions == ("42",)
    with pytest.raises(mm.InputError, match=r"vertex 2 is at \[nan"):
        read(tmp_path, ply.replace("1 0 0", "nan 0 0"), "one.ply")


def test_vtk_strips_are_read_and_solids_refused(tmp_path):
    pv.Plane().triangulate().strip().save(tmp_path / "strips.vtp")
    assert mm.read_mesh(tmp_path / "strips.vtp", "m").area_m2 == near(1, 1e-6)
    pv.ImageData(dimensions=(2, 2, 2)).save(tmp_path / "solid.vtk")
    with pytest.raises(mm.InputError, match="outer surface"):
        mm.read_mesh(tmp_path / "solid.vtk", "m")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE + "v 1 nan 0\nf 1 2 3\n", "line 5: '1 nan 0' is not a position"),
        (SQUARE + "v 1,5 0 0\n", "line 5.*decimal points"),
        (SQUARE + "f 1 2 9\n", "line 5: the face uses a vertex that the file lacks"),
        (SQUARE + "f 0 1 2\n", "line 5: the face uses a vertex"),
        (SQUARE + "f 1 2\n", "line 5: a face needs three"),
        (SQUARE + "f 1 2 2\n", "every face has zero area"),
        (SQUARE + "f 1 2 3\nsurf 0 1 0 1 1 2 3 4\n", "line 6: 'surf' is not supported"),
        (SQUARE, "it holds no faces"),
        ("<html>", "line 1: '<html>' is not OBJ"),
    ],
)
def test_bad_obj_names_the_line(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=f"mesh.obj: {message}"):
        read(tmp_path, text)


def test_mesh_from_arrays_is_checked():
    with pytest.raises(mm.InputError, match="vertices_m: vertex 1"):
        mm.geometry.Mesh(vertices_m=[[0, 0, 0], [np.nan, 0, 0], [0, 1, 0]], faces=[[0, 1, 2]])
    with pytest.raises(mm.InputError, match="faces: face 0.*vertex 3"):
        mm.geometry.Mesh(vertices_m=np.eye(3), faces=[[1, 2, 3]])
