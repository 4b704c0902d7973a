"""Telling that a database is damaged, and reading what is left of it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from walkcount._base.errors import WalkcountError

# A plain error is a missing table or column.
_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_MOST_LOST_IN_A_ROW = 100_000


class DamagedDatabase(WalkcountError):
    """Part of the file cannot be read."""


def is_damage(error: Exception) -> bool:
    """Python's own errors, which have no code, are of text that is not UTF-8."""
    if not isinstance(error, sqlite3.DatabaseError):
        return isinstance(error, UnicodeDecodeError)
    return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF in _OF_DAMAGE


def readable_rows(database: Path) -> Iterator[tuple[str, bytes]]:
    """Keys and values, by row number so that a lost page or index costs only its own rows."""
    query = (
        "SELECT rowid, CAST(key AS BLOB), CAST(value AS BLOB) FROM Cache NOT INDEXED "
        "WHERE rowid >= ? ORDER BY rowid LIMIT 1"
    )
    with closing(sqlite3.connect(database)) as connection:
        # This also lets SQLite read a file that is shorter than its header says.
        with suppress(sqlite3.DatabaseError, UnicodeDecodeError):
            connection.execute("PRAGMA writable_schema = ON")
        number = lost = 0
        while lost < _MOST_LOST_IN_A_ROW and number < 2**62:
            try:
                rows = connection.execute(query, (number,)).fetchall()
            except (sqlite3.DatabaseError, UnicodeDecodeError):
                number, lost = number + 1, lost + 1
                continue
            if not rows:
                return
            found, key, value = rows[0]
            number, lost = max(found, number) + 1, (lost + 1) * (found < number)
            if key and value and key.isascii():
                yield key.decode(), value
