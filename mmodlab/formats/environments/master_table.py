"""The rows and columns of a 2D spectrum of MASTER."""

import re
from typing import NamedTuple

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.formats.environments.master_settings import (
    HUMAN_MADE,
    METEOROID_NAMES,
    sources_of,
)
from mmodlab.formats.text.number_rows import AS_WRITTEN, Rows, find_line, number, rows_after, words

CLASSES = (
    r"([0-9]{1,4})[\s;]+classes[\s;]+from[\s;]+([^\s;]+)[\s;]+m[\s;]+to[\s;]+([^\s;]+)[\s;]+m\b"
)
SUM_TOLERANCE = 0.002  # the file has four digits


class SpectrumTable(NamedTuple):
    header: list[str]
    rows: Rows
    edges_m: Array  # of the classes
    names: list[str]
    fluxes: Array  # (class, column), from each lower edge up

    @property
    def total(self) -> Array:
        return self.fluxes[:, -1]

    @property
    def meteoroids(self) -> Array:
        return self._added(METEOROID_NAMES)

    @property
    def sources(self) -> str | None:
        """None unless its columns account for its Total."""
        if (debris := self.debris()) is None:
            return None
        return sources_of(bool(debris.any()), bool(self.meteoroids.any()))

    def debris(self) -> Array | None:
        """Human-made may be the sum of the single sources, or stand in their place."""
        condensed = self._added(HUMAN_MADE)
        single = self._added(f"^(?!total|{HUMAN_MADE}|{METEOROID_NAMES})")
        for debris in (condensed, single, condensed + single):
            if np.allclose(debris + self.meteoroids, self.total, rtol=SUM_TOLERANCE, atol=0):
                return debris
        return None

    def _added(self, pattern: str) -> Array:
        columns = [number for number, name in enumerate(self.names) if re.search(pattern, name)]
        return self.fluxes[:, columns].sum(axis=1)


def parse_spectrum(lines: list[str]) -> SpectrumTable:
    _field(lines, "x data", ["object diameter [m]"])
    _field(lines, "y data", ["object flux [1/m^2/yr]"])
    # Rounding leaves a reverse cumulative spectrum nothing of the large sizes.
    is_differential = _field(lines, "spectrum", ["differential", "cumulative"]) == "differential"
    is_logarithmic = _field(lines, "scale", ["logarithmic", "linear"]) == "logarithmic"
    line, classes = find_line(lines, CLASSES, "its count and range of classes")
    count, smallest_m, largest_m = (
        int(classes[1]),
        number(classes[2], line),
        number(classes[3], line),
    )
    if not 0 < smallest_m < largest_m:
        raise InputError(f"line {line}: the sizes must rise from above 0. {AS_WRITTEN}")
    first = next((one for one in lines[line:] if words(one) and "#" not in one), "")
    rows = rows_after(lines, line, max(len(words(first)), 2))
    rows.check_count(count)
    ticks_m = (np.geomspace if is_logarithmic else np.linspace)(
        smallest_m, largest_m, 2 * count + 1
    )
    edges_m, labels_m = ticks_m[::2], ticks_m[int(is_differential) : -1 : 2]
    is_off = np.abs(rows.values[:, 0] - labels_m) > np.diff(edges_m) / 4 + 5e-7
    rows.refuse(is_off, "this diameter is not that of the header's class")
    rows.refuse(rows.values[:, -1] < 0, "the flux is negative")
    fluxes = rows.values[:, 1:]
    cumulative = np.cumsum(fluxes[::-1], axis=0)[::-1] if is_differential else fluxes
    rows.refuse(np.diff(cumulative[:, -1], prepend=np.inf) > 0, "the cumulative flux rises")
    _check_sum(lines, rows, cumulative[0, -1])
    header = lines[: rows.lines[0] - 1]
    return SpectrumTable(header, rows, edges_m, _names(header, fluxes.shape[1]), cumulative)


def _names(header: list[str], count: int) -> list[str]:
    """Of the columns of flux, in lower case. Empty where the header does not name just those."""
    for text in reversed(header):
        names = words(re.sub(r"\s+(?=flks|flakes|[0-9])", "-", text.lower().replace("#", " ")))
        if names[:1] == ["diameter"] and names[-1] == "total" and len(names) == count + 1:
            return names[1:]
    return []


def _field(lines: list[str], name: str, allowed: list[str]) -> str:
    pattern = rf"\b{name}:(.*)".replace(" ", r"\s+")
    line, found = find_line(lines, pattern, f"MASTER's line {name!r}")
    value = " ".join(words(found[1].lower()))
    if value not in allowed:
        raise InputError(
            f"line {line}: its {name} is {value[:40]!r}. Give MASTER's spectrum of flux against "
            "diameter, whose name ends in _d.dia or _c.dia."
        )
    return value


def _check_sum(lines: list[str], rows: Rows, total_m2_yr: float) -> None:
    last = rows.lines[-1]
    if not total_m2_yr:
        raise InputError(f"line {last}: no class has any flux. Give a spectrum that has.")
    for line, text in enumerate(lines[last:], start=last + 1):
        if "sum:" in text.lower():
            stated_m2_yr = number(words(text)[-1], line)
            if abs(total_m2_yr - stated_m2_yr) > SUM_TOLERANCE * total_m2_yr:
                raise InputError(
                    f"line {line}: the rows add up to {total_m2_yr:.4g}, not to this. {AS_WRITTEN}"
                )


def uncounted_cautions(table: SpectrumTable) -> list[str]:
    values, lines = table.rows
    is_over = (values[:, 1:-1] > (1 + SUM_TOLERANCE) * values[:, -1:]).any(axis=1)
    if not is_over.any():
        return []
    return [
        f"line {lines[is_over.argmax()]}: one source has more flux than the last column, which is "
        f"read as the Total, so some is not counted. {AS_WRITTEN}"
    ]
