"""Arrays that track the Sun, against fixed ones: python benchmarks/tracking.py

Each run of `smallsat` is in a new process with an empty disk cache. Run on an idle machine.
"""

import json
import statistics
import sys
import tempfile
from dataclasses import replace

from msr_eev import in_new_process, timed_s

from mmodlab import load_study
from mmodlab.orbits import SunTracking

RUNS = 5
TARGET = 3


def run(arrays):
    study = load_study("smallsat")
    tracking = SunTracking() if arrays == "tracking" else None
    parts = [
        replace(part, tracks_sun=tracking) if part.shadow_only else part for part in study.parts
    ]
    replace(study, parts=parts).run()


def cold_s(arrays):
    with tempfile.TemporaryDirectory() as cache:
        return in_new_process(__file__, cache, arrays)


def main():
    pairs = [(cold_s("fixed"), cold_s("tracking")) for _ in range(RUNS)]
    fixed_s, tracking_s = map(statistics.median, zip(*pairs, strict=True))
    ratio = tracking_s / fixed_s
    print(
        f"fixed {fixed_s:.2f} s, tracking {tracking_s:.2f} s: {ratio:.1f} times (target {TARGET})"
    )
    return 0 if ratio <= TARGET else 1


if __name__ == "__main__":
    if "--child" in sys.argv:
        print(json.dumps(timed_s(lambda: run(sys.argv[2]))))
    else:
        sys.exit(main())
