"""What the built-in services share: any field of a profile is an attribute."""

from collections.abc import Collection, Sequence
from typing import Any, ClassVar

import httpx

from walkcount._base.units import Rate

from ..describing.description import Description
from ..describing.values import id_at, pick, plain_names
from ..http.addresses import same_origin
from ..http.messages import Reply
from ..pacing.budget import Pace
from ..storage.records import Profile
from .base import Service

_YEAR = "created_year"


class BuiltIn(Service):
    """A service that needs no TOML file. A subclass sets `title` and `described`.

    The hooks for a service's quirks are `url_in`, `published_limit`, `start_name`, `lookup_url`,
    `authorize`, `failure_hint`, `page`, `within_network`, `hidden_among`, `embedded`, `directions`,
    `profile_attribute`, `language_tags`, `index_url`, `index_request` and `index_entries`.
    """

    title: ClassVar[str]
    described: ClassVar[dict[str, Any]]
    created_field = "created_at"
    is_known = True
    takes_github_token = False

    def __init__(self, url: str | None) -> None:
        super().__init__(Description.model_validate(self.described), url)

    @staticmethod
    def url_in(start: str) -> str | None:
        """The service's URL, where the name of the start holds it."""
        return None

    def stranger_at(self, url: httpx.URL) -> Service:
        return type(self)(str(url))

    @property
    def knows_index(self) -> bool:
        """Only the public service is sure to."""
        public = self.description.url
        return bool(public and super().knows_index and same_origin(self.base, httpx.URL(public)))

    @property
    def attribute_names(self) -> list[str] | None:
        return None

    def pace(self, limit: Rate | None) -> Pace:
        return Pace(
            limit,
            self.published_limit(self.has_token),
            self.description.concurrency,
            self.requests_a_call,
        )

    def published_limit(self, has_token: bool) -> Rate | None:
        return None

    def embedded(self, entries: list[Any], wanted: Sequence[str]) -> Collection[str]:
        return [
            name
            for name in wanted
            if any(self.entry_attribute(entry, name) is not None for entry in entries)
        ]

    def entry_attribute(self, entry: Any, name: str) -> str | None:
        return self.profile_attribute(entry, name)

    def profile_attribute(self, found: Any, name: str) -> str | None:
        if name == _YEAR and isinstance(created := pick(found, self.created_field), str):
            return created[:4]
        # Services mark an account by the presence of an object, as Mastodon does with `moved`.
        value = pick(found, name)
        return "true" if value and isinstance(value, dict) else self._text_at(found, name)

    def names_in(self, account: Any) -> list[str]:
        fields = account.items() if isinstance(account, dict) else ()
        objects = [name for name, value in fields if isinstance(value, dict)]
        return (
            plain_names(account) + objects + ([_YEAR] if pick(account, self.created_field) else [])
        )

    def looked_up(self, reply: Reply, wanted: Sequence[str]) -> Profile:
        found = self.profile_in(reply)
        return self.profile(self.usual_id(id_at(found, self.description.entry.id)), found, wanted)
