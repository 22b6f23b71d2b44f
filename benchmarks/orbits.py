"""What a year in an orbit adds to a study with no moving parts: python benchmarks/orbits.py

The plain study is the `smallsat` sample under a given, even flux, from cold. Each case then puts
it in an orbit, with the dearest meteoroid model and, round the Earth, debris. Nothing of a case is
cached but the plain study's trace. Run on an idle machine.
"""

import os
import sys
import time
import warnings
from dataclasses import replace

import mmodlab as mm
from mmodlab.orbits import Hohmann, Orbit, Pointing, SolarOrbit, States, StateVectors

TARGET_S = 2.0
LOW = Orbit(body="earth", altitude_km=400, inclination_deg=51.6)
POINTINGS = {
    "velocity": "velocity",
    "sun": "sun",
    "inertial": "inertial",
    "spinning": Pointing(towards="sun", spinning=True),
    "tumbling": "tumbling",
}


def ellipse(body, low_km, high_km):
    return Orbit(
        body=body, periapsis_altitude_km=low_km, apoapsis_altitude_km=high_km, inclination_deg=30
    )


def a_year_of_states():
    arc = replace(LOW, node_deg=0, start_anomaly_deg=0)
    table = mm.Phase(name="year", duration_yr=1, orbit=arc, environments=[]).states(52_597)
    columns = {name: table[name].values for name in table.drop(columns="altitude_km")}
    return StateVectors(body="earth", states=States(**columns), date="2027")


ORBITS = {
    "low Earth orbit": LOW,
    "the same, dated": replace(LOW, node_deg=10, date="2027"),
    "the same, a state every 10 minutes": a_year_of_states(),
    "400 by 600 km": ellipse("earth", 400, 600),
    "400 by 400,000 km": ellipse("earth", 400, 400_000),
    "geostationary": Orbit(body="earth", altitude_km=35_786),
    "low lunar orbit": Orbit(body="moon", altitude_km=100, inclination_deg=90),
    "ellipse round Mars": ellipse("mars", 500, 56_000),
    "hyperbola past Mars": Orbit(body="mars", periapsis_altitude_km=500, excess_speed_km_s=3),
    "Earth to Mars": Hohmann(from_planet="earth", to_planet="mars"),
    "ellipse round the Sun": SolarOrbit(perihelion_au=0.3, aphelion_au=1.8, inclination_deg=5),
}


def run_s(study, **changes):
    started = time.perf_counter()
    study.with_phase("mission", duration_yr=1, **changes).run()
    return time.perf_counter() - started


def main():
    os.environ["MMODLAB_CACHE_GB"] = "0"
    warnings.simplefilter("ignore", UserWarning)
    study = mm.load_study("smallsat")
    even = mm.environment.Isotropic(
        flux_m2_yr=5.95, mean_speed_km_s=20, density_g_cm3=1, reference_mass_g=1e-6, size_law="grun"
    )
    plain_s = run_s(study, orbit=None, environments=[even])
    print(f"The plain study takes {plain_s:.2f} s. Seconds added, by pointing:")
    print(f"{'':36}{''.join(f'{name:>10}' for name in POINTINGS)}")
    added_s = []
    for name, orbit in ORBITS.items():
        models = [mm.environment.SporadicMeteoroids()]
        models += [mm.environment.NASA90(year=2027)] * (orbit.body == "earth")
        row = [
            run_s(study, orbit=orbit, pointing=one, environments=models)
            for one in POINTINGS.values()
        ]
        print(f"{name:36}{''.join(f'{one:10.2f}' for one in row)}")
        added_s += row
    for name in ("low Earth orbit", "400 by 600 km", "400 by 400,000 km"):
        models = [mm.environment.SporadicMeteoroids(), mm.environment.NASA90(year=2028)]
        turned = study.with_attitudes("cardinal")
        added_s.append(run_s(turned, orbit=ORBITS[name], environments=models))
        print(f"{name + ', 24 attitudes':36}{added_s[-1]:10.2f}")
    worst_s = max(added_s)
    print(f"At most {worst_s:.2f} s (target {TARGET_S:g}), or {worst_s / plain_s:.2f} plain runs.")
    return 0 if worst_s < TARGET_S else 1


if __name__ == "__main__":
    sys.exit(main())
