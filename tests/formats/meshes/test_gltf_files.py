import numpy as np
import pytest
import pyvista as pv
from builders import near
from mesh_writers import glb, gltf_square, gltf_text, read, region_areas

import mmodlab as mm

QUARTER_TURN_ABOUT_Z = [0, 0, 0.5**0.5, 0.5**0.5]


def read_square(folder, regions=None, **changes):
    document, buffer = gltf_square()
    return read(folder, "model.glb", glb(document | changes, buffer), None, regions)


def add_accessor(document, buffer, values, component, shape, **more):
    """Returns the longer buffer. The accessor is the last."""
    view = {"buffer": 0, "byteOffset": len(buffer), "byteLength": values.nbytes}
    accessor = {"componentType": component, "count": len(values), "type": shape, **more}
    document["accessors"].append({"bufferView": len(document["bufferViews"]), **accessor})
    document["bufferViews"].append(view)
    return buffer + values.tobytes()


def test_nested_nodes_put_the_mesh_where_vtk_does(tmp_path):
    document, buffer = gltf_square()
    sheared = [1, 0, 0.5, 0, 0, 2, 0, 0, 0.25, 0, 1, 0, 7, 8, 9, 1]
    turn = (np.array([1, 2, 3, 4]) / 30**0.5).tolist()
    document["nodes"] = [
        {"children": [1, 2], "rotation": turn, "translation": [1, 2, 3], "scale": [2, -1, 3]},
        {"mesh": 0, "matrix": sheared},
        {"mesh": 0, "rotation": QUARTER_TURN_ABOUT_Z, "scale": [5, 1, 1]},
    ]
    mesh = read(tmp_path, "model.gltf", gltf_text(document, buffer), None)
    theirs = pv.read(tmp_path / "model.gltf").combine()
    assert mesh.area_m2 == near(theirs.area, 1e-6)
    assert np.sort(mesh.vertices_m, axis=0) == near(np.sort(theirs.points, axis=0), 1e-5)


def test_regions_are_materials_or_nodes(tmp_path):
    primitive = {"attributes": {"POSITION": 0}, "indices": 1}
    changes = {
        "materials": [{"name": "foil"}, {}],
        "meshes": [{"primitives": [primitive | {"material": one} for one in (0, 1)]}],
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [
            {"name": "bus", "mesh": 0},
            {"name": "wing", "children": [2], "scale": [2, 1, 1]},
            {"mesh": 0},
        ],
    }
    assert region_areas(read_square(tmp_path, **changes)) == {"foil": 3, "material 1": 3}
    assert region_areas(read_square(tmp_path, "object", **changes)) == {"bus": 2, "wing": 4}


def test_metres_unless_overridden_and_axes_kept(tmp_path):
    mesh = read_square(tmp_path)
    assert mesh.vertices_m.max(axis=0).tolist() == [1, 1, 0]
    assert "+Y is up" in mesh.source.notes[-1] and mesh.source.cautions == ()
    assert mm.read_mesh(tmp_path / "model.glb", "mm").area_m2 == near(1e-6, 1e-12)


def test_strips_fans_and_lines(tmp_path):
    document, buffer = gltf_square()
    buffer = add_accessor(document, buffer, np.array([0, 1, 3, 2], "u1"), 5121, "SCALAR")
    modes = [{"mode": 5, "indices": 2}, {"mode": 6}, {"mode": 1}]
    document["meshes"][0]["primitives"] = [{"attributes": {"POSITION": 0}} | m for m in modes]
    mesh = read(tmp_path, "model.glb", glb(document, buffer))
    assert mesh.faces[:, :3].tolist() == [[0, 1, 3], [1, 3, 2], [4, 5, 6], [4, 6, 7]]
    assert "1 × set of points or lines" in mesh.source.notes[1]


