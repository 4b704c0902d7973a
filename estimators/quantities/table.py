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
from .distributions import DEGREE, KINDS
from .triads import SHAPES

LOCAL_CLUSTERING = "sum of local clustering"
BEHIND_HUBS = "nodes_behind_hubs"
HIDING = "accounts that hide"
# Over a community's accounts: their ties that lead outside, and their ends of those within.
OUTSIDE_TIES, INSIDE_ENDS = "ties to outsiders", "ends of ties within"
REMOTE_SHARE = "remote_share"
# Over a server's own accounts: the entries on their lists, and those that are on other servers.
ALL_ENTRIES, REMOTE_ENTRIES = "edges and remote entries", "edges to other servers"
# Over ties, with a and b the degrees at their ends: the sums of 1, a + b, a² + b² and a·b.
DEGREE_SUMS = ("ties paired", "sum of end degrees", "sum of their squares", "sum of their products")

# The exact value of each total. `sampling/weighing` estimates them under the same names.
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
    totals. `group_labels` word a key such as `edges[A,B]`, by its number of groups. A quantity with
    `variants` has a key for each, such as `gini[degree]`. One that `is_of_distribution` is read off
    a histogram, and is neither a total nor a formula of them.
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
    is_about_community: bool = False
    is_about_servers: bool = False
    is_of_distribution: bool = False
    is_scale_free: bool = False
    variants: tuple[str, ...] = ()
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
        group_labels={3: "paths {} – {} – {}"},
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
        "accounts tied only through hubs",
        "included in the accounts; the walk finds them on the lists of very large accounts",
        is_about_hubs=True,
    ),
    "outside_share": Quantity(
        "share of ties that lead outside",
        "of the members' ties, those with an account outside the community",
        formula=lambda total: total(OUTSIDE_TIES) / (total(OUTSIDE_TIES) + total(INSIDE_ENDS) / 2),
        high=1.0,
        is_percentage=True,
        is_about_community=True,
    ),
    REMOTE_SHARE: Quantity(
        "share of entries on other servers",
        "of the entries on local accounts' lists",
        "edges",
        formula=lambda total, *server: (
            total(group_key(REMOTE_ENTRIES, *server) if server else REMOTE_ENTRIES)
            / total(ALL_ENTRIES)
        ),
        high=1.0,
        is_percentage=True,
        is_about_servers=True,
        is_scale_free=True,
        group_labels={1: "share of entries on {}"},
    ),
    "random_avg_clustering": Quantity(
        "average clustering by chance",
        "that of a random graph with the same degrees",
        high=1.0,
        is_of_distribution=True,
    ),
    "random_global_clustering": Quantity(
        "global clustering by chance",
        "that of a random graph with the same degrees",
        high=1.0,
        is_of_distribution=True,
    ),
    "median": Quantity(
        "median", is_of_distribution=True, variants=KINDS, group_labels={1: "median of {}"}
    ),
    "gini": Quantity(
        "Gini coefficient",
        high=1.0,
        is_of_distribution=True,
        variants=KINDS,
        group_labels={1: "Gini coefficient of {}"},
    ),
    "top_share": Quantity(
        "share that the top 1% hold",
        high=1.0,
        is_percentage=True,
        is_of_distribution=True,
        variants=KINDS,
        group_labels={1: "top 1%'s share of {}"},
    ),
    "triads": Quantity(
        "triads",
        shape="triangles",
        is_about_follows=True,
        variants=tuple(SHAPES),
        group_labels={1: "triads of type {}"},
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
        "homophily",
        "how many times more ties there are than if accounts chose each other at random",
        "edges",
        formula=_homophily,
        rare_total="edges[{},{}]",
        is_about_groups=True,
        is_scale_free=True,
        group_labels={2: "homophily between {} and {}"},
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
        group_key(key, variant) if variant else key
        for key, row in QUANTITIES.items()
        if not row.is_about_groups and not row.is_about_servers and has_hubs >= row.is_about_hubs
        if has_follows >= row.is_about_follows and has_index >= row.is_about_index
        # Who hides cannot be known to be a member.
        if (key != "hidden_share" if groups.within else not row.is_about_community)
        for variant in row.variants or [""]
        if has_follows or variant in ("", DEGREE)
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
    return row is not None and not (row.formula or row.is_signed or row.is_of_distribution)


def is_about_groups(key: str) -> bool:
    quantity = quantity_of(key)
    return (
        "[" in key and not quantity.variants and not quantity.is_about_servers
    ) or quantity.is_about_groups


def plain_name(key: str) -> str:
    """`edges[A,B]` as "ties between A and B"."""
    quantity, (name, groups) = quantity_of(key), split_key(key)
    if not groups:
        return quantity.label
    if name == "edges" and len(set(groups)) == 1:
        return f"ties within {groups[0]}"
    if name == "homophily" and len(set(groups)) == 1:
        return f"homophily within {groups[0]}"
    if "=" in groups[0]:
        return f"{'share of ' * (name == 'share')}accounts with {groups[0].replace('=', ' ', 1)}"
    if name == "nodes" and groups[0].count("&") == 1:
        return f"accounts in both {groups[0].replace('&', ' and ')}"
    wording = quantity.group_labels.get(len(groups))
    return wording.format(*groups) if wording else key
