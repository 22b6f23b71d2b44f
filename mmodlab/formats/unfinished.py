"""Names for files that are still being written, and clearing away those of killed processes.

A name says which process on which computer writes it, so a save that is under way is never touched.
"""

import hashlib
import os
import re
import shutil
import socket
import time
import uuid
from contextlib import suppress
from pathlib import Path

import psutil

UNFINISHED_NAME = re.compile(
    r"\.mmodlab-unfinished-(?P<computer>[0-9a-f]{12})-(?P<process>[0-9]{1,9})-\w{8,32}"
)
# Whether another computer's process still runs cannot be asked, so its file gets this long.
LONGEST_PAUSE_S = 86_400


def unfinished_prefix() -> str:
    """The start of the name of a file or folder that this process has yet to finish."""
    return f".mmodlab-unfinished-{_this_computer()}-{os.getpid()}-"


def unfinished_file(folder: Path) -> Path:
    """A new path in `folder`, which `clear_abandoned` removes once this process has ended."""
    return folder / (unfinished_prefix() + uuid.uuid4().hex)


def clear_abandoned(folder: Path) -> None:
    """Remove what killed processes left unfinished in `folder`. What cannot be removed stays."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):  # another process may remove it first
                if not _is_abandoned(entry):
                    continue
                if entry.is_dir(follow_symlinks=False):
                    shutil.rmtree(entry.path)
                else:
                    Path(entry.path).unlink()


def _is_abandoned(entry: os.DirEntry[str]) -> bool:
    if not (writer := UNFINISHED_NAME.fullmatch(entry.name)):
        return False
    if writer["computer"] == _this_computer():
        return not psutil.pid_exists(int(writer["process"]))
    return time.time() - entry.stat(follow_symlinks=False).st_mtime > LONGEST_PAUSE_S


def _this_computer() -> str:
    """A container counts as a computer of its own, since it numbers its processes anew."""
    identity = [socket.gethostname()]
    with suppress(OSError):  # only Linux has these
        identity.append(str(Path("/proc/self/ns/pid").readlink()))
    return hashlib.sha256(repr(identity).encode()).hexdigest()[:12]
