"""A study laid out as the engine needs it: numbered regions and faces, and encounters."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import components
from mmodlab.geometry.tracers import chosen_tracer
from mmodlab.risk.encounter import Encounter
from mmodlab.risk.scene import scene_of
from mmodlab.study.definition import Definition, parts_present
from mmodlab.study.part import Part


class Layout:
    """Regions and faces run through the assessed parts in order. Nothing is traced here."""

    def __init__(self, study: Definition) -> None:
        self.study = study
        self.parts = [part for part in study.parts if not part.shadow_only]
        regions = [(part.name, *region) for part in self.parts for region in part._regions()]
        self.region_parts, names, self.region_shields = np.array(regions, str).T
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
        self.encounters = list(self._encounters())

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Phases, attitudes, populations and regions."""
        phases, attitudes = self.study.phases, self.study.attitudes
        return len(phases), len(attitudes), len(self.populations), len(self.region_names)

    def _encounters(self) -> Iterator[Encounter]:
        for position, phase in enumerate(self.study.phases):
            present = parts_present(self.study, phase)
            regions = np.flatnonzero(np.isin(self.region_parts, [part.name for part in present]))
            if not regions.size:
                continue
            scene = scene_of(tuple(part._placed() for part in present), chosen_tracer())
            faces = self.faces_of(present)
            for model in phase.environments:
                held = (0.0, 0.0, 0.0) if model._is_isotropic else phase.attitude_deg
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
