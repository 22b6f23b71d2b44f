"""The samples, and the simplest spacecraft that measure an environment."""

import math
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from mmodlab import InputError, Part, Phase, Study, ble, geometry, load_study
from mmodlab.arrays import Array
from mmodlab.environment.distributions.size_laws import sphere_diameter_cm
from mmodlab.errors import listed
from mmodlab.trade.answers import check_study

# Of 1 m² in cross-section, which is a quarter of the area of its facets.
UNIT_SPHERE = geometry.Sphere(radius_m=2 / math.sqrt(geometry.Sphere(radius_m=1).mesh.area_m2))
UNIT_CUBE = geometry.Box(size_m=(1, 1, 1), region_per_face=True)
HOURS_PER_YEAR = 8766
EVERY_ANGLE_DEG = (0, 90)
_loaded = cache(load_study)


def sample(name: str, changed: Study | None = None) -> Study:
    """The bundled sample, or in its place the reader's changed copy of it."""
    original = _loaded(name)
    if changed is None:
        return original
    check_study(changed)
    lacking = {one.name for one in original.phases} - {one.name for one in changed.phases}
    lacking |= original.shields.keys() - changed.shields.keys()
    if lacking:
        raise InputError(
            f"this figure or table is of the sample {name!r}, and the study lacks its "
            f"{listed(sorted(lacking), most=3)}. Give that sample, or a changed copy of it."
        )
    return changed


def probe(*phases: Phase, shape: Any = UNIT_SPHERE, shield: Any = None) -> Study:
    """A lone shape in those phases. With no shield, it counts impacts of 1 mm or more."""
    return Study(
        title="Probe",
        parts=(Part(name="probe", geometry=shape, shield="wall"),),
        shields={"wall": shield or ble.FixedDiameter(diameter_cm=0.1)},
        phases=phases,
    )


def year_in(*environments: Any, **keys: Any) -> Phase:
    return Phase(name="year", duration_yr=1, environments=environments, **keys)


def summed_to(counts: xr.DataArray, *dims: str) -> xr.DataArray:
    """Averaged over the attitudes unless they are kept, and summed over the rest."""
    if "attitude" in counts.dims and "attitude" not in dims:
        counts = counts.mean("attitude")
    return counts.sum([dim for dim in counts.dims if dim not in dims]).transpose(*dims)


def impacts_by_speed(study: Study, diameter_mm: float, edges_km_s: Array) -> xr.DataArray:
    """Per year."""
    cube = study.flux_cube(
        diameter_mm, speed_edges_km_s=list(edges_km_s), angle_edges_deg=EVERY_ANGLE_DEG
    )
    return summed_to(cube, "speed")


def mean_speed_km_s(by_speed: xr.DataArray) -> float:
    return float(np.average(by_speed["speed"], weights=by_speed))


def diameter_mm(mass_g: Any, density_g_cm3: float) -> Any:
    return 10 * np.vectorize(sphere_diameter_cm)(mass_g, density_g_cm3)
