"""The default method: a survey in rounds, which draws from an index or else by a walk.

Theory of operation
A **design** (`sampling/designs`) draws accounts and their ties with known chances, or on a walk
with chances known up to its sampling rate. The **core** is the accounts whose lists earlier rounds
have read. What those lists settle is counted, and a round's draws become weighted **rows** for the
rest (`sampling/weighing`). So each round is a survey of its own, whatever earlier ones found.

A **total** is a weighted sum of rows, and a quantity a formula of totals. The estimate is a
weighted mean over the rounds, and its one variance is a jackknife over them (`estimation`).
`constants` has every number, and docs/methods.md every formula.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from walkcount._base.errors import UsageError

from .answers.fetched import FetchedGraph
from .estimation.estimator import RoundEstimator
from .frozen.adapter import FrozenEstimator
from .frozen.walks import frozen_walks
from .method import Estimator, Method, Settings, Walk
from .sampling.index_rounds import IndexRounds
from .sampling.walk_rounds import WalkRounds


def _build(fetched: FetchedGraph, settings: Settings) -> tuple[Sequence[Walk[Any]], Estimator[Any]]:
    if settings.version in _WALK.frozen_versions:
        return frozen_walks(fetched, settings), FrozenEstimator(fetched, settings)
    if settings.version < _WALK.version:
        raise UsageError(f"no release has written walk version {settings.version} of crossfit")
    rounds = (IndexRounds if settings.prices.index else WalkRounds)(fetched, settings)
    return [rounds.run()], RoundEstimator(fetched, settings)


_WALK = Method(
    "crossfit",
    "counts what the fetched lists show and estimates the rest; every quantity",
    "walkcount (the default)",
    _build,
    version=5,
    frozen_versions=(1, 4),
    walkers=2,
    max_walkers=8,
    handles_unreadable=True,
    handles_groups=True,
    profiles_visits=True,
    counts_hubs=True,
    samples_accounts=True,
    bounds_free_steps_from=4,
    trusts_known_totals=False,
    description=(
        "in which a random walk fetched neighbour lists in rounds. What earlier rounds' lists "
        "showed was counted exactly, and each round's visits estimated the rest. The network's "
        "size "
        "came from how often the walk met accounts that it already knew"
    ),
    intervals="come from a jackknife over blocks of consecutive rounds",
)
CROSSFIT = replace(
    _WALK,
    with_index=replace(
        _WALK,
        description=(
            "a dual-frame survey in rounds. Each round drew accounts from the index with known "
            "chances, and added with certainty those whose counts earlier rounds had fetched. A "
            "subsample, drawn by those counts, had its lists read and pairs of its neighbours "
            "checked for ties. Whatever the lists of earlier rounds determine was counted exactly, "
            "and the rest of every total is a sum weighted by inverse chances"
        ),
        intervals="come from a jackknife over groups of rounds",
    ),
)
