"""A result from a flux cube alone, with no mesh and no ray."""

import json
from collections.abc import Iterator, Mapping
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.errors import InputError, listed, located, warn
from mmodlab.formats.text import toml
from mmodlab.risk.penetrating_flux import MEASURES
from mmodlab.study.cube_contents import CubeContents
from mmodlab.study.cube_integral import ERROR_CAUSES, CubeIntegral
from mmodlab.study.definition import _clean_shields
from mmodlab.study.provenance import versions
from mmodlab.study.results import CASE_DIMS, ClassResult, result_dataset, variable
from mmodlab.study.writer import StudyWriter

TOLERANCE = 0.03
# Of a limit's failures, for a phase, attitude or region to be judged. Less where there are many.
LEAST_SHARE = 0.01
OWN_ATTRIBUTES = ("units", "long_name", "whole_sizes")  # the cube's, which a result does not take


def failures_from_cube(
    cube: xr.DataArray,
    shields: Mapping[str, Any],
    *,
    densities_g_cm3: Mapping[str, float] | float | None = None,
) -> xr.Dataset:
    """Compute expected failures from a flux cube, for shields of your choice.

    Parameters
    ----------
    cube : xarray.DataArray
        From `Study.fine_flux_cube`, `Study.flux_cube` or `load`. It may be a selection of phases,
        attitudes, populations, regions or diameters.
    shields : mapping
        A BLE, or a function of your own, for each shield's name, as in `Study.shields`.
    densities_g_cm3 : mapping or float, optional
        The particles' density in g/cm³, for each population by name or for all. It is needed for
        an older cube, which does not record it. Otherwise it takes the place of the cube's own.

    Returns
    -------
    xarray.Dataset
        Like the result of `Study.run`: expected failures by (phase, attitude, population, region),
        with the study's requirement and classes of consequence.

    Raises
    ------
    InputError
        If a shield or a density is missing, or the cube has been summed, scaled or cut.

    Warns
    -----
    UserWarning
        If the cube's bins or diameters may put these failures more than 3 % off, or it mixes
        densities. The result keeps the warnings.
    """
    contents = CubeContents(cube)
    deciding = {name: contents.failing_shields(name) for name in (None, *contents.consequences)}
    shields = _needed_shields(
        shields, {one for own in deciding.values() for of in own for one in of}
    )
    densities = contents.densities_g_cm3(densities_g_cm3)
    integral = CubeIntegral(contents, shields, densities)

    populations = list(dict.fromkeys(contents.whole_populations))
    is_part_of = np.equal.outer(populations, contents.whole_populations)
    durations_yr = contents.values("duration_yr", "phase")[:, None, None, None]
    coordinates = contents.case_coordinates()
    coordinates["population"] = variable("population", populations, "particle population")
    failures, errors = {}, {}
    for name, own in deciding.items():
        sums = is_part_of @ integral.rates_per_yr(own) * durations_yr
        failures[name], errors[name] = np.split(sums, [len(MEASURES)])

    cautions = [*contents.cautions(), *_inexact(failures, errors, coordinates)]
    attributes = _provenance(contents, shields, densities, cautions)
    classes = {
        name: ClassResult(allowed, deciding[name], failures[name])
        for name, allowed in contents.consequences.items()
    }
    coverage = contents.coverage()
    result = result_dataset(coordinates, attributes, shields, failures[None], classes, coverage)
    for caution in result.attrs.get("warnings", "").splitlines():
        warn(caution)
    return result


def _needed_shields(given: Any, names: set[str]) -> dict[str, Any]:
    with located("shields"):
        shields = _clean_shields(given)
        if missing := sorted(names - shields.keys()):
            raise InputError(
                f"there is no BLE for {listed(missing)}. Give one for each of the cube's shields: "
                f"{listed(sorted(names))}."
            )
    return {name: ble for name, ble in shields.items() if name in names}


def _inexact(
    failures: dict[str | None, Array],
    errors: dict[str | None, Array],
    coordinates: dict[str, xr.Variable],
) -> Iterator[str]:
    """A warning, if the errors matter to the failures of any population, region, phase or case."""
    judged = []  # each sum's relative errors by cause, and its name
    for limit, own_errors in errors.items():
        of_class = "" if limit is None else f" in the class {limit!r}"
        for axis, dim in enumerate(CASE_DIMS):
            others = tuple(one for one in range(-4, 0) if one != axis - 4)
            sums, error_sums = failures[limit][0].sum(others), own_errors.sum(others)
            least = 0 if dim == "population" else LEAST_SHARE * min(1, 10 / len(sums)) * sums.sum()
            for at in np.flatnonzero(sums > least):
                of_label = f" of {dim} {coordinates[dim].values[at].item()!r}" * (len(sums) > 1)
                judged.append((error_sums[:, at] / sums[at], of_label + of_class))
    if inexact := [(shares, name) for shares, name in judged if shares.sum() > TOLERANCE]:
        share, name = max((shares.sum(), name) for shares, name in inexact)
        matters = np.max([shares for shares, _ in inexact], axis=0) > TOLERANCE / len(ERROR_CAUSES)
        causes = " and ".join(f"its {one}" for one in compress(ERROR_CAUSES, matters))
        amount = f"{100 * share:.2g} %" if share < 0.5 else "half or more"
        yield (
            f"With these shields, the cube may put the failures{name} off by {amount}, because "
            f"{causes}. Make the cube with study.fine_flux_cube(), or give flux_cube() finer bins "
            "and more diameters."
        )


def _provenance(
    cube: CubeContents, shields: Mapping[str, Any], densities_g_cm3: Array, cautions: list[str]
) -> dict[str, Any]:
    """The cube's own, with the shields that were used in place of its study's."""
    kept = {name: one for name, one in cube.attributes.items() if name not in OWN_ATTRIBUTES}
    writer = StudyWriter(Path.cwd())
    used = {name: writer._shield(ble) for name, ble in shields.items()}
    hashes = json.loads(kept.get("input_sha256", "{}")) | writer.sha256_by_file
    names = cube.values("population", "population").tolist()
    origin = {
        "sizes": cube.sizes,
        "densities_g_cm3": {
            name: np.unique(own[own > 0]).tolist()
            for name, own in zip(names, densities_g_cm3.T, strict=True)
        },
        "versions": json.loads(kept.get("versions", "{}")),
    }
    note = "These failures were computed from a flux cube, and not by a run of the study."
    texts = {"model_notes": [note], "warnings": cautions}
    lines = {name: [*kept.get(name, "").splitlines(), *more] for name, more in texts.items()}
    return kept | {
        "study": toml.dump(cube.study | {"shields": cube.study["shields"] | used}),
        "from_cube": json.dumps(origin, ensure_ascii=False),
        "input_sha256": json.dumps(hashes, ensure_ascii=False),
        "versions": versions(),
        **{name: "\n".join(own) for name, own in lines.items() if own},
    }
