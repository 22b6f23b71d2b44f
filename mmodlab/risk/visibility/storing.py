"""Records as named arrays, for whoever keeps them from one process to the next."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, Protocol

from mmodlab.arrays import Array


class Store(Protocol):
    def get(self, key: str) -> Mapping[str, Array] | None:
        """Exactly what was put, or None."""

    def put(self, key: str, arrays: Mapping[str, Array]) -> None: ...


def put_records(store: Store, key: str, records: list[Any]) -> None:
    """The records are dataclasses of one kind, whose fields are all arrays."""
    names = [column.name for column in fields(records[0])]
    store.put(key, {f"{n} {x}": getattr(own, x) for n, own in enumerate(records) for x in names})


def get_records(store: Store, key: str, kind: type) -> list[Any]:
    """Empty if the store has none."""
    arrays, names = store.get(key) or {}, [column.name for column in fields(kind)]
    return [kind(*(arrays[f"{n} {x}"] for x in names)) for n in range(len(arrays) // len(names))]


def stored(store: Store, key: str, kind: type, make: Callable[[], list[Any]]) -> list[Any]:
    if not (records := get_records(store, key, kind)):
        put_records(store, key, records := make())
    return records
