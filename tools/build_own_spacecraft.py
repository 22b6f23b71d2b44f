"""Write the files of the notebook "Your own spacecraft": python tools/build_own_spacecraft.py

They stand in for a user's: an invented observatory as a NASTRAN deck, and mmodlab's own sporadic
model in the layout of a MEM 3 run.
"""

import sys
from pathlib import Path

import numpy as np

import mmodlab as mm
from mmodlab.bundled import SAMPLES
from mmodlab.environment.averaging import _batch
from mmodlab.geometry.directions import sky_angles_deg
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.pointing import FLIGHT_FRAME

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import run_files as runs

FOLDER = SAMPLES / "own_spacecraft"
ORBIT = mm.Orbit(body="earth", altitude_km=600, inclination_deg=51.6)
STEP_DEG = 10  # MEM's are 5° or less; this keeps the files small
SHARES = {"HiDensity": 0.67, "LoDensity": 0.33}
INFO = """\
NOT A RUN OF NASA'S MEM. These files only have its layout, for the notebook "Your own spacecraft".
They hold mmodlab's sporadic_meteoroids at 600 km and 51.6 degrees. Both populations have the same
directions and speeds.

Limiting mass:        10^-6 grams
"""


def sheet(corner, across, along, counts):
    """Points (row, column, axis) of a flat panel."""
    u, v = (np.linspace(0, 1, count + 1) for count in counts)
    return np.array(corner) + u[:, None, None] * across + v[:, None] * along


def turned(profile, centre, sides=16):
    """Points of a surface round the Z axis, from pairs of radius and height."""
    radius, height = np.array(profile, float).T[..., None]
    angle = np.linspace(0, 2 * np.pi, sides + 1)
    axes = np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), height)
    return np.stack(axes, axis=-1) + centre


def panels_mm():
    """By property id."""
    x, y, z = np.diag([1200, 1200, 1400])
    low = -(x + y + z) / 2
    pairs = [(x, y, z), (y, x, z), (z, x, y)]
    walls = [sheet(low + n * out, a, b, (4, 4)) for out, a, b in pairs for n in (1, 0)]
    arcs = np.linspace(0, np.pi, 9)
    wing = [
        sheet((-500, side * 700, 400), (1000, 0, 0), (0, side * 2400, 0), (2, 5))
        for side in (1, -1)
    ]
    return {
        10: walls[:1],
        11: walls[1:],
        20: [turned([(0, 2000), *((400, h) for h in (2000, 1600, 1150, 700))], (0, 0, 0))],
        30: [turned(300 * np.column_stack([np.sin(arcs), np.cos(arcs)]), (0, 0, -1010))],
        40: wing,
    }


def deck():
    nodes, cards = {}, []
    for property_id, panels in panels_mm().items():
        for points in panels:
            rows = (points.round(1) + 0.0).tolist()
            ids = np.array([[nodes.setdefault(tuple(p), len(nodes) + 1) for p in r] for r in rows])
            for i, j in np.ndindex(ids.shape[0] - 1, ids.shape[1] - 1):
                corners = dict.fromkeys(ids[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]].tolist())
                fields = (len(cards) + 1, property_id, *corners)
                name = "CQUAD4" if len(corners) == 4 else "CTRIA3"
                cards.append(f"{name:8}" + "".join(f"{one:8d}" for one in fields))
    grids = [f"GRID    {n:8d}{'':8}" + "".join(f"{v:8.1f}" for v in p) for p, n in nodes.items()]
    header = [
        "$ An invented observatory, drawn in millimetres.",
        "$ Properties: 10 front wall, 11 other walls, 20 telescope, 30 tank, 40 arrays.",
        "BEGIN BULK",
    ]
    return "\n".join([*header, *grids, *cards, "ENDDATA", ""])


def write_run(folder):
    model, flight = mm.environment.SporadicMeteoroids(), Flight(ORBIT, 1.0, FLIGHT_FRAME)
    favour = flight.favour_for(model._survey_fluxes_m2_yr(flight))
    batches = [_batch(model, flight, favour, number) for number in range(32)]
    directions, speeds_km_s, fluxes = (
        np.concatenate([getattr(one, name) for one in batches])
        for name in ("directions", "speeds_km_s", "fluxes_m2_yr")
    )
    fluxes /= sum(one.time for one in batches)
    speeds_km_s, speed_edges = speeds_km_s.clip(max=79.9), np.linspace(0, 80, 41)
    azimuth_deg, elevation_deg = sky_angles_deg(directions)
    edges = np.arange(-90, 91, STEP_DEG), np.arange(0, 361, STEP_DEG), speed_edges
    by_cell, _ = np.histogramdd(
        (elevation_deg, azimuth_deg % 360, speeds_km_s), edges, weights=fluxes
    )
    high, low = (share * by_cell.reshape(-1, 40) for share in SHARES.values())
    runs.write_mem(folder, runs.mem_cells(STEP_DEG), high, low, step_deg=STEP_DEG)
    # From the particles themselves, so that it is a true check of the cells.
    cosines = (directions.repeat(2, axis=1) * np.tile([1, -1], 3)).clip(0)
    by_face = np.array(
        [np.histogram(speeds_km_s, speed_edges, weights=fluxes * one)[0] for one in cosines.T]
    )
    for name, share in SHARES.items():
        cube = runs.mem_cube_text(share * fluxes.sum(), share * by_face)
        (folder / name / "cube_avg.txt").write_text(cube)
    (folder / "info.txt").write_text(INFO)


if __name__ == "__main__":
    write_run(FOLDER / "mem_stand_in")
    (FOLDER / "observatory.bdf").write_text(deck())
