"""Progress bars and interrupts."""

import io
import threading
from itertools import count

import pytest
from builders import (
    isotropic,
    near,
    part,
    plate,
    streams,
    study,
    total,
)

import mmodlab as mm
from mmodlab import parallel
from mmodlab.geometry.directions import sky_grid
from mmodlab.geometry.tracers import TRACERS, chosen_tracer
from mmodlab.risk.visibility.scene import scene_of


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("stream", "is_shown"), [(Terminal, True), (io.StringIO, False)])
def test_long_trace_shows_a_bar_on_a_terminal_only(monkeypatch, stream, is_shown):
    stderr = stream()
    monkeypatch.setattr("sys.stderr", stderr)
    monkeypatch.setattr(parallel, "QUIET_S", 0)
    scene_of.cache_clear()
    study([plate()], streams(0, 90)).run()
    assert ("Tracing shadows" in stderr.getvalue()) is is_shown


def test_work_is_shared_among_the_cores():
    everyone = threading.Barrier(parallel.core_count(), timeout=30)
    places = parallel.map_on_all_cores(lambda _: everyone.wait(), range(everyone.parties), "")
    assert sorted(places) == list(range(everyone.parties))


def test_interrupt_stops_the_trace_and_spoils_nothing(monkeypatch):
    tracer, calls = TRACERS[chosen_tracer()], count()
    trace = tracer.blocked

    def interrupted(self, origins, direction):
        if next(calls) == 30:
            raise KeyboardInterrupt
        return trace(self, origins, direction)

    tumbling = study([part(mm.geometry.Box(size_m=(1, 1, 2.5)))], isotropic())
    with monkeypatch.context() as patch:
        patch.setattr(parallel, "core_count", lambda: 2)
        patch.setattr(tracer, "blocked", interrupted)
        with pytest.raises(KeyboardInterrupt):
            tumbling.run()
    assert next(calls) < len(sky_grid()[0]) / 2
    assert total(tumbling) == near(3, 0.005)
