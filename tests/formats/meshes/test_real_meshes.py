"""Other people's files, against what other readers make of them."""

import numpy as np
import pytest
import pyvista as pv
from builders import near
from mesh_writers import region_areas

import mmodlab as mm
from mmodlab.formats.meshes.reading import MESH_SUFFIXES, METRES_PER_UNIT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SATELLITE = "nastran/satellite-v02"
# Faces, area in the file's unit, and the unit that it states.
SURFACES = {
    # From pyNastran 1.4.1.
    "nastran/isat/ISat_Dploy_Sm.dat": (4612, 18791.2, None),
    f"{SATELLITE}/JOBS/QS/relative_path.bdf": (1392, 34546.2, None),
    f"{SATELLITE}/JOBS/QS/satellite_V02_ACA_QS_SOL101.dat": (1392, 34546.2, None),
    # From VTK.
    "obj/nasa-42/HST.obj": (7670, 519.02, None),
    # From the nodes and elements that pyuff 2.5.8 reads.
    "unv/feconv/surfacesphere.unv": (246, 12.25377, None),
    "unv/nx-and-test-systems/heat_engine_housing.uff": (4, 131.2524, "mm"),
    "unv/salome/Compound_Mesh_2D.unv": (4, 2.8, "m"),
    # Rectangles, a box, and a pyramid whose tip is over a corner.
    "nastran/free-field/cquad4.bdf": (1, 1, None),
    "nastran/free-field/ctria3.bdf": (1, 0.5, None),
    "unv/feconv/triap2.unv": (4, 1, None),
    "unv/ideas-781-780/adlv100b.msup": (12, 0.15 * 0.05, "m"),
    "unv/ideas-781-780/ahlv100d.msup": (30, 1 * 0.1, "m"),
    "unv/nx-and-test-systems/groups_test.uff": (144, 2 * (200 * 10 + 200 * 50 + 10 * 50), "m"),
    "unv/nx-and-test-systems/mesh_test_uff2412_mixed.uff": (5, 2 + 2**0.5, None),
}
REFUSED = {
    "unv/nx-and-test-systems/NX simulation output.uff": "no surface.* only 17 × beam",
    "unv/salome/Niclas_Stenberg_Empty_set.unv": "no surface.* only 1 × solid",
    f"{SATELLITE}/JOBS/QS/environment_vars.bdf": "line 95: .* variable Satellite_V02_bddm",
    "glb/grace.glb": "KHR_draco_mesh_compression.* without compression",
    "glb/tess.glb": "KHR_draco_mesh_compression.* without compression",
    "glb/iss.glb": "EXT_meshopt_compression.* without compression",
}
# These are not tried: the board takes minutes to open, and neither has a reference area.
UNTRIED = ["step/Mk5_wInternals_forSimulation.STEP", "step/quetzal1_antenna_board.step"]
READ_BY_VTK = [
    "obj/nasa-42/HST.obj",
    "obj/nasa-42/Kepler.obj",
    "obj/nasa-42/Cubesat_3U.obj",
    "stl/cubesats/1U.stl",
]


@pytest.mark.parametrize("name", SURFACES)
def test_surfaces(shared_data, name):
    face_count, area, stated = SURFACES[name]
    if stated is None:
        with pytest.raises(mm.InputError, match="does not state its length unit"):
            mm.read_mesh(shared_data / name)
    mesh = mm.read_mesh(shared_data / name, None if stated else "m")
    assert len(mesh.faces) == face_count
    assert mesh.area_m2 / METRES_PER_UNIT[stated or "m"] ** 2 == near(area, 3e-6)


@pytest.mark.parametrize("name", READ_BY_VTK)
def test_real_files_read_as_vtk_reads_them(shared_data, name):
    mesh, theirs = mm.read_mesh(shared_data / name, "m"), pv.read(shared_data / name)
    assert (len(mesh.faces), mesh.area_m2) == (theirs.n_cells, near(theirs.area, 1e-6))


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(shared_data, name):
    with pytest.raises(mm.InputError, match=REFUSED[name]):
        mm.read_mesh(shared_data / name, "m")


def test_isat_is_put_together_from_its_local_systems(shared_data):
    with pytest.warns(UserWarning, match="790 × CBAR, 25 × CHEXA"):
        mesh = mm.read_mesh(shared_data / "nastran/isat/ISat_Dploy_Sm.dat", "in")
    assert (np.ptp(mesh.vertices_m, axis=0) / 0.0254).round(1).tolist() == [376.5, 69.6, 70.0]


def test_groups_of_a_salome_box(shared_data):
    mesh = mm.read_mesh(shared_data / "unv/nx-and-test-systems/groups_test.uff", "m", "group")
    sides = {"Left_Side": 500, "Right_Side": 500, "Surface": 24_000}
    assert region_areas(mesh) == near(sides, 1e-12)


def test_groups_of_an_old_file(shared_data):
    mesh = mm.read_mesh(shared_data / "unv/ideas-781-780/adlv100b.msup", "m", "group")
    counts = [mesh.regions.count(name) for name in ("AIR", "PISTON", "EAU")]
    assert counts == [6, 2, 4]


def test_no_mesh_is_overlooked(shared_data):
    """The rest are the pieces of one deck, which is not whole without its main file."""
    files = {file for file in shared_data.rglob("*") if file.suffix.lower() in MESH_SUFFIXES}
    pieces = files - {shared_data / name for name in (*SURFACES, *REFUSED, *READ_BY_VTK, *UNTRIED)}
    assert pieces and all(file.is_relative_to(shared_data / SATELLITE) for file in pieces)
    for file in pieces:
        text = file.read_text(encoding="latin-1")
        if file.name.startswith("Panneau_Etoile"):
            mesh = mm.read_mesh(file, "m")
            assert mesh.area_m2 == near(24 * 60, 1e-6) and "ENDDATA" in mesh.source.cautions[0]
            continue
        reason = "no surface" if "\nCQUAD4" not in text else "open the whole model"
        with pytest.raises(mm.InputError, match="is not found" if "\nINCLUDE" in text else reason):
            mm.read_mesh(file, "m")
