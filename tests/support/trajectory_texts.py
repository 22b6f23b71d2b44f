"""One known path, as each kind of trajectory file would hold it."""

import datetime

import numpy as np

import mmodlab as mm

COLUMNS = ["time_s", "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]
START, START_JD = datetime.datetime(2031, 12, 31, 23), 2463232.5 - 1 / 24
STEP_S, COUNT = 240, 31
RADIUS_KM, TILT_RAD = 7200.0, 0.9
RATE_RAD_S = np.sqrt(398_600.4418 / RADIUS_KM**3)
TIMES_S = STEP_S * np.arange(COUNT, dtype=float)
UNITS = {"KM-S": (1, 1), "KM-D": (1, 86_400), "AU-D": (1 / 149_597_870.7, 86_400 / 149_597_870.7)}
RULE = "*" * 60


def circle(times_s=TIMES_S):
    """Rows of time, position and velocity."""
    angle = 0.3 + RATE_RAD_S * np.asarray(times_s)[:, None]
    first, second = np.array([0.6, 0.8, 0]), np.array([-0.8, 0.6, 0]) * np.cos(TILT_RAD)
    second[2] = np.sin(TILT_RAD)
    position = RADIUS_KM * (np.cos(angle) * first + np.sin(angle) * second)
    velocity = RADIUS_KM * RATE_RAD_S * (np.cos(angle) * second - np.sin(angle) * first)
    return np.column_stack([times_s, position, velocity])


def table_of(states):
    return np.column_stack([getattr(states, name) for name in COLUMNS])


def moment(time_s):
    return START + datetime.timedelta(seconds=float(time_s))


def horizons(layout="plain", units="KM-S", frame="ICRF", scale="TDB", ranges=True):
    names = [["X", "Y", "Z"], ["VX", "VY", "VZ"], ["LT", "RG", "RR"]][: 2 + ranges]
    length, speed = UNITS[units]

    def calendar(time_s):
        return f"A.D. {moment(time_s):%Y-%b-%d %H:%M:%S}.0000"

    lines = [
        "Target body name: Kite (spacecraft) (-7)   {source: made up}",
        "Center body name: Earth (399)              {source: made up}",
        "Center-site name: BODY CENTER",
        f"Start time      : {calendar(0)} {scale}",
        f"Stop  time      : {calendar(TIMES_S[-1])} {scale}",
        f"Step-size       : {STEP_S // 60} minutes",
        f"Output units    : {units}",
        "Output type     : GEOMETRIC cartesian states",
        f"Reference frame : {frame}",
        RULE,
    ]
    if layout == "csv":
        flat = [name for row in names for name in row]
        lines.append(f"   JD{scale:3},  Calendar Date ({scale:3}), {', '.join(flat)},")
    else:
        lines += [f"JD{scale}", *("   " + "   ".join(row) for row in names)]
    lines += [RULE, "$$SOE"]
    for time_s, *vector in circle():
        values = np.append(np.repeat([length, speed], 3) * vector, [0.024, RADIUS_KM * length, 0])
        rows = values.reshape(3, 3)[: len(names)]
        day = f"{START_JD + time_s / 86_400:.9f}"
        if layout == "csv":
            lines.append(
                f"{day}, {calendar(time_s)}, " + " ".join(f"{x: .15E}," for x in rows.flat)
            )
            continue
        lines.append(f"{day} = {calendar(time_s)} {scale} ")
        for labels, row in zip(names, rows, strict=True):
            marks = [f"{label:2}=" if layout == "plain" else " " for label in labels]
            lines.append("".join(f" {m}{x: .15E}" for m, x in zip(marks, row, strict=True)))
    return "\n".join([*lines, "$$EOE", RULE, ""])


def _metadata(rows, stamp, changes):
    useable = {key: stamp(value) for key, value in changes.items() if key.endswith("_TIME")}
    return (
        {
            "OBJECT_NAME": "KITE",
            "OBJECT_ID": "2031-001A",
            "CENTER_NAME": "EARTH",
            "REF_FRAME": "EME2000",
            "TIME_SYSTEM": "UTC",
            "START_TIME": stamp(rows[0, 0]),
            "STOP_TIME": stamp(rows[-1, 0]),
        }
        | changes
        | useable
    )


def segment(rows=None, pattern="%Y-%m-%dT%H:%M:%S.%f", extras=False, **changes):
    """Times in `changes` are seconds from START."""
    rows = circle() if rows is None else rows

    def stamp(time_s):
        return moment(time_s).strftime(pattern)

    metadata = [f"{key} = {value}" for key, value in _metadata(rows, stamp, changes).items()]
    lines = ["META_START", *metadata, "META_STOP", "", "COMMENT mass = 12 kg"]
    for time_s, *vector in rows:
        numbers = [*vector, *[1e-3] * 3 * extras]
        lines.append(" ".join([stamp(time_s), *(f"{x:.12e}" for x in numbers)]))
    if extras:
        triangle = [" ".join(["2.5e-4"] * length) for length in range(1, 7)]
        lines += ["COVARIANCE_START", f"EPOCH = {stamp(rows[0, 0])}", *triangle, "COVARIANCE_STOP"]
    return "\n".join([*lines, ""])


def oem(*segments):
    header = "CCSDS_OEM_VERS = 2.0\nCREATION_DATE = 2031-06-01T00:00:00\nORIGINATOR = NOBODY\n"
    return header + "".join(segments or [segment()])


def oem_xml():
    def stamp(time_s):
        return f"{moment(time_s):%Y-%jT%H:%M:%S}Z"

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<ndm>"]
    lines += ['<oem id="CCSDS_OEM_VERS" version="2.0">', "<body><segment><metadata>"]
    lines += [f"<{key}>{value}</{key}>" for key, value in _metadata(circle(), stamp, {}).items()]
    lines.append("</metadata><data><COMMENT>made up</COMMENT>")
    tags = [(axis + dot, unit) for dot, unit in (("", "km"), ("_DOT", "km/s")) for axis in "XYZ"]
    for time_s, *vector in circle():
        lines.append(f"<stateVector><EPOCH>{stamp(time_s)}</EPOCH>")
        cells = [f'<{t} units="{u}">{x}</{t}>' for (t, u), x in zip(tags, vector, strict=True)]
        lines.append("".join(cells) + "</stateVector>")
    return "\n".join([*lines, "</data></segment></body></oem></ndm>", ""])


def mem(rows=None):
    lines = [
        " ".join([f"{START_JD + time_s / 86_400:.9f}", *(f"{x:16.9f}" for x in vector)])
        for time_s, *vector in (circle() if rows is None else rows)
    ]
    return "#\n" * 5 + "# JD X Y Z VX VY VZ\n" + "\n".join(lines) + "\n"


def mem_options(named="path.txt", origin="ea", axes="eq"):
    return "\n".join(
        ["# made up", named, origin, axes, "a\n0\n-6\nn\nout\nrun\nea\nbo\n5\n1\nn\nn\nn"]
    )


def states_csv():
    return "\n".join([",".join(COLUMNS), *(",".join(map(str, row)) for row in circle()), ""])


def read(folder, text, encoding="utf-8"):
    (folder / "path.txt").write_bytes(text.encode(encoding))
    return mm.read_states(folder / "path.txt")
