"""A plotter in a web page: the kernel draws, and trame carries the pictures and the mouse."""

import asyncio
import secrets
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyvista as pv
from trame.app import get_server
from trame.ui.html import DivLayout
from trame.widgets import client, rca
from trame_rca.encoders import RcaImageEncoder
from trame_rca.rca import VtkRemoteControlledArea

from mmodlab.arrays import Array
from mmodlab.plots.drawing_thread import running_loop
from mmodlab.plots.opengl import can_render
from mmodlab.templating import macros

SECRET = secrets.token_urlsafe(16)  # other users of a shared machine can reach loopback too
NOT_CONNECTED = "Still picture: no live view has connected (a hub needs jupyter-server-proxy)."
CLICK_PIXELS = 4
QUALITY = 92  # of the JPEGs
MOST_PIXELS = 900_000
SHARPNESS = 1.5  # drawing larger and letting the browser shrink it is the cheapest smoothing


def can_be_live() -> bool:
    """The server needs a kernel's event loop to run in."""
    return running_loop() is not None and can_render()


class LiveView:
    """Calls `on_page` with the HTML of its frame, once the server is listening."""

    def __init__(
        self,
        plotter: pv.Plotter,
        on_page: Callable[[str], None],
        on_failure: Callable[[str], None],
        on_connect: Callable[[], None] = lambda: None,
        on_click: Callable[[float, float], None] = lambda x, y: None,
    ) -> None:
        self._name = f"view_{secrets.token_hex(4)}"
        self._window = _Window(plotter, on_connect, on_click)
        self._on_page, self._on_failure = on_page, on_failure
        self._stream: Any = None
        self._starting = asyncio.ensure_future(self._start())

    async def _start(self) -> None:
        try:
            await self._serve_page()
        except Exception as error:  # a task's exception would only reach a log
            self._on_failure(f"The live view's server did not start: {error!r}")

    async def _serve_page(self) -> None:
        server = _server()
        await asyncio.shield(server.ready)
        with DivLayout(server, template_name=self._name):
            client.Style("body { margin: 0; overflow: hidden; background: white }")
            area = rca.RemoteControlledArea(
                self._name, style="position: absolute; inset: 0; cursor: grab"
            )
        server.state.flush()
        # One quality, or each picture would be drawn twice.
        self._stream = area.create_view_handler(self._window, "jpeg", 30, QUALITY, QUALITY)
        self._stream.max_pixel_count = MOST_PIXELS
        self._stream.scale = SHARPNESS
        self._window.stream = self._stream
        page = f"index.html?ui={self._name}&secret={SECRET}&reconnect=auto"
        self._on_page(macros("live_view.html").frame(server.port, page))

    def update(self) -> None:
        """Draw and send a picture now. Trame's own queue would wait behind the charts."""
        if self._stream is not None:
            picture, about, _ = RcaImageEncoder.JPEG.encode(*self._window.img_cols_rows, QUALITY)
            self._stream.push(picture, about)

    def close(self) -> None:
        """Call it before closing the plotter."""
        self._window.is_closed = True
        if self._starting.get_loop().is_closed():  # Python is exiting
            return
        self._starting.cancel()
        if self._stream is not None:
            _server().controller.rc_area_unregister(self._name)
            _server().state[f"trame__template_{self._name}"] = ""
            self._starting = self._starting.get_loop().create_task(self._stream.close())
            self._stream = None


class _Window:
    """Passes the mouse on to VTK, and tells a click from a drag.

    It has the three members of trame-rca's RemoteControlledAreaProtocol.
    """

    def __init__(
        self,
        plotter: pv.Plotter,
        on_connect: Callable[[], None],
        on_click: Callable[[float, float], None],
    ) -> None:
        self._area = VtkRemoteControlledArea(plotter.render_window)
        self.stream: Any = None
        self.is_closed = False
        self._plotter: Any = plotter  # keeps it alive, where the caller does not
        self._on_connect, self._on_click = on_connect, on_click
        self._pressed_at: tuple[float, float] | None = None

    @property
    def img_cols_rows(self) -> tuple[Array, int, int]:
        if self.is_closed:  # trame may still ask for one more picture
            return np.full((1, 1, 3), 255, np.uint8), 1, 1
        return self._area.img_cols_rows

    def process_resize_event(self, width: int, height: int) -> None:
        if not self.is_closed and min(width, height) > 20:  # a hidden frame has no size
            self._area.process_resize_event(width, height)
            self._plotter.render_window.SetDPI(round(72 * self.stream.scale_factor))
            self._on_connect()

    def process_interaction_event(self, event: dict[str, Any]) -> None:
        kind = event["type"]
        # VTK's shortcuts would close the window, or turn it to wireframe.
        if self.is_closed or "Key" in kind:
            return
        self._area.process_interaction_event(event)
        if kind == "LeftButtonPress":
            self._pressed_at = (event["x"], event["y"])
        elif self._pressed_at is not None and "x" in event:
            x, y = self._pressed_at
            if max(abs(event["x"] - x), abs(event["y"] - y)) > CLICK_PIXELS:
                self._pressed_at = None
            elif kind == "LeftButtonRelease":
                self._pressed_at = None
                self._on_click(*self._plotter.iren.get_event_position())


@cache
def _server() -> Any:
    server: Any = get_server("mmodlab", client_type="vue3")
    for module in (client, rca):
        module.initialize(server)
    server.cli.set_defaults(authKey=SECRET)
    server.start(
        exec_mode="task",
        host="127.0.0.1",
        port=0,
        open_browser=False,
        show_connection_info=False,
        disable_logging=True,
        timeout=0,
        thread=True,  # leaves the kernel's signal handlers alone
    )
    return server
