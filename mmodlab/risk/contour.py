"""Failures and impacts element by element: the integral, keeping the sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.geometry.elements import Elements
from mmodlab.risk.encounter import Encounter, alike_in_view, regions_by_shield
from mmodlab.risk.integral import AreaTable, Visibility, integral
from mmodlab.risk.penetrating_flux import PenetratingFlux, flux_and_speeds
from mmodlab.risk.visibility.trace import Trace

MOST_PAIRS = 26_000_000  # of a sample and a beam, for one flux; past that, some samples are skipped
KEPT_BYTES = 450_000_000


@dataclass(frozen=True, eq=False)
class ElementTotals:
    """Sums over the encounters, each averaged over its attitudes."""

    areas_m2: Array
    failures: Array
    impacts: Array
    summed_speeds_km_s: Array  # of those impacts
    tumbling_impacts_m2: Array  # on one side of a tumbling plate, while the element is there


@dataclass(frozen=True, eq=False)
class _BySample:
    visibility: Visibility  # whose places are samples
    region: Array  # of each sample, in its scene
    to_elements: sparse.csr_array
    bare_areas_m2: Array  # of the elements, less what another face covers

    @property
    def nbytes(self) -> int:
        tables = [self.to_elements, *(view.areas.by_place for view in self.visibility.views)]
        return min(12 * sum(table.nnz for table in tables), KEPT_BYTES)


def element_totals(
    encounters: Sequence[Encounter],
    bles: Mapping[str, Any],
    region_shields: Array,
    elements: Elements,
    diameter_cm: float,
) -> ElementTotals:
    """Impacts count particles of `diameter_cm` or more."""
    sums, areas_m2 = np.zeros((3, len(elements.face))), np.zeros(len(elements.face))
    region_tumbling_m2 = np.zeros(len(region_shields))
    penetrating = PenetratingFlux(encounters, bles, region_shields)
    for group in alike_in_view(encounters):
        first, by_sample = group[0], _by_sample(group[0], elements)
        on_elements = partial(_on_elements, first, by_sample, elements)
        shields = regions_by_shield(region_shields[first.regions])
        sums[0] += on_elements(
            [(penetrating.fluence_m2(group, name), own) for name, own in shields]
        )
        hitting_m2 = np.sum(
            [met.mean_duration_yr * flux_and_speeds(met.component, diameter_cm) for met in group], 0
        )
        for row, column in enumerate(np.hsplit(hitting_m2, 2), start=1):
            compute = partial(on_elements, [(column, np.arange(len(first.regions)))])
            sums[row] += by_sample.visibility.remembered(
                ("impacts", row), column.tobytes(), compute
            )
        region_tumbling_m2[first.regions] += hitting_m2[:, 0].sum() / 4
        areas_m2 = np.maximum(areas_m2, by_sample.bare_areas_m2)
    return ElementTotals(areas_m2, sums[0], sums[1], sums[2], region_tumbling_m2[elements.region])


def _on_elements(
    encounter: Encounter,
    by_sample: _BySample,
    elements: Elements,
    fluxes: list[tuple[Array, Array]],
) -> Array:
    """For pairs of a flux and the regions that it applies to. The samples give the pattern, and
    the run each region's total, so that a contour adds up to the run."""
    on_samples, totals = np.zeros(len(by_sample.region)), np.zeros(elements.region.max() + 1)
    for flux, regions in fluxes:
        (own,) = np.isin(by_sample.region, regions).nonzero()
        on_samples[own] = integral(by_sample.visibility.of_places(own), flux, ["place"])[:, 0]
        of_run = encounter.exposure.by_region.of_places(regions)
        totals[encounter.regions[regions]] = integral(of_run, flux, ["place"])[:, 0]
    pattern, region = by_sample.to_elements @ on_samples, elements.region
    pattern = np.where(np.bincount(region, pattern)[region] > 0, pattern, by_sample.bare_areas_m2)
    whole = np.bincount(region, pattern)
    return pattern * (totals / np.where(whole > 0, whole, 1))[region]


@cached(
    LRUCache(KEPT_BYTES, lambda by_sample: by_sample.nbytes),
    key=lambda encounter, elements: (encounter.exposure, elements, encounter.faces.tobytes()),
    lock=Lock(),
)
def _by_sample(encounter: Encounter, elements: Elements) -> _BySample:
    scene = encounter.scene.for_contours(encounter.exposure)
    exposure = scene.exposure(encounter.component, encounter.attitudes)
    stride = 1 + sum(8 * trace.lit_bits.size for trace, _ in exposure.traces) // MOST_PAIRS

    kept, region, to_elements, bare_areas_m2 = (
        {},
        np.empty(0, int),
        [],
        np.zeros(len(elements.face)),
    )
    for key, trace in {trace.quotas.tobytes(): trace for trace, _ in exposure.traces}.items():
        samples = scene.samples(trace)
        is_kept = ~samples.follows_on | (np.arange(len(samples.region)) % stride == 0)
        place = len(region) + np.cumsum(is_kept) - 1
        kept[key] = replace(samples, areas_m2=samples.areas_m2 * is_kept), place
        region = np.append(region, samples.region[is_kept])
        shares, own_areas_m2 = elements.shares(encounter.faces, samples, is_kept)
        to_elements.append(shares)
        bare_areas_m2 = np.maximum(bare_areas_m2, own_areas_m2)

    def table_of(trace: Trace) -> AreaTable:
        samples, place = kept[trace.quotas.tobytes()]
        place = np.where(trace.is_counted[samples.region], place, -1)
        return trace.table(samples, place, len(region), trace.angles)

    shares = sparse.hstack(to_elements, "csr")
    return _BySample(exposure.visibility(table_of), region, shares, bare_areas_m2)
