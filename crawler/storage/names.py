"""The names of the most followed accounts. No other name is stored, the starts' apart."""

import heapq

from pydantic import BaseModel, Field

from .store import Store

_KEY = "names"
_MOST_NAMES = 200
_LONGEST_NAME = 300
_CHANGES_BETWEEN_SAVES = 25


class LargestNames(BaseModel):
    """By id, an account's followers and its name. `members` are the most followed in groups.

    Who those are shows only once a command has ended, so until then `seen` has every name.
    """

    accounts: dict[str, tuple[int, str]] = {}
    members: dict[str, str] = {}
    seen: dict[str, str] = Field(default={}, exclude=True)
    _least: int = 0
    _unsaved: int = 0

    @classmethod
    def of(cls, store: Store) -> "LargestNames":
        return store.get(_KEY, cls) or cls()

    @classmethod
    def add(cls, store: Store, members: dict[str, str]) -> None:
        stored = cls.of(store)
        if new := {account: name for account, name in members.items() if not stored.get(account)}:
            stored.members |= new
            store.put(_KEY, stored)

    def get(self, account: str) -> str | None:
        return self.accounts[account][1] if account in self.accounts else self.members.get(account)

    def offer(self, store: Store, account: str, size: int | None, name: str) -> None:
        if name and size:
            self.seen[account] = name[:_LONGEST_NAME]
        if name and size and size > self._least and account not in self.accounts:
            self.accounts[account] = size, name[:_LONGEST_NAME]
            self._unsaved += 1
            if self._unsaved >= _CHANGES_BETWEEN_SAVES:
                self.save(store)

    def save(self, store: Store) -> None:
        if not self._unsaved:
            return
        kept = heapq.nlargest(_MOST_NAMES, self.accounts.items(), key=lambda item: item[1])
        self._least = kept[-1][1][0] if len(kept) == _MOST_NAMES else 0
        self.accounts, self._unsaved = dict(kept), 0
        store.put(_KEY, self)
