"""Exact values of a graph that is wholly at hand."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..answers.needs import FOLLOWED, FOLLOWS
from ..arrays import Adjacency, Bools, Floats, Ints
from ..grouping.groups import Groups
from ..grouping.patterns import GroupView, group_views
from . import triads
from .census import Census
from .distributions import BINS, Histogram, by_kind, summaries
from .table import INSIDE_ENDS, OUTSIDE_TIES, TOTALS, result_keys, value_of


def exact_values(
    census: Census, labels: Ints | None = None, groups: Groups | None = None, entries: int = 0
) -> dict[str, float]:
    """Every quantity of the table, as far as each node's label is given.

    A community's accounts have so many `entries` on their lists, those for outsiders included.
    """
    groups = Groups() if groups is None else replace(groups, means=())
    if labels is None:
        groups = Groups(within=groups.within)
    totals: dict[str, Any] = {} if labels is None else group_counts(census, labels, groups)
    totals |= {name: count(census) for name, count in TOTALS.items()}
    ends = len(census.graph.targets)
    totals |= {OUTSIDE_TIES: entries - ends, INSIDE_ENDS: ends}
    values = by_kind(census.ties, census.has_follows)
    totals |= {f"median[{kind}]": float(np.median(one)) for kind, one in values.items()}
    found = summaries({kind: Histogram.of(one) for kind, one in values.items()}, BINS)
    totals |= {key: round(float(value), 12) + 0.0 for key, value in found.items()}
    if census.has_follows:
        totals |= {"follows": int(values["following"].sum())} | _triads(census)
    return {key: value_of(key, totals) for key in result_keys(groups, False, census.has_follows)}


def group_counts(census: Census, labels: Ints, groups: Groups) -> dict[str, int]:
    found: dict[str, int] = {}
    for view in group_views(groups, labels) if groups else ():
        counts = _counts_by_kind(census, view)
        for shape, kernels in view.kernels.items():
            found |= {key: round(float((k * counts[shape]).sum())) for key, k in kernels.items()}
    return found


def directed_ties(follows: Adjacency) -> tuple[Adjacency, Ints]:
    """Every pair with a follow between them, and the direction bits of each."""
    matrix = follows.matrix()
    both = matrix * np.int8(FOLLOWS) + matrix.T.tocsr() * np.int8(FOLLOWED)
    return Adjacency.from_matrix(both), both.data


def _triads(census: Census) -> dict[str, int]:
    typed = {name: int(each.sum()) for name, each in triads.wedges_by_type(census.ties).items()}
    for at, code in enumerate(triads.CLOSED):
        typed[triads.TYPED[code]] = int(
            census.triangles_by_directions[at == triads.CLOSED_TYPES].sum()
        )
    return triads.census(typed)


def degree_bands(degrees: Ints) -> Ints:
    """Band 0 is degree 1, band 1 degrees 2 and 3, band 2 degrees 4 to 7, and so on."""
    return np.asarray(np.frexp(degrees)[1] - 1)


def tied_accounts(graph: Adjacency, readable: Bools) -> Bools:
    """The readable accounts that have a tie to another."""
    return np.asarray(readable & (graph.matrix() @ readable.astype(np.int32) > 0))


def _counts_by_kind(census: Census, view: GroupView) -> dict[str, Floats]:
    """Each shape's count by its corners' kinds, spread evenly over the corners' orders."""
    kinds, count = view.kinds, view.count
    member = np.eye(count)[kinds]
    around = census.graph.matrix() @ member
    edges = member.T @ around
    counts = {"nodes": member.sum(axis=0), "edges": edges / 2}
    if "wedges" in view.kernels:
        wedges = np.einsum("va,vb,vc->abc", around, member, around, optimize=True)
        wedges[np.arange(count), :, np.arange(count)] -= edges
        counts["wedges"] = wedges / 2
    if "triangles" in view.kernels:
        counts["triangles"] = census.triangles(kinds, count)[1].astype(np.float64)
    return counts
