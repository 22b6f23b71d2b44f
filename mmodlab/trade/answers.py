"""What the answers of the trade studies record."""

from typing import Any

from mmodlab.study.layout import Layout
from mmodlab.study.provenance import provenance, warn_of
from mmodlab.study.study import Study


def answer_attributes(study: Study, chosen: dict[str, Any]) -> dict[str, Any]:
    """As a run's, whose warnings are given too. A choice of None is left out."""
    attributes = provenance(Layout(study)) | chosen
    warn_of(study, attributes)
    return {name: value for name, value in attributes.items() if value is not None}
