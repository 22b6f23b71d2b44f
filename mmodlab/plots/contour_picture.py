"""A contour as a picture in a matplotlib figure, or live in a notebook."""

import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyvista as pv
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from mmodlab.plots import contour_colours as colours
from mmodlab.plots.charts import new_axes
from mmodlab.plots.contour_3d import DEFAULT_VIEW_DEG, add_faces, contour_scene, view_axes
from mmodlab.plots.contour_colours import ColouredFaces, Limits, coloured_faces
from mmodlab.plots.opengl import NO_OPENGL, can_render


def contour(
    contour: xr.Dataset,
    quantity: str = "failures_per_m2",
    ax: Axes | None = None,
    *,
    view_deg: tuple[float, float] = DEFAULT_VIEW_DEG,
    limits: Limits = None,
) -> Axes:
    """Draw a quantity of `study.contour()` on the mesh, rendered by pyvista.

    `view_deg` is the viewer's azimuth and elevation in the model's frame. Faces that nothing
    reaches are grey, and parts that only cast shadow are see-through. `limits` fixes the ends of
    the colour scale, so that two pictures can be compared.
    """
    faces = coloured_faces(contour, quantity, limits)
    ax = ax or new_axes(6.4, 4.8)
    if can_render():
        _render(ax, faces, view_deg)
    else:
        _paint(ax, faces, view_deg)
    ax.set_axis_off()
    below, above = (faces.values < faces.scale.vmin).any(), (faces.values > faces.scale.vmax).any()
    ax.figure.colorbar(
        ScalarMappable(faces.scale, colours.COLOUR_MAP),
        ax=ax,
        label=faces.label + (" (grey: none)" if np.isnan(faces.values).any() else ""),
        extend=("both" if above else "min") if below else ("max" if above else "neither"),
        shrink=0.85,
    )
    chosen = [contour.attrs.get("phase", "Whole mission"), contour.attrs.get("population")]
    if "attitude" in contour.attrs:
        chosen.append(f"attitude case {contour.attrs['attitude']}")
    ax.set_title(", ".join(filter(None, chosen)), parse_math=False)
    return ax


def show_contour(
    dataset: xr.Dataset,
    quantity: str = "failures_per_m2",
    *,
    view_deg: tuple[float, float] = DEFAULT_VIEW_DEG,
    limits: Limits = None,
) -> None:
    """Show a contour that turns with the mouse or, without OpenGL, a picture that says why not."""
    if can_render():
        with _without_download():
            contour_scene(dataset, quantity, view_deg=view_deg, limits=limits).show()
    else:
        contour(dataset, quantity, view_deg=view_deg, limits=limits)


@contextmanager
def _without_download() -> Iterator[None]:
    """Hide trame's optional WebAssembly viewer while its server starts.

    The view does not use it, yet it would download its code, or print an error when offline.
    """
    name = "trame.widgets.vtklocal"
    modules: dict[str, Any] = sys.modules
    modules.setdefault(name, None)  # makes importing it fail, which trame allows for
    try:
        yield
    finally:
        if modules[name] is None:
            del modules[name]


def _render(ax: Axes, faces: ColouredFaces, view_deg: tuple[float, float]) -> None:
    plotter = pv.Plotter(off_screen=True, notebook=False, window_size=[900, 800])
    try:
        add_faces(plotter, faces, view_deg, with_scale=False)
        plotter.camera.zoom(1.15)
        ax.imshow(np.asarray(plotter.screenshot()))
    finally:
        plotter.close()


def _paint(ax: Axes, faces: ColouredFaces, view_deg: tuple[float, float]) -> None:
    """Far faces first, near ones over them: right for all but large faces that interlock."""
    towards_viewer, right, up = view_axes(view_deg)
    corners_m = np.concatenate([faces.corners_m, faces.shadow_corners_m])
    fills = np.tile(to_rgba(colours.SHADOW_COLOUR, colours.SHADOW_OPACITY), (len(corners_m), 1))
    fills[: len(faces.values)] = colours.COLOUR_MAP(faces.scale(np.ma.masked_invalid(faces.values)))
    order = np.argsort(corners_m.mean(axis=1) @ towards_viewer)
    flat_m = corners_m @ np.column_stack([right, up])
    ax.add_collection(
        PolyCollection(
            list(flat_m[order]),
            facecolors=fills[order],
            linewidths=0,
            antialiaseds=fills[order, 3] < 1,
        )
    )
    framed_m = flat_m[: len(faces.values)].reshape(-1, 2)
    margin_m = 0.15 * np.ptp(framed_m, axis=0).max()
    limits_m = np.transpose([framed_m.min(axis=0) - margin_m, framed_m.max(axis=0) + margin_m])
    ax.set(xlim=limits_m[0], ylim=limits_m[1], aspect="equal")
    reason = textwrap.fill(f"Drawn flat: {NO_OPENGL}", 60)
    ax.text(0.5, 0, reason, size="small", ha="center", va="top", transform=ax.transAxes)
