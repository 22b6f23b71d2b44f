"""The portable tracer against Embree, and against plain algebra where Embree is absent."""

import json
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from builders import (
    ABLATOR,
    ODD_ATTITUDES,
    box,
    box_triangles,
    near,
    plate,
    sporadic,
    streams,
    study,
)

import mmodlab as mm
from mmodlab.geometry.directions import sky_grid, spread_over_grid
from mmodlab.geometry.tracers import PortableTracer

needs_embree = pytest.mark.skipif(find_spec("embreex") is None, reason="embreex is not installed")


@pytest.mark.parametrize("seed", range(5))
def test_portable_tracer_agrees_with_solving_every_ray_and_triangle(seed):
    rng = np.random.default_rng(seed)
    triangles = rng.uniform(-1, 1, (60, 1, 3)) + rng.normal(0, 0.25, (60, 3, 3))
    origins = rng.uniform(-1, 1, (400, 3)).astype(np.float32)
    direction = rng.normal(size=3)
    direction /= np.linalg.norm(direction)
    first, second, third = triangles.transpose(1, 0, 2)
    system = np.stack([second - first, third - first, np.tile(-direction, (60, 1))], axis=-1)
    u, v, distance = np.linalg.solve(system, (origins[:, None] - first)[..., None]).T[0]
    expected = ((u >= 0) & (v >= 0) & (u + v <= 1) & (distance > 0)).any(axis=0)
    assert 0 < expected.sum() < 400
    assert (PortableTracer(triangles).blocked(origins, direction) == expected).all()


def test_no_ray_slips_between_the_triangles_of_a_closed_box():
    tracer = PortableTracer(box_triangles((2, 2, 2), cells=4))
    origins = (np.array(list(np.ndindex(3, 3, 3))) / 2 - 0.5).astype(np.float32)
    assert all(tracer.blocked(origins, direction).all() for direction in sky_grid()[0][:200])


@needs_embree
@pytest.mark.parametrize("sky", [streams([10, 160], [20, -5]), sporadic()], ids=["streams", "grid"])
def test_both_tracers_give_one_result(monkeypatch, sky):
    parts = [box(), plate((1, 2), "wing", position_m=(1, 0.3, 0.2), rotation_deg=(30, 10, 0))]
    results = {}
    for name in ("embree", "portable"):
        monkeypatch.setenv("MMODLAB_TRACER", name)
        results[name] = study(parts, sky, ABLATOR, ODD_ATTITUDES).run()
        assert results[name].attrs["tracer"] == name
    assert results["portable"]["failures"].values == near(
        results["embree"]["failures"].values, 1e-4
    )


def test_portable_tracer_steps_in_where_embree_is_missing(monkeypatch):
    monkeypatch.delenv("MMODLAB_TRACER", raising=False)
    monkeypatch.setattr("mmodlab.geometry.tracers.find_spec", lambda name: None)
    assert study([plate()], streams(0, 90)).run().attrs["tracer"] == "portable"
    monkeypatch.setenv("MMODLAB_TRACER", "embree")
    with pytest.raises(mm.InputError, match="embreex is not installed"):
        study([plate()], streams(0, 90)).run()


def test_spreading_over_the_grid_keeps_flux_and_direction():
    directions = np.random.default_rng(0).normal(size=(50_000, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    spread = spread_over_grid(directions)
    assert spread.sum(axis=0) == near(1, 1e-12)
    centres = spread.T @ sky_grid()[0]
    assert np.linalg.norm(np.cross(centres, directions), axis=1).max() < 1e-8


RUN_TWICE = """
import json, warnings
import mmodlab as mm
from builders import box, streams, study
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always", UserWarning)
    for size_m in (1, 2):
        result = study([box((size_m,) * 3)], streams(0, 0)).run()
said = [str(one.message) for one in caught if one.category is UserWarning]
print(json.dumps([said, result["failures"].sum().item(), result.tracer, result.versions]))
"""


def run_with_broken_embree(folder, module, fault, tracer=""):
    (folder / "embreex").mkdir()
    (folder / "embreex" / "__init__.py").touch()
    (folder / "embreex" / f"{module}.py").write_text(f"raise {fault}")
    places = os.pathsep.join(map(str, [folder, Path(__file__).parents[1] / "support", *sys.path]))
    environment = os.environ | {"PYTHONPATH": places, "MMODLAB_TRACER": tracer}
    command = [sys.executable, "-c", RUN_TWICE]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("module", "fault"),
    [
        ("mesh_construction", "ImportError('DLL load failed')"),
        ("__init__", "OSError('DLL load failed')"),
    ],
)
def test_portable_tracer_steps_in_with_one_warning_where_embree_is_broken(tmp_path, module, fault):
    printed = run_with_broken_embree(tmp_path, module, fault).stdout
    (warning,), failures, tracer, versions = json.loads(printed)
    assert "DLL load failed" in warning and "portable" in warning
    assert failures == near(4, 1e-6)  # a face of 2 by 2 m, square to one particle per m²
    assert tracer == "portable" and "embreex" not in versions


def test_broken_embree_is_refused_where_it_was_asked_for(tmp_path):
    run = run_with_broken_embree(tmp_path, "__init__", "ImportError('no DLL')", "embree")
    assert re.search("InputError: .*MMODLAB_TRACER: .*fails to load .*no DLL", run.stderr)
