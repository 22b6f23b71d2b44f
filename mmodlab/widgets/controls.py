"""Controls that report beside themselves, and show users' text as typed."""

import html
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from mmodlab.errors import InputError
from mmodlab.widgets.link import Link

Options = Sequence[tuple[str, Any]]
UNSET: Any = object()


def styled(widget: Any, classes: str) -> Any:
    for name in classes.split():
        widget.add_class(f"mm-{name}")
    return widget


def row(*children: Any, classes: str = "") -> Any:
    return styled(widgets.HBox(children), f"row {classes}")


def column(*children: Any, classes: str = "") -> Any:
    return styled(widgets.VBox(children), f"column {classes}")


def words(text: str = "", classes: str = "hint") -> Any:
    """Not a Label, which would typeset $x_1$."""
    return styled(widgets.HTML(html.escape(text)), classes)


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


class Message(widgets.HTML):
    """What came of a request. A `passing` one goes at the next request, whoever makes it."""

    def __init__(
        self, link: Link, place: str = "", *, is_passing: bool = False, is_input: bool = True
    ) -> None:
        super().__init__()
        styled(self, "message")
        self.place, self.fault_text = place, ""
        self.is_passing = is_passing
        self.is_fault = False
        self.retry: Callable[[], None] | None = None  # for a fault that an edit elsewhere may mend
        self._link, self._is_input = link, is_input

    @property
    def makes_stale(self) -> bool:
        return self.is_fault and self._is_input

    def tell(self, text: str) -> None:
        if text:
            self._say(f'<div class="mm-note">{html.escape(text)}</div>', is_fault=False)

    def fault(self, text: str, details: str = "") -> None:
        self.fault_text = text
        more = f"<details><pre>{html.escape(details)}</pre></details>" if details else ""
        self._say(f'<div class="mm-fault" role="alert">{html.escape(text)}{more}</div>', True)

    def clear(self) -> None:
        self.value = ""
        self.forget()

    def forget(self) -> None:
        self.is_fault = False
        self._link.messages.discard(self)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """An exception in a widget's callback would otherwise go to a log that nobody reads."""
        try:
            yield
        except InputError as error:
            self.fault(str(error))
        except Exception as error:
            self.fault(f"Unexpected {type(error).__name__}: {error}", traceback.format_exc())

    def _say(self, markup: str, is_fault: bool) -> None:
        self.value, self.is_fault = markup, is_fault
        self._link.messages.add(self)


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
        self.message = Message(link, place, is_passing=not is_input, is_input=is_input)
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
