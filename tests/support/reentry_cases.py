"""Small reentry cases."""

import warnings

import numpy as np

from mmodlab.reentry import Case, Entry, Parent, Part

PARENT = Parent(shape="cylinder", diameter_m=2, length_m=4, mass_kg=3000)
ENTRY = Entry(inclination_deg=51.6, speed_km_s=7.55, flight_path_deg=-0.5)


def ball(name="ball", material="Al 7075", diameter_m=0.1, **more):
    return Part(name=name, material=material, shape="sphere", diameter_m=diameter_m, **more)


def case(*parts, **settings):
    return Case(**{"parts": parts, "parent": PARENT, "entry": ENTRY, "layers": 1, **settings})


def run(flown):
    """Whatever it warns of."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return flown.run()


def alone(part, **settings):
    return run(case(part, **settings)).squeeze("part")


def net_heating_w(history):
    return sum(history[name].values for name in ("convection_w", "oxidation_w", "radiation_w"))


def at_altitude(history, name, altitude_km):
    return np.interp(altitude_km, history["altitude_km"][::-1], history[name][::-1])
