"""A form that is built from a model's declared fields."""

import inspect
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from mmodlab.bench.entries import Entry, entries, own_materials
from mmodlab.parameters import kind_name, named_kinds
from mmodlab.widgets.controls import UNSET, Choice, Field, Typed, refill
from mmodlab.widgets.layout import column, styled, words
from mmodlab.widgets.link import Link
from mmodlab.widgets.message import Message


class ModelForm(widgets.VBox):
    """A choice among the named kinds of `family`, and the chosen one's parameters.

    Whenever all the fields are valid, `apply` is given the subject and the model that they
    make. The subject is the one that was on the screen, whatever has been chosen since.
    """

    def __init__(
        self, link: Link, label: str, family: type, apply: Callable[[Any, Any], None]
    ) -> None:
        self._link, self._family, self._apply = link, family, apply
        self.subject = self._model = self._shown_for = UNSET
        self._earlier: dict[tuple[Any, type], Any] = {}
        self._kind: type = type(None)
        self._entries: dict[str, Entry] = {}
        self._fields: dict[str, Field] = {}
        # What each field was filled with. Text that is left alone is not read again.
        self._filled: dict[str, tuple[Any, Any]] = {}
        self._kinds = Choice(link, label, self._change_kind)
        self._kinds.message.is_passing = True
        self._about = words()
        self._rows = column()
        self._message = Message(link.messages, label)
        self._message.retry = self._submit
        self._kinds.layout.display = None if named_kinds(family) else "none"
        super().__init__([self._kinds, self._about, self._message, self._rows])
        styled(self, "form")

    def show(self, subject: Any, model: Any) -> None:
        """`subject` is whose model it is. What is half typed stays, until either changes."""
        shown_for = subject, self._link.bench._restarts, self._link.bench.design.materials
        if shown_for == self._shown_for and model is self._model:
            return
        if self._shown_for is UNSET or self._shown_for[1] != shown_for[1]:
            self._earlier.clear()
        self._earlier[subject, type(model)] = model
        self._shown_for = shown_for
        self.subject, self._model = subject, model
        kinds = named_kinds(self._family)
        own = (
            [] if type(model) in kinds.values() else [(f"{kind_name(model)} (Python)", type(model))]
        )
        self._kinds.offer([*sorted(kinds.items()), *own])
        self._kinds.show(type(model))
        self._fill(type(model), lambda entry: getattr(model, entry.name))

    def _change_kind(self, kind: type) -> str:
        """A kind that this subject has had comes back as it was."""
        earlier = self._earlier.get((self.subject, kind))
        if earlier is None:
            self._fill(kind, lambda entry: entry.starting_value(self._model))
        else:
            self._fill(kind, lambda entry: getattr(earlier, entry.name))
        if kind is not type(self._model):
            self._submit()
        return "" if earlier else "These starting values are carried over or typical: check them."

    def _fill(self, kind: type, value_of: Callable[[Entry], Any]) -> None:
        materials = own_materials(self._link.bench.design, *self._earlier.values())
        wanted = kind, entries(kind, materials)
        if wanted != (self._kind, self._entries):
            self._kind, self._entries = wanted
            self._fields = {name: self._field(entry) for name, entry in self._entries.items()}
            refill(self._rows, self._fields.values())
            about = (inspect.getdoc(kind) or "") if self._fields else "It has no fields to edit."
            self._about.value = about.partition("\n\n")[0].replace("`", "")
        self._message.clear()
        self._filled = {}
        for name, entry in self._entries.items():
            value = value_of(entry)
            self._filled[name] = entry.as_text(value), value
            if self._fields[name].message.is_fault:
                self._fields[name].message.clear()
            self._fields[name].show(entry.as_text(value))

    def _field(self, entry: Entry) -> Field:
        def submit(_: Any) -> None:
            self._submit()

        if entry.options:
            options = [("(not set)" if one is None else str(one), one) for one in entry.options]
            return Choice(self._link, entry.label, submit, options)
        return Typed(
            self._link, entry.label, submit, hint=entry.hint, placeholder=entry.placeholder
        )

    def _submit(self) -> None:
        self._message.clear()
        values = {}
        for name, entry in self._entries.items():
            field, (text, value) = self._fields[name], self._filled[name]
            field.message.clear()
            with field.message.reporting():
                is_as_filled = field.value == text and value is not None
                values[name] = value if is_as_filled else entry.parse(field.value)
        if len(values) == len(self._fields):
            with self._message.reporting():
                self._apply(self.subject, self._kind(**values))
