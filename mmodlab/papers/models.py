"""Shaded drawings of a spacecraft, to scale in metres, so that a figure can be annotated."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from scipy.spatial.transform import Rotation

from mmodlab import Part
from mmodlab.arrays import Array
from mmodlab.geometry.mesh import bisect, face_regions, split_into_triangles
from mmodlab.plots.contour_3d import view_axes

UNASSESSED = "#b9c0c8"
LONGEST_EDGE = 0.04  # of the model's size: longer triangles cannot be sorted by depth
Paint = Callable[[Part, str], Any]  # gives the colour of a part's region


@dataclass(frozen=True, eq=False)
class Model:
    triangles_m: Array
    fills: Array

    def turned(self, attitude_deg: Any, centre_m: Any = 0.0) -> "Model":
        """About a point, which becomes the origin."""
        return Model((self.triangles_m - centre_m) @ _turn(attitude_deg).T, self.fills)

    def without(self, is_removed: Array) -> "Model":
        return Model(self.triangles_m[~is_removed], self.fills[~is_removed])


def model_of(parts: Iterable[Part], paint: Paint) -> Model:
    triangles, fills = [], []
    for part in parts:
        mesh = part.mesh
        placed_m = mesh.vertices_m @ _turn(part.rotation_deg).T + part.position_m
        corners, faces = split_into_triangles(placed_m, mesh.faces)
        by_region = to_rgba_array([paint(part, name) for name in mesh.region_names])
        triangles.append(placed_m[corners])
        fills.append(by_region[face_regions(mesh)[faces]])
    return _cut_fine(np.concatenate(triangles), np.concatenate(fills))


def _cut_fine(triangles_m: Array, fills: Array) -> Model:
    longest_m = LONGEST_EDGE * np.ptp(triangles_m, axis=(0, 1)).max()
    while True:
        edges_m = np.linalg.norm(triangles_m - np.roll(triangles_m, 1, axis=1), axis=2)
        is_long = edges_m.max(axis=1) > longest_m
        if not is_long.any():
            return Model(triangles_m, fills)
        triangles_m, sources = bisect(triangles_m, is_long.astype(int))
        fills = fills[sources]


def draw_model(ax: Axes, model: Model, view_deg: tuple[float, float], title: str = "") -> None:
    """Far faces first, lit from over the viewer's left shoulder."""
    towards_viewer, right, up = view_axes(view_deg)
    order = np.argsort(model.triangles_m.mean(axis=1) @ towards_viewer)
    corners_m, fills = model.triangles_m[order], model.fills[order]
    normals = np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0])
    normals *= (np.sign(normals @ towards_viewer) / np.linalg.norm(normals, axis=1))[:, None]
    light = 0.8 * towards_viewer + 0.5 * up - 0.33 * right
    fills[:, :3] *= 0.5 + 0.5 * (normals @ light).clip(0, 1)[:, None]
    flat_m = corners_m @ np.column_stack([right, up])
    ax.add_collection(
        PolyCollection(flat_m, facecolors=fills, linewidths=0, antialiased=False, rasterized=True),
        autolim=False,
    )
    ax.update_datalim([flat_m.min(axis=(0, 1)), flat_m.max(axis=(0, 1))])
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
    ax.set_axis_off()
    ax.set_title(title, fontsize="medium")


def scale_bar(ax: Axes, length_m: float) -> None:
    """Under what has been drawn."""
    left_m, below_m = ax.dataLim.x0, ax.dataLim.y0 - 0.05 * ax.dataLim.height
    ax.plot([left_m, left_m + length_m], [below_m] * 2, color="black", marker="|")
    ax.text(left_m + length_m, below_m, f"  {length_m:g} m", va="center", fontsize="small")


def _turn(attitude_deg: Any) -> Array:
    return Rotation.from_euler("xyz", attitude_deg, degrees=True).as_matrix()
