"""A study from whatever a user has: a sample's name, a study file, a mesh or an upload."""

import os
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from mmodlab.arrays import digest
from mmodlab.errors import InputError, listed
from mmodlab.formats.files import keep_together
from mmodlab.formats.meshes.nastran_deck import includes
from mmodlab.formats.meshes.reading import MESH_SUFFIXES, read_mesh
from mmodlab.geometry import Mesh
from mmodlab.study.finding import UPLOADS
from mmodlab.study.reader import load_study
from mmodlab.study.starter import starter_study
from mmodlab.study.study import Study


def open_study(source: Any, units: str | None = None) -> Study:
    if isinstance(source, Study):
        return source
    if isinstance(source, Mesh):
        return starter_study(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"cannot open a {type(source).__name__}. Give a study, a sample's name, or the path "
            "of a study file or a mesh."
        )
    return starter_study(read_mesh(source, units)) if is_mesh(source) else load_study(source)


def is_mesh(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in MESH_SUFFIXES


def keep_upload(contents: Mapping[str, bytes]) -> Path:
    """Store files that were sent together, and return the study file or mesh among them.

    They stay on disk because an exported study refers to them. The folder is named for their
    content, so that no upload replaces another.
    """
    files = {PureWindowsPath(name).name: content for name, content in contents.items()}
    studies = [name for name in files if name.lower().endswith(".toml")]
    wanted = studies or [
        name
        for name in files
        if is_mesh(name) and not any(includes(one, name) for one in files.values())
    ]
    if len(wanted) != 1:
        raise InputError(
            f"got {listed(files)}. Upload one mesh ({', '.join(MESH_SUFFIXES)}) or one study file "
            "(.toml), together with the files that it names."
        )
    return keep_together(files, Path(UPLOADS, digest(*sorted(files.items()))[:8])) / wanted[0]
