"""Keeping text from users and services harmless on a terminal."""

import sys
from contextlib import suppress


def printable(text: str) -> str:
    """Spell out control characters, so that text stays on one line and moves no cursor."""
    return "".join(
        character if character.isprintable() else character.encode("unicode_escape").decode()
        for character in text
    )


def log(note: str) -> None:
    say(f"walkcount: {printable(note)}")


def say(text: str) -> None:
    """Print on standard error. A closed pipe or a full disk is no reason to give up the work."""
    with suppress(OSError, UnicodeError):
        print(text, file=sys.stderr, flush=True)
