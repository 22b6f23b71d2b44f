"""The CSV tables that environments, gravity fields and shields are made from."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from mmodlab.ble.shots import SHOT_RANGES
from mmodlab.ble.table import DiameterTable
from mmodlab.environment.distributions import speeds
from mmodlab.environment.models import table
from mmodlab.errors import located
from mmodlab.formats.files import PathLike, decode, existing_file
from mmodlab.formats.record import Record
from mmodlab.formats.text.csv_columns import read_columns
from mmodlab.orbits import gravity
from mmodlab.parameters import Range


def read_streams(path: PathLike) -> table.Streams:
    """Read a CSV file of streams, each of which has one direction and one speed.

    Parameters
    ----------
    path : path
        A file with the columns azimuth_deg, elevation_deg, speed_km_s and flux_m2_yr.

    Returns
    -------
    Streams
        Its `source.cautions` name any row of data that was left out, and results keep them.
    """
    return _read(path, table.Streams, table.COLUMN_RANGES)


def read_speed_table(path: PathLike) -> speeds.SpeedTable:
    """Read a CSV file of speed bins, each with its share of the flux.

    Parameters
    ----------
    path : path
        A file with the columns low_km_s, high_km_s and share.

    Returns
    -------
    SpeedTable
        Its `source.cautions` name any row of data that was left out, and results keep them.
    """
    return _read(path, speeds.SpeedTable, speeds.COLUMN_RANGES, _share_cautions)


def read_diameter_table(path: PathLike) -> DiameterTable:
    """Read a CSV file of one shield's critical diameters.

    Parameters
    ----------
    path : path
        A file with the columns speed_km_s, angle_deg, density_g_cm3 and diameter_cm.

    Returns
    -------
    DiameterTable
        Its `source.cautions` name any row of data that was left out, and results keep them.
    """
    return _read(path, DiameterTable, SHOT_RANGES)


def read_gravity_table(path: PathLike) -> gravity.GravityTable:
    """Read a CSV file of a gravity field's fully normalised coefficients.

    Parameters
    ----------
    path : path
        A file with the columns degree, order, c and s.

    Returns
    -------
    GravityTable
        Its `source.cautions` name any row of data that was left out, and results keep them.
    """
    return _read(path, gravity.GravityTable, gravity.COLUMN_RANGES)


def _share_cautions(speed_table: speeds.SpeedTable) -> Iterable[str]:
    total = speed_table.share.sum()
    if not (0.99 < total < 1.01 or 99 < total < 101):
        yield f"the shares add up to {total:.4g}, and are scaled to 1. Is a row missing?"


def _read(
    path: PathLike,
    kind: type,
    columns: Mapping[str, Range],
    cautions_of: Callable[[Any], Iterable[str]] = lambda _: (),
) -> Any:
    record = Record()
    with located(path):
        data = kind(**read_columns(decode(record.read(path)), columns, record))
        record.cautions += cautions_of(data)
        data._read_from(record.close(existing_file(path)))
    return data
