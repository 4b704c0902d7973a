"""An account's ties as its counts predict them, and as its lists show them.

Every counted account gives a row of predictions. One that is measured gives two more: what was
found, and its prediction again with a negative weight. That is a difference estimator, which is
unbiased however poor the predictions are.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..answers.needs import FOLLOWED, FOLLOWS, GONE, HIDDEN, MUTUAL
from ..arrays import Floats, Ints
from ..quantities.table import HIDING
from .designs.neighbourhoods import Neighbourhood
from .frame import ListFrame

Values = dict[str, Floats]


@dataclass(frozen=True)
class Rates:
    """Ratios of sums over the lists read.

    `listed` is entries over counts, `readable` the share of followers that are, and `mutual` mutual
    ties over the shorter count. `unsettled` is the readable share of the entries not yet settled.
    """

    listed: float = 1.0
    readable: float = 1.0
    mutual: float = 0.5
    unsettled: float = 1.0

    @classmethod
    def of(cls, sums: Mapping[str, float], default: "Rates") -> "Rates":
        return cls(
            *(
                sums[name] / sums[f"{name} of"]
                if sums.get(f"{name} of")
                else getattr(default, name)
                for name in ("listed", "readable", "mutual", "unsettled")
            )
        )


def rate_sums(frame: ListFrame, found: Sequence[Neighbourhood]) -> dict[str, float]:
    """What `Rates` are made from."""
    fetched, counts, sums = frame.fetched, frame.counts, defaultdict[str, float](float)

    def add(name: str, weight: float, part: float, whole: float) -> None:
        sums[name] += weight * part
        sums[f"{name} of"] += weight * whole

    found = [one for one in found if one.node in fetched.lists]
    for one in found:
        new = one.entries[one.sampled[~one.were_settled[one.sampled]]]
        weight = one.weight * len(one.entries) / max(1, len(one.sampled))
        add("unsettled", weight, (~fetched.is_unreadable[new]).sum(), len(new))
    rates = Rates.of(sums, Rates())
    for one in found:
        directions, both = frame.directions(one.node), counts.counts[one.node]
        mutual = int((directions == MUTUAL).sum())
        listed = fetched.lengths.get(one.node) if counts.is_mutual else None
        add("listed", one.weight, listed or len(directions) + mutual, both.sum())
        # Entries that are followed may be a few large accounts, which say little of the others.
        followers = _readable(frame, one.node, rates)[directions & FOLLOWED != 0]
        add("readable", one.weight, followers.sum(), len(followers))
        add("mutual", one.weight, mutual, both.min())
    return sums


def predicted(
    frame: ListFrame, nodes: Ints, rates: Rates, returned: Floats | None = None
) -> Values:
    """From counts alone, or with the share of each account's shorter list that was `returned`."""
    fetched, counts = frame.fetched, frame.counts
    both = np.maximum(counts.counts[nodes], 0) * ~fetched.is_unreadable[nodes, None]
    shorter = both.min(axis=1)
    mutual = shorter * (rates.mutual if returned is None else returned * rates.listed)
    if frame.prices.lists == 1:
        mutual = shorter * rates.listed
    follows = mutual if counts.is_mutual else both[:, 0] * rates.listed
    listed = mutual if counts.is_mutual else both.sum(axis=1) * rates.listed - mutual
    tries, chance = (shorter, min(rates.mutual, 1)) if counts.is_mutual else (both.max(axis=1), 1)
    degree = listed * rates.readable
    return _states(frame, nodes) | {
        "nodes": 1 - (1 - chance * rates.readable) ** tries,
        "length": np.maximum(listed, tries > 0),
        "degree": degree,
        "wedges": np.maximum(degree * (degree - rates.readable) / 2, 0),
        "edges": (follows - mutual / 2) * rates.readable,
        "follows": follows * rates.readable,
    }


def measured(frame: ListFrame, one: Neighbourhood, rates: Rates) -> dict[str, float]:
    """From the lists. A tie is its follower's, and half each end's if it is mutual."""
    fetched, nodes = frame.fetched, np.array([one.node])
    if fetched.is_unreadable[one.node] or one.node not in fetched.lists:
        share = one.mutual / max(1, one.checked)
        values = {k: v.item() for k, v in predicted(frame, nodes, rates, np.array([share])).items()}
        if frame.counts.is_mutual and one.mutual:
            # The square of a sampled share is too large, by that sample's variance.
            length = values["degree"] / share
            both = (one.mutual - 1) / (one.checked - 1) if one.checked > 1 else share
            values["wedges"] = max(0.0, share * both * length * (length - 1) / 2)
        return values
    readable, directions = _readable(frame, one.node, rates), frame.directions(one.node)
    follows = float(readable @ (directions & FOLLOWS != 0))
    return {name: value.item() for name, value in _states(frame, nodes).items()} | {
        "nodes": 1 - float(np.prod(1 - readable)),
        "length": len(readable),
        "degree": float(readable.sum()),
        "wedges": float(readable.sum() ** 2 - readable @ readable) / 2,
        "edges": follows - float(readable @ (directions == MUTUAL)) / 2,
        "follows": follows,
    }


def _states(frame: ListFrame, nodes: Ints) -> Values:
    states = frame.fetched.states[nodes]
    return {"registered": 1.0 * (states != GONE), HIDING: 1.0 * (states == HIDDEN)}


def _readable(frame: ListFrame, node: int, rates: Rates) -> Floats:
    """The chance that each entry of a list is readable."""
    listed = frame.fetched.lists[node]
    return np.where(frame.is_settled(listed), ~frame.fetched.is_unreadable[listed], rates.unsettled)
