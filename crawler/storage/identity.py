"""Which network a directory's answers are about, and whatever else decides what they mean."""

from collections.abc import Mapping

from pydantic import BaseModel

from walkcount._base.errors import UsageError

from ..http.redaction import digest
from .records import Identity
from .store import SERVICE, Store

_KEY = "identity"
# What the first releases kept in `Identity.detail`, by the kind of source.
ROUTES, GRAPH = "the description of the lists", "the graph"


class Parts(BaseModel):
    """A hash of each part of the identity, by its name in messages. Some parts hold keys."""

    hashes: dict[str, str] = {}

    @classmethod
    def of(cls, store: Store) -> "Parts":
        parts = store.get(_KEY, cls) or cls()
        if (bound := store.identity) and bound.detail:
            parts.hashes.setdefault(ROUTES if bound.url else GRAPH, digest(bound.detail))
        return parts


def bind(store: Store, identity: Identity, parts: Mapping[str, str]) -> None:
    """Tie the directory to one network. A mistyped URL that never answered binds nothing."""
    bound = store.identity
    is_same = str(bound) == str(identity)
    if bound is None and store.has_answers:
        # That record was damaged.
        store.put(SERVICE, identity)
    elif bound is None or not (store.has_answers or (is_same and not differing(store, parts))):
        store.delete(*store.keys("run/", "ledger/", "checks/", "server", "pace", "doubts", _KEY))
        store.put(SERVICE, identity)
    elif not is_same:
        raise UsageError(
            f"{store.directory} was made for {bound}, not {identity}; give another --dir"
        )
    adopt(store, parts)


def differing(store: Store, parts: Mapping[str, str]) -> list[str]:
    known = Parts.of(store).hashes
    return [name for name, text in parts.items() if known.get(name) not in (None, digest(text))]


def adopt(store: Store, parts: Mapping[str, str], *, replace: bool = False) -> None:
    """Take on the parts that the directory lacks, and `replace` or refuse those that differ."""
    if not replace and (changed := differing(store, parts)):
        raise refusal(store, changed[0])
    hashes = {name: digest(text) for name, text in parts.items()}
    store.put(_KEY, Parts(hashes=Parts.of(store).hashes | hashes))


def refusal(store: Store, part: str) -> UsageError:
    return UsageError(
        f"{store.directory} was made for {store.identity} before a change in {part}, so its "
        "answers may be another network's or mean something else; undo that, or give another --dir"
    )
