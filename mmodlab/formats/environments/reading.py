"""Telling the environment programs' files apart."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from mmodlab.environment import MEM3, ORDEM3, STENVI
from mmodlab.environment.imported.mem3 import MemRun
from mmodlab.environment.imported.ordem3 import OrdemRun
from mmodlab.environment.imported.runs import Run
from mmodlab.environment.imported.stenvi import StenviRun
from mmodlab.errors import InputError, located
from mmodlab.formats.environments.das_project import LOG_FILE, PROJECT_SIGNS
from mmodlab.formats.environments.mem3 import read_mem_run
from mmodlab.formats.environments.ordem3 import read_ordem_run
from mmodlab.formats.environments.run_folder import contents, existing_place, member
from mmodlab.formats.environments.stenvi import read_stenvi_run
from mmodlab.formats.files import PathLike, first_bytes
from mmodlab.parameters import check_keys

SPECTRUM = "spectrum"
ORDEM_NAMES = r"ordem\.in|.*_sc\b.*\.out"
# For each kind: its model, what the model holds, and its reader.
MODELS: dict[str, tuple[Any, type, Callable[[PathLike], Run]]] = {
    MEM3.kind: (MEM3, MemRun, read_mem_run),
    ORDEM3.kind: (ORDEM3, OrdemRun, read_ordem_run),
    STENVI.kind: (STENVI, StenviRun, read_stenvi_run),
}
# For each kind: the names of its files and folders, and words near the top of its files.
SIGNS = {
    STENVI.kind: (r".*\.sei", r"(?m)^\s*(stenvi|distazi)\b"),
    MEM3.kind: (
        r"(hi|lo)density(\.txt)?|(flux|igloo|cube)_(avg|std|\d+)\b.*",
        r"rows\s+of\s+flux\s+data|meteoroid engineering model|version of mem 3",
    ),
    ORDEM3.kind: (f"{ORDEM_NAMES}|{PROJECT_SIGNS}|{LOG_FILE}", r"(?m)^\s*ordem\s+3"),
    SPECTRUM: (r".*\.dia(\.sigm)?", r"output file of master"),
}


def read_environment(path: PathLike, **keys: Any) -> MEM3 | ORDEM3 | STENVI:
    """Read a run of MEM 3 or ORDEM 3, or a STENVI file, as an environment.

    Parameters
    ----------
    path : str or Path
        The run's folder or any file in it, a `.sei` file, or the folder of a project of NASA's
        Debris Assessment Software (DAS), which holds a run of ORDEM.
    **keys
        The model's own, such as `population` or `sigmas`.

    Returns
    -------
    MEM3, ORDEM3 or STENVI
        Whichever suits the path.
    """
    with located(path):
        kind = environment_kind(existing_place(path))
        if kind == SPECTRUM:
            raise InputError(
                "this spectrum has no directions. Give MASTER's STENVI file, or read this one as "
                "a size law with mm.read_size_spectrum."
            )
        if kind is None:
            raise InputError(
                "this is not a run of MEM 3 (a folder with HiDensity and LoDensity), of ORDEM 3 "
                "(one with IGLOOFLUX_SC.OUT, or a DAS project), or a STENVI file (.sei). Give one "
                "of those."
            )
        model = MODELS[kind][0]
        check_keys(keys, model, but_not=["path"])
    run = read_run(kind, path)
    with located(path):
        return model(run=run, **keys)


def read_run(kind: str, path: PathLike) -> Run:
    try:
        return MODELS[kind][2](path)
    except InputError:
        with located(path):
            found = environment_kind(existing_place(path))
            if found not in (kind, None):
                key = "size_spectrum" if found == SPECTRUM else f'model = "{found}"'
                raise InputError(f"this is not for {kind}. It goes with {key}.") from None
        raise


RUN_READERS = {run: partial(read_run, kind) for kind, (_, run, _) in MODELS.items()}


def environment_kind(place: Path) -> str | None:
    """By its name or its first lines; for a folder, by the names in it."""
    names = [one.name for one in contents(place) or [place]]
    kinds = [
        kind
        for kind, (pattern, _) in SIGNS.items()
        if any(re.fullmatch(pattern, name, re.IGNORECASE) for name in names)
    ]
    if len(kinds) > 1 and not any(re.fullmatch(ORDEM_NAMES, one, re.IGNORECASE) for one in names):
        kinds = [one for one in kinds if one != ORDEM3.kind]  # a DAS project gives way to a run
    if len(set(kinds) - {SPECTRUM}) > 1:
        raise InputError(f"this folder has files of {' and '.join(kinds)}. Give the path of one.")
    if kinds or place.is_dir():
        return kinds[0] if kinds else None
    if place.name.lower() in ("options.txt", "info.txt") and member(place.parent, "HiDensity"):
        return MEM3.kind
    head = file_head(place).lower()
    return next((kind for kind, (_, pattern) in SIGNS.items() if re.search(pattern, head)), None)


def file_head(file: Path) -> str:
    """Its first plain letters, in whichever encoding."""
    return first_bytes(file).replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore")
