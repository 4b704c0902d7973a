"""Parsers for the methods' options. Each takes text or a value, and raises ValueError."""

import math
from collections.abc import Callable
from typing import Any

from walkcount._base.units import fraction, number, whole


def positive(given: Any) -> float:
    value = number(given)
    if not 0 < value < math.inf:
        raise ValueError("give a number above 0")
    return value


def share(given: Any) -> float:
    value = fraction(given)
    if not 0 <= value <= 1:
        raise ValueError("give a number from 0 to 1")
    return value


def whole_number(given: Any) -> int:
    return whole(given, 1)


def one_of(*choices: str) -> Callable[[Any], str]:
    def parse(given: Any) -> str:
        if (word := str(given).strip().lower()) not in choices:
            raise ValueError(f"choose from {', '.join(choices)}")
        return word

    return parse
