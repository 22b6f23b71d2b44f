"""Whether VTK can draw here. Where it cannot, trying would kill the kernel."""

import os
import subprocess
import sys
from functools import cache

NO_OPENGL = "OpenGL is not available. On Debian or Ubuntu, install libosmesa6 for the 3D view."

PROBE = """
import pyvista
plotter = pyvista.Plotter(off_screen=True, window_size=[32, 32])
plotter.add_mesh(pyvista.Sphere())
plotter.screenshot()
print(plotter.render_window.GetClassName())
"""


@cache
def can_render() -> bool:
    """Try it in a process of its own."""
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", PROBE],
            capture_output=True,
            text=True,
            timeout=120,
            check=True,
        )
    except (OSError, subprocess.SubprocessError):
        return False
    # Going straight to the kind of window that worked spares users VTK's warnings on the others.
    os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = probe.stdout.split()[-1]
    return True
