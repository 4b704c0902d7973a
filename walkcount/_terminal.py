"""The library's log, and keeping text from users and services harmless on a terminal."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_LOGGER = logging.getLogger("walkcount")


def printable(text: str) -> str:
    """Spell out control characters, so that text stays on one line and moves no cursor."""
    return "".join(
        character if character.isprintable() else character.encode("unicode_escape").decode()
        for character in text
    )


def log(note: str) -> None:
    """What may be of interest in a healthy run."""
    _emit(logging.INFO, note)


def warn(note: str) -> None:
    """What the user must act on."""
    _emit(logging.WARNING, note)


def _emit(level: int, note: str) -> None:
    if is_in_kernel():
        say(f"walkcount: {printable(note)}")
    else:
        _LOGGER.log(level, "%s", printable(note), stacklevel=3)


def is_in_kernel() -> bool:
    """Whether Jupyter runs this code. IPython is then imported already."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"walkcount: {record.getMessage()}")


_HANDLER = _ToStandardError()


@contextmanager
def showing_log(*, quiet: bool = False) -> Iterator[None]:
    """Print the log, as the command does. Blocks may nest."""
    level, is_nested = _LOGGER.level, _HANDLER in _LOGGER.handlers
    _LOGGER.addHandler(_HANDLER)
    _LOGGER.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        yield
    finally:
        _LOGGER.setLevel(level)
        if not is_nested:
            _LOGGER.removeHandler(_HANDLER)


def say(text: str) -> None:
    """Print on standard error. A closed pipe or a full disk is no reason to give up the work."""
    with suppress(OSError, UnicodeError):
        print(text, file=sys.stderr, flush=True)
