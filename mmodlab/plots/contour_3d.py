"""A contour as a pyvista scene."""

from typing import Any

import numpy as np
import pyvista as pv
import xarray as xr
from matplotlib.colors import to_rgb
from vtkmodules.vtkRenderingCore import vtkBillboardTextActor3D, vtkCellPicker

from mmodlab.arrays import Array
from mmodlab.formats.results.contour_vtk import polygons
from mmodlab.geometry.directions import unit_vectors
from mmodlab.plots import contour_colours as colours
from mmodlab.plots.contour_colours import ColouredFaces, ColourScale, Limits, coloured_faces
from mmodlab.plots.markers import REACH, Marker, enclosing_sphere, markers
from mmodlab.plots.opengl import NO_OPENGL, can_render

DEFAULT_VIEW_DEG = (40.0, 25.0)
ARROW_SIDES = 8


def contour_scene(
    contour: xr.Dataset,
    quantity: str = "failures_per_m2",
    plotter: pv.Plotter | None = None,
    *,
    view_deg: tuple[float, float] = DEFAULT_VIEW_DEG,
    limits: Limits = None,
    highlight: str | None = None,
    see_through: str | None = None,
) -> pv.Plotter:
    """Add a contour to a pyvista plotter, or to a new one. The arguments are `contour`'s."""
    faces = coloured_faces(contour, quantity, limits, highlight, see_through)
    if plotter is None:
        if not can_render():
            raise RuntimeError(f"{NO_OPENGL} mm.plots.contour() works without it.")
        plotter = pv.Plotter()
    scene = ContourScene(plotter)
    scene.show(faces)
    scene.look_from(view_deg)
    if not faces.scale.names:
        _add_scale(plotter, faces.scale)
    return plotter


def riskiest_view_deg(contour: xr.Dataset) -> tuple[float, float]:
    """Of four three-quarter views, the one that shows the most failures."""
    middles_m = contour["corners_m"].values.mean(axis=1)
    failures_per_m2 = np.abs(contour["failures_per_m2"].values)
    if not failures_per_m2.any():
        return DEFAULT_VIEW_DEG
    cell_m = np.ptp(middles_m, axis=0).max() / 16 or 1.0

    def failures_in_sight(view_deg: tuple[float, float]) -> float:
        """Those of the nearest element in each cell of a coarse picture."""
        depth_m, right_m, up_m = np.array(view_axes(view_deg)) @ (middles_m - middles_m[0]).T
        nearest_first = np.argsort(-depth_m)
        cells = (100 * np.round(right_m / cell_m) + np.round(up_m / cell_m))[nearest_first]
        return failures_per_m2[nearest_first[np.unique(cells, return_index=True)[1]]].sum()

    azimuth_deg, elevation_deg = DEFAULT_VIEW_DEG
    views_deg = [(azimuth_deg + turn_deg, elevation_deg) for turn_deg in (0, 90, -180, -90)]
    return max(views_deg, key=failures_in_sight)


def hidden_plotter(width: int, height: int) -> pv.Plotter:
    """One that opens no window, and looks the same whatever pyvista's theme."""
    plotter = pv.Plotter(
        off_screen=True,
        notebook=False,
        window_size=[width, height],
        lighting="none",
        theme=pv.themes.DocumentTheme(),
    )
    plotter.add_light(pv.Light(light_type="headlight"))  # the usual five take twice as long
    return plotter


