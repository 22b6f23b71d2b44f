"""The program that `step.py` runs: FOLDER/model.step becomes mesh.npz and report.json.

It is run by its path and imports nothing of mmodlab, so that it starts quickly.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.collections import Sequence_TDF_Label
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

WIDEST_TURN_RAD = 0.3  # between the normals of neighbouring triangles, roughly
LARGEST_GAP = 5e-4  # between a triangle and its surface, as a share of the part's size


class Part(NamedTuple):
    name: str
    vertices: Any
    triangles: Any
    exact_area: float
    uncut_area: float  # of the faces that gave no triangles


def main(folder: Path, most_triangles: int) -> None:
    reader = STEPCAFControl_Reader()
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    if reader.ReadFile(str(folder / "model.step")) != IFSelect_RetDone:
        sys.exit("it could not be parsed")
    session = reader.Reader().WS()
    report: dict[str, Any] = {
        "triangle_count": 0,
        "failures": _failures(session.ModelCheckList(False)),
    }
    if not report["failures"]:
        reader.Transfer(document)
        report |= _save_mesh(document, folder, most_triangles)
        process = session.TransferReader().TransientProcess()
        report["failures"] = _failures(process.CheckList(True))
        report["faces_lost"] = _faces_lost(session.Model(), process)
    (folder / "report.json").write_text(json.dumps(report), encoding="utf-8")


def _failures(checks: Any) -> list[tuple[int, str]]:
    """Each with its entity's position in the file, from 1, or with 0."""
    found = []
    checks.Start()
    while checks.More():
        if checks.Value().HasFailed():
            found.append((checks.Number(), checks.Value().CFail(1)))
        checks.Next()
    return found


def _faces_lost(model: Any, process: Any) -> list[int]:
    """The positions in the file of the faces that no shape came of."""
    # By identity, since the binding's own look-ups of an entity find nothing.
    mapped = range(1, process.NbMapped() + 1)
    read = {process.Mapped(index) for index in mapped if process.MapItem(index).HasResult()}
    entities = ((index, model.Value(index)) for index in range(1, model.NbEntities() + 1))
    return [i for i, one in entities if one.IsKind("StepShape_FaceSurface") and one not in read]


def _save_mesh(document: Any, folder: Path, most_triangles: int) -> dict[str, Any]:
    parts: dict[Any, Part] = {}
    placed: list[tuple[Part, Any]] = []
    without_faces: Counter[str] = Counter()
    triangle_count = 0
    for label, location in _instances(document):
        shape = XCAFDoc_ShapeTool.GetShape_s(label)
        if label.Tag() not in parts:
            parts[label.Tag()] = _part(_name(label), shape)
        part = parts[label.Tag()]
        if len(part.triangles) or part.uncut_area:
            placed.append((part, location))
        else:
            without_faces["part of curves or points"] += 1
        triangle_count += len(part.triangles)
        if triangle_count > most_triangles:
            return {"triangle_count": triangle_count}
    vertices, faces = [np.empty((0, 3))], [np.empty((0, 3), int)]
    start = 0
    for part, location in placed:
        vertices.append(_moved(part.vertices, location))
        faces.append(part.triangles + start)
        start += len(part.vertices)
    np.savez(
        folder / "mesh.npz",
        vertices=np.concatenate(vertices),
        faces=np.concatenate(faces),
        parts=np.repeat(np.arange(len(placed)), [len(one) for one in faces[1:]]),
    )
    return {
        "triangle_count": triangle_count,
        "names": [part.name for part, _ in placed],
        "exact_area": sum(part.exact_area for part, _ in placed),
        "uncut_areas": {part.name: part.uncut_area for part, _ in placed if part.uncut_area},
        "without_faces": without_faces,
    }


def _instances(document: Any) -> Iterator[tuple[Any, Any]]:
    """Each use of a part, and where its assemblies put it."""
    roots = Sequence_TDF_Label()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    waiting = [(label, TopLoc_Location()) for label in _backwards(roots)]
    while waiting:
        label, location = waiting.pop()
        if XCAFDoc_ShapeTool.IsReference_s(label):
            referred = TDF_Label()
            XCAFDoc_ShapeTool.GetReferredShape_s(label, referred)
            waiting.append((referred, location * XCAFDoc_ShapeTool.GetLocation_s(label)))
        elif XCAFDoc_ShapeTool.IsAssembly_s(label):
            components = Sequence_TDF_Label()
            XCAFDoc_ShapeTool.GetComponents_s(label, components)
            waiting += [(component, location) for component in _backwards(components)]
        else:
            yield label, location


def _backwards(labels: Any) -> list[Any]:
    return [labels.Value(index) for index in range(labels.Length(), 0, -1)]


def _name(label: Any) -> str:
    name = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    label.FindAttribute(TDataStd_Name.GetID_s(), name)
    return str(name.Get().ToExtString()).strip()


def _part(name: str, shape: Any) -> Part:
    vertices, triangles, start, uncut_area = [np.empty((0, 3))], [np.empty((0, 3), int)], 0, 0.0
    if faces := list(_faces(shape)):
        box = Bnd_Box()
        BRepBndLib.Add_s(shape, box)
        BRepMesh_IncrementalMesh(
            shape, LARGEST_GAP * box.SquareExtent() ** 0.5, False, WIDEST_TURN_RAD
        )
    for face in faces:
        location = TopLoc_Location()
        if mesh := BRep_Tool.Triangulation_s(face, location):
            points = [mesh.Node(number + 1).Coord() for number in range(mesh.NbNodes())]
            corners = [mesh.Triangle(number + 1).Get() for number in range(mesh.NbTriangles())]
            vertices.append(_moved(np.reshape(points, (-1, 3)), location))
            triangles.append(np.array(corners, int).reshape(-1, 3) - 1 + start)
            start += len(points)
        else:
            uncut_area += _area(face)
    exact_area = sum(map(_area, faces))
    return Part(name, np.concatenate(vertices), np.concatenate(triangles), exact_area, uncut_area)


def _area(face: Any) -> float:
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(face, properties)
    return abs(float(properties.Mass()))


def _faces(shape: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, TopAbs_FACE)
    while explorer.More():
        yield TopoDS.Face(explorer.Current())
        explorer.Next()


def _moved(points: Any, location: Any) -> Any:
    transform = location.Transformation()
    matrix = np.array(
        [[transform.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    )
    return points @ matrix[:, :3].T + matrix[:, 3]


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
