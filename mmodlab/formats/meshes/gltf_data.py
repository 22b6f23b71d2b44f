"""A glTF file's JSON, checked as it is used, and the arrays in its buffers."""

import base64
import json
import re
import struct
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError, listed, located
from mmodlab.formats.files import decode
from mmodlab.formats.meshes.mesh_file import MeshFile, check_element_count

COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}
ON_ANY_OBJECT = ("name", "extras", "extensions")
# Most keys have defaults, so one that is misspelt would change the mesh without a trace.
KEYS = {
    "scenes": "nodes",
    "nodes": "mesh children matrix translation rotation scale camera skin weights",
    "meshes": "primitives weights",
    "primitives": "attributes indices material mode targets",
    "accessors": "bufferView byteOffset componentType count type normalized sparse min max",
    "bufferViews": "buffer byteOffset byteLength byteStride target",
}
AGAIN = "Export the model again."


@dataclass(frozen=True)
class Entry:
    """A JSON object that knows where it is, as in "nodes[3]"."""

    place: str
    values: dict[str, Any]

    def fault(self, key: str, expected: str) -> InputError:
        found = f"is {json.dumps(self.values[key])[:40]}" if key in self.values else "is missing"
        return InputError(f"{self._place_of(key)} {found}, and should be {expected}. {AGAIN}")

    def _place_of(self, key: str) -> str:
        return f"{self.place}.{key}".lstrip(".")

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        value = self.values.get(key, default)
        if type(value) is not kind or (isinstance(value, int) and not 0 <= value < 2**48):
            names = {int: "a count or an index", str: "text", list: "a list", dict: "an object"}
            raise self.fault(key, names[kind])
        return value

    def child(self, key: str, default: Any = None) -> "Entry":
        return Entry(self._place_of(key), self.get(key, dict, default))

    def children(self, key: str, default: Any = None) -> list["Entry"]:
        items = self.get(key, list, default)
        if not all(type(item) is dict for item in items):
            raise self.fault(key, "a list of objects")
        return [Entry(f"{self._place_of(key)}[{index}]", item) for index, item in enumerate(items)]

    def numbers(self, key: str, default: list[float]) -> Array:
        values = self.get(key, list, default)
        is_sound = all(type(value) in (int, float) and abs(value) < 1e20 for value in values)
        if not is_sound or len(values) != len(default):
            raise self.fault(key, f"{len(default)} finite numbers")
        return np.array(values, float)

    def check_keys(self, kind: str) -> None:
        known = (*KEYS[kind].split(), *ON_ANY_OBJECT)
        if strange := [key for key in self.values if key not in known]:
            raise InputError(
                f"{self.place} has the key {listed(strange)[:80]}, which glTF 2 does not. "
                "Mend or remove it."
            )


