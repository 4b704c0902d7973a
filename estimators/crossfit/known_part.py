"""What the core's lists determine, and the kernels that both admissions and scores use.

An account counts with a code (its groups) and a value (1 if it is readable, and else 0). Until it
joins the core both are imputed, and fixed once the core names it. Known are the nodes that the core
holds or names, the edges with an end in it, the wedges centred in it, and the triangles with two
corners in it.

Triangles are found through `namers`, so a hub's list is read once and never scanned again.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..answers.needs import MUTUAL
from ..arrays import Bools, Floats
from ..compiling import constant, kernel
from . import columns as c
from .namers import Namers, shared_namers
from .pattern_table import EDGE, NODE, NONE, TRIANGLE, WEDGE, PatternTable, add

OUTSIDE, LISTED, HUB, HIDDEN, OVERSIZED = range(5)
SAMPLE, COMMIT = UNMARKED, MARKED = constant(False), constant(True)

# The fields that every scan of a list reads come first, to share a cache line.
ACCOUNT = np.dtype(
    [
        ("value", np.float64),
        ("code", np.int64),
        ("status", np.int32),
        ("namer_count", np.int32),
        ("namers_at", np.uint32),
        # 0 unless the account is listed.
        ("degree", np.float64),
        # For an account outside: the clock of the walker that last visited it, and the weight of
        # the paths from its namers to each of its entries.
        ("visited_at", np.int64),
        ("path_weight", np.float64),
        # While a visit is scored: how many hubs on the visited list this account stands for.
        ("hub_weight", np.float64),
        ("observed_code", np.int64),
        # For an account outside: the ties among its namers, and the sum of 1 / their degrees.
        ("triangles", np.float64),
        ("core_weight", np.float64),
        # In the core: what the account counted as until it joined.
        ("imputed_value", np.float64),
        ("imputed_code", np.int32),
    ],
    align=True,
)
# What a triangle needs of a listed account. These are kept by slot, to lie close in memory.
NAMER = np.dtype(
    [
        ("triangles", np.float64),
        # 1 / the pairs of its entries, their values summed, and the squares of those.
        ("per_pair", np.float64),
        ("entry_sum", np.float64),
        ("entry_squares", np.float64),
        ("code", np.int64),
    ]
)
Accounts = NDArray[Any]
_MOST_CODES_TO_SUM_BY = 24


class KnownPart(NamedTuple):
    """`entry_sums` has a row for each listed account's slot: its entries' values, summed by code.

    `is_open` marks the entries of a visited list that are outside or hubs, and none between calls.
    """

    accounts: Accounts
    is_open: Bools
    first_draws: Accounts
    namers: Namers
    by_slot: Accounts
    entry_sums: Floats
    row: Floats


@kernel
def per_pair(total: float, squares: float) -> float:
    pairs = (total * total - squares) / 2
    return 1 / pairs if pairs > 1e-9 else 0.0


@kernel
def add_controls(row: Floats, account: Any, count: int, weight: float) -> None:
    """Add the terms of the sums over the frontier for an account with `count` namers."""
    if count:
        row[c.CUT] += weight * count
        row[c.FRONTIER] += weight
        row[c.CORE_WEIGHT] += weight * account["core_weight"]
        pairs = count * (count - 1.0)
        row[c.CORE_PAIRS] += weight * pairs
        row[c.CORE_TIES] += weight * account["triangles"]
        row[c.CORE_CLUSTERING] += weight * 2 * account["triangles"] / max(count * pairs, 1.0)


@kernel
def add_degrees(row: Floats, first: float, second: float, weight: float) -> None:
    """Add a tie whose ends have these degrees."""
    add_degree_sums(row, first, 1.0, second, second * second, weight)


@kernel
def add_degree_sums(
    row: Floats, degree: float, ties: float, degrees: float, squares: float, weight: float
) -> None:
    """Add some ties of one account, given the sums of the other ends' degrees and their squares."""
    row[c.DEGREE_SUMS] += weight * ties
    row[c.DEGREE_SUMS + 1] += weight * (ties * degree + degrees)
    row[c.DEGREE_SUMS + 2] += weight * (ties * degree * degree + squares)
    row[c.DEGREE_SUMS + 3] += weight * degree * degrees


