"""Whether a run assessed all that each limit covers.

Rays stop at the first surface, so whatever lies behind it has no failures. That zero is no finding.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf, log1p

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.sky_view import SkyView
from mmodlab.geometry.surface import joined_regions
from mmodlab.risk.scene import Scene
from mmodlab.study.definition import parts_present
from mmodlab.study.layout import Layout

MOSTLY_HIDDEN = 0.6  # of its sky: more than the half that a part loses by standing on a deck
# Of the failures that a limit allows. Walls that are pierced less often cannot sway its verdict.
NOTABLY_PIERCED = 0.1
MOST_POSES = 4  # of a part that tracks the Sun, which are looked at in each phase
MOST_NAMED, LEAST_NAMED_SHARE = 3, 0.05  # of what hides a region
OVERLAP = "another face in the same place"


@dataclass(frozen=True, eq=False)
class Coverage:
    """Arrays are shaped (phase, region). The last two have the limit in front: first the
    requirement, and then each class of consequence."""

    is_assessed: Array  # it is there, the phase has flux, and it sees the sky
    hidden_by: Array  # in words, where it sees no sky or its risk may be understated
    is_unassessed: Array  # the limit rests on it, and it sees no sky
    is_understated: Array  # likewise, and it is mostly behind what may not stop the particles


def coverage_of(layout: Layout, failures: Array) -> Coverage:
    """`failures` is (limit, phase, region), averaged over the attitudes."""
    study, shape = layout.study, failures.shape
    is_assessed, hidden_by = np.zeros(shape[1:], bool), np.full(shape[1:], "", object)
    is_unassessed, is_understated = np.zeros((2, *shape), bool)
    limits = [(None, study.requirement), *(study.consequences or {}).items()]
    for setup in _setups(layout, failures.sum(axis=0) > 0):
        is_assessed[setup.cells(setup.sees_sky)] = True
        for hidden in setup.hidden_together():
            hidden_by[setup.cells(hidden)] = setup.named_covers(hidden[0], setup.covers_m2(hidden))
        for limit, (consequence, allowed) in enumerate(limits):
            perforations = _uncounted_perforations(layout, failures[0], consequence)[setup.regions]
            notable = inf if allowed in (None, 1) else -NOTABLY_PIERCED * log1p(-(allowed or 0))
            for group, is_own in setup.groups(consequence):
                seen, covers_m2 = group[setup.sees_sky[group]], setup.covers_m2(group)
                most_m2 = MOSTLY_HIDDEN * (covers_m2.sum() + setup.view.open_m2[group].sum())
                covers_m2[is_own] = 0
                if not seen.size:
                    # What lies inside a part's own skin is covered by that skin's failure mode.
                    is_unassessed[limit][setup.cells(group)] |= covers_m2.sum() >= most_m2
                    continue
                walls_m2 = covers_m2[: len(perforations)]
                walls_m2 *= (perforations > 0) & (perforations @ (walls_m2 > 0) > notable)
                if covers_m2.sum() > most_m2:
                    is_understated[limit][setup.cells(seen)] = True
                    hidden_by[setup.cells(seen)] = setup.named_covers(seen[0], covers_m2)
    lasts = np.array([[phase.duration_yr > 0] for phase in study.phases])
    return Coverage(
        is_assessed, hidden_by.astype(str), is_unassessed & lasts, is_understated & lasts
    )


def _uncounted_perforations(layout: Layout, failures: Array, consequence: str | None) -> Array:
    """For each region: the failures of its own shield, unless that limit already counts them."""
    if consequence is None:
        return np.zeros(failures.shape[1])
    deciding = zip(layout.region_shields, layout.failing_shields(consequence), strict=True)
    return failures.sum(axis=0) * [own not in counted for own, counted in deciding]


@dataclass(frozen=True, eq=False)
class _Setup:
    """The phases that fly the same parts in the same poses. Regions are numbered among theirs."""

    layout: Layout
    phases: Array
    regions: Array  # their numbers in the whole study
    view: SkyView
    sees_sky: Array

    def cells(self, regions: Array) -> tuple[Array, ...]:
        return np.ix_(self.phases, self.regions[regions])

    def covers_m2(self, regions: Array) -> Array:
        """How much of those regions each cover hides."""
        return self.view.covered_m2.T @ np.bincount(regions, minlength=len(self.regions))

    def hidden_together(self) -> Iterator[Array]:
        """The regions that see no sky, part by part."""
        (hidden,) = (~self.sees_sky).nonzero()
        parts = self.layout.region_parts[self.regions[hidden]]
        return (hidden[parts == part] for part in dict.fromkeys(parts))

    def groups(self, consequence: str | None) -> Iterator[tuple[Array, Array]]:
        """Regions that are judged together, and the covers that are of one piece with them.

        A group is those regions of a failure mode that are joined to each other, so that the face
        which a box stands on does not leave the box unassessed.
        """
        if consequence is None:
            everything = np.arange(len(self.regions))
            yield everything, np.append(everything, -1)
            return
        for part in self.layout.parts:
            (own,) = (self.layout.region_parts[self.regions] == part.name).nonzero()
            names = self.layout.names_in_part[self.regions[own]]
            for mode in part.failure_modes if own.size else ():
                if mode.consequence == consequence:
                    (chosen,) = np.isin(names, mode.regions or names).nonzero()
                    for joined in joined_regions(part.mesh, tuple(chosen.tolist())):
                        yield own[joined], own[joined] if mode.regions else own

    def named_covers(self, region: int, covers_m2: Array) -> str:
        """The largest few, each by its part's name unless that is the region's own part."""
        layout, by_name = self.layout, dict[str, float]()
        for cover in np.flatnonzero(covers_m2).tolist():
            if cover >= len(self.regions):
                name = self._other_covers[cover - len(self.regions)]
            else:
                part, own_part = layout.region_parts[self.regions[[cover, region]]].tolist()
                in_part = str(layout.names_in_part[self.regions[cover]])
                name = f"region {in_part!r}" if part == own_part else f"part {part!r}"
            by_name[name] = by_name.get(name, 0) + covers_m2[cover]
        largest = sorted(by_name, key=by_name.__getitem__, reverse=True)[:MOST_NAMED]
        named = [one for one in largest if by_name[one] >= LEAST_NAMED_SHARE * covers_m2.sum()]
        return " and ".join(named or largest) or OVERLAP

    @cached_property
    def _other_covers(self) -> list[str]:
        study = self.layout.study
        present = parts_present(study, study.phases[self.phases[0]])
        return [*(f"shadow_only part {one.name!r}" for one in present if one.shadow_only), OVERLAP]


def _setups(layout: Layout, has_failures: Array) -> Iterator[_Setup]:
    """Failures prove that a region sees the sky, even through a gap that its sky view missed."""
    scenes: dict[int, dict[Scene, Array]] = {}
    for one in layout.encounters:
        scenes.setdefault(one.phase, {})[one.scene] = one.regions
    alike: dict[tuple[object, ...], list[int]] = {}
    for phase, own in scenes.items():
        alike.setdefault((layout.study.phases[phase].parts, *own), []).append(phase)
    for phases in map(np.array, alike.values()):
        poses = list(scenes[phases[0]])
        regions = scenes[phases[0]][poses[0]]
        view, *others = (one.sky_view for one in poses[:: ceil(len(poses) / MOST_POSES)])
        for other in others:
            view = SkyView(view.open_m2 + other.open_m2, view.covered_m2 + other.covered_m2)
        sees_sky = (view.open_m2 > 0) | has_failures[np.ix_(phases, regions)].any(axis=0)
        yield _Setup(layout, phases, regions, view, sees_sky)
