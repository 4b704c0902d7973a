"""The default method where there is an index: a dual-frame survey in rounds.

Theory of operation
A **design** (`sampling/designs`) draws accounts, ties, wedges or triangles with known chances, and
gives each as a **row** whose weight is one over its chance. It knows no quantity or group. Each
round is a survey of its own, whose rows are unbiased whatever the rounds before it found.

A **total** is a weighted sum of rows, and a quantity a formula of totals (`estimation/totals`).
The estimate is a weighted mean over the rounds, and its one variance is a jackknife over them.
"""

from collections.abc import Sequence

from .answers.fetched import FetchedGraph
from .estimation.estimator import SurveyEstimator
from .method import Method, Settings, Walk
from .sampling.rounds import Survey
from .sampling.rows import Step


def _build(
    fetched: FetchedGraph, settings: Settings
) -> tuple[Sequence[Walk[Step]], SurveyEstimator]:
    return [Survey(fetched, settings).run()], SurveyEstimator(fetched, settings)


SURVEY = Method(
    "crossfit",
    "draws accounts from the service's index, in rounds; every quantity",
    "walkcount (the default)",
    _build,
    version=5,
    walkers=2,
    max_walkers=8,
    handles_unreadable=True,
    handles_groups=True,
    profiles_visits=True,
    counts_hubs=True,
    samples_accounts=True,
    free_steps=None,
    trusts_known_totals=False,
    description=(
        "a dual-frame survey in rounds. Each round drew accounts from the index with known "
        "chances, and added with certainty those whose counts earlier rounds had fetched. A "
        "subsample, drawn by those counts, had its lists read and pairs of its neighbours checked "
        "for ties. Every total is a sum weighted by inverse chances"
    ),
    intervals="come from a jackknife over the rounds, and show sampling error only",
)