class ContourScene:
    """The actors of one contour. Showing another changes them in place, and leaves the camera."""

    def __init__(self, plotter: pv.Plotter, shading: float = 0.2) -> None:
        self.plotter = plotter
        self._faces: ColouredFaces | None = None
        self._labels: list[vtkBillboardTextActor3D] = []
        # By default mostly unshaded, so that a colour can be read off the scale.
        self._solid = self._add_actor(ambient=1 - shading, diffuse=shading)
        self._faded = self._add_actor(ambient=0.8, diffuse=0.2, opacity=colours.FADED_OPACITY)
        self._outline = self._add_actor(color="black", line_width=2, lighting=False)
        self._shadows = self._add_actor(color=colours.SHADOW_COLOUR, opacity=colours.SHADOW_OPACITY)
        self._arrows = self._add_actor(ambient=0.7, diffuse=0.4)
        plotter.renderer.add_axes(viewport=(0, 0, 0.16, 0.26), color="dimgrey")

    def show(self, faces: ColouredFaces) -> None:
        is_solid = ~faces.is_faded
        earlier, self._faces = self._faces, faces
        if earlier is None or not (
            np.array_equal(earlier.corners_m, faces.corners_m)
            and np.array_equal(earlier.is_highlighted, faces.is_highlighted)
            and np.array_equal(earlier.is_faded, faces.is_faded)
        ):
            self._sphere = enclosing_sphere(faces.corners_m)
            _replace(self._solid, polygons(faces.corners_m[is_solid]))
            _replace(self._faded, polygons(faces.corners_m[~is_solid]))
            _replace(self._outline, _outline(faces.corners_m[faces.is_highlighted]))
        if earlier is None or not np.array_equal(earlier.shadow_corners_m, faces.shadow_corners_m):
            _replace(self._shadows, polygons(faces.shadow_corners_m))
        # Plain blending is right for the shadows' one colour, and faster without a graphics card.
        self.plotter.renderer.SetUseOIT(bool(faces.is_faded.any()))
        rgba = faces.scale.rgba(faces.values)
        _paint(self._solid, rgba[is_solid])
        _paint(self._faded, rgba[~is_solid])
        self._show_markers(markers(faces, *self._sphere))
        self.plotter.renderer.ResetCameraClippingRange()

    def look_from(self, view_deg: tuple[float, float], with_room: bool = False) -> None:
        """Frame the model and its arrows. `with_room` leaves space for arrows that come later."""
        centre_m, radius_m = self._sphere
        has_arrows = with_room or self._arrows.visibility
        towards_viewer, _, up = view_axes(view_deg)
        camera = self.plotter.camera
        framed_m = radius_m * (REACH * 1.04 if has_arrows else 1.08)
        distance_m = framed_m / np.sin(np.radians(camera.view_angle / 2))
        self.plotter.camera_position = [centre_m + distance_m * towards_viewer, centre_m, up]
        self.plotter.renderer.ResetCameraClippingRange()

    def region_at(self, x: float, y: float) -> str | None:
        """The region under a pixel, counted from the bottom left. A faded one is a last resort."""
        for actor in (self._solid, self._faded):
            picker = vtkCellPicker()
            picker.SetTolerance(1e-6)
            picker.PickFromListOn()
            picker.AddPickList(actor)
            if self._faces and picker.Pick(x, y, 0, self.plotter.renderer):
                regions = self._faces.regions[self._faces.is_faded == (actor is self._faded)]
                return str(regions[picker.GetCellId()])
        return None

    def _add_actor(self, **looks: object) -> pv.Actor:
        mapper = pv.DataSetMapper(pv.PolyData())
        mapper.SetColorModeToDirectScalars()
        actor = pv.Actor(mapper, pv.Property(**looks))
        self.plotter.add_actor(actor, reset_camera=False, render=False)
        return actor

    def _show_markers(self, shown: list[Marker]) -> None:
        corners_m = [_arrow_corners_m(marker, self._sphere[1]) for marker in shown]
        _replace(self._arrows, polygons(np.concatenate([np.empty((0, 4, 3)), *corners_m])))
        rgb = np.reshape([to_rgb(marker.colour) for marker in shown], (-1, 3))
        _paint(self._arrows, rgb.repeat([len(one) for one in corners_m], axis=0))
        while len(self._labels) < len(shown):
            self._labels.append(self._add_label())
        for label in self._labels[len(shown) :]:
            label.VisibilityOff()
        for label, marker in zip(self._labels, shown, strict=False):
            label.VisibilityOn()
            label.SetInput(marker.label)
            label.SetPosition(*marker.label_m)
            label.GetTextProperty().SetColor(*to_rgb(marker.colour))

    def _add_label(self) -> vtkBillboardTextActor3D:
        label = vtkBillboardTextActor3D()
        style = label.GetTextProperty()
        style.SetFontSize(12)
        style.BoldOn()
        style.SetJustificationToCentered()
        style.SetVerticalJustificationToCentered()
        style.SetBackgroundColor(1, 1, 1)
        style.SetBackgroundOpacity(1)
        self.plotter.renderer.AddActor(label)
        return label


