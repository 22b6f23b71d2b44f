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
from mmodlab.risk.visibility.scene import Scene
from mmodlab.risk.visibility.trace import Trace

# Pairs of a sample and a beam, for one flux. Past the first, they are thinned to the second.
MOST_PAIRS, THINNED_PAIRS = 40_000_000, 22_000_000
KEPT_BYTES = 450_000_000
FEW_RUNS = 6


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
    """What some traces give with their samples as places. It suits any attitude and shield."""

    tables: dict[Trace, AreaTable]
    region: Array  # of each sample, in its scene
    to_elements: sparse.csr_array
    bare_areas_m2: Array  # of the elements, less what another face covers

    @property
    def nbytes(self) -> int:
        tables = [self.to_elements, *(table.by_place for table in self.tables.values())]
        return int(np.clip(12 * sum(table.nnz for table in tables), KEPT_BYTES / 64, KEPT_BYTES))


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
        first = group[0]
        scene = first.scene.for_contours(first.exposure)
        exposure = scene.exposure(first.component, first.attitudes)
        by_sample = _by_sample(
            scene, [trace for trace, _ in exposure.traces], elements, first.faces
        )
        visibility = exposure.visibility(by_sample.tables.__getitem__).averaged
        on_elements = partial(_on_elements, first, visibility, by_sample, elements)

        shields = regions_by_shield(region_shields[first.regions])
        sums[0] += on_elements(
            [(penetrating.fluence_m2(group, name), own) for name, own in shields]
        )
        hitting_m2 = np.sum(
            [met.mean_duration_yr * flux_and_speeds(met.component, diameter_cm) for met in group], 0
        )
        for row, column in enumerate(np.hsplit(hitting_m2, 2), start=1):
            compute = partial(on_elements, [(column, np.arange(len(first.regions)))])
            inputs = column.tobytes(), elements, first.regions.tobytes()
            sums[row] += first.exposure.by_region.remembered(("impacts", row), inputs, compute)
        region_tumbling_m2[first.regions] += hitting_m2[:, 0].sum() / 4
        areas_m2 = np.maximum(areas_m2, by_sample.bare_areas_m2)
    return ElementTotals(areas_m2, sums[0], sums[1], sums[2], region_tumbling_m2[elements.region])


def _on_elements(
    encounter: Encounter,
    visibility: Visibility,
    by_sample: _BySample,
    elements: Elements,
    fluxes: list[tuple[Array, Array]],
) -> Array:
    """For pairs of a flux and the regions that it applies to. The samples give the pattern, and
    the run each region's total, so that a contour adds up to the run."""
    on_samples, totals = np.zeros(len(by_sample.region)), np.zeros(elements.region.max() + 1)
    for flux, regions in fluxes:
        (own,) = np.isin(by_sample.region, regions).nonzero()
        runs = np.split(own, np.flatnonzero(np.diff(own) > 1) + 1)
        for some in runs if len(runs) <= FEW_RUNS else [own]:  # a run of rows needs no copy
            on_samples[some] = integral(visibility.of_places(some), flux, ["place"])[:, 0]
        of_run = encounter.exposure.by_region.averaged.of_places(regions)
        totals[encounter.regions[regions]] = integral(of_run, flux, ["place"])[:, 0]
    pattern, region = by_sample.to_elements @ on_samples, elements.region
    pattern = np.where(np.bincount(region, pattern)[region] > 0, pattern, by_sample.bare_areas_m2)
    whole = np.bincount(region, pattern)
    return pattern * (totals / np.where(whole > 0, whole, 1))[region]


@cached(
    LRUCache(KEPT_BYTES, lambda by_sample: by_sample.nbytes),
    key=lambda scene, traces, elements, faces: (*traces, elements, faces.tobytes()),
    lock=Lock(),
)
def _by_sample(scene: Scene, traces: list[Trace], elements: Elements, faces: Array) -> _BySample:
    pairs = sum(8 * trace.lit_bits.size for trace in traces)
    stride = 1 if pairs <= MOST_PAIRS else 1 + pairs // THINNED_PAIRS
    kept, to_elements = {}, []
    region, bare_areas_m2 = np.empty(0, int), np.zeros(len(elements.face))
    for key, trace in {trace.quotas.tobytes(): trace for trace in traces}.items():
        samples = scene.samples(trace)
        is_kept = ~samples.follows_on | (np.arange(len(samples.region)) % stride == 0)
        place = len(region) + np.cumsum(is_kept) - 1
        kept[key] = replace(samples, areas_m2=samples.areas_m2 * is_kept), place
        region = np.append(region, samples.region[is_kept])
        shares, own_areas_m2 = elements.shares(faces, samples, is_kept)
        to_elements.append(shares)
        bare_areas_m2 = np.maximum(bare_areas_m2, own_areas_m2)

    tables = {}
    for trace in traces:
        samples, place = kept[trace.quotas.tobytes()]
        place = np.where(trace.is_counted[samples.region], place, -1)
        tables[trace] = trace.table(samples, place, len(region), trace.angles)
    return _BySample(tables, region, sparse.hstack(to_elements, "csr"), bare_areas_m2)
