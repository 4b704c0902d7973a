"""The default method's entry in the registry."""

from collections.abc import Sequence

from walkcount._base.errors import UsageError

from ..answers.fetched import FetchedGraph
from ..method import Method, Settings, Walk
from ..rng import Rng
from ..survey import SURVEY
from .core import Core, TourStep
from .counting_walk import CountingWalker
from .estimator import CrossFit
from .frontier_samples import FrontierSampler
from .hub_surveys import HubSurveys
from .list_samples import ListSampler, has_large_samples
from .walk import Walker
from .walk_v1 import LaggedCore, jumping_walk


def _build(fetched: FetchedGraph, settings: Settings) -> tuple[Sequence[Walk[TourStep]], CrossFit]:
    uses_counts = CROSSFIT.uses_counts(settings)
    rngs = [Rng(settings.seed, f"walker {walker}") for walker in range(settings.walkers)]
    core, drawn = Core(fetched), set[int]()
    if settings.version in (2, 3):
        raise UsageError(f"no release has written walk version {settings.version} of crossfit")
    if settings.version == 1:
        lagged = LaggedCore(fetched, settings.walkers)
        walks = [jumping_walk(fetched, lagged, rng, at) for at, rng in enumerate(rngs)]
    elif uses_counts:
        sampler = ListSampler(fetched, core)
        has_frontier = fetched.counts.give_degrees and has_large_samples(fetched)
        first = (
            HubSurveys(fetched, sampler),
            FrontierSampler(fetched, core) if has_frontier else None,
        )
        walks = [
            CountingWalker(
                fetched, core, drawn, rng, at, sampler, *((None, None) if at else first)
            ).walk()
            for at, rng in enumerate(rngs)
        ]
    else:
        walks = [Walker(fetched, core, drawn, rng, at).walk() for at, rng in enumerate(rngs)]
    return walks, CrossFit(fetched, core, settings, uses_counts)


CROSSFIT = Method(
    "crossfit",
    "counts what the fetched lists show and estimates the rest; every quantity",
    "walkcount (the default)",
    _build,
    version=4,
    walkers=2,
    max_walkers=8,
    handles_unreadable=True,
    handles_groups=True,
    profiles_visits=True,
    counts_hubs=True,
    samples_accounts=True,
    bounds_free_steps_from=3,
    trusts_known_totals=False,
    with_index=SURVEY,
    description=(
        "in which a random walk fetches neighbour lists, whatever those lists determine is counted "
        "exactly, and the remainder is estimated by scoring each step against the lists fetched "
        "before it, scaled by totals that those lists or the service's counts give"
    ),
    intervals=(
        "come from the spread between consecutive blocks of the walk, widened for communities "
        "that it may not have entered"
    ),
)
