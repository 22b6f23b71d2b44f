"""A contour as a VTK file, for ParaView and the like."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.formats.files import PathLike, replacing

if TYPE_CHECKING:
    import pyvista as pv


def write_contour(contour: xr.Dataset, path: PathLike) -> None:
    """As .vtp or .vtk, in metres, with a cell array for each quantity and label.

    The attributes, which say what it is a contour of, become field data.
    """
    from vtkmodules.vtkIOLegacy import vtkPolyDataWriter
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    mesh = polygons(contour["corners_m"].values)
    for name, variable in contour.variables.items():
        if variable.dims == ("element",) and variable.dtype.kind in "OU":
            mesh.GetCellData().AddArray(_text_array(str(name), variable.values))
        elif variable.dims == ("element",):
            is_change = "reference" in contour.attrs and name in contour.data_vars
            mesh.cell_data[f"change_in_{name}" if is_change else str(name)] = variable.values
    for name, value in contour.attrs.items():
        mesh.GetFieldData().AddArray(_text_array(name, np.array([str(value)])))
    writer: Any = vtkXMLPolyDataWriter()
    if is_legacy := Path(path).suffix.lower() == ".vtk":
        writer = vtkPolyDataWriter()
        writer.SetFileTypeToBinary()
    writer.SetInputData(mesh)
    # In memory: on a full disk VTK prints pages of errors, and never says that it is full.
    writer.WriteToOutputStringOn()
    with replacing(path) as temporary:
        if not writer.Write() or writer.GetErrorCode():
            raise OSError("VTK could not write it")
        content = writer.GetOutputStdString() if is_legacy else writer.GetOutputString()
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def polygons(corners_m: Array) -> "pv.PolyData":
    """Triangles and quads, from corners (element, 4, axis) in which a triangle repeats its last."""
    import pyvista as pv

    if not len(corners_m):
        return pv.PolyData()
    is_used = np.ones((len(corners_m), 4), bool)
    is_used[:, 3] = (corners_m[:, 2] != corners_m[:, 3]).any(axis=1)
    offsets = np.append(0, np.cumsum(is_used.sum(axis=1)))
    cells = pv.CellArray.from_arrays(offsets, np.arange(offsets[-1]), deep=True)
    return pv.PolyData(corners_m[is_used], faces=cells)


def _text_array(name: str, texts: Array) -> Any:
    """By hand, since pyvista refuses text that is not ASCII."""
    from vtkmodules.vtkCommonCore import vtkStringArray

    array = vtkStringArray()
    array.SetName(name)
    for text in texts.tolist():
        array.InsertNextValue(text)
    return array
