"""What the trade studies take, and what their answers record."""

from typing import Any

from mmodlab.errors import InputError
from mmodlab.risk.blind_spots import BlindSpots
from mmodlab.study.layout import Layout
from mmodlab.study.provenance import provenance, warn_of
from mmodlab.study.study import Study


def check_study(study: Any) -> None:
    if not isinstance(study, Study):
        raise InputError(
            f"got a {type(study).__name__} in place of a study. Give one from mm.load_study, or "
            "from mm.trade.adopt."
        )


def chance_of(consequence: str | None) -> str:
    return "probability of " + ("failure" if consequence is None else repr(consequence))


def answer_attributes(study: Study, chosen: dict[str, Any], spots: BlindSpots) -> dict[str, Any]:
    """As a run's, whose warnings are given too. A choice of None is left out.

    `spots` are those of the limit that the answer is about, and lead its finding.
    """
    attributes = provenance(Layout(study)) | chosen
    warnings = [*attributes.get("warnings", "").splitlines(), *spots.warnings]
    attributes |= {
        "warnings": "\n".join(warnings) or None,
        "not_assessed": spots.gap or None,
        "finding": " ".join(filter(None, [*spots.sentences(), chosen["finding"]])),
    }
    attributes = {name: value for name, value in attributes.items() if value is not None}
    warn_of(study, attributes)
    return attributes
