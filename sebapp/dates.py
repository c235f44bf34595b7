"""Dates as users give them."""

from datetime import date
from typing import Any

from sebapp.errors import SebappError


def as_date(value: Any, name: str = "date") -> date:
    """From ISO text, or anything with a year, a month and a day. `name` is for the refusal."""
    try:
        day = date.fromisoformat(value.strip()) if isinstance(value, str) else value
        return date(day.year, day.month, day.day)
    except (ValueError, AttributeError, TypeError):
        raise SebappError(f"{name} cannot be {value!r:.40}. Write it as in 2020-09-05.") from None
