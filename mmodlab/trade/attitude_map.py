"""Failures at thousands of attitudes at once, from the sky grid's traces alone.

For each direction of the flux, a table holds the failures if it fell on each beam of the grid. An
attitude then only looks up where its directions fall. Streams are spread over the grid too, which
blurs them by a few degrees, so whatever is found here is to be confirmed by a run.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array
from mmodlab.geometry.directions import sky_grid
from mmodlab.orbits.attitude import CARDINAL
from mmodlab.parallel import map_on_all_cores
from mmodlab.risk.encounter import Encounter
from mmodlab.risk.failures import expected_failures
from mmodlab.risk.sky import failures_by_direction_and_beam
from mmodlab.study.criteria import Criterion
from mmodlab.study.definition import parts_present
from mmodlab.study.layout import Layout
from mmodlab.study.study import Study
from mmodlab.trade.texels import PAIRS_AT_ONCE, texel_beams, turned_texels
from mmodlab.trade.tracking_map import TrackingTable, tracking_table, without_tracking

ATTITUDES_PER_STEP = 2_000


class AttitudeMap:
    """A study's expected failures as a quick function of its attitude.

    Parameters
    ----------
    study : Study
        Its own attitude cases are ignored. A phase that has an `attitude_deg` keeps it.
    consequence : str or None
        The class of consequence to count, or None for the failure of any shield.
    grid_deg : ndarray
        Roll, pitch and yaw of the attitudes that will be mapped, shaped (attitude, 3). Parts that
        track the Sun are traced in the poses that these call for.
    """

    def __init__(self, study: Study, consequence: str | None, grid_deg: Array) -> None:
        # With several attitude cases, an encounter that still has only one does not turn.
        layout = Layout(without_tracking(study).with_attitudes(CARDINAL))
        criterion = Criterion.of(layout, consequence)
        tracking = {
            number: study.phases[number]
            for number in sorted({one.phase for one in layout.encounters})
            if any(part.tracks_sun for part in parts_present(study, study.phases[number]))
        }
        steady: list[Encounter] = []
        turning: dict[object, list[Encounter]] = {}
        for one in layout.encounters:
            if one.phase in tracking:
                continue
            if len(one.attitudes) == 1:
                steady.append(one)
            else:
                turning.setdefault((one.scene, one.component.directions.tobytes()), []).append(one)
        unturned = expected_failures(steady, criterion.bles, criterion.region_shields, layout.shape)
        self._steady_failures = unturned[0, :, :1].sum(axis=(2, 3))
        self._tables: list[tuple[list[int], _FixedTable | TrackingTable]] = []
        for group in turning.values():
            table = _FixedTable(group, criterion)
            self._tables.append((table.phases, table))

        for number, phase in tracking.items():
            if phase.attitude_deg or phase.pointing.towards == "tumbling":
                alone = replace(study, phases=(phase,), attitudes=CARDINAL[:1])
                failures = Criterion.of(Layout(alone), consequence).mean_failures()
                self._steady_failures[number] = failures.sum()
                continue
            for model in phase.environments:
                alone = replace(study, phases=(replace(phase, environments=(model,)),))
                if posed := tracking_table(alone, consequence, _matrices(grid_deg)):
                    self._tables.append(([number], posed))

    def failures(self, attitudes_deg: Array) -> Array:
        """Expected failures in each phase.

        Parameters
        ----------
        attitudes_deg : ndarray
            Roll, pitch and yaw, shaped (attitude, 3).

        Returns
        -------
        ndarray
            Shaped (phase, attitude).
        """

        def of_some(rotations: Array) -> Array:
            failures = self._steady_failures.repeat(len(rotations), axis=1)
            for phases, table in self._tables:
                failures[phases] += table.failures(rotations)
            return failures

        texel_beams()  # here, or both threads would make it
        step_count = 2 * (1 + len(attitudes_deg) // (2 * ATTITUDES_PER_STEP))
        steps = np.array_split(_matrices(attitudes_deg), step_count)
        return np.hstack(list(map_on_all_cores(of_some, steps, "Trying attitudes")))


class _FixedTable:
    """For encounters that share a scene and directions: failures (direction × beam, phase)."""

    def __init__(self, group: list[Encounter], criterion: Criterion) -> None:
        self.phases = list(dict.fromkeys(one.phase for one in group))
        self._directions = group[0].component.directions
        row_count = len(self._directions) * len(sky_grid()[0])
        # Each column is scaled, since float32 cannot hold the smallest risks.
        self._table = np.empty((row_count, len(self.phases)), np.float32)
        self._scales = np.empty(len(self.phases))
        for column, phase in enumerate(self.phases):
            own = [one for one in group if one.phase == phase]
            failures = failures_by_direction_and_beam(own, criterion.bles, criterion.region_shields)
            self._scales[column] = failures.max() or 1
            self._table[:, column] = failures.ravel() / self._scales[column]

    def failures(self, rotations: Array) -> Array:
        """Shaped (phase, attitude). A few directions at a time stay in the processor's cache."""
        beams, weights = texel_beams()
        beam_count, count = len(sky_grid()[0]), len(rotations)
        sums = np.zeros((count, len(self.phases)))
        step = PAIRS_AT_ONCE // max(count, 1)
        for start in range(0, len(self._directions), step):
            some = self._directions[start : start + step]
            texel = turned_texels(some, rotations)
            places = beams.take(texel, axis=0).reshape(count, 3 * len(some))
            places += (np.arange(len(some), dtype=np.int32) * beam_count).repeat(3)
            starts = np.arange(count + 1, dtype=np.int32) * (3 * len(some))
            rows = self._table[start * beam_count : (start + len(some)) * beam_count]
            spread = (weights.take(texel, axis=0).ravel(), places.ravel(), starts)
            sums += sparse.csr_array(spread, (count, len(rows))) @ rows
        return (sums * self._scales).T


def _matrices(attitudes_deg: Array) -> Array:
    return Rotation.from_euler("xyz", attitudes_deg, degrees=True).as_matrix()
