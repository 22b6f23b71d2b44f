"""The paper's printed numbers. None stands for one that cannot be read in the scan."""

# Table 1: the percentage of the manmade objects that have each mass in grams or more.
PERCENT_BY_MASS_G = {
    **{8.29e-4: 100, 1e-3: 99.5, 1e-2: 93.8, 0.1: 86.7, 1: 76.3, 10: 67.7},
    **{100: 55.7, 1e3: 40.9, 1e4: None, 1e5: 17.0, 1e6: 9.0, 2.66e7: 2.1},
}

# Table 3, for speeds of 0.5 to 15.5 km/s: the mass that penetrates, and the share that has it.
PENETRATING_MASSES_G = (
    *(24.48, 1.59, 0.448, 0.344, 0.472, 0.603, 0.580, 0.436),
    *(0.339, 0.271, 0.222, 0.185, 0.157, 0.134, 0.117, 0.102),
)
PENETRATING_SHARES = (
    *(0.6349, 0.7618, 0.8138, 0.8232, None, None, None, None),
    *(None, 0.8317, 0.8387, 0.8452, 0.8510, 0.8566, 0.8615, 0.8663),
)

# Table 4: the share of the flux that penetrates, by altitude in km and inclination in degrees.
PENETRATING_FLUX = {
    (500, 28.5): 0.820,
    (500, 82): 0.854,
    (500, 118): 0.865,
    (800, 28.5): 0.817,
    (800, 80.5): 0.853,
    (800, 113): 0.861,
}
# And in the text, for a wall that stops ten times the mass.
PENETRATING_FLUX_TENFOLD = {(500, 28.5): 0.72, (500, 118): 0.78}

# Table 5: the flux per m² and second, then the number of impacts or their probability.
ALL, SMALLEST_OBJECT, WALL, TENFOLD = LINES = (
    "Impacts of 1e-12 g",
    "Impacts of 8.29e-4 g",
    "Through the wall",
    "Through a tenfold wall",
)
METEOROIDS = {
    (ALL, 500): (2.62e-5, 7.11e7),
    (ALL, 800): (2.74e-5, 7.43e7),
    (SMALLEST_OBJECT, 500): (1.55e-11, 42),
    (SMALLEST_OBJECT, 800): (1.62e-11, None),
    (WALL, 500): (3.71e-14, 0.091),
    (WALL, 800): (3.86e-14, 0.095),
    (TENFOLD, 500): (2.27e-15, 0.0063),
    (TENFOLD, 800): (2.37e-15, 0.0064),
}
MANMADE = {
    (SMALLEST_OBJECT, 500, 28.5): (0.68e-14, 0.018),
    (SMALLEST_OBJECT, 500, 118): (1.58e-14, 0.041),
    (SMALLEST_OBJECT, 800, 28.5): (1.98e-14, 0.051),
    (SMALLEST_OBJECT, 800, 113): (6.98e-14, 0.157),
    (WALL, 500, 28.5): (0.56e-14, 0.015),
    (WALL, 500, 118): (1.34e-14, 0.035),
    (WALL, 800, 28.5): (1.62e-14, 0.042),
    (WALL, 800, 113): (5.82e-14, 0.135),
    (TENFOLD, 500, 28.5): (0.49e-14, 0.013),
    (TENFOLD, 500, 118): (1.22e-14, 0.032),
    (TENFOLD, 800, 28.5): (1.42e-14, 0.037),
    (TENFOLD, 800, 113): (5.17e-14, 0.122),
}

SKYLAB = {
    "Mass that penetrates at 20 km/s (g)": 0.1198,
    "Defocusing times shielding": 0.65,
    "Penetrating flux (/m²/s)": 3.6e-14,
    "Probability in a year": 0.000166,
}
