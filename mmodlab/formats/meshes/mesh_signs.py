"""Guessing a mesh's format from its content, to explain a wrong suffix."""

import re
from pathlib import Path

from mmodlab.formats.files import first_bytes
from mmodlab.formats.meshes.stl import announced_bytes

# The usual suffix, and what the start of such a file has.
SIGNS = {
    ".unv": rb"(?m)^ +-1\s*\n +\d+\s*$",
    ".step": rb"\AISO-10303-21",
    ".glb": rb"\AglTF",
    ".ply": rb"\Aply\s",
    ".stl": rb"(?i)\n\s*facet +normal ",
    ".obj": rb"(?m)^v +[-\d.]\S* +[-\d.]",
    ".bdf": rb"(?im)^(GRID[*, \t]+\d|BEGIN BULK|CEND\s)",
}


def likely_suffix(file: Path) -> str | None:
    head = first_bytes(file)
    if file.stat().st_size == announced_bytes(head):
        return ".stl"
    return next((suffix for suffix, sign in SIGNS.items() if re.search(sign, head)), None)
