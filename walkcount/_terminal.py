"""Keeping text from users and services harmless on a terminal."""


def printable(text: str) -> str:
    """Spell out control characters, so that text stays on one line and moves no cursor."""
    return "".join(
        character if character.isprintable() else character.encode("unicode_escape").decode()
        for character in text
    )
