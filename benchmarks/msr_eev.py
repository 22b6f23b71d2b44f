"""Speed of the Mars Sample Return study against the plain method: python benchmarks/msr_eev.py

The plain method fires one Embree ray from each element that faces each of 1,652 directions, at
each of the 24 attitudes, on two threads. Only its tracing is timed. Run on an idle machine.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

THREADS = 2
DIRECTIONS = 1652
COLD_RUNS = 5
SWAPS = 15


def plain_method_s(study=None, direction_count=DIRECTIONS):
    """The first part is assessed, and any others cast shadow."""
    import numpy as np
    from embreex.mesh_construction import TriangleMesh
    from embreex.rtcore_scene import EmbreeScene
    from scipy.spatial.transform import Rotation

    import mmodlab as mm
    from mmodlab.geometry.mesh import area_vectors, split_into_triangles

    def triangles_of(part):
        corners, _ = split_into_triangles(part.mesh.vertices_m, part.mesh.faces)
        turn = Rotation.from_euler("xyz", part.rotation_deg, degrees=True)
        return (turn.apply(part.mesh.vertices_m.copy()) + part.position_m)[corners]

    study = study or mm.load_study("msr_eev")
    vehicle, *others = map(triangles_of, study.parts)
    scene = EmbreeScene()
    TriangleMesh(scene, np.concatenate([vehicle, *others]).astype(np.float32))
    normals = area_vectors(vehicle)  # the sample's mesh is wound outwards
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)
    origins = (vehicle.mean(axis=1) + 1e-5 * normals).astype(np.float32)
    scene.run(origins[:1], origins[:1], query="OCCLUDED")  # builds the scene, untimed

    step = np.arange(direction_count) + 0.5
    z, azimuth = 1 - 2 * step / direction_count, step * np.pi * (3 - np.sqrt(5))
    sky = np.column_stack([np.cos(azimuth), np.sin(azimuth), z])
    sky[:, :2] *= np.sqrt(1 - z**2)[:, None]

    tracing_s = 0.0
    with ThreadPoolExecutor(THREADS) as pool:
        for attitude in study.attitudes:
            turned = Rotation.from_euler("xyz", attitude, degrees=True).apply(sky, inverse=True)
            batches = []
            for chunk in np.array_split(turned, 32):
                direction, element = np.nonzero(np.einsum("da,ea->de", chunk, normals) > 0)
                batches.append((origins[element], chunk.astype(np.float32)[direction]))
            started = time.perf_counter()
            list(pool.map(lambda rays: scene.run(*rays, query="OCCLUDED"), batches))
            tracing_s += time.perf_counter() - started
    return tracing_s


def measure_here():
    """Meant for a new process, in which nothing is imported or cached yet."""
    started = time.perf_counter()
    import mmodlab as mm
    from mmodlab import load_study

    imported = time.perf_counter()
    study = load_study("msr_eev")
    study.run()
    finished = time.perf_counter()

    swaps_s = []
    for swap in range(SWAPS):
        before = time.perf_counter()
        study.with_shield("aft", mm.ble.SLA561V(thickness_cm=0.5 + swap / 10)).run()
        swaps_s.append(time.perf_counter() - before)

    return {
        "cold_s": finished - imported,
        "cold_with_import_s": finished - started,
        "swap_s": statistics.median(swaps_s),
        "peak_gb": peak_gb(),
    }


def timed_s(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def peak_gb():
    units_per_gb = 1e9 if sys.platform == "darwin" else 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_gb


def in_new_process(script, cache, *arguments):
    settings = os.environ | {"MMODLAB_CACHE": cache, "MMODLAB_CACHE_GB": "2"}
    command = [sys.executable, script, "--child", *map(str, arguments)]
    return json.loads(subprocess.check_output(command, env=settings))


def main():
    if hasattr(os, "sched_setaffinity"):  # the same cores for both methods
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:THREADS])
    runs = []
    for _ in range(COLD_RUNS):
        with tempfile.TemporaryDirectory() as cache:
            cold, again = (in_new_process(__file__, cache) for _ in range(2))
        runs.append(cold | {"reopened_s": again["cold_s"]})
    median = {key: statistics.median(run[key] for run in runs) for key in runs[0]}
    plain_s = plain_method_s()
    print(f"{'plain method, tracing alone':<36}{plain_s:8.2f} s")
    is_met = median["peak_gb"] < 1
    for label, key, target in (
        ("cold: load and run", "cold_s", 35),
        ("cold: import, load and run", "cold_with_import_s", 20),
        ("load and run from the disk cache", "reopened_s", 20),
        ("run after a BLE swap", "swap_s", 2000),
    ):
        ratio = plain_s / median[key]
        is_met &= ratio >= target
        print(f"{label:<36}{median[key]:8.3f} s {ratio:7.1f} times faster (target {target})")
    print(f"{'peak memory':<36}{median['peak_gb']:8.2f} GB (target: under 1)")
    return 0 if is_met else 1


if __name__ == "__main__":
    if "--child" in sys.argv:
        print(json.dumps(measure_here()))
    else:
        sys.exit(main())
