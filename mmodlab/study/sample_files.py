"""The samples' meshes, tables and runs, for a study that is saved outside the installation."""

import os
from pathlib import Path

from mmodlab.bundled import SAMPLES
from mmodlab.formats.files import keep_together

SAMPLE_COPIES = "mmodlab-samples"


def portable_path(path: Path, study_folder: Path) -> Path:
    """`path`, or if it is a sample's file, that of a copy which is made in `study_folder`.

    The installation does not move with the study, and an upgrade may change its files.
    """
    if not path.is_relative_to(SAMPLES) or study_folder.is_relative_to(SAMPLES):
        return path
    # All of the sample's folder, since a deck or a run reads files beside the one that is named.
    top = SAMPLES / path.relative_to(SAMPLES).parts[0]
    folder, files = (top, top.rglob("*")) if top.is_dir() else (SAMPLES, iter([top]))
    contents = {str(one.relative_to(folder)): one.read_bytes() for one in files if one.is_file()}
    copy = keep_together(contents, study_folder / SAMPLE_COPIES / top.stem)
    return copy / path.relative_to(folder)


def installed_original(path: Path) -> Path | None:
    """This installation's own file, if `path` names a copy of it or another installation's."""
    for number, name in enumerate(path.parts, start=1):
        inner = path.parts[number:]
        is_samples_file = name in (SAMPLE_COPIES, SAMPLES.name) and inner and ".." not in inner
        if is_samples_file and os.path.lexists(original := SAMPLES.joinpath(*inner)):
            return original
    return None
