"""The one sum of the engine: projected area times flux, over whatever the caller does not keep."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array
from mmodlab.parallel import map_on_all_cores

PRODUCTS_WORTH_THREADS = 5_000_000

Dimension = Literal["attitude", "place", "angle", "direction"]
BeamShares = dict[int, sparse.csr_array]  # by attitude, each shaped (beam, direction of the flux)


@dataclass(frozen=True, eq=False)
class AreaTable:
    """Projected area, shaped (place, beam × impact angle). A place is a region, or part of one."""

    by_place: sparse.csr_array
    angle_count: int

    @cached_property
    def by_place_and_angle(self) -> sparse.csr_array:
        """The same numbers, shaped (place × impact angle, beam)."""
        cells, (places, columns) = self.by_place.tocoo(), self.by_place.shape
        beam, angle = np.divmod(cells.col, self.angle_count)
        shape = places * self.angle_count, columns // self.angle_count
        return sparse.csr_array((cells.data, (cells.row * self.angle_count + angle, beam)), shape)


class View(NamedTuple):
    """A table, and how the flux falls on its beams at the attitudes that use it."""

    areas: AreaTable
    beam_shares: BeamShares


@dataclass(frozen=True, eq=False)
class Visibility:
    """What a spacecraft presents to each direction of one flux. Its views add up."""

    views: list[View]
    attitude_count: int
    power: int = 1  # 2 where the tables hold variances, which go with the square of the flux
    _last_sums: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict, init=False)

    @property
    def place_count(self) -> int:
        return self.views[0].areas.by_place.shape[0]

    def of_places(self, places: Array) -> "Visibility":
        """Some of the places, by their rising numbers."""
        if len(places) == self.place_count:
            return self
        if len(places) and places[-1] - places[0] == len(places) - 1:
            return self._with_tables(lambda table: _rows(table, places[0], places[-1] + 1))
        return self._with_tables(lambda table: table[places])

    def grouped(self, is_member: Array) -> "Visibility":
        """With sets of places as its places. `is_member` is shaped (set, place)."""
        to_sets = sparse.csr_array(is_member.astype(float))
        return self._with_tables(lambda table: to_sets @ table)

    @cached_property
    def averaged(self) -> "Visibility":
        """With one attitude, which is the mean of them all."""
        if self.attitude_count == 1:
            return self
        views = [
            View(areas, {0: sum(shares.values()) / self.attitude_count})
            for areas, shares in self.views
        ]
        return Visibility(views, 1, self.power)

    def remembered(self, what: Hashable, inputs: Any, compute: Callable[[], Any]) -> Any:
        """Keeps the last of each sum, so that a new shield repeats only its own."""
        last = self._last_sums.get(what)
        if last is None or last[0] != inputs:
            last = self._last_sums[what] = inputs, compute()
        return last[1]

    def _with_tables(self, change: Callable[[sparse.csr_array], sparse.csr_array]) -> "Visibility":
        views = [
            View(AreaTable(change(areas.by_place), areas.angle_count), shares)
            for areas, shares in self.views
        ]
        return replace(self, views=views)


def integral(visibility: Visibility, flux: Any, keep: Collection[Dimension]) -> Array:
    """Impacts: for each column of `flux`, the sum of projected area times flux.

    `flux` is shaped (direction, angle, column), or (direction, column) if the angle does not
    matter, as it must not where the angle is kept. The result has the dimensions in `keep`, in the
    order of `Dimension`, and then the column. Attitudes that are not kept are averaged.
    """
    if "attitude" not in keep:
        visibility = visibility.averaged
    if "place" not in keep:
        visibility = visibility.grouped(np.ones((1, visibility.place_count)))

    def product(areas: AreaTable, shares: sparse.csr_array) -> Array:
        """The same sum in three orders, each the cheapest for what it keeps."""
        if "direction" in keep:
            by_beam = areas.by_place.toarray().reshape(-1, shares.shape[0], areas.angle_count)
            return np.einsum("pda,dac->pdc", [shares.T @ place for place in by_beam], flux)
        on_beams = shares @ flux.reshape(flux.shape[0], -1)
        on_beams = on_beams.toarray() if sparse.issparse(on_beams) else on_beams
        on_beams = on_beams if visibility.power == 1 else on_beams**visibility.power
        if "angle" in keep:
            return (areas.by_place_and_angle @ on_beams).reshape(
                -1, areas.angle_count, flux.shape[-1]
            )
        by_angle = on_beams if flux.ndim == 3 else on_beams.repeat(areas.angle_count, axis=0)
        return areas.by_place @ by_angle.reshape(-1, flux.shape[-1])

    # Most regions have no area in most views. One view is kept, to give the result its shape.
    views = [view for view in visibility.views if view.areas.by_place.size] or visibility.views[:1]
    terms = [(case, areas, shares) for areas, by_case in views for case, shares in by_case.items()]
    size = sum(areas.by_place.size + 3 * areas.by_place.shape[1] for _, areas, _ in terms)
    if size > PRODUCTS_WORTH_THREADS and len(terms) > 1:
        products = map_on_all_cores(lambda term: product(*term[1:]), terms, "Adding up impacts")
    else:
        products = (product(*term[1:]) for term in terms)
    sums: list[Any] = [0.0] * visibility.attitude_count
    for (case, *_), impacts in zip(terms, products, strict=True):
        sums[case] += impacts if "place" in keep else impacts[0]
    by_case = np.array(np.broadcast_arrays(*sums))
    return by_case if "attitude" in keep else by_case[0]


def _rows(table: sparse.csr_array, start: int, stop: int) -> sparse.csr_array:
    """As a slice, but with no copy, which would take longer than the product."""
    rows = sparse.csr_array((stop - start, table.shape[1]))
    first, last = table.indptr[[start, stop]]
    rows.data, rows.indices = table.data[first:last], table.indices[first:last]
    rows.indptr = table.indptr[start : stop + 1] - first
    return rows
