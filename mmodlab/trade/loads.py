"""What reaches some regions, summed over direction: all that a trial shield needs.

A run takes milliseconds for each shield. From a load, a trial takes a tenth of one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import (
    CellComponent,
    Component,
    FluxTable,
    OneLawComponent,
)
from mmodlab.environment.distributions.size_laws import is_law_of_mass
from mmodlab.risk.critical_diameter import Modes
from mmodlab.risk.encounter import Encounter, alike_in_view
from mmodlab.risk.integral import Visibility
from mmodlab.risk.penetrating_flux import impacts_by_speed, limit_for

SMOOTH_RATIO = 3  # between neighbours in a table, above which logarithms would mislead


@dataclass(frozen=True, eq=False)
class Load:
    """Particles of one kind, averaged over the attitudes."""

    component: Component  # any one of those that were added up
    phases: list[int]
    # Shaped (phase, set of regions, speed, angle node). Under one law, impacts of its reference
    # size or more. Where each cell of the sky has its own, they are multiples of the cells' summed
    # law, with one more axis for the sizes in its table.
    impacts: Array

    def failures(self, modes: Modes) -> Array:
        """Shaped (phase, set, 2): all of them, and those where a design rule is broken."""
        diameters_cm, weights = limit_for(self.component, modes, self.component.density_g_cm3)
        return self._larger_than(diameters_cm, weights[..., ::2])

    def scattered_failures(self, modes: Modes, density_factor: float, ble_factors: Array) -> Array:
        """Shaped (phase, set, BLE factor), with density and critical diameter multiplied."""
        component = self.component
        density_g_cm3 = density_factor * component.density_g_cm3
        diameters_cm, weights = limit_for(component, modes, density_g_cm3)
        if isinstance(component, OneLawComponent) and is_law_of_mass(component.size_law):
            diameters_cm = diameters_cm * density_factor ** (1 / 3)  # the same mass, as listed
        by_factor = [self._larger_than(diameters_cm * f, weights[..., :1]) for f in ble_factors]
        return np.concatenate(by_factor, axis=-1)

    def _larger_than(self, diameters_cm: Array, weights: Array) -> Array:
        if isinstance(self.component, OneLawComponent):
            impacts = self.impacts
            weights = weights * self.component.size_law.relative_flux(diameters_cm)[..., None]
        else:
            assert isinstance(self.component, CellComponent)
            laws = self.component.laws
            impacts = _interpolated(self.impacts, laws.table_cm, diameters_cm)
            weights = weights * laws.summed_m2_yr(diameters_cm)[..., None]
        return impacts.reshape(*impacts.shape[:2], -1) @ weights.reshape(diameters_cm.size, -1)


def loads_on(encounters: Sequence[Encounter], region_sets: Sequence[Array]) -> list[Load]:
    """Regions are numbered as in the whole study."""
    by_kind: dict[object, tuple[Component, dict[int, Array]]] = {}
    for group in alike_in_view(encounters):
        is_member = np.array([np.isin(group[0].regions, regions) for regions in region_sets])
        if not is_member.any():
            continue
        visibility = group[0].exposure.by_region.averaged.grouped(is_member)
        for encounter in group:
            component, phase = encounter.component, encounter.phase
            impacts = encounter.mean_duration_yr * _impacts_per_yr(component, visibility)
            _, by_phase = by_kind.setdefault(component.particles_key, (component, {}))
            by_phase[phase] = by_phase.get(phase, 0) + impacts
    return [
        Load(component, list(by_phase), np.array(list(by_phase.values())))
        for component, by_phase in by_kind.values()
    ]


def _interpolated(table: Array, table_cm: Array, diameters_cm: Array) -> Array:
    steps = np.interp(np.log(diameters_cm), np.log(table_cm), np.arange(len(table_cm)))
    below = steps.astype(int).clip(max=len(table_cm) - 2)
    speed, node = np.ogrid[: below.shape[0], : below.shape[1]]
    low, high = (table[:, :, speed, node, below + n] for n in (0, 1))
    is_smooth = (high < SMOOTH_RATIO * low) & (low < SMOOTH_RATIO * high)
    ratios = np.divide(high, low, out=np.ones_like(low), where=is_smooth)
    return np.where(
        is_smooth, low * ratios ** (steps - below), low + (high - low) * (steps - below)
    )


def _impacts_per_yr(component: Component, visibility: Visibility) -> Array:
    def by_speed(flux_m2_yr: FluxTable) -> Array:
        return impacts_by_speed(visibility, flux_m2_yr, ["place", "angle"]).swapaxes(1, 2)

    if not isinstance(component, CellComponent):
        return by_speed(component.flux_m2_yr)
    table_cm = component.laws.table_cm
    impacts = [by_speed(flux_m2_yr) for flux_m2_yr, _ in component.size_slices(table_cm)]
    summed_m2_yr = component.laws.summed_m2_yr(table_cm)
    return np.stack(impacts, axis=-1) / np.where(summed_m2_yr > 0, summed_m2_yr, 1)
