"""Whether a run assessed all that each limit covers.

Rays stop at the first surface, so whatever lies behind it has no failures. That zero is no finding.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.geometry.bodies import bodies
from mmodlab.geometry.sky_view import OVERLAP, SKY
from mmodlab.risk.verdict import allowed_failures
from mmodlab.study.layout import Layout
from mmodlab.study.line_up import LineUp, line_ups

MOSTLY_HIDDEN = 0.6  # of its sky or flux: more than the half that it loses by standing on a deck
# The sky view blurs a stream. So where the run found no failures at all, less is proof enough.
PARTLY_HIDDEN = 0.2
OWN_SKIN_SHARE = 0.1  # of a hidden body's covers, above which it lies inside its own part
# Of the failures that a limit allows. Walls that are pierced less often cannot sway its verdict.
NOTABLY_PIERCED = 0.1
NO_REGIONS = np.empty(0, int)


@dataclass(frozen=True, eq=False)
class Coverage:
    """Arrays are shaped (phase, region). The last two have the limit in front: first the
    requirement, and then each class of consequence."""

    is_assessed: Array  # it is there, the phase has flux, and it sees the sky
    hidden_by: Array  # in words, where it sees no sky or one of the next two is true
    is_unassessed: Array  # the limit rests on it, and it or one of its bodies sees no sky
    is_understated: Array  # likewise, and it is mostly behind what may not stop the particles


class Limit(NamedTuple):
    consequence: str | None  # None for the requirement
    failures: Array  # (phase, region)
    uncounted: Array  # (population, region): failures of own shields, unless the limit counts them
    notable: float  # as many of those as could sway it


class Subject(NamedTuple):
    """Patches that are judged together."""

    patches: Array
    regions: Array
    # The regions that it may lie inside and yet be assessed. None if it can only cause a warning.
    skin: Array | None


def coverage_of(layout: Layout, failures: Array) -> Coverage:
    """`failures` is (limit, phase, population, region), averaged over the attitudes."""
    shape = failures.shape[1], failures.shape[3]
    is_assessed, hidden_by = np.zeros(shape, bool), np.full(shape, "", object)
    is_unassessed, is_understated = np.zeros((2, len(failures), *shape), bool)
    limits = list(_limits(layout, failures))
    for line_up in line_ups(layout, failures.sum(axis=(0, 2)) > 0):
        is_assessed[line_up.cells(line_up.sees_sky)] = True
        for number, limit in enumerate(limits):
            for subject in _subjects(line_up, limit.consequence):
                flags, covers_m2 = is_unassessed, _enclosing_m2(line_up, subject)
                if covers_m2 is None:
                    flags, covers_m2 = is_understated, _leaking_m2(line_up, subject, limit)
                if covers_m2 is not None:
                    cells = line_up.cells(subject.regions)
                    flags[number][cells] = True
                    hidden_by[cells] = line_up.named_covers(subject.regions[0], covers_m2)
        (hidden,) = (~line_up.sees_sky).nonzero()
        parts = layout.region_parts[line_up.regions[hidden]]
        for own in (hidden[parts == part] for part in dict.fromkeys(parts)):
            covers_m2 = _summed_m2(line_up.by_sky_m2, line_up.patches_of(own))
            hidden_by[line_up.cells(own)] = line_up.named_covers(own[0], covers_m2)
    lasts = np.array([[phase.duration_yr > 0] for phase in layout.study.phases])
    is_understated &= lasts & ~is_unassessed
    return Coverage(is_assessed, hidden_by.astype(str), is_unassessed & lasts, is_understated)


def _limits(layout: Layout, failures: Array) -> Iterator[Limit]:
    perforations, by_limit = failures[0].sum(axis=0), failures.sum(axis=2)
    yield Limit(None, by_limit[0], 0 * perforations, inf)
    classes = (layout.study.consequences or {}).items()
    for (consequence, allowed), own in zip(classes, by_limit[1:], strict=True):
        deciding = zip(layout.region_shields, layout.failing_shields(consequence), strict=True)
        uncounted = perforations * [shield not in counted for shield, counted in deciding]
        yield Limit(consequence, own, uncounted, NOTABLY_PIERCED * allowed_failures(allowed))


def _subjects(line_up: LineUp, consequence: str | None) -> Iterator[Subject]:
    """For the requirement, each part. For a class, each of its modes."""
    layout, patch_region = line_up.layout, line_up.patch_region

    def of_regions(regions: Array, skin: Array | None) -> Subject:
        return Subject(line_up.patches_of(regions), regions, skin)

    if not line_up.sees_sky.any():  # then no limit can pass, whichever parts it is on
        yield of_regions(np.arange(len(line_up.regions)), NO_REGIONS)
        return
    has_shadows = line_up.by_sky_m2.shape[1] + OVERLAP > len(line_up.regions)
    for part in layout.parts:
        modes = [mode for mode in part.failure_modes if mode.consequence == consequence]
        if not (modes or (consequence is None and has_shadows)):
            continue
        (own,) = (layout.region_parts[line_up.regions] == part.name).nonzero()
        if not own.size:
            continue
        whole, names = of_regions(own, None), layout.names_in_part[line_up.regions[own]]
        if consequence is None:
            yield whole
        for mode in modes:
            (chosen,) = np.isin(names, mode.regions or names).nonzero()
            if not line_up.sees_sky[own[chosen]].any():
                yield of_regions(own[chosen], NO_REGIONS)
                continue
            # Body by body, so that the face which a box stands on does not leave it unassessed.
            for body in (whole.patches[one] for one in bodies(part.mesh, tuple(chosen.tolist()))):
                regions = np.unique(patch_region[body])
                yield Subject(body, regions, regions if mode.regions else own)
            for named in own[chosen] if mode.regions else ():
                if not line_up.sees_sky[named]:
                    yield of_regions(np.array([named]), None)


def _enclosing_m2(line_up: LineUp, subject: Subject) -> Array | None:
    """Its covers, if they leave it unassessed."""
    if subject.skin is None or line_up.patch_sees_sky[subject.patches].any():
        return None
    covers_m2 = _summed_m2(line_up.by_sky_m2, subject.patches)
    return None if covers_m2[subject.skin].sum() > OWN_SKIN_SHARE * covers_m2.sum() else covers_m2


def _leaking_m2(line_up: LineUp, subject: Subject, limit: Limit) -> Array | None:
    """Those of its covers that may let particles through, if they hide most of its sky or flux."""
    uncounted = limit.uncounted[:, line_up.regions]
    trials = [(line_up.by_sky_m2, uncounted.sum(axis=0), MOSTLY_HIDDEN)]
    if line_up.patch_sees_sky[subject.patches].any():
        share = (
            MOSTLY_HIDDEN if limit.failures[line_up.cells(subject.regions)].any() else PARTLY_HIDDEN
        )
        trials += [(one, uncounted[number], share) for number, one in line_up.by_flux_m2.items()]
    for table_m2, perforations, share in trials:
        covers_m2 = _summed_m2(table_m2, subject.patches)
        most_m2 = share * covers_m2.sum()
        covers_m2[SKY] = covers_m2[subject.regions] = 0
        if limit.consequence is None:
            covers_m2[OVERLAP] = 0  # that face's own shield counts
        walls_m2 = covers_m2[: len(perforations)]
        walls_m2 *= (perforations > 0) & (perforations @ (walls_m2 > 0) > limit.notable)
        if covers_m2.sum() > most_m2:
            return covers_m2
    return None


def _summed_m2(table_m2: sparse.csr_array, patches: Array) -> Array:
    return table_m2.T @ np.bincount(patches, minlength=table_m2.shape[0])
