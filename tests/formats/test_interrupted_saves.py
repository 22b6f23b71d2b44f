"""Saves that meet a full disk, or whose process is killed, each in a process of its own."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from builders import box, streams, study

import mmodlab as mm
from mmodlab.formats import unfinished
from mmodlab.formats.results.array_store import ArrayStore

# A limit on the size of files fails a write part of the way through, as a full disk does.
FILL_THE_DISK = """
import json, os, resource, sys, warnings
from pathlib import Path
import numpy as np
import mmodlab as mm
from builders import box, streams, study
from mmodlab.study.disk_cache import DISK_CACHE

bench = mm.Bench(study([box()], streams(10, 20)))
writers = {
    **{f"a.{one}": bench.export for one in ("nc", "csv", "toml", "vtp", "vtk", "html")},
    **{f"a.{one}": lambda path: bench.export(path, "sky_map") for one in ("png", "svg")},
    "case.toml": lambda path: mm.reentry.save_case(mm.reentry.load_case("euve"), path),
}
no_limit = resource.getrlimit(resource.RLIMIT_FSIZE)
outcomes = {}
for name, write in writers.items():
    write(name)
    earlier = Path(name).read_bytes()
    rooms = [min(3000, len(earlier) // 2), 0, len(earlier) - 50]
    for room in rooms[:1] if name == "a.html" else rooms:  # a report takes seconds to draw
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, no_limit[1]))
        try:
            said = write(name)
        except mm.InputError as error:
            said = str(error)
        resource.setrlimit(resource.RLIMIT_FSIZE, no_limit)
        outcomes.setdefault(name, []).append([said, Path(name).read_bytes() == earlier])

os.environ.update(MMODLAB_CACHE="cache", MMODLAB_CACHE_GB="1")
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, no_limit[1]))
with warnings.catch_warnings(record=True) as caught:
    DISK_CACHE.put("key", {"a": np.arange(1000.0)})
print(json.dumps([outcomes, [str(one.message) for one in caught]]))
"""

STOP_BEFORE_THE_END = """
import pathlib, sys
import numpy as np
import mmodlab as mm
from mmodlab.formats.results.array_store import ArrayStore

move = pathlib.Path.replace

def wait_and_move(*paths):
    print("written", flush=True)
    input()
    move(*paths)

pathlib.Path.replace = wait_and_move
if sys.argv[1] == "study":
    mm.save_study(mm.load_study("smallsat"), "theirs.toml")
else:
    ArrayStore(pathlib.Path(), "maker").put("theirs", {"a": np.ones(3)})
"""


def names_in(folder):
    return {file.name for file in folder.iterdir()}


def save_a_study(folder):
    mm.save_study(study([box()], streams(0, 0)), folder / "mine.toml")


def store_a_case(folder):
    ArrayStore(folder, "maker").put("mine", {"a": np.ones(3)})


@pytest.mark.skipif(os.name != "posix", reason="only POSIX limits the size of a process's files")
def test_every_writer_reports_a_full_disk_and_keeps_the_earlier_file(tmp_path):
    places = os.pathsep.join([str(Path(__file__).parents[1] / "support"), *sys.path])
    run = subprocess.run(
        [sys.executable, "-B", "-c", FILL_THE_DISK],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": places},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    assert "ERR" not in run.stderr  # as VTK prints
    outcomes, (cache_warning,) = json.loads(run.stdout)
    assert len(outcomes) == 9
    for name, trials in outcomes.items():
        for said, is_unchanged in trials:
            assert said.startswith(f"{name}: cannot be written (File too large)") and is_unchanged
    assert "Results are not affected" in cache_warning
    assert names_in(tmp_path) == {*outcomes, "cache"} and not names_in(tmp_path / "cache")


@contextmanager
def save_under_way(folder, kind):
    command = [sys.executable, "-c", STOP_BEFORE_THE_END, kind]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, **pipes) as process:
        assert process.stdout.readline() == "written\n"
        yield process


@pytest.mark.parametrize(("kind", "save"), [("study", save_a_study), ("store", store_a_case)])
def test_the_next_save_clears_a_killed_one_away_but_not_one_under_way(tmp_path, kind, save):
    with save_under_way(tmp_path, kind) as living:
        (under_way,) = tmp_path.iterdir()
        os.utime(under_way, (1, 1))  # however long it has been paused
        with save_under_way(tmp_path, kind) as killed:
            killed.kill()
        (left,) = set(tmp_path.iterdir()) - {under_way}
        save(tmp_path)
        assert under_way.exists() and not left.exists()
        living.communicate("\n")
    assert living.returncode == 0
    assert [name[0] == "." for name in names_in(tmp_path)] == [False, False]


def test_another_computers_save_is_cleared_only_when_it_is_old(tmp_path, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr("socket.gethostname", lambda: "another computer")
        elsewhere.setattr("os.getpid", lambda: 999_999_999)  # which no process here has
        recent, old, old_folder = (unfinished.unfinished_file(tmp_path) for _ in range(3))
    users = [".notes.tmp", f".{'0' * 32}.tmp", ".mmodlab-unfinished-ideas", f"{old.name}.toml"]
    old_folder.mkdir()
    for file in (recent, old, old_folder / "figure.png", *(tmp_path / name for name in users)):
        file.write_text("half")
    for file in set(tmp_path.iterdir()) - {recent}:
        os.utime(file, (1, 1))
    save_a_study(tmp_path)
    assert names_in(tmp_path) == {"mine.toml", recent.name, *users}