@dataclass
class Document:
    file: MeshFile
    root: Entry
    binary_chunk: bytes | None
    _lists: dict[str, list[Entry]] = field(default_factory=dict)
    _buffers: dict[str, bytes] = field(default_factory=dict)

    def all(self, kind: str) -> list[Entry]:
        if kind not in self._lists:
            self._lists[kind] = self.root.children(kind, [])
            for entry in self._lists[kind] if kind in KEYS else ():
                entry.check_keys(kind)
        return self._lists[kind]

    def follow(self, entry: Entry, key: str, kind: str) -> Entry:
        """The one of `kind` whose index is at `key`."""
        if entry.get(key, int) >= len(self.all(kind)):
            raise entry.fault(key, f"the index of one of the {len(self.all(kind))} {kind}")
        return self.all(kind)[entry.get(key, int)]

    def array(self, entry: Entry, key: str, shape: str) -> Array:
        """The values of the accessor whose index is at `key`, one row each."""
        accessor = self.follow(entry, key, "accessors")
        if accessor.get("type", str) != shape:
            raise accessor.fault("type", shape)
        count, width, component = accessor.get("count", int), WIDTHS[shape], _component(accessor)
        check_element_count(count // 3)
        if "sparse" in accessor.values and "bufferView" not in accessor.values:
            values = np.zeros((count, width), component)
        else:
            values = self._rows(accessor, count, width, component)
        if "sparse" in accessor.values:
            sparse = accessor.child("sparse")
            changed, indices = sparse.get("count", int), sparse.child("indices")
            rows = self._rows(indices, changed, 1, _component(indices))[:, 0]
            if rows.dtype.kind != "u" or (rows >= count).any():
                raise sparse.fault("indices", f"whole numbers below {count}")
            values[rows] = self._rows(sparse.child("values"), changed, width, component)
        if component.kind == "f" and not np.isfinite(values).all():
            raise InputError(f"{accessor.place} holds a number that is not finite. {AGAIN}")
        if accessor.values.get("normalized") and component.kind != "f":
            return np.maximum(values / np.iinfo(component).max, -1)
        return values

    def _rows(self, entry: Entry, count: int, width: int, component: np.dtype[Any]) -> Array:
        view = self.follow(entry, "bufferView", "bufferViews")
        content = self._buffer(self.follow(view, "buffer", "buffers"))
        start, length = view.get("byteOffset", int, 0), view.get("byteLength", int)
        row_bytes, offset = width * component.itemsize, entry.get("byteOffset", int, 0)
        stride = view.get("byteStride", int, 0) or row_bytes
        if stride < row_bytes or start + length > len(content):
            raise InputError(f"{view.place} does not fit its buffer or its data. {AGAIN}")
        if not count or offset + stride * (count - 1) + row_bytes > length:
            raise InputError(f"{entry.place} is empty, or runs past the end of its data. {AGAIN}")
        strides = (stride, component.itemsize)
        return np.ndarray((count, width), component, content, start + offset, strides).copy()

    def _buffer(self, buffer: Entry) -> bytes:
        if buffer.place not in self._buffers:
            if self.binary_chunk is not None and "uri" not in buffer.values:
                content = self.binary_chunk
            else:
                uri = buffer.get("uri", str)
                with located(buffer.place):
                    content = self._content_at(uri)
            if len(content) < buffer.get("byteLength", int):
                raise InputError(f"{buffer.place} is cut short, at {len(content):,} bytes. {AGAIN}")
            self._buffers[buffer.place] = content
        return self._buffers[buffer.place]

    def _content_at(self, uri: str) -> bytes:
        if uri.startswith("data:"):
            try:
                return base64.b64decode(uri.partition(";base64,")[2], validate=True)
            except ValueError:
                raise InputError(f"its data is not base64. {AGAIN}") from None
        name = unquote(uri).replace("\\", "/")
        if re.match(r"[A-Za-z][\w+.-]+:|//", name):
            raise InputError(
                f"{uri[:80]!r} is an address, and only local files are read. "
                "Put the file beside this one and give its name, or export a .glb."
            )
        with located(name[:200]):
            return self.file.read(self.file.path.parent / name)


def _component(entry: Entry) -> np.dtype[Any]:
    if entry.get("componentType", int) not in COMPONENTS:
        raise entry.fault("componentType", f"one of {', '.join(map(str, COMPONENTS))}")
    return np.dtype(COMPONENTS[entry.get("componentType", int)])


def read_document(file: MeshFile) -> Document:
    is_binary = file.content.startswith(b"glTF")
    text, binary_chunk = _chunks(file.content) if is_binary else (file.content, None)
    try:
        values = json.loads(decode(text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not whole JSON ({error.msg}). "
            f"{AGAIN}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        values = None
    if type(values) is not dict:
        raise InputError(f"line 1: this is not a glTF object. {AGAIN}")
    root = Entry("", values)
    if not root.child("asset").get("version", str).startswith("2."):
        raise root.child("asset").fault("version", "2.0, since only glTF 2 is read")
    return Document(file, root, binary_chunk)


def _chunks(content: bytes) -> tuple[bytes, bytes | None]:
    version, length = struct.unpack_from("<II", content.ljust(12, b"\0"), 4)
    if length != len(content):
        raise InputError(
            f"its header announces {length:,} bytes and it has {len(content):,}. {AGAIN}"
        )
    if version != 2:
        raise InputError("only glTF 2 is read. Export the model as that.")
    chunks: dict[bytes, bytes] = {}
    position = 12
    while position + 8 <= length and len(chunks) < 2:
        size, kind = struct.unpack_from("<I4s", content, position)
        chunks[kind] = content[position + 8 : position + 8 + size]
        position += 8 + size
    if position > length or not chunks.get(b"JSON"):
        raise InputError(f"its chunks are damaged. {AGAIN}")
    return chunks[b"JSON"], chunks.get(b"BIN\0")
