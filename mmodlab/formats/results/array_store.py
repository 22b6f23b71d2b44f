"""A folder of named arrays, which any number of processes may read and write at once."""

import hashlib
import io
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from mmodlab.arrays import Array
from mmodlab.formats.unfinished import clear_abandoned, unfinished_file

SUFFIX = ".mmodlab"
# No other file is removed to make room. The longer name is an earlier version's unfinished entry.
OWN_NAME = re.compile(r"[0-9a-f]{64}\.mmodlab(\.[0-9a-f]{32})?")


@dataclass(frozen=True)
class ArrayStore:
    """An entry is a checksum and an .npz file. It appears whole, and is never changed in place."""

    folder: Path
    maker: str  # what made the arrays. Those of another maker are never found.
    most_bytes: float | None = None

    def get(self, key: str) -> dict[str, Array] | None:
        """None if it is absent or damaged."""
        file = self._file(key)
        try:
            with file.open("rb", buffering=0) as opened:
                checksum, content = opened.read(32), opened.readall()
        except OSError:
            return None
        if checksum != _checksum(file, content):
            return None
        with suppress(OSError):
            os.utime(file)  # so that what is in use is the last to go
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            return dict(arrays)

    def put(self, key: str, arrays: Mapping[str, Array]) -> None:
        """Raises OSError if it cannot be written."""
        content = io.BytesIO()
        np.savez(content, **arrays)  # type: ignore[arg-type]
        file = self._file(key)
        if self.most_bytes is not None and 32 + content.getbuffer().nbytes > self.most_bytes:
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        unfinished = unfinished_file(self._cleared_folder)
        try:
            with unfinished.open("wb") as opened:
                opened.write(_checksum(file, content.getbuffer()))
                opened.write(content.getbuffer())
            unfinished.replace(file)
        finally:
            unfinished.unlink(missing_ok=True)
        if self.most_bytes is not None:
            self._shrink_to(self.most_bytes)

    @cached_property
    def _cleared_folder(self) -> Path:
        """Cleared once, and not for each of a sweep's thousands of cases."""
        clear_abandoned(self.folder)
        return self.folder

    def _file(self, key: str) -> Path:
        return self.folder / (hashlib.sha256(f"{self.maker} {key}".encode()).hexdigest() + SUFFIX)

    def _shrink_to(self, most_bytes: float) -> None:
        """Removes the entries that have gone longest unused."""
        found = []
        with os.scandir(self.folder) as entries:
            for entry in filter(lambda one: OWN_NAME.fullmatch(one.name), entries):
                with suppress(OSError):  # another process may remove it first
                    status = entry.stat()
                    found.append((status.st_mtime_ns, status.st_size, entry.name))
        for _, size, name in sorted(found, reverse=True):
            most_bytes -= size
            if most_bytes < 0:
                with suppress(OSError):
                    (self.folder / name).unlink()


def _checksum(file: Path, content: bytes | memoryview) -> bytes:
    """Of the name too, so that one entry cannot pass for another."""
    checksum = hashlib.sha256(file.name.encode())
    checksum.update(content)
    return checksum.digest()
