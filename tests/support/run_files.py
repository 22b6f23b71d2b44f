"""Whole runs of MEM 3, ORDEM 3 and MASTER, made up but laid out column for column as real ones.

Angles are as each program has them. Nothing here uses mmodlab.
"""

from itertools import pairwise, product

import numpy as np

ORDEM_GROUPS = ("NK", "LD", "MD", "HD", "IN")
# The sky grid's spacing h of 0.1 rad blurs by a variance of h²/6. On the faint side of lopsided(),
# whose Laplacian is 4 times its value, that adds 2h²/6.
GRID_BLUR = 2 * 0.1**2 / 6
ORDEM_SIZES_M = np.geomspace(1e-5, 1, 11)


def face_means(cells_deg):
    """The mean of cos β (face, cell) on +X, −X, +Y, −Y, +Z and −Z, in closed form."""
    left, right, bottom, top = np.radians(cells_deg).T

    def lit_cosine(angle):
        turns, rest = np.divmod(angle + np.pi / 2, 2 * np.pi)
        return 2 * turns + 1 - np.cos(np.minimum(rest, np.pi))

    level = (top - bottom) / 2 + (np.sin(2 * top) - np.sin(2 * bottom)) / 4
    faces = [
        level * (lit_cosine(right - normal) - lit_cosine(left - normal))
        for normal in (0, np.pi, np.pi / 2, -np.pi / 2)
    ]
    for high, low in ((top, bottom), (-bottom, -top)):
        faces.append((right - left) * (np.sin(high.clip(0)) ** 2 - np.sin(low.clip(0)) ** 2) / 2)
    return np.array(faces) / solid_angles(cells_deg)


def solid_angles(cells_deg):
    left, right, bottom, top = np.radians(cells_deg).T
    return (right - left) * (np.sin(top) - np.sin(bottom))


def lopsided(cells_deg, azimuth_deg=60, elevation_deg=25):
    """Shares of a broad patch, which no mirror leaves alone."""
    azimuth, elevation = np.radians([cells_deg[:, :2].mean(1), cells_deg[:, 2:].mean(1)])
    turn, tilt = np.radians([azimuth_deg, elevation_deg])
    cosines = np.sin(elevation) * np.sin(tilt)
    cosines += np.cos(elevation) * np.cos(tilt) * np.cos(azimuth - turn)
    shares = solid_angles(cells_deg) * np.exp(2 * cosines)
    return shares / shares.sum()


def mem_cells(step_deg=5, is_igloo=False):
    cells = []
    for bottom in range(-90, 90, step_deg):
        count = 360 // step_deg
        if is_igloo:
            rise = np.diff(np.sin(np.radians([bottom, bottom + step_deg])))[0]
            count = round(360 * rise / (np.radians(step_deg) * step_deg))
        edges = np.linspace(0, 360, count + 1)
        cells += [(*sides, bottom, bottom + step_deg) for sides in pairwise(edges)]
    return np.array(cells)


def mem_speeds(count):
    return (np.arange(count) + 0.5) * 80 / count


def mem_angular_text(cells_deg, flux, is_igloo=False):
    """`flux` is shaped (cell, speed)."""
    speeds = mem_speeds(flux.shape[1])
    lines = [f"# {len(flux)} rows of flux data", f"# {len(speeds)} columns of flux data", *"#" * 5]
    if is_igloo:
        labels = "".join(f"{one:13.1f}" for one in speeds)[2:]
        lines.append(f"#  ID   I   J   PHI1   PHI2 THETA1 THETA2 PHIavg THETAavg{labels}")
    else:
        lines.append("# PHI1 THETA1" + "".join(f"{int(one):13d}" for one in speeds))
    _, starts, bands = np.unique(cells_deg[:, 2], return_index=True, return_inverse=True)
    for row, (left, right, bottom, top) in enumerate(cells_deg):
        start = f"{bottom:6.0f}{left:7.0f}"
        if is_igloo:
            middle = np.degrees(np.arcsin(np.sin(np.radians([bottom, top])).mean()))
            angles = (bottom, top, left, right, middle, (left + right) / 2)
            start = f"{row + 1:5d}{bands[row] + 1:4d}{row - starts[bands[row]] + 1:4d}"
            start += "".join(f"{one:7.2f}" for one in angles)
        lines.append(start + "".join(f"{one:13.6e}" for one in flux[row]))
    return "\n".join(lines) + "\n"


def mem_cube_text(total, by_face):
    """`by_face` is shaped (face, speed). The six columns that are not read repeat the first six."""
    by_face, speeds = np.vstack([by_face, by_face]), mem_speeds(by_face.shape[1])
    means = by_face @ speeds / by_face.sum(axis=1).clip(1e-300)
    lines = [
        f"# {len(speeds)} rows of flux data",
        "# 12 columns of flux data",
        "# ",
        f"# total cross-sectional flux {total:13.6e} /m^2/yr",
        "#",
        "#                             +x ram      -x wake      +y port",
        "# average speed (km/s) " + "".join(f"{one:13.2f}" for one in means),
        "# total flux (#/m2/yr) " + "".join(f"{one:13.6e}" for one in by_face.sum(axis=1)),
        "# velocity (km/s)",
    ]
    for speed, row in zip(speeds, by_face.T, strict=True):
        lines.append(f"{speed:8.1f}{'':15}" + "".join(f"{one:13.6e}" for one in row))
    return "\n".join(lines) + "\n\n\n"