def view_axes(view_deg: tuple[float, float]) -> tuple[Array, Array, Array]:
    """Unit vectors towards the viewer, to the right and up."""
    azimuth_deg, elevation_deg = view_deg
    towards_viewer, right = unit_vectors([azimuth_deg, azimuth_deg + 90], [elevation_deg, 0])
    return towards_viewer, right, np.cross(towards_viewer, right)


def _replace(actor: pv.Actor, mesh: pv.PolyData) -> None:
    actor.mapper.dataset.shallow_copy(mesh)
    actor.visibility = mesh.n_cells > 0


def _paint(actor: pv.Actor, rgba: Array) -> None:
    if len(rgba):
        mesh = actor.mapper.dataset
        mesh.cell_data.set_scalars((255 * rgba[:, :3]).round().astype(np.uint8), "colour")
        actor.mapper.scalar_visibility = True


def _outline(corners_m: Array) -> pv.PolyData:
    if not len(corners_m):
        return pv.PolyData()
    joined = polygons(corners_m).clean(tolerance=1e-6, absolute=False)
    return joined.extract_feature_edges(
        feature_edges=False, manifold_edges=False, non_manifold_edges=False, clear_data=True
    )


def _arrow_corners_m(marker: Marker, radius_m: float) -> Array:
    along_m = marker.head_m - marker.tail_m
    along = along_m / np.linalg.norm(along_m)
    across = np.cross(along, np.eye(3)[np.abs(along).argmin()])
    across /= np.linalg.norm(across)
    turns = np.linspace(0, 2 * np.pi, ARROW_SIDES + 1)[:, None]
    ring = np.cos(turns) * across + np.sin(turns) * np.cross(along, across)
    shaft_m = 0.006 * radius_m * marker.weight
    tip_m = shaft_m + 0.025 * radius_m
    neck_m = marker.head_m - 2.8 * tip_m * along
    profile = [(marker.tail_m, shaft_m), (neck_m, shaft_m), (neck_m, tip_m), (marker.head_m, 0)]
    rings_m = np.array([centre_m + width_m * ring for centre_m, width_m in profile])
    corners_m = [rings_m[:-1, :-1], rings_m[:-1, 1:], rings_m[1:, 1:], rings_m[1:, :-1]]
    return np.stack(corners_m, axis=2).reshape(-1, 4, 3)


def _add_scale(plotter: Any, scale: ColourScale) -> None:
    table = pv.LookupTable(values=scale.colours(np.linspace(0, 1, 256), bytes=True))
    table.scalar_range = (0, 1)
    # VTK's font has no superscript digits.
    table.annotations = {float(scale.norm(value)): f"{value:.3g}" for value in scale.ticks()}
    mapper = pv.DataSetMapper()
    mapper.lookup_table = table
    plotter.add_scalar_bar(
        title=f"{scale.label}\n",  # the line end keeps it clear of the bar
        vertical=True,
        position_x=0.84,
        position_y=0.1,
        width=0.05,
        height=0.75,
        mapper=mapper,
        n_labels=0,
        title_font_size=12,
        label_font_size=12,
        unconstrained_font_size=True,
        render=False,
    )
