"""The outside caster against closed forms, so that it can be trusted as a reference."""

import numpy as np
import pytest
from outside_caster import direction, first_hits, read_obj_triangles, to_model_frame

RAYS = 100_000
X, Y, Z = np.eye(3)


def plate(corner, side, other):
    corner = np.asarray(corner, dtype=float)
    far = corner + side + other
    return np.array([[corner, corner + side, far], [corner, far, corner + other]])


def box(sizes):
    """Six plates, -X, +X, -Y, +Y, -Z, +Z, with the first of each pair wound inwards."""
    edges = np.diag(sizes)
    return np.concatenate(
        [plate(end * edges[k], edges[k - 2], edges[k - 1]) for k in range(3) for end in (0, 1)]
    )


def per_plate(cross_section):
    return cross_section.reshape(-1, 2).sum(axis=1)


@pytest.mark.parametrize("angles", [(0, 0), (0, -90), (37, 21), (203, -58), (131, 17)])
@pytest.mark.parametrize("scale", [1e-4, 1e3])
def test_each_box_face_stops_its_projected_area(angles, scale):
    source = direction(*angles).round(15)
    stopped, cosine = first_hits(scale * (box([1, 2, 3]) + 50), source, RAYS)
    facing = np.maximum(np.outer(source, [-1, 1]).ravel(), 0)
    expected = scale**2 * np.repeat([6, 3, 2], 2) * facing
    assert per_plate(stopped) == pytest.approx(expected, rel=5e-3, abs=0)
    assert cosine == pytest.approx(np.repeat(np.abs(source), 4), rel=1e-12, abs=0)


def test_a_plate_partly_hides_another():
    plates = np.concatenate([plate([0, 0, 0], 2 * X, 2 * Y), plate([0, 0, 1], X, Y)])
    source = direction(0, 60)
    overlap = 1 - 1 / np.tan(np.radians(60))
    above, _ = first_hits(plates, source, RAYS)
    below, _ = first_hits(plates, -source, RAYS)
    assert per_plate(above) / source[2] == pytest.approx([4 - overlap, 1], rel=3e-3, abs=0)
    assert per_plate(below) / source[2] == pytest.approx([4, 1 - overlap], rel=3e-3, abs=0)


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 2, 0], [2, 1, 0]])
def test_the_first_of_doubled_faces_takes_the_ray(order):
    single, source = plate([0.1, 0.2, 0.3], X + 0.3 * Z, Y - 0.7 * Z), direction(37, 41)
    stopped, _ = first_hits(np.concatenate([single, single[:, order]]), source, RAYS)
    expected = np.dot([-0.3, 0.7, 1], source)
    assert per_plate(stopped) == pytest.approx([expected, 0], rel=3e-3, abs=0)


def test_a_sliver_thinner_than_a_pixel_is_right_on_average():
    sliver = np.array([[[0, 0, 0], [1, 1, 0], [1, 0.99, 0]]])
    mean = np.mean([first_hits(sliver, Z, 2500, seed)[0] for seed in range(200)])
    assert mean == pytest.approx(0.005, rel=0.06, abs=0)


def test_degenerate_and_edge_on_faces_stop_nothing():
    stopped, cosine = first_hits([[X, X, X], [X, 2 * X, 3 * X], [X, Z, 2 * Z]], Z, RAYS)
    assert not stopped.any()
    assert not cosine.any()


@pytest.mark.parametrize(
    ("attitude", "model", "flight"),
    [
        ((90, 0, 0), Y, Z),
        ((0, 90, 0), Z, X),
        ((0, 0, 90), X, Y),
        ((90, 90, 0), Y, X),
        ((0, 90, 90), Z, Y),
        ((0, -20, 35), X, direction(35, 20)),
    ],
)
def test_to_model_frame_undoes_the_attitude(attitude, model, flight):
    assert np.linalg.norm(to_model_frame(flight, attitude) - model) < 1e-14


def test_obj_triangles_keep_their_materials(tmp_path):
    path = tmp_path / "two.obj"
    path.write_text("v 1 0 0\nv 0 1 0\nv 0 0 1\n\nusemtl a\nf 1/4/7 2//8 3\nusemtl b\nf 3 2 1\n")
    triangles, materials = read_obj_triangles(path)
    assert np.array_equal(triangles, [[X, Y, Z], [Z, Y, X]])
    assert list(materials) == ["a", "b"]
