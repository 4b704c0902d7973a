"""The table of quantities, which the default method, `exact`, the text and the report all read.

A **total** is a sum over the network, such as its number of triangles. A **quantity** is what a
user reads: a total, or a formula of totals. Formulas use only + - * and /, so one formula serves
exact numbers and estimates with errors alike.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .census import Census
from .groups import Groups, group_key, split_key
from .patterns import UNKNOWN_NODES, patterns

LOCAL_CLUSTERING = "sum of local clustering"
BEHIND_HUBS = "nodes_behind_hubs"

# The exact value of each total. `crossfit/totals.py` estimates them under the same names.
TOTALS: dict[str, Callable[[Census], float]] = {
    "nodes": lambda census: census.graph.size,
    "edges": lambda census: len(census.graph.targets) // 2,
    "wedges": lambda census: int(census.neighbour_pairs.sum()),
    "triangles": lambda census: int(census.triangles_at.sum()) // 3,
    LOCAL_CLUSTERING: lambda census: float(census.local_clustering.sum()),
}


@dataclass(frozen=True)
class Quantity:
    """One row of the table.

    `formula` is given a function from a total's name to its value, in which a name that ends in
    `[]` is restricted to the key's groups. With no formula, the key is itself a total. `shape` is
    what the quantity sums over, and `rare_total` is a numerator that a walk may never have met.
    `group_labels` word a key such as `edges[A,B]`, by its number of groups.
    """

    label: str
    meaning: str = ""
    shape: str = "nodes"
    formula: Callable[[Callable[[str], Any]], Any] | None = None
    rare_total: str | None = None
    low: float = 0.0
    high: float = math.inf
    is_percentage: bool = False
    is_about_groups: bool = False
    is_about_hubs: bool = False
    group_labels: Mapping[int, str] = field(default_factory=dict)

    @property
    def is_signed(self) -> bool:
        return self.low < 0


QUANTITIES: dict[str, Quantity] = {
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
        "mean degree", "ties per account", formula=lambda total: total("edges") * 2 / total("nodes")
    ),
    BEHIND_HUBS: Quantity(
        "accounts behind hubs", "those that only hubs lead to, of the above", is_about_hubs=True
    ),
    "share": Quantity(
        "share of accounts",
        formula=lambda total: total("nodes[]") / total("nodes"),
        rare_total="nodes[]",
        high=1.0,
        is_percentage=True,
        is_about_groups=True,
        group_labels={1: "share of accounts in {}"},
    ),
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


def result_keys(groups: Groups, has_hubs: bool = False) -> list[str]:
    """Every key that the table gives for these groups, in the order in which they are shown."""
    keys = [
        key
        for key, quantity in QUANTITIES.items()
        if not quantity.is_about_groups and (has_hubs or not quantity.is_about_hubs)
    ]
    for shape, corners in patterns(groups):
        keys.append(group_key(shape, *corners))
        if shape == "nodes":
            keys.append(group_key("share", *corners))
    return [*keys, "unknown_share"] if groups.attributes else keys


def total_name(name: str, key: str) -> str:
    """The total that a formula's `name` stands for in the result key `key`."""
    return group_key(name[:-2], *split_key(key)[1]) if name.endswith("[]") else name


def value_of(key: str, totals: Mapping[str, Any]) -> Any:
    """A key's value from the totals. An exact share of nothing is 0."""
    formula = quantity_of(key).formula
    try:
        return formula(lambda name: totals[total_name(name, key)]) if formula else totals[key]
    except ZeroDivisionError:
        return 0.0


def is_count(key: str) -> bool:
    name = key.partition("[")[0]
    return name in QUANTITIES and QUANTITIES[name].formula is None


def is_about_groups(key: str) -> bool:
    return "[" in key or quantity_of(key).is_about_groups


def plain_name(key: str) -> str:
    """`edges[A,B]` as "ties between A and B"."""
    quantity, (name, groups) = quantity_of(key), split_key(key)
    if not groups:
        return quantity.label
    if name == "edges" and len(set(groups)) == 1:
        return f"ties within {groups[0]}"
    wording = quantity.group_labels.get(len(groups))
    return wording.format(*groups) if wording else key
