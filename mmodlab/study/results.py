"""The engine's arrays, labelled for xarray."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.ble.calling import areal_density_g_cm2
from mmodlab.geometry.directions import sky_angles_deg
from mmodlab.geometry.elements import Elements
from mmodlab.geometry.surface import region_areas_m2
from mmodlab.risk.blind_spots import blind_spot_warnings
from mmodlab.risk.contour import ElementTotals
from mmodlab.risk.penetrating_flux import MEASURES
from mmodlab.study.coverage import Coverage, coverage_of
from mmodlab.study.layout import Layout
from mmodlab.study.part import Part
from mmodlab.study.provenance import provenance
from mmodlab.study.sampling_warnings import sampling_warnings

CASE_DIMS = ("phase", "attitude", "population", "region")
COVERAGE_DIMS = ("phase", "region")
KG_M2_PER_G_CM2 = 10
# A result from a cube lacks the last.
ROWS = MEASURES | {"sampling_error": "standard deviation of the failures, from the rays' sampling"}


def variable(
    dims: str | tuple[str, ...], values: Any, long_name: str, units: str = "1"
) -> xr.Variable:
    attributes = {"units": units, "long_name": long_name}
    # Without fastpath, xarray imports dask.array where that is installed, which takes 0.3 s.
    return xr.Variable(dims, np.asarray(values), attributes, fastpath=True)


def _case_coordinates(layout: Layout) -> dict[str, xr.Variable]:
    study = layout.study
    roll, pitch, yaw = np.array(study.attitudes).T
    areas_m2 = np.concatenate([region_areas_m2(part.mesh) for part in layout.parts])
    phase_assessed, region_assessed = (
        np.zeros(len(study.phases), bool),
        np.zeros(len(areas_m2), bool),
    )
    for encounter in layout.encounters:
        phase_assessed[encounter.phase] = region_assessed[encounter.regions] = True
    return {
        "phase": variable("phase", [one.name for one in study.phases], "mission phase"),
        "duration_yr": variable(
            "phase", [one.duration_yr for one in study.phases], "duration", "yr"
        ),
        "phase_assessed": variable("phase", phase_assessed, "it has flux and an assessed part"),
        "attitude": variable("attitude", 1 + np.arange(len(roll)), "attitude case"),
        "roll_deg": variable("attitude", roll, "roll", "degree"),
        "pitch_deg": variable("attitude", pitch, "pitch", "degree"),
        "yaw_deg": variable("attitude", yaw, "yaw", "degree"),
        "population": variable("population", layout.populations, "particle population"),
        "region": variable("region", layout.region_names, "region"),
        "shield": variable("region", layout.region_shields, "shield"),
        "part": variable("region", layout.region_parts, "part"),
        "region_assessed": variable("region", region_assessed, "it is in an assessed phase"),
        "area_m2": variable("region", areas_m2, "area of one side", "m2"),
    }


def failures_dataset(layout: Layout, failures: Array, by_class: dict[str, Array]) -> xr.Dataset:
    by_limit = np.array([rows[0] for rows in (failures, *by_class.values())])
    coverage = coverage_of(layout, by_limit.mean(axis=2))
    classes = {
        name: ClassResult(allowed, layout.failing_shields(name), by_class[name])
        for name, allowed in (layout.study.consequences or {}).items()
    }
    labels = _case_coordinates(layout), provenance(layout)
    return result_dataset(*labels, layout.study.shields, failures, classes, coverage)


class ClassResult(NamedTuple):
    """Of one class of consequence."""

    allowed_probability: float
    failing_shields: list[tuple[str, ...]]  # for each region
    measures: Array  # (measure, phase, attitude, population, region)


def result_dataset(
    coordinates: dict[str, xr.Variable],
    attributes: dict[str, Any],
    shields: Mapping[str, Any],
    failures: Array,
    classes: Mapping[str, ClassResult],
    coverage: Coverage,
) -> xr.Dataset:
    """Assemble a result from plain data, which may come from a run or from a cube."""
    variables = {
        name: variable(CASE_DIMS, values, long_name)
        for (name, long_name), values in zip(ROWS.items(), failures, strict=False)
    }
    variables |= _coverage_variables(coverage)
    for dim, other_axis in (("phase", 1), ("region", 0)):
        long_name = coordinates[f"{dim}_assessed"].attrs["long_name"]
        is_assessed = coverage.is_assessed.any(axis=other_axis)
        coordinates[f"{dim}_assessed"] = variable(dim, is_assessed, long_name)
    coordinates["hidden_by"] = variable(COVERAGE_DIMS, coverage.hidden_by, "what hides its sky")
    by_shield = {name: areal_density_g_cm2(ble) for name, ble in shields.items()}
    masses_g_cm2 = [by_shield[name] for name in coordinates["shield"].values]
    areas_m2 = coordinates["area_m2"].values
    masses_kg = KG_M2_PER_G_CM2 * np.array([one or 0.0 for one in masses_g_cm2]) * areas_m2
    variables["shield_mass_kg"] = variable("region", masses_kg, "shield mass, where known", "kg")
    # Not a flag, which a sum over regions would drop while it kept the incomplete mass.
    variables["area_without_mass_m2"] = variable(
        "region", areas_m2 * [one is None for one in masses_g_cm2], "area of unknown mass", "m2"
    )
    if classes:
        allowed, failing_shields, measures = zip(*classes.values(), strict=True)
        coordinates["consequence"] = variable("consequence", list(classes), "class of consequence")
        coordinates["consequence_requirement"] = variable(
            "consequence", allowed, "allowed probability"
        )
        for (name, long_name), values in zip(ROWS.items(), np.stack(measures, 1), strict=False):
            variables[f"consequence_{name}"] = variable(
                ("consequence", *CASE_DIMS), values, f"{long_name}, in each class"
            )
        counts = np.array([list(map(len, own)) for own in failing_shields])
        # Not a flag, so that it follows a selection or a sum.
        variables["consequence_modes"] = variable(
            ("consequence", *COVERAGE_DIMS),
            counts[:, None] * coverage.is_assessed,
            "failure modes assessed",
        )
    result = xr.Dataset(variables, _indexed(coordinates), attributes)
    warnings = [*attributes.get("warnings", "").splitlines(), *sampling_warnings(result)]
    if coverage.is_unassessed.any() or coverage.is_understated.any():
        warnings += blind_spot_warnings(result)
    if warnings:
        result.attrs["warnings"] = "\n".join(warnings)
    return result


def _indexed(coordinates: dict[str, xr.Variable]) -> xr.Coordinates:
    """xarray's own way to make the indexes imports dask, where that is installed."""
    indexes: dict[Any, Any] = {}
    for dim in (name for name, labels in list(coordinates.items()) if labels.dims == (name,)):
        labels = coordinates[dim]
        indexes[dim] = xr.indexes.PandasIndex(pd.Index(labels.values), dim, labels.dtype)
        coordinates = coordinates | indexes[dim].create_variables({dim: labels})
    return xr.Coordinates(coordinates, indexes)


