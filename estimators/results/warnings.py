"""Warnings in plain words, each with what to do about it."""

from collections.abc import Iterable

import numpy as np

from ..answers.fetched import FetchedGraph
from ..quantities.table import BEHIND_HUBS, REMOTE_SHARE, is_overlap, quantity_of
from .estimates import Estimate, ResultWarning, Snapshot

NO_ESTIMATE = ResultWarning(
    "no_estimate",
    "The budget is too small for an estimate of every quantity. Run again with a larger "
    "--budget: the calls already made are kept.",
)
FEW_COLLISIONS = ResultWarning(
    "few_collisions",
    "The walk has crossed its own earlier path too seldom to know the network's size, so the "
    "counts may be far off. Run again with a larger --budget; doubling it gives about four times "
    "the crossings.",
)
SLOW_MIXING = ResultWarning(
    "slow_mixing",
    "The walk lingers in communities, so it may have missed whole parts of the network and the "
    "counts may be too low. Use a larger --budget, and add a --start in another community.",
)
DRIFTING = ResultWarning(
    "drifting",
    "The estimates are still drifting: the early and the late part of the walk disagree. Run "
    "again with a larger --budget until they settle.",
)
YARDSTICKS_DISAGREE = ResultWarning(
    "yardsticks_disagree",
    "The hubs' counts, other accounts' counts and the walk's own crossings give different sizes "
    "for the network. The counts may include many accounts that no list shows, or the walk may "
    "have missed a part. Run again with a larger --budget, and add a --start in another community.",
)
UNREACHED_HUBS = ResultWarning(
    "unreached_hubs",
    "Samples of hubs' lists led to hubs that none of the walked accounts is tied to, although "
    "their counts say that many should be. They probably belong to a community that the walk has "
    "not entered, so the counts are too low. Run again with a larger --budget or --hub-degree, and "
    "add a --start in another community.",
)
UNCHECKED_HUBS = ResultWarning(
    "unchecked_hubs",
    "Many triangles may have two or three hubs as corners. With no tie check, few of those could "
    "be looked for, so triangles and clustering are probably too low. Draw from an --index, or "
    "raise --hub-degree.",
)
ONLY_HUBS_AHEAD = ResultWarning(
    "only_hubs_ahead",
    "Every way on leads through a hub, so the calls go to reading hubs' lists, and the figures "
    "leave out most of what lies beyond. If a larger --budget does not end this, raise "
    "--hub-degree, so that the walk passes through more of them at the cost of their pages.",
)

_COMMON_ONE_SIDED_SHARE = 0.05
_FEWEST_ONE_SIDED = 3
_LARGE_SHARE_BEHIND_HUBS = 0.1


# These concern only some quantities, or none. Any other warning casts doubt on every interval.
_PARTIAL = frozenset(
    {
        "no_estimate",
        "never_seen",
        "missing_profiles",
        "missing_memberships",
        "unreadable_start",
        "answers_corrected",
        "robots_barred",
        "unreached_accounts",
    }
)


def doubts_intervals(warnings: Iterable[ResultWarning]) -> bool:
    return any(warning.code not in _PARTIAL for warning in warnings)


def is_unseen(key: str, estimate: Estimate) -> bool:
    """Whether a zero says only that the walk met no such thing."""
    quantity = quantity_of(key)
    is_measure = quantity.is_signed or quantity.is_of_distribution
    return estimate.value == 0 and bool(estimate.high) and not is_measure


def missing_profiles(steps_covered: int, steps: int, calls: int) -> ResultWarning:
    return ResultWarning(
        "missing_profiles",
        f"The group figures rest on the first {steps_covered:,} of {steps:,} steps, because the "
        "groups' attributes are not stored for the accounts visited later. Fetching them takes "
        f"about {calls:,} more calls: run again with a --budget larger by that much.",
    )


def incomplete_index(share: float) -> ResultWarning:
    return ResultWarning(
        "incomplete_index",
        f"The index lacks about {share:.0%} of the accounts that the lists led to, so the counts "
        "are too low. Give an --index that holds every account, in the form of the lists' ids.",
    )


def hubs_left_out(
    fetched: FetchedGraph, snapshot: Snapshot, limit: int, counts_hubs: bool
) -> ResultWarning:
    cause = (
        "the service gives no counts for them" if counts_hubs else "this method cannot count them"
    )
    advice = "Raise --hub-degree to read their lists" if counts_hubs else "Use the default method"
    return ResultWarning(
        "hubs_left_out",
        f"The figures leave out the accounts with a list over {limit:,}, because {cause}; the "
        f"{len(fetched.oversized):,} that the walk met took {snapshot.oversized_draws:.1%} of its "
        f"draws, and such accounts hold a much larger share of the triangles. {advice}.",
    )


def run_warnings(fetched: FetchedGraph, snapshot: Snapshot) -> list[ResultWarning]:
    """The estimator's warnings, and those that hold whatever the method."""
    warnings = list(snapshot.warnings)
    # A ratio to the ties of a group that was never seen is covered by that warning.
    estimates = {k: e for k, e in snapshot.estimates.items() if not k.startswith("homophily[")}
    if any(estimate.value is None for estimate in estimates.values()):
        warnings.insert(0, NO_ESTIMATE)
    unseen = [key for key, estimate in estimates.items() if is_unseen(key, estimate)]
    # These are often 0 in truth, with nothing amiss.
    usual = (
        "unknown_share",
        "reciprocity",
        "hidden_share",
        "outside_share",
        "triads",
        BEHIND_HUBS,
        REMOTE_SHARE,
    )
    if unseen := [
        k for k in unseen if k.partition("[")[0] not in usual and not is_overlap(k, fetched.groups)
    ]:
        listed = ", ".join(unseen[:5]) + (" and more" if len(unseen) > 5 else "")
        message = (
            f"Never seen: {listed}. Read the upper bound, not the zero; check the spelling of "
            "any group's value, or use a larger --budget."
        )
        warnings.append(ResultWarning("never_seen", message))
    hubs = np.array(fetched.counts.hubs if fetched.lacks_memberships else [], dtype=np.int64)
    if unchecked := len(fetched.lacking_memberships(hubs)):
        message = (
            f"The audiences leave out {unchecked:,} hubs, because no call was left to learn whom "
            "they follow, so ties and triangles in audiences are too few. Run again with a larger "
            "--budget."
        )
        warnings.append(ResultWarning("missing_memberships", message))
    behind, nodes = (snapshot.estimates.get(key, Estimate()) for key in (BEHIND_HUBS, "nodes"))
    share = (behind.value or 0) / (nodes.value or 1)
    if share > _LARGE_SHARE_BEHIND_HUBS and behind.low != behind.high:
        message = (
            f"About {share:.0%} of the accounts can be reached only through hubs. Their number "
            "rests on the first pages of hubs' lists, so the accounts, the mean degree and the "
            "average clustering are off if older entries differ. A higher --hub-degree walks more "
            "of them."
        )
        warnings.append(ResultWarning("behind_hubs", message))
    one_sided, checked = fetched.ties
    if one_sided >= max(_FEWEST_ONE_SIDED, _COMMON_ONE_SIDED_SHARE * checked):
        message = (
            f"{one_sided} of {checked} ties between fetched accounts are listed by one end only, "
            "which biases the estimates. If the API lists followers or follows alone, describe "
            "both lists and use --ties."
        )
        warnings.append(ResultWarning("one_sided_ties", message))
    return warnings
