"""The record that marks a directory as a pseudonymous copy."""

from pydantic import BaseModel

from .store import Store

_KEY = "pseudonymous"


class CopyNote(BaseModel):
    """`origin` is the original's `Store.origin`.

    `warnings` has, by run, the codes of the warnings that rest on ids or values now replaced.
    """

    origin: float | None = None
    warnings: dict[int, list[str]] = {}

    @classmethod
    def of(cls, store: Store) -> "CopyNote | None":
        return store.get(_KEY, cls) or (cls() if _KEY in store.damaged else None)

    def save(self, store: Store) -> None:
        store.put(_KEY, self)


class Drawn(BaseModel):
    """The accounts that one draw took from a page of `size`. A copy has these, and no pages."""

    ids: list[str] = []
    size: int = 0
    has_more: bool = False


def drawn_key(run: int, number: int) -> str:
    return f"drawn/{run}/{number}"
