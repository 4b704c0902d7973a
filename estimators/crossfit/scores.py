"""Kernels that score one step for what the core's lists do not determine.

The steps draw every list entry equally often. So a visit to an account y counts with the weight
1 / degree, and the draw from y to z stands for that one entry. A shape with several corners that
can be visited is shared out among them, and a hub's share goes to the others.
"""

from typing import Any

import numpy as np

from ..answers.needs import NOBODY
from ..arrays import Bools, Floats, Ints
from ..compiling import kernel
from . import columns as c
from .known_part import (
    HIDDEN,
    HUB,
    LISTED,
    MARKED,
    OUTSIDE,
    SAMPLE,
    UNMARKED,
    KnownPart,
    add_controls,
    add_correction,
    add_degrees,
    add_wedges,
    per_pair,
)
from .list_scores import (
    novelty_of,
    per_readable_pair,
    readability,
    scan,
    score_directions,
    score_ties,
    share_of,
)
from .namers import mark_namers, shared_namers
from .paths import note_first_draw, take_new_paths
from .pattern_table import EDGE, NODE, NONE, TRIANGLE, WEDGE, PatternTable, add

# Places in a walker's clock: its moves so far, and their number when its tour began.
_MOVES, _TOUR_START = 0, 1


def new_clocks(walkers: int) -> Ints:
    """Far apart, so that one walker's visits are never within a lag of another's."""
    return np.array([[(walker + 1) << 48] * 2 for walker in range(walkers)])


@kernel
def begin_tour(known: Floats, sums: Floats, clock: Ints) -> float:
    """Add to a batch's known `sums` the steps that a walk would spend in the core for each exit."""
    time: float = known[c.VOLUME] / max(-known[c.CUT], 1)
    sums += time * known
    sums[c.TOURS] += 1
    clock[_TOUR_START] = clock[_MOVES]
    return time


@kernel
def score_unwalkable_exit(
    part: KnownPart, table: PatternTable, row: Floats, node: int, status: int, code: int
) -> None:
    """Score an account that a tour begins and ends at. It is drawn once for each of its namers."""
    account = part.accounts[node]
    weight = 1 / max(account["namer_count"], 1)
    mark_namers(part.namers, account, MARKED)
    add_controls(row, account, account["namer_count"], weight)
    add_correction(part, table, row, node, code, 1.0 * (status == HUB), weight, SAMPLE)
    mark_namers(part.namers, account, UNMARKED)
    if status >= HIDDEN:
        row[c.HIDDEN_ENTRIES + status - HIDDEN] += 1


@kernel
def score_step(
    part: KnownPart,
    table: PatternTable,
    batch: Floats,
    clock: Ints,
    residuals: Floats,
    node: int,
    entries: Ints,
    directions: Ints,
    predecessor: int,
    drawn: int,
    drawn_entries: Ints,
    drawn_status: int,
    visits: float,
    own_share: float,
    is_counted: Bools,
    is_unreadable: Bools,
) -> float:
    """Score a step from an account outside, and give 1 / the pairs of its neighbours.

    The step counts as `visits` visits. The account's own terms in means over accounts count
    `own_share` times, since other samples may stand for it too. `residuals` carries the control
    variates of a walker's draw to its next step. `is_counted` is empty in a walk without counts.
    """
    row, now = batch[c.SCORE], clock[_MOVES]
    batch[c.KNOWN] += visits * part.row
    clock[_MOVES] += drawn_status == LISTED
    accounts, account = part.accounts, part.accounts[node]
    code, weight, codes = account["observed_code"], visits / len(entries), len(table.memberships)
    mark_namers(part.namers, account, MARKED)
    add_controls(row, account, account["namer_count"], weight)
    add_correction(part, table, row, node, code, 1.0, weight, SAMPLE)
    row[c.VOLUME] += visits
    row[c.VISITED_DEGREES] += visits * len(entries)
    oldest = min(now - clock[_TOUR_START], c.LONGEST_RETURN)
    row[c.RETURN_PAIRS] += visits * max(oldest + 1 - c.SHORTEST_RETURN, 0)
    account["visited_at"] = now
    note_first_draw(part.first_draws[node], len(entries), predecessor, drawn, len(drawn_entries))
    take_new_paths(part.row, row)
    row[c.BANDS + int(np.log2(len(entries)))] += weight * own_share
    if not account["namer_count"]:
        add(table, row, NODE, code, NONE, NONE, weight * own_share)

    sums, squares = np.zeros(codes), np.zeros(codes)
    novelty, returns = scan(part, row, entries, predecessor, weight, now, oldest, sums, squares)
    row[c.RETURNS] += weight * returns
    add_wedges(table, row, code, sums, squares, weight)
    if len(directions):
        score_directions(
            accounts, row, entries, directions, drawn if drawn_status >= HIDDEN else NOBODY, weight
        )
    own_triangles = account["triangles"]
    # A draw of a hub may count as no visit, and finding triangles is the dearest part of one.
    if weight:
        own_triangles += score_ties(
            part, table, row, account, entries, weight, is_counted, is_unreadable
        )
    # Without counts the pairs are those of the full list, and `Scorer` corrects for hidden ones.
    pairs = per_pair(1.0 * len(entries), 1.0 * len(entries))
    if len(is_counted):
        pairs = per_readable_pair(accounts, entries, is_counted, is_unreadable)
    row[c.LOCAL_CLUSTERING] += weight * own_share * own_triangles * pairs

    target = accounts[drawn]
    # A draw's residuals go with the next visit, whose scores they predict.
    row[c.NOVELTY_RESIDUALS : c.NOVELTY_RESIDUALS + c.NOVELTY_COUNT] += residuals
    residuals[:] = 0
    if drawn != predecessor:
        for at, measure in enumerate(novelty_of(target)):
            residuals[at] = measure - novelty[at]
    if drawn_status >= HIDDEN:
        row[c.HIDDEN_ENTRIES + drawn_status - HIDDEN] += 1
    if target["status"] == OUTSIDE:
        _correct_draw(part, table, row, account, target, drawn_status, sums)
        # A draw that cannot be walked on stands for all such middles, whose paths are unknown.
        row[c.PATHS] -= target["path_weight"] * (drawn_status != LISTED)
    if target["status"] == OUTSIDE and drawn_status == LISTED:
        closing = _score_edge(
            part, table, row, account, target, drawn_entries, is_counted, is_unreadable
        )
        add_degrees(row, 1.0 * len(entries), 1.0 * len(drawn_entries), 0.5)
        # Both ends' clustering is scored where both ends' pairs are known.
        far_pairs = per_pair(1.0 * len(drawn_entries), 1.0 * len(drawn_entries))
        both = own_share * pairs if len(is_counted) else (pairs + far_pairs) / 2
        row[c.LOCAL_CLUSTERING] += closing * both
    for entry in entries:
        part.is_open[entry] = False
    mark_namers(part.namers, account, UNMARKED)
    return pairs


