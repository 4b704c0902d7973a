"""Scoring several steps in one call of a kernel, which spares Python's overhead for each.

This serves a walk without counts or groups that has met only readable accounts. There a step takes
nothing but the kernels, so the sums are those of scoring one step at a time, bit for bit.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Floats, Ints
from ..compiling import constant, kernel
from . import columns as c
from .admission import admit
from .core import TourStep
from .known_part import LISTED, OUTSIDE, KnownPart
from .pattern_table import NONE, PatternTable
from .scores import begin_tour, score_step
from .tally import NO_DIRECTIONS

_LISTED, _ONCE = constant(LISTED), constant(1.0)
# Places in `PackedSteps.progress`.
STEPS_DONE, ADMITTED, OUTSIDE_DRAWS = range(3)


class Lists(NamedTuple):
    """Lists end to end. Without directions, `directions` is empty and so is each slice of it."""

    nodes: Ints
    offsets: Ints
    entries: Ints
    directions: Ints


class PackedSteps(NamedTuple):
    """`visited`, `drawn` and `joining` hold places in `lists`.

    The first `joined` accounts of `joining` are in the core at a step, whose `cost` is negative if
    it goes unscored.
    """

    lists: Lists
    joining: Ints
    joined: Ints
    predecessors: Ints
    visited: Ints
    drawn: Ints
    walkers: Ints
    costs: Ints
    progress: Ints


def pack(
    fetched: FetchedGraph, steps: list[TourStep], costs: Iterable[int], admitted: int
) -> PackedSteps:
    """`admitted` accounts were in the core before these steps."""
    predecessors, visited, drawn, _, walkers, _, _, cores, sizes, *_ = zip(*steps, strict=True)
    joining = cores[0].order[admitted : max(sizes)]
    nodes, places = np.unique(
        np.fromiter((*visited, *drawn, *joining), np.int64), return_inverse=True
    )
    owners, count = nodes.tolist(), len(steps)
    lists = Lists(
        nodes,
        np.append(0, np.cumsum(fetched.degrees[nodes])),
        np.concatenate([fetched.lists[node] for node in owners]),
        np.concatenate([fetched.directions[node] for node in owners])
        if fetched.directions
        else NO_DIRECTIONS,
    )
    return PackedSteps(
        lists,
        places[2 * count :],
        np.array(sizes) - admitted,
        np.array(predecessors),
        places[:count],
        places[count : 2 * count],
        np.array(walkers),
        np.fromiter(costs, np.int64),
        np.zeros(3, np.int64),
    )


@kernel
def score_steps(
    part: KnownPart,
    table: PatternTable,
    steps: PackedSteps,
    first_slot: int,
    batches: Floats,
    width: int,
    clocks: Ints,
    residuals: Floats,
) -> int:
    """Stop early if the batches or the namers lack room. Give the room that the namers need."""
    progress, no_flags = steps.progress, np.zeros(0, np.bool_)
    for at in range(progress[STEPS_DONE], len(steps.costs)):
        while progress[ADMITTED] < steps.joined[at]:
            node, entries, directions = _list_at(steps.lists, steps.joining[progress[ADMITTED]])
            slot = first_slot + progress[ADMITTED]
            needed = admit(part, table, node, entries, directions, _LISTED, NONE, slot)
            if needed:
                return needed
            progress[ADMITTED] += 1
        walker, place = steps.walkers[at], steps.costs[at] // width
        if place >= batches.shape[1]:
            return 0
        node, entries, directions = _list_at(steps.lists, steps.visited[at])
        drawn, drawn_entries, _ = _list_at(steps.lists, steps.drawn[at])
        is_new = part.accounts[drawn]["status"] == OUTSIDE
        if place >= 0 and part.accounts[node]["status"] == OUTSIDE:
            score_step(
                part,
                table,
                batches[walker, place],
                clocks[walker],
                residuals[walker],
                node,
                entries,
                directions,
                steps.predecessors[at],
                drawn,
                drawn_entries,
                _LISTED,
                _ONCE,
                _ONCE,
                no_flags,
                no_flags,
            )
        elif place >= 0 and is_new:
            begin_tour(part.row, batches[walker, place, c.KNOWN], clocks[walker])
        progress[OUTSIDE_DRAWS] += is_new
        progress[STEPS_DONE] += 1
    return 0


@kernel
def _list_at(lists: Lists, place: int) -> tuple[int, Ints, Ints]:
    first, end = lists.offsets[place], lists.offsets[place + 1]
    return lists.nodes[place], lists.entries[first:end], lists.directions[first:end]
