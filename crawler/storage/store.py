"""The run directory: JSON values under text keys, never pickled and never evicted.

A crawl reads and writes through diskcache. Opening a diskcache writes to it, so a command that only
reads uses the SQLite table that docs/reference/run-directory.md describes, and works on a
read-only copy.
"""

import errno
import json
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count, product, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self, TypeVar

import diskcache
from pydantic import BaseModel, ValidationError

from walkcount._base.errors import UsageError, WalkcountError

from ..http.addresses import escaped
from . import foreign, lock
from .damage import DamagedDatabase, is_damage, readable_rows
from .records import LAST_TIME, Identity

FORMAT = 1
_MARKER = "walkcount.json"
_DATABASE = "cache.db"
FORGOTTEN = "forgotten.json"
# The files that hold no account.
IMPERSONAL = (_MARKER, FORGOTTEN, lock.FILE)
SERVICE = "service"
# How the name of an index begins if the user gave its ids.
LISTED = "a list of"

_Model = TypeVar("_Model", bound=BaseModel)


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """Never unpickles, opens or deletes what somebody else's directory holds or names."""

    def get(self, key: object, raw: bool) -> object:
        return key

    def fetch(self, mode: int, filename: str | None, value: object, read: bool) -> object:
        return value if isinstance(value, bytes | str) else b""

    def remove(self, file_path: str) -> None:
        pass


class _ReadOnlyCache:
    """The part of diskcache's interface that reads, on a connection that cannot write."""

    def __init__(self, directory: Path, stack: ExitStack) -> None:
        database = (directory / _DATABASE).resolve()
        # SQLite would create side files for a write-ahead log, even to read where there is none.
        is_frozen = not Path(f"{database}-wal").exists() or (directory / _DATABASE).is_symlink()
        self._database, self._frozen_as = database, _stamp(database) if is_frozen else None
        if not (is_frozen or os.access(directory, os.W_OK) or Path(f"{database}-shm").exists()):
            # A killed crawl's log can be read only where SQLite may put its index.
            scratch = stack.enter_context(TemporaryDirectory(prefix="walkcount-"))
            shutil.copyfile(f"{database}-wal", Path(scratch, f"{_DATABASE}-wal"))
            database = shutil.copyfile(database, Path(scratch, _DATABASE))
        address = f"{database.as_uri()}?{'immutable=1' if is_frozen else 'mode=ro'}"
        self._connection = sqlite3.connect(address, uri=True, isolation_level=None)

    def get(self, key: str) -> bytes | str | None:
        query = "SELECT value FROM Cache WHERE key = ? AND raw = 1"
        rows = self._connection.execute(query, (key,)).fetchall()
        return (rows[0][0] if isinstance(rows[0][0], bytes | str) else b"") if rows else None

    def iterkeys(self) -> Iterator[str]:
        return (key for (key,) in self._connection.execute("SELECT key FROM Cache ORDER BY key"))

    def written_at(self, key: str) -> float | None:
        query = "SELECT store_time FROM Cache WHERE key = ? AND raw = 1"
        rows = self._connection.execute(query, (key,)).fetchall()
        return rows[0][0] if rows else None

    def newest_answer(self) -> Any:
        query = (
            "SELECT max(json_extract(record, '$.at')) FROM (SELECT CAST(value AS TEXT) AS record "
            "FROM Cache WHERE key != 'pace') WHERE json_valid(record) "
            "AND json_type(record, '$.at') = 'integer' "
            "AND json_extract(record, '$.at') BETWEEN 0 AND ?"
        )
        return self._connection.execute(query, (LAST_TIME,)).fetchone()[0]

    def close(self) -> None:
        self._connection.close()
        if self._frozen_as and self._frozen_as != _stamp(self._database):
            raise WalkcountError(
                f"a crawl began in {self._database.parent} while it was being read; try again"
            )


def _stamp(database: Path) -> tuple[int, int] | None:
    found = database.stat() if database.exists() else None
    return (found.st_mtime_ns, found.st_size) if found else None


def is_run_directory(directory: Path) -> bool:
    return (directory / _MARKER).is_file() and (directory / _DATABASE).is_file()


def database_files(directory: Path) -> list[Path]:
    """With its side files, and any damaged database that was set aside."""
    ends = product(("", ".damaged"), ("", "-wal", "-shm", "-journal"))
    return [directory / f"{_DATABASE}{kind}{side}" for kind, side in ends]


def _make_private(database: Path) -> None:
    """SQLite gives new side files the mode of their database."""
    if not database.exists():
        database.touch(mode=0o600)
    for suffix in ("", "-wal", "-shm", "-journal"):
        with suppress(FileNotFoundError):
            Path(f"{database}{suffix}").chmod(0o600)


