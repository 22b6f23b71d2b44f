"""What a result records of how it was made."""

import json
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mmodlab.errors import warn
from mmodlab.formats.results.netcdf import FORMAT_ATTRIBUTE, RESULT_FORMAT
from mmodlab.geometry.tracers import chosen_tracer
from mmodlab.study.cautions import cautions
from mmodlab.study.definition import Definition, input_cautions
from mmodlab.study.layout import Layout
from mmodlab.study.writer import StudyWriter
from mmodlab.version import __version__

MOST_FACES = 5_000  # of a mesh made in Python; writing out more would slow every run


def provenance(layout: Layout) -> dict[str, Any]:
    """Attributes for a result. Tables are JSON text, since NetCDF attributes cannot nest."""
    study = layout.study
    writer = StudyWriter(study.source.path.parent if study.source else Path.cwd(), MOST_FACES)
    attributes = {
        FORMAT_ATTRIBUTE: RESULT_FORMAT,
        "title": study.title,
        "study": writer.text(study),
        "tracer": chosen_tracer(),
        "versions": versions(*["embreex"] * (chosen_tracer() == "embree")),
    }
    study_file = {study.source.path.name: study.source.sha256} if study.source else {}
    attributes["input_sha256"] = json.dumps(study_file | writer.sha256_by_file, ensure_ascii=False)
    if study.requirement is not None:
        attributes["requirement"] = study.requirement
    models = [one for phase in study.phases for one in phase.environments]
    model_notes = dict.fromkeys(note for one in models for note in one._notes())
    texts = {"notes": study.notes, "model_notes": list(model_notes), "warnings": cautions(layout)}
    return attributes | {name: "\n".join(lines) for name, lines in texts.items() if lines}


def warn_of(study: Definition, attributes: Mapping[Any, Any]) -> None:
    """Give the warnings that a result keeps, but for those given when the study was made."""
    for caution in attributes.get("warnings", "").splitlines():
        if caution not in input_cautions(study):
            warn(caution)


@cache
def versions(*more: str) -> str:
    packages = ["numpy", "scipy", "xarray", *more]
    ours = {"mmodlab": __version__, "python": platform.python_version()}
    return json.dumps(ours | {name: version(name) for name in packages})
