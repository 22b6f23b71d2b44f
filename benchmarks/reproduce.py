"""`mmodlab reproduce`, from nothing: python benchmarks/reproduce.py

It is also given in cold runs of msr_eev. Run on an idle machine.
"""

import os
import subprocess
import sys
import tempfile

from msr_eev import timed_s

TARGET_S = 180


def command_s(*arguments):
    command = [sys.executable, "-m", "mmodlab", *arguments]
    return timed_s(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))


def main():
    os.environ["MMODLAB_CACHE_GB"] = "0"
    with tempfile.TemporaryDirectory() as folder:
        run_s, took_s = command_s("run", "msr_eev"), command_s("reproduce", "--out", folder)
    print(f"all five papers: {took_s:.0f} s, or {took_s / run_s:.0f} runs; target {TARGET_S} s")
    return 0 if took_s < TARGET_S else 1


if __name__ == "__main__":
    sys.exit(main())
