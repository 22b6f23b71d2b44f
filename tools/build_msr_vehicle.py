"""Write the stand-in Earth Entry Vehicle: python tools/build_msr_vehicle.py

The report gives the regions' areas and element counts (Table 4-1), but no dimensions. The shape
is assumed: a 60° sphere-cone with its nose at +X, and a dished back around a spherical lid.
"""

import numpy as np
from scipy.optimize import brentq

from mmodlab.bundled import SAMPLES
from mmodlab.geometry.mesh import area_vectors, split_into_triangles
from mmodlab.geometry.shapes import revolve

HALF_ANGLE = np.radians(60)
NOSE_RADIUS_M = 0.3
SHOULDER_RADIUS_M = 0.02
SEGMENTS = 92  # with the rings below, this gives most of the table's element counts exactly

# From the nose to the top of the lid: area in m², and rings of elements.
LID = "LID TPS (No-MLI)"
BANDS = {
    "Fwd TPS (Double MLI, Gap)": (0.040, 14),
    "Fwd TPS (MLI, Body Foam)": (0.134, 14),
    "Fwd TPS (MLI, Gap)": (0.646, 21),
    "Aft TPS (MLI, Gap)": (0.438, 15),
    "Aft TPS (Gap, No-MLI)": (0.016, 1),
    "Aft TPS (Body Foam, No-MLI)": (0.068, 4),
    LID: (0.155, 38),
}
FORWARD_M2, DISH_M2 = 0.820, 0.438
# Patches on the lid: area in m², and the assumed azimuths of their centres. The table prints
# the two smallest areas as 0.000.
FITTINGS = {
    "LID Push Pad": (0.001, [0]),
    "LID Pin": (0.0003, [180]),
    "Body Mount Bolt": (0.0048, [60, 180, 300]),
    "Unknown 1": (0.0003, [240]),
    "Unknown 2": (0.0018, [120]),
    "Unknown 3": (0.0018, [0]),
}
FITTINGS_M2 = sum(area_m2 for area_m2, _ in FITTINGS.values())
DOME_M2 = sum(area_m2 for area_m2, _ in BANDS.values()) + FITTINGS_M2 - FORWARD_M2 - DISH_M2


def arc(centre, radius_m, first_angle, last_angle):
    """(radius, x) points, by the angle of the surface normal from +X."""
    angle = np.linspace(first_angle, last_angle, 500)
    return centre + radius_m * np.column_stack([np.sin(angle), np.cos(angle)])


def running_area_m2(profile):
    lengths = np.linalg.norm(np.diff(profile, axis=0), axis=1)
    return np.concatenate([[0], np.cumsum(np.pi * (profile[1:, 0] + profile[:-1, 0]) * lengths)])


def forward_profile(cone_length_m):
    slope = np.pi / 2 - HALF_ANGLE
    normal = np.array([np.sin(slope), np.cos(slope)])
    nose = arc([0, -NOSE_RADIUS_M], NOSE_RADIUS_M, 0, slope)
    cone = np.linspace(nose[-1], nose[-1] + cone_length_m * normal[::-1] * [1, -1], 500)
    shoulder = arc(cone[-1] - SHOULDER_RADIUS_M * normal, SHOULDER_RADIUS_M, slope, np.pi)
    return np.concatenate([nose, cone[1:], shoulder[1:]])


def whole_profile():
    """The forward side, a dish that runs parallel to the cone, and a dome on the dish's hole."""
    length_m = brentq(lambda m: running_area_m2(forward_profile(m))[-1] - FORWARD_M2, 0.1, 1)
    forward = forward_profile(length_m)
    rim_m, rim_x_m = forward[-1]
    hole_m = np.sqrt(rim_m**2 - DISH_M2 * np.sin(HALF_ANGLE) / np.pi)
    dish = np.linspace(forward[-1], [hole_m, rim_x_m + (rim_m - hole_m) / np.tan(HALF_ANGLE)], 500)
    height_m = np.sqrt(DOME_M2 / np.pi - hole_m**2)
    radius_m = (hole_m**2 + height_m**2) / (2 * height_m)
    centre = [0, dish[-1, 1] - height_m + radius_m]
    dome = arc(centre, radius_m, np.arccos(height_m / radius_m - 1), np.pi)
    return np.concatenate([forward, dish[1:], dome[1:]])


def ring_edges(profile):
    """Points that split each band into rings, closer together where the profile bends."""
    steps = np.diff(profile, axis=0)
    bends = np.abs(np.diff(np.unwrap(np.arctan2(*steps.T)), prepend=np.pi / 2)).clip(max=0.02)
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(steps, axis=1) + 0.05 * bends)])
    areas_m2 = [area_m2 + FITTINGS_M2 * (name == LID) for name, (area_m2, _) in BANDS.items()]
    ends = np.interp(np.cumsum([0, *areas_m2]), running_area_m2(profile), along)
    stations = [
        np.linspace(start, end, rings, endpoint=False)
        for start, end, (_, rings) in zip(ends[:-1], ends[1:], BANDS.values(), strict=True)
    ]
    edges = np.column_stack([np.interp(np.concatenate(stations), along, c) for c in profile.T])
    return np.concatenate([edges, [[0, profile[-1, 1]]]])


def mark_fittings(regions, triangles_m):
    centres_m = triangles_m.mean(axis=1)
    areas_m2 = np.linalg.norm(area_vectors(triangles_m), axis=1)
    for name, (area_m2, azimuths_deg) in FITTINGS.items():
        off_axis_m = 0.06 if name.startswith("LID") else 0.14
        for azimuth in np.radians(azimuths_deg):
            lid = np.flatnonzero(regions == LID)
            spot_m = off_axis_m * np.array([np.cos(azimuth), np.sin(azimuth)])
            nearest = lid[
                np.linalg.norm(centres_m[lid, 1:] - spot_m, axis=1).argsort(kind="stable")
            ]
            enough = np.abs(np.cumsum(areas_m2[nearest]) - area_m2 / len(azimuths_deg)).argmin()
            regions[nearest[: enough + 1]] = name


def obj_text():
    mesh = revolve(ring_edges(whole_profile()), SEGMENTS)
    rounded_m = mesh.vertices_m[:, [2, 0, 1]].round(6) + 0.0
    corners, face = split_into_triangles(mesh.vertices_m, mesh.faces)
    regions = np.repeat(list(BANDS), [rings * SEGMENTS for _, rings in BANDS.values()])[face]
    mark_fittings(regions, rounded_m[corners])
    vertices_m, renumbered = np.unique(rounded_m, axis=0, return_inverse=True)
    lines = [
        "# A STAND-IN for the Mars Sample Return Earth Entry Vehicle, in metres, nose at +X.",
        "# Its shape is assumed. Its region areas are fitted to Hyde et al. (2011), Table 4-1.",
        "# Written by tools/build_msr_vehicle.py.",
        *("v {:.6f} {:.6f} {:.6f}".format(*vertex) for vertex in vertices_m),
    ]
    for name in (*BANDS, *FITTINGS):
        numbers = renumbered.ravel()[corners[regions == name]] + 1
        lines += [f"g {name}", *("f {} {} {}".format(*triangle) for triangle in numbers)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (SAMPLES / "msr" / "vehicle.obj").write_text(obj_text(), newline="\n")