def mem_options_text(log_mass=-6, axes="bo", origin="ea", step_deg=5):
    options = ["input.txt", origin, "eq", "a", 0, log_mass, "y high fidelity", "runs", "run"]
    options += [origin, axes, step_deg, 2, "n intermediate files", "y igloo files", "n deviations"]
    return "".join(f"{one}\n" for one in ["# Options, in the order of MEM 3", *options])


def write_mem(folder, cells_deg, high, low, is_igloo=False, has_cube=False, **options):
    for name, flux in (("HiDensity", high), ("LoDensity", low)):
        (folder / name).mkdir(parents=True, exist_ok=True)
        file = folder / name / ("igloo_avg.txt" if is_igloo else "flux_avg.txt")
        file.write_text(mem_angular_text(cells_deg, flux, is_igloo))
        if has_cube:
            cube = mem_cube_text(flux.sum(), face_means(cells_deg) @ flux)
            (folder / name / "cube_avg.txt").write_text(cube)
    (folder / "options.txt").write_text(mem_options_text(**options))
    return folder


def mem_fluxes(cells_deg, speed_count=40):
    """Two populations, of other directions and speeds."""
    speeds = mem_speeds(speed_count)
    shares = [np.exp(-(((speeds - mean) / 8) ** 2)) for mean in (20, 50)]
    return (
        4 * np.outer(lopsided(cells_deg), shares[0] / shares[0].sum()),
        2 * np.outer(lopsided(cells_deg, 340, -10), shares[1] / shares[1].sum()),
    )


def density_text(fraction_of):
    """`fraction_of` takes each bin's middle, in kg/m³."""
    lows = np.arange(100, 8000, 50)
    fractions = fraction_of(lows + 25)
    rows = zip(lows, fractions / fractions.sum(), strict=True)
    return "# densities\n# min max fraction\n" + "".join(
        f"{a:8d}{a + 50:8d}{b:14.6e}\n" for a, b in rows
    )


def ordem_cells(step_deg=10):
    edge = 90 - step_deg / 2
    sides = product(np.arange(-180, 180, step_deg), np.arange(-edge, edge, step_deg))
    cells = [(left, left + step_deg, low, low + step_deg) for left, low in sides]
    return np.array([(-180, 180, -90, -edge), (-180, 180, edge, 90), *cells])


def ordem_text(cells_deg, flux, prefix="Flux", year=2026, orbit=(6928.135, 0.007217, 97.9)):
    """`flux` is shaped (cell, speed, population, size), in bins of 1 km/s."""
    names = [f"{prefix}_{group}{code}" for group in ORDEM_GROUPS for code in range(10, 65, 5)]
    lines = [
        "ORDEM 3.2.0 : made up for a test",
        " (no./m^2/yr)",
        f" Year: {year}  Elements:{flux.shape[0] * flux.shape[1]:9d}  Populations:  55  "
        "a ={:11.3f}  e ={:10.6f}  inc ={:8.2f}".format(*orbit),
        *[" *"] * 7,
        "Element  az_low    az_high   el_low    el_high   vel_low   vel_high"
        + "".join(f"{name:>15}" for name in names),
        "-------" + "  --------" * 6 + "  -------------" * 55,
    ]
    layout = "%7d" + "%10.3f" * 6 + "%15.7E" * 55
    for row, (cell, speed) in enumerate(np.ndindex(flux.shape[:2]), start=1):
        lines.append(layout % (row, *cells_deg[cell], speed, speed + 1, *flux[cell, speed].ravel()))
    return "\n".join(lines) + "\n"


def ordem_flux(cells_deg, speed_count=23):
    """A lopsided ring over a faint sky. Each population has a power law of its own."""
    is_level = (cells_deg[:, 2] < 0) & (cells_deg[:, 3] > 0)
    by_cell = lopsided(cells_deg) * np.where(is_level, 1, 1e-3)
    by_speed = np.arange(1, speed_count + 1) ** 2.0
    by_size = (ORDEM_SIZES_M / 1e-3) ** -np.linspace(2, 3, 5)[:, None]
    return np.einsum("c,s,gd->csgd", by_cell / by_cell.sum(), by_speed / by_speed.sum(), by_size)


def size_curve_text(flux_of, minus_share=0.1, plus_share=0.1):
    """`flux_of` takes diameters in m. The sigmas' shares of it may be 501 numbers each."""
    sizes = np.geomspace(1e-5, 1, 501)
    lines = [" ORDEM 3.2.0", *[" *"] * 9, "  Size (m)   Flux       -Sigma     +Sigma", "  --------"]
    fluxes = flux_of(sizes)
    for row in zip(sizes, fluxes, minus_share * fluxes, plus_share * fluxes, strict=True):
        lines.append("{:10.2E}{:11.2E}{:11.2E}{:11.2E}".format(*row))
    return "\n".join(lines) + "\n"


