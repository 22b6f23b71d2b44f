"""The line beside a control that says what came of using it."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from markupsafe import Markup

from mmodlab.errors import InputError
from mmodlab.widgets.layout import SHARED_HTML, ReadOut, styled


class Message(ReadOut):
    """What came of a request: a note, or a fault.

    Parameters
    ----------
    showing : set of Message
        The messages that say something now. This one joins the set whenever it does.
    place : str
        The name of its control, for a notice elsewhere that repeats the fault.
    is_passing : bool
        Whether it goes at the next request, whoever makes that.
    is_input : bool
        Whether its control sets an input of the study, so that a fault makes the result stale.
    """

    def __init__(
        self,
        showing: set["Message"],
        place: str = "",
        *,
        is_passing: bool = False,
        is_input: bool = True,
    ) -> None:
        super().__init__()
        styled(self, "message")
        self.place, self.fault_text = place, ""
        self.is_passing = is_passing
        self.is_fault = False
        self.retry: Callable[[], None] | None = None  # for a fault that an edit elsewhere may mend
        self._showing, self._is_input = showing, is_input

    @property
    def makes_stale(self) -> bool:
        return self.is_fault and self._is_input

    def tell(self, text: str) -> None:
        if text:
            self._say(SHARED_HTML.note(text), is_fault=False)

    def fault(self, text: str, details: str = "") -> None:
        self.fault_text = text
        self._say(SHARED_HTML.fault(text, details), is_fault=True)

    def clear(self) -> None:
        self.value = ""
        self.forget()

    def forget(self) -> None:
        self.is_fault = False
        self._showing.discard(self)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """An exception in a widget's callback would otherwise go to a log that nobody reads."""
        try:
            yield
        except InputError as error:
            self.fault(str(error))
        except Exception as error:
            self.fault(f"Unexpected {type(error).__name__}: {error}", traceback.format_exc())

    def _say(self, markup: Markup, is_fault: bool) -> None:
        self.value, self.is_fault = markup, is_fault
        self._showing.add(self)
