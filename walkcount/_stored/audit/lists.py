"""Evidence, in the lists handed to a walk, that some of them are not whole."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from walkcount._base.words import counted
from walkcount._crawler.sources.list_ends import is_short
from walkcount._crawler.storage.cache_reader import NeighbourList
from walkcount._crawler.storage.records import Page
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.results.estimates import ResultWarning

# Counts include closed accounts that lists leave out, so only a wide gap is a sign.
_FAR_BELOW, _FEWEST_MISSING = 0.75, 10
_FEWEST_AT_CAP = 2
_SMALL_CAPS = (10, 15, 20, 25, 30, 40, 60, 80)
_COMMON_UNNAMED_SHARE, _COMMON_UNCOUNTED_SHARE = 0.1, 0.05
_CORRECT_IT = "Correct [paging] in the description and run the same command again."
_WHY_SHORT = "Such lists are cut short or partly hidden, or their counts include closed accounts."
_FIX_THE_ORDER = (
    "The order changes between pages: ask for a fixed order or larger pages, in a new --dir."
)


@dataclass
class _Cases:
    """How many lists showed something, and the first of them in words."""

    count: int = 0
    first: str = ""

    def add(self, example: str) -> None:
        self.count, self.first = self.count + 1, self.first or example

    def warning(self, code: str, finding: str, advice: str = "") -> ResultWarning:
        return ResultWarning.quoting(code, finding, f"The first was {self.first}.", advice)


@dataclass
class _Longest:
    """The longest lists of one name: their owners, and how many fall short of their counts."""

    length: int = 0
    nodes: list[int] = field(default_factory=list)
    below_count: int = 0


class ListAudit:
    def __init__(self) -> None:
        self._broken, self._unfollowed, self._ignored = _Cases(), _Cases(), _Cases()
        self._repeating, self._far_below, self._far_above = _Cases(), _Cases(), _Cases()
        self._longest: defaultdict[str, _Longest] = defaultdict(_Longest)
        self._entries: Counter[str] = Counter()
        self._has_paged = self._as_viewer = False

    def note(self, node: int, account: str, listed: NeighbourList) -> None:
        if listed.status == "broken":
            self._broken.add(f"{account!r}: {listed.pages[-1].flaw or 'it kept failing'}")
        for name, pages in listed.pages_by_name.items() if listed.ids else ():
            if pages and pages[-1].next is None:
                self._note_whole(node, f"the {name} of {account!r}", name, pages)

    def causes(self, fetched: FetchedGraph) -> list[ResultWarning]:
        """Warnings that ties are missing from the lists, so that no figure is exact."""
        found = []
        # A service that repeats its last page also repeats a first page that holds a whole list.
        is_whole = self._has_paged or (fetched.asked == fetched.size and not fetched.ties.one_sided)
        paging = self._unfollowed if self._unfollowed.count or is_whole else self._ignored
        if paging.count:
            finding = (
                f"{counted(paging.count, 'list')} may go on beyond the pages read, so the figures "
                "may be too low."
            )
            example = f"For {paging.first}."
            found.append(ResultWarning.quoting("missed_pages", finding, example, _CORRECT_IT))
        elif cap := self._cap(fetched):
            found.append(ResultWarning("short_lists", cap))
        elif self._far_below.count:
            finding = (
                f"{counted(self._far_below.count, 'list')} came far shorter than the service's own "
                "count, so the figures may be too low."
            )
            found.append(self._far_below.warning("short_lists", finding, _WHY_SHORT))
        if self._repeating.count:
            finding = (
                f"The pages of {counted(self._repeating.count, 'list')} repeat entries, and so "
                "probably skip others."
            )
            found.append(self._repeating.warning("repeated_entries", finding, _FIX_THE_ORDER))
        return found

    def remarks(self) -> list[ResultWarning]:
        """Warnings that narrow which network was measured."""
        found = []
        if self._broken.count:
            finding = (
                f"The figures leave out {counted(self._broken.count, 'account')} with a list that "
                "could not be read while the service gave others."
            )
            found.append(self._broken.warning("broken_lists", finding))
        unnamed, entries = self._entries["unnamed"], self._entries["all"]
        if unnamed > _COMMON_UNNAMED_SHARE * entries:
            message = (
                f"{unnamed:,} of {entries:,} list entries have no id, and are left out. Check that "
                "the description's `id` is the place of every entry's id."
            )
            found.append(ResultWarning("entries_without_id", message))
        if self._as_viewer:
            message = (
                "Lists fetched with a token leave out the accounts that its owner blocks or mutes, "
                "or is blocked by, and so do the figures. Use no token, or that of an account with "
                "no blocks, in a new --dir."
            )
            found.append(ResultWarning("token_blocks", message))
        return found

    def low_counts(self) -> list[ResultWarning]:
        """For figures that rest on counts."""
        if self._entries["uncounted"] <= _COMMON_UNCOUNTED_SHARE * self._entries["all"]:
            return []
        finding = (
            f"The service's counts disagree with {counted(self._far_above.count, 'list')} that "
            "came "
            "far longer, so the figures may be off."
        )
        return [self._far_above.warning("answers_disagree", finding)]

    def _note_whole(self, node: int, which: str, name: str, pages: list[Page]) -> None:
        last, sent = pages[-1], sum(page.length for page in pages)
        repeats = _repeats(pages) if len(pages) > 1 else 0
        length, claimed = sent - repeats, last.claimed
        self._entries.update(all=sent, unnamed=sum(page.unnamed for page in pages))
        self._as_viewer |= last.as_viewer
        self._has_paged |= any(page.ids for page in pages[1:])
        if last.flaw:
            (self._ignored if last.repeats else self._unfollowed).add(f"{which}, {last.flaw}")
        if repeats and (claimed is None or length < claimed):
            self._repeating.add(which)
        elif claimed and length <= min(claimed * _FAR_BELOW, claimed - _FEWEST_MISSING):
            self._far_below.add(f"{which}, with {length:,} entries for a count of {claimed:,}")
        elif claimed and claimed <= min(length * _FAR_BELOW, length - _FEWEST_MISSING):
            self._far_above.add(f"{which}, with {length:,} entries for a count of {claimed:,}")
            self._entries["uncounted"] += length - claimed
        longest = self._longest[name]
        if length > longest.length:
            longest = self._longest[name] = _Longest(length)
        if length == longest.length:
            longest.nodes.append(node)
            longest.below_count += is_short(length, claimed)

    def _cap(self, fetched: FetchedGraph) -> str | None:
        """Lists of one length are capped if their counts, or the ties' other ends, show more."""
        for longest in self._longest.values():
            is_round = longest.length % 50 == 0 or longest.length in _SMALL_CAPS
            if not longest.length or (len(longest.nodes) < _FEWEST_AT_CAP and not is_round):
                continue
            is_below = longest.below_count >= max(_FEWEST_AT_CAP, len(longest.nodes) / 2)
            if (is_below and is_round) or _lack_most_ties(fetched, longest.nodes):
                return (
                    f"Lists seem to be capped at {longest.length:,} entries, so the figures are "
                    f"too low. {counted(len(longest.nodes), 'list')} stopped there with more to "
                    "come. If the service pages, describe [paging] and use a new --dir."
                )
        return None


