"""The 3D view."""

import io
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure
from PIL import Image

from mmodlab import plots
from mmodlab.bench.figures import contour_looks, report_axes
from mmodlab.plots.contour_3d import ContourScene, hidden_plotter, riskiest_view_deg
from mmodlab.plots.contour_colours import ColouredFaces, coloured_faces
from mmodlab.plots.contour_picture import label_picture, paint_flat, rendered
from mmodlab.plots.drawing_thread import DrawingThread, on_main_thread
from mmodlab.plots.live_view import NOT_CONNECTED, QUALITY, SHARPNESS, LiveView, can_be_live
from mmodlab.plots.opengl import NO_OPENGL, can_render
from mmodlab.widgets import markup
from mmodlab.widgets.controls import Choice, Field, or_all
from mmodlab.widgets.layout import column, row, styled, words
from mmodlab.widgets.message import Message
from mmodlab.widgets.panel import Panel

QUANTITIES = [
    ("Failures per m²", "failures_per_m2"),
    ("Impacts per m²", "impacts_per_m2"),
    ("Mean impact speed", "mean_speed_km_s"),
    ("k factor", "k_factor"),
    ("Regions", "region"),
]
VIEWS_DEG = [
    ("Turn to…", None),
    ("Riskiest side", "riskiest"),
    *(("Model +X", (0, 0)), ("Model −X", (180, 0)), ("Model +Y", (90, 0)), ("Model −Y", (-90, 0))),
    *(("Model +Z", (-90, 90)), ("Model −Z", (-90, -90))),
]
STILL_PX = (780, 500)
HOW_TO = "Drag, scroll or click."


