"""What must not change an answer, on a shaded box with an open fin."""

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ODD_ATTITUDES,
    box,
    box_triangles,
    by_attitude,
    by_region,
    isotropic,
    near,
    part,
    plate,
    soup,
    sporadic,
    streams,
    study,
    total,
)
from scipy.spatial.transform import Rotation

import mmodlab as mm

FIN = np.array([[[0.5, 0, -0.5], [1.5, 0, 0], [0.5, 0, 0.9]]])
SCREEN = box_triangles((0.1, 1.5, 2)) + np.array([1.8, 0.7, 0])
SKIES = pytest.mark.parametrize("sky", [streams(8, 5), sporadic()], ids=["stream", "diffuse"])


def model(cells=1):
    return np.concatenate([box_triangles((1, 1.2, 0.8), cells), FIN])


def failures(triangles, sky, move=lambda points: points, attitudes=([0, 0, 0], [25, -12, 7])):
    parts = [part(soup(move(triangles))), part(soup(move(SCREEN)), "screen", shadow_only=True)]
    return by_attitude(study(parts, sky, ABLATOR, attitudes))


@SKIES
@pytest.mark.parametrize("seed", range(3))
def test_winding_and_face_order(sky, seed):
    rng = np.random.default_rng(seed)
    shuffled = np.array([rng.permutation(corners) for corners in rng.permutation(model(2))])
    assert failures(shuffled, sky) == near(failures(model(2), sky), 1e-12)


@SKIES
def test_doubled_and_degenerate_faces(sky):
    needle = [[[0.5, 0, -0.5], [0.5, 0, 0], [0.5, 0, 0.9]]]
    doubled = np.concatenate([model(), model()[:, ::-1], model()[:3], needle])
    assert failures(doubled, sky) == near(failures(model(), sky), 1e-12)


@SKIES
def test_a_second_skin_cut_differently_counts_once(sky):
    assert failures(np.concatenate([model(3), model(2)]), sky) == near(
        failures(model(), sky), 0.005
    )


def test_a_part_listed_twice_counts_once():
    twice = [part(mm.geometry.Box(size_m=(1, 1, 1)), name) for name in ("first", "second")]
    assert by_region(study(twice, isotropic())).to_dict() == {
        "first": 0,
        "second": near(1.5, 0.005),
    }


def test_a_later_part_covers_the_face_that_it_lies_on():
    patch = plate((0.5, 0.4), "patch", position_m=(0.1, 0, 0.5))
    hits = by_region(study([box(), patch], streams(0, 90)))
    assert hits[["+z", "patch"]].values == near([0.8, 0.2], 0.005)


def test_a_deck_shields_the_box_that_stands_on_it():
    deck, unit = plate(name="deck"), box((0.5, 0.5, 0.5), position_m=(0, 0, 0.25))
    for parts in ([deck, unit], [unit, deck]):
        hits = by_region(study(parts, streams(0, -90)))
        assert hits[hits > 0].to_dict() == {"deck": near(1, 1e-6)}


@pytest.mark.parametrize("gap_m", np.geomspace(3e-7, 1e-5, 12))
def test_close_layers_count_once_at_any_gap(gap_m):
    layers = [plate(name="upper", position_m=(0, 0, gap_m)), plate(name="lower")]
    assert total(study(layers, streams(0, [90, -90]))) == near(2, 1e-4)


def test_a_small_part_flush_on_a_large_shadow_is_fully_lit():
    turn_deg = (20, 33, 5)
    below_m = Rotation.from_euler("xyz", turn_deg, degrees=True).apply([1, 2, -15])
    hull = box((30, 30, 30), "hull", rotation_deg=turn_deg, position_m=below_m, shadow_only=True)
    assert total(study([hull, plate((0.1, 0.1), rotation_deg=turn_deg)], isotropic())) == near(
        0.01 / 4, 0.005
    )


def test_a_flat_pillow_is_a_sheet():
    # Closed, by its edges, but with no inside: both of its skins face the sky.
    corners = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    pillow = mm.geometry.Mesh(
        vertices_m=corners, faces=[[0, 1, 2], [0, 2, 3], [1, 0, 3], [1, 3, 2]]
    )
    assert total(study([part(pillow)], isotropic())) == near(0.5, 0.005)


def test_quads_match_their_triangles_even_when_concave_or_doubled():
    dart = [[0, 0, 0], [2, 1, 0], [4, 0, 0], [2, 3, 0]]
    for faces in ([[0, 1, 2, 3]], [[1, 2, 3, 0], [2, 1, 0, 3]], [[0, 1, 3], [1, 2, 3]]):
        sheet = study([part(mm.geometry.Mesh(vertices_m=dart, faces=faces))], streams(0, 90))
        assert total(sheet) == near(4, 1e-6)
        assert sheet.run()["area_m2"].item() == near(4, 1e-12)


@SKIES
def test_12_triangles_give_the_answer_of_12_000(sky):
    assert failures(model(1), sky) == near(failures(model(32), sky), 0.002)


@SKIES
@pytest.mark.parametrize("shift_m", [3.7, 1e4, 7e6])
def test_moving_the_model(sky, shift_m):
    moved = failures(model(), sky, lambda points: points + shift_m * np.array([1, -0.3, 0.7]))
    assert moved == near(failures(model(), sky), 1e-4)


@SKIES
@pytest.mark.parametrize("scale", [1e-4, 0.37, 1e4])
def test_scaling_the_model(sky, scale):
    scaled = failures(model(), sky, lambda points: points * scale)
    assert scaled == near(scale**2 * failures(model(), sky), 1e-4)


@SKIES
@pytest.mark.parametrize("seed", range(3))
def test_turning_the_mesh_is_the_same_as_an_attitude(sky, seed):
    attitude = np.random.default_rng(seed).uniform(-180, 180, 3)
    turn = Rotation.from_euler("xyz", attitude, degrees=True).as_matrix()
    turned = failures(model(), sky, lambda points: points @ turn.T, [[0, 0, 0]])
    assert turned == near(failures(model(), sky, attitudes=[attitude]), 0.01)


@SKIES
def test_a_case_does_not_depend_on_the_other_cases(sky):
    together = failures(model(), sky, attitudes=ODD_ATTITUDES)
    alone = [failures(model(), sky, attitudes=[attitude])[0] for attitude in ODD_ATTITUDES]
    assert together == near(alone, 1e-12)


def test_a_far_shadow_does_not_blunt_the_near_ones():
    tether = part(
        mm.geometry.Box(size_m=(0.001, 0.001, 2e4)),
        "tether",
        position_m=(-5, 0, 1e4),
        shadow_only=True,
    )
    cover = plate((1, 0.5), "cover", position_m=(0, 0.25, 0.001), shadow_only=True)
    assert total(study([plate(), cover, tether], streams(0, 90))) == near(0.5, 0.005)
