"""Small studies whose answers can be worked out on paper."""

import math
from dataclasses import replace

import numpy as np
import pytest
import run_files

import mmodlab as mm

# With this size law and COUNT_ALL, a flux of 1 for a year gives one failure per m² of shadow.
SIZES = {"density_g_cm3": 1.0, "reference_mass_g": math.pi / 6 * 1e-6, "mass_index": 1.34}
REFERENCE_MM = 0.1
COUNT_ALL = mm.ble.FixedDiameter(diameter_cm=REFERENCE_MM / 10)
ABLATOR = mm.ble.SLA561V(thickness_cm=1.0)
ABLATOR_POWER = 3 * 1.34 * 12 / 19  # its failing flux goes as (V cos β) to this power
ISS = mm.Orbit(body="earth", altitude_km=400, inclination_deg=51.6)
FACES = ["+x", "-x", "+y", "-y", "+z", "-z"]
HOSTILE = r"_<b>$\oops_1$"  # fails to draw if it is taken for mathematics
ODD_ATTITUDES = [[17, 34, 51], [-112, 63, 201], [74, -29, 133]]

STUDY_TOML = """\
format = 1
title = "Tank beside a mast"
requirement = 1e-3
attitudes = [[0, 0, 0], [45, -15, 5]]

[[parts]]
name = "tank"
mesh = "tank.obj"
units = "m"
shield = "wall"

[[parts]]
name = "mast"
shape = "box"
size_m = [0.1, 0.25, 4]
position_m = [1, 0, 0]
shadow_only = true

[shields.wall]
ble = "single_wall"
thickness_cm = 0.1
material = "Al 6061-T6"

[[phases]]
name = "coast"
duration_yr = 2
parts = ["tank", "mast"]

[[phases.environments]]
model = "table"
file = "stream.csv"
population = "meteoroid"
density_g_cm3 = 1.0
reference_mass_g = 1e-6
mass_index = 1.34
"""
STREAM_CSV = "azimuth_deg,elevation_deg,speed_km_s,flux_m2_yr\n0,0,20,1.5\n"


def near(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def ablator_share(speed_km_s, cosine=1.0):
    """The share of the reference flux that pierces ABLATOR, from the report's equation."""
    diameter_cm = (1.0 / (3.7 * (speed_km_s * cosine) ** (2 / 3))) ** (18 / 19)
    return (diameter_cm / (REFERENCE_MM / 10)) ** -4.02


def streams(azimuth_deg, elevation_deg, speed_km_s=20.0, flux_m2_yr=1.0):
    columns = np.broadcast_arrays(np.atleast_1d(azimuth_deg), elevation_deg, speed_km_s, flux_m2_yr)
    names = ("azimuth_deg", "elevation_deg", "speed_km_s", "flux_m2_yr")
    rows = mm.environment.Streams(**dict(zip(names, columns, strict=True)))
    return mm.environment.Table(streams=rows, **SIZES)


def spiral_sky(count):
    """Azimuths and elevations spread evenly over the sky."""
    step = np.arange(count) + 0.5
    return step * 180 * (3 - np.sqrt(5)) % 360, np.degrees(np.arcsin(1 - 2 * step / count))


def isotropic(**changes):
    return mm.environment.Isotropic(**{"flux_m2_yr": 1, "mean_speed_km_s": 20, **SIZES, **changes})


def sporadic(**changes):
    return mm.environment.Sporadic(**{"flux_m2_yr": 1, "mean_speed_km_s": 20, **SIZES, **changes})


def ending_debris(folder):
    """A run of ORDEM that has nothing of 1 cm or more."""
    cells = run_files.ordem_cells(30)
    flux = run_files.ordem_flux(cells, 12)
    flux[..., 6:] = 0
    return mm.read_environment(run_files.write_ordem(folder, cells, flux))


def part(geometry, name="body", **more):
    return mm.Part(name=name, geometry=geometry, shield="wall", **more)


def box(size_m=(1, 1, 1), name="body", **more):
    return part(mm.geometry.Box(size_m=size_m, region_per_face=True), name, **more)


def plate(size_m=(1, 1), name="body", **more):
    return part(mm.geometry.Plate(size_m=size_m), name, **more)


def study(parts, environment, /, ble=COUNT_ALL, attitudes=((0, 0, 0),), **phase):
    flight = mm.Phase(name="flight", duration_yr=1, environments=[environment], **phase)
    return mm.Study(parts=parts, shields={"wall": ble}, phases=[flight], attitudes=attitudes)


def probe_study():
    """A little of everything: a shadow, two phases and populations, and awkward names."""
    mesh = box().mesh
    body = part(replace(mesh, regions=[HOSTILE, *mesh.regions[1:]]))
    shade = plate((2, 2), "shade", position_m=(0, 0, 0.7), shadow_only=True)
    debris = replace(streams([80, 200], 0, 10), population="debris")
    flyby = mm.Phase(name="pass", duration_yr=0.5, parts=["body"], environments=[debris])
    probe = study([body, shade], sporadic(), ABLATOR, ODD_ATTITUDES).with_phase(
        "flight", name=HOSTILE
    )
    return replace(probe, title=HOSTILE, requirement=0.01, phases=[*probe.phases, flyby])


def by_attitude(study):
    return study.run()["failures"].sum(["phase", "population", "region"]).values


def by_region(study):
    return study.run()["failures"].mean("attitude").sum(["phase", "population"]).to_series()


def by_face(environment, ble=COUNT_ALL, **phase):
    """A year's failures on each face of a 1 m cube, in the order of FACES."""
    return by_region(study([box()], environment, ble, **phase))[FACES].values


def flux(environment, diameters_mm, **phase):
    """Cross-sectional, per m² and year."""
    return study([box()], environment, **phase).flux_by_size(diameters_mm).values.squeeze()


def mean_speed_km_s(environment, **phase):
    ball = part(mm.geometry.Sphere(radius_m=1))
    edges = np.arange(0, 120, 0.25)
    cube = study([ball], environment, **phase).flux_cube(
        1, speed_edges_km_s=edges, angle_edges_deg=[0, 90]
    )
    return float((cube * cube["speed"]).sum() / cube.sum())


def total(study):
    return by_attitude(study).mean()


def box_triangles(size_m, cells=1):
    """A centred box of 12 × cells² triangles, as (triangle, corner, axis)."""
    ticks = np.linspace(-0.5, 0.5, cells + 1)
    squares = [
        [(ticks[i + di], ticks[j + dj]) for di, dj in corners]
        for i, j in np.ndindex(cells, cells)
        for corners in ([(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)])
    ]
    faces = [np.insert(squares, axis, side, axis=2) for axis in range(3) for side in (0.5, -0.5)]
    return np.concatenate(faces) * size_m


def soup(triangles, regions=()):
    """A mesh in which no triangle shares a vertex, as STL stores them."""
    faces = np.arange(3 * len(triangles)).reshape(-1, 3)
    return mm.geometry.Mesh(vertices_m=np.reshape(triangles, (-1, 3)), faces=faces, regions=regions)


def obj_text(triangles):
    vertices = [f"v {x} {y} {z}\n" for x, y, z in np.reshape(triangles, (-1, 3))]
    faces = [f"f {3 * n + 1} {3 * n + 2} {3 * n + 3}\n" for n in range(len(triangles))]
    return "".join(vertices + faces)


def write_study(folder, text=STUDY_TOML):
    (folder / "tank.obj").write_text(obj_text(box_triangles((1, 1, 1))))
    (folder / "stream.csv").write_text(STREAM_CSV)
    (folder / "probe.toml").write_text(text, encoding="utf-8")
    return folder / "probe.toml"
