"""Kernels that go through a visited account's list, for its part of a step's scores."""

from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling import kernel
from . import columns as c
from .known_part import (
    HUB,
    LISTED,
    OUTSIDE,
    Accounts,
    KnownPart,
    add_by_codes,
    add_degree_sums,
    add_direction,
    per_pair,
    square_of_codes,
)
from .namers import shared_namers
from .pattern_table import EDGE, TRIANGLE, PatternTable, add


@kernel
def share_of(account: Any, other: Any) -> float:
    """An account's share of a shape that it has with another. The one named more often is likely
    to have the higher degree and so be visited more, and giving it more lowers the variance."""
    own: int = account["namer_count"] + 1
    return float(own / (own + other["namer_count"] + 1))


@kernel
def scan(
    part: KnownPart,
    row: Floats,
    entries: Ints,
    predecessor: int,
    weight: float,
    now: int,
    oldest: int,
    sums: Floats,
    squares: Floats,
) -> tuple[tuple[float, float, float], int]:
    """Score the ties to the core and the paths, and sum the entries' values and squares by code.

    Give the mean novelty of the entries to draw from, and how many entries are returns. This loop
    has no branch, so that its reads from memory overlap.
    """
    accounts, is_open = part.accounts, part.is_open
    listed = degrees = degree_squares = paths = outside = unnamed = unfamiliar = 0.0
    choices = returns = 0
    for entry in entries:
        other = accounts[entry]
        sums[other["code"]] += other["value"]
        squares[other["code"]] += other["value"] * other["value"]
        is_open[entry] = (other["status"] == OUTSIDE) | (other["status"] == HUB)
        listed += other["status"] == LISTED
        degrees += other["degree"]
        degree_squares += other["degree"] * other["degree"]
        paths += other["path_weight"] * (other["status"] == OUTSIDE)
        is_choice, (first, second, third) = entry != predecessor, novelty_of(other)
        choices, outside = choices + is_choice, outside + first * is_choice
        unnamed, unfamiliar = unnamed + second * is_choice, unfamiliar + third * is_choice
        lag = now - other["visited_at"]
        returns += (lag <= oldest) & (lag >= c.SHORTEST_RETURN)
    add_degree_sums(row, 1.0 * len(entries), listed, degrees, degree_squares, weight)
    row[c.PATHS] += weight * paths
    return (outside / choices, unnamed / choices, unfamiliar / choices), returns


@kernel
def novelty_of(account: Any) -> tuple[float, float, float]:
    outside, namers = 1.0 * (account["status"] == OUTSIDE), account["namer_count"]
    return outside, outside * (namers == 0), outside / (1 + namers)


@kernel
def score_directions(
    accounts: Accounts, row: Floats, entries: Ints, directions: Ints, unreadable: int, weight: float
) -> None:
    for place, entry in enumerate(entries):
        other = accounts[entry]
        if other["status"] == LISTED:
            add_direction(row, directions[place], weight)
        elif other["status"] == OUTSIDE:
            # The samples of hubs, and a draw that proves unreadable, take those entries out again.
            walkable = weight * (1 - other["hub_weight"]) - (entry == unreadable)
            add_direction(row, directions[place], walkable / 2)


@kernel
def score_ties(
    part: KnownPart,
    table: PatternTable,
    row: Floats,
    account: Any,
    entries: Ints,
    weight: float,
    is_counted: Bools,
    is_unreadable: Bools,
) -> float:
    """Score the edges to open entries, and their triangles with a corner in the core.

    Give the number of those triangles.
    """
    accounts, namers, code = part.accounts, part.namers, account["observed_code"]
    edges, triangles = np.zeros((len(table.memberships), 1)), square_of_codes(table)
    own_triangles = clustering = 0.0
    for entry in entries:
        if not part.is_open[entry]:
            continue
        other = accounts[entry]
        share = share_of(account, other)
        imputed, as_hub = share * other["value"], (1 - share) * other["hub_weight"]
        edges[other["code"], 0] += imputed
        if as_hub:
            edges[other["observed_code"], 0] += as_hub
        if not (account["namer_count"] and other["namer_count"]):
            continue
        ties, per_pairs = shared_namers(namers, account, other), 0.0
        for at in range(ties):
            per_pairs += part.by_slot[namers.shared[at]]["per_pair"]
        clustering += (imputed + as_hub) * per_pairs
        if len(is_counted):
            own_triangles += ties * readability(other, entry, is_counted, is_unreadable)
        else:
            own_triangles += ties * other["value"]
        if len(edges) == 1:
            triangles[0, 0] += ties * (imputed + as_hub)
            continue
        for at in range(ties):
            second = part.by_slot[namers.shared[at]]["code"]
            if len(triangles):
                triangles[second, other["code"]] += imputed
                triangles[second, other["observed_code"]] += as_hub
            else:
                for third, found in ((other["code"], imputed), (other["observed_code"], as_hub)):
                    add(table, row, TRIANGLE, code, second, third, weight * found)
    row[c.LOCAL_CLUSTERING] += weight * clustering
    add_by_codes(table, row, EDGE, code, edges, weight)
    add_by_codes(table, row, TRIANGLE, code, triangles, weight)
    return own_triangles


@kernel
def per_readable_pair(
    accounts: Accounts, entries: Ints, is_counted: Bools, is_unreadable: Bools
) -> float:
    total = squares = 0.0
    for entry in entries:
        belief = readability(accounts[entry], entry, is_counted, is_unreadable)
        total, squares = total + belief, squares + belief * belief
    return per_pair(total, squares)


@kernel
def readability(account: Any, node: int, is_counted: Bools, is_unreadable: Bools) -> float:
    if len(is_counted) and is_counted[node]:
        return 0.0 if is_unreadable[node] else 1.0
    value: float = account["value"]
    return value
