"""What the two methods are asked to count, and its exact value."""

from typing import Any

from walkcount._base.errors import UsageError

from ...arrays import Adjacency, Ints
from ...grouping.groups import group_key
from ...method import Option, Settings
from ...quantities import census
from ..option_parsers import one_of, whole_number
from .motifs import BUILT_IN, Motif

_COUNTS = ("edges", "nodes", *BUILT_IN)
_OWN_MOTIF = "motifs"


def wanted_keys(settings: Settings) -> list[str]:
    """The result's keys: what `count` names, any motif of the user's, and each group's volume."""
    keys = [*settings.options["count"].split(","), *wanted_motifs(settings), *volumes(settings)]
    return list(dict.fromkeys(keys))


def wanted_motifs(settings: Settings) -> dict[str, Motif]:
    options = settings.options
    motifs = {name: BUILT_IN[name] for name in options["count"].split(",") if name in BUILT_IN}
    if (options["motif"] is None) != (options["motif_edges"] is None):
        raise UsageError("the options motif and motif_edges go together")
    if options["motif"] is not None:
        motifs[_OWN_MOTIF] = Motif(options["motif"], options["motif_edges"])
    return motifs


def volumes(settings: Settings) -> dict[str, int]:
    """The label bit behind each volume's key. A volume is the sum of a group's degrees."""
    return {group_key("volume", name): settings.groups.bit(name) for name in settings.groups.names}


def truth(graph: Adjacency, labels: Ints, settings: Settings) -> dict[str, float]:
    values: dict[str, float] = {
        key: int(graph.degrees[labels & bit != 0].sum()) for key, bit in volumes(settings).items()
    }
    motifs = wanted_motifs(settings)
    for key, count in (
        ("four_cliques", census.four_cliques),
        ("four_cycles", census.four_cycles),
    ):
        if key in motifs:
            values[key] = count(graph)
    if own := motifs.get(_OWN_MOTIF):
        values[_OWN_MOTIF] = float(own.on_every_edge(graph).sum()) / (2 * own.edges)
    return values


def _counts(given: Any) -> str:
    names = given if isinstance(given, list | tuple) else str(given).split(",")
    return ",".join(dict.fromkeys(map(one_of(*_COUNTS), names or [""])))


def _function(given: Any) -> Any:
    if not callable(given):
        raise ValueError("give a Python function; the built-in motifs go in the option count")
    return given


OPTIONS = {
    "count": Option("edges,nodes,triangles", _counts, f"any of {', '.join(_COUNTS)}"),
    "motif": Option(None, _function, "in Python, f(u, v, neighbours): a motif's copies on an edge"),
    "motif_edges": Option(None, whole_number, "how many edges that motif has"),
    "anchor": Option(
        "heaviest", one_of("heaviest", "start"), "return to the heaviest account met, or the start"
    ),
}
