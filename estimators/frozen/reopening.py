"""What a walk does when every way out of its core leads through a hub.

That happens at once if the start is a hub or follows only hubs, and at the end of a small network.
The walk then reads hubs' lists, until it finds a large part that it can walk, or has read them all.
"""

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import FOLLOWERS, FOLLOWING, Asking
from ..arrays import Ints
from ..rng import Rng
from .core import Core
from .list_samples import ListSampler

# A part is large if it outlasts this many lists, and this share of the core.
_FEWEST_LISTS, _LEAST_SHARE = 5, 0.25


def reopen(fetched: FetchedGraph, core: Core, sampler: ListSampler, rng: Rng) -> Asking[bool]:
    """Say whether there is anywhere left to walk. Several walkers may do this side by side."""
    core.is_closed, counts, peeked = True, fetched.counts, set[int]()

    def explore(entries: Ints, hub: int) -> Asking[None]:
        yield from counts.fetch(entries)
        for node in entries[np.argsort(-counts.sizes[entries], kind="stable")].tolist():
            if core.is_closed and node not in core.members and not counts.is_hub[node]:
                ties = yield from fetched.fetch(node)
                # With mutual ties, an entry of a hub's list need not be tied to the hub.
                if ties is not None and hub in ties:
                    yield from spread(node)

    def spread(node: int) -> Asking[None]:
        for _ in range(max(_FEWEST_LISTS, int(_LEAST_SHARE * len(core.order)))):
            yield from sampler.read(node)
            core.admit(node)
            if not core.is_closed or (found := core.draw_exit(rng)) is None:
                return
            node = found[1]
        core.is_closed, core.reopenings = False, core.reopenings + 1

    while core.is_closed:
        hubs = [hub for hub in counts.hubs if hub in core.members]
        if unread := [hub for hub in hubs if not fetched.has_answer(hub)]:
            # A first page usually leads on, and a celebrity's whole list could take days.
            hub = min(unread, key=lambda hub: (hub in peeked, counts.counts[hub].sum()))
            if hub in peeked or len(core.order) > counts.counts[hub].max():
                yield from fetched.fetch(hub)
                continue
            peeked.add(hub)
            side = FOLLOWING if counts.counts[hub, FOLLOWING] else FOLLOWERS
            pages = yield from counts.fetch_pages(hub, side, 1)
            yield from explore(pages.entries, hub)
        elif beyond := [(h, e) for h in hubs if len(e := _outside(fetched, core, h))]:
            for hub, entries in beyond:
                yield from explore(entries, hub)
                for node in entries.tolist() if core.is_closed else ():
                    core.admit(node)
        elif found := core.draw_exit(rng):
            yield from spread(found[1])
        else:
            return False
    return True


def _outside(fetched: FetchedGraph, core: Core, hub: int) -> Ints:
    entries = fetched.lists.get(hub, np.zeros(0, dtype=np.int32))
    return entries[~core.holds(entries)]
