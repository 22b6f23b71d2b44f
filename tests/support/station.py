"""A made-up space station of 500 regions, in as many quads as are asked for.

Modules, a lattice truss, arrays, radiators and boxes shade one another, as on a real one.
"""

from itertools import product

import numpy as np

import mmodlab as mm

X, Y, Z = np.eye(3)
ORBIT = mm.Orbit(body="earth", altitude_km=400, inclination_deg=51.6)


def sheet(corner, along, across):
    return lambda u, v: np.asarray(corner) + u * along + v * across


def box(centre, size):
    """Its six faces."""
    edges = np.diag(size)
    for axis, side in product(range(3), (0, 1)):
        corner = centre - edges.sum(axis=0) / 2 + side * edges[axis]
        yield sheet(corner, edges[axis - 1], edges[axis - 2])


def band(start, axis, lengths, radii, quarter):
    """A quarter of the way round a cylinder or cone."""
    first, second = np.roll(axis, 1), np.roll(axis, 2)

    def place(u, v):
        turn = (quarter + v) * np.pi / 2
        outwards = np.cos(turn) * first + np.sin(turn) * second
        return start + np.interp(u, [0, 1], lengths) * axis + np.interp(u, [0, 1], radii) * outwards

    return place


def patches():
    """Each region's name, and its patches as functions on the unit square."""
    modules = [(X * (10.2 * n - 30), X) for n in range(6)]
    modules += [([x, y, 0], Y) for x in (5.5, 25.5) for y in (-12.3, 2.3)]
    modules += [([-15, 0, -12.3], Z), ([-25, 0, 2.3], Z)]
    lengths, radii = [0, 0.8, 3.6, 6.4, 9.2, 10], [0, 2.2, 2.2, 2.2, 2.2, 0]
    for (number, (start, axis)), ring, quarter in product(enumerate(modules), range(5), range(4)):
        ends = slice(ring, ring + 2)
        patch = band(np.array(start), axis, lengths[ends], radii[ends], quarter)
        yield f"module {number} {ring} {quarter}", [patch]
    for bay in range(20):
        centre = np.array([0, 5 * bay - 47.5, 5])
        for n, (a, b) in enumerate(product((-1.5, 1.5), repeat=2)):
            yield f"longeron {bay} {n}", list(box(centre + a * X + b * Z, [0.2, 4.7, 0.2]))
            across, size = (a * X, [0.15, 0.15, 3]) if a == b else (a * Z, [3, 0.15, 0.15])
            if n < 2:
                struts = [box(centre + 2.5 * Y + side * across, size) for side in (1, -1)]
                yield f"strut {bay} {n}", [face for strut in struts for face in strut]
        for n in range(4):
            offset = [(-1) ** n * 0.6, n - 1.5, 0.5 * (-1) ** (n // 2)]
            yield f"box {bay} {n}", list(box(centre + offset, [0.9, 0.8, 0.7]))
    tilted = 0.8 * Y + 0.6 * Z
    for (wing, y), side, n in product(enumerate((-48, -35, 27, 40)), (-1, 1), range(6)):
        corner = [side * (3 + 5.6 * n), y, 2]
        yield f"array {wing} {side} {n}", [sheet(corner, side * 5.5 * X, 10 * tilted)]
    for (wing, y), n in product(enumerate((-20, -14, 14, 20)), range(3)):
        yield f"radiator {wing} {n}", [sheet([-3 - 7.1 * n, y, 3], -7 * X, 3.4 * Z)]


def station_mesh(element_count):
    """With about that many quads. The shape is the same at any count, but for its facets."""
    regions = list(patches())
    vertices, faces, names, vertex_count = [], [], [], 0
    for number, (name, own) in enumerate(regions):
        left = (element_count - len(names)) / (len(regions) - number)
        cells = max(1, round(np.sqrt(max(left, 0) / len(own))))
        u, v = np.meshgrid(*[np.linspace(0, 1, cells + 1)] * 2, indexing="ij")
        first = (np.arange(cells)[:, None] * (cells + 1) + np.arange(cells)).ravel()
        for patch in own:
            vertices.append(patch(u.reshape(-1, 1), v.reshape(-1, 1)))
            faces.append(vertex_count + first[:, None] + [0, 1, cells + 2, cells + 1])
            names += [name] * len(first)
            vertex_count += u.size
    vertices_m = np.concatenate(vertices).round(9)
    return mm.geometry.Mesh(vertices_m=vertices_m, faces=np.concatenate(faces), regions=names)


def whipple(wall_cm):
    metals = {"bumper_material": "Al 6061-T6", "wall_material": "Al 2219-T87"}
    return mm.ble.Whipple1993(bumper_cm=0.2, spacing_cm=10, wall_cm=wall_cm, **metals)


def built_in():
    return [mm.environment.SSP30425Meteoroids(), mm.environment.NASA90(year=2010)]


def station_study(mesh, shield_count=10):
    """A year at 400 km, in the 24 cardinal attitudes."""
    shields = {f"shield {n}": whipple(0.3 + 0.2 * n / shield_count) for n in range(shield_count)}
    uses = {name: f"shield {n % shield_count}" for n, name in enumerate(mesh.region_names)}
    return mm.Study(
        parts=[mm.Part(name="station", geometry=mesh, region_shields=uses)],
        shields=shields,
        phases=[mm.Phase(name="year", duration_yr=1, orbit=ORBIT, environments=built_in())],
        attitudes="cardinal",
    )
