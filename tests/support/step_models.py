"""STEP files for the tests, written by OpenCASCADE from shapes whose areas are known."""

import math

from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool


def placement(shift_mm, about_z_deg=0):
    transform = gp_Trsf()
    transform.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1)), math.radians(about_z_deg))
    transform.SetTranslationPart(gp_Vec(*shift_mm))
    return TopLoc_Location(transform)


def write_satellite(path, unit="MM"):
    """A tank, and a wing that is turned about Z and holds the same panel twice.

    The tank is 200 mm in radius and 500 long. A panel is 1000 × 300 × 20 mm.
    """
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    labels = {
        "satellite": shapes.NewShape(),
        "wing": shapes.NewShape(),
        "réservoir": shapes.AddShape(BRepPrimAPI_MakeCylinder(200, 500).Shape(), False),
        "panel": shapes.AddShape(BRepPrimAPI_MakeBox(1000, 300, 20).Shape(), False),
    }
    for name, label in labels.items():
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
    shapes.AddComponent(labels["satellite"], labels["réservoir"], placement([0, 0, 0]))
    shapes.AddComponent(labels["satellite"], labels["wing"], placement([0, 400, 0], 90))
    shapes.AddComponent(labels["wing"], labels["panel"], placement([0, 0, 0]))
    shapes.AddComponent(labels["wing"], labels["panel"], placement([1100, 0, 50]))
    shapes.UpdateAssemblies()
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", unit)
    writer.Transfer(document)
    writer.Write(str(path))
    return path
