"""A set of parts, traced once in the model's own frame and then seen at any attitude."""

import zlib
from collections.abc import Sequence
from functools import cached_property, lru_cache
from threading import RLock

import numpy as np
from cachetools import LRUCache
from scipy import sparse

from mmodlab.arrays import Array, digest, distinct_rows
from mmodlab.environment.component import Component
from mmodlab.geometry.directions import sky_grid
from mmodlab.geometry.samples import SPARING, Samples, region_quotas, samples_of
from mmodlab.geometry.sky_view import SkyView, trace_sky_view
from mmodlab.geometry.surface import PlacedMesh, Surface, assemble, distinct_triangles
from mmodlab.orbits.attitude import Attitude, to_model_frame
from mmodlab.risk.integral import BeamShares
from mmodlab.risk.visibility.casting import traced
from mmodlab.risk.visibility.exposure import Exposure, sky_exposure
from mmodlab.risk.visibility.refinement import MAJOR_ERROR, MINOR_ERROR, refined
from mmodlab.risk.visibility.storing import Store, get_records, put_records, stored
from mmodlab.risk.visibility.trace import STREAMS, Trace

# Sample points per surface. The more directions there are, the more shadow edges average out.
SAMPLES_FOR_DIFFUSE_SKY = 8_000
SAMPLES_FOR_MANY_STREAMS = 32_000
SAMPLES_FOR_FEW_STREAMS = 256_000
FEW_STREAMS = 8
DIVISOR_FOR_POSES = 12  # the poses of a moving part average out shadow edges too
MOST_TRIANGLES_IN_DETAIL, DIVISOR_FOR_POSES_IN_DETAIL = 30_000, 4  # for contours

KEPT_SCENES = 16
KEPT_POSES = 64  # a part that follows the Sun has up to 50
KEPT_BYTES = 400_000_000  # of each scene's streams
# A scene's first traces go to the store, and its large ones. A slider's trail is not worth it.
ALWAYS_STORED, FEWEST_STORED_PAIRS = 6, 5_000_000  # pairs of a sample and a beam


