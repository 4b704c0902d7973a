"""Exact values of a graph that is wholly at hand."""

from dataclasses import replace

import numpy as np

from ..arrays import Adjacency, Bools, Floats, Ints
from ..grouping.groups import Groups
from ..grouping.patterns import GroupView, group_views
from .census import Census, OnProgress
from .table import TOTALS, result_keys, value_of


def exact_values(
    graph: Adjacency,
    labels: Ints | None = None,
    groups: Groups | None = None,
    on_progress: OnProgress | None = None,
    follows: int | None = None,
) -> dict[str, float]:
    """Every quantity of the table, as far as each node's label and the `follows` are given."""
    census, totals = Census(graph, on_progress), dict[str, float](follows=follows or 0)
    groups = replace(groups, means=()) if groups and labels is not None else Groups()
    for view in group_views(groups, labels) if groups and labels is not None else ():
        counts = _counts_by_kind(census, view)
        for shape, kernels in view.kernels.items():
            totals |= {key: round(float((k * counts[shape]).sum())) for key, k in kernels.items()}
    totals |= {name: count(census) for name, count in TOTALS.items()}
    return {key: value_of(key, totals) for key in result_keys(groups, False, follows is not None)}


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
