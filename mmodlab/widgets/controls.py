"""Controls that report beside themselves, and show users' text as typed."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import ipywidgets as widgets

from mmodlab.widgets.layout import row, styled, words
from mmodlab.widgets.link import Link
from mmodlab.widgets.message import Message

Options = Sequence[tuple[str, Any]]
UNSET: Any = object()


def close_all(widget: Any) -> None:
    """A widget lives until it is closed, and so do its layout, its style and its children."""
    for inner in (*getattr(widget, "children", ()), widget.layout, getattr(widget, "style", None)):
        if isinstance(inner, widgets.DOMWidget):
            close_all(inner)
        elif inner is not None:
            inner.close()
    widgets.Widget.close(widget)
    if isinstance(widget, Message):
        widget.forget()


def refill(box: Any, children: Iterable[Any]) -> None:
    earlier, box.children = box.children, tuple(children)
    for child in earlier:
        close_all(child)


class Field(widgets.VBox):
    """A control, its hint and its message. `apply` is given the value that the user sets.

    If that fails, an input keeps the value and marks the result stale. Other controls go back.
    """

    def __init__(
        self,
        link: Link,
        control: Any,
        apply: Callable[[Any], Any] | None,
        *,
        hint: str = "",
        label: str | None = None,
        is_input: bool = True,
    ) -> None:
        self.control = control
        place = label or control.description
        self.message = Message(link.messages, place, is_passing=not is_input, is_input=is_input)
        self._link = link
        self._shown = UNSET
        # A description is typeset, so a name of the user's goes beside the control instead.
        line = control if label is None else row(words(label, "name"), control)
        super().__init__([line, *([words(hint)] if hint else []), self.message])
        styled(self, "field")
        if apply is not None:
            control.observe(
                lambda _: link.request(self.message, lambda: apply(self.value)), "value"
            )

    @property
    def value(self) -> Any:
        return self.control.value

    def show(self, value: Any) -> None:
        """Follow the bench, but never over what the user is setting or has yet to mend."""
        is_unmended = self.message.makes_stale and value == self._shown
        if not (is_unmended or self._link.is_waiting(self.message)):
            self._shown = value
            self._set(value)
            if self.message.makes_stale:
                self.message.clear()

    def _set(self, value: Any) -> None:
        self.control.value = value


class Typed(Field):
    """Text, even for numbers: a browser's number box would drop a slip without a word."""

    def __init__(
        self, link: Link, description: str, apply: Callable[[str], Any] | None, **more: Any
    ) -> None:
        control = widgets.Text(
            description=description,
            placeholder=more.pop("placeholder", ""),
            continuous_update=apply is None,
        )
        super().__init__(link, control, apply, **more)


class Choice(Field):
    """A dropdown whose values may be anything, None included."""

    def __init__(
        self,
        link: Link,
        description: str,
        apply: Callable[[Any], Any] | None,
        options: Options = (),
        **more: Any,
    ) -> None:
        self._options: Options = ()
        control = widgets.Dropdown(description=description)
        with link.busy():
            super().__init__(link, control, apply, **more)
            self.offer(options)

    @property
    def value(self) -> Any:
        return self._options[self.control.value][1]

    def offer(self, options: Options) -> None:
        """Keeps the choice if it is still among them, and otherwise takes the first."""
        if list(options) != list(self._options):
            values = [value for _, value in options]
            kept = values.index(self.value) if self._options and self.value in values else 0
            self._options = list(options)
            with self.control.hold_sync():
                self.control.options = [(label, n) for n, (label, _) in enumerate(options)]
                self.control.value = kept

    def _set(self, value: Any) -> None:
        self.control.value = [one for _, one in self._options].index(value)


def button(link: Link, description: str, message: Message, action: Callable[[], Any]) -> Any:
    control = widgets.Button(description=description)
    control.on_click(lambda _: link.request(message, action, is_click=True))
    return control


def or_all(everything: str, names: Iterable[Any]) -> Options:
    return [(everything, None), *((str(name), str(name)) for name in names)]