def write_ordem(folder, cells_deg, flux, **header):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "IGLOOFLUX_SC.OUT").write_text(ordem_text(cells_deg, flux, **header))
    return folder


def write_ordem_sigmas(folder, cells_deg, **by_kind):
    for kind, sigmas in by_kind.items():
        text = ordem_text(cells_deg, sigmas, f"Sig({kind})")
        (folder / f"IGLOOFLUX_SIGMA{kind.upper()}_SC.OUT").write_text(text)


def fortran(value, digits=5):
    """As in 0.14404E+01."""
    mantissa, exponent = f"{abs(value):.{digits - 1}E}".split("E")
    power = int(exponent) + 1 if value else 0
    return f"{'-' * int(value < 0)}0.{mantissa.replace('.', '')}E{power:+03d}"


STENVI_EDGES = {
    "AZIMUTH": np.arange(-180, 181, 10),
    "ELEVATION": np.arange(-90, 91, 10),
    "VELOCITY": np.arange(0, 21, 2),
    "DIAMETER": np.geomspace(1e-4, 1, 5),
    "LATITUDE": np.array([0, 360]),
    "DENSITY": np.array([2.5, 3.5]),
}


def stenvi_text(flux, comment="", **changed_edges):
    """`flux` has an axis for each of STENVI_EDGES. Rows of no flux are left out."""
    axes = STENVI_EDGES | changed_edges
    lines = ["# made up for a test", "STENVI    1.0", "MODNAME   Tester 1", f"# {comment}"]
    lines += ["MISSBEGIN  2027   01   01   12   Begin", "MISSEND    2028   01   01   12   End"]
    orbit = {"SEMIAXIS": 6878.1, "ECCENTRI": 0.001, "INCLIN": 51.6, "RAAN": 0, "ARGPERI": 0}
    lines += [f"{card:8}{value:12}    A label [unit]" for card, value in orbit.items()]
    for name, edges in axes.items():
        lines.append(f"{name:9}{len(edges) - 1:6d}{edges[0]:10.4g}{edges[-1]:10.4g}     A label")
    for name, edges in axes.items():
        for index, sides in enumerate(pairwise(edges), start=1):
            sides_text = "".join(f"{fortran(one, 3):>15}" for one in sides)
            lines.append(f"DIST{name[:3]}{index:8d}{sides_text}")
    lines.append("#" + "-" * 60)
    for place in np.argwhere(flux):
        indices = "".join(f"{one + 1:5d}" for one in place)
        lines.append(f"DISTSET   {indices}{fortran(flux[tuple(place)]):>15}")
    return "\r\n".join([*lines, "#-<EOF>" + "-" * 40, ""])


def spectrum_text(edges_m, by_class, kind="differential", target="sphere", meteoroids=0):
    """`by_class` is the debris. With no `target`, its line is left out."""
    count = len(by_class)
    by_class = np.column_stack(np.broadcast_arrays(by_class, meteoroids, by_class + meteoroids))
    sizes, fluxes = np.sqrt(edges_m[:-1] * edges_m[1:]), by_class
    if kind != "differential":
        sizes, fluxes = edges_m[:-1], np.cumsum(by_class[::-1], axis=0)[::-1]
    lines = [
        "# Made up for a test, like an output file of MASTER",
        *[f"# orbiting target ({target}) with parameters (ECI frame)  7000.0 km"] * bool(target),
        f"#   Spectrum:         {kind}",
        "#   Scale:            logarithmic",
        "#   x Data:           Object Diameter [m]",
        "#   y Data:           Object Flux [1/m^2/yr]",
        f"#   Discretisation:   {count} classes from  {fortran(edges_m[0])} m to  "
        f"{fortran(edges_m[-1])} m",
        "#  Diameter     Paint Flks Human-made Meteoroids   Total",
    ]
    starts = [*(f"{size:12.6f}" for size in sizes), "## Sum:     "]
    for start, row in zip(starts, [*fluxes, by_class.sum(axis=0)], strict=True):
        lines.append(f"{start}         0" + "".join(f"{fortran(one, 4):>15}" for one in row))
    return "\n".join(lines) + "\n"


def master_input_text(target_type, meteoroids=0, run="run"):
    return f"""\
# Run identifier (used as output file prefix)
#-------------------------|
{run:<27}-(27 char)-
#
# Source switches (0=off,1=on)
  1                -(0,1)-            Explosion Fragments
  0                -(0,1)-            Paint flakes
  {meteoroids}                -(0,1)-            Meteoroids
#
# Analysis mode
  1                -(1:4)-            1 = orbiting target (Earth-bound)
#
# Target type
  {target_type}                -(1:3)-            1 = sphere
#                                     2 = randomly tumbling plate
#                                     3 = oriented surface (defined in .sdf file)
#
# Target properties
  9710.0            -(kg)-             Mass
"""
