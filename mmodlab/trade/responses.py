"""How failures respond to their uncertain inputs: tabulated once, and then read for each sample."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import DENSITIES_G_CM3
from mmodlab.parallel import in_turn
from mmodlab.parameters import kind_name
from mmodlab.risk.critical_diameter import Modes, modes_of
from mmodlab.risk.encounter import regions_by_shield
from mmodlab.study.criteria import Criterion
from mmodlab.trade.loads import Load, loads_on
from mmodlab.trade.spreads import Spreads, one_sigma_away

REACH = 5  # standard deviations to either side; a draw from beyond counts as the end
DENSITY_NODES, BLE_NODES = 21, 41
UNMOVED = 1e-9  # a change in failures that is only rounding

Input = tuple[str, str]  # such as ("flux", "debris") or ("BLE", "sla561v")


@dataclass(frozen=True, eq=False)
class Response:
    """Of the failures that one population causes to one shield."""

    population: str
    equation: str  # shields that share one are wrong together
    # By phase: the rise in log failures for one sigma more of flux, and their fall for one less.
    flux_rises: Array
    flux_falls: Array
    table: Array  # failures (density node, BLE node, phase); one node where there is no doubt

    @property
    def inputs(self) -> list[Input]:
        has_flux_sigma = (self.table * self.flux_rises).any()
        is_uncertain = [has_flux_sigma, *(count > 1 for count in self.table.shape[:2])]
        return [one for one, is_so in zip(self._names, is_uncertain, strict=True) if is_so]

    @property
    def of_certain_flux(self) -> float:
        """The part of the study's own failures whose flux has no sigma."""
        return float(_middle(self.table) @ (self.flux_rises == 0))

    @property
    def _names(self) -> list[Input]:
        return [("flux", self.population), ("density", self.population), ("BLE", self.equation)]

    def failures(self, draws: Mapping[Input, Array]) -> Array:
        """For draws (sample, 1 or phase) of some inputs, in standard deviations."""
        flux, density, ble = (draws.get(one, np.zeros((1, 1))) for one in self._names)
        is_met = self.table.any(axis=(0, 1))
        table = self.table[..., is_met]
        corners = [
            ((row, column), (down * across)[:, None])
            for row, down in _between(density[:, 0], table.shape[0])
            for column, across in _between(ble[:, 0], table.shape[1])
        ]
        logs = np.log(np.where(table > 0, table, np.nan))
        failures = np.exp(sum(logs[place] * weight for place, weight in corners))
        if not table.all():  # where the flux ends at some size, logarithms will not do
            straight = sum(table[place] * weight for place, weight in corners)
            failures = np.where(np.isnan(failures), straight, failures)
        flux_factors = np.exp(flux * np.where(flux > 0, self.flux_rises, self.flux_falls))
        return (failures * flux_factors[:, is_met]).sum(axis=1)


def responses(criterion: Criterion, spreads: Spreads) -> list[Response]:
    layout, nominal = criterion.layout, criterion.mean_failures()
    raised, lowered = (
        nominal if moved is None else moved.mean_failures()
        for moved in (one_sigma_away(criterion, np.isnan(spreads.flux), step) for step in (1, -1))
    )
    found: list[Response] = []

    def add(shield: tuple[str, Array]) -> None:
        modes, regions = modes_of(shield[0], criterion.bles[shield[0]]), shield[1]
        ble_factors = _factors(max((spreads.ble[name] for name, _ in modes), default=0), BLE_NODES)
        for number, population in enumerate(layout.populations):
            own = nominal[:, number, regions].sum(axis=1)
            factors = _factors(spreads.density[number], DENSITY_NODES), ble_factors
            is_varied = max(map(len, factors)) > 1
            loads = loads_on(layout.selected(None, population), [regions]) if is_varied else []
            table = _table(loads, modes, *factors, own) if is_varied else own[None, None]
            if table.any():
                given = spreads.flux[:, number]
                up, down = (
                    _flux_factors(one[:, number], nominal[:, number], regions)
                    for one in (raised, lowered)
                )
                rises = np.log(np.where(np.isnan(given), up, 1 + given))
                # A flux that has no sigma of its own downwards is log-normal.
                falls = -np.log(down, out=-rises, where=(down > 0) & (down < 1 - UNMOVED))
                found.append(
                    Response(population, _main_equation(loads, modes), rises, falls, table)
                )

    in_turn(add, list(regions_by_shield(criterion.region_shields)), "Varying the shields")
    return found


def _flux_factors(moved: Array, nominal: Array, regions: Array) -> Array:
    """By phase, from failures (phase, region). Regions that have none follow the others."""
    overall = _ratio(moved.sum(axis=1), nominal.sum(axis=1), 1.0)
    return _ratio(moved[:, regions].sum(axis=1), nominal[:, regions].sum(axis=1), overall)


def _factors(sigma: float, node_count: int) -> Array:
    return (1 + sigma) ** np.linspace(-REACH, REACH, node_count) if sigma else np.ones(1)


def _table(
    loads: list[Load], modes: Modes, density_factors: Array, ble_factors: Array, run: Array
) -> Array:
    """Scaled so that with nothing changed, it gives the `run` by phase to the last digit."""
    table = np.zeros((len(density_factors), len(ble_factors), len(run)))
    for load in loads:
        heaviest = DENSITIES_G_CM3.at_most / load.component.density_g_cm3 * (1 - 1e-12)
        for row, factor in zip(table, density_factors.clip(max=heaviest), strict=True):
            row[:, load.phases] += load.scattered_failures(modes, factor, ble_factors)[:, 0].T
    # Just at the end of a flux, the two may differ by any factor, which says nothing of the rest.
    return table * _ratio(run, _middle(table), 1.0).clip(0.95, 1.05)


def _main_equation(loads: list[Load], modes: Modes) -> str:
    """Of several shields that decide one region, that of the one which fails most."""
    _, ble = max(modes, key=lambda one: sum(load.failures((one,))[..., 0].sum() for load in loads))
    return kind_name(ble)


def _middle(table: Array) -> Array:
    return table[table.shape[0] // 2, table.shape[1] // 2]


def _ratio(top: Array, bottom: Array, otherwise: Array | float) -> Array:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def _between(draws: Array, node_count: int) -> Iterator[tuple[Array, Array]]:
    """The nodes on either side of each draw, with their weights."""
    if node_count == 1:
        yield np.zeros(1, int), np.ones(1)
        return
    position = np.interp(draws, [-REACH, REACH], [0, node_count - 1])
    below = position.astype(int).clip(max=node_count - 2)
    yield below, below + 1 - position
    yield below + 1, position - below
