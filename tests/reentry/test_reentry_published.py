"""EUVE, and runs of ESA's and NASA's own tools. The scorecard has the rest of EUVE."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from reentry_cases import ball, run

from mmodlab.papers.ohara2001.published import AREAS_M2, SURVIVES, TOTAL_AREAS_M2
from mmodlab.reentry import MATERIALS, Case, Entry, load_case, verdict

EUVE = load_case("euve")
COLLIMATOR = "Collimator Back Plate"


def miss(*values, why):
    return pytest.param(*values, marks=pytest.mark.xfail(reason=why, raises=AssertionError))


def test_the_sample_holds_table_1(shared_data):
    printed = pd.read_csv(shared_data / "reentry" / "euve_table1.csv", index_col="name")
    for part in EUVE.parts:
        row = printed.loc[part.name]
        assert sorted(part._outline.sizes_m) == sorted(row[["diameter_or_width_m", "length_m"]])
        assert (part.shape, part.mass_kg, part.quantity) == tuple(
            row[["shape", "mass_kg", "quantity"]]
        )
    assert (printed[["tau0_text", "tau05", "tau1"]].values == "S").tolist() == (
        SURVIVES.iloc[:, 1:].values.tolist()
    )
    assert printed[["orsat_area_each_m2", "das_area_total_m2"]].values.tolist() == (
        AREAS_M2.values.tolist()
    )


def test_halving_the_collimator_gives_the_papers_total():
    result = run(EUVE.with_part(COLLIMATOR, length_m=0.2347 / 2, mass_kg=1.63 / 2))
    assert round(result["piece_area_m2"].sel(part=COLLIMATOR).item(), 4) == 0.5306
    assert round(result["total_casualty_area_m2"].item(), 4) == TOTAL_AREAS_M2["ORSAT"]


@pytest.mark.parametrize("layers", [10, miss(20, why="the grapples' last layers land")])
def test_layers_keep_the_verdicts(layers):
    assert run(EUVE.with_settings(layers=layers))["survives"].equals(run(EUVE)["survives"])


def test_the_margin_warns_of_verdicts_that_more_layers_would_turn():
    ten, twenty = (run(EUVE.with_settings(layers=layers)) for layers in (10, 20))
    turned = ten["part"].values[ten["survives"] != twenty["survives"]]
    assert len(turned) and set(turned) <= set(verdict(ten).close_calls)


def drama_errors_km(shared_data):
    for row in pd.read_csv(shared_data / "reentry" / "sesam_spheres.csv").itertuples():
        latitude, heading = math.radians(row.lat_deg), math.radians(row.heading_deg)
        level_m_s = row.speed_m_s * math.cos(math.radians(row.flight_path_deg))
        air_m_s = 7.292115e-5 * (6378137 + 1000 * row.start_alt_km) * math.cos(latitude)
        east, north = level_m_s * math.sin(heading) + air_m_s, level_m_s * math.cos(heading)
        entry = Entry(
            inclination_deg=math.degrees(
                math.acos(math.cos(latitude) * east / math.hypot(east, north))
            ),
            altitude_km=row.start_alt_km,
            speed_km_s=row.speed_m_s / 1000,
            flight_path_deg=row.flight_path_deg,
            latitude_deg=row.lat_deg,
        )
        sphere = ball("sphere", "Al 7075", row.diameter_m)
        flown = Case(parts=[sphere], entry=entry, breakup_altitude_km=row.start_alt_km, layers=1)
        yield run(flown)["demise_altitude_km"].item() - row.demise_alt_km


def test_drama_spheres(shared_data):
    errors_km = list(drama_errors_km(shared_data))
    assert len(errors_km) == 2 and np.abs(errors_km).max() < 1.5


def das_metals(shared_data, folder, **settings):
    """The logs' metal parts, with our fates. Each mission goes through the spreadsheet reader."""
    logs = pd.read_csv(shared_data / "reentry" / "das_components.csv")
    inputs = logs.loc[:, "inclination_deg":"height_m"].drop(
        columns=["das_material_id", "aero_mass_kg"]
    )
    # We have no data for these two. Metal inside them is released where the log says that they go.
    stand_ins = [
        replace(MATERIALS["Molybdenum"], name=name) for name in ("Fiberglass", "Polyamide")
    ]
    found = []
    for mission, log in logs.groupby("mission"):
        housings_km = log["parent_row"].map(log.set_index("row")["demise_alt_km"])
        sheet = inputs.loc[log.index].assign(release_altitude_km=housings_km[log["parent_row"] > 1])
        sheet.to_csv(folder / f"{mission}.csv", index=False)
        result = run(load_case(folder / f"{mission}.csv", stand_ins).with_settings(**settings))
        ours = {
            f"our_{name}": result[name].values
            for name in ("survives", "demise_altitude_km", "impact_energy_j")
        }
        found.append(log.iloc[1:].assign(**ours))
    parts = pd.concat(found)
    return parts[~parts["material"].isin([one.name for one in stand_ins])]


@pytest.fixture(scope="module", params=["equal_area", "empirical"])
def metals(request, shared_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("missions")
    return das_metals(shared_data, folder, fidelity="das", heating=request.param)


def test_demise_altitudes_of_the_das_logs(metals):
    both = metals[~metals["our_survives"] & (metals["demise_alt_km"] > 0)]
    errors_km = both["our_demise_altitude_km"] - both["demise_alt_km"]
    assert len(metals) == 39 and len(both) >= 32
    assert np.sqrt(np.mean(errors_km**2)) < 1.5


@pytest.mark.xfail(reason="a few parts of 11 g or less land", raises=AssertionError)
def test_all_verdicts_of_the_das_logs(metals):
    assert metals["our_survives"].equals(metals["demise_alt_km"] == 0)


def test_as_in_the_das_logs_tungsten_lands_and_nothing_does_harm(metals):
    assert metals["our_survives"][metals["demise_alt_km"] == 0].tolist() == [True]
    assert metals["our_impact_energy_j"].max() < 15