class ViewPanel(Panel):
    """The contour on the spacecraft. Until a browser connects, or without OpenGL, it is still."""

    _drawing_turn = 0
    _faces: ColouredFaces | None = None
    _scene: Any = None  # a ContourScene, given OpenGL
    _live: Any = None  # a LiveView, given a kernel too

    def look_from(self, azimuth_deg: float, elevation_deg: float) -> None:
        """Turn the camera to the model, from a direction in the model's frame.

        It may be called from any thread, such as that of a widget's callback. The picture then
        follows as soon as the kernel has no cell to run.

        Parameters
        ----------
        azimuth_deg : float
            Of the viewer, from the model's +X towards its +Y.
        elevation_deg : float
            Of the viewer, from the model's XY plane towards its +Z.
        """
        self._view_deg = (float(azimuth_deg), float(elevation_deg))
        self._is_turning = True
        self._drawing_thread.soon(self._turn_camera)

    @on_main_thread
    def figure(self) -> Figure:
        """The view as it is turned now, with its colour scale.

        Returns
        -------
        matplotlib.figure.Figure
        """
        quantity, contour = self.bench.settings.quantity, self.bench.contour()
        looks = contour_looks(self.bench)
        ax = report_axes(self.bench)
        if self._scene is None:
            plots.contour(contour, quantity, ax, view_deg=self._view_deg, **looks)
        else:
            faces = coloured_faces(contour, quantity, **looks)
            view = self._view_deg if self._is_turning else self._scene.plotter.camera
            ax.imshow(rendered(faces, view))
            label_picture(ax, contour, faces)
        return ax.figure

    def close(self) -> None:
        """Free its widgets, its plotter and its live view. It may be called from any thread."""
        super().close()
        if self._scene is not None:
            self._drawing_thread.soon(self._close_plotter)

    def _close_plotter(self) -> None:
        if self._live is not None:
            self._live.close()
        if self._scene is not None:
            self._scene.plotter.close()
        self._live = self._scene = self._faces = None

    def _turn_camera(self) -> None:
        self._is_turning = False
        if self._faces is not None:
            if self._scene is not None:
                self._scene.look_from(self._view_deg, with_room=True)
            self._send_picture(self._faces)

    @on_main_thread
    def _build(self) -> list[Any]:
        self._drawing_thread = DrawingThread()
        link, change = self._link, self.bench.change
        self._framed: Any = None
        self._view_deg = (0.0, 0.0)
        self._is_turning = False  # the camera has yet to take up _view_deg
        self._is_connected = False
        self._still = styled(widgets.Image(format="jpeg"), "layer still")
        self._frame = words(classes="layer frame")
        self._instead, self._caption = words(classes="layer instead"), words(classes="caption")
        self._numbers, self._legend = words(classes="numbers"), words(classes="legend")
        self._quantity = Choice(link, "Show", lambda name: change(quantity=name), QUANTITIES)
        self._reference = Choice(link, "Minus", lambda name: change(reference=name))
        self._lock = Field(
            link,
            widgets.Checkbox(description="Lock the scale", indent=False),
            self._lock_scale,
            is_input=False,
        )
        self._inside = Choice(link, "Fade", lambda name: change(see_through=name))
        self._turn = Choice(link, "View", self._turn_to, VIEWS_DEG, is_input=False)
        self._picking = Message(link.messages, is_passing=True, is_input=False)
        server_trouble = Message(link.messages, is_input=False)
        self._scene = ContourScene(_quick_plotter()) if can_render() else None
        if can_be_live():
            self._live = LiveView(
                self._scene.plotter,
                self._show_page,
                server_trouble.fault,
                self._connected,
                self._clicked,
            )
        layers = (self._still, self._frame, self._instead, self._numbers, self._caption)
        side = (
            self._quantity,
            self._reference,
            self._inside,
            self._turn,
            self._lock,
            self._picking,
            self._legend,
        )
        return [
            row(column(*layers, classes="stage"), column(*side, classes="side"), classes="view"),
            server_trouble,
        ]

    def _show_page(self, page: str) -> None:
        self._frame.value = page

    def _connected(self) -> None:
        self._is_connected = True
        self.add_class("mm-connected")
        self._show_caption()

    def _clicked(self, x: float, y: float) -> None:
        def select() -> None:
            region = on_main_thread(self._scene.region_at)(x, y)
            self.bench.change(region=None if region == self.bench.settings.region else region)

        self._link.request(self._picking, select)

    def _lock_scale(self, is_locked: bool) -> None:
        chosen = self.bench.settings
        faces = coloured_faces(self.bench.contour(), chosen.quantity, None) if is_locked else None
        self.bench.change(limits=faces and faces.scale.limits)

    def _turn_to(self, view_deg: Any) -> None:
        if view_deg is not None:
            self.look_from(
                *riskiest_view_deg(self.bench.contour()) if view_deg == "riskiest" else view_deg
            )

    def _follow(self) -> None:
        chosen = self.bench.settings
        self._quantity.show(chosen.quantity)
        self._reference.offer(
            or_all("Nothing" if self.bench.pins else "No pins yet", self.bench.pins)
        )
        self._reference.show(chosen.reference)
        self._lock.show(chosen.limits is not None)
        self._lock.control.disabled = chosen.quantity == "region"
        self._turn.show(None)
        self._inside.offer(or_all("No part", dict.fromkeys(self.bench.result["part"].values)))
        self._inside.show(chosen.see_through)

    def _picture_inputs(self) -> Any:
        chosen = self.bench.settings
        seen = (chosen.phase, chosen.population, chosen.diameter_mm, chosen.reference)
        return (
            self.bench._case,
            *seen,
            chosen.quantity,
            chosen.limits,
            chosen.region,
            chosen.see_through,
        )

    @on_main_thread
    def _draw(self) -> None:
        chosen, contour = self.bench.settings, self.bench.contour()
        self._faces = faces = coloured_faces(contour, chosen.quantity, **contour_looks(self.bench))
        if self._scene is not None:
            self._scene.show(faces)
        if self._framed is not self.bench._opened:
            self._framed = self.bench._opened
            self.look_from(*riskiest_view_deg(contour))
        else:
            self._send_picture(faces)
        self._instead.value = ""
        self._legend.value = markup.colour_legend(faces)
        has_numbers = chosen.region is not None and chosen.reference is None
        self._numbers.value = (
            markup.region_numbers(contour, chosen.region or "") if has_numbers else ""
        )
        self._show_caption()

    def _show_nothing(self, why: str) -> None:
        self._faces = None
        self._instead.value = why
        self._legend.value = self._numbers.value = self._caption.value = ""

    def _show_caption(self) -> None:
        if self._faces is None:
            return
        if self._scene is None:
            state = f"Flat picture: {NO_OPENGL}"
        else:
            state = HOW_TO if self._is_connected else NOT_CONNECTED
        frame = f"pointing ({self._faces.pointing})" if self._faces.pointing else "flight frame"
        arrows = f"Choose one attitude to see the {frame}."
        if self._faces.attitude_deg is not None:
            arrows = f"Grey: {frame}." + " Orange: share of flux." * bool(
                len(self._faces.main_shares)
            )
        self._caption.value = f"{state} {arrows}"

    def _send_picture(self, faces: ColouredFaces) -> None:
        if self._is_connected:
            self._live.update()
            return
        picture = io.BytesIO()
        if self._scene is None:
            figure = Figure((STILL_PX[0] / 150, STILL_PX[1] / 150))
            ax = figure.add_axes((0, 0, 1, 1))
            paint_flat(ax, faces, self._view_deg)
            ax.set_axis_off()
            figure.savefig(picture, format="jpeg", dpi=150, facecolor="white")
        else:
            self._scene.plotter.render_window.Render()
            Image.fromarray(self._scene.plotter.image).save(picture, "jpeg", quality=QUALITY)
        self._still.value = picture.getvalue()


def _quick_plotter() -> Any:
    plotter: Any = hidden_plotter(*STILL_PX)
    plotter.disable_anti_aliasing()
    plotter.render_window.SetDPI(round(72 * SHARPNESS))
    plotter.show(auto_close=False)  # hidden as it is, this only makes it ready to draw
    return plotter
