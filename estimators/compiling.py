"""Compiled kernels, for the loops that numpy cannot do. Installing needs no compiler."""

import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from importlib import resources
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

_Value = TypeVar("_Value", int, bool, float)
_Function = TypeVar("_Function", bound=Callable[..., Any])

# A call between kernels copies and counts a reference to every array, which inlining spares.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "forceinline": True}


def kernel(function: _Function) -> _Function:
    """Compile at the first call, and keep the machine code for later processes if possible."""
    # numba notices a change to a kernel's own file only, not to the kernels and constants it uses.
    function.__qualname__ += f"_{_checksum(function.__module__.rpartition('.')[0]):08x}"
    try:
        return cast(_Function, numba.njit(function, cache=True, **_OPTIONS))
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return cast(_Function, numba.njit(function, **_OPTIONS))


def constant(value: _Value) -> _Value:
    """A constant to pass between kernels. For a plain one, numba compiles the callee once more."""
    return cast(_Value, np.array(value)[()])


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


@cache
def _checksum(package: str) -> int:
    """Of the package's modules that hold kernels or their column numbers."""
    modules = sorted(resources.files(package).iterdir(), key=lambda module: module.name)
    sources = {
        module.name: module.read_bytes() for module in modules if module.name.endswith(".py")
    }
    used = (text for name, text in sources.items() if b"@kernel" in text or name == "columns.py")
    return zlib.crc32(b"".join(used))
