"""The study: a spacecraft, its shields and its mission, and what can be computed from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from numbers import Integral, Real
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located, unknown
from mmodlab.geometry.elements import elements_of
from mmodlab.parameters import Range, as_list
from mmodlab.risk import cube, sky
from mmodlab.risk.contour import element_totals
from mmodlab.risk.failures import expected_failures
from mmodlab.risk.visibility.scene import SAMPLES_FOR_DIFFUSE_SKY
from mmodlab.study import cube_bins, results
from mmodlab.study.criteria import Criterion
from mmodlab.study.cube import cube_array, fine_cube_array, populations_of
from mmodlab.study.definition import (
    Definition,
    flown_attitude,
    named,
    parts_present,
    pointing_name,
    shields_of_modes,
)
from mmodlab.study.layout import Layout
from mmodlab.study.main_directions import main_directions
from mmodlab.study.phase import check_phase_keys
from mmodlab.study.provenance import warn_of

DIAMETERS_MM = Range(above=0)


@dataclass(frozen=True, kw_only=True)
class Study(Definition):
    """Plain data that never changes: each `with_` method returns a new study.

    Studies that have the same parts share one trace of their shadows.
    """

    def __repr__(self) -> str:
        counts = (
            f"{name}: {len(getattr(self, name))}"
            for name in ("parts", "shields", "phases", "attitudes")
        )
        return f"<Study {self.title!r}; {', '.join(counts)}>"

    def with_shield(self, name: str, ble: Any) -> "Study":
        """The study with another BLE, or a function of your own, for one of its shields."""
        if name not in self.shields:
            raise unknown("shield", name, self.shields)
        return replace(self, shields={**self.shields, name: ble})

    def with_region_shield(self, region: str, shield: Any) -> "Study":
        """The study with one region changed, given a shield's name or a BLE for it alone.

        A BLE becomes a shield named after the region. Given another BLE, that shield takes it.
        """
        layout, region = Layout(self), str(region)
        number = layout.region_number(region)
        name, shields = shield, self.shields
        if not isinstance(shield, str):
            taken = set(shields) - {layout.region_shields[number]}
            taken |= {*np.delete(layout.region_shields, number), *shields_of_modes(self)}
            names = chain([region], (f"{region} ({copy})" for copy in count(2)))
            name = next(one for one in names if one not in taken)
            shields = {**shields, name: shield}
        part = named("part", layout.region_parts[number], self.parts)
        region_shields = {**(part.region_shields or {}), layout.names_in_part[number]: name}
        changed = replace(part, region_shields=region_shields)
        parts = tuple(changed if one is part else one for one in self.parts)
        return replace(self, parts=parts, shields=shields)

    def without_parts(self, names: Sequence[str]) -> "Study":
        """The study with those parts gone from every phase, shadows and all."""
        gone = {named("part", name, self.parts).name for name in as_list(names)}
        phases = tuple(
            phase
            if phase.parts is None
            else replace(phase, parts=tuple(one for one in phase.parts if one not in gone))
            for phase in self.phases
        )
        parts = tuple(part for part in self.parts if part.name not in gone)
        return replace(self, parts=parts, phases=phases)

    def with_attitudes(self, attitudes: Any) -> "Study":
        """The study with other cases: a list of [roll, pitch, yaw] in degrees, or "cardinal"."""
        return replace(self, attitudes=attitudes)

    def with_phase(self, name: str, /, **changes: Any) -> "Study":
        """The study with one phase changed, as in `with_phase("cruise", duration_yr=3)`."""
        phase = named("phase", name, self.phases)
        with located(f"phase {name!r}"):
            check_phase_keys(changes)
            changed = replace(phase, **changes)
        return replace(self, phases=tuple(changed if one is phase else one for one in self.phases))

    def run(self) -> xr.Dataset:
        """Compute the expected failures.

        Returns
        -------
        xarray.Dataset
            `failures` by (phase, attitude, population, region), with the parts of them that are
            extrapolated, and their `sampling_error` as one standard deviation. Attitudes are
            alternatives: average or select along them, and sum along the rest. Any warning that
            the run gives is also kept in the attribute `warnings`.
        """
        result = self._run_quietly()
        warn_of(self, result.attrs)
        return result

    def _run_quietly(self) -> xr.Dataset:
        layout = Layout(self)
        failures = expected_failures(
            layout.encounters, self.shields, layout.region_shields, layout.shape
        )
        by_class = {name: Criterion.of(layout, name).measures() for name in self.consequences or {}}
        return results.failures_dataset(layout, failures, by_class)

    def flux_cube(
        self,
        diameters_mm: Sequence[float] | float = (1, 0.5, 0.1, 0.01),
        *,
        speed_edges_km_s: Sequence[float] | None = None,
        angle_edges_deg: Sequence[float] | None = None,
        split_densities: bool = False,
    ) -> xr.DataArray:
        """Count the impacts per year by speed, angle and size.

        Parameters
        ----------
        diameters_mm : float or sequence of float
            Each counts the particles of that size or more.
        speed_edges_km_s, angle_edges_deg : sequence of float, optional
            The edges of the bins, which must cover every impact. By default the speed bins are
            1 km/s wide up to 20 km/s and 5 km/s wide above, and the angle bins 10°.
        split_densities : bool
            Whether to divide each population into one for each density that it has.

        Returns
        -------
        xarray.DataArray
            Impacts per year by (phase, attitude, population, region, speed, angle, diameter).

        See Also
        --------
        fine_flux_cube : A cube that is fine enough for `failures_from_cube`.
        """
        layout = Layout(self)
        sizes_mm = _clean_diameters(diameters_mm)
        speeds = cube_bins.speed_edges(speed_edges_km_s, layout.encounters)
        angles = cube_bins.angle_edges(angle_edges_deg)
        return cube_array(layout, populations_of(layout, split_densities), speeds, angles, sizes_mm)

    def fine_flux_cube(self) -> xr.DataArray:
        """Make a flux cube from which `failures_from_cube` can assess any shields.

        Returns
        -------
        xarray.DataArray
            Impacts per year, as from `flux_cube` with `split_densities`, in single precision. The
            bins are 6° wide, and 1 km/s or up to a fifth of their speed; they are half as wide
            where the impacts then fit in 100 MB. The diameters run from 0.001 to 1,000 mm, and lie
            closest where a size law bends.
        """
        return fine_cube_array(Layout(self))

    def flux_by_size(self, diameters_mm: Sequence[float] | float) -> xr.DataArray:
        """Flux of each diameter or more, from all directions, by (phase, population, diameter)."""
        layout, sizes_mm = Layout(self), _clean_diameters(diameters_mm)
        flux_m2_yr, shares = cube.flux_by_size(layout.encounters, layout.shape[::2], sizes_mm / 10)
        return results.flux_array(layout, flux_m2_yr, shares, sizes_mm)

    def failures_by_direction(
        self,
        phase: str | None = None,
        *,
        attitude: int | None = None,
        population: str | None = None,
        region: str | None = None,
    ) -> xr.DataArray:
        """Expected failures by where in the pointing's frame the particles come from.

        By default: of the whole mission and spacecraft, averaged over the attitude cases.
        """
        layout = Layout(self._at_case(attitude), turns_even_skies=True)
        counted = np.full(len(layout.region_names), region is None)
        if region is not None:
            counted[layout.region_number(region)] = True
        encounters = layout.selected(phase, population)
        columns = sky.failures_by_direction(
            encounters, self.shields, layout.region_shields, counted
        )
        chosen = {"phase": phase, "attitude": attitude, "population": population, "region": region}
        chosen["pointing"] = pointing_name([self.phases[one.phase] for one in encounters])
        return results.sky_array(layout, *columns, chosen)

    def contour(
        self,
        phase: str | None = None,
        *,
        attitude: int | None = None,
        population: str | None = None,
        diameter_mm: float = 1.0,
        subdivide: bool = False,
    ) -> xr.Dataset:
        """Failures and impacts per m², mean impact speed and k factor, for each element.

        By default: the whole mission and all populations, averaged over the attitude cases.
        `attitude` is a case number, from 1. All but the failures count particles of
        `diameter_mm` or more. An open sheet's two sides are added together.

        An element is a face of a mesh. With `subdivide`, large faces are cut into pieces, so that
        a shadow shows on them.
        """
        piece_m2 = self._piece_m2() if subdivide else None
        return self._contour(phase, attitude, population, diameter_mm, piece_m2)

    def _piece_m2(self) -> float:
        """As fine as the rays: smaller pieces would only repeat their neighbours."""
        area_m2 = sum(part.mesh.area_m2 for part in self.parts if not part.shadow_only)
        return area_m2 / SAMPLES_FOR_DIFFUSE_SKY

    def _contour(
        self,
        phase: str | None,
        attitude: int | None,
        population: str | None,
        diameter_mm: float,
        piece_m2: float | None,
    ) -> xr.Dataset:
        with located("diameter_mm"):
            diameter_mm = DIAMETERS_MM.clean(diameter_mm)
        layout = Layout(self._at_case(attitude))
        encounters = layout.selected(phase, population)
        elements = elements_of(tuple(part._placed() for part in layout.parts), piece_m2)
        totals = element_totals(
            encounters, self.shields, layout.region_shields, elements, diameter_mm / 10
        )
        phases = [one for one in self.phases if phase in (None, one.name)]
        counting = [self.phases[one.phase] for one in encounters]
        attitude_deg = flown_attitude(layout.study, counting or phases)
        present = {part.name: part for one in phases for part in parts_present(self, one)}
        chosen = {
            "phase": phase,
            "attitude": attitude,
            "population": population,
            "diameter_mm": diameter_mm,
            "attitude_deg": attitude_deg and np.array(attitude_deg),
            "pointing": pointing_name(counting or phases),
        }
        main_flux = main_directions(encounters, diameter_mm / 10)
        return results.contour_dataset(
            layout, elements, totals, main_flux, list(present.values()), chosen
        )

    def _at_case(self, attitude: int | None) -> "Study":
        if attitude is None:
            return self
        if not isinstance(attitude, Integral) or not 1 <= attitude <= len(self.attitudes):
            raise InputError(
                f"attitude: {attitude!r} is not a case number. Give 1 to {len(self.attitudes)}, or "
                "use with_attitudes() for other angles."
            )
        return self.with_attitudes([self.attitudes[attitude - 1]])


def _clean_diameters(diameters_mm: Sequence[float] | float) -> Array:
    with located("diameters_mm"):
        given = [diameters_mm] if isinstance(diameters_mm, Real) else diameters_mm
        sizes_mm = np.array(DIAMETERS_MM.clean_all(given))
        if not 0 < len(sizes_mm) == len(set(sizes_mm)):
            raise InputError("give one or more diameters, each once.")
    return sizes_mm
