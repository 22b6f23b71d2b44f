"""A set of parts, traced once in the model's own frame and then seen at any attitude."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache, cachedmethod
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.environment.component import Component
from mmodlab.geometry.directions import sky_grid, spread_over_grid
from mmodlab.geometry.samples import Samples, sample_surface
from mmodlab.geometry.surface import PlacedMesh, Surface, assemble
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.risk.exposure import Beam, Exposure, angle_nodes_deg, trace_beams
from mmodlab.risk.narrow_views import FineSky, split_off_narrow_views

# Sample points per surface. The more directions there are, the more shadow edges average out.
SAMPLES_FOR_DIFFUSE_SKY = 8_000
SAMPLES_FOR_MANY_STREAMS = 32_000
SAMPLES_FOR_FEW_STREAMS = 256_000
FEW_STREAMS = 8
THINNING_FOR_POSES = 4  # the poses of a moving part average out shadow edges too

KEPT_SCENES = 16
KEPT_POSES = 64  # a part that follows the Sun has up to 50
KEPT_BEAM_BYTES = 400_000_000  # per scene
KEPT_VIEW_BYTES = 100_000_000  # per scene


@dataclass(frozen=True, eq=False)
class View:
    """An exposure, and how a component's directions fall on its beams at some attitudes."""

    exposure: Exposure
    spreads: dict[int, sparse.csr_array]  # by position in the attitudes: (beam, direction)
    attitude_count: int  # of all the views that go with this one
    is_diffuse: bool
    _last: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict)

    def recall(self, what: Hashable, inputs: Any, compute: Callable[[], Any]) -> Any:
        """Keeps the last of each sum that no shield enters, so that a swap need not repeat it."""
        last = self._last.get(what)
        if last is None or last[0] != inputs:
            last = self._last[what] = inputs, compute()
        return last[1]

    @cached_property
    def mean_spread(self) -> sparse.csr_array:
        """This view's part in an average over all of the attitudes."""
        first, *others = self.spreads.values()
        return sum(others, first) / self.attitude_count


class Scene:
    """Traces on demand and keeps what it has traced. Making one costs nothing."""

    def __init__(self, placed: tuple[PlacedMesh, ...], tracer_name: str, is_pose: bool) -> None:
        self._placed = placed
        self._thinning = THINNING_FOR_POSES if is_pose else 1
        self._tracer_name = tracer_name
        self._stream_samples: dict[int, Samples] = {}
        self._beams: LRUCache[tuple[int, bytes], Beam] = LRUCache(
            KEPT_BEAM_BYTES, getsizeof=lambda beam: beam.nbytes
        )
        self._views: LRUCache[object, list[View]] = LRUCache(KEPT_VIEW_BYTES, _view_bytes)
        self._lock = Lock()

    @cached_property
    def surface(self) -> Surface:
        return assemble(self._placed, self._tracer_name)

    def views(self, component: Component, attitudes: Sequence[Attitude]) -> Iterator[View]:
        """Views whose impacts add up to the component's, at each attitude."""
        if component.is_diffuse or len(attitudes) == 1:
            yield from self._kept_views(component, attitudes)
        else:  # each has a table of its own, so they are made one at a time
            yield from self._stream_views(component, attitudes)

    def _stream_views(self, component: Component, attitudes: Sequence[Attitude]) -> Iterator[View]:
        count = len(component.directions)
        turned = np.concatenate([to_model_frame(component.directions, one) for one in attitudes])
        with self._lock:
            samples, beams = self._own_beams(turned, _sample_count(component))
        table_shape = (len(angle_nodes_deg(is_diffuse=False)), self.surface.region_count)
        for case in range(len(attitudes)):
            exposure = Exposure.of(samples, beams[case * count : (case + 1) * count], table_shape)
            yield View(
                exposure,
                {case: sparse.eye_array(count, format="csr")},
                len(attitudes),
                is_diffuse=False,
            )

    @cachedmethod(
        lambda self: self._views,
        key=lambda _, component, attitudes: (component.directions_key, *attitudes),
        lock=lambda self: self._lock,
    )
    def _kept_views(self, component: Component, attitudes: Sequence[Attitude]) -> list[View]:
        if not component.is_diffuse:
            return list(self._stream_views(component, attitudes))
        return [
            View(
                exposure,
                {case: _spread(component, one, sky) for case, one in enumerate(attitudes)},
                len(attitudes),
                is_diffuse=True,
            )
            for exposure, sky in self._diffuse_exposures
        ]

    @cached_property
    def _diffuse_exposures(self) -> list[tuple[Exposure, FineSky | None]]:
        samples = sample_surface(self.surface, SAMPLES_FOR_DIFFUSE_SKY // self._thinning)
        node_count = len(angle_nodes_deg(is_diffuse=True))
        beams = list(trace_beams(self.surface, samples, sky_grid()[0], node_count))
        on_grid = Exposure.of(samples, beams, (node_count, self.surface.region_count))
        return split_off_narrow_views(self.surface, on_grid)

    def _own_beams(self, directions: Array, count: int) -> tuple[Samples, list[Beam]]:
        """A beam along each exact direction. Only those not met before are traced."""
        if count not in self._stream_samples:
            self._stream_samples[count] = sample_surface(self.surface, count // self._thinning)
        samples = self._stream_samples[count]

        directions = directions.round(9) + 0.0  # so that attitudes share the beams they can
        keys = [(count, direction.tobytes()) for direction in directions]
        found = {key: self._beams[key] for key in keys if key in self._beams}
        missing = {key: one for key, one in zip(keys, directions, strict=True) if key not in found}
        if missing:
            node_count = len(angle_nodes_deg(is_diffuse=False))
            traced = trace_beams(
                self.surface, samples, np.array(list(missing.values())), node_count
            )
            for key, beam in zip(missing, traced, strict=True):
                found[key] = self._beams[key] = beam
        return samples, [found[key] for key in keys]


@lru_cache(maxsize=KEPT_SCENES)
def scene_of(placed: tuple[PlacedMesh, ...], tracer_name: str) -> Scene:
    """The same scene for the same geometry, whichever study asks."""
    return Scene(placed, tracer_name, is_pose=False)


@lru_cache(maxsize=KEPT_POSES)
def scene_of_pose(placed: tuple[PlacedMesh, ...], tracer_name: str) -> Scene:
    """Kept apart, so that a sweep over geometry does not hold as many full-size traces."""
    return Scene(placed, tracer_name, is_pose=True)


def _sample_count(streams: Component) -> int:
    if len(streams.directions) <= FEW_STREAMS:
        return SAMPLES_FOR_FEW_STREAMS
    return SAMPLES_FOR_DIFFUSE_SKY if streams.is_band else SAMPLES_FOR_MANY_STREAMS


def _spread(component: Component, attitude: Attitude, sky: FineSky | None) -> sparse.csr_array:
    """Onto the directions of `sky`, or onto the grid if that is None."""
    if sky is not None:
        return sky.spread(component, attitude)
    return spread_over_grid(to_model_frame(component.directions, attitude))


def _view_bytes(views: list[View]) -> int:
    """Never under a 40th of the cache, or a slider's trail of attitudes would pile up in it."""
    size = 20 * sum(spread.nnz for view in views for spread in view.spreads.values())
    size += 16 * sum(len(view.exposure.samples.region) for view in views)  # what it will recall
    # A diffuse sky's tables belong to the scene, and a stream's to its view.
    size += sum(view.exposure.cross_sections_m2.nbytes for view in views if not view.is_diffuse)
    return max(size, KEPT_VIEW_BYTES // 40)