class Store:
    """An open run directory. One that is `writable` is created if need be, and locked.

    A record that cannot be read counts as absent, and its key is in `damaged` until it is replaced.
    """

    def __init__(self, directory: Path, *, writable: bool = False) -> None:
        self.directory, self.damaged = directory, set[str]()
        with ExitStack() as stack, self._own_errors():
            if writable:
                self._prepare(stack)
            else:
                self._check_format()
                foreign.refuse_links(directory, writable=False)
                self._cache: Any = stack.enter_context(closing(_ReadOnlyCache(directory, stack)))
            self._open = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def get(self, key: str, model: type[_Model]) -> _Model | None:
        with self._own_errors():
            value = self._cache.get(key)
        try:
            return None if value is None else model.model_validate_json(value)
        except ValidationError:
            self.damaged.add(key)
            return None

    def has(self, key: str) -> bool:
        with self._own_errors():
            return self._cache.get(key) is not None

    def keys(self, *prefixes: str) -> Iterator[str]:
        """The keys with one of these prefixes. This scans the directory's keys in order."""
        with self._own_errors():
            keys = self._cache.iterkeys()
            yield from (key for key in keys if isinstance(key, str) and key.startswith(prefixes))

    def numbered(self, prefix: str, first: int = 0) -> list[str]:
        """The keys that count up from `first` after a prefix, as pages and runs do."""
        return list(takewhile(self.has, (f"{prefix}{number}" for number in count(first))))

    def put(self, key: str, value: BaseModel, *, brief: bool = False) -> None:
        """Store a value; a `brief` one leaves out the fields that have their default."""
        self.put_json(key, value.model_dump_json(exclude_defaults=brief).encode())

    def put_json(self, key: str, value: bytes) -> None:
        with self._own_errors():
            self._cache.set(key, value)
        self.damaged.discard(key)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make all of the block's changes or none."""
        with self._own_errors(), self._cache.transact():
            yield

    def delete(self, *keys: str) -> None:
        """Delete all of the keys or none."""
        with self.transaction():
            for key in keys:
                self._cache.delete(key)

    @property
    def identity(self) -> Identity | None:
        return self.get(SERVICE, Identity)

    @property
    def origin(self) -> float | None:
        """When a directory that is open for reading was begun. Its copies have the same."""
        with self._own_errors():
            began: float | None = self._cache.written_at(SERVICE)
            return began

    @property
    def has_answers(self) -> bool:
        keys, given = self.keys("list/", "profile/", "posts/", "index/"), f"index/{escaped(LISTED)}"
        return any(not key.startswith(given) for key in keys)

    @property
    def newest_answer(self) -> int | None:
        """The time of the last answer, in a directory that is open for reading."""
        with self._own_errors():
            at: int | None = self._cache.newest_answer()
            return at

    def _prepare(self, stack: ExitStack) -> None:
        path = str(self.directory.resolve())
        if os.path.expandvars(path) != path:
            raise UsageError(f"--dir cannot hold the name of an environment variable: {path}")
        self.directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not any(self.directory.iterdir()):
            # The files' own mode is enough in somebody else's directory, such as a mounted one.
            with suppress(PermissionError):
                self.directory.chmod(0o700)
        foreign.refuse_links(self.directory, writable=True)
        stack.enter_context(closing(lock.acquire(self.directory)))
        marker = self.directory / _MARKER
        if not marker.exists() and not (self.directory / _DATABASE).exists():
            draft = marker.with_suffix(".new")
            draft.write_text(json.dumps({"format": FORMAT}) + "\n")
            draft.replace(marker)
        self._check_format()
        _make_private(self.directory / _DATABASE)
        foreign.reset_settings(self.directory / _DATABASE)
        self._cache = stack.enter_context(
            diskcache.Cache(
                path,
                disk=_BytesOnly,
                eviction_policy="none",
                cull_limit=0,
                disk_min_file_size=2**62,
                sqlite_auto_vacuum=0,
                sqlite_mmap_size=0,
                # A name that has dropped out of the largest must not linger in a free page.
                sqlite_secure_delete=1,
            )
        )

    def _check_format(self) -> None:
        if (self.directory / FORGOTTEN).is_file():
            raise UsageError(
                f"the answers in {self.directory} were deleted by `walkcount forget`; `compare` "
                "and `report --json` read its figures, and a crawl needs another --dir"
            )
        try:
            found = int(json.loads((self.directory / _MARKER).read_bytes())["format"])
        except (FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError):
            mend = f'; if that was lost, put {{"format": {FORMAT}}} in it'
            raise UsageError(
                f"{self.directory} is not a run directory: it has no readable {_MARKER}"
                + mend * (self.directory / _DATABASE).is_file()
            ) from None
        if found > FORMAT:
            raise WalkcountError(
                f"{self.directory} has format {found}, from a newer walkcount; upgrade to open it"
            )

    @contextmanager
    def _own_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, diskcache.Timeout, UnicodeDecodeError) as error:
            if is_damage(error):
                raise DamagedDatabase(
                    f"{self.directory / _DATABASE} is damaged ({error}); repeat the crawl's "
                    "command, with --offline to send nothing, "
                    "and it salvages what can be read"
                ) from error
            raise WalkcountError(self._explain(error)) from error

    def _explain(self, error: Exception) -> str:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        is_full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        if is_full or code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return (
                f"cannot write to {self.directory}: the disk is full or failing. What was stored "
                "is kept; free some space and run the same command again"
            )
        return f"cannot use {self.directory}: {getattr(error, 'strerror', None) or error}"


def salvage(directory: Path) -> int:
    """Replace a damaged database by one of the records that can be read, and give their number."""
    foreign.refuse_links(directory, writable=True)
    database, saved = directory / _DATABASE, 0
    with closing(lock.acquire(directory)), TemporaryDirectory(dir=directory) as scratch:
        with Store(Path(scratch), writable=True) as store, store.transaction():
            for key, value in readable_rows(database):
                store.put_json(key, value)
                saved += 1
        if not saved:
            raise WalkcountError(f"nothing in {database} can be read; give another --dir")
        for suffix in ("-wal", "-shm", ""):
            with suppress(FileNotFoundError):
                Path(f"{database}{suffix}").replace(f"{database}.damaged{suffix}")
        Path(scratch, _DATABASE).replace(database)
    return saved
