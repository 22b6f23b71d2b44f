"""Pictures of a spacecraft, to scale in metres, so that a figure can be annotated."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array

from mmodlab import Part
from mmodlab.arrays import Array
from mmodlab.geometry.mesh import face_regions
from mmodlab.orbits.attitude import to_model_frame
from mmodlab.plots.contour_3d import ContourScene, hidden_plotter, view_axes
from mmodlab.plots.contour_colours import (
    ColouredFaces,
    ColourScale,
    Limits,
    coloured_faces,
    plain_faces,
)
from mmodlab.plots.contour_picture import label_picture, paint_flat
from mmodlab.plots.opengl import can_render

PIXELS_PER_INCH = 180
UNASSESSED = "#b9c0c8"
Paint = Callable[[str, Any], Any]  # gives an assessed region's colour, from its name and shield
View = tuple[float, float]  # the viewer's azimuth and elevation, in degrees


def model_of(parts: Iterable[Part], paint: Paint, see_through: str = "") -> ColouredFaces:
    corners_m, fills, is_faded = [], [], []
    for part in parts:
        mesh = part.mesh
        corners_m.append(part._placed().place(mesh.vertices_m)[mesh.faces])
        by_region = to_rgba_array(
            [UNASSESSED if part.shadow_only else paint(*region) for region in part._regions()]
        )
        fills.append(by_region[face_regions(mesh)])
        is_faded.append(np.full(len(mesh.faces), part.name == see_through))
    palette, places = np.unique(np.concatenate(fills), axis=0, return_inverse=True)
    scale = ColourScale(Normalize(0, 1), ListedColormap(palette), "", ("",) * len(palette))
    faces = plain_faces(np.concatenate(corners_m), places.ravel(), scale)
    return replace(faces, is_faded=np.concatenate(is_faded))


def turned(model: ColouredFaces, attitude_deg: Any, centre_m: Any = 0.0) -> ColouredFaces:
    """About a point, which becomes the origin."""
    turn = to_model_frame(np.eye(3), attitude_deg)
    return replace(model, corners_m=(model.corners_m - centre_m) @ turn.T)


def draw_model(
    ax: Axes, model: ColouredFaces, view_deg: View, title: str = "", shading: float = 0.55
) -> None:
    _, right, up = view_axes(view_deg)
    flat_m = model.corners_m.reshape(-1, 3) @ np.column_stack([right, up])
    low_m, high_m = flat_m.min(axis=0), flat_m.max(axis=0)
    if can_render():
        pixels_per_m = PIXELS_PER_INCH * max(ax.bbox.size) / ax.figure.dpi / (high_m - low_m).max()
        size_px = np.ceil(pixels_per_m * (high_m - low_m)).astype(int) + 4
        middle_m, half_m = (low_m + high_m) / 2, size_px / pixels_per_m / 2
        pixels = _rendered(model, view_deg, middle_m, half_m[1], size_px, shading)
        (left_m, bottom_m), (right_m, top_m) = middle_m - half_m, middle_m + half_m
        ax.imshow(pixels, extent=(left_m, right_m, bottom_m, top_m))
    else:
        paint_flat(ax, model, view_deg)
        ax.collections[-1].set_rasterized(True)
    ax.update_datalim([low_m, high_m])
    ax.use_sticky_edges = False
    ax.set(aspect="equal", adjustable="datalim", autoscale_on=True)
    ax.autoscale_view()
    ax.set_axis_off()
    ax.set_title(title, fontsize="medium")


def _rendered(
    model: ColouredFaces,
    view_deg: View,
    middle_m: Array,
    half_height_m: float,
    size_px: Array,
    shading: float,
) -> Array:
    """Without perspective."""
    towards_viewer, right, up = view_axes(view_deg)
    depths_m = model.corners_m @ towards_viewer
    focus_m = middle_m[0] * right + middle_m[1] * up + depths_m.mean() * towards_viewer
    plotter = hidden_plotter(*size_px.tolist())
    try:
        ContourScene(plotter, shading).show(model)
        plotter.renderer.hide_axes()
        eye_m = focus_m + (np.ptp(depths_m) + half_height_m) * 2 * towards_viewer
        plotter.camera_position = [eye_m, focus_m, up]
        plotter.camera.parallel_projection, plotter.camera.parallel_scale = True, half_height_m
        plotter.renderer.ResetCameraClippingRange()
        return np.asarray(plotter.screenshot())
    finally:
        plotter.close()


def draw_contour(
    axes: Iterable[Axes],
    contour: xr.Dataset,
    quantity: str,
    views_deg: Mapping[str, View],
    limits: Limits = None,
) -> None:
    """Its faces alone, on one scale, from each of the views."""
    faces = coloured_faces(contour, quantity, limits)
    bare = plain_faces(faces.corners_m, faces.values, faces.scale)
    for ax, (title, view_deg) in zip(axes, views_deg.items(), strict=True):
        draw_model(ax, bare, view_deg, title, shading=0.15)
    label_picture(ax, contour, faces).set_title(title, fontsize="medium")


def scale_bar(ax: Axes, length_m: float) -> None:
    """Under what has been drawn."""
    left_m, below_m = ax.dataLim.x0, ax.dataLim.y0 - 0.05 * ax.dataLim.height
    ax.plot([left_m, left_m + length_m], [below_m] * 2, color="black", marker="|")
    ax.text(left_m + length_m, below_m, f"  {length_m:g} m", va="center", fontsize="small")
