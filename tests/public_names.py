"""Lists the public surface: python tests/public_names.py > tests/fixtures/public_names.txt"""

import argparse
import inspect
from dataclasses import fields, is_dataclass

import mmodlab as mm
from mmodlab import bundled, cli
from mmodlab.ble.fitting import CraterFit
from mmodlab.ble.scoring import Score
from mmodlab.environment.models.given_sizes import SizeSpectrum
from mmodlab.inspection.report import Report
from mmodlab.reentry.report import Verdict as ReentryVerdict
from mmodlab.risk.verdict import ClassVerdict, Verdict

# Nobody makes these, but their members are public.
RETURNED = {
    "verdict": Verdict,
    "verdict.consequences": ClassVerdict,
    "inspect": Report,
    "read_size_spectrum": SizeSpectrum,
    "ble.fit_crater_law": CraterFit,
    "ble.score_shots": Score,
    "reentry.verdict": ReentryVerdict,
}


def public_lines():
    yield from _of_module("mmodlab", mm, dir(mm))
    yield from _of_module("mmodlab.bundled", bundled, ["SAMPLES"])  # a notebook names it
    for call, kind in RETURNED.items():
        yield from _of_members(f"mmodlab.{call}[returned]", kind)
    (commands,) = (
        one for one in cli._parser()._actions if isinstance(one, argparse._SubParsersAction)
    )
    for name, command in commands.choices.items():
        for action in command._actions[1:]:
            yield f"mmodlab {name} {' '.join(action.option_strings) or action.metavar}"


def _of_module(path, module, names):
    for name in sorted(names):
        value, place = getattr(module, name), f"{path}.{name}"
        if inspect.ismodule(value):
            yield from _of_module(place, value, value.__all__)
        else:
            yield place + _arguments(value)
            if inspect.isclass(value):
                yield from _of_members(place, value)


def _of_members(path, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("mmodlab")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    if is_dataclass(kind):  # its constructor's line has the fields
        declared = {one.name for one in fields(kind) if not one.name.startswith("_")}
        names = names | declared if "[" in path else names - declared
    for name in sorted(names):
        yield f"{path}.{name}{_arguments(inspect.getattr_static(kind, name, None))}"


def _arguments(value):
    if not (inspect.isfunction(value) or inspect.isclass(value)) or value is mm.InputError:
        return ""
    found = []
    for one in inspect.signature(value).parameters.values():
        if one.name == "self" or one.name.startswith("_") or one.name == "private":
            continue
        if one.kind == one.KEYWORD_ONLY and "*" not in found:
            found.append("*")
        stars = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")
        default = "" if one.default is one.empty else f"={one.default!r}"
        found.append(f"{stars}{one.name}{default}")
    return f"({'; '.join(found)})"


if __name__ == "__main__":
    print(*public_lines(), sep="\n")
