"""Record the results of the samples and trade studies: python tools/record_results.py

Run this only when a result is meant to change, and say in the commit why it did.
"""

import csv
import os
import runpy
import warnings
from pathlib import Path

RECIPES = Path(__file__).resolve().parents[1] / "tests" / "support" / "recorded_cases.py"
HEADING = """\
# Regression values: what mmodlab itself computed, written by tools/record_results.py.
# They show when a result changes. They are no validation, and no evidence that a result is right.
# Failures are summed over whatever a row does not name, and averaged over the attitude cases.
"""


def main():
    os.environ["MMODLAB_CACHE_GB"] = "0"
    warnings.simplefilter("ignore", UserWarning)
    recipes = runpy.run_path(str(RECIPES))
    rows = [
        (case, figure.quantity, f"{figure.value:.6g}")
        for case, figures in recipes["CASES"].items()
        for figure in figures()
    ]
    with recipes["RECORD"].open("w", encoding="utf-8", newline="") as file:
        file.write(HEADING)
        csv.writer(file, lineterminator="\n").writerows([("case", "quantity", "value"), *rows])
    print(f"Recorded {len(rows)} values in {recipes['RECORD']}")


if __name__ == "__main__":
    main()
