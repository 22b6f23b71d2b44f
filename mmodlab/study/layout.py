"""A study laid out as the engine needs it: numbered regions and faces, and encounters."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import components
from mmodlab.errors import unknown
from mmodlab.geometry.tracers import chosen_tracer
from mmodlab.risk.encounter import Encounter
from mmodlab.risk.scene import Scene, scene_of
from mmodlab.study.definition import Definition, named, parts_present
from mmodlab.study.part import Part


class Layout:
    """Regions and faces run through the assessed parts in order. Nothing is traced here."""

    def __init__(self, study: Definition, turns_even_skies: bool = False) -> None:
        """No attitude changes what an isotropic sky does, so by default it is given none."""
        self.study = study
        self._turns_even_skies = turns_even_skies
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
        return list(self._encounters())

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

    def region_number(self, name: str) -> int:
        names = self.region_names.tolist()
        if name not in names:
            raise unknown("region", name, names)
        return names.index(name)

    def _encounters(self) -> Iterator[Encounter]:
        scenes: dict[tuple[str, ...] | None, tuple[Scene, Array, Array]] = {}
        for position, phase in enumerate(self.study.phases):
            if phase.parts not in scenes:
                present = parts_present(self.study, phase)
                scenes[phase.parts] = (
                    scene_of(tuple(part._placed() for part in present), chosen_tracer()),
                    np.flatnonzero(np.isin(self.region_parts, [part.name for part in present])),
                    self.faces_of(present),
                )
            scene, regions, faces = scenes[phase.parts]
            for model in phase.environments if regions.size else ():
                is_unturned = model._is_isotropic and not self._turns_even_skies
                held = (0.0, 0.0, 0.0) if is_unturned else phase.attitude_deg
                for component in components(model, phase.orbit):
                    yield Encounter(
                        component=component,
                        scene=scene,
                        attitudes=(held,) if held else self.study.attitudes,
                        duration_yr=phase.duration_yr,
                        phase=position,
                        population=self.populations.index(model.population),
                        regions=regions,
                        faces=faces,
                    )

    def faces_of(self, parts: Sequence[Part]) -> Array:
        is_present = np.isin([part.name for part in self.parts], [part.name for part in parts])
        return np.flatnonzero(is_present[self.face_parts])
