"""The records of a run's figures, and their keys. These are part of the directory's format."""

import json
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel, RootModel, TypeAdapter

from walkcount._crawler.limits import MAX_COUNT
from walkcount._crawler.storage.store import Store
from walkcount._estimators.answers import needs
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import Need
from walkcount._estimators.arrays import Floats, Ints
from walkcount._estimators.results.estimates import Snapshot
from walkcount._run.findings import Findings
from walkcount._stored.record import StoredRun

NEEDS, TRACE, SAMPLE = PARTS = "needs", "trace", "sample"
_SLOTS = (1, 2)
_ACCOUNTS_IN_A_CHUNK = 5000

# A row is a need's name here and then its fields, so a new field goes last and has a default.
_KINDS: dict[str, type[Need]] = {
    "list": needs.NeedList,
    "profiles": needs.NeedProfiles,
    "members": needs.NeedMembers,
    "counts": needs.NeedCounts,
    "ties": needs.NeedTies,
    "pages": needs.NeedPages,
    "page": needs.NeedPage,
    "draws": needs.NeedDraws,
    "audiences": needs.NeedAudiences,
    "memberships": needs.NeedMemberships,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}
_FIELDS = {kind: [field.name for field in fields(kind)] for kind in _NAMES}


class Figures(BaseModel):
    """The head of a slot; docs/reference/run-directory.md describes each field."""

    release: str
    result: Findings
    snapshot: Snapshot
    description: str = ""
    intervals: str = ""
    accounts: int = 0
    answers: int = 0
    checksum: int = 0
    uses_counts: bool = False
    budget: int | None = None


class Point(NamedTuple):
    """The estimates when so many accounts had been asked for."""

    accounts: int
    snapshot: Snapshot


class _Sample(BaseModel):
    accounts: list[int]
    weights: list[float]
    replicates: list[list[float]] = []


_Rows = RootModel[list[list[Any]]]
_Point = RootModel[Point]


class Slot:
    """One set of a run's figures. Each part is a series of chunks, numbered from 0."""

    def __init__(self, store: Store, run: int, number: int) -> None:
        self.number = number
        self._store, self._key = store, f"figures/{run}/{number}"

    @classmethod
    def of(cls, store: Store, run: StoredRun) -> "Slot":
        return cls(store, run.number, run.figures)

    @classmethod
    def spares(cls, store: Store, run: StoredRun) -> list["Slot"]:
        return [cls(store, run.number, number) for number in _SLOTS if number != run.figures]

    def figures(self) -> Figures | None:
        return self._store.get(self._key, Figures) if self.number else None

    def trace(self) -> list[Point]:
        points = (self._store.get(key, _Point) for key in self._keys(TRACE))
        return [point.root for point in points if point]

    def sample(self) -> tuple[Ints, Floats] | None:
        found = (self._store.get(key, _Sample) for key in self._keys(SAMPLE))
        chunks = [
            (np.array(one.accounts), np.array([one.weights, *one.replicates]).T)
            for one in found
            if one
        ]
        if not chunks:
            return None
        accounts, weights = map(np.concatenate, zip(*chunks, strict=True))
        return accounts, weights

    def needs(self) -> Iterator[list[Need]]:
        """The log, a chunk at a time. A row that is no need raises ValueError or LookupError."""
        adapters = {name: TypeAdapter(kind) for name, kind in _KINDS.items()}
        for key in self._keys(NEEDS):
            rows = (self._store.get(key, _Rows) or _Rows([])).root
            yield [_need(adapters, str(name), row) for name, *row in rows]

    def put_figures(self, figures: Figures) -> None:
        self._store.put_json(self._key, encoded(figures))

    def put_chunks(self, part: str, chunks: Iterable[bytes], first: int = 0) -> None:
        for number, chunk in enumerate(chunks, first):
            self._store.put_json(f"{self._key}/{part}/{number}", chunk)

    def put_sample(self, sample: tuple[Ints, Floats] | None) -> None:
        """Replace the sample, since every step changes every weight."""
        self._store.delete(*self._keys(SAMPLE))
        self.put_chunks(SAMPLE, _sample_chunks(*sample) if sample else ())

    def erase(self) -> None:
        if self._store.has(self._key):
            self._store.delete(self._key, *(key for part in PARTS for key in self._keys(part)))

    def _keys(self, part: str) -> list[str]:
        return self._store.numbered(f"{self._key}/{part}/")


def checksum(fetched: FetchedGraph) -> int:
    """Tells whether the log has given the same lists again. It depends on no id."""
    return zlib.crc32(np.stack([fetched.degrees, fetched.times_named]).astype("<i8").tobytes())


def encoded(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), default=_plain).encode()


def encoded_needs(logged: Sequence[Need]) -> bytes:
    return encoded(
        [[_NAMES[type(n)], *[getattr(n, name) for name in _FIELDS[type(n)]]] for n in logged]
    )


def _need(adapters: Mapping[str, TypeAdapter[Need]], name: str, row: list[Any]) -> Need:
    need = adapters[name].validate_python(dict(zip(_FIELDS[_KINDS[name]], row, strict=False)))
    accounts = getattr(need, "node", 0), *getattr(need, "nodes", ()), *getattr(need, "others", ())
    if min(accounts) < 0 or max(accounts) > MAX_COUNT:
        raise ValueError("no account has this number")
    return need


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else vars(value)


def _sample_chunks(accounts: Ints, weights: Floats) -> Iterator[bytes]:
    for first in range(0, len(accounts), _ACCOUNTS_IN_A_CHUNK):
        part = slice(first, first + _ACCOUNTS_IN_A_CHUNK)
        own, *replicates = weights[part].T.tolist()
        chunk = _Sample(accounts=accounts[part].tolist(), weights=own, replicates=replicates)
        yield chunk.model_dump_json().encode()