def test_quantized_interleaved_positions(tmp_path):
    document, buffer = gltf_square()
    padded = np.array([[0, 0, 0, 9], [255, 0, 0, 9], [255, 51, 0, 9], [0, 51, 0, 9]], "u1")
    buffer = add_accessor(document, buffer, padded, 5121, "VEC3", normalized=True)
    document["bufferViews"][-1]["byteStride"] = 4
    document["meshes"][0]["primitives"][0]["attributes"]["POSITION"] = 2
    document["extensionsRequired"] = ["KHR_mesh_quantization", "KHR_materials_unlit"]
    assert read(tmp_path, "model.glb", glb(document, buffer)).area_m2 == near(0.2, 1e-12)


def test_sparse_positions_and_instances(tmp_path):
    document, buffer = gltf_square()
    buffer = add_accessor(document, buffer, np.array([[3, 1, 0], [2, 2, 2]], "<f4"), 5126, "VEC3")
    indices = {"bufferView": 1, "byteOffset": 4, "componentType": 5123}  # vertex 2
    document["accessors"][0]["sparse"] = {
        "count": 1,
        "indices": indices,
        "values": {"bufferView": 2},
    }
    document["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 2}}}
    trapezium = (1 + 3) / 2
    assert read(tmp_path, "model.glb", glb(document, buffer)).area_m2 == trapezium * (3 + 4)


def test_buffer_in_another_file_is_hashed(tmp_path):
    document, buffer = gltf_square()
    text = gltf_text(document, buffer, "the%20data.bin")
    (tmp_path / "the data.bin").write_bytes(buffer)
    before = read(tmp_path, "model.gltf", text)
    (tmp_path / "the data.bin").write_bytes(np.float32(-1).tobytes() + buffer[4:])
    after = read(tmp_path, "model.gltf", text)
    assert (before.area_m2, after.area_m2) == (1, 1.5)
    assert before.source.sha256 != after.source.sha256
    (tmp_path / "the data.bin").write_bytes(buffer[:-2])
    with pytest.raises(mm.InputError, match=r"buffers\[0\] is cut short"):
        read(tmp_path, "model.gltf", text)


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        ("scheme:data.bin", "only local files are read"),
        ("absent.bin", "absent.bin: no such file"),
        ("a" * 5000, "Check the path"),
    ],
    ids=["address", "absent", "too long"],
)
def test_buffer_that_is_not_on_the_disk(tmp_path, uri, message):
    with pytest.raises(mm.InputError, match=message):
        read(tmp_path, "model.gltf", gltf_text(*gltf_square(), uri))


@pytest.mark.parametrize(
    ("changes", "caution"),
    [
        ({"nodes": [{"mesh": 0}, {"mesh": 0}]}, "outside the default scene: nodes[1]"),
        ({"meshes": gltf_square()[0]["meshes"] * 2}, "does not show: meshes[1]"),
        ({"nodes": [{"mesh": 0, "weights": [0.5]}]}, "morph targets that bend nodes[0]"),
        ({"extensionsUsed": ["MSFT_lod"]}, "extensions 'MSFT_lod'"),
    ],
)
def test_what_may_change_the_shape_is_a_caution(tmp_path, changes, caution):
    mesh = read_square(tmp_path, **changes)
    assert mesh.area_m2 == 1 and caution in mesh.source.cautions[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"extensionsRequired": ["EXT_meshopt_compression"]}, "requires 'EXT_meshopt_compression'"),
        ({"asset": {"version": "1.0"}}, "only glTF 2"),
        ({"nodes": [{"mesh": 0, "children": [0]}]}, r"nodes\[0\] is in the scene twice"),
        ({"nodes": [{"mesh": -1}]}, r"nodes\[0\].mesh is -1"),
        ({"nodes": [{"mesh": 0, "Scale": [2, 2, 2]}]}, r"nodes\[0\] has the key 'Scale'"),
        ({"nodes": [{"mesh": 0, "rotation": [0, 0, 90, 1]}]}, "not a unit quaternion"),
        ({"meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}]}, "has 4 corners"),
    ],
)
def test_bad_document_names_the_place(tmp_path, changes, message):
    with pytest.raises(mm.InputError, match=message):
        read_square(tmp_path, **changes)
