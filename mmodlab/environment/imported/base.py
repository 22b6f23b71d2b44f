"""Base of the models that take their flux from a run of MEM, ORDEM or MASTER."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import CellComponent, Component
from mmodlab.environment.distributions.binned_sizes import CellLaws, SizeBins, SizeWarp
from mmodlab.environment.distributions.speeds import steps_of_bins
from mmodlab.environment.imported import run_turns
from mmodlab.environment.imported.coarse_bins import coarse_bin_cautions
from mmodlab.environment.imported.run_turns import FIXED_FRAMES, ORBITAL_FRAMES, STEADY_DEG
from mmodlab.environment.imported.runs import Run
from mmodlab.environment.imported.sky_cells import (
    Patch,
    mean_turn_on_grid,
    on_grid,
    shares_by_cell,
    steady_patches,
)
from mmodlab.environment.model import Environment
from mmodlab.environment.models.debris import TOP_KM
from mmodlab.errors import InputError
from mmodlab.geometry.directions import sky_grid
from mmodlab.orbits.flight import Flight, Pose
from mmodlab.orbits.solar import CRUISE
from mmodlab.parameters import number, own

RUN = "The run's folder or file"
FRAME = "What the run's directions are fixed in"
WIDE_WANDER_DEG = 15.0
MOST_TURNS = 2048
OTHER_ALTITUDE_KM, OTHER_ALTITUDE_SHARE, OTHER_INCLINATION_DEG = 25.0, 0.02, 2.0
ROUND_ENOUGH = 0.02  # an eccentricity at which velocity stays within about 1° of level


def sigmas() -> Any:
    return own(number("Standard deviations to add to the flux", 0.0, at_least=-5, at_most=5))


@dataclass(frozen=True, kw_only=True)
class Imported(Environment):
    """The run's flux is a mean along its own path, as the spacecraft meets it."""

    run: Run

    @property
    def _frame(self) -> str:
        raise NotImplementedError

    @property
    def _flux_m2_yr(self) -> Array:
        """As the run's, with the model's keys applied."""
        raise NotImplementedError

    def _components(self, patch: Patch, kept: dict[Any, Any]) -> Iterator[Component]:
        """`kept` lasts for all the patches of one flight."""
        raise NotImplementedError

    @property
    def _size_warp(self) -> SizeWarp | None:
        return None

    @cached_property
    def _speed_steps(self) -> tuple[Array, Array, Array]:
        edges_km_s = self.run.speed_edges_km_s
        return steps_of_bins(
            edges_km_s[:-1], edges_km_s[1:], self._flux_m2_yr.sum(axis=(0, 1, 3)) > 0
        )

    def _sky_keys(self, patch: Patch) -> dict[str, Any]:
        return {
            "directions": patch.directions,
            "is_diffuse": patch.is_diffuse,
            "is_band": patch.is_band,
            "speeds_km_s": self._speed_steps[0],
            "speed_widths_km_s": self._speed_steps[1],
        }

    def _cell_components(
        self,
        patch: Patch,
        kept: dict[Any, Any],
        diameters_cm: Array,
        densities_g_cm3: Array,
        has_own_curves: bool,
    ) -> Iterator[Component]:
        for group, flux_m2_yr in enumerate(self._flux_m2_yr):
            key = group, patch.cells.tobytes()
            if key not in kept:
                own_m2_yr, kept[key] = flux_m2_yr[..., patch.cells], None
                if own_m2_yr.any():
                    bins = SizeBins(diameters_cm, flux_m2_yr.sum(axis=(1, 2)))
                    kept[key] = CellLaws(
                        bins, own_m2_yr, self._speed_steps[2], has_own_curves, self._size_warp
                    )
            if kept[key] is not None:
                yield CellComponent(
                    **self._sky_keys(patch),
                    flux_m2_yr=patch.whole_shares,
                    density_g_cm3=float(densities_g_cm3[group]),
                    laws=kept[key],
                )

    def _own_average(self, flight: Flight) -> dict[Pose, tuple[Component, ...]]:
        kept: dict[Any, Any] = {}
        return {
            pose: tuple(one for patch in patches for one in self._components(patch, kept))
            for pose, patches in self._patches(flight)
        }

    @cached_property
    def _cell_shares(self) -> Array:
        return shares_by_cell(self._flux_m2_yr)

    def _patches(self, flight: Flight) -> Iterator[tuple[Pose, list[Patch]]]:
        cells_deg, cells = self.run.cells_deg, np.flatnonzero(self._cell_shares)
        if not cells.size:
            return
        grid, grid_shares = sky_grid()
        if flight.is_evened_out:
            yield (
                (),
                [Patch(cells, grid, True, np.ones((1, len(cells))), mixing=grid_shares[:, None])],
            )
            return
        turns = run_turns.turns_into_pointing(self._frame, flight)
        is_met = self._where_met(flight)
        weights = flight.survey[0].weights / flight.survey[0].weights[is_met].sum()
        turn, spread_deg = run_turns.mean_turn(turns[is_met], weights[is_met])
        is_steady = spread_deg < STEADY_DEG
        steady = steady_patches(cells_deg, self._cell_shares, turn) if is_steady else []
        unturned = None if is_steady else on_grid(cells_deg, np.eye(3))[:, cells]
        for pose, points in run_turns.points_by_pose(flight, is_met).items():
            share, some = weights[points].sum(), points[:MOST_TURNS]
            if unturned is None:
                yield pose, [replace(one, shares=share * one.shares) for one in steady]
            else:
                mixing = share * mean_turn_on_grid(turns[some], weights[some])
                yield pose, [Patch(cells, grid, True, unturned, mixing=mixing)]

    def _where_met(self, flight: Flight) -> Array:
        """At which points of the survey. Debris, whose frame is the horizontal, is mostly low."""
        track = flight.survey[0]
        is_low = track.altitude_km < TOP_KM
        is_known = self._frame == "horizontal" and track.body == "earth" and is_low.any()
        return is_low if is_known else np.ones(len(is_low), bool)

    def _cautions(self, flight: Flight) -> Iterator[str]:
        wander_deg = run_turns.wander_deg(self._frame, flight)
        self._check_turn(flight, wander_deg)
        if not flight.is_evened_out:
            yield from coarse_bin_cautions(self.run.cells_deg, self._cell_shares)
        if wander_deg > WIDE_WANDER_DEG or flight.trackers:
            what = "a part follows the Sun" if flight.trackers else "the pointing turns in its axes"
            yield (
                f"the run is one mean along its path, and {what}. That mean is used at every "
                "point, so a flux that goes with the Sun or with the place in orbit is smeared."
            )
        if wander_deg > STEADY_DEG and not self._where_met(flight).all():
            yield (
                "the run does not say where on the orbit its flux is met. To turn it into the "
                f"pointing's frame, all of it is taken to be met below {TOP_KM:,.0f} km."
            )
        yield from self._path_cautions(flight)

    def _sigma_cautions(self, sigmas: float) -> Iterator[str]:
        if sigmas < 0:
            totals = self.run.flux_m2_yr.sum(axis=(0, 2, 3))
            if (totals + self.run.offsets_m2_yr(sigmas).sum(axis=(0, 2, 3)) < 0).any():
                yield (
                    f"sigmas = {sigmas:g} takes away more than the whole flux at some sizes, so "
                    "the risk is too low to mean anything. Give a number nearer to 0."
                )

    def _check_turn(self, flight: Flight, wander_deg: float) -> None:
        path, towards = flight.trajectory, flight.pointing.towards
        if self._frame in FIXED_FRAMES and wander_deg > WIDE_WANDER_DEG and towards != "sun":
            raise InputError(
                f"the run is a mean on {self._frame} axes, which cannot be turned into a frame "
                "that follows the path: the flux on the ram side is lost in it. Run MEM with "
                'body-fixed output axes, or set the phase\'s pointing = "inertial", or set '
                'frame = "pointing" to take attitudes on the run\'s own axes.'
            )
        is_elsewhere = path.body != self.run.body if self.run.body else path == CRUISE
        is_aimed_outside = towards not in ("velocity", "nadir", "tumbling")
        needs_path = is_aimed_outside or wander_deg > STEADY_DEG or flight.trackers
        if self._frame in ORBITAL_FRAMES and needs_path and is_elsewhere:
            raise InputError(
                "the run's directions follow its orbit, so this pointing, or a part that tracks "
                "the Sun, needs that orbit. Give the phase the orbit that the run was made for."
            )

    def _path_cautions(self, flight: Flight) -> Iterator[str]:
        path, orbit, track = flight.trajectory, self.run.orbit, flight.survey[0]
        if path == CRUISE:
            if orbit and orbit.eccentricity > ROUND_ENOUGH and self._frame == "horizontal":
                yield (
                    f"the run's orbit is {orbit}, and the phase has none, so attitudes are taken "
                    "from the local horizontal. Give the orbit to take them from the velocity."
                )
        elif (body := self.run.body or (orbit and "earth")) and path.body != body:
            yield f"the run is round {body!r}, and the phase round {path.body!r}."
        elif orbit:
            ends_km = np.array([track.altitude_km.min(), track.altitude_km.max()])
            allowed_km = OTHER_ALTITUDE_KM + OTHER_ALTITUDE_SHARE * orbit.altitudes_km
            poles = track.flight_frames[:, 1, 2].clip(-1, 1)
            tilt_deg = abs(np.degrees(np.arccos(poles)).mean() - orbit.inclination_deg)
            if (abs(ends_km - orbit.altitudes_km) > allowed_km).any() or (
                tilt_deg > OTHER_INCLINATION_DEG
            ):
                yield f"the run is for {orbit}, which is not the phase's orbit. Its flux is used."
