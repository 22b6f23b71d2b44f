"""Reading files however they were encoded, and writing them all or not at all."""

import codecs
import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mmodlab.arrays import Source
from mmodlab.errors import InputError, nearest_name, warn

PathLike = str | os.PathLike[str]

# UTF-32 first, since its little-endian mark begins like UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def existing_file(path: PathLike) -> Path:
    file = Path(path).expanduser()
    if any(character < " " for character in str(file)):
        raise InputError(
            "the path holds a control character. Write a Windows path with forward slashes."
        )
    if file.is_dir():
        raise InputError("this is a folder. Give the path of a file.")
    if not file.is_file():
        raise InputError(f"no such file. {_where_else(file)}")
    return file.resolve()


def _where_else(file: Path) -> str:
    if not file.parent.is_dir():
        return f"The folder {file.parent} does not exist: check the path."
    alike = sorted(
        one.name for one in file.parent.iterdir() if one.suffix.lower() == file.suffix.lower()
    )
    nearest = nearest_name(file.name, alike)
    return f"Did you mean {nearest!r}?" if nearest else "Check the path."


def read_bytes(path: PathLike, units: str | None = None) -> tuple[bytes, Source]:
    file = existing_file(path)
    try:
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check its permissions.") from error
    if not content.strip():
        raise InputError("the file is empty. Save or export it again.")
    if content.startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the file. Run git lfs pull.")
    return content, Source(file, hashlib.sha256(content).hexdigest(), units)


def decode(content: bytes) -> str:
    """Text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows's Western code page."""
    encoding = next(
        (name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None
    )
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding or b"\0" in content else _guess_code_page(content)
    if "\0" in text or text.startswith("PK\3\4"):
        raise InputError("this is not a text file, or it is damaged. Save it as plain UTF-8 text.")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _guess_code_page(content: bytes) -> str:
    """Windows's Western one. If that is wrong, it garbles names and comments, never numbers."""
    text = content.decode("cp1252", errors="replace")
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.partition("#")[0].isascii():
            warn(
                f"line {number} is not UTF-8, and was read as {line[:60]!r}. "
                "If that is wrong, save the file as UTF-8."
            )
            break
    return text


def check_destination(path: PathLike) -> Path:
    """Call before long work whose outcome goes to `path`."""
    file = Path(path).expanduser().resolve()
    if file.exists() and not file.is_file():
        raise InputError("this is not a file. Give the name of a file to write.")
    if not file.parent.is_dir():
        raise InputError(f"the folder {file.parent} does not exist. Create it first.")
    if not os.access(file if file.exists() else file.parent, os.W_OK):
        raise InputError("there is no permission to write here. Choose another place.")
    return file


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only once it is complete."""
    file = check_destination(path)
    temporary = file.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if file.exists():
            shutil.copymode(file, temporary)
        temporary.replace(file)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror or error}), and any earlier file is unchanged. "
            "Check that the disk has room and that no other program has the file open."
        ) from error
    finally:
        temporary.unlink(missing_ok=True)
