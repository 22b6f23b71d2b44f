"""The unit of the engine's work: one component of flux meeting one scene."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from mmodlab.arrays import Array, read_only
from mmodlab.ble.calling import is_built_in
from mmodlab.environment.component import Component, FluxTable
from mmodlab.orbits.attitude import Attitude
from mmodlab.risk.critical_diameter import Modes, ballistic_limit, modes_of
from mmodlab.risk.exposure import angle_nodes_deg
from mmodlab.risk.scene import Scene
from mmodlab.risk.view import View

# Result variables and what they count. All but the first are parts of the first.
MEASURES = {
    "failures": "expected failures",
    "untested_speed_failures": "failures at speeds where the BLE is untested",
    "extrapolated_size_failures": "failures from sizes outside the size law's range",
    "broken_rule_failures": "failures where the shield breaks its BLE's design rules",
}


@dataclass(frozen=True, eq=False)
class Encounter:
    component: Component
    scene: Scene
    attitudes: tuple[Attitude, ...]  # one per case, or a single one held in every case
    duration_yr: float
    # Places in the whole study's arrays, of the encounter and of the scene's regions and faces.
    phase: int
    population: int
    regions: Array
    faces: Array
    # With a part that follows the Sun, each attitude case has encounters of its own.
    only_case: int | None = None
    case_share: float = 1.0  # its weight in an average over the cases

    @property
    def all_cases(self) -> slice:
        """The study's attitude cases that this encounter counts in."""
        return slice(None) if self.only_case is None else slice(self.only_case, self.only_case + 1)

    def cases(self, attitude: int) -> slice:
        """Those that one of its attitudes stands for."""
        return self.all_cases if len(self.attitudes) == 1 else slice(attitude, attitude + 1)


def alike_in_view(encounters: Sequence[Encounter]) -> list[list[Encounter]]:
    groups: dict[tuple[Any, ...], list[Encounter]] = {}
    for one in encounters:
        groups.setdefault((one.scene, one.component.directions_key, one.attitudes), []).append(one)
    return list(groups.values())


def sharing_views(encounters: Sequence[Encounter]) -> Iterator[tuple[list[Encounter], list[View]]]:
    """Groups of encounters that have the same views, with those views."""
    for group in alike_in_view(encounters):
        yield group, group[0].scene.views(group[0].component, group[0].attitudes)


def regions_by_shield(shields: Array) -> Iterator[tuple[str, Array]]:
    names, region_shield = np.unique(shields, return_inverse=True)
    for number, name in enumerate(names.tolist()):
        yield name, np.flatnonzero(region_shield == number)


class FailingShares:
    """For each shield in each encounter: the relative flux that makes it fail.

    Shaped (column of the component's flux, angle node, measure), in the order of MEASURES.
    Make this before tracing, so that a user's faulty BLE is reported before any long work.
    """

    def __init__(
        self, encounters: Sequence[Encounter], bles: Mapping[str, Any], region_shields: Array
    ) -> None:
        self._modes = {name: modes_of(name, ble) for name, ble in bles.items()}
        self._unkept = {
            name
            for name, modes in self._modes.items()
            if not all(is_built_in(ble) for _, ble in modes)
        }
        self._own_tables: dict[tuple[object, str], Array] = {}
        for one in encounters if self._unkept else ():
            for name in sorted(self._unkept.intersection(region_shields[one.regions].tolist())):
                key = one.component.particles_key, name
                if key not in self._own_tables:
                    self._own_tables[key] = _failing_table(one.component, self._modes[name])

    def __getitem__(self, encounter_and_shield: tuple[Encounter, str]) -> Array:
        encounter, name = encounter_and_shield
        if name in self._unkept:
            return self._own_tables[encounter.component.particles_key, name]
        return _kept_failing_table(encounter.component, self._modes[name])

    def identity(self, name: str) -> object:
        """Equal from one run to the next only if the shield is sure to behave the same."""
        return object() if name in self._unkept else self._modes[name]

    def failing_m2_yr(self, alike: Sequence[Encounter], name: str) -> Array:
        """Of components with the same directions, shaped (direction, angle node × measure)."""
        by_flux: dict[int, tuple[FluxTable, Array]] = {}
        for one in alike:  # the densities of one population share a table of flux
            flux = one.component.flux_m2_yr
            _, so_far = by_flux.get(id(flux), (flux, 0))
            by_flux[id(flux)] = flux, so_far + self[one, name]
        products = [flux @ table.reshape(len(table), -1) for flux, table in by_flux.values()]
        return sum(products[1:], products[0])


@cached(
    LRUCache(40_000_000, lambda table: max(table.nbytes, 40_000)),
    key=lambda component, modes: (component.particles_key, *(ble for _, ble in modes)),
    lock=Lock(),
)
def _kept_failing_table(component: Component, modes: Modes) -> Array:
    """Only for built-in BLEs: a user's own may give another answer next time."""
    return read_only(_failing_table(component, modes))


def _failing_table(component: Component, modes: Modes) -> Array:
    least_cm, weights = weakest(component, modes, component.density_g_cm3)
    return component.relative_fluxes(least_cm, weights)[..., [0, 1, 3, 2]]


def weakest(component: Component, modes: Modes, density_g_cm3: float) -> tuple[Array, Array]:
    angles_deg = angle_nodes_deg(component.is_diffuse)
    return ballistic_limit(modes, component.speeds_km_s, angles_deg, density_g_cm3)


def failing_fluences_m2(
    group: list[Encounter], shares: FailingShares, region_shields: Array
) -> tuple[Array, Array]:
    """Particles per m² that make a shield fail (shield, direction, angle node), and which of those
    shields each of the scene's regions has."""
    first = group[0]
    shields, region_shield = np.unique(region_shields[first.regions], return_inverse=True)
    node_count = len(angle_nodes_deg(first.component.is_diffuse))
    fluences_m2 = np.zeros((len(shields), len(first.component.directions), node_count))
    for fluence, shield in zip(fluences_m2, shields, strict=True):
        for one in group:
            time_yr = one.duration_yr * one.case_share
            fluence += one.component.flux_m2_yr @ (shares[one, shield][..., 0] * time_yr)
    return fluences_m2, region_shield


def fluence_m2(encounter: Encounter, diameter_cm: float) -> Array:
    """For each direction: particles per m² of that size or more, and their summed speeds."""
    time_yr = encounter.duration_yr * encounter.case_share
    return time_yr * flux_and_speeds(encounter.component, diameter_cm)


def flux_and_speeds(component: Component, diameter_cm: float) -> Array:
    """As `fluence_m2`, for one year."""
    weights = component.speeds_km_s[:, None] ** [0, 1]
    ((flux_m2_yr, by_size),) = component.size_slices(np.array([diameter_cm]))
    return by_size * (flux_m2_yr @ weights)
