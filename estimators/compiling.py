"""Compiled kernels, for the loops that numpy cannot do. Installing needs no compiler."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile at the first call, and keep the machine code for later processes if possible.

    numba notices a change to a kernel's own file only, so a kernel uses nothing from another.
    """
    try:
        return cast(_Function, numba.njit(function, cache=True, error_model="numpy"))
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return cast(_Function, numba.njit(function, error_model="numpy"))


def watch_compiling(notify: Callable[[], None]) -> AbstractContextManager[object]:
    """Call `notify` whenever a function must be compiled, since no machine code was kept."""
    return event.install_listener("numba:compile", _Listener(notify))


class _Listener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify

    def on_start(self, _: event.Event) -> None:
        self._notify()

    def on_end(self, _: event.Event) -> None:
        pass
