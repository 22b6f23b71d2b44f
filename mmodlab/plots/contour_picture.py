"""A contour as a picture in a matplotlib figure, or live in a notebook."""

import base64
import io
import textwrap

import numpy as np
import pyvista as pv
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from mmodlab.arrays import Array
from mmodlab.plots import contour_colours as colours
from mmodlab.plots.axes import legend_beside, new_axes
from mmodlab.plots.contour_3d import (
    DEFAULT_VIEW_DEG,
    ContourScene,
    contour_scene,
    hidden_plotter,
    view_axes,
)
from mmodlab.plots.contour_colours import ColouredFaces, Limits, coloured_faces
from mmodlab.plots.drawing_thread import on_main_thread
from mmodlab.plots.markers import enclosing_sphere, markers
from mmodlab.plots.opengl import NO_OPENGL, can_render
from mmodlab.templating import macros


def contour(
    contour: xr.Dataset,
    quantity: str = "failures_per_m2",
    ax: Axes | None = None,
    *,
    view_deg: tuple[float, float] = DEFAULT_VIEW_DEG,
    limits: Limits = None,
    highlight: str | None = None,
    see_through: str | None = None,
) -> Axes:
    """Draw a quantity of `study.contour()`, or "region", on the mesh, rendered by pyvista.

    `view_deg` is the viewer's azimuth and elevation in the model's frame. Faces that nothing
    reaches are grey, and parts that only cast shadow are see-through. `limits` fixes the ends of
    the colour scale, so that two pictures can be compared. `highlight` names a region, and fades
    the others; `see_through` fades a part. At a single attitude, arrows
    show the flight frame and the main flux directions.
    """
    faces = coloured_faces(contour, quantity, limits, highlight, see_through)
    ax = ax or new_axes(6.4, 4.8)
    if can_render():
        ax.imshow(rendered(faces, view_deg))
    else:
        paint_flat(ax, faces, view_deg)
        reason = textwrap.fill(f"Drawn flat: {NO_OPENGL}", 60)
        ax.text(0.5, 0, reason, size="small", ha="center", va="top", transform=ax.transAxes)
    return label_picture(ax, contour, faces)


_draw_contour = contour  # for a function whose argument has the same name


@on_main_thread
def show_contour(
    contour: xr.Dataset,
    quantity: str = "failures_per_m2",
    *,
    view_deg: tuple[float, float] = DEFAULT_VIEW_DEG,
    limits: Limits = None,
) -> None:
    """In a notebook, show a contour that turns with the mouse. Elsewhere, draw its picture."""
    from mmodlab.plots.live_view import (  # trame is slow to import
        NOT_CONNECTED,
        LiveView,
        can_be_live,
    )

    if not can_be_live():
        _draw_contour(contour, quantity, view_deg=view_deg, limits=limits)
        return
    from IPython.display import display
    from ipywidgets import HTML, VBox

    plotter = hidden_plotter(900, 500)
    plotter.disable_anti_aliasing()
    contour_scene(contour, quantity, plotter, view_deg=view_deg, limits=limits)
    still = io.BytesIO()
    plotter.screenshot(still)
    html, picture = macros("live_view.html"), base64.b64encode(still.getvalue()).decode()
    frame, caption = HTML(html.still_picture(picture)), HTML(html.caption(NOT_CONNECTED))
    LiveView(
        plotter,
        on_page=lambda page: frame.set_trait("value", html.still_picture(picture, page)),
        on_failure=lambda why: caption.set_trait("value", html.caption(why)),
        on_connect=lambda: caption.set_trait("value", ""),
    )
    display(VBox([frame, caption]))


def label_picture(ax: Axes, contour: xr.Dataset, faces: ColouredFaces) -> Axes:
    """Add the title and the colour scale."""
    ax.set_axis_off()
    scale = faces.scale
    if scale.names:
        fills = scale.rgba(np.arange(min(len(scale.names), scale.colours.N)))
        legend_beside(ax, [Patch(color=fill) for fill in fills], scale.names[: len(fills)])
    else:
        below, above = faces.passes_limits()
        bar = ax.figure.colorbar(
            ScalarMappable(scale.norm, scale.colours),
            ax=ax,
            label=scale.label + (" (grey: none)" if np.isnan(faces.values).any() else ""),
            extend=("both" if above else "min") if below else ("max" if above else "neither"),
            shrink=0.85,
        )
        bar.set_ticks(list(scale.ticks()), labels=list(scale.ticks().values()))
        bar.minorticks_off()
    chosen = [contour.attrs.get("phase", "Whole mission"), contour.attrs.get("population")]
    if "attitude" in contour.attrs:
        chosen.append(f"attitude case {contour.attrs['attitude']}")
    if "reference" in contour.attrs:
        chosen.append(f"minus {contour.attrs['reference']}")
    ax.set_title(", ".join(filter(None, chosen)), parse_math=False)
    return ax


def rendered(faces: ColouredFaces, view: tuple[float, float] | pv.Camera) -> Array:
    """Pixels, as seen from an azimuth and elevation or by another plotter's camera."""
    plotter = hidden_plotter(900, 800)
    try:
        assert plotter.render_window is not None
        plotter.render_window.SetDPI(150)
        scene = ContourScene(plotter)
        scene.show(faces)
        if isinstance(view, pv.Camera):
            plotter.camera_position = [view.position, view.focal_point, view.up]
        else:
            scene.look_from(view)
        return np.asarray(plotter.screenshot())
    finally:
        plotter.close()


def paint_flat(ax: Axes, faces: ColouredFaces, view_deg: tuple[float, float]) -> None:
    """Far faces first, near ones over them: right for all but large faces that interlock."""
    towards_viewer, right, up = view_axes(view_deg)
    flatten = np.column_stack([right, up])
    corners_m = np.concatenate([faces.corners_m, faces.shadow_corners_m])
    fills = np.tile(to_rgba(colours.SHADOW_COLOUR, colours.SHADOW_OPACITY), (len(corners_m), 1))
    fills[: len(faces.values)] = faces.scale.rgba(faces.values)
    fills[np.flatnonzero(faces.is_faded), 3] = colours.FADED_OPACITY
    order = np.argsort(corners_m.mean(axis=1) @ towards_viewer)
    flat_m = corners_m @ flatten
    ax.add_collection(
        PolyCollection(
            flat_m[order],
            facecolors=fills[order],
            linewidths=0,
            antialiaseds=fills[order, 3] < 1,
        )
    )
    framed_m = [flat_m[: len(faces.values)].reshape(-1, 2)]
    for marker in markers(faces, *enclosing_sphere(faces.corners_m)):
        tail_m, head_m, label_m = np.array([marker.tail_m, marker.head_m, marker.label_m]) @ flatten
        style = {"arrowstyle": "-|>", "color": marker.colour, "linewidth": marker.weight}
        ax.annotate("", tuple(head_m), tuple(tail_m), arrowprops=style)
        ax.annotate(
            marker.label,
            tuple(label_m),
            color=marker.colour,
            size="small",
            ha="center",
            va="center",
        )
        framed_m.append(label_m[None])
    points_m = np.concatenate(framed_m)
    margin_m = 0.1 * np.ptp(points_m, axis=0).max()
    limits_m = np.transpose([points_m.min(axis=0) - margin_m, points_m.max(axis=0) + margin_m])
    ax.set(xlim=limits_m[0], ylim=limits_m[1], aspect="equal")
