"""Failures and impacts element by element."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.geometry.elements import Elements
from mmodlab.geometry.samples import Samples
from mmodlab.risk.encounter import (
    Encounter,
    FailingShares,
    failing_fluences_m2,
    fluence_m2,
    sharing_views,
)
from mmodlab.risk.sample_sums import failure_sums, impact_sums
from mmodlab.risk.view import View


@dataclass(frozen=True, eq=False)
class ElementTotals:
    """Sums over the encounters, each averaged over its attitudes."""

    areas_m2: Array
    failures: Array
    impacts: Array
    summed_speeds_km_s: Array  # of those impacts
    tumbling_impacts_m2: Array  # on one side of a tumbling plate, while the element is there


def element_totals(
    encounters: Sequence[Encounter],
    bles: Mapping[str, Any],
    region_shields: Array,
    elements: Elements,
    diameter_cm: float,
) -> ElementTotals:
    """Impacts count particles of `diameter_cm` or more."""
    areas_m2 = np.zeros(len(elements.face))
    region_tumbling_m2 = np.zeros(len(region_shields))
    sums = np.zeros((3, len(elements.face)))
    shares = FailingShares(encounters, bles, region_shields)
    for group, views in sharing_views(encounters):
        first = group[0]
        failing_m2, region_shield = failing_fluences_m2(group, shares, region_shields)
        hitting_m2 = np.sum([fluence_m2(one, diameter_cm) for one in group], axis=0)
        region_tumbling_m2[first.regions] += hitting_m2[:, 0].sum() / 4
        is_thinned = any(view.exposure.samples.is_thinned for view in views)
        in_full = (
            first.scene.in_full.views(first.component, first.attitudes) if is_thinned else views
        )
        own_sums = np.zeros_like(sums)
        for view in in_full:
            by_sample = [
                failure_sums(view, region_shield, failing_m2),
                *impact_sums(view, hitting_m2),
            ]
            gather, bare_m2 = _gathering(elements, view.exposure.samples, first.faces)
            own_sums += [gather @ row for row in by_sample]
            areas_m2 = np.maximum(areas_m2, bare_m2)
        if is_thinned:
            totals = np.zeros((3, len(region_shields)))
            totals[:, first.regions] = _region_totals(views, region_shield, failing_m2, hitting_m2)
            own_sums = _scaled_to(totals, own_sums, elements.region, areas_m2)
        sums += own_sums
    failures, impacts, speeds_km_s = sums
    tumbling_m2 = region_tumbling_m2[elements.region]
    return ElementTotals(areas_m2, failures, impacts, speeds_km_s, tumbling_m2)


def _region_totals(
    views: list[View], region_shield: Array, failing_m2: Array, hitting_m2: Array
) -> Array:
    """As a run has them: failures, impacts and their summed speeds, by the scene's region."""
    totals = np.zeros((3, len(region_shield)))
    for view in views:
        table_m2, spread = view.exposure.by_region_m2, view.mean_spread
        for shield, fluence in enumerate(failing_m2):
            regions = np.flatnonzero(region_shield == shield)
            totals[0, regions] += table_m2[regions] @ (spread @ fluence).ravel()
        totals[1:] += (table_m2 @ (spread @ hitting_m2).repeat(view.exposure.node_count, axis=0)).T
    return totals


def _scaled_to(totals: Array, sums: Array, region: Array, areas_m2: Array) -> Array:
    """Two traces differ by their sampling, and a contour must add up to the run's table."""
    scaled = np.empty_like(sums)
    for row, wanted, own in zip(scaled, totals, sums, strict=True):
        is_dark = np.bincount(region, own, len(wanted)) == 0
        pattern = np.where(is_dark[region], areas_m2, own)
        whole = np.bincount(region, pattern, len(wanted))
        row[:] = pattern * (wanted / np.where(whole > 0, whole, 1))[region]
    return scaled


@cached(
    LRUCache(64),
    key=lambda elements, samples, faces: (elements, samples, faces.tobytes()),
    lock=Lock(),
)
def _gathering(
    elements: Elements, samples: Samples, faces: Array
) -> tuple[sparse.csr_array, Array]:
    """Shares (element, sample), and each element's area less what another face covers."""
    shares = elements.shares(faces, samples.cuts)
    return shares[:, samples.piece], shares @ samples.piece_areas_m2
