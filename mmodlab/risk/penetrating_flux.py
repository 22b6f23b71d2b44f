"""The flux over the critical diameter, by direction and impact angle. It knows no geometry."""

from collections.abc import Callable, Mapping, Sequence
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from mmodlab.arrays import Array, read_only
from mmodlab.ble.calling import is_built_in
from mmodlab.environment.component import Component, FluxTable, SeparableFlux
from mmodlab.risk.critical_diameter import BallisticLimit, Modes, ballistic_limit, modes_of
from mmodlab.risk.encounter import Encounter
from mmodlab.risk.integral import Dimension, Visibility, integral
from mmodlab.risk.visibility.trace import angle_nodes_deg

# Result variables and what they count. All but the first are parts of the first.
MEASURES = {
    "failures": "expected failures",
    "untested_speed_failures": "failures at speeds where the BLE is untested",
    "extrapolated_size_failures": "failures from sizes outside the size law's range",
    "broken_rule_failures": "failures where the shield breaks its BLE's design rules",
}


class PenetratingFlux:
    """For each shield in each encounter.

    Make this before tracing, so that a user's faulty BLE is reported before any long work.
    """

    def __init__(
        self, encounters: Sequence[Encounter], bles: Mapping[str, Any], region_shields: Array
    ) -> None:
        self._modes = {name: modes_of(name, ble) for name, ble in bles.items()}
        # A user's own BLE may give another answer next time, so its tables last only for this sum.
        self._users_own = {
            name
            for name, modes in self._modes.items()
            if not all(is_built_in(ble) for _, ble in modes)
        }
        self._own_tables: dict[tuple[object, str], Array] = {}
        for encounter in encounters if self._users_own else ():
            for name in sorted(
                self._users_own.intersection(region_shields[encounter.regions].tolist())
            ):
                key = encounter.component.particles_key, name
                if key not in self._own_tables:
                    self._own_tables[key] = _shares(encounter.component, self._modes[name])

    def identity(self, shield: str) -> object:
        """Equal from one run to the next only if the shield is sure to behave the same."""
        return object() if shield in self._users_own else self._modes[shield]

    def shares(self, component: Component, shield: str) -> Array:
        """What to multiply the component's flux by, shaped (its column, angle, measure)."""
        if shield in self._users_own:
            return self._own_tables[component.particles_key, shield]
        return _kept_shares(component, self._modes[shield])

    def fluence_m2(
        self,
        alike: Sequence[Encounter],
        shield: str,
        time_yr: Callable[[Encounter], float] = lambda encounter: encounter.mean_duration_yr,
        measure_count: int = 1,
    ) -> Array:
        """Of encounters with the same directions, shaped (direction, angle, measure)."""
        by_flux: dict[int, tuple[FluxTable, Array]] = {}
        for encounter in alike:  # the densities of one population share a table of flux
            flux = encounter.component.flux_m2_yr
            own_yr = (
                time_yr(encounter) * self.shares(encounter.component, shield)[..., :measure_count]
            )
            by_flux[id(flux)] = flux, by_flux.get(id(flux), (flux, 0))[1] + own_yr
        first, *others = (flux @ table.reshape(len(table), -1) for flux, table in by_flux.values())
        return sum(others, first).reshape(len(first), -1, measure_count)


def limit_for(component: Component, modes: Modes, density_g_cm3: float) -> BallisticLimit:
    """At the speeds and angles that the engine takes for that component."""
    angles_deg = angle_nodes_deg(component.is_diffuse)
    return ballistic_limit(modes, component.speeds_km_s, angles_deg, density_g_cm3)


def flux_and_speeds(component: Component, diameter_cm: float) -> Array:
    """For each direction: the flux of that size or more, and the same times the speed."""
    weights = component.speeds_km_s[:, None] ** [0, 1]
    ((flux_m2_yr, by_size),) = component.size_slices(np.array([diameter_cm]))
    return by_size * (flux_m2_yr @ weights)


def impacts_by_speed(
    visibility: Visibility,
    flux_m2_yr: FluxTable,
    keep: list[Dimension],
    to_bins: Array | None = None,
) -> Array:
    """The integral of a table of flux, with the speed, or bins of it, as its column."""
    if isinstance(flux_m2_yr, SeparableFlux):  # one column serves all speeds
        shares = flux_m2_yr.speed_shares if to_bins is None else flux_m2_yr.speed_shares @ to_bins
        return integral(visibility, flux_m2_yr.by_direction[:, None], keep) * shares
    return integral(visibility, flux_m2_yr if to_bins is None else flux_m2_yr @ to_bins, keep)


def _shares(component: Component, modes: Modes) -> Array:
    limit = limit_for(component, modes, component.density_g_cm3)
    whole, untested, broken, outside = np.moveaxis(component.relative_fluxes(*limit), -1, 0)
    return read_only(np.dstack([whole, untested, outside, broken]))  # as MEASURES are ordered


_kept_shares = cached(
    LRUCache(40_000_000, lambda table: max(table.nbytes, 40_000)),
    key=lambda component, modes: (component.particles_key, *(ble for _, ble in modes)),
    lock=Lock(),
)(_shares)
