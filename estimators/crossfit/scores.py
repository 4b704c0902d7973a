"""Kernels that score one step for what the core's lists do not determine.

The steps draw every list entry equally often. So a visit to an account y counts with the weight
1 / degree, and the draw from y to z stands for that one entry. A shape with several corners that
can be visited is shared out among them, and a hub's share goes to the others.
"""

from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling import kernel
from ..walks import NOBODY
from . import columns as c
from .known_part import (
    HIDDEN,
    HUB,
    LISTED,
    MARKED,
    OUTSIDE,
    SAMPLE,
    UNMARKED,
    Accounts,
    KnownPart,
    add_by_codes,
    add_controls,
    add_correction,
    add_degree_sums,
    add_degrees,
    add_direction,
    add_wedges,
    per_pair,
    square_of_codes,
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
def share_of(account: Any, other: Any) -> float:
    """An account's share of a shape that it has with another. The one named more often is likely
    to have the higher degree and so be visited more, and giving it more lowers the variance."""
    own: int = account["namer_count"] + 1
    return float(own / (own + other["namer_count"] + 1))


@kernel
def begin_tour(known: Floats, sums: Floats, clock: Ints) -> float:
    """Add to a batch's known `sums` the steps that a walk would spend in the core for each exit."""
    time: float = known[c.VOLUME] / max(-known[c.CUT], 1)
    _add_known(known, sums, time)
    sums[c.TOURS] += 1
    clock[_TOUR_START] = clock[_MOVES]
    return time


@kernel
def _add_known(known: Floats, sums: Floats, time: float) -> None:
    for column in range(len(known)):
        sums[column] += time * known[column]


@kernel
def score_unwalkable_exit(
    part: KnownPart, table: PatternTable, row: Floats, node: int, status: int, code: int
) -> None:
    """Score an account that a tour begins and ends at. It is drawn once for each of its namers."""
    account = part.accounts[node]
    weight = 1 / max(account["namer_count"], 1)
    mark_namers(part.namers, account, MARKED)
    add_controls(row, account, weight)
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
    _add_known(part.row, batch[c.KNOWN], visits)
    clock[_MOVES] += drawn_status == LISTED
    accounts, account, namers = part.accounts, part.accounts[node], part.namers
    code, weight, codes = account["observed_code"], visits / len(entries), len(table.memberships)
    mark_namers(part.namers, account, MARKED)
    add_controls(row, account, weight)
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
    novelty, returns = _scan(part, row, entries, predecessor, weight, now, oldest, sums, squares)
    row[c.RETURNS] += weight * returns
    add_wedges(table, row, code, sums, squares, weight)
    if len(directions):
        _score_directions(
            accounts, row, entries, directions, drawn if drawn_status >= HIDDEN else NOBODY, weight
        )
    own_triangles = account["triangles"] + _score_ties(
        part, table, row, account, entries, weight, is_counted, is_unreadable
    )
    # Without counts the pairs are those of the full list, and `Scorer` corrects for hidden ones.
    pairs = per_pair(1.0 * len(entries), 1.0 * len(entries))
    if len(is_counted):
        pairs = _per_readable_pair(accounts, entries, is_counted, is_unreadable)
    row[c.LOCAL_CLUSTERING] += weight * own_share * own_triangles * pairs

    target = accounts[drawn]
    # A draw's residuals go with the next visit, whose scores they predict.
    row[c.NOVELTY_RESIDUALS : c.NOVELTY_RESIDUALS + c.NOVELTY_COUNT] += residuals
    residuals[:] = 0
    if drawn != predecessor:
        for at, measure in enumerate(_novelty(target)):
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
def _scan(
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
        is_choice, (first, second, third) = entry != predecessor, _novelty(other)
        choices, outside = choices + is_choice, outside + first * is_choice
        unnamed, unfamiliar = unnamed + second * is_choice, unfamiliar + third * is_choice
        lag = now - other["visited_at"]
        returns += (lag <= oldest) & (lag >= c.SHORTEST_RETURN)
    add_degree_sums(row, 1.0 * len(entries), listed, degrees, degree_squares, weight)
    row[c.PATHS] += weight * paths
    return (outside / choices, unnamed / choices, unfamiliar / choices), returns


@kernel
def _novelty(account: Any) -> tuple[float, float, float]:
    outside, namers = 1.0 * (account["status"] == OUTSIDE), account["namer_count"]
    return outside, outside * (namers == 0), outside / (1 + namers)


@kernel
def _score_directions(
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
def _score_ties(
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
            own_triangles += ties * _readability(other, entry, is_counted, is_unreadable)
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
def _per_readable_pair(
    accounts: Accounts, entries: Ints, is_counted: Bools, is_unreadable: Bools
) -> float:
    total = squares = 0.0
    for entry in entries:
        belief = _readability(accounts[entry], entry, is_counted, is_unreadable)
        total, squares = total + belief, squares + belief * belief
    return per_pair(total, squares)


@kernel
def _readability(account: Any, node: int, is_counted: Bools, is_unreadable: Bools) -> float:
    if len(is_counted) and is_counted[node]:
        return 0.0 if is_unreadable[node] else 1.0
    value: float = account["value"]
    return value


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
                _readability(third, entry, is_counted, is_unreadable) + third["hub_weight"]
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
