"""The ways in which a list ends, other than by a reply with no way on."""

from dataclasses import dataclass, field
from http import HTTPStatus

from ..errors import Rejected
from ..storage.records import Layout, Page
from .source import ListPaging

# Counts run a few percent above lists.
_COUNT_MARGIN = 1.05


def is_short(length: int, claimed: int | None) -> bool:
    return claimed is not None and claimed > length * _COUNT_MARGIN + 1


@dataclass(frozen=True)
class ListSoFar:
    """The pages before the one just asked for: their entries' number, the first and the last."""

    paging: ListPaging
    layout: Layout
    length: int
    first: Page = field(default_factory=Page)
    last: Page = field(default_factory=Page)

    def is_ended_by(self, error: Rejected, count: int | None) -> bool:
        """A 400 past the last page is just like one for paging too deep, until a count tells."""
        if not self.paging.numbered:
            return False
        claimed = self.last.claimed or count or 0
        is_complete = self.length <= claimed and not is_short(self.length, claimed)
        return is_complete or error.status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE

    def needs_count(self, page: Page) -> bool:
        """Whether only the owner's profile can tell the list's end from a limit on its depth."""
        full = (self.layout.page_size or 1) if self._is_second else self.first.length
        is_unknown = self.last.claimed is None and self.layout.counts == "profiles"
        return is_unknown and self._is_past_end(page) and self.last.length >= full

    def ending(self, page: Page, cursor: str | None, count: int | None) -> Page:
        """The page as it is stored. Raises `Rejected` if the rest of the list is withheld."""
        claims = [n for n in (page.claimed, self.last.claimed, count) if n is not None]
        page.claimed = max(claims, default=None)
        is_complete = page.claimed == self.length + page.length
        if self.paging.trusts_counts and is_complete and page.length < (self.layout.page_size or 0):
            page.next = None
        if cursor is None:
            return page
        if self._is_past_end(page):
            return self._end(page)
        if count == self.length and (page.state == "gone" or self._repeats(page)):
            return Page(claimed=page.claimed)
        if page.state == "gone":
            raise Rejected(page.summary, lasting=True)
        if not page.length and page.next == cursor and not is_short(self.length, page.claimed):
            page.next = None
        return page

    @property
    def _is_second(self) -> bool:
        return self.first == self.last

    def _is_past_end(self, page: Page) -> bool:
        """Past the last page, some services answer 404, and some give the last or first again."""
        is_numbered = self.paging.numbered and self.length > 0
        return is_numbered and (page.state == "gone" or self._repeats(page))

    def _repeats(self, page: Page) -> bool:
        return bool(page.ids) and page.ids in (self.first.ids, self.last.ids)

    def _end(self, page: Page) -> Page:
        flaw = self.paging.ignored if page.ids and self._is_second else ""
        if is_short(self.length, page.claimed):
            cause = page.summary or flaw or "a page repeated an earlier one"
            message = f"{cause}, after {self.length:,} of {page.claimed:,} entries"
            raise Rejected(message, lasting=True)
        return Page(claimed=page.claimed, repeats=bool(page.ids), flaw=flaw, form=page.form)
