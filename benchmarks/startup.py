"""How long the command takes to answer: python benchmarks/startup.py

Each time is also given as a share of the time to import every core name, in the same run.
Run on an idle machine.
"""

import statistics
import subprocess
import sys
import time

TARGET_SHARE = 0.2  # 0.3 s, where the whole import takes 1.5 s
COMMANDS = ["--help", "--version", "run --help", "lab --help"]
REPEATS = 5


def median_s(*python_arguments):
    times_s = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        subprocess.run([sys.executable, *python_arguments], check=True, capture_output=True)
        times_s.append(time.perf_counter() - started)
    return statistics.median(times_s)


def main():
    whole_import_s = median_s("-c", "from mmodlab import *")
    print(f"{'from mmodlab import *':24}{whole_import_s:6.2f} s")
    shares = []
    for command in COMMANDS:
        time_s = median_s("-m", "mmodlab", *command.split())
        shares.append(time_s / whole_import_s)
        print(f"mmodlab {command:16}{time_s:6.2f} s{shares[-1]:7.3f}   target {TARGET_SHARE:g}")
    return 0 if max(shares) <= TARGET_SHARE else 1


if __name__ == "__main__":
    sys.exit(main())