class Scene:
    """Traces on demand and keeps what it has traced. Making one costs nothing."""

    _GOAL = MAJOR_ERROR

    def __init__(
        self, placed: tuple[PlacedMesh, ...], tracer_name: str, store: Store, divisor: int = 1
    ) -> None:
        self._placed, self._tracer_name, self._store = placed, tracer_name, store
        self._divisor, self._stream_count, self._lock = divisor, 0, RLock()
        # Each pose draws other points, or their errors would not average out.
        turns = repr([part.rotation_deg for part in placed])
        self._seed = zlib.crc32(turns.encode()) if divisor > 1 else 0
        self._streams: LRUCache[str, list[Trace]] = LRUCache(KEPT_BYTES, _bytes_of)
        self._exposures: LRUCache[object, Exposure] = LRUCache(KEPT_BYTES, _exposure_bytes)

    def exposure(self, component: Component, attitudes: Sequence[Attitude]) -> Exposure:
        key = component.directions_key, *attitudes
        with self._lock:  # so that two threads never trace the same
            if key not in self._exposures:
                self._exposures[key] = (
                    sky_exposure(self.sky_traces, component, attitudes)
                    if component.is_diffuse
                    else self._stream_exposure(component, attitudes)
                )
            return self._exposures[key]

    @cached_property
    def sky_traces(self) -> list[Trace]:
        """They serve every diffuse flux, at every attitude."""

        def trace() -> list[Trace]:
            return self._refined(self._traced(SAMPLES_FOR_DIFFUSE_SKY, *sky_grid()))

        return stored(self._store, self._key("sky"), Trace, trace)

    @cached_property
    def sky_view(self) -> SkyView:
        key = self._key("sky view")
        return stored(self._store, key, SkyView, lambda: [trace_sky_view(self._surface)])[0]

    def samples(self, trace: Trace) -> Samples:
        """Those that one of this scene's traces was cast from."""
        key, quotas = self._key("samples", trace.quotas), trace.quotas
        return stored(self._store, key, Samples, lambda: [samples_of(self._surface, quotas)])[0]

    def for_contours(self, exposure: Exposure) -> "Scene":
        """With about a sample on every face, unless `exposure` has that or it would take long."""
        meshes = [part.mesh for part in self._placed if not part.shadow_only]
        count = sum(len(distinct_triangles(mesh)[1]) for mesh in meshes)
        # Few triangles are cut into samples, and only many have to share them.
        is_sparse = count > exposure.traces[0][0].quotas.sum() / 16 or self._divisor > 1
        return self._in_detail if is_sparse and count < MOST_TRIANGLES_IN_DETAIL else self

    @cached_property
    def _in_detail(self) -> "Scene":
        divisor = min(self._divisor, DIVISOR_FOR_POSES_IN_DETAIL)
        scene = _DetailedScene(self._placed, self._tracer_name, self._store, divisor)
        if "_surface" in vars(self):  # as it is not, if the store had everything
            scene._surface = self._surface
        return scene

    @cached_property
    def _surface(self) -> Surface:
        return assemble(self._placed, self._tracer_name)

    def _stream_exposure(self, component: Component, attitudes: Sequence[Attitude]) -> Exposure:
        """A beam along each exact direction. Attitudes share the beams that they can."""
        turned = np.concatenate([to_model_frame(component.directions, turn) for turn in attitudes])
        directions, _, beam = distinct_rows(turned.round(9) + 0.0)
        count = stream_sample_count(component)
        beam_sets: dict[str, Array] = {}
        shares: dict[str, BeamShares] = {}
        for case, own in enumerate(beam.reshape(len(attitudes), -1)):
            used, rows = np.unique(own, return_inverse=True)
            on_beams = sparse.csr_array((np.ones(len(own)), (rows, np.arange(len(own)))))
            # A few streams may differ greatly in their harm, so each is refined on its own.
            set_count = len(used) if len(own) <= FEW_STREAMS else 1
            for some in np.split(np.arange(len(used)), set_count):
                beam_sets[key := self._key(count, directions[used[some]])] = used[some]
                shares.setdefault(key, {})[case] = on_beams[some]

        found = {
            key: self._streams.get(key) or get_records(self._store, key, Trace) for key in shares
        }
        if missing := [key for key, traces in found.items() if not traces]:
            needed = np.unique(np.concatenate([beam_sets[key] for key in missing]))
            whole = self._traced(count, directions[needed], STREAMS)
            self._stream_count += 1
            is_large = len(needed) * whole.quotas.sum() >= FEWEST_STORED_PAIRS
            for key in missing:  # each on its own, so that no case depends on the others
                found[key] = self._refined(whole.of_beams(np.searchsorted(needed, beam_sets[key])))
                if is_large or self._stream_count <= ALWAYS_STORED:
                    put_records(self._store, key, found[key])
        self._streams.update(found)
        pairs = [(trace, shares[key]) for key, traces in found.items() for trace in traces]
        return Exposure(pairs, len(attitudes))

    def _quotas(self, count: int) -> Array:
        return region_quotas(self._surface, count // self._divisor)

    def _traced(self, count: int, directions: Array, sky_shares: Array) -> Trace:
        return traced(self._surface, self._quotas(count), directions, sky_shares, self._seed)

    def _refined(self, first: Trace) -> list[Trace]:
        return refined(self._surface, self._placed, first, self._seed, self._divisor, self._GOAL)

    def _key(self, *what: object) -> str:
        parts = [vars(part) | {"mesh": part.mesh._digest} for part in self._placed]
        return digest(type(self).__name__, parts, self._tracer_name, self._divisor, *what)


class _DetailedScene(Scene):
    """For a contour's pattern. A finer sky has fewer samples, so only dim regions get one."""

    _GOAL = MINOR_ERROR

    def _quotas(self, count: int) -> Array:
        """The least at which no faces share a sample."""
        faces = np.bincount(self._surface.region, minlength=self._surface.region_count)
        return np.maximum(super()._quotas(count), SPARING * faces / 2 / self._divisor)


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


def _bytes_of(traces: list[Trace], more_bytes: int = 0) -> int:
    """For a cache. Never under a 60th of it, or a slider's trail of attitudes would pile up; and
    never over a quarter, or the fluxes of one large study would push each other out."""
    size = more_bytes + sum(trace.lit_bits.nbytes + 4 * trace.areas_m2.nbytes for trace in traces)
    return int(np.clip(size, KEPT_BYTES // 60, KEPT_BYTES // 4))


def _exposure_bytes(exposure: Exposure) -> int:
    size = 20 * sum(shares.nnz for _, by_case in exposure.traces for shares in by_case.values())
    streams = [trace for trace, _ in exposure.traces if not trace.sky_shares.size]
    return _bytes_of(streams, size)  # a sky's traces belong to the scene
