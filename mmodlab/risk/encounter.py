"""The unit of the engine's work: one component of flux meeting one scene."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import Component
from mmodlab.orbits.attitude import Attitude
from mmodlab.risk.visibility.exposure import Exposure
from mmodlab.risk.visibility.scene import Scene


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
    def cases(self) -> slice:
        """The study's attitude cases that this encounter counts in."""
        return slice(None) if self.only_case is None else slice(self.only_case, self.only_case + 1)

    @property
    def mean_duration_yr(self) -> float:
        """What it counts for in an average over the cases."""
        return self.duration_yr * self.case_share

    @property
    def exposure(self) -> Exposure:
        """This traces rays, the first time."""
        return self.scene.exposure(self.component, self.attitudes)


def alike_in_view(encounters: Sequence[Encounter]) -> list[list[Encounter]]:
    """Groups of encounters that have one visibility."""
    groups: dict[tuple[object, ...], list[Encounter]] = {}
    for encounter in encounters:
        key = encounter.scene, encounter.component.directions_key, encounter.attitudes
        groups.setdefault(key, []).append(encounter)
    return list(groups.values())


def regions_by_shield(shields: Array) -> Iterator[tuple[str, Array]]:
    names, region_shield = np.unique(shields, return_inverse=True)
    for number, name in enumerate(names.tolist()):
        yield name, np.flatnonzero(region_shield == number)
