"""A first study for a bare mesh."""

from mmodlab.ble import SingleWall
from mmodlab.environment import Sporadic
from mmodlab.geometry import Mesh
from mmodlab.orbits.attitude import CARDINAL
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase
from mmodlab.study.study import Study

NOTE = (
    "Placeholder inputs, and no orbital debris. This study began with a 2 mm aluminium wall, and "
    "a year of meteoroids at 1 au, all at 20 km/s and far from any planet."
)


def starter_study(mesh: Mesh) -> Study:
    """Placeholder shield and mission, for you to edit. The study's notes say what they are."""
    name = mesh.source.path.stem if isinstance(mesh, Mesh) and mesh.source else "spacecraft"
    # Faces with no region take the part's name, so it must not be a region's too.
    is_taken = isinstance(mesh, Mesh) and {"", name} <= set(mesh.region_names)
    meteoroids = Sporadic(  # the flux and size law of Hyde et al. (2011), Eq. 1
        flux_m2_yr=5.95, mean_speed_km_s=20, density_g_cm3=1, reference_mass_g=1e-6, mass_index=1.34
    )
    return Study(
        title=name,
        notes=(NOTE,),
        attitudes=CARDINAL,
        parts=(Part(name=f"{name} mesh" if is_taken else name, geometry=mesh, shield="wall"),),
        shields={"wall": SingleWall(thickness_cm=0.2, material="Al 6061-T6")},
        phases=(Phase(name="cruise", duration_yr=1, environments=(meteoroids,)),),
    )
