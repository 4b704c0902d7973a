"""Compiled kernels, for the loops that numpy cannot do. Installing needs no compiler."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile at the first call, and keep the machine code for later processes if possible.

    numba notices a change to a kernel's own file only, so a kernel uses nothing from another.
    """
    dispatcher = numba.njit(function, error_model="numpy")
    with suppress(RuntimeError):  # Neither the install nor the user's cache folder is writable.
        dispatcher._cache = _OptionalCache(function)  # type: ignore[no-untyped-call]
    return cast(_Function, dispatcher)


def watch_compiling(notify: Callable[[], None]) -> AbstractContextManager[object]:
    """Call `notify` whenever a function must be compiled, since no machine code was kept."""
    return event.install_listener("numba:compile", _Listener(notify))


class _OptionalCache(caching.FunctionCache):
    """numba's own raises whatever a damaged file or a full disk does."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


class _Listener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify

    def on_start(self, _: event.Event) -> None:
        self._notify()

    def on_end(self, _: event.Event) -> None:
        pass
