"""For each account, its **namers**: the core accounts whose lists name it.

A listed account's **slot** is its place in the order of admission, so every account's namers are
sorted by slot. An account's record says where they are (`namers_at`) and how many (`namer_count`).
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Ints, grown
from ..compiling import kernel

# Places in `Namers.blocks`: the room used, and from there on the free blocks of each size.
USED, _FREE = range(2)
_BLOCK_SIZES = 32
# A binary search costs about as much as scanning this many namers.
_SCANS_PER_SEARCH = 16
# numba checks a signed index for wrapping round, which doubles the cost of these loops.
_UNSIGNED: Any = np.uint64


class Namers(NamedTuple):
    """`slots` holds each account's namers in a block whose size is a power of two.

    `nodes` and `is_marked` are by slot, and nothing is marked between calls. `shared` is room for
    the result of `shared_namers`.
    """

    slots: Ints
    blocks: Ints
    nodes: Ints
    is_marked: Bools
    shared: Ints


def no_namers() -> Namers:
    slots, blocks = np.zeros(1 << 16, np.uint32), np.zeros(_FREE + _BLOCK_SIZES, np.int64)
    nodes, shared = np.zeros(0, np.uint32), np.zeros(0, np.uint32)
    return Namers(slots, blocks, nodes, np.zeros(0, np.bool_), shared)


def with_room(namers: Namers, listed: int) -> Namers:
    """The same namers, with room for this many listed accounts."""
    nodes, is_marked = grown(namers.nodes, listed), grown(namers.is_marked, listed)
    return namers._replace(
        nodes=nodes, is_marked=is_marked, shared=grown(namers.shared, listed + 1)
    )


@kernel
def mark_namers(namers: Namers, account: Any, mark: bool) -> None:
    first, count = _UNSIGNED(account["namers_at"]), _UNSIGNED(account["namer_count"])
    for at in range(first, first + count):
        namers.is_marked[namers.slots[at]] = mark


@kernel
def shared_namers(namers: Namers, marked: Any, other: Any) -> int:
    """Put the slots that name both accounts at the start of `shared`, in order, and count them.

    The first account's namers must be marked.
    """
    slots, shared, found = namers.slots, namers.shared, _UNSIGNED(0)
    own, first = _UNSIGNED(marked["namers_at"]), _UNSIGNED(other["namers_at"])
    count, length = _UNSIGNED(marked["namer_count"]), _UNSIGNED(other["namer_count"])
    if length <= _SCANS_PER_SEARCH * count:
        for at in range(first, first + length):
            # Always written, and kept only on a match: a branch here is mispredicted too often.
            shared[found] = slots[at]
            found += _UNSIGNED(namers.is_marked[slots[at]])
        return int(np.int64(found))
    # The binary searches advance together, so that their reads from memory overlap.
    for at in range(count):
        shared[at] = 0
    while length > 1:
        half = length // _UNSIGNED(2)
        for at in range(count):
            shared[at] += half * _UNSIGNED(slots[first + half + shared[at]] <= slots[own + at])
        length -= half
    for at in range(count):
        is_shared = slots[first + shared[at]] == slots[own + at]
        shared[found] = slots[own + at]
        found += _UNSIGNED(is_shared)
    return int(np.int64(found))


@kernel
def append_namer(namers: Namers, accounts: Any, entries: Ints, slot: int) -> None:
    """Each entry takes at most 2 · `namer_count` + 1 more cells of `slots`."""
    slots, blocks = namers.slots, namers.blocks
    for entry in entries:
        account = accounts[entry]
        count, old = account["namer_count"], account["namers_at"]
        if count & (count - 1) == 0:
            # The block is full. A free block's first cell links to the next, as its place + 1.
            size = _FREE + (int(np.log2(count)) + 1 if count else 0)
            if blocks[size]:
                new = blocks[size] - 1
                blocks[size] = slots[new]
            else:
                new = blocks[USED]
                blocks[USED] += max(1, 2 * count)
            for at in range(count):
                slots[new + at] = slots[old + at]
            if count:
                slots[old], blocks[size - 1] = blocks[size - 1], old + 1
            account["namers_at"] = new
        slots[account["namers_at"] + count] = slot
        account["namer_count"] += 1
