"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from walkcount._errors import UsageError

GraphFile = Annotated[Path, Argument(metavar="GRAPH", help="An edge list or other graph file.")]
Labels = Annotated[
    Path | None, Option("--labels", metavar="FILE", help="A table of attributes, one row a node.")
]
Encoding = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="The files' encoding, if it is not Unicode."),
]
Directed = Annotated[bool, Option("--directed", help="Read each row as one account's follow.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same result.")]
Budget = Annotated[
    int | None,
    Option("--budget", metavar="CALLS", help="A hard ceiling on calls; 1000 with no stop rule."),
]
Steps = Annotated[
    int | None, Option("--steps", metavar="N", help="Stop after N steps beyond the burn-in.")
]
Precision = Annotated[
    float | None,
    Option("--precision", metavar="SHARE", help="Stop once known to ±SHARE, as in 0.05."),
]
PrecisionOf = Annotated[
    list[str] | None,
    Option(
        "--precision-of",
        metavar="QUANTITY",
        help="What --precision applies to; repeatable. Default: nodes, edges and triangles.",
    ),
]
BurnIn = Annotated[
    int, Option("--burn-in", metavar="STEPS", help="Steps to take before any is scored.")
]
Walkers = Annotated[
    int | None,
    Option("--walkers", metavar="N", help="Walkers that wait for answers at the same time."),
]
MethodOptions = Annotated[
    list[str] | None,
    Option("--option", metavar="NAME=VALUE", help="A method's own setting; see `methods`."),
]
Group = Annotated[
    list[str] | None,
    Option(
        "--group",
        metavar="NAME:ATTR=VALUE",
        help="A group, by a value, values (a,b) or a range (10..99); ATTR may be `degree`.",
    ),
]
Between = Annotated[
    list[str] | None,
    Option("--between", metavar="A,B", help="Count ties between two groups. Default: every pair."),
]
KnownNodes = Annotated[
    int | None, Option("--known-nodes", metavar="N", help="The number of nodes, if you know it.")
]
KnownEdges = Annotated[
    int | None, Option("--known-edges", metavar="N", help="The number of edges, if you know it.")
]
Ties = Annotated[
    str, Option("--ties", metavar="any|mutual", help="Which follows tie two accounts.")
]
MaxDegree = Annotated[
    int | None, Option("--max-degree", metavar="N", help="Skip accounts with a longer list.")
]
PageSize = Annotated[
    int | None, Option("--page-size", metavar="N", help="Entries that one call returns.")
]
Hidden = Annotated[
    float, Option("--hidden", metavar="SHARE", help="Share of accounts that hide their lists.")
]
HideBy = Annotated[
    str,
    Option("--hide-by", metavar="RULE", help="Who hides: random, high-degree or low-degree."),
]
EmbedAttributes = Annotated[
    bool, Option("--embed-attributes", help="List pages carry each entry's attributes.")
]


def named_values(flag: str, pairs: list[str] | None) -> dict[str, str]:
    """Read a repeatable NAME=VALUE option."""
    values = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            raise UsageError(f"{flag} takes NAME=VALUE, not {pair!r}")
        values[name.strip()] = value.strip()
    return values
