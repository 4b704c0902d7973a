"""Evidence that one account goes by several ids.

Ids that look alike may be two accounts, so the proof is in the ties: x lists y, and y lists another
spelling of x in its place. A redirect from one id to another is proof too.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from walkcount._base.words import counted
from walkcount._crawler.fetching.ids import folded, is_long_number, looks_rounded
from walkcount._crawler.storage.cache_reader import NeighbourList
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import START
from walkcount._estimators.results.estimates import ResultWarning

_LISTS_SEARCHED_FOR_START = 20
_FEWEST_ROUNDED = 3


class IdAudit:
    """`ids` and `numbers` are the run's own, and grow as it goes. The first are its `starts`."""

    def __init__(
        self, ids: Sequence[str], numbers: Mapping[str, int], starts: int, *, is_walk: bool
    ) -> None:
        self.start_alias: str | None = None
        self._ids, self._numbers = ids, numbers
        self._moved: dict[str, str] = {}
        self._odd_spellings: defaultdict[str, list[int]] = defaultdict(list)
        self._alike: set[str] = set()
        self._indexed = self._long = self._rounded = self._rounded_and_gone = 0
        # The search takes the first lists to lie around the start, which holds for a lone one.
        self._searches_left = _LISTS_SEARCHED_FOR_START * (is_walk and starts == 1)
        self._starts, self._not_yet_listed = starts, set(range(starts * is_walk))

    def note(self, node: int, listed: NeighbourList) -> None:
        account, start = self._ids[node], self._ids[START]
        if moved_to := next((page.moved_to for page in listed.pages if page.moved_to), None):
            self._moved[account] = moved_to
        self._rounded_and_gone += listed.status == "gone" and looks_rounded(account)
        if node != START and listed.ids and self._searches_left:
            self._searches_left = 0 if start in listed.ids else self._searches_left - 1
            wanted = folded(start), self._moved.get(start)
            alike = [a for a in listed.ids if folded(a) == wanted[0] or a == wanted[1]]
            if alike and start not in listed.ids:
                self.start_alias, self._searches_left = min(alike), 0

    def aliases(self, fetched: FetchedGraph) -> dict[str, str]:
        """For each id proven to be another's, the id by which the run met the account first."""
        first: dict[int, int] = {}
        for pair in self._same_accounts(fetched):
            low, high = sorted(_followed(first, node) for node in pair)
            if low != high:
                first[high] = low
        return {self._ids[node]: self._ids[_followed(first, node)] for node in sorted(first)}

    def causes(self, fetched: FetchedGraph) -> list[ResultWarning]:
        found = []
        if aliases := self.aliases(fetched):
            other, usual = next(iter(aliases.items()))
            finding = (
                f"{counted(len(aliases), 'account')} or more go by two ids and count twice, which "
                "biases every figure."
            )
            example = f"{other!r} and {usual!r} are one account, as a redirect or the lists show."
            found.append(ResultWarning.quoting("duplicate_ids", finding, example))
        elif unlisted := self._unlisted_starts(fetched):
            text = (
                "No neighbour lists the start as {}, so it may count twice. "
                "Give --start the id that the lists use, or describe [lookup]."
            )
            message, general = (
                text.format(repr(self._ids[unlisted[0]])),
                text.format("it was given"),
            )
            found.append(ResultWarning("duplicate_ids", message, general))
        if self._rounded_and_gone and self._rounded == self._long >= _FEWEST_ROUNDED:
            message = (
                "The long ids in the lists seem to have lost their last digits to a float, and "
                f"{self._rounded_and_gone:,} of them named no account. If entries also hold the id "
                "as text, such as `id_str`, describe that one, in a new --dir."
            )
            found.append(ResultWarning("rounded_ids", message))
        return found

    def _same_accounts(self, fetched: FetchedGraph) -> Iterator[tuple[int, int]]:
        self._index()
        for account, moved_to in self._moved.items():
            if moved_to in self._numbers:
                yield self._numbers[account], self._numbers[moved_to]
        for bare in sorted(self._alike):
            plain = [self._numbers[bare]] if bare in self._numbers else []
            yield from _listed_in_place(fetched, [*plain, *self._odd_spellings[bare]])
        for start in self._unlisted_starts(fetched, fewest=1):
            own = fetched.lists[start]
            others = (node for node, theirs in fetched.lists.items() if len(theirs) == len(own))
            twins = [n for n in others if n != start and np.array_equal(fetched.lists[n], own)]
            # With one neighbour, any of its leaves has the same list.
            if len(twins) == 1 and len(own) > 1:
                yield start, twins[0]

    def _unlisted_starts(self, fetched: FetchedGraph, fewest: int = 3) -> list[int]:
        read = sorted(start for start in self._not_yet_listed if start in fetched.lists)
        return [start for start in read if self._is_unlisted(fetched, start, fewest)]

    def _is_unlisted(self, fetched: FetchedGraph, start: int, fewest: int) -> bool:
        """Whether no neighbour lists the start, while most other ties are listed by both ends."""
        around = fetched.lists[start].tolist()
        theirs = [fetched.lists[node] for node in around if node in fetched.lists]
        if is_listed := any(start in entries for entries in theirs):
            # Remembered, since every reading asks and the start's list can be long.
            self._not_yet_listed.remove(start)
        if not theirs or is_listed:
            return False
        one_sided, checked = (count - len(theirs) for count in fetched.ties)
        return checked > 2 * one_sided and (len(theirs) >= fewest or not one_sided)

    def _index(self) -> None:
        for node in range(self._indexed, len(self._ids)):
            account = self._ids[node]
            if (bare := folded(account)) != account:
                self._odd_spellings[bare].append(node)
            odd = self._odd_spellings.get(bare, ())
            if len(odd) + (bool(odd) and bare in self._numbers) > 1:
                self._alike.add(bare)
            if node >= self._starts and is_long_number(account):
                self._long += 1
                self._rounded += looks_rounded(account)
        self._indexed = len(self._ids)


def _listed_in_place(fetched: FetchedGraph, alike: list[int]) -> Iterator[tuple[int, int]]:
    for node in alike:
        for neighbour in fetched.lists[node].tolist() if node in fetched.lists else ():
            if (theirs := fetched.lists.get(neighbour)) is not None and node not in theirs:
                yield from ((node, other) for other in alike if other in theirs)


def _followed(first: Mapping[int, int], node: int) -> int:
    while node in first:
        node = first[node]
    return node
