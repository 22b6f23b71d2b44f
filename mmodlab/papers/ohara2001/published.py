"""The paper's printed numbers."""

from typing import Any

import pandas as pd

# Each of the paper's runs, as changes to the sample `euve`.
TAUS = {"τ = 0": 0.0, "τ = 0.5": 0.5, "τ = 1": 1.0}
RUNS: dict[str, dict[str, Any]] = {
    "DAS 1.0": {"fidelity": "das"},
    **{run: {"fidelity": "orsat", "oxidation_efficiency": tau} for run, tau in TAUS.items()},
}
_ROWS = {
    # Survives or demises in each run (Table 1; section 6 for τ = 0), then Table 1's areas in m².
    "Collimator Back Plate": ("SSSS", 0.5306, 1.24),
    "EUVE Inst Grapple Assembly": ("SSDD", 0, 0.68),
    "CTA": ("SDDD", 0, 1.33),
    "Solar Array Drive Hub": ("SSSS", 0.6358, 1.30),
    "Solar Array Drive Interface Fitting": ("SSSS", 0.5652, 1.22),
    "MMS Grapple Extension": ("SSDD", 0, 0.55),
    "MMS Grapple Assembly": ("SSDD", 0, 0.67),
    "Torquer Bar": ("SDDD", 0, 1.10),
    "RWA Rim": ("SSDD", 0, 1.80),
    "Battery Pack": ("SSSS", 0.8278, 2.52),
}
_PARTS = pd.Index(list(_ROWS), name="part")
SURVIVES = pd.DataFrame([[one == "S" for one in row[0]] for row in _ROWS.values()], _PARTS, RUNS)
AREAS_M2 = pd.DataFrame([row[1:] for row in _ROWS.values()], _PARTS, ["ORSAT, each", "DAS, all"])
TOTAL_AREAS_M2 = {"ORSAT": 5.9467, "DAS": 12.41}
# Section 6: where their housings demise. Both parts still do at τ = 0.5.
SHIELDED_UNTIL_KM = {"RWA Rim": 63.37, "CTA": 60.54}
DAS_ODDS = 5300
