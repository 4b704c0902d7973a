"""A frozen version's walkers."""

from ..answers.fetched import FetchedGraph
from ..method import Settings, Walk
from ..rng import Rng
from .core import Core, TourStep
from .counting_v4 import CountingWalker
from .frontier_samples import FrontierSampler
from .hub_surveys import HubSurveys
from .list_samples import ListSampler, has_large_samples
from .tours_v4 import Walker
from .walk_v1 import LaggedCore, jumping_walk


def frozen_walks(fetched: FetchedGraph, settings: Settings) -> list[Walk[TourStep]]:
    rngs = [Rng(settings.seed, f"walker {walker}") for walker in range(settings.walkers)]
    core, drawn = Core(fetched), set[int]()
    if settings.version == 1:
        lagged = LaggedCore(fetched, settings.walkers)
        return [jumping_walk(fetched, lagged, rng, at) for at, rng in enumerate(rngs)]
    if not settings.uses_counts:
        return [Walker(fetched, core, drawn, rng, at).walk() for at, rng in enumerate(rngs)]
    sampler = ListSampler(fetched, core)
    has_frontier = fetched.counts.give_degrees and has_large_samples(fetched)
    first = HubSurveys(fetched, sampler), FrontierSampler(fetched, core) if has_frontier else None
    return [
        CountingWalker(
            fetched, core, drawn, rng, at, sampler, *((None, None) if at else first)
        ).walk()
        for at, rng in enumerate(rngs)
    ]
