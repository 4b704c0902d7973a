"""Arithmetic on estimates that carries their errors along, to first order."""

import math
from dataclasses import dataclass

from ..arrays import Floats


@dataclass(slots=True)
class ValueWithErrors:
    """An estimate, and each batch's share of its error. The other operand may be a number.

    Results may share an array of errors, so none is changed in place.
    """

    value: float
    errors: Floats

    def __add__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        if isinstance(other, ValueWithErrors):
            return ValueWithErrors(self.value + other.value, self.errors + other.errors)
        return ValueWithErrors(self.value + other, self.errors)

    def __sub__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        if isinstance(other, ValueWithErrors):
            return ValueWithErrors(self.value - other.value, self.errors - other.errors)
        return ValueWithErrors(self.value - other, self.errors)

    def __mul__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        if isinstance(other, ValueWithErrors):
            errors = self.errors * other.value + other.errors * self.value
            return ValueWithErrors(self.value * other.value, errors)
        return ValueWithErrors(self.value * other, self.errors * other)

    def __truediv__(self, other: "ValueWithErrors | float") -> "ValueWithErrors":
        """NaN, which is read as "none yet", unless the divisor is positive."""
        if not isinstance(other, ValueWithErrors):
            other = ValueWithErrors(other, self.errors * 0)
        if not other.value > 0:
            return ValueWithErrors(math.nan, self.errors)
        ratio = self.value / other.value
        return ValueWithErrors(ratio, (self.errors - ratio * other.errors) / other.value)

    __radd__, __rmul__ = __add__, __mul__