@kernel
def add_direction(row: Floats, direction: int, weight: float) -> None:
    row[c.DIRECTED_TIES] += weight
    row[c.MUTUAL_TIES] += weight * (direction == MUTUAL)


@kernel
def square_of_codes(table: PatternTable) -> Floats:
    """Room to sum shapes by two corners' codes. With many codes it is empty, and each shape is
    added by itself."""
    codes = len(table.memberships) if len(table.memberships) <= _MOST_CODES_TO_SUM_BY else 0
    return np.zeros((codes, codes))


@kernel
def add_wedges(
    table: PatternTable, row: Floats, centre: int, sums: Floats, squares: Floats, weight: float
) -> None:
    """Add the pairs on a list, given its entries' values and their squares, summed by code."""
    for a in range(len(sums)):
        if sums[a]:
            add(table, row, WEDGE, a, centre, a, weight * (sums[a] * sums[a] - squares[a]) / 2)
            for b in range(a):
                if sums[b]:
                    add(table, row, WEDGE, a, centre, b, weight * sums[a] * sums[b])


@kernel
def add_by_codes(
    table: PatternTable, row: Floats, shape: int, first: int, sums: Floats, weight: float
) -> None:
    """Add shapes with the code `first` at one corner, and the others' codes summed in a matrix."""
    for b in range(sums.shape[0]):
        for last in range(sums.shape[1]):
            if sums[b, last]:
                add(table, row, shape, first, b, last, weight * sums[b, last])


@kernel
def add_correction(
    part: KnownPart,
    table: PatternTable,
    row: Floats,
    node: int,
    code: int,
    value: float,
    weight: float,
    commit: bool,
) -> None:
    """Add observed minus imputed, over every known shape that has this outside account in it.

    With `commit`, the namers' own sums take the change too. The namers must be marked.
    """
    accounts, account, namers = part.accounts, part.accounts[node], part.namers
    imputed_code, imputed = account["code"], account["value"]
    if (code == imputed_code and value == imputed) or not account["namer_count"]:
        return
    codes, change = len(table.memberships), value - imputed
    edges, wedges, triangles = np.zeros((codes, 1)), square_of_codes(table), square_of_codes(table)
    ends = (code, weight * value), (imputed_code, -weight * imputed)
    for at in range(account["namers_at"], account["namers_at"] + account["namer_count"]):
        slot, ties = namers.slots[at], 0
        namer = part.by_slot[slot]
        edges[namer["code"], 0] += 1
        for other in range(codes):
            found = part.entry_sums[slot, other] - imputed * (other == imputed_code)
            if len(wedges):
                wedges[namer["code"], other] += found
            elif found:
                for own, signed in ends:
                    add(table, row, WEDGE, own, namer["code"], other, signed * found)
        if account["triangles"]:
            ties = shared_namers(namers, account, accounts[namers.nodes[slot]])
            for place in range(ties):
                third = part.by_slot[namers.shared[place]]["code"]
                if len(triangles):
                    triangles[namer["code"], third] += 0.5
                    continue
                for own, signed in ends:
                    add(table, row, TRIANGLE, own, namer["code"], third, signed / 2)
        before = namer["triangles"] * namer["per_pair"]
        after = before + change * ties * namer["per_pair"]
        if commit:
            part.entry_sums[slot, imputed_code] -= imputed
            part.entry_sums[slot, code] += value
            namer["triangles"] += change * ties
            namer["entry_sum"] += change
            namer["entry_squares"] += value * value - imputed * imputed
            namer["per_pair"] = per_pair(namer["entry_sum"], namer["entry_squares"])
            after = namer["triangles"] * namer["per_pair"]
        row[c.LOCAL_CLUSTERING] += weight * (after - before)
    for own, signed in ends:
        add(table, row, NODE, own, NONE, NONE, signed)
        add_by_codes(table, row, EDGE, own, edges, signed)
        add_by_codes(table, row, WEDGE, own, wedges, signed)
        add_by_codes(table, row, TRIANGLE, own, triangles, signed)
