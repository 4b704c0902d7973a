"""Which negative answers to doubt. It sends nothing.

Theory of operation
A negative answer says that there is nothing: a list is hidden, gone or empty, a profile is absent
or counts nothing, an account has no post, a tie check finds no tie. A failing service says the same
of everybody. So each is weighed by how rare its kind has been: its surprise is minus the logarithm
of that share. The negative answers that a route has given since its last positive one are a streak.
When the open streaks together are too improbable, they are suspect, and `Verifier` checks the
service. In a calm run that happens about once in `1 / _CHANCE` calls, however many accounts hide.

A control is a request that has had a positive answer, and so should have one again.
"""

import math
from typing import NamedTuple

from pydantic import BaseModel

from ..storage.store import Store
from .queries import Judgement, Query

_KEY = "doubts"
_ALL = "all"
_CHANCE, _CHANCE_AT_END = 1e-4, 1e-2
_LONGEST_STREAK = 200
_CONTROLS = 3
_STREAKS_KEPT = 20
# Answers overtake each other, so a fault may have begun this many answers before its streak.
_OVERLAP = 32


class Negative(NamedTuple):
    """One negative answer, and its number among all the directory's answers."""

    query: Query
    judgement: Judgement
    surprise: float
    number: int


class Streak(NamedTuple):
    """A streak that has ended unchecked, by its surprise and its most surprising answer."""

    surprise: float
    query: Query


class Doubts(BaseModel):
    """What a directory knows about its negative answers (docs/reference/run-directory.md)."""

    answers: int = 0
    tallies: dict[str, dict[str, int]] = {}
    forms: set[str] = set()
    controls: dict[str, list[Query]] = {}
    open: dict[str, list[Negative]] = {}
    suspect: list[Negative] = []
    recent: list[Negative] = []
    unchecked: list[Streak] = []
    failing: str = ""
    is_erratic: bool = False
    withdrawals: int = 0
    failed_tie_checks: int = 0
    paging: str = ""
    lacked_token: bool | None = None
    has_partial_batches: bool = False

    @classmethod
    def of(cls, store: Store) -> "Doubts":
        return store.get(_KEY, cls) or cls()

    def save(self, store: Store) -> None:
        store.put(_KEY, self, brief=True)

    @property
    def is_settled(self) -> bool:
        return not (self.open or self.suspect or self.unchecked or self.failing or self.is_erratic)

    def note(self, query: Query, judgement: Judgement) -> bool:
        """Take in an answer, and say whether that must be stored before the answer is."""
        self.answers += 1
        if judgement.is_negative:
            self._add(query, judgement)
            return True
        self._tally(judgement)
        controls = self.controls.setdefault(query.route, [])
        is_first = not controls
        if query.page <= 1:
            others = [other for other in controls if not other.overlaps(query)]
            controls[:] = [query, *others[: _CONTROLS - 1]]
        if streak := self.open.pop(query.route, None):
            self.believe(streak)
            self.leave_unchecked(sum(one.surprise for one in streak), _most_surprising(streak))
        return is_first or bool(streak)

    def offer_control(self, query: Query) -> None:
        if not self.controls.get(query.route):
            self.controls[query.route] = [query]

    def leave_unchecked(self, surprise: float, query: Query) -> None:
        streaks = [*self.unchecked, Streak(surprise, query)]
        self.unchecked = sorted(streaks, key=lambda streak: -streak.surprise)[:_STREAKS_KEPT]

    def believe(self, negatives: list[Negative]) -> None:
        for negative in negatives:
            self._tally(negative.judgement)
        kept = (one for one in self.recent if one.number >= self._first_in_doubt())
        self.recent = [*kept, *negatives][-4 * _OVERLAP :]

    def withdraw(self) -> list[Query]:
        """Forget every negative answer that a fault now proven may have given, and name them."""
        first = self._first_in_doubt()
        doubted = [one for one in self.recent if one.number >= first] + self._unbelieved()
        queries = list(dict.fromkeys(one.query for one in doubted))
        self.open, self.suspect, self.recent, self.is_erratic = {}, [], [], True
        self.unchecked = [streak for streak in self.unchecked if streak.query not in queries]
        return queries

    def end_streaks(self) -> None:
        """No answer will follow to lengthen them, so less is needed to suspect them."""
        self._suspect_if_below(_CHANCE_AT_END)

    def _add(self, query: Query, judgement: Judgement) -> None:
        tally = self.tallies.get(judgement.kind, {})
        share = (tally.get(judgement.way, 0) + 1) / (tally.get(_ALL, 0) + 2)
        surprise = -judgement.negatives * math.log(share)
        streak = self.open.setdefault(query.route, [])
        streak.append(Negative(query, judgement, surprise, self.answers))
        is_new_form = judgement.form and judgement.form not in self.forms
        self._suspect_if_below(
            math.inf if is_new_form or len(streak) >= _LONGEST_STREAK else _CHANCE
        )

    def _suspect_if_below(self, chance: float) -> None:
        together = sum(one.surprise for streak in self.open.values() for one in streak)
        if together > -math.log(chance):
            self.suspect, self.open = self._unbelieved(), {}

    def _tally(self, judgement: Judgement) -> None:
        tally = self.tallies.setdefault(judgement.kind, {})
        for way, count in ((_ALL, judgement.answers), (judgement.way, judgement.negatives)):
            tally[way] = tally.get(way, 0) + count

    def _unbelieved(self) -> list[Negative]:
        return [*self.suspect, *(one for streak in self.open.values() for one in streak)]

    def _first_in_doubt(self) -> int:
        return min((one.number for one in self._unbelieved()), default=self.answers) - _OVERLAP


def _most_surprising(streak: list[Negative]) -> Query:
    return max(streak, key=lambda one: one.surprise).query
