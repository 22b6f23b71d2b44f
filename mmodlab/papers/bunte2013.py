"""Published values of Bunte, Miller, Hake, Milke and Drolshagen (2013).

"Impact risk assessment for lunar missions", on ESABASE2.
"""

import pandas as pd

from mmodlab.study.study import Study

# Table 3, Bumper's column: events in a year on the cube, under MEM. Named as in the samples.
CUBE_COUNTS = pd.DataFrame(
    {
        "0.1 mm": [19.29, 14.08, 9.555],
        "1 cm": [1.289e-6, 9.413e-7, 6.387e-7],
        "crater": [0.1378, 0.1045, 0.06892],
        "single": [0.8807, 0.6651, 0.4388],
    },
    index=["ISS orbit", "transfer orbit", "lunar orbit"],
).rename_axis(index="phase", columns="count")


def counts(study: Study) -> pd.DataFrame:
    """The four counts of Table 3, for the sample `iadc_cube` or `iadc_sphere`."""
    by_count = {
        name: study.with_shield("single", study.shields[name]).run()["failures"]
        for name in CUBE_COUNTS
    }
    return pd.DataFrame(
        {
            name: failures.mean("attitude").sum(["population", "region"]).to_series()
            for name, failures in by_count.items()
        }
    ).rename_axis(columns="count")
