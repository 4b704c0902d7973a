"""From the rounds' means to totals that agree with each other and with those given."""

import numpy as np

from ..arrays import Floats
from ..grouping.groups import group_key
from ..grouping.patterns import UNKNOWN_NODES, counted_patterns
from ..method import Settings
from ..quantities import triads
from ..quantities.table import HIDING, LOCAL_CLUSTERING
from ..sampling.rows import HUBS, MEASURED
from .totals import WHOLES
from .variance import Replicates

_COUNTS = ("nodes", "edges", "follows", "wedges", "triangles")


def calibrate(totals: Replicates, settings: Settings) -> None:
    for name, given in settings.known_totals.items():
        _use_known_total(totals, name, given, is_walk=not settings.prices.index)
    _connect(totals, settings)
    # A mean over the measured accounts is more precise than their sum. Hubs, which are few and
    # unread, are taken to have the clustering of the network's wedges.
    closed = np.nan_to_num(3 * totals["triangles"] / totals["wedges"])
    mean = (totals[LOCAL_CLUSTERING] + closed * totals[HUBS]) / (totals[MEASURED] + totals[HUBS])
    totals[LOCAL_CLUSTERING] = mean * totals["nodes"]
    for shape, corners in counted_patterns(settings.groups):
        as_part(totals, group_key(shape, *corners), shape)
    if settings.has_follows:
        _type_triads(totals)
    as_part(totals, UNKNOWN_NODES, "nodes")
    if totals.sum("silently hidden"):
        # Hidden accounts here look like those with no tie, except on others' lists.
        hiding = totals["nodes"] * (totals["readable of"] / totals["readable"] - 1)
        totals[HIDING] = np.maximum(totals[HIDING], hiding)


def as_part(totals: Replicates, name: str, shape: str) -> None:
    """A part is its share of the sampled units times their whole, so parts add up to the whole."""
    share = np.nan_to_num(totals[name] / totals[WHOLES[shape]], posinf=0, neginf=0)
    totals[name] = share.clip(0, 1) * totals[shape]


def _type_triads(totals: Replicates) -> None:
    typed: dict[str, Floats] = {}
    for shape in ("wedges", "triangles"):
        names = [triads.TYPED[code] for code in triads.SHAPES if triads.SHAPES[code] == shape]
        parts = np.maximum([totals[name] for name in names], 0)
        shares = np.nan_to_num(parts / parts.sum(axis=0))
        typed |= dict(zip(names, shares * totals[shape], strict=True))
    totals.update(triads.census(typed))


def _use_known_total(totals: Replicates, name: str, given: int, *, is_walk: bool) -> None:
    """On a walk it is one more control variate, with a slope between none and proportional."""
    own = totals[name]
    errors, miss = own[1:] - own[0], own - given
    # A miss beyond chance is a part that the walk has not met, which is taken to be like the rest.
    is_chance = abs(miss[0]) <= totals.margin(own)
    for other in _COUNTS if is_walk else ("follows",) * (name == "edges"):
        values = totals[other]
        slope = values[0] / own[0]
        if is_chance and is_walk:
            slope = np.clip((values[1:] - values[0]) @ errors / (errors @ errors or 1), 0, slope)
        totals[other] = values - slope * miss
    totals[name] = np.full(len(own), float(given))


def _connect(totals: Replicates, settings: Settings) -> None:
    """Every account has a tie, and on a walk a path to a start."""
    nodes, edges = totals["nodes"], totals["edges"]
    fewest = nodes / 2 if settings.prices.index else nodes - settings.starts
    if settings.known_edges and not settings.known_nodes:
        totals["nodes"] = nodes - np.maximum(fewest - edges, 0) * (1 + bool(settings.prices.index))
    elif not settings.known_edges:
        totals["edges"] = edges + max(fewest[0] - edges[0], 0)
