"""A rough forecast of a large study's time and memory, given before the work starts.

The rates are those of the samples on two cores. Another model or machine may differ severalfold.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from mmodlab.environment.averaging import mean_flux
from mmodlab.environment.component import Component
from mmodlab.environment.model import Environment
from mmodlab.errors import located, warn
from mmodlab.memory import check_fits
from mmodlab.orbits.flight import Flight
from mmodlab.risk.visibility.scene import DIVISOR_FOR_POSES, stream_sample_count
from mmodlab.study.definition import Definition

NOTABLE_S = 30.0
AVERAGE_S = 0.08  # to average one model along one path
RAY_S = 5e-8  # for one sample and one direction of a stream
TURN_S, TURN_BYTES = 4e-6, 50  # to share one direction of a diffuse sky among the grid's beams
POSE_S = 0.1  # to trace a diffuse sky for one pose of a part that tracks the Sun
BEAM_BYTES_PER_SAMPLE = 0.35
REGION_BYTES = 250  # for one region at one attitude, in each flux
ATLAS = (
    "To find the best or worst attitude, use mm.trade.attitude_atlas, which maps about 25,000 "
    "attitudes in seconds."
)


class Job(NamedTuple):
    """One model along one path."""

    phase: str
    model: Environment
    flight: Flight
    attitude_count: int


def check_workload(study: Definition, jobs: Sequence[Job], region_count: int) -> None:
    """Refuse what cannot fit in memory, and warn of what will take long."""
    time_s, most_bytes = _forecast(jobs, region_count)
    attitudes, phases = len(study.attitudes), len(study.phases)
    counts = {"attitudes": attitudes, "phases": phases}
    what = " and ".join(f"{n:,} {noun}" for noun, n in counts.items() if n > 1) or "these parts"
    check_fits(what, most_bytes, _cure(attitudes, phases))
    if time_s > NOTABLE_S:
        minutes = max(1, round(time_s / 60))
        _warn_once(
            f"with {what}, the first run will take roughly {minutes:,} minute{'s' * (minutes > 1)} "
            f"on two cores. {_cure(attitudes, phases)}"
        )


def _forecast(jobs: Sequence[Job], region_count: int) -> tuple[float, float]:
    """Seconds, and bytes at the peak. The first job of each kind stands for the others."""
    by_kind: dict[tuple[type, int, bool], list[Job]] = {}
    for job in jobs:
        kind = type(job.model), job.attitude_count, bool(job.flight.trackers)
        by_kind.setdefault(kind, []).append(job)
    time_s, most_bytes = 0.0, 0.0
    for (_, attitude_count, is_posed), alike in by_kind.items():
        with located(f"phase {alike[0].phase!r}"):
            by_pose = mean_flux(alike[0].model, alike[0].flight).by_pose
        count = len({(job.model, job.flight) for job in alike})
        time_s += count * AVERAGE_S
        for components in by_pose.values():
            for one in {one.directions_key: one for one in components}.values():
                each_s, each_bytes = _per_attitude(one, is_posed)
                is_shared = one.is_diffuse and not is_posed  # all such skies use the same grid
                time_s += each_s * attitude_count * (1 if is_shared else count)
                each_bytes += REGION_BYTES * region_count * len(alike)
                most_bytes = max(most_bytes, each_bytes * attitude_count)
    return time_s, most_bytes


def _per_attitude(component: Component, is_posed: bool) -> tuple[float, float]:
    directions = len(component.directions)
    if component.is_diffuse:
        return TURN_S * directions + POSE_S * is_posed, TURN_BYTES * directions
    rays = directions * stream_sample_count(component) / (DIVISOR_FOR_POSES if is_posed else 1)
    return RAY_S * rays, BEAM_BYTES_PER_SAMPLE * rays


@lru_cache(maxsize=16)
def _warn_once(forecast: str) -> None:
    """A later run reuses the traces."""
    warn(forecast)


def _cure(attitude_count: int, phase_count: int) -> str:
    if attitude_count > phase_count:
        return f"Give fewer attitudes. {ATLAS}"
    return (
        "Join phases that have nearly the same orbit, or give the whole path as one phase with a "
        f"trajectory file. {ATLAS}"
    )
