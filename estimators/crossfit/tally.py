"""The arrays behind the known part: their growth, imputation, and admission to the core."""

import numpy as np

from ..answers.fetched import FetchedGraph
from ..arrays import Ints, grown
from ..grouping.groups import Groups
from . import columns as c
from .admission import admit
from .imputation import GroupImputation
from .known_part import ACCOUNT, HIDDEN, HUB, LISTED, NAMER, OUTSIDE, OVERSIZED, KnownPart
from .namers import no_namers, with_room
from .paths import FIRST_DRAW
from .pattern_table import Patterns

NO_ENTRIES = np.zeros(0, dtype=np.int32)
NO_DIRECTIONS = np.zeros(0, dtype=np.int8)
_LEAST_GROWTH = 1 << 18


class Tally:
    """The known part of the totals of `groups`. `status` and `namer_counts` are by account."""

    def __init__(self, fetched: FetchedGraph, groups: Groups, pattern_blocks: int) -> None:
        self._fetched, self.groups, self.patterns = fetched, groups, Patterns(groups)
        row = np.zeros(c.PATTERNS + pattern_blocks * len(self.patterns.names))
        row[c.TIME] = 1
        nobody, is_open = np.zeros(0, dtype=ACCOUNT), np.zeros(0, dtype=np.bool_)
        draws, by_slot = np.zeros(0, dtype=FIRST_DRAW), np.zeros(0, dtype=NAMER)
        self.part = KnownPart(nobody, is_open, draws, no_namers(), by_slot, np.zeros((0, 1)), row)
        self.size = self.listed = 0
        self._draws = self._readable_draws = 0
        self._imputation = GroupImputation(self.patterns)
        self._grow(1024)
        self.make_room_for_lists(1024)

    def status_of(self, node: int) -> int:
        """The status that an account has once it is in the core."""
        fetched = self._fetched
        if fetched.counts.hubs and fetched.counts.is_hub[node]:
            return HUB
        if node in fetched.lists:
            return LISTED
        return OVERSIZED if node in fetched.oversized else HIDDEN

    def impute(self, size: int) -> None:
        """Give the accounts met since the last call what the draws so far lead one to expect."""
        first, self.size = self.size, max(self.size, size)
        if size > len(self.part.accounts):
            self._grow(size)
        self.values[first:size] = (self._readable_draws + 1) / (self._draws + 1)
        if self.groups and not self.groups.needs_list:
            known = first + np.flatnonzero(self._fetched.embedded[first:size])
            if len(known):
                self.part.accounts["code"][known] = self.patterns.codes(self._fetched.labels(known))
                self._make_room_for_codes()

    def note_draw(self, owner: int, node: int, is_readable: bool) -> None:
        """Learn from the draw of an account outside, whose code has been observed."""
        self._draws += 1
        self._readable_draws += is_readable
        if self.groups and is_readable:
            codes = self.observed_codes
            self._imputation.note_draw(codes.item(owner), codes.item(node))
            self._make_room_for_codes()

    def note_bulk(self, admitted: int, draws: int) -> None:
        """A kernel has admitted this many lists, and seen this many draws of readable accounts."""
        self.listed += admitted
        self._draws += draws
        self._readable_draws += draws

    def observe(self, nodes: Ints) -> None:
        """Note the codes of accounts whose labels are in hand."""
        self.observed_codes[nodes] = self.patterns.codes(self._fetched.labels(nodes))
        self._make_room_for_codes()

    def admit(self, node: int) -> int:
        """Move an account into the core, and give its status."""
        status, code, slot = self.status_of(node), self.observed_codes.item(node), self.listed
        entries = self._fetched.lists[node] if status == LISTED else NO_ENTRIES
        self.make_room_for_lists(slot + 1)
        if imputed := self._imputation.codes.get(code):
            self._impute_groups(entries, imputed)
        listed = entries, self._fetched.directions.get(node, NO_DIRECTIONS)
        while needed := admit(self.part, self.patterns.table, node, *listed, status, code, slot):
            self.make_room_for_namers(needed)
        self.listed += status == LISTED
        return status

    def make_room_for_lists(self, count: int) -> None:
        if count > len(self.part.entry_sums):
            sums = grown(self.part.entry_sums, count)
            namers = with_room(self.part.namers, len(sums))
            by_slot = grown(self.part.by_slot, len(sums))
            self.part = self.part._replace(entry_sums=sums, namers=namers, by_slot=by_slot)

    def make_room_for_namers(self, count: int) -> None:
        # In place, which for a large array needs no second copy. Nothing else refers to it.
        self.part.namers.slots.resize(count + max(count // 4, _LEAST_GROWTH), refcheck=False)

    def _impute_groups(self, entries: Ints, code: int) -> None:
        """An entry that the core names is in the known totals already, so its code must stay."""
        is_free = (self.namer_counts[entries] == 0) & (self.status[entries] == OUTSIDE)
        if not self.groups.needs_list:
            is_free &= ~self._fetched.embedded[entries]
        self.part.accounts["code"][entries[is_free]] = code

    def _grow(self, size: int) -> None:
        accounts = grown(self.part.accounts, size)
        is_open, draws = grown(self.part.is_open, size), grown(self.part.first_draws, size)
        self.part = self.part._replace(accounts=accounts, is_open=is_open, first_draws=draws)
        self.values, self.observed_codes = accounts["value"], accounts["observed_code"]
        self.status, self.namer_counts = accounts["status"], accounts["namer_count"]

    def _make_room_for_codes(self) -> None:
        sums = self.part.entry_sums
        if (lacking := self.patterns.code_count - sums.shape[1]) > 0:
            self.part = self.part._replace(
                entry_sums=np.pad(sums, ((0, 0), (0, lacking + 3 + sums.shape[1] // 4)))
            )
