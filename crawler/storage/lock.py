"""One crawl at a time in a directory.

The lock is an exclusive SQLite transaction: it works on every platform, also between threads, and
dies with its process.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

from walkcount._base.errors import WalkcountError

from .damage import is_damage

FILE = "lock"
# Long enough to outlast a reader that only looks whether the lock is held.
_SECONDS_TO_WAIT = 0.3


def acquire(directory: Path) -> sqlite3.Connection:
    """Hold the directory until the returned connection is closed."""
    connection = sqlite3.connect(directory / FILE, timeout=_SECONDS_TO_WAIT, isolation_level=None)
    try:
        connection.execute("PRAGMA journal_mode = MEMORY")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        connection.close()
        if is_damage(error) and (directory / FILE).stat().st_size:
            # The file holds nothing, so nothing is lost.
            (directory / FILE).write_bytes(b"")
            return acquire(directory)
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        raise WalkcountError(
            f"another crawl is using {directory}; wait for it to end, or give another --dir"
        ) from None
    return connection


def is_held(directory: Path) -> bool:
    address = f"{(directory / FILE).resolve().as_uri()}?mode=ro"
    try:
        with closing(sqlite3.connect(address, uri=True, timeout=0)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False
