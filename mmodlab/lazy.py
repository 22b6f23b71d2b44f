"""Packages that import each of their modules when it is first used."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any


class LazyPackage(ModuleType):
    """A package whose modules are all attributes, as in ``mmodlab.geometry.shapes``.

    The packages inside it become lazy too, so none of them needs code of its own for this.
    """

    def __getattr__(self, name: str) -> ModuleType:
        path = f"{self.__name__}.{name}"
        if name.isidentifier() and not name.startswith("_") and find_spec(path):
            return import_module(path)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        # Python sets each module on its package once it is imported, by whatever route.
        if type(value) is ModuleType and value.__package__ == f"{self.__name__}.{name}":
            value.__class__ = LazyPackage
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        # Dask pickles the modules that a user's function names, and knows only plain modules.
        return import_module, (self.__name__,)