def _coverage_variables(coverage: Coverage) -> dict[str, xr.Variable]:
    """Counts, not flags, so that they follow a selection or a sum."""
    assessed = coverage.is_assessed.astype(int)
    variables = {"assessed_regions": variable(COVERAGE_DIMS, assessed, "regions that see the sky")}
    for name, flags, long_name in (
        ("unassessed", coverage.is_unassessed, "regions that the limit needs and that see no sky"),
        ("understated", coverage.is_understated, "regions mostly behind walls that may be pierced"),
    ):
        own, by_class = flags[0].astype(int), flags[1:].astype(int)
        variables[f"{name}_regions"] = variable(COVERAGE_DIMS, own, long_name)
        if len(by_class):
            variables[f"consequence_{name}_regions"] = variable(
                ("consequence", *COVERAGE_DIMS), by_class, f"{long_name}, in each class"
            )
    return variables


def _size_coordinates(diameters_mm: Array, extrapolated_shares: Array) -> dict[str, xr.Variable]:
    return {
        "diameter": variable("diameter", diameters_mm, "smallest diameter counted", "mm"),
        "extrapolated_size_share": variable(
            ("phase", "population", "diameter"),
            extrapolated_shares,
            "share of the flux from sizes outside the size law's range",
        ),
    }


def flux_array(
    layout: Layout, flux_m2_yr: Array, extrapolated_shares: Array, diameters_mm: Array
) -> xr.DataArray:
    coordinates = {
        name: one
        for name, one in _case_coordinates(layout).items()
        if one.dims[0] in ("phase", "population")
    }
    return xr.DataArray(
        flux_m2_yr,
        coordinates | _size_coordinates(diameters_mm, extrapolated_shares),
        dims=("phase", "population", "diameter"),
        name="flux_m2_yr",
        attrs={"units": "1/(m2 yr)", "long_name": "cumulative flux", **provenance(layout)},
    )


