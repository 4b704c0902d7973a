"""A run directory may come from somebody else. Nothing in it may send a write elsewhere."""

import sqlite3
from contextlib import closing
from pathlib import Path

from walkcount._base.errors import WalkcountError

_DATABASES = ("cache.db", "lock")
_WRITTEN = (
    "walkcount.new",
    *(name + suffix for name in _DATABASES for suffix in ("", "-wal", "-shm", "-journal")),
)
_TALLIES = "'count', 'size', 'hits', 'misses'"


def refuse_links(directory: Path, *, writable: bool) -> None:
    """A reader may follow a link to the database itself, which it then opens as immutable."""
    for name in _WRITTEN if writable else ("cache.db-wal", "cache.db-shm"):
        if (path := directory / name).is_symlink():
            raise WalkcountError(
                f"{path} is a symbolic link, which could send writes outside the run directory; "
                "put a copy of the file in its place"
            )


def reset_settings(database: Path) -> None:
    """Drop what diskcache would obey: its stored settings, and triggers that could restore them.

    It writes its own afresh on opening.
    """
    if not database.exists():
        return
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        schema = connection.execute("SELECT type, name FROM sqlite_master").fetchall()
        connection.execute("BEGIN IMMEDIATE")
        for kind, name in schema:
            if kind == "trigger":
                connection.execute('DROP TRIGGER "{}"'.format(name.replace('"', '""')))
        if any(name.lower() == "settings" for _, name in schema):
            query = f"SELECT key, value FROM Settings WHERE key COLLATE BINARY IN ({_TALLIES})"
            tallies = connection.execute(query).fetchall()
            connection.execute("DROP TABLE Settings")
            connection.execute("CREATE TABLE Settings (key TEXT NOT NULL UNIQUE, value)")
            connection.executemany("INSERT OR REPLACE INTO Settings VALUES (?, ?)", tallies)
