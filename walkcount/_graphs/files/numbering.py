"""Numbering ids in natural order, which is most of the work of loading a large file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from walkcount._estimators.arrays import Ints
from walkcount._graphs.files.texts import Column

_INT64_DIGITS = 18
# A table with a slot for each value beats hashing while it is not much longer than the input.
_SLOTS_PER_CELL = 4


def number_ids(*columns: Column) -> tuple[Column, list[Ints]]:
    """The distinct ids in natural order, and each column as numbers; -1 where a cell is null."""
    parts = [part for column in columns for part in getattr(column, "chunks", [column])]
    cells = pa.chunked_array(parts, pa.string())
    if not _are_plain_integers(cells):
        ids, numbers = _by_hashing(cells)
    elif pc.max(values := pc.cast(cells, pa.int64())).as_py() < _SLOTS_PER_CELL * len(values):
        ids, numbers = _by_table(values)
    else:
        ids, numbers = _by_hashing(values)
    return ids, np.split(numbers, np.cumsum([len(column) for column in columns[:-1]], dtype=int))


def _are_plain_integers(cells: Column) -> bool:
    """Whether every cell would come back unchanged from a 64-bit integer: "007" would not."""
    if cells.null_count or not pc.all(pc.ascii_is_decimal(cells)).as_py():
        return False
    lengths = pc.binary_length(cells)
    padded = pc.and_(pc.starts_with(cells, "0"), pc.greater(lengths, 1))
    return pc.max(lengths).as_py() <= _INT64_DIGITS and not pc.any(padded).as_py()


def _by_table(values: Column) -> tuple[Column, Ints]:
    parts = [part.to_numpy() for part in values.chunks]
    present = np.zeros(pc.max(values).as_py() + 1, dtype=np.bool_)
    for part in parts:
        present[part] = True
    number = np.cumsum(present, dtype=np.int32) - 1
    ids = pc.cast(pa.array(np.flatnonzero(present)), pa.string())
    return ids, np.concatenate([number[part] for part in parts])


def _by_hashing(cells: Column) -> tuple[Column, Ints]:
    encoded = pc.dictionary_encode(cells).combine_chunks()
    ids = pc.cast(encoded.dictionary, pa.string())
    keys = pa.table({"length": pc.utf8_length(ids), "id": ids})
    order = pc.sort_indices(keys, [("length", "ascending"), ("id", "ascending")]).to_numpy()
    # The spare last slot is where a null's index of -1 lands.
    number = np.full(len(ids) + 1, -1, dtype=np.int32)
    number[order] = np.arange(len(ids))
    return ids.take(order), number[pc.fill_null(encoded.indices, -1).to_numpy()]
