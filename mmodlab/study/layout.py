"""A study laid out as the engine needs it: numbered regions and faces, and encounters."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import product

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.averaging import mean_flux
from mmodlab.environment.model import Environment
from mmodlab.errors import located, unknown
from mmodlab.geometry.tracers import chosen_tracer
from mmodlab.orbits.attitude import Attitude
from mmodlab.orbits.flight import Flight, Pose
from mmodlab.orbits.tracking import Tracker
from mmodlab.risk.encounter import Encounter
from mmodlab.risk.visibility.scene import Scene, scene_of, scene_of_pose
from mmodlab.study.definition import Definition, named, parts_present
from mmodlab.study.disk_cache import DISK_CACHE
from mmodlab.study.part import Part
from mmodlab.study.phase import Phase
from mmodlab.study.workload import Job, check_workload


class Layout:
    """Regions and faces run through the assessed parts in order. Nothing is traced here."""

    def __init__(self, study: Definition, turns_even_skies: bool = False) -> None:
        """No attitude changes what an isotropic sky does, so by default it is given none."""
        self.study = study
        self._turns_even_skies = turns_even_skies
        self.mean_flux = cache(mean_flux)  # its own cache is too small for hundreds of phases
        self.parts = [part for part in study.parts if not part.shadow_only]
        regions = [(part.name, *region) for part in self.parts for region in part._regions()]
        self.region_parts, names, self.region_shields = np.array(regions, str).T
        self.names_in_part = names
        uses = Counter(names)
        self.region_names = np.array(
            [name if uses[name] == 1 else f"{part}/{name}" for part, name, _ in regions]
        )
        self.face_parts = np.repeat(
            np.arange(len(self.parts)), [len(part.mesh.faces) for part in self.parts]
        )
        self.populations = list(
            dict.fromkeys(one.population for phase in study.phases for one in phase.environments)
        )

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Phases, attitudes, populations and regions."""
        phases, attitudes = self.study.phases, self.study.attitudes
        return len(phases), len(attitudes), len(self.populations), len(self.region_names)

    @cached_property
    def encounters(self) -> list[Encounter]:
        self.check_workload()
        return list(self._encounters())

    def check_workload(self) -> None:
        """Refuse what cannot fit in memory, and warn of what will take long."""
        jobs = [
            Job(phase.name, model, flight, len(self._attitudes(phase, model, flight)))
            for phase in self.study.phases
            for model, (_, flight) in product(phase.environments, self.flights(phase))
        ]
        check_workload(self.study, jobs, len(self.region_names))

    def selected(self, phase: str | None, population: str | None) -> list[Encounter]:
        """The encounters of one phase and population. None stands for all."""
        if phase is not None:
            named("phase", phase, self.study.phases)
        if population is not None and population not in self.populations:
            raise unknown("population", population, self.populations)
        return [
            one
            for one in self.encounters
            if phase in (None, self.study.phases[one.phase].name)
            and population in (None, self.populations[one.population])
        ]

    def failing_shields(self, consequence: str) -> list[tuple[str, ...]]:
        """For each region: the shields whose failure has that consequence."""
        return [names for part in self.parts for names in part._failing_shields(consequence)]

    def region_number(self, name: str) -> int:
        names = self.region_names.tolist()
        if name not in names:
            raise unknown("region", name, names)
        return names.index(name)

    def flights(self, phase: Phase) -> list[tuple[int | None, Flight]]:
        """One for all attitude cases; or one for each, since a tracking part turns with them."""
        flight = Flight(phase._trajectory, phase.duration_yr, phase.pointing)
        trackers = tuple(
            Tracker(part.tracks_sun, part.rotation_deg)
            for part in parts_present(self.study, phase)
            if part.tracks_sun
        )
        if not trackers:
            return [(None, flight)]
        attitudes = (phase.attitude_deg,) if phase.attitude_deg else self.study.attitudes
        return [
            (
                case if len(attitudes) > 1 else None,
                replace(flight, trackers=trackers, attitude_deg=one),
            )
            for case, one in enumerate(attitudes)
        ]

    def _attitudes(self, phase: Phase, model: Environment, flight: Flight) -> tuple[Attitude, ...]:
        if flight.trackers:
            return (flight.attitude_deg,)
        if (model._is_isotropic or flight.is_evened_out) and not self._turns_even_skies:
            return ((0.0, 0.0, 0.0),)
        return (phase.attitude_deg,) if phase.attitude_deg else self.study.attitudes

    def _encounters(self) -> Iterator[Encounter]:
        places: dict[tuple[str, ...] | None, tuple[Array, Array]] = {}
        scenes: dict[object, Scene] = {}
        for position, phase in enumerate(self.study.phases):
            present = parts_present(self.study, phase)
            if phase.parts not in places:
                is_present = np.isin(self.region_parts, [part.name for part in present])
                places[phase.parts] = np.flatnonzero(is_present), self.faces_of(present)
            regions, faces = places[phase.parts]
            models = phase.environments if regions.size else ()
            for model, (case, flight) in product(models, self.flights(phase)):
                with located(f"phase {phase.name!r}"):
                    by_pose = self.mean_flux(model, flight).by_pose
                for pose, components in by_pose.items():
                    key = phase.parts, pose, len(by_pose) > 1
                    if key not in scenes:
                        scenes[key] = _posed_scene(present, pose, len(by_pose) > 1)
                    for component in components:
                        yield Encounter(
                            component=component,
                            scene=scenes[key],
                            attitudes=self._attitudes(phase, model, flight),
                            duration_yr=phase.duration_yr,
                            phase=position,
                            population=self.populations.index(model.population),
                            regions=regions,
                            faces=faces,
                            only_case=case,
                            case_share=1 if case is None else 1 / len(self.study.attitudes),
                        )

    def faces_of(self, parts: Sequence[Part]) -> Array:
        is_present = np.isin([part.name for part in self.parts], [part.name for part in parts])
        return np.flatnonzero(is_present[self.face_parts])


def _posed_scene(parts: Sequence[Part], pose: Pose, is_one_of_many: bool) -> Scene:
    rotations_deg = iter(pose)
    placed = tuple(part._placed(next(rotations_deg) if part.tracks_sun else None) for part in parts)
    return (scene_of_pose if is_one_of_many else scene_of)(placed, chosen_tracer(), DISK_CACHE)
