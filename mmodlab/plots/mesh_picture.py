"""A picture of a bare mesh from two sides, with its regions and open edges."""

from collections.abc import Sequence

import numpy as np
import pyvista as pv
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mmodlab.arrays import Array
from mmodlab.geometry import Mesh
from mmodlab.geometry.mesh import face_regions
from mmodlab.geometry.surface import region_areas_m2
from mmodlab.plots.axes import legend_beside
from mmodlab.plots.contour_3d import DEFAULT_VIEW_DEG, ContourScene, hidden_plotter
from mmodlab.plots.contour_colours import (
    REGIONS,
    UNTOUCHED,
    ColouredFaces,
    ColourScale,
    plain_faces,
)
from mmodlab.plots.contour_picture import paint_flat
from mmodlab.plots.opengl import can_render

MOST_NAMED = 14
FILLS = ListedColormap([*REGIONS(range(MOST_NAMED)), to_rgba(UNTOUCHED)])  # the rest share grey
VIEWS_DEG = {
    "From +X, +Y, +Z": DEFAULT_VIEW_DEG,
    "From −X, −Y, −Z": (DEFAULT_VIEW_DEG[0] - 180, -DEFAULT_VIEW_DEG[1]),
}


def draw_mesh(figure: Figure, mesh: Mesh, names: Sequence[str], open_edges_m: Array) -> None:
    largest_first = np.argsort(-region_areas_m2(mesh), kind="stable")
    faces = _faces(mesh, np.argsort(largest_first), [names[one] for one in largest_first])
    axes = figure.subplots(1, 2)
    if can_render():
        for ax, pixels in zip(axes, _rendered(faces, open_edges_m), strict=True):
            ax.imshow(pixels)
    for ax, (title, view_deg) in zip(axes, VIEWS_DEG.items(), strict=True):
        if not can_render():
            paint_flat(ax, faces, view_deg)
        ax.set_axis_off()
        ax.set_title(title)
    labels = list(faces.scale.names[:MOST_NAMED])
    handles: list[Patch | Line2D] = [Patch(color=REGIONS(n)) for n in range(len(labels))]
    if len(names) > MOST_NAMED:
        handles.append(Patch(color=UNTOUCHED))
        labels.append(f"{len(names) - MOST_NAMED} smaller regions")
    if len(open_edges_m) and can_render():
        handles.append(Line2D([], [], color="black"))
        labels.append("open edges")
    legend_beside(axes[1], handles, labels)


def _faces(mesh: Mesh, ranks: Array, names: list[str]) -> ColouredFaces:
    values = ranks[face_regions(mesh)].clip(max=MOST_NAMED)
    scale = ColourScale(Normalize(0, 1), FILLS, "Region", tuple(names))
    return plain_faces(mesh.vertices_m[mesh.faces], values, scale)


def _rendered(faces: ColouredFaces, open_edges_m: Array) -> list[Array]:
    plotter = hidden_plotter(800, 800)
    try:
        scene = ContourScene(plotter, shading=0.4)
        scene.show(faces)
        if len(open_edges_m):
            edges = pv.line_segments_from_points(open_edges_m.reshape(-1, 3))
            plotter.add_mesh(edges, color="black", line_width=2, lighting=False)
        pictures = []
        for view_deg in VIEWS_DEG.values():
            scene.look_from(view_deg)
            plotter.render()
            pictures.append(np.array(plotter.screenshot()))
        return pictures
    finally:
        plotter.close()
