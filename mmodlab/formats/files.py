"""Reading files however they were encoded, and writing them all or not at all."""

import codecs
import hashlib
import os
import re
import shutil
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from mmodlab.arrays import Source
from mmodlab.errors import InputError, located, nearest_name, warn
from mmodlab.formats.unfinished import clear_abandoned, unfinished_file

PathLike = str | os.PathLike[str]
HEAD_BYTES = 20_000

# UTF-32 first, since its little-endian mark begins like UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Where it differs from Latin-1. Its five unused bytes are kept, so that names stay distinct.
WESTERN_CODE_PAGE = {
    byte: bytes([byte]).decode("cp1252", errors="ignore") or chr(byte) for byte in range(128, 160)
}


def path_as_meant(path: PathLike, folder: Path = Path()) -> Path:
    """As Windows would take it, on any system: backslashes part folders, letter case does not
    matter, and the quotes of "Copy as path" are dropped. A path that exists as typed is kept.
    """
    if os.path.lexists(folder / path):
        return folder / path
    typed = Path(os.fspath(path).strip(" ").strip('"').replace("\\", "/"))
    with suppress(RuntimeError):  # a name that only starts with ~
        typed = typed.expanduser()
    found = Path()
    for name in (folder / typed).parts:
        found /= name if os.path.lexists(found / name) else _name_on_disk(found, name)
    return found


def _name_on_disk(folder: Path, name: str) -> str:
    try:
        return as_defined(name, [one.name for one in folder.iterdir()])
    except (OSError, ValueError):
        return name


def as_defined(name: str, names: Collection[str]) -> str:
    """The one of `names` that differs from `name` only in how it is typed, or else `name`."""
    if name in names:
        return name
    alike = [one for one in names if _plain(one) == _plain(name)]
    return alike[0] if len(alike) == 1 else name


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _check_spelling(file: Path) -> None:
    if any(character < " " for character in str(file)):
        raise InputError(
            'the path holds a control character, which a backslash in "double quotes" makes. '
            "Write a Windows path with forward slashes."
        )
    on_drive = re.search(r"(^|/)[A-Za-z]:/|^//", str(file))
    if on_drive and os.name != "nt" and not os.path.lexists(file.parent):
        raise InputError(
            "this is a Windows drive or share, which this computer does not have. Give the path "
            "as it is here: best from the study file's folder, such as models/bus.obj."
        )


def existing_file(path: PathLike) -> Path:
    file = path_as_meant(path)
    _check_spelling(file)
    try:
        if file.is_dir():
            raise InputError("this is a folder. Give the path of a file.")
        if not file.is_file():
            raise InputError(f"no such file. {_where_else(file)}")
    except OSError as error:
        raise InputError(f"cannot be reached ({error.strerror}). Check the path.") from error
    return file.resolve()


def _where_else(file: Path) -> str:
    if not file.parent.is_dir():
        return f"The folder {file.parent} does not exist: check the path."
    alike = sorted(
        one.name for one in file.parent.iterdir() if one.suffix.lower() == file.suffix.lower()
    )
    nearest = nearest_name(file.name, alike)
    return f"Did you mean {nearest!r}?" if nearest else "Check the path."


def read_bytes(path: PathLike) -> tuple[bytes, Source]:
    file = existing_file(path)
    try:
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check its permissions.") from error
    if not content.strip():
        raise InputError("the file is empty. Save or export it again.")
    if content.startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the file. Run git lfs pull.")
    return content, Source(file, hashlib.sha256(content).hexdigest())


def first_bytes(file: Path) -> bytes:
    """Enough to tell its format by."""
    try:
        with file.open("rb") as opened:
            return opened.read(HEAD_BYTES)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check its permissions.") from error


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
        is_text = not encoding and b"\0" not in content
        text = _guess_code_page(content) if is_text else _up_to_fault(content, encoding)
    if "\0" in text or text.startswith("PK\3\4"):
        line = 1 + len(re.findall(r"\r\n?|\n", text.partition("\0")[0]))
        kind = "CSV, if it is a spreadsheet" if text.startswith("PK") else "plain UTF-8 text"
        raise InputError(
            f"line {line}: this is not a text file, or it is damaged. Save it as {kind}."
        )
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _up_to_fault(content: bytes, encoding: str | None) -> str:
    """With a NUL for whatever cannot be decoded."""
    return content.decode(encoding or "utf-8", errors="replace").replace("\ufffd", "\0")


def _guess_code_page(content: bytes) -> str:
    """Windows's Western one. If that is wrong, it garbles names and comments, never numbers."""
    text = content.decode("latin-1").translate(WESTERN_CODE_PAGE)
    for number, line in enumerate(re.split(r"\r\n?|\n", text), start=1):
        quoted, _, rest = line.rpartition('"')  # a # in quotes starts no comment
        if not (
            line.lstrip().startswith(("#", "$")) or (quoted + rest.partition("#")[0]).isascii()
        ):
            warn(
                f"line {number} is not UTF-8, and was read as {line[:60]!r}. "
                "If that is wrong, save the file as UTF-8."
            )
            break
    return text


def check_destination(path: PathLike) -> Path:
    """Call before long work whose outcome goes to `path`."""
    file = Path(path).expanduser()
    if "\\" in file.name:
        raise InputError("only Windows parts folders with a backslash. Write forward slashes.")
    _check_spelling(file)
    file = file.resolve()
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
    clear_abandoned(file.parent)  # first, since they may be what fills the disk
    temporary = unfinished_file(file.parent)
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
        with suppress(OSError):
            temporary.unlink()


def keep_together(contents: Mapping[str, bytes], wanted: Path) -> Path:
    """Write files into one folder, and return that folder. No file is ever replaced.

    The folder is `wanted`, unless that holds another version of one of the files, such as a copy
    that has been edited. It is then `wanted` with the first number after its name that is free.
    """
    with located(wanted):
        try:
            names = (f"{wanted.name}-{n}" if n > 1 else wanted.name for n in count(1))
            folder = next(one for one in map(wanted.with_name, names) if _can_hold(one, contents))
            for name, content in contents.items():
                if not (file := folder / name).exists():
                    file.parent.mkdir(parents=True, exist_ok=True)
                    with replacing(file) as temporary:
                        temporary.write_bytes(content)
        except OSError as error:
            raise InputError(
                f"cannot be made ({error.strerror}). Work in a folder of your own, on a disk that "
                "has room."
            ) from error
    return folder


def _can_hold(folder: Path, contents: Mapping[str, bytes]) -> bool:
    return all(
        not (folder / name).exists() or (folder / name).read_bytes() == content
        for name, content in contents.items()
    )
