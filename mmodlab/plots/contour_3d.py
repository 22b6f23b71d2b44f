"""A contour as a pyvista scene."""

import numpy as np
import pyvista as pv
import xarray as xr
from matplotlib.colors import LogNorm

from mmodlab.arrays import Array
from mmodlab.geometry.directions import unit_vectors
from mmodlab.plots import contour_colours as colours
from mmodlab.plots.contour_colours import ColouredFaces, Limits, coloured_faces
from mmodlab.plots.opengl import NO_OPENGL, can_render

DEFAULT_VIEW_DEG = (40.0, 25.0)


def contour_scene(
    contour: xr.Dataset,
    quantity: str = "failures_per_m2",
    plotter: pv.Plotter | None = None,
    *,
    view_deg: tuple[float, float] = DEFAULT_VIEW_DEG,
    limits: Limits = None,
) -> pv.Plotter:
    """Add a contour to a pyvista plotter, or to a new one. The arguments are `contour`'s."""
    faces = coloured_faces(contour, quantity, limits)
    if plotter is None:
        if not can_render():
            raise RuntimeError(f"{NO_OPENGL} mm.plots.contour() works without it.")
        plotter = pv.Plotter()
    add_faces(plotter, faces, view_deg, with_scale=True)
    return plotter


def add_faces(
    plotter: pv.Plotter, faces: ColouredFaces, view_deg: tuple[float, float], with_scale: bool
) -> None:
    surface = _surface(faces.corners_m)
    is_logarithmic = isinstance(faces.scale, LogNorm)
    plotter.add_mesh(
        surface,
        scalars=faces.values,
        preference="cell",
        cmap=colours.COLOUR_MAP,
        clim=faces.scale.inverse(np.array([0.0, 1.0])).tolist(),
        log_scale=is_logarithmic,
        nan_color=colours.UNTOUCHED,
        # Mostly unshaded, so that a colour can be read off the scale.
        ambient=0.84,
        diffuse=0.19,
        show_scalar_bar=with_scale,
        scalar_bar_args={
            "title": f"{faces.label}\n",  # the line end keeps it clear of the numbers
            "fmt": "%.1e" if is_logarithmic else "%.3g",
            "title_font_size": 16,
            "label_font_size": 14,
        },
    )
    if len(faces.shadow_corners_m):
        shadows = _surface(faces.shadow_corners_m)
        plotter.add_mesh(shadows, color=colours.SHADOW_COLOUR, opacity=colours.SHADOW_OPACITY)
    plotter.renderer.add_axes(viewport=(0, 0, 0.28, 0.28))
    towards_viewer, _, up = view_axes(view_deg)
    plotter.renderer.view_vector(towards_viewer, viewup=up, render=False, bounds=surface.bounds)


def view_axes(view_deg: tuple[float, float]) -> tuple[Array, Array, Array]:
    """Unit vectors towards the viewer, to the right and up."""
    azimuth_deg, elevation_deg = view_deg
    towards_viewer, right = unit_vectors([azimuth_deg, azimuth_deg + 90], [elevation_deg, 0])
    return towards_viewer, right, np.cross(towards_viewer, right)


def _surface(corners_m: Array) -> pv.PolyData:
    numbers: Array = np.arange(4 * len(corners_m)).reshape(-1, 4)
    return pv.PolyData.from_regular_faces(corners_m.reshape(-1, 3), numbers)
