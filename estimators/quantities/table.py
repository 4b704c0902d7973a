"""The table of quantities, which the default method, `exact`, the text and the report all read.

A **total** is a sum over the network, such as its number of triangles. A **quantity** is what a
user reads: a total, or a formula of totals. Formulas use only + - * and /, so one formula serves
exact numbers and estimates with errors alike.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..grouping.groups import EVERYONE, Groups, both, group_key, split_key
from ..grouping.measures import mean_key
from ..grouping.patterns import UNKNOWN_NODES, patterns
from .census import Census

LOCAL_CLUSTERING = "sum of local clustering"
BEHIND_HUBS = "nodes_behind_hubs"
HIDING = "accounts that hide"
# Over ties, with a and b the degrees at their ends: the sums of 1, a + b, a² + b² and a·b.
DEGREE_SUMS = ("ties paired", "sum of end degrees", "sum of their squares", "sum of their products")

# The exact value of each total. `crossfit/totals.py` estimates them under the same names.
TOTALS: dict[str, Callable[[Census], float]] = {
    "nodes": lambda census: census.graph.size,
    "edges": lambda census: len(census.graph.targets) // 2,
    "wedges": lambda census: int(census.neighbour_pairs.sum()),
    "triangles": lambda census: int(census.triangles_at.sum()) // 3,
    LOCAL_CLUSTERING: lambda census: float(census.local_clustering.sum()),
    DEGREE_SUMS[0]: lambda census: len(census.graph.targets) // 2,
    DEGREE_SUMS[1]: lambda census: census.degree_power_sum(2),
    DEGREE_SUMS[2]: lambda census: census.degree_power_sum(3),
    DEGREE_SUMS[3]: lambda census: census.degree_products,
}
_Total = Callable[[str], Any]


def _assortativity(total: _Total) -> Any:
    ties, sums, squares, products = map(total, DEGREE_SUMS)
    return (ties * products * 4 - sums * sums) / (ties * squares * 2 - sums * sums)


def _homophily(total: _Total, first: str, second: str) -> Any:
    """Expected ties are those of the configuration model, which pairs the ties' ends at random."""
    a, b, shared = (
        total(group_key("edges", name, EVERYONE)) + total(group_key("edges", name, name))
        for name in (first, second, both(first, second))
    )
    return (
        total(group_key("edges", first, second))
        * total("edges")
        * 4
        / (a * b * 2 - shared * shared)
    )


@dataclass(frozen=True)
class Quantity:
    """One row of the table.

    `formula` is given a function from a total's name to its value, and then the key's groups. With
    no formula, the key is itself a total. `shape` is what the quantity sums over, and `rare_total`
    is a total whose rare terms a walk may never have met. One that `is_scale_free` ignores known
    totals. `group_labels` word a key such as `edges[A,B]`, by its number of groups.
    """

    label: str
    meaning: str = ""
    shape: str = "nodes"
    formula: Callable[..., Any] | None = None
    rare_total: str | None = None
    low: float = 0.0
    high: float = math.inf
    is_percentage: bool = False
    is_about_groups: bool = False
    is_about_hubs: bool = False
    is_about_follows: bool = False
    is_about_index: bool = False
    is_scale_free: bool = False
    group_labels: Mapping[int, str] = field(default_factory=dict)

    @property
    def is_signed(self) -> bool:
        return self.low < 0


