"""The default method's entry in the registry."""

from collections.abc import Sequence

from ..graph import FetchedGraph
from ..method import Method, Settings, Walk
from ..rng import Rng
from .estimator import CrossFit
from .walk import Core, JumpStep, jumping_walk


def _build(fetched: FetchedGraph, settings: Settings) -> tuple[Sequence[Walk[JumpStep]], CrossFit]:
    core = Core(fetched, settings.walkers)
    walks = [
        jumping_walk(fetched, core, Rng(settings.seed, f"walker {walker}"), walker)
        for walker in range(settings.walkers)
    ]
    return walks, CrossFit(fetched, settings)


CROSSFIT = Method(
    "crossfit",
    "counts what the fetched lists show and estimates the rest; every quantity",
    "walkcount (the default)",
    _build,
    version=2,
    walkers=2,
    max_walkers=8,
    handles_unreadable=True,
    handles_groups=True,
    profiles_visits=True,
    trusts_known_totals=False,
    description=(
        "in which a random walk fetches neighbour lists, whatever those lists determine is counted "
        "exactly, and the remainder is estimated by scoring each block of the walk against the "
        "lists fetched in the other blocks, calibrated by regression on totals that those lists "
        "give exactly"
    ),
    intervals=(
        "come from the spread between consecutive blocks of the walk, widened for communities "
        "that it may not have entered"
    ),
)
