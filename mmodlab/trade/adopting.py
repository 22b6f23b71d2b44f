"""From the answer of a trade study back to a study."""

import xarray as xr

from mmodlab.errors import InputError
from mmodlab.study.study import Study
from mmodlab.trade.answers import check_study
from mmodlab.trade.atlas import with_best_attitude
from mmodlab.trade.design import with_design


def adopt(study: Study, answer: xr.Dataset) -> Study:
    """`study` at the best attitude of an `attitude_atlas`, or with a `lightest_design`."""
    check_study(study)
    if isinstance(answer, xr.Dataset) and "best_attitude_deg" in answer:
        return with_best_attitude(study, answer)
    if isinstance(answer, xr.Dataset) and "setting_value" in answer:
        return with_design(study, answer)
    raise InputError("there is nothing to adopt. Give what attitude_atlas or lightest_design gave.")
