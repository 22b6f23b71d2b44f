"""Read-only arrays, and data that is known by its content and remembers its file."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mmodlab.errors import InputError, located
from mmodlab.parameters import Range

Array = NDArray[Any]


def read_only(values: Any, dtype: type = float) -> Array:
    """A copy that cannot be changed, so that what was cached from it stays true."""
    try:
        copy: Array = np.array(values, dtype=dtype, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError("is not an array of numbers. Give rows of equal length.") from None
    copy.setflags(write=False)
    return copy


def _clean_column(values: Any, allowed: Range, length: int | None) -> Array:
    """A sound array passes at once. Anything else goes cell by cell, to name the fault."""
    is_plain = type(values) is np.ndarray and values.ndim == 1 and values.dtype == float
    if is_plain and length in (None, len(values)) and allowed.holds(values).all():
        return read_only(values)
    return read_only(allowed.clean_all(values, length))


def digest(*items: Any) -> str:
    """A hash of arrays and plain values, for use as a cache key."""
    content = hashlib.sha256()
    for item in items:
        is_array = isinstance(item, np.ndarray)
        content.update(repr((item.shape, item.dtype.str) if is_array else item).encode())
        content.update(item.tobytes() if is_array else b"")
    return content.hexdigest()


def ranges(starts: Array, counts: Array) -> Array:
    """The concatenation of arange(start, start + count) for each pair."""
    return np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)


def distinct_rows(table: Array) -> tuple[Array, Array, Array]:
    """As np.unique along axis 0, with its index and inverse, but several times as fast."""
    order = np.lexsort(table.T[::-1])
    rows = table.take(order, axis=0)
    is_new = np.zeros(len(rows), bool)
    is_new[:1] = True
    for column in rows.T:
        is_new[1:] |= column[1:] != column[:-1]
    inverse = np.empty(len(rows), int)
    inverse[order] = np.cumsum(is_new) - 1
    return rows[is_new], order[is_new], inverse


def overlap_shares(lows: Array, highs: Array, edges: Array) -> Array:
    """The share of each interval (rows) that lies in each bin (columns).

    An interval of no width is a point, and lies in the bin that starts at or below it.
    """
    widths = (highs - lows)[:, None]
    below_edge = np.where(
        widths > 0,
        np.clip((edges - lows[:, None]) / np.where(widths > 0, widths, 1), 0, 1),
        edges > lows[:, None],
    )
    below_edge[highs <= edges[-1], -1] = 1
    return np.diff(below_edge, axis=1)


@dataclass(frozen=True)
class Source:
    """The file that data was read from, as it was then."""

    path: Path
    sha256: str
    units: str | None = None
    regions: str | None = None  # what a mesh's regions were asked to be
    notes: tuple[str, ...] = ()  # what the reader skipped or assumed, and why that is harmless
    cautions: tuple[str, ...] = ()  # the same, where it may change a risk; results keep these


@dataclass(frozen=True, eq=False)
class ArrayData:
    """Base of frozen dataclasses that hold arrays. Equal content makes equal objects."""

    # Not an argument, so that dataclasses.replace() cannot credit changed data to the file.
    source: Source | None = field(default=None, init=False, repr=False)

    def _clean_columns(self, allowed: Mapping[str, Range]) -> None:
        """Check fields that are the columns of one table, and make them read-only arrays."""
        row_count = None
        for name, values in allowed.items():
            with located(name):
                column = _clean_column(getattr(self, name), values, row_count)
                if not column.size:
                    raise InputError("is empty. Give at least one row.")
            object.__setattr__(self, name, column)
            row_count = len(column)

    def _read_from(self, source: Source) -> None:
        """Called by a reader, on the object that it has just made."""
        object.__setattr__(self, "source", source)

    def _content(self) -> dict[str, Any]:
        """The arguments that would make this object again."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.init}

    @cached_property
    def _digest(self) -> str:
        return digest(type(self).__name__, *self._content().values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ArrayData) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)
