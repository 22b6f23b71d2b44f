"""The parts as some phases fly them: what sees the sky, and what stands in front of the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import ceil
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached
from scipy import sparse
from scipy.spatial import KDTree

from mmodlab.arrays import Array
from mmodlab.environment.component import Component
from mmodlab.geometry.sky_view import DIRECTIONS, SKY, SkyView
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.risk.encounter import Encounter
from mmodlab.risk.penetrating_flux import flux_and_speeds
from mmodlab.study.definition import parts_present
from mmodlab.study.layout import Layout

MOST_POSES, MOST_ATTITUDES = 4, 48  # that are looked at, spread evenly over all
WEIGHING_DIAMETER_CM = 0.01  # particles of this size or more say where the flux comes from
MOST_NAMED, LEAST_NAMED_SHARE = 3, 0.05  # of what hides a region
OVERLAP_NAME = "another face in the same place"


@dataclass(frozen=True, eq=False)
class LineUp:
    """Phases with the same parts in the same poses. Regions are numbered among theirs.

    Tables are projected areas by patch and cover, as `SkyView` defines them.
    """

    layout: Layout
    encounters: list[Encounter]
    views: list[SkyView]
    has_failures: Array  # (phase, region) of the whole study

    @cached_property
    def phases(self) -> Array:
        return np.array(sorted({one.phase for one in self.encounters}))

    @property
    def regions(self) -> Array:
        """Their numbers in the whole study."""
        return self.encounters[0].regions

    @property
    def patch_region(self) -> Array:
        return self.views[0].patch_region

    def cells(self, regions: Array) -> tuple[Array, ...]:
        """Where those regions are in an array (phase, region) of the whole study."""
        return np.ix_(self.phases, self.regions[regions])

    @cached_property
    def patch_sees_sky(self) -> Array:
        """Failures prove that a region sees the sky, even through a gap that the views missed."""
        is_open = np.any([one.sees_sky for one in self.views], axis=0)
        is_missed = self.has_failures[self.phases][:, self.regions].sum(axis=0) > 0
        is_missed[self.patch_region[is_open]] = False
        return is_open | is_missed[self.patch_region]

    @cached_property
    def sees_sky(self) -> Array:
        """By region."""
        return np.bincount(self.patch_region, self.patch_sees_sky, len(self.regions)) > 0

    @cached_property
    def by_sky_m2(self) -> sparse.csr_array:
        """With all directions alike."""
        first, *others = (one.evenly_m2 for one in self.views)
        return sum(others, first)

    @cached_property
    def by_flux_m2(self) -> dict[int, sparse.csr_array]:
        """For each population: with the directions weighted by its flux."""
        weights: dict[int, Array] = {}
        for one in self.encounters:
            own = one.duration_yr * _direction_weights(one.component, one.attitudes)
            weights[one.population] = weights.get(one.population, 0) + own
        first, *others = self.views
        return {
            population: sum((view.weighted_m2(own) for view in others), first.weighted_m2(own))
            for population, own in weights.items()
        }

    def patches_of(self, regions: Array) -> Array:
        return np.flatnonzero(np.isin(self.patch_region, regions))

    def named_covers(self, region: int, covers_m2: Array) -> str:
        """The largest few, each by its part's name unless that is the region's own part."""
        layout, by_name = self.layout, dict[str, float]()
        for cover in np.flatnonzero(covers_m2[:SKY]).tolist():
            if cover >= len(self.regions):
                name = self._other_covers[cover - len(self.regions)]
            else:
                part, own_part = layout.region_parts[self.regions[[cover, region]]].tolist()
                in_part = str(layout.names_in_part[self.regions[cover]])
                name = f"region {in_part!r}" if part == own_part else f"part {part!r}"
            by_name[name] = by_name.get(name, 0) + covers_m2[cover]
        largest = sorted(by_name, key=by_name.__getitem__, reverse=True)[:MOST_NAMED]
        least_m2 = LEAST_NAMED_SHARE * sum(by_name.values())
        named = [one for one in largest if by_name[one] >= least_m2]
        return " and ".join(named or largest) or OVERLAP_NAME

    @cached_property
    def _other_covers(self) -> list[str]:
        study = self.layout.study
        present = parts_present(study, study.phases[self.phases[0]])
        names = [f"shadow_only part {one.name!r}" for one in present if one.shadow_only]
        return [*names, OVERLAP_NAME]


def line_ups(layout: Layout, has_failures: Array) -> Iterator[LineUp]:
    """Of all the phases that have flux."""
    by_phase: dict[int, list[Encounter]] = {}
    for one in layout.encounters:
        by_phase.setdefault(one.phase, []).append(one)
    alike: dict[tuple[object, ...], list[Encounter]] = {}
    for phase, own in by_phase.items():
        key = layout.study.phases[phase].parts, *dict.fromkeys(one.scene for one in own)
        alike.setdefault(key, []).extend(own)
    for own in alike.values():
        poses = list(dict.fromkeys(one.scene for one in own))
        views = [one.sky_view for one in poses[:: ceil(len(poses) / MOST_POSES)]]
        yield LineUp(layout, own, views, has_failures)


@lru_cache(maxsize=256)
def _direction_weights(component: Component, attitudes: tuple[Attitude, ...]) -> Array:
    """The flux times its speed, gathered on the sky view's directions in the model's frame."""
    _, harm = flux_and_speeds(component, WEIGHING_DIAMETER_CM).T
    nearest = _nearest_directions(component, attitudes[:: ceil(len(attitudes) / MOST_ATTITUDES)])
    return np.bincount(nearest.ravel(), np.tile(harm, len(nearest)), len(DIRECTIONS)) / len(nearest)


@cached(LRUCache(16), key=lambda one, attitudes: (one.directions_key, attitudes), lock=Lock())
def _nearest_directions(component: Component, attitudes: tuple[Attitude, ...]) -> Array:
    """Shaped (attitude, component's direction)."""
    turned = np.array([to_model_frame(component.directions, one) for one in attitudes])
    return KDTree(DIRECTIONS).query(turned)[1]
