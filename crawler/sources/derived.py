"""Attributes that a user's functions derive from a whole profile, which is not itself stored."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from walkcount._base.errors import WalkcountError


class ProfileTexts(NamedTuple):
    """A whole profile: its attributes' names, and the text of one, as it would be stored."""

    names: Iterable[str]
    text: Callable[[str], str | None]


class Derived:
    """A function's error waits for `check`, so that the rest of its reply is stored first."""

    def __init__(self, functions: Mapping[str, Callable[[ProfileTexts], str | None]] = {}) -> None:
        self.functions = functions
        self._error: WalkcountError | None = None

    def of(self, profile: ProfileTexts | None) -> dict[str, str | None]:
        return {name: column[0] for name, column in self.columns([profile]).items()}

    def columns(self, profiles: Sequence[ProfileTexts | None]) -> dict[str, list[str | None]]:
        """None stands for an account that shows no profile. A function that fails has no column."""
        found = {}
        for name, function in self.functions.items():
            try:
                found[name] = [function(profile) if profile else None for profile in profiles]
            except WalkcountError as error:
                self._error = self._error or error
        return found

    def check(self) -> None:
        if self._error:
            raise self._error