def _repeats(pages: list[Page]) -> int:
    """Entries that an earlier page had. Pages that overlap at their ends lose nothing."""
    seen: set[str] = set()
    before: list[str] = []
    repeats = 0
    for page in pages:
        again = [account for account in page.ids if account in seen]
        if again and not again == page.ids[: len(again)] == before[-len(again) :]:
            repeats += len(again)
        seen.update(page.ids)
        before = page.ids or before
    return repeats


def _lack_most_ties(fetched: FetchedGraph, nodes: list[int]) -> bool:
    """Whether, of the ties that one end fails to list, these accounts are that end of most."""
    one_sided, checked = fetched.ties
    if not one_sided:
        return False
    owners = np.fromiter(fetched.lists, dtype=np.int64, count=len(fetched.lists))
    entries = np.concatenate(list(fetched.lists.values()), dtype=np.int64)
    owners = np.repeat(owners, fetched.degrees[owners])
    to_them = np.isin(entries, nodes)
    inward = entries[to_them] * fetched.size + owners[to_them]
    from_them = np.isin(owners, nodes)
    lacking = np.count_nonzero(~np.isin(inward, (owners * fetched.size + entries)[from_them]))
    # An API that lists follows in one direction has one-sided ties everywhere.
    elsewhere = (one_sided - lacking) / max(1, checked - len(inward))
    return bool(lacking >= max(3, one_sided / 2) and lacking / len(inward) > 4 * elsewhere)
