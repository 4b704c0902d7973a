"""Compiled kernels, for the loops that numpy cannot do. Installing needs no compiler."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile at the first call, and keep the machine code for later processes if possible."""
    try:
        return cast(_Function, numba.njit(function, cache=True, error_model="numpy"))
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return cast(_Function, numba.njit(function, error_model="numpy"))
