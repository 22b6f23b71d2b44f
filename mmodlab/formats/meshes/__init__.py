"""Readers of meshes. `reading.py` chooses among them."""

from mmodlab.formats.meshes.reading import FORMATS as FORMATS
from mmodlab.formats.meshes.reading import Format as Format
