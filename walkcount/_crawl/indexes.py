"""Which index a crawl draws from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import httpx

from walkcount._base.errors import UsageError
from walkcount._crawler.errors import Malformed
from walkcount._crawler.http.addresses import base_url, same_origin
from walkcount._crawler.http.redaction import keys_in, masked
from walkcount._crawler.services.base import Service
from walkcount._crawler.storage import indexes
from walkcount._crawler.storage.identity import adopt
from walkcount._crawler.storage.indexes import OWN, WITHOUT_INDEX
from walkcount._crawler.storage.records import Layout
from walkcount._crawler.storage.store import LISTED, Store
from walkcount._estimators.registry import DEFAULT_METHOD, find_method
from walkcount._options.parsing import Options

_NONE = "none"
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]*")


@dataclass(frozen=True)
class Index:
    """An index with no `name` is none. Its pages come from `url`, or else are free.

    `ids` are those of a list, and `parts` is what the meaning of its stored pages depends on.
    """

    name: str = ""
    url: httpx.URL | None = None
    ids: Sequence[str] = field(default=(), repr=False)
    has_numbers: bool = False
    parts: dict[str, str] = field(default_factory=dict, repr=False)

    def within(self, layout: Layout) -> Layout:
        is_free = bool(self.name) and self.url is None
        return layout.model_copy(update={"index": self.name, "index_is_free": is_free})

    def prepare(self, store: Store) -> None:
        if self.ids:
            indexes.store_ids(store, self.name, self.ids)
        if self.parts:
            # A mistake in the route may be mended until it has given a page.
            adopt(store, self.parts, replace=not any(store.keys(indexes.index_prefix(self.name))))


def service_index(service: Service, options: Options, *, has_start: bool) -> Index:
    asked, route = options["index"], service.description.index
    if asked is None:
        is_survey = find_method(options["method"] or DEFAULT_METHOD).name == DEFAULT_METHOD
        is_default = route and is_survey and (service.knows_index or not has_start)
        asked = OWN if is_default else _NONE
    if asked == OWN and route and route.ids:
        asked = route.ids
    if asked != OWN and not _is_url(asked):
        return _for_service(_given(asked), service)
    if not (route and route.path):
        raise UsageError(
            f"{service.description.name} has no route that lists its accounts, so --index takes "
            f"FIRST..LAST or a file of ids; {WITHOUT_INDEX}"
        )
    url = service.index_url if asked == OWN else base_url(asked)
    if not same_origin(url, service.base) and keys_in([route.path], guess=True):
        raise UsageError(f"the path of [index] holds a key, which is not sent to {url.host}")
    root = str(url).rstrip("/")
    name = OWN if root == str(service.index_url).rstrip("/") else masked(root)
    parts = {f"the description's [index] ({name})": route.model_dump_json(exclude_defaults=True)}
    return Index(name, url, parts={} if service.is_known else parts)


def local_index(options: Options, own_ids: Sequence[str] | None = None) -> Index:
    """That of a function, or of a graph, which has its `own_ids`."""
    asked = _NONE if options["index"] is None else options["index"]
    if asked == OWN and own_ids:
        return Index(OWN, ids=own_ids)
    if asked == OWN or _is_url(asked):
        raise UsageError(
            "this source has no route that lists its accounts, so index= takes a range, the ids "
            "or a file of them"
        )
    return _given(asked)


def stored_option(store: Store, layout: Layout) -> Any:
    """The value of the option that names a stored run's index, with no need of its file."""
    if not layout.index.startswith(LISTED):
        return indexes.named_range(layout.index) or layout.index or _NONE
    return tuple(indexes.stored_ids(store, layout))


def is_whole_number(account: str) -> bool:
    return bool(_WHOLE_NUMBER.fullmatch(account))


def _is_url(asked: Any) -> bool:
    return isinstance(asked, str) and "://" in asked


def _given(asked: str | range | tuple[str | int, ...]) -> Index:
    if asked == _NONE:
        return Index()
    if isinstance(asked, range):
        return Index(indexes.range_name(asked), has_numbers=True)
    if isinstance(asked, tuple):
        listed = _listed([str(one) for one in asked])
        return replace(listed, has_numbers=all(isinstance(one, int) for one in asked))
    from walkcount._graphs.files.id_lists import read_ids  # Slow to load, and seldom needed.

    ids = read_ids(Path(asked))
    return replace(_listed(ids), has_numbers=all(map(is_whole_number, ids)))


def _listed(ids: Sequence[str]) -> Index:
    if not ids:
        raise UsageError(f"the index holds no id; {WITHOUT_INDEX}")
    if any(not one or one.encode(errors="replace").decode() != one for one in ids):
        raise UsageError("the index holds an id that is empty or is not valid text")
    unique = list(dict.fromkeys(ids))
    return Index(indexes.list_name(unique), ids=unique)


def _for_service(index: Index, service: Service) -> Index:
    """With ids in the form that lists use. A name in place of one would pass for no account."""
    if index.ids:
        try:
            index = _listed([service.usual_id(one) for one in index.ids])
        except Malformed as error:
            raise UsageError(f"--index: {error}") from None
    pattern, kind = service.id_form
    numbers = indexes.named_range(index.name) or ()
    for one in index.ids or map(str, numbers[:1]):
        if not re.fullmatch(pattern, one):
            raise UsageError(
                f"--index holds {one[:80]!r}, but the ids of {service.description.name} are {kind}"
            )
    return index
