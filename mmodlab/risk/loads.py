"""What reaches some regions, summed over direction: all that a trial shield needs.

A run takes milliseconds for each shield. From a load, a trial takes a tenth of one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.environment.component import (
    CellComponent,
    Component,
    FluxTable,
    OneLawComponent,
    SeparableFlux,
)
from mmodlab.environment.distributions.size_laws import is_law_of_mass
from mmodlab.risk.encounter import Encounter, Modes, sharing_views, weakest
from mmodlab.risk.view import View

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
        diameters_cm, weights = weakest(self.component, modes, self.component.density_g_cm3)
        return self._larger_than(diameters_cm, weights[..., ::2])

    def scattered_failures(self, modes: Modes, density_factor: float, ble_factors: Array) -> Array:
        """Shaped (phase, set, BLE factor), with density and critical diameter multiplied."""
        one = self.component
        density_g_cm3 = density_factor * one.density_g_cm3
        diameters_cm, weights = weakest(one, modes, density_g_cm3)
        if isinstance(one, OneLawComponent) and is_law_of_mass(one.size_law):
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
    for group, views in sharing_views(encounters):
        is_member = np.array([np.isin(group[0].regions, regions) for regions in region_sets])
        if not is_member.any():
            continue
        areas_m2 = _areas_by_direction_m2(views, is_member)
        for one in group:
            impacts = one.duration_yr * one.case_share * _impacts_per_yr(one.component, areas_m2)
            _, by_phase = by_kind.setdefault(one.component.particles_key, (one.component, {}))
            by_phase[one.phase] = by_phase.get(one.phase, 0) + impacts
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


def _areas_by_direction_m2(views: list[View], is_member: Array) -> Array:
    """Shaped (set, component's direction, angle node)."""
    to_sets = sparse.csr_array(is_member.astype(float))
    by_view = []
    for view in views:
        exposure = view.exposure
        by_beam_m2 = (to_sets @ exposure.by_region_m2).toarray()
        by_beam_m2 = by_beam_m2.reshape(len(is_member), -1, exposure.node_count)
        by_view.append([view.mean_spread.T @ one_m2 for one_m2 in by_beam_m2])
    return np.sum(by_view, axis=0)


def _impacts_per_yr(component: Component, areas_m2: Array) -> Array:
    if isinstance(component, OneLawComponent):
        return _by_speed(component.flux_m2_yr, areas_m2)
    assert isinstance(component, CellComponent)
    table_cm = component.laws.table_cm
    impacts = [_by_speed(flux_m2_yr, areas_m2) for flux_m2_yr, _ in component.size_slices(table_cm)]
    summed_m2_yr = component.laws.summed_m2_yr(table_cm)
    return np.stack(impacts, axis=-1) / np.where(summed_m2_yr > 0, summed_m2_yr, 1)


def _by_speed(flux_m2_yr: FluxTable, areas_m2: Array) -> Array:
    """Shaped (set, speed, angle node)."""
    if isinstance(flux_m2_yr, SeparableFlux):
        return flux_m2_yr.speed_shares[:, None] * (flux_m2_yr.by_direction @ areas_m2)[:, None]
    return np.array([flux_m2_yr.T @ one_m2 for one_m2 in areas_m2])
