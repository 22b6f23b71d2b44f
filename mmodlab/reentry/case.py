"""A spacecraft's parts, its entry, and how to assess them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import xarray as xr

from mmodlab.errors import located, warn
from mmodlab.parameters import check_keys, folded
from mmodlab.reentry.cautions import input_cautions
from mmodlab.reentry.definition import Definition
from mmodlab.reentry.materials import Material, find_material
from mmodlab.reentry.motion import Entry
from mmodlab.reentry.parts import Part
from mmodlab.reentry.results import reentry_dataset


@dataclass(frozen=True, kw_only=True, repr=False)
class Case(Definition):
    """A reentry to assess. It never changes: each `with_` method gives a new one."""

    def __repr__(self) -> str:
        return f"<reentry case {self.title!r}: {len(self.parts)} parts>"

    def run(self) -> xr.Dataset:
        """Each part's history and fate, and the risk on the ground."""
        result, said = reentry_dataset(self), input_cautions(self)
        for caution in result.attrs.get("warnings", "").splitlines():
            if caution not in said:
                warn(caution)
        return result

    def with_settings(self, **changes: Any) -> "Case":
        """Change any of its keys, as in `with_settings(fidelity="das")`."""
        check_keys(changes, Case)
        return replace(self, **changes)._cautioned(self._file_cautions)

    def with_entry(self, **changes: Any) -> "Case":
        with located("entry"):
            check_keys(changes, Entry)
            entry = replace(self.entry, **changes)
        return self.with_settings(entry=entry)

    def with_part(self, name: str, /, **changes: Any) -> "Case":
        """Change those keys of a part, and no other: see `with_material`."""
        earlier = self._part(name)
        with located(f"part {earlier.name!r}"):
            check_keys(changes, Part)
            changed = replace(earlier, **changes)

        def follow(part: Part) -> Part:
            is_within = folded(part.inside or "") == folded(earlier.name)
            return replace(part, inside=changed.name) if is_within else part

        parts = [changed if part is earlier else follow(part) for part in self.parts]
        return self.with_settings(parts=parts)

    def with_material(self, part: str, material: str | Material) -> "Case":
        """The same part in another outer material. Its mass changes with the density."""
        earlier = self._part(part)
        outer = self._strata(earlier)[0]
        with located(f"part {earlier.name!r}: material"):
            found = find_material(material, self.materials)
        mass_kg = earlier.mass_kg
        if mass_kg is not None:
            mass_kg += outer.mass_kg * (found.density_kg_m3 / outer.material.density_kg_m3 - 1)
        return self.with_part(part, material=material, mass_kg=mass_kg)

    def _cautioned(self, file_cautions: Iterable[str]) -> "Case":
        """Only for a case that has just been made."""
        object.__setattr__(self, "_file_cautions", tuple(file_cautions))
        return self
