"""One option for each choice, so that the risks stay within their limits at the least mass.

Mass and risk both add up over the choices. So at a given price of risk, each choice can take its
own cheapest option, and the price is then raised until the limits are met.
"""

from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array

LOG_PRICES = (-40.0, 80.0)  # in kg for the whole of a limit
PRICE_HALVINGS = 26
BALANCING_ROUNDS = 12
MOST_EXCHANGES = 12


@dataclass(frozen=True, eq=False)
class Options:
    masses_kg: Array  # (choice, option); infinite where there is no such option
    risks: Array  # (limit, choice, option), each as a share of its limit

    def mass_kg(self, picks: Array) -> float:
        return float(self.masses_kg[np.arange(len(picks)), picks].sum())

    def totals(self, picks: Array) -> Array:
        return self.risks[:, np.arange(len(picks)), picks].sum(axis=1)

    def lightest(self) -> Array:
        """Of options that weigh the same, as spacings do, the safest."""
        return self._at_price(LOG_PRICES[0], self.risks.sum(axis=0))

    def safest(self) -> Array:
        return self._at_price(LOG_PRICES[1], self.risks.sum(axis=0))

    def lightest_within(self, room: Array) -> Array | None:
        """None if no picks were found whose totals fit in `room`."""
        found, weights = [], np.ones(len(room))
        for _ in range(BALANCING_ROUNDS if len(room) > 1 else 1):
            short, enough = self._either_side(np.tensordot(weights, self.risks, 1), room)
            found += [self._exchanged(picks, room) for picks in (short, enough)]
            # A limit that has room to spare is priced lower in the next round.
            used = self.totals(enough) / room.clip(1e-12)
            weights *= (used / (used.max() or 1)).clip(0.01)
        fitting = [picks for picks in found if (self.totals(picks) <= room).all()]
        return min(fitting, key=self.mass_kg, default=None)

    def _at_price(self, log_price: float, risks: Array) -> Array:
        # From the least of each, so that rounding loses neither mass nor risk.
        masses_kg = self.masses_kg - self.masses_kg.min(axis=1, keepdims=True)
        least = np.where(np.isfinite(masses_kg), risks, np.inf).min(axis=1, keepdims=True)
        return (masses_kg + np.exp(log_price) * (risks - least)).argmin(axis=1)

    def _either_side(self, risks: Array, room: Array) -> tuple[Array, Array]:
        """The picks at just below and just above the price that meets the limits."""
        low, high = LOG_PRICES
        for _ in range(PRICE_HALVINGS):
            middle = (low + high) / 2
            fits = (self.totals(self._at_price(middle, risks)) <= room).all()
            low, high = (low, middle) if fits else (middle, high)
        return self._at_price(low, risks), self._at_price(high, risks)

    def _exchanged(self, picks: Array, room: Array) -> Array:
        """No price picks an option in a hollow of the curve, so changes of one are tried too."""
        picks, rows = picks.copy(), np.arange(len(picks))
        for _ in range(MOST_EXCHANGES):
            others = self.totals(picks)[:, None] - self.risks[:, rows, picks]
            fits = (others[..., None] + self.risks <= room[:, None, None] * (1 - 1e-12)).all(axis=0)
            gains_kg = np.where(fits, self.masses_kg[rows, picks, None] - self.masses_kg, -np.inf)
            choice, option = np.unravel_index(gains_kg.argmax(), gains_kg.shape)
            least_kg = 0 if (self.totals(picks) <= room).all() else -np.inf
            if gains_kg[choice, option] <= least_kg:
                break
            picks[choice] = option
        return picks