def sky_array(
    layout: Layout, directions: Array, is_diffuse: Array, failures: Array, selection: dict[str, Any]
) -> xr.DataArray:
    azimuth_deg, elevation_deg = sky_angles_deg(directions)
    return xr.DataArray(
        failures,
        {
            "azimuth_deg": variable("direction", azimuth_deg, "azimuth", "degree"),
            "elevation_deg": variable("direction", elevation_deg, "elevation", "degree"),
            "is_diffuse": variable("direction", is_diffuse, "it stands for a patch of sky"),
        },
        dims="direction",
        name="failures",
        attrs={"units": "1", "long_name": "expected failures", **provenance(layout)}
        | _stated(selection),
    )


def _stated(selection: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in selection.items() if value is not None}


def contour_dataset(
    layout: Layout,
    elements: Elements,
    totals: ElementTotals,
    main_flux: tuple[Array, Array],
    present: Sequence[Part],
    selection: dict[str, Any],
) -> xr.Dataset:
    """Holds the elements of the parts in `present`, and enough geometry to draw them."""
    impacts_m2 = _ratio(totals.impacts, totals.areas_m2)
    region = elements.region
    first_faces = np.searchsorted(layout.face_parts, layout.face_parts[elements.face])
    variables = {
        "failures_per_m2": variable(
            "element", _ratio(totals.failures, totals.areas_m2), "expected failures per m²", "1/m2"
        ),
        "impacts_per_m2": variable("element", impacts_m2, "impacts per m²", "1/m2"),
        "mean_speed_km_s": variable(
            "element",
            _ratio(totals.summed_speeds_km_s, totals.impacts),
            "mean impact speed",
            "km/s",
        ),
        "k_factor": variable(
            "element",
            _ratio(impacts_m2, totals.tumbling_impacts_m2),
            "k factor: impacts relative to a tumbling plate",
        ),
    }
    shadowing = [part for part in present if part.shadow_only]
    coordinates = {
        "area_m2": variable("element", totals.areas_m2, "area of one side, less overlaps", "m2"),
        "region": variable("element", layout.region_names[region], "region"),
        "shield": variable("element", layout.region_shields[region], "shield"),
        "part": variable("element", layout.region_parts[region], "part"),
        "face": variable("element", elements.face - first_faces, "face of the part's mesh"),
        "corners_m": variable(("element", "corner", "axis"), elements.corners_m, "corners", "m"),
        "main_direction": variable(("main", "axis"), main_flux[0], "where the flux is densest"),
        "main_share": variable("main", main_flux[1], "share of the flux from near there"),
        "shadow_corners_m": variable(
            ("shadow_element", "corner", "axis"),
            _corners_m(shadowing),
            "corners of shadowing parts",
            "m",
        ),
    }
    dataset = xr.Dataset(variables, coordinates, provenance(layout) | _stated(selection))
    is_present = np.isin(elements.face, layout.faces_of(present))
    return dataset if is_present.all() else dataset.isel(element=is_present)


def _corners_m(parts: Sequence[Part]) -> Array:
    corners = [part._placed().place(part.mesh.vertices_m)[part.mesh.faces] for part in parts]
    return np.concatenate([np.empty((0, 4, 3)), *corners])


def _ratio(top: Array, bottom: Array) -> Array:
    """Zero where nothing arrives, never NaN."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
