"""The user's disk cache of traces and sweep cases. Losing it costs only time."""

import hashlib
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
import scipy
from platformdirs import user_cache_path

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located, warn
from mmodlab.formats.results.array_store import ArrayStore
from mmodlab.parameters import Range

USUAL_GB = 2.0


class DiskCache:
    """Reads its settings at each use, so that a notebook can change them."""

    def __init__(self) -> None:
        self._unwritable: set[Path] = set()

    def get(self, key: str) -> dict[str, Array] | None:
        store = _store()
        return None if store is None else store.get(key)

    def put(self, key: str, arrays: Mapping[str, Array]) -> None:
        if (store := _store()) is None:
            return
        try:
            store.put(key, arrays)
        except OSError as error:
            if store.folder not in self._unwritable:
                self._unwritable.add(store.folder)
                warn(
                    f"the cache in {store.folder} cannot be written ({error.strerror}), so the "
                    "next process will work anew. Results are not affected. Set MMODLAB_CACHE to "
                    "another folder, or MMODLAB_CACHE_GB to 0."
                )


DISK_CACHE = DiskCache()


@cache
def code_digest() -> str:
    """Of the source itself: a version number does not change with every edit."""
    content = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        content.update(file.read_bytes())
    return content.hexdigest()


def _store() -> ArrayStore | None:
    """None if it is turned off."""
    typed = os.environ.get("MMODLAB_CACHE_GB") or str(USUAL_GB)
    with located("environment variable MMODLAB_CACHE_GB"):
        try:
            size_gb = float(typed)
        except ValueError:
            raise InputError(f"{typed!r} is not a number. Give one such as 0.5, or 0.") from None
        Range(at_least=0).clean(size_gb)
    if not size_gb:
        return None
    folder = os.environ.get("MMODLAB_CACHE") or user_cache_path("mmodlab", appauthor=False)
    return ArrayStore(Path(folder).expanduser(), code_digest(), 1e9 * size_gb)
