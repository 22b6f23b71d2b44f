"""The search for the lightest design: trials all over the bounds, then closer and closer in.

It takes no gradients, since ballistic limits have steps and their design rules have edges.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.orbits.trajectory import even_fractions
from mmodlab.parallel import in_turn
from mmodlab.study.results import KG_M2_PER_G_CM2
from mmodlab.trade.allotting import Options
from mmodlab.trade.trials import Trials

FIRST_TRIALS = 200
TRIALS_PER_ROUND = 24  # for each key that may change
CURVE_STEPS, FINAL_STEPS = np.geomspace(0.12, 0.01, 8), np.geomspace(0.05, 0.0004, 11)
CURVE_POINTS, ROUGH_CURVE_POINTS = 31, 16
NEAR_FLOOR = 0.02  # more risk than the safest design, which may be far heavier for next to no gain


@dataclass(frozen=True, eq=False)
class Search:
    """Picks are positions among the trials, one for each choice of each of the `families`."""

    families: list[Trials]
    allowed: Array  # expected failures, for each criterion; infinite where it has no limit
    fixed: Array  # those of the regions that are not being sized
    most_broken_share: float

    @property
    def room(self) -> Array:
        """The share of each limit that the sized regions may use."""
        return (1 - self.fixed / self.allowed)[np.isfinite(self.allowed)]

    def run(self) -> None:
        random = np.random.default_rng(0)
        for one in self.families:
            spread = even_fractions(0, FIRST_TRIALS, range(len(one.bounds.keys)))
            one.add(np.concatenate([one.bounds.corners, spread]))

        def try_near(aim: tuple[float, bool]) -> None:
            step, is_final = aim
            centres = [self.best(self.room)[0]] if is_final else self.curve(ROUGH_CURVE_POINTS)
            for one, picks in self.by_family(np.transpose(centres)):
                starts = one.points[np.unique(picks)]
                count = TRIALS_PER_ROUND * starts.shape[1]
                starts = np.resize(random.permutation(starts), (count, starts.shape[1]))
                # Often one key alone, so that the others can stay on their bounds.
                is_moved = random.random(starts.shape) < 0.7
                one.add(starts + step * is_moved * random.standard_normal(starts.shape))

        aims = [*((step, False) for step in CURVE_STEPS), *((step, True) for step in FINAL_STEPS)]
        in_turn(try_near, aims, "Sizing shields")

    def best(self, room: Array) -> tuple[Array, bool]:
        """The lightest picks that fit; or else the lightest near the floor, and False."""
        options = self.options()
        if (picks := options.lightest_within(room)) is not None:
            return picks, True
        safest = options.safest()
        nearest = options.lightest_within(
            np.maximum(room, (1 + NEAR_FLOOR) * options.totals(safest))
        )
        return safest if nearest is None else nearest, False

    def curve(self, count: int = CURVE_POINTS) -> list[Array]:
        """From the lightest picks to the safest, as all limits are tightened by one factor."""
        options, taken = self.options(), 1 - self.room
        ends = [options.lightest(), options.safest()]
        most, least = (options.totals(picks).max().clip(1e-30) for picks in ends)
        floor = (options.totals(ends[1]) + taken).max() - least
        factors = floor + least + np.geomspace(most, NEAR_FLOOR * least, count - 1)[1:]
        between = [options.lightest_within(factor - taken) for factor in factors]
        return [ends[0], *(picks for picks in between if picks is not None), ends[1]]

    def options(self) -> Options:
        width = max(len(one.points) for one in self.families)
        masses_kg, failures = [], []
        for one in self.families:
            is_sound = one.broken_shares <= self.most_broken_share
            if not is_sound.any(axis=1).all():
                raise InputError(
                    f"shield {one.bounds.shield!r}: within these bounds, at least "
                    f"{100 * one.broken_shares.min(axis=1).max():.3g} % of some region's failures "
                    "are where the shield breaks its BLE's design rules. Allow heavier bumpers or "
                    "more spacing, or raise most_broken_share."
                )
            own_kg = KG_M2_PER_G_CM2 * np.outer(one.areas_m2, one.masses_g_cm2)
            padding = [(0, 0), (0, width - len(one.points))]
            masses_kg.append(
                np.pad(np.where(is_sound, own_kg, np.inf), padding, constant_values=np.inf)
            )
            failures.append(np.pad(one.failures, [(0, 0), *padding]))
        risks = np.concatenate(failures, axis=1) / self.allowed[:, None, None]
        return Options(np.concatenate(masses_kg), risks[np.isfinite(self.allowed)])

    def failures(self, picks: Array) -> Array:
        """Of the whole study, for each criterion."""
        return self.fixed + sum(
            one.failures[:, np.arange(len(own)), own].sum(axis=1)
            for one, own in self.by_family(picks)
        )

    def is_held_back_by_rules(self, criterion: int) -> bool:
        """Whether the bounds hold much safer designs, which break their BLEs' design rules."""
        unruled = replace(self, most_broken_share=1.0)
        least, ruled = (one.failures(one.options().safest())[criterion] for one in (unruled, self))
        return bool((1 + NEAR_FLOOR) * least < ruled)

    def by_family(self, picks: Array) -> Iterator[tuple[Trials, Array]]:
        ends = np.cumsum([len(one.choices) for one in self.families])
        return zip(self.families, np.split(picks, ends[:-1]), strict=True)
