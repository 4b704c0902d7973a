"""Parsers for the methods' options. Each takes text or a value, and raises ValueError."""

import math
from collections.abc import Callable
from typing import Any


def positive(given: Any) -> float:
    value = _number(given)
    if not 0 < value < math.inf:
        raise ValueError("give a number above 0")
    return value


def share(given: Any) -> float:
    value = _number(given)
    if not 0 <= value <= 1:
        raise ValueError("give a number from 0 to 1")
    return value


def whole_number(given: Any) -> int:
    value = _number(given)
    if not (value >= 1 and value.is_integer()):
        raise ValueError("give a whole number from 1 up")
    return int(value)


def one_of(*choices: str) -> Callable[[Any], str]:
    def parse(given: Any) -> str:
        if (word := str(given).strip().lower()) not in choices:
            raise ValueError(f"choose from {', '.join(choices)}")
        return word

    return parse


def _number(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        return math.nan
