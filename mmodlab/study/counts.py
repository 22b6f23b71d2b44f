"""Arguments that are whole numbers."""

from typing import Any

from mmodlab.errors import InputError, located
from mmodlab.parameters import Range


def clean_whole(name: str, value: Any, least: float, most: float) -> int:
    """1e4 will do."""
    with located(name):
        cleaned = Range(at_least=least, at_most=most).clean(value)
        if not cleaned.is_integer():
            raise InputError(f"{cleaned} is not a whole number. Give one.")
    return int(cleaned)