QUANTITIES: dict[str, Quantity] = {
    "registered": Quantity(
        "registered accounts", "all that exist, with a tie or without", is_about_index=True
    ),
    "nodes": Quantity("accounts", "nodes of the network", group_labels={1: "accounts in {}"}),
    "edges": Quantity(
        "ties", "edges, each counted once", "edges", group_labels={2: "ties between {} and {}"}
    ),
    "triangles": Quantity(
        "triangles",
        "three accounts, all tied",
        "triangles",
        group_labels={3: "triangles of {}, {} and {}"},
    ),
    "avg_clustering": Quantity(
        "average clustering",
        "mean share of an account's neighbour pairs that are tied",
        formula=lambda total: total(LOCAL_CLUSTERING) / total("nodes"),
        rare_total=LOCAL_CLUSTERING,
        high=1.0,
    ),
    "global_clustering": Quantity(
        "global clustering",
        "share of wedges that a third tie closes",
        "triangles",
        formula=lambda total: total("triangles") * 3 / total("wedges"),
        rare_total="triangles",
        high=1.0,
    ),
    "wedges": Quantity(
        "wedges",
        "two ties that share an account",
        "wedges",
        group_labels={3: "wedges {} – {} – {}"},
    ),
    "mean_degree": Quantity(
        "mean degree",
        "ties per account",
        formula=lambda total: total("edges") * 2 / total("nodes"),
        rare_total="nodes",
    ),
    "assortativity": Quantity(
        "degree assortativity",
        "correlation of the degrees at a tie's two ends",
        "edges",
        formula=_assortativity,
        low=-1.0,
        high=1.0,
        is_scale_free=True,
    ),
    "follows": Quantity("follows", "a mutual tie is two", "edges", is_about_follows=True),
    "reciprocity": Quantity(
        "reciprocity",
        "share of follows that are returned",
        "edges",
        formula=lambda total: (total("follows") - total("edges")) * 2 / total("follows"),
        high=1.0,
        is_about_follows=True,
        is_scale_free=True,
    ),
    "hidden_share": Quantity(
        "share that hide",
        "registered accounts whose lists are hidden",
        formula=lambda total: total(HIDING) / total("registered"),
        rare_total=HIDING,
        high=1.0,
        is_percentage=True,
        is_about_index=True,
    ),
    BEHIND_HUBS: Quantity(
        "accounts behind hubs", "those that only hubs lead to, of the above", is_about_hubs=True
    ),
    "share": Quantity(
        "share of accounts",
        formula=lambda total, name: total(group_key("nodes", name)) / total("nodes"),
        rare_total="nodes[{}]",
        high=1.0,
        is_percentage=True,
        is_about_groups=True,
        group_labels={1: "share of accounts in {}"},
    ),
    "homophily": Quantity(
        "ties over expected",
        "ties observed, over those expected from the groups' degrees",
        "edges",
        formula=_homophily,
        rare_total="edges[{},{}]",
        is_about_groups=True,
        is_scale_free=True,
        group_labels={2: "ties over expected between {} and {}"},
    ),
    "mean": Quantity("mean", low=-math.inf, is_about_groups=True, group_labels={1: "mean of {}"}),
    "unknown_share": Quantity(
        "share with an unknown attribute",
        formula=lambda total: total(UNKNOWN_NODES) / total("nodes"),
        rare_total=UNKNOWN_NODES,
        high=1.0,
        is_percentage=True,
        is_about_groups=True,
    ),
}
# Errors and coverage are reported on these.
CORE_QUANTITIES = ("nodes", "edges", "triangles", "avg_clustering", "global_clustering")


def quantity_of(key: str) -> Quantity:
    """The row for a result key. A key that only one published method gives gets a plain row."""
    name = key.partition("[")[0]
    return QUANTITIES.get(name) or Quantity(name.replace("_", " "))


def result_keys(
    groups: Groups, has_hubs: bool = False, has_follows: bool = False, has_index: bool = False
) -> list[str]:
    """Every key for these questions, in the order shown, but for the values that `--by` finds."""
    keys = [
        key
        for key, row in QUANTITIES.items()
        if not row.is_about_groups and has_hubs >= row.is_about_hubs
        if has_follows >= row.is_about_follows and has_index >= row.is_about_index
    ]
    for shape, corners in patterns(groups):
        keys.append(group_key(shape, *corners))
        if shape == "nodes" and corners[0] in groups.names:
            keys.append(group_key("share", *corners))
        elif shape == "edges":
            keys.append(group_key("homophily", *corners))
    keys += ["unknown_share"] * bool(groups.label_attributes)
    return [*keys, *map(mean_key, groups.means)]


def value_of(key: str, totals: Mapping[str, Any]) -> Any:
    """A key's value from the totals. An exact ratio to nothing is 0."""
    formula = quantity_of(key).formula
    try:
        return formula(totals.__getitem__, *split_key(key)[1]) if formula else totals[key]
    except ZeroDivisionError:
        return 0.0


def is_overlap(key: str, groups: Groups) -> bool:
    name, corners = split_key(key)
    return name == "nodes" and any(corners == [both(*pair)] != [pair[0]] for pair in groups.pairs)


def is_count(key: str) -> bool:
    name = key.partition("[")[0]
    row = QUANTITIES.get(name)
    return row is not None and row.formula is None and not row.is_signed


def is_about_groups(key: str) -> bool:
    return "[" in key or quantity_of(key).is_about_groups


def plain_name(key: str) -> str:
    """`edges[A,B]` as "ties between A and B"."""
    quantity, (name, groups) = quantity_of(key), split_key(key)
    if not groups:
        return quantity.label
    if name == "edges" and len(set(groups)) == 1:
        return f"ties within {groups[0]}"
    if name == "homophily" and len(set(groups)) == 1:
        return f"ties over expected within {groups[0]}"
    if "=" in groups[0]:
        return f"{'share of ' * (name == 'share')}accounts with {groups[0].replace('=', ' ', 1)}"
    if name == "nodes" and groups[0].count("&") == 1:
        return f"accounts in both {groups[0].replace('&', ' and ')}"
    wording = quantity.group_labels.get(len(groups))
    return wording.format(*groups) if wording else key
