"""The trade studies, each on a page of its own."""

from collections import defaultdict
from functools import partial
from typing import Any

import ipywidgets as widgets
import xarray as xr

from mmodlab import plots, trade
from mmodlab.bench.entries import number_text, parse_number, parse_numbers
from mmodlab.bench.trades import usual_bounds
from mmodlab.errors import InputError
from mmodlab.notation import angles, labelled
from mmodlab.orbits.pointing import AXES, Pointing
from mmodlab.parameters import Range
from mmodlab.study.study import Study
from mmodlab.trade.paths import number_paths
from mmodlab.trade.spreads import FLUX_SIGMAS, OTHER_SIGMAS
from mmodlab.widgets.controls import Choice, Field, Typed, or_all, refill
from mmodlab.widgets.layout import SHARED_HTML, styled, words
from mmodlab.widgets.panel import Panel
from mmodlab.widgets.trade_page import TradePage

HOLD_TARGETS = ("sun", "velocity", "nadir")


class AtlasPage(TradePage):
    _action, _plot, _can_be_adopted = "Map attitudes", plots.attitude_map, True

    def _form(self) -> list[Any]:
        holds: list[tuple[str, Any]] = [("No axis", None)]
        holds += [
            (f"{axis} to {aim}", Pointing(towards=aim, axis=axis))
            for aim in HOLD_TARGETS
            for axis in AXES
        ]
        self._phase = Choice(self._link, "Turn in", self._touched, is_input=False)
        self._hold = Choice(self._link, "Hold", self._touched, holds, is_input=False)
        self._counted = Choice(self._link, "Count", self._touched, is_input=False)
        return [self._phase, self._hold, self._counted]

    def _typed(self) -> Any:
        return self._phase.value, self._hold.value, self._counted.value

    def _subject(self) -> Study:
        return self.bench._case.assembly.study  # whatever attitude is chosen

    def _compute(self) -> xr.Dataset:
        phase, hold, consequence = self._typed()
        return trade.attitude_atlas(self._subject(), phase, hold=hold, consequence=consequence)

    def _tabulate(self, answer: xr.Dataset) -> str:
        rows = []
        for name in answer["phase"].values[answer["phase_worst_failures"].values > 0]:
            own = answer.sel(phase=name)
            rows.append([f"{name}{' (held)' * bool(own['phase_is_held'])}"])
            for end in ("best", "worst"):
                rows[-1].append(angles(tuple(own[f"phase_{end}_attitude_deg"].values)))
                rows[-1].append(f"{own[f'phase_{end}_failures'].item():.3e}")
        return SHARED_HTML.plain_table(["Phase", "Best", "Failures", "Worst", "Failures"], rows)

    def _follow(self) -> None:
        study = self.bench.study
        self._phase.offer(or_all("All free phases", [one.name for one in study.phases]))
        _offer_consequences(self._counted, study)
        super()._follow()


class DesignPage(TradePage):
    _action, _plot, _can_be_adopted = "Find the lightest", plots.mass_and_risk, True

    def _form(self) -> list[Any]:
        self._boxes: dict[tuple[str, str], Typed] = {}
        self._offered: Any = None
        self._rows = styled(widgets.HBox(), "trade-form")
        tick = widgets.Checkbox(True, description="Size each region on its own", indent=False)
        self._by_region = Field(self._link, tick, self._touched, is_input=False)
        hint = words("Give the least and the most, or leave a key empty to keep it as it is.")
        return [self._rows, self._by_region, hint]

    def _typed(self) -> Any:
        return self._by_region.value, [one.value for one in self._boxes.values()]

    def _compute(self) -> xr.Dataset:
        bounds: dict[str, dict[str, Any]] = defaultdict(dict)
        for (shield, key), box in self._boxes.items():
            if box.value.strip():
                bounds[shield][key] = self._read(box, parse_numbers)
        if not bounds:
            raise InputError("nothing may change. Give bounds to a shield that has a mass.")
        return trade.lightest_design(self.bench.study, bounds, by_region=self._by_region.value)

    def _tabulate(self, answer: xr.Dataset) -> str:
        names = ("of", "key", "value", "least", "most")
        rows = [
            [of, _label(key), f"{value:.4g}", "at a bound" * (value in ends)]
            for of, key, value, *ends in zip(
                *(answer[f"setting_{one}"].values for one in names), strict=True
            )
        ]
        return SHARED_HTML.plain_table(["Shield or region", "Key", "Value", ""], rows)

    def _adopt(self) -> str:
        """The regions get shields of their own, which take over the bounds as typed."""
        before = self.bench.result["shield"].values
        typed = {place: box.value for place, box in self._boxes.items()}
        told = super()._adopt()
        origins = dict(zip(self.bench.result["shield"].values, before, strict=True))
        self._offer_bounds()
        for (shield, key), box in self._boxes.items():
            box.show(typed.get((origins[shield], key), box.value))
        self._asked = self._subject(), self._typed()
        return told

    def _follow(self) -> None:
        self._offer_bounds()
        super()._follow()

    def _offer_bounds(self) -> None:
        kinds = {name: type(one) for name, one in self.bench.study.shields.items()}
        if (self.bench._restarts, kinds) != self._offered:
            self._offered, self._boxes = (self.bench._restarts, kinds), {}
            for (shield, key), ends in usual_bounds(self.bench.study, self.bench.result).items():
                box = Typed(
                    self._link, "", self._touched, label=f"{shield}: {_label(key)}", is_input=False
                )
                box.show(", ".join(map(number_text, ends)))
                self._boxes[shield, key] = box
            refill(self._rows, self._boxes.values())


