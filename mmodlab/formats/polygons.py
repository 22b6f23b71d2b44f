"""The import path that the first release's manual shows."""

from mmodlab.formats.meshes.polygons import *  # noqa: F403
