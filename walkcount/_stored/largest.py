"""The most followed accounts that a run has met."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from walkcount._crawler.storage.names import LargestNames
from walkcount._display.result import Result
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import FOLLOWED
from walkcount._estimators.arrays import Ints
from walkcount._run.findings import LargeAccount
from walkcount._stored.answers.mapper import AnswerMapper

MOST_LISTED = 200
_MOST_IN_A_GROUP, _USUAL_IN_A_COMMUNITY = 50, 10


def how_many(asked: int | None, within: object) -> int:
    return _USUAL_IN_A_COMMUNITY * bool(within) if asked is None else asked


def with_largest(result: Result, mapper: AnswerMapper, asked: int | None) -> Result:
    if not (count := how_many(asked, mapper.spec.within)):
        return result
    everyone, by_group = largest_accounts(mapper, count)
    return replace(result, largest=everyone, largest_by_group=by_group)


def largest_accounts(
    mapper: AnswerMapper, count: int
) -> tuple[list[LargeAccount], dict[str, list[LargeAccount]]]:
    """Of all, and of each group."""
    fetched, names = mapper.runner.fetched, LargestNames.of(mapper.cache.store)
    has_two, ranked = len(mapper.cache.layout.lists) > 1, _ranked(fetched)

    def described(node: int) -> LargeAccount:
        account, both = mapper.ids[node], fetched.counts.of(node)
        degree = len(fetched.lists[node]) if node in fetched.lists else None
        if both and not has_two:
            degree, both = degree or both[0], None
        return LargeAccount(account, names.get(account), degree, *both or (None, None))

    labels, by_group = np.maximum(fetched.labels(ranked), 0), {}
    for name in fetched.groups.names:
        members = ranked[labels & fetched.groups.bit(name) != 0][: min(count, _MOST_IN_A_GROUP)]
        by_group[name] = list(map(described, members.tolist()))
    return list(map(described, ranked[:count].tolist())), by_group


def keep_members_names(mapper: AnswerMapper, seen: Mapping[str, str]) -> None:
    """A group's most followed accounts may be far from the service's, whose names are stored."""
    if mapper.spec.groups.with_community:
        everyone, by_group = largest_accounts(mapper, MOST_LISTED)
        listed = (one.id for found in (everyone, *by_group.values()) for one in found)
        LargestNames.add(mapper.cache.store, {one: seen[one] for one in listed if one in seen})


def _ranked(fetched: FetchedGraph) -> Ints:
    """By the service's count of followers, or else by the list."""
    followers = np.maximum(fetched.counts.counts[: fetched.size, -1], 0)
    for node in np.flatnonzero((followers == 0) & (fetched.degrees > 0)).tolist():
        followers[node] = np.count_nonzero(fetched.directions_of(node) & FOLLOWED)
    nodes = np.flatnonzero(followers * ~fetched.is_outside[: fetched.size])
    return nodes[np.argsort(-followers[nodes], kind="stable")]
