"""Columns of text, kept in Arrow arrays: a tenth of the memory of Python strings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, overload

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from walkcount._estimators.arrays import Bools

# An Arrow array of strings, whole or in chunks. pyarrow has no type annotations.
Column = Any

_Text = TypeVar("_Text", str, str | None)
_BATCH = 1 << 16


def column_of(texts: Sequence[str | None]) -> Column:
    return pa.array(texts, pa.string())


def flags(booleans: Any) -> Bools:
    return np.asarray(pc.fill_null(booleans, False), dtype=np.bool_)


def matching(column: Column, pattern: str) -> Bools:
    """Which cells match the whole pattern."""
    return flags(pc.match_substring_regex(column, f"^(?:{pattern})$"))


def blanked(column: Column, where: Bools) -> Column:
    return pc.if_else(where, pa.scalar(None, column.type), column)


def folded_spelling(column: Column) -> Column:
    """The same for texts that differ only in letter case, letter width or a final full stop."""
    return pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(column, "NFKC")), ".")


class Texts(Sequence[_Text]):
    """A column that reads as a list."""

    def __init__(self, column: Column) -> None:
        self.column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column

    def __len__(self) -> int:
        return len(self.column)

    @overload
    def __getitem__(self, index: int) -> _Text: ...
    @overload
    def __getitem__(self, index: slice) -> list[_Text]: ...
    def __getitem__(self, index: int | slice) -> Any:
        found = self.column[index]
        return found.to_pylist() if isinstance(index, slice) else found.as_py()

    def __iter__(self) -> Iterator[_Text]:
        for start in range(0, len(self), _BATCH):
            yield from self[start : start + _BATCH]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Texts | list) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self)} texts from {self[:3]}>"


class Attributes(Mapping[str, Sequence[str | None]]):
    """Columns under their names as written, which can be asked for in any letter case."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self._columns = {name: Texts[str | None](column) for name, column in columns.items()}
        self._spellings = {name.casefold(): name for name in columns}

    def __getitem__(self, name: str) -> Sequence[str | None]:
        spelling = name if name in self._columns else self._spellings.get(name.casefold(), name)
        return self._columns[spelling]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)