class UncertaintyPage(TradePage):
    _action, _plot = "Sample", plots.what_matters

    def _form(self) -> list[Any]:
        link = self._link
        self._sigmas = {
            key: Typed(link, label, self._touched, placeholder=usual, is_input=False)
            for key, label, usual in (
                ("flux_sigma", "Flux σ (%)", "from sigma files"),
                ("density_sigma", "Density σ (%)", "0"),
                ("ble_sigma", "BLE σ (%)", "0"),
            )
        }
        tick = widgets.Checkbox(True, description="Flux is correlated across phases", indent=False)
        self._correlated = Field(link, tick, self._touched, is_input=False)
        self._counted = Choice(link, "Count", self._touched, is_input=False)
        hint = words("20 % is a log-normal factor of ×/÷ 1.2. The BLE's is on critical diameter.")
        return [*self._sigmas.values(), self._counted, self._correlated, hint]

    def _typed(self) -> Any:
        return [one.value for one in (*self._sigmas.values(), self._correlated, self._counted)]

    def _compute(self) -> xr.Dataset:
        sigmas: Any = {
            key: self._read(
                box, partial(_share, FLUX_SIGMAS if key == "flux_sigma" else OTHER_SIGMAS)
            )
            for key, box in self._sigmas.items()
            if box.value.strip()
        }
        return trade.uncertainty(
            self.bench.study,
            **sigmas,
            correlated=self._correlated.value,
            consequence=self._counted.value,
        )

    def _follow(self) -> None:
        _offer_consequences(self._counted, self.bench.study)
        super()._follow()


class SweepPage(TradePage):
    _action, _plot = "Run the sweep", plots.sweep_curves

    def _form(self) -> list[Any]:
        self._pairs = [
            (
                Choice(self._link, vary, self._touched, is_input=False),
                Typed(self._link, over, self._touched, placeholder="1, 2, 3", is_input=False),
            )
            for vary, over in (("Vary", "Values"), ("And vary", "Its values"))
        ]
        self._offered: Any = None
        return [one for pair in self._pairs for one in pair]

    def _typed(self) -> Any:
        return [one.value for pair in self._pairs for one in pair]

    def _compute(self) -> xr.Dataset:
        chosen = [(path.value, box) for path, box in self._pairs if path.value]
        if len(dict(chosen)) < len(chosen) or not chosen:
            raise InputError("choose one parameter to vary, or two different ones.")
        values = {path: self._read(box, parse_numbers) for path, box in chosen}
        return trade.sweep(self.bench.study, values)

    def _follow(self) -> None:
        study = self.bench._case.assembly.study
        if self._offered is None or (self._is_shown and self._offered is not study):
            self._offered, paths = study, number_paths(study)
            for choice, _ in self._pairs:
                choice.offer(or_all("Nothing", paths))
        super()._follow()


class TradePanel(Panel):
    """The attitude atlas, the lightest design, error bars and sweeps, of the bench's study."""

    @property
    def answers(self) -> dict[str, xr.Dataset]:
        """The last dataset of each page that has one, by the page's title."""
        pages = zip(PAGES, self._inner, strict=True)
        return {title: one for title, page in pages if (one := vars(page)["answer"]) is not None}

    def _build(self) -> list[Any]:
        styled(self, "trades")
        return [self._tabs(PAGES)]


PAGES = {
    "Atlas": (AtlasPage,),
    "Lightest": (DesignPage,),
    "Error bars": (UncertaintyPage,),
    "Sweep": (SweepPage,),
}


def _offer_consequences(choice: Choice, study: Study) -> None:
    choice.offer(or_all("Any shield's failure", study.consequences or {}))
    choice.layout.display = None if study.consequences else "none"


def _share(allowed: Range, typed_percent: str) -> float:
    return Range(at_least=0, at_most=100 * allowed.at_most).clean(parse_number(typed_percent)) / 100


def _label(key: str) -> str:
    return labelled(key).lower()
