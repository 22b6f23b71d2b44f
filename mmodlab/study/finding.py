"""Finding the files that a study file names, even after it was uploaded or moved."""

import os
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from mmodlab.errors import InputError
from mmodlab.formats.environments.reading import environment_kind
from mmodlab.formats.files import path_as_meant
from mmodlab.study.sample_files import installed_original

UPLOADS = "mmodlab-uploads"  # beside the notebook, with a folder for each upload


class Found(NamedTuple):
    path: Path
    caution: str | None = None  # if it may not be the file that was meant


class FileFinder:
    """For the study file in `folder`. A file that is nowhere is left for its reader to report."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._is_upload = folder.resolve().parent.name == UPLOADS
        self._named_by_upload: dict[Path, Path] = {}

    def find(self, typed: str) -> Found:
        named = path_as_meant(typed, self._folder)
        if self._is_upload and (found := self._for_upload(typed, named)):
            return found
        if os.path.lexists(named):
            return Found(named)
        if original := installed_original(_as_written(typed)):
            return Found(
                original,
                f"{typed!r} is missing, so the sample file of that name in this installation of "
                "mmodlab was read instead. If the missing file had been edited, bring it along.",
            )
        if self._is_upload:
            raise InputError(
                f"{typed!r} was not uploaded. Select it together with the study file, and upload "
                "both. A folder cannot be uploaded: to use one, open the study by its path."
            )
        return Found(named)

    def _for_upload(self, typed: str, named: Path) -> Found | None:
        """A browser sends files without their folders, so they are known by name alone."""
        written, uploads = _as_written(typed), self._folder.resolve().parent
        is_whole_upload = written.parent.name == UPLOADS  # as a run's files make one
        if is_whole_upload and environment_kind(self._folder):
            return self._sent(self._folder, named)
        if (sent := path_as_meant(written.name, self._folder)).is_file():
            return self._sent(sent, named)
        if os.path.lexists(named):
            return None
        if UPLOADS in written.parts:  # its folder is named for its content, so it is the one meant
            earlier = uploads.joinpath(*written.parts[written.parts.index(UPLOADS) + 1 :])
            return Found(earlier) if os.path.lexists(earlier) else None
        if os.path.lexists(by_notebook := path_as_meant(typed, uploads.parent)):
            return Found(
                by_notebook,
                f"{typed!r} was not uploaded with the study, so it was read from the notebook's "
                "folder. Check that it is the file that the study means.",
            )
        return None

    def _sent(self, sent: Path, named: Path) -> Found:
        if self._named_by_upload.setdefault(sent, named.resolve()) != named.resolve():
            raise InputError(
                f"the study names {sent.name!r} in two folders, and an upload has no folders to "
                "tell them apart. Give the files different names, or open the study by its path."
            )
        return Found(sent)


def _as_written(typed: str) -> Path:
    return Path(PureWindowsPath(typed.strip(" ").strip('"')).as_posix())
