"""Kernels that bring the known part up to date when an account joins the core."""

import numpy as np

from ..arrays import Ints
from ..compiling import kernel
from . import columns as c
from .known_part import (
    COMMIT,
    HIDDEN,
    HUB,
    LISTED,
    MARKED,
    OUTSIDE,
    OVERSIZED,
    UNMARKED,
    KnownPart,
    add_by_codes,
    add_controls,
    add_correction,
    add_degree_sums,
    add_direction,
    add_wedges,
    per_pair,
    square_of_codes,
)
from .namers import USED, append_namer, mark_namers, shared_namers
from .paths import begin_paths, paths_through
from .pattern_table import EDGE, NODE, NONE, TRIANGLE, PatternTable, add


@kernel
def admit(
    part: KnownPart,
    table: PatternTable,
    node: int,
    entries: Ints,
    directions: Ints,
    status: int,
    code: int,
    slot: int,
) -> int:
    """Move an account into the core. If `namers` lacks room, do nothing and say how much.

    `directions` is empty where ties have none.
    """
    accounts, row, account = part.accounts, part.row, part.accounts[node]
    needed = part.namers.blocks[USED]
    for entry in entries:
        needed += 2 * accounts[entry]["namer_count"] + 1
    if needed > len(part.namers.slots):
        return int(needed)
    value = 1.0 if status <= HUB else 0.0
    mark_namers(part.namers, account, MARKED)
    add_controls(row, account, account["namer_count"], 1.0)
    add_correction(part, table, row, node, code, value, 1.0, COMMIT)
    if not account["namer_count"]:
        add(table, row, NODE, code, NONE, NONE, value)
    account["imputed_code"], account["imputed_value"] = account["code"], account["value"]
    account["status"], account["code"], account["value"] = status, code, value
    if status >= HIDDEN:
        row[c.HIDDEN_ENTRIES + status - HIDDEN] += account["namer_count"]
    if status == LISTED:
        account["degree"] = len(entries)
        onward = paths_through(account, len(entries), part.first_draws[node])
        row[c.PATHS] -= account["path_weight"] * onward
        _add_list(part, table, node, slot, entries, directions)
    mark_namers(part.namers, account, UNMARKED)
    if status == LISTED:
        part.namers.nodes[slot] = node
        append_namer(part.namers, accounts, entries, slot)
    return 0


@kernel
def _add_list(
    part: KnownPart, table: PatternTable, node: int, slot: int, entries: Ints, directions: Ints
) -> None:
    accounts, row, account = part.accounts, part.row, part.accounts[node]
    codes = len(table.memberships)
    sums, squares = part.entry_sums[slot, :codes], np.zeros(codes)
    listed = degrees = degree_squares = hidden = oversized = 0.0
    for entry in entries:
        other = accounts[entry]
        sums[other["code"]] += other["value"]
        squares[other["code"]] += other["value"] * other["value"]
        listed, degrees = listed + (other["status"] == LISTED), degrees + other["degree"]
        degree_squares += other["degree"] * other["degree"]
        hidden += other["status"] == HIDDEN
        oversized += other["status"] == OVERSIZED
    for place in range(len(directions)):
        add_direction(row, directions[place], 1.0 * (accounts[entries[place]]["status"] == LISTED))
    add_degree_sums(row, account["degree"], listed, degrees, degree_squares, 1.0)
    add_wedges(table, row, account["code"], sums, squares, 1.0)
    row[c.VOLUME] += len(entries)
    row[c.HIDDEN_ENTRIES] += hidden
    row[c.OVERSIZED_ENTRIES] += oversized
    row[c.BANDS + int(np.log2(len(entries)))] += 1
    namer = part.by_slot[slot]
    namer["entry_sum"], namer["entry_squares"] = sums.sum(), squares.sum()
    namer["code"], namer["per_pair"] = account["code"], per_pair(sums.sum(), squares.sum())
    namer["triangles"] = account["triangles"] + _add_ties(part, table, node, entries)
    row[c.LOCAL_CLUSTERING] += namer["triangles"] * namer["per_pair"]


@kernel
def _add_ties(part: KnownPart, table: PatternTable, node: int, entries: Ints) -> float:
    """Add the entries that are outside or hubs, their edges and their triangles. Count those."""
    accounts, row, account, draws = part.accounts, part.row, part.accounts[node], part.first_draws
    codes, namers = len(table.memberships), part.namers
    nodes, edges, triangles = np.zeros(codes), np.zeros((codes, 1)), square_of_codes(table)
    own_triangles = clustering = 0.0
    for entry in entries:
        other = accounts[entry]
        if other["status"] != OUTSIDE and other["status"] != HUB:
            continue
        value, ties, per_pairs = other["value"], 0, 0.0
        edges[other["code"], 0] += value
        if account["namer_count"] and other["namer_count"]:
            ties = shared_namers(namers, account, other)
        for at in range(ties):
            namer = part.by_slot[namers.shared[at]]
            namer["triangles"] += value
            per_pairs += namer["per_pair"]
        clustering += value * per_pairs
        own_triangles += ties * value
        if codes == 1:
            triangles[0, 0] += ties * value
        for at in range(ties if codes > 1 else 0):
            second = part.by_slot[namers.shared[at]]["code"]
            if len(triangles):
                triangles[second, other["code"]] += value
            else:
                add(table, row, TRIANGLE, account["code"], second, other["code"], value)
        if other["status"] == OUTSIDE:
            nodes[other["code"]] += value * (other["namer_count"] == 0)
            begin_paths(row, draws[node], len(entries), entry, other, draws[entry])
            # The entry's terms of the control variates give way to those with one more namer.
            add_controls(row, other, other["namer_count"], 1.0)
            other["triangles"] += ties
            other["core_weight"] += 1 / len(entries)
            add_controls(row, other, other["namer_count"] + 1, -1.0)
    row[c.LOCAL_CLUSTERING] += clustering
    for code in range(codes):
        add(table, row, NODE, code, NONE, NONE, nodes[code])
    add_by_codes(table, row, EDGE, account["code"], edges, 1.0)
    add_by_codes(table, row, TRIANGLE, account["code"], triangles, 1.0)
    return own_triangles
