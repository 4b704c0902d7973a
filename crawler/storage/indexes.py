"""An index as a directory knows it: its name, the keys of its pages, and the pages that are free.

An index is a sequence of places, cut into pages of one width that are numbered from 0. A range of
ids is computed from its name, and a list of ids is stored whole before the run begins.
"""

import hashlib
import re
from collections.abc import Callable, Sequence

from walkcount._base.words import counted

from ..http.addresses import escaped
from .records import IndexPage, Layout
from .store import LISTED, Store

OWN = "service"
FREE_WIDTH = 1000
WITHOUT_INDEX = "to walk from one account instead, give --start and --index none"
_RANGE = re.compile(r"(-?[0-9]+)\.\.(-?[0-9]+)")


def range_name(ids: range) -> str:
    return f"{ids.start}..{ids.stop - 1}"


def named_range(name: str) -> range | None:
    ends = _RANGE.fullmatch(name)
    return range(int(ends[1]), int(ends[2]) + 1) if ends else None


def list_name(ids: Sequence[str]) -> str:
    contents = hashlib.sha256("\0".join(ids).encode(errors="replace")).hexdigest()[:12]
    return f"{LISTED} {counted(len(ids), 'id')} ({contents})"


def index_prefix(name: str) -> str:
    return f"index/{escaped(name)}/"


def store_ids(store: Store, name: str, ids: Sequence[str]) -> None:
    """Store all of a list's pages or none, so that a missing one lies past its end."""
    prefix = index_prefix(name)
    if store.get(f"{prefix}0", IndexPage) is None:
        with store.transaction():
            for number in range(-(-len(ids) // FREE_WIDTH)):
                store.put(f"{prefix}{number}", _page_of(ids, number), brief=True)


def stored_page(store: Store, layout: Layout, number: int) -> IndexPage | None:
    if layout.index_is_free and (ids := named_range(layout.index)):
        return _page_of(ids, number)
    prefix = index_prefix(layout.index)
    page = store.get(f"{prefix}{number}", IndexPage)
    is_past_end = page is None and layout.index_is_free and store.get(f"{prefix}0", IndexPage)
    return IndexPage() if is_past_end else page


def stored_ids(store: Store, layout: Layout) -> list[str]:
    """All of a list that is an index."""
    keys = store.numbered(index_prefix(layout.index))
    return [one for key in keys for one in (store.get(key, IndexPage) or IndexPage()).ids]


def holder(store: Store, layout: Layout) -> Callable[[str], bool]:
    """Whether a range or a list holds an id."""
    if (ids := named_range(layout.index)) is None:
        return set(stored_ids(store, layout)).__contains__
    return lambda one: bool(re.fullmatch("-?[0-9]{1,99}", one)) and int(one) in ids


def last_page_in_use(store: Store, name: str) -> int | None:
    """The last stored page that shows the index to reach that far."""
    prefix = index_prefix(name)
    tails = (key.removeprefix(prefix) for key in store.keys(prefix))
    for number in sorted((int(tail) for tail in tails if tail.isdecimal()), reverse=True):
        if (page := store.get(f"{prefix}{number}", IndexPage)) and (page.ids or page.has_more):
            return number
    return None


def _page_of(ids: Sequence[str] | range, number: int) -> IndexPage:
    # Slices, since a range may be too long to have a `len`.
    first, end = number * FREE_WIDTH, (number + 1) * FREE_WIDTH
    return IndexPage(ids=[str(one) for one in ids[first:end]], has_more=bool(ids[end : end + 1]))
