"""VTK files (.vtk, .vtp, .vtu), through pyvista. A cell array named "region" gives the regions."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from mmodlab.errors import InputError
from mmodlab.formats.files import decode
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count
from mmodlab.formats.meshes.polygons import RawMesh

POINTS_AND_LINES = {1, 2, 3, 4, 21}
TRIANGLE_STRIP = 6
# Where the corners are among a cell's points, for each type of surface cell.
CORNERS: dict[int, list[int] | slice] = {
    5: slice(None),  # triangle
    7: slice(None),  # polygon
    8: [0, 1, 3, 2],  # pixel
    9: slice(None),  # quad
    22: slice(3),  # quadratic triangle
    23: slice(4),  # quadratic quad
}
DAMAGED = "it is cut short or damaged. Export it again."


def read_vtk(file: MeshFile) -> RawMesh:
    content = file.content
    if re.search(rb"(?i)[\r\n]ASCII\s", content[:1200].replace(b"\0", b"")):
        content = decode(content).encode()  # VTK reads one encoding only
        # It notices any other cut, but not one that falls inside the last number.
        if content[-1:].isdigit():
            raise InputError("its last line may be cut short. If it is whole, add a line end.")
    with TemporaryDirectory() as folder:
        copy = Path(folder, f"mesh{file.path.suffix.lower()}")
        copy.write_bytes(content)
        grid = _read_grid(copy)
    check_element_count(grid.n_cells)
    region_key = next((key for key in grid.cell_data if key.lower() == "region"), None)
    labels = np.ravel(grid.cell_data[region_key]).tolist() if region_key else []
    if labels and len(labels) != grid.n_cells:
        raise InputError(
            f"the cell array {region_key!r} needs one value per cell. Mend or rename it."
        )

    polygons: list[list[int]] = []
    cells: list[int] = []
    all_points = np.split(grid.cell_connectivity, grid.cell_offsets[1:-1])
    for cell, (cell_type, points) in enumerate(
        zip(grid.celltypes.tolist(), all_points, strict=False)
    ):
        if cell_type == TRIANGLE_STRIP:
            found = [points[start : start + 3].tolist() for start in range(len(points) - 2)]
        elif cell_type in CORNERS:
            found = [points[CORNERS[cell_type]].tolist()]
        elif cell_type in POINTS_AND_LINES:
            found = []
        else:
            raise InputError(
                f"cell {cell} is of VTK type {cell_type}, which is not a plain surface cell. "
                "Save the mesh's outer surface (pyvista's extract_surface) instead."
            )
        polygons += found
        cells += [cell] * len(found)
    if skipped := int(np.isin(grid.celltypes, list(POINTS_AND_LINES)).sum()):
        file.note_skipped("what has no area", {"point or line": skipped})
    names = [f"{label:.15g}" if isinstance(label, float) else str(label) for label in labels]
    return RawMesh(np.array(grid.points, float), polygons, [names[cell] for cell in cells if names])


def _read_grid(path: Path) -> Any:
    import pyvista as pv

    # VTK reports a fault by printing it, and returns whatever it had read so far.
    with pv.vtk_verbosity("off"), pv.VtkErrorCatcher(send_to_logging=False) as catcher:
        try:
            reader: Any = pv.get_reader(path).reader
            reader.Update()  # pyvista's read() would log the fault as well
            data: Any = pv.wrap(reader.GetOutputDataObject(0))
            grid = data.cast_to_unstructured_grid()
        except (AttributeError, OSError, RuntimeError, TypeError, ValueError) as error:
            raise InputError(DAMAGED) from error
    if catcher.events:
        raise InputError(DAMAGED)
    return grid
