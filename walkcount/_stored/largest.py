"""The largest accounts that a run has met."""

from dataclasses import replace

import numpy as np

from walkcount._crawler.storage.names import LargestNames
from walkcount._display.result import Result
from walkcount._run.findings import LargeAccount
from walkcount._stored.answers.mapper import AnswerMapper


def with_largest(result: Result, mapper: AnswerMapper, count: int) -> Result:
    return replace(result, largest=largest_accounts(mapper, count)) if count else result


def largest_accounts(mapper: AnswerMapper, count: int) -> list[LargeAccount]:
    """Ranked by the longer of an account's counts, or by its list where it has no counts."""
    fetched, names = mapper.runner.fetched, LargestNames.of(mapper.cache.store)
    counts, has_two = fetched.counts, len(mapper.cache.layout.lists) > 1
    counted = np.flatnonzero(counts.is_counted[: fetched.size])
    sizes = fetched.degrees.copy()
    claimed = counts.counts[counted].max(axis=1)
    sizes[counted] = np.where(claimed > 0, claimed, sizes[counted])
    rows = []
    for node in np.argsort(-sizes, kind="stable")[: min(count, np.count_nonzero(sizes))].tolist():
        account, both = mapper.ids[node], counts.of(node)
        degree = len(fetched.lists[node]) if node in fetched.lists else None
        if both and not has_two:
            degree, both = degree or both[0], None
        rows.append(LargeAccount(account, names.get(account), degree, *both or (None, None)))
    return rows
