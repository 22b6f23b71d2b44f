"""A set of parts, traced once in the model's own frame and then seen at any attitude."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from threading import RLock

import numpy as np
from cachetools import LRUCache, cachedmethod
from scipy import sparse

from mmodlab.arrays import Array, digest, distinct_rows
from mmodlab.environment.component import Component
from mmodlab.geometry.directions import sky_grid, spread_over_grid
from mmodlab.geometry.samples import Samples, region_quotas, sample_every_face
from mmodlab.geometry.sky_view import SkyView, trace_sky_view
from mmodlab.geometry.surface import PlacedMesh, Surface, assemble
from mmodlab.geometry.thinning import sample_surface
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.risk.exposure import Beam, Exposure, angle_nodes_deg, trace_beams
from mmodlab.risk.narrow_views import fine_spread, split_off_narrow_views
from mmodlab.risk.stored_traces import Store, Trace, packed, unpacked
from mmodlab.risk.view import View

# Sample points per surface. The more directions there are, the more shadow edges average out.
SAMPLES_FOR_DIFFUSE_SKY = 8_000
SAMPLES_FOR_MANY_STREAMS = 32_000
SAMPLES_FOR_FEW_STREAMS = 256_000
FEW_STREAMS = 8
DIVISOR_FOR_POSES = 4  # the poses of a moving part average out shadow edges too

KEPT_SCENES = 16
KEPT_POSES = 64  # a part that follows the Sun has up to 50
KEPT_BEAM_BYTES = 400_000_000  # per scene
KEPT_VIEW_BYTES = 400_000_000  # per scene
# A scene's first traces go to the store, and its large ones. A slider's trail is not worth it.
ALWAYS_STORED, FEWEST_STORED_PAIRS = 6, 5_000_000  # pairs of a sample and a beam


class Scene:
    """Traces on demand and keeps what it has traced. Making one costs nothing."""

    def __init__(
        self,
        placed: tuple[PlacedMesh, ...],
        tracer_name: str,
        store: Store,
        divisor: int = 1,
        in_full_of: "Scene | None" = None,
    ) -> None:
        self._placed, self._tracer_name, self._store = placed, tracer_name, store
        self._divisor, self._in_full_of = divisor, in_full_of
        self._stream_samples: dict[int, Samples] = {}
        self._beams: LRUCache[tuple[int, bytes], Beam] = LRUCache(
            KEPT_BEAM_BYTES, getsizeof=lambda beam: beam.nbytes
        )
        self._views: LRUCache[object, list[View]] = LRUCache(KEPT_VIEW_BYTES, _view_bytes)
        self._trace_count = 0
        self._lock = RLock()

    @cached_property
    def surface(self) -> Surface:
        if self._in_full_of is not None:
            return self._in_full_of.surface
        return assemble(self._placed, self._tracer_name)

    @cached_property
    def in_full(self) -> "Scene":
        """The same, with rays from every face. A fine mesh's contour needs that."""
        return Scene(self._placed, self._tracer_name, self._store, self._divisor, self)

    @cached_property
    def sky_view(self) -> SkyView:
        key = self._key("sky view")
        if (arrays := self._store.get(key)) is not None:
            return SkyView(**arrays)
        view = trace_sky_view(self.surface, self._placed)
        self._store.put(key, dict(vars(view)))
        return view

    def views(self, component: Component, attitudes: Sequence[Attitude]) -> list[View]:
        """Views whose impacts add up to the component's, at each attitude."""
        with self._lock:  # so that two threads never trace the same
            return self._kept_views(component, attitudes)

    def diffuse_traces(self) -> list[Trace]:
        with self._lock:
            return self._diffuse_traces

    @cachedmethod(
        lambda self: self._views,
        key=lambda _, component, attitudes: (component.directions_key, *attitudes),
    )
    def _kept_views(self, component: Component, attitudes: Sequence[Attitude]) -> list[View]:
        if not component.is_diffuse:
            return self._stream_views(component, attitudes)
        return [
            View(
                trace[0],
                {case: _spread(component, one, trace) for case, one in enumerate(attitudes)},
                len(attitudes),
                is_diffuse=True,
            )
            for trace in self._diffuse_traces
        ]

    def _stream_views(self, component: Component, attitudes: Sequence[Attitude]) -> list[View]:
        """Attitudes that need the same beams, as when a ring is turned in its plane, share one."""
        turned = np.concatenate([to_model_frame(component.directions, one) for one in attitudes])
        # Rounded, so that attitudes share the beams that they can.
        directions, _, beam = distinct_rows(turned.round(9) + 0.0)
        count = stream_sample_count(component)
        ((whole, _),) = self._stored(
            (count, directions), lambda: [(self._trace_streams(directions, count), np.empty(0))]
        )
        views: dict[bytes, View] = {}
        for case, own in enumerate(beam.reshape(len(attitudes), -1)):
            used, rows = np.unique(own, return_inverse=True)
            exposure = replace(whole, beams=[whole.beams[number] for number in used])
            view = views.setdefault(used.tobytes(), View(exposure, {}, len(attitudes), False))
            view.spreads[case] = sparse.csr_array((np.ones(len(own)), (rows, np.arange(len(own)))))
        return list(views.values())

    @cached_property
    def _diffuse_traces(self) -> list[Trace]:
        def trace() -> list[Trace]:
            samples, node_count = self._samples(SAMPLES_FOR_DIFFUSE_SKY), len(angle_nodes_deg(True))
            beams = list(trace_beams(self.surface, samples, sky_grid()[0], node_count))
            on_grid = Exposure(samples, beams, node_count, self.surface.region_count)
            return split_off_narrow_views(self.surface, on_grid, self._in_full_of is not None)

        return self._stored(("diffuse",), trace)

    def _trace_streams(self, directions: Array, count: int) -> Exposure:
        """A beam along each exact direction. Only those not met before are traced."""
        if count not in self._stream_samples:
            self._stream_samples[count] = self._samples(count)
        samples, node_count = self._stream_samples[count], len(angle_nodes_deg(is_diffuse=False))

        keys = [(count, direction.tobytes()) for direction in directions]
        found = {key: self._beams[key] for key in keys if key in self._beams}
        missing = {key: one for key, one in zip(keys, directions, strict=True) if key not in found}
        if missing:
            traced = trace_beams(
                self.surface, samples, np.array(list(missing.values())), node_count
            )
            for key, beam in zip(missing, traced, strict=True):
                found[key] = self._beams[key] = beam
        beams = [found[key] for key in keys]
        return Exposure(samples, beams, node_count, self.surface.region_count)

    def _samples(self, count: int) -> Samples:
        sample = sample_surface if self._in_full_of is None else sample_every_face
        return sample(self.surface, region_quotas(self.surface, count // self._divisor))

    def _key(self, *what: object) -> str:
        parts = [vars(one) | {"mesh": one.mesh._digest} for one in self._placed]
        return digest(parts, self._tracer_name, self._divisor, self._in_full_of is None, *what)

    def _stored(self, what: tuple[object, ...], trace: Callable[[], list[Trace]]) -> list[Trace]:
        key = self._key(*what)
        if (arrays := self._store.get(key)) is not None:
            return unpacked(arrays)
        traces = trace()
        exposure, self._trace_count = traces[0][0], self._trace_count + 1
        is_large = len(exposure.samples.region) * len(exposure.beams) >= FEWEST_STORED_PAIRS
        if is_large or self._trace_count <= ALWAYS_STORED:
            self._store.put(key, packed(traces))
        return traces


@lru_cache(maxsize=KEPT_SCENES)
def scene_of(placed: tuple[PlacedMesh, ...], tracer_name: str, store: Store) -> Scene:
    """The same scene for the same geometry, whichever study asks."""
    return Scene(placed, tracer_name, store)


@lru_cache(maxsize=KEPT_POSES)
def scene_of_pose(placed: tuple[PlacedMesh, ...], tracer_name: str, store: Store) -> Scene:
    """Kept apart, so that a sweep over geometry does not hold as many full-size traces."""
    return Scene(placed, tracer_name, store, DIVISOR_FOR_POSES)


def stream_sample_count(streams: Component) -> int:
    if len(streams.directions) <= FEW_STREAMS:
        return SAMPLES_FOR_FEW_STREAMS
    return SAMPLES_FOR_DIFFUSE_SKY if streams.is_band else SAMPLES_FOR_MANY_STREAMS


def _spread(component: Component, attitude: Attitude, trace: Trace) -> sparse.csr_array:
    if trace[1].size:
        return fine_spread(trace, component, attitude)
    return spread_over_grid(to_model_frame(component.directions, attitude))


def _view_bytes(views: list[View]) -> int:
    """Never under a 40th of the cache, or a slider's trail of attitudes would pile up in it."""
    size = 20 * sum(spread.nnz for view in views for spread in view.spreads.values())
    size += 16 * sum(len(view.exposure.samples.region) for view in views)  # what it will recall
    # A diffuse sky's tables belong to the scene, and a stream's to its view.
    size += 12 * sum(view.exposure.cell_count for view in views if not view.is_diffuse)
    return max(size, KEPT_VIEW_BYTES // 40)
