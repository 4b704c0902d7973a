"""For each account, its **namers**: the core accounts whose lists name it.

A listed account's **slot** is its place in the order of admission, so every account's namers are
sorted by slot. An account's record says where they are (`namers_at`) and how many (`namer_count`).

A hub has the most namers, and is never in the core as a list. So the first hubs admitted have slots
of their own, each a column in a matrix of bits that says at once whether a list names it.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Ints, grown
from ..compiling import kernel

# Places in `Namers.blocks`: the room used, the words of a row of bits that are in use, and from
# there on the free blocks of each size.
USED, _HUB_WORDS, _FREE = range(3)
_BLOCK_SIZES = 32
# A binary search costs about as much as scanning this many namers.
_SCANS_PER_SEARCH = 16
# A row of bits fills nine cache lines. With a power of two, rows would evict each other.
HUB_SLOTS, NO_SLOT = 9 * 512, 0
# numba checks a signed index for wrapping round, which doubles the cost of these loops.
_UNSIGNED: Any = np.uint64


class Namers(NamedTuple):
    """`slots` holds each account's namers in a block whose size is a power of two.

    `nodes`, `is_marked` and `hub_bits` are by slot, and nothing is marked between calls. `shared`
    is room for the result of `shared_namers`. `marked_bits` has the marked slots' rows of bits,
    transposed: the rows lie far apart in memory, and each hub on a list needs a word of every one.
    """

    slots: Ints
    blocks: Ints
    nodes: Ints
    is_marked: Bools
    shared: Ints
    hub_bits: Ints
    marked_bits: Ints


def no_namers() -> Namers:
    slots, blocks = np.zeros(1 << 16, np.uint32), np.zeros(_FREE + _BLOCK_SIZES, np.int64)
    nodes, shared = np.zeros(0, np.uint32), np.zeros(0, np.uint32)
    bits = np.zeros((0, 0), np.uint64), np.zeros(0, np.uint64)
    return Namers(slots, blocks, nodes, np.zeros(0, np.bool_), shared, *bits)


def with_room(namers: Namers, listed: int) -> Namers:
    """The same namers, with room for this many listed accounts."""
    nodes, is_marked = grown(namers.nodes, listed), grown(namers.is_marked, listed)
    shared, hub_bits = grown(namers.shared, listed + 1), grown(namers.hub_bits, listed)
    return _with_bits(namers._replace(nodes=nodes, is_marked=is_marked, shared=shared), hub_bits)


def with_hub_slots(namers: Namers) -> Namers:
    return _with_bits(namers, np.zeros((len(namers.hub_bits), HUB_SLOTS // 64), np.uint64))


def _with_bits(namers: Namers, hub_bits: Ints) -> Namers:
    return namers._replace(hub_bits=hub_bits, marked_bits=np.zeros(hub_bits.size, np.uint64))


@kernel
def give_hub_slot(namers: Namers, account: Any, hub_slot: int) -> None:
    account["hub_slot"] = hub_slot
    namers.blocks[_HUB_WORDS] = max(namers.blocks[_HUB_WORDS], hub_slot // 64 + 1)
    for at in range(account["namers_at"], account["namers_at"] + account["namer_count"]):
        namers.hub_bits[namers.slots[at], hub_slot >> 6] |= _UNSIGNED(1) << _UNSIGNED(hub_slot & 63)


@kernel
def mark_namers(namers: Namers, account: Any, mark: bool) -> None:
    first, count = _UNSIGNED(account["namers_at"]), _UNSIGNED(account["namer_count"])
    words = _UNSIGNED(namers.blocks[_HUB_WORDS] * mark)
    for at in range(count):
        slot = namers.slots[first + at]
        namers.is_marked[slot] = mark
        for word in range(words):
            namers.marked_bits[word * count + at] = namers.hub_bits[slot, word]


@kernel
def shared_namers(namers: Namers, marked: Any, other: Any) -> int:
    """Put the slots that name both accounts at the start of `shared`, in order, and count them.

    The first account's namers must be marked.
    """
    slots, shared, found = namers.slots, namers.shared, _UNSIGNED(0)
    own, first = _UNSIGNED(marked["namers_at"]), _UNSIGNED(other["namers_at"])
    count, length = _UNSIGNED(marked["namer_count"]), _UNSIGNED(other["namer_count"])
    if other["hub_slot"] != NO_SLOT and count < length:
        words, bit = _UNSIGNED(other["hub_slot"] >> 6) * count, _UNSIGNED(other["hub_slot"] & 63)
        for at in range(count):
            shared[found] = slots[own + at]
            found += namers.marked_bits[words + at] >> bit & _UNSIGNED(1)
        return int(np.int64(found))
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
    slots, blocks, hub_bits = namers.slots, namers.blocks, namers.hub_bits
    for entry in entries:
        account = accounts[entry]
        count, old, hub_slot = account["namer_count"], account["namers_at"], account["hub_slot"]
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
        if hub_slot != NO_SLOT:
            hub_bits[slot, hub_slot >> 6] |= _UNSIGNED(1) << _UNSIGNED(hub_slot & 63)
