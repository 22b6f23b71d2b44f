"""A study under trial, what is chosen of it, and the cases that are pinned."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mmodlab.bench.case import Case, case_for
from mmodlab.bench.opening import open_study
from mmodlab.bench.settings import Settings
from mmodlab.bench.watched import Watched
from mmodlab.errors import InputError, located, unknown
from mmodlab.parameters import check_keys, clean_text
from mmodlab.risk.tables import failures_by
from mmodlab.study.layout import Layout
from mmodlab.study.study import Study
from mmodlab.trade import adopt, compare, difference_contour
from mmodlab.trade.changes import describe_changes

CURRENT = "Current"
VIEW_DIMS = ("phase", "population", "region")


class BenchState(Watched):
    """`Bench` adds the figures and files that are made from it."""

    def __init__(self, study: Any = "msr_eev", units: str | None = None) -> None:
        super().__init__()
        self._pins: dict[str, Case] = {}
        self._pins_opened: dict[str, Study] = {}  # what each pin is a variant of
        self._contour: tuple[Any, xr.Dataset] | None = None
        self.open(study, units)

    @property
    def settings(self) -> Settings:
        """What `change` changes."""
        return self._settings

    @property
    def design(self) -> Study:
        """The study as edited, with all its parts and attitudes."""
        return self._settings.design

    @property
    def study(self) -> Study:
        """The design at the chosen attitude, less the parts that are off."""
        return self._case.study

    @property
    def result(self) -> xr.Dataset:
        """What `study.run()` gives: every phase, population and region."""
        return self._case.result

    @property
    def selection(self) -> xr.Dataset:
        """The part of the result that is in view."""
        return self._select(self.result)

    @property
    def pins(self) -> Mapping[str, Study]:
        return MappingProxyType({name: case.study for name, case in self._pins.items()})

    def open(self, study: Any, units: str | None = None) -> None:
        """Start again on another study. Pinned cases stay, to be compared with it."""
        self._restart(open_study(study, units))

    def reset(self) -> None:
        """Go back to the study as it was opened. Pinned cases stay."""
        self._restart(self._opened)

    def change(self, **changes: Any) -> None:
        """Change any of the `settings`, as in `change(attitude="worst", phase="Mars orbit")`."""
        check_keys(changes, Settings)
        before = self._settings
        if any(changes.get(key, was) != was for key, was in self._scale_choices().items()):
            changes = {"limits": None} | changes
        settings = replace(before, **changes)
        case = case_for(settings, self._case)
        if settings.region is not None and "region" not in changes:
            settings = replace(settings, region=_renamed(settings.region, self.study, case.study))
        for name, known in self._names(case).items():
            chosen = getattr(settings, name)
            if chosen is not None and chosen not in known:
                if name in changes:
                    raise unknown(name.replace("reference", "pinned case"), chosen, known)
                settings = replace(settings, **{name: None})  # type: ignore[arg-type]
        self._commit(settings, case)

    def adopt(self, answer: xr.Dataset) -> None:
        """Take up an atlas's best attitude, or a lightest design. The attitude cases stay."""
        design, changes = adopt(self.design, answer), {}
        if "best_attitude_deg" in answer and "only_phase" not in answer.attrs:
            changes["attitude"] = design.attitudes[0]
        self.change(design=design.with_attitudes(self.design.attitudes), **changes)

    def pin(self, name: str | None = None) -> str:
        """Keep the current case for comparing. Returns its name."""
        if name is None:
            name = next(one for n in count(1) if (one := f"Pin {n}") not in self._pins)
        with located("name"):
            if clean_text(name) in (*self._pins, CURRENT):
                raise InputError(f"{name!r} is taken. Choose another, or unpin that case.")
        self._pins[name] = self._case
        self._pins_opened[name] = self._opened
        self._commit(self._settings, self._case)
        return name

    def unpin(self, name: str) -> None:
        self._pinned(name)
        del self._pins[name], self._pins_opened[name]
        is_reference = self._settings.reference == name
        self.change(**{"reference": None} if is_reference else {})

    def comparison(self) -> pd.DataFrame:
        """The pinned cases and the current one, with how each differs from its study as opened."""
        cases = self._cases()
        table = compare({name: case.result for name, case in cases.items()})
        return table.assign(changes=[self._changes(name) for name in cases])

    def contour(self) -> xr.Dataset:
        """The contour in view. If a `reference` is set, it is the change from that pinned case."""
        chosen = self._settings
        reference = None if chosen.reference is None else self._pinned(chosen.reference)
        key = (self._case, reference, chosen.phase, chosen.population, chosen.diameter_mm)
        if self._contour is None or self._contour[0] != key:
            view: Any = {"population": chosen.population, "diameter_mm": chosen.diameter_mm}
            if reference is None:
                contour = self.study.contour(chosen.phase, **view, subdivide=True)
            else:
                contour = difference_contour(self.study, reference.study, chosen.phase, **view)
                contour.attrs["reference"] = chosen.reference
            self._contour = key, contour
        return self._contour[1]

    def _restart(self, study: Study) -> None:
        settings = Settings(design=study)
        case = case_for(settings, None)
        riskiest = failures_by(case.result, "shield", "population").sum(axis=1).idxmax()
        settings = replace(settings, shield=riskiest, see_through=_enclosing_part(study))
        self._opened = study
        self._restarts += 1
        self._commit(settings, case)

    def _commit(self, settings: Settings, case: Case) -> None:
        self._settings, self._case = settings, case
        self._tell_listeners()

    def _scale_choices(self) -> dict[str, Any]:
        """A locked scale means nothing once one of these changes."""
        return {"quantity": self._settings.quantity, "reference": self._settings.reference}

    def _names(self, case: Case) -> dict[str, list[str]]:
        """What each of the settings that name something may be."""
        names = {dim: case.result[dim].values.tolist() for dim in VIEW_DIMS}
        names["see_through"] = list(dict.fromkeys(case.result["part"].values.tolist()))
        return names | {"shield": list(case.study.shields), "reference": list(self._pins)}

    def _select(self, data: Any, but_not: str = "") -> Any:
        """Keeps every dimension, so that the selection is still a result or a cube."""
        chosen = zip(VIEW_DIMS, self._in_view(but_not), strict=True)
        names = {dim: [name] for dim, name in chosen if name is not None and dim in data.dims}
        return data.sel(names) if names else data

    def _scope(self, but_not: str = "") -> str:
        """What is in view, in words."""
        phase, population, region = self._in_view(but_not)
        return ", ".join(filter(None, (phase or "Whole mission", population, region)))

    def _changes(self, name: str) -> str:
        opened = self._pins_opened.get(name, self._opened)
        is_one_study = all(one is self._opened for one in self._pins_opened.values())
        changes = describe_changes(self._cases()[name].study, opened)
        return "; ".join(changes if is_one_study else [opened.title, *changes])

    def _is_assessed(self, but_not: str = "") -> bool:
        """Whether what is in view sees the sky in a phase with flux. If not, its zero is void."""
        phase, population, region = self._in_view(but_not)
        if not self._select(self.result, but_not)["assessed_regions"].values.any():
            return False
        if population is None:
            return True
        layout = Layout(self.study)
        return any(
            region is None or layout.region_number(region) in one.regions
            for one in layout.selected(phase, population)
        )

    def _shield_in_view(self) -> str:
        return self._settings.shield or next(iter(self.design.shields))

    def _in_view(self, but_not: str = "") -> tuple[str | None, ...]:
        return tuple(None if dim == but_not else getattr(self._settings, dim) for dim in VIEW_DIMS)

    def _cases(self) -> dict[str, Case]:
        return self._pins | {CURRENT: self._case}

    def _pinned(self, name: str) -> Case:
        if name not in self._pins:
            raise unknown("pinned case", name, self._pins)
        return self._pins[name]


def _enclosing_part(study: Study) -> str | None:
    """One whose bounding box holds another's, and so may well hide it."""
    parts = [part for part in study.parts if not part.shadow_only]
    points_m = [part._placed().place(part.mesh.vertices_m) for part in parts]
    reaches_m = np.array([[*one.max(axis=0), *-one.min(axis=0)] for one in points_m])
    holds = (reaches_m[:, None] > reaches_m).all(axis=2).sum(axis=1)
    return parts[holds.argmax()].name if holds.any() else None


def _renamed(region: str, before: Study, after: Study) -> str | None:
    """A region has its part's name in front only while another part has a region of that name."""
    old, new = (
        dict(
            zip(
                zip(one.region_parts, one.names_in_part, strict=True),
                one.region_names.tolist(),
                strict=True,
            )
        )
        for one in (Layout(before), Layout(after))
    )
    return next(new.get(key) for key, name in old.items() if name == region)
