"""Arithmetic on estimates that carries their errors along, to first order."""

import math
from dataclasses import dataclass

from .arrays import Floats


@dataclass(frozen=True)
class ValueWithErrors:
    """An estimate, and each batch's share of its error. The other operand may be a number."""

    value: float
    errors: Floats

    def __add__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        other = self._lifted(other)
        return ValueWithErrors(self.value + other.value, self.errors + other.errors)

    def __sub__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        return self + other * -1

    def __mul__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        other = self._lifted(other)
        errors = self.errors * other.value + other.errors * self.value
        return ValueWithErrors(self.value * other.value, errors)

    def __truediv__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        """NaN, which is read as "none yet", unless the divisor is positive."""
        other = self._lifted(other)
        if not other.value > 0:
            return ValueWithErrors(math.nan, self.errors)
        ratio = self.value / other.value
        return ValueWithErrors(ratio, (self.errors - ratio * other.errors) / other.value)

    __radd__, __rmul__ = __add__, __mul__

    def _lifted(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        if isinstance(other, ValueWithErrors):
            return other
        return ValueWithErrors(other, self.errors * 0)