@kernel
def _score_edge(
    part: KnownPart,
    table: PatternTable,
    row: Floats,
    account: Any,
    target: Any,
    entries: Ints,
    is_counted: Bools,
    is_unreadable: Bools,
) -> float:
    """Score the edge's triangles that have no corner in the core, and give one end's share."""
    thirds, closing = np.zeros(len(table.memberships)), 0.0
    for entry in entries:
        if part.is_open[entry]:
            third = part.accounts[entry]
            thirds[third["code"]] += third["value"] / 6
            thirds[third["observed_code"]] += third["hub_weight"] / 3
            closing += (
                readability(third, entry, is_counted, is_unreadable) + third["hub_weight"]
            ) / 2
    first, second = account["observed_code"], target["observed_code"]
    for code in range(len(thirds)):
        if thirds[code]:
            add(table, row, TRIANGLE, first, second, code, thirds[code])
    return closing


@kernel
def _correct_draw(
    part: KnownPart,
    table: PatternTable,
    row: Floats,
    account: Any,
    target: Any,
    status: int,
    sums: Floats,
) -> None:
    """Add observed minus imputed, wherever the visit's scores used the drawn account."""
    code, value = target["observed_code"], 1.0 if status <= HUB else 0.0
    own, share = account["observed_code"], share_of(account, target)
    if status == LISTED and (own != account["code"] or account["value"] != 1):
        # A move samples its edge in both directions, and each counts half.
        add(table, row, EDGE, code, own, NONE, (1 - share) / 2)
        add(table, row, EDGE, code, account["code"], NONE, -(1 - share) / 2 * account["value"])
    if code == target["code"] and value == target["value"]:
        return
    namers = np.zeros(len(sums))
    for at in range(shared_namers(part.namers, account, target)):
        namer = part.by_slot[part.namers.shared[at]]
        namers[namer["code"]] += share
        row[c.LOCAL_CLUSTERING] += share * (value - target["value"]) * namer["per_pair"]
    sums[target["code"]] -= target["value"]
    for end, signed in ((code, value), (target["code"], -target["value"])):
        add(table, row, EDGE, own, end, NONE, signed * share * (0.5 if status == LISTED else 1.0))
        for other in range(len(sums)):
            if sums[other] or namers[other]:
                add(table, row, WEDGE, end, own, other, signed * sums[other])
                add(table, row, TRIANGLE, end, own, other, signed * namers[other])


@kernel
def _imputed(account: Any) -> tuple[int, float]:
    if account["status"] == OUTSIDE:
        return account["code"], account["value"]
    return account["imputed_code"], account["imputed_value"]


@kernel
def correct_wedge(
    part: KnownPart,
    table: PatternTable,
    row: Floats,
    first: int,
    first_value: float,
    centre_code: int,
    last: int,
    last_value: float,
    weight: float,
    is_triangle: bool,
) -> None:
    """Add the product of two ends' errors of imputation, which no single account's sample holds.

    For a triangle of three outside accounts, add the last corner's error instead.
    """
    a, b = part.accounts[first], part.accounts[last]
    (a_code, a_value), (b_code, b_value) = _imputed(a), _imputed(b)
    a_codes, b_codes = (a["observed_code"], a_code), (b["observed_code"], b_code)
    a_values, b_values = (first_value, -a_value), (last_value, -b_value)
    for j in range(2):
        for i in range(2):
            signed = weight * a_values[i] * b_values[j] / 2
            add(table, row, WEDGE, a_codes[i], centre_code, b_codes[j], signed)
        if is_triangle:
            signed = weight * first_value * b_values[j] / 6
            add(table, row, TRIANGLE, a_codes[0], centre_code, b_codes[j], signed)
