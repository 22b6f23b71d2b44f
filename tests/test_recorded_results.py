"""Regression: the samples and trade studies give what this package gave when they were recorded.

Totals are held to 0.5 %. A single region may also differ by its sampling error, since the recorded
value and today's may come from different random points.
"""

import csv
import math

import pytest
from recorded_cases import CASES, RECORD

TOLERANCE = 0.005
SIGMAS = 3 * math.sqrt(2)  # three standard deviations of the difference between two samplings


@pytest.fixture(scope="module")
def recorded():
    lines = RECORD.read_text(encoding="utf-8").splitlines()
    by_case = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        by_case.setdefault(row["case"], {})[row["quantity"]] = float(row["value"])
    return by_case


def test_every_case_is_recorded(recorded):
    assert set(recorded) == set(CASES)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", CASES)
def test_results_are_as_recorded(recorded, case):
    figures, expected = list(CASES[case]()), recorded[case]
    assert [figure.quantity for figure in figures] == list(expected)
    changes = [
        f"{quantity}: {value:.6g} (sampling error {error:.2g}), recorded as {expected[quantity]:g}"
        for quantity, value, error in figures
        if not abs(value - expected[quantity]) <= TOLERANCE * expected[quantity] + SIGMAS * error
    ]
    assert not changes, "\n".join(changes)
