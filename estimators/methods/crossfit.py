"""`crossfit`, the default method. Its parts are in `estimators.crossfit`."""

from collections.abc import Sequence

from estimators.atlas import Atlas
from estimators.crossfit.estimator import CrossFit
from estimators.crossfit.walk import Core, Stride, jumping_walk
from estimators.draws import Draws
from estimators.method import Method, Settings, Walk
from estimators.walks import with_profiles


def _build(atlas: Atlas, settings: Settings) -> tuple[Sequence[Walk[Stride]], CrossFit]:
    core = Core(atlas, settings.walkers)
    walks = [
        jumping_walk(atlas, core, Draws(settings.seed, f"walker {walker}"), walker)
        for walker in range(settings.walkers)
    ]
    profiled = [with_profiles(walk, atlas, settings.profile_batch) for walk in walks]
    return profiled, CrossFit(atlas, settings)


METHODS = [
    Method(
        "crossfit",
        "counts what the fetched lists show and estimates the rest; every quantity",
        "walkcount (the default)",
        _build,
        walkers=2,
        max_walkers=8,
        handles_unreadable=True,
        handles_groups=True,
    )
]
