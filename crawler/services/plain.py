"""The plain API."""

from collections.abc import Sequence
from typing import Any, ClassVar

from ..describing.values import as_text, pick, plain_names
from ..http.messages import Reply
from ..storage.records import Page
from .builtin import BuiltIn


class Plain(BuiltIn):
    title = "the network"
    default_hub_degree = None
    described: ClassVar[dict[str, Any]] = {
        "name": "plain",
        "concurrency": 8,
        "neighbors": {
            "path": "/v1/users/{id}/neighbors",
            "entries": "neighbors",
            "count": "degree",
        },
        "paging": {"style": "cursor", "parameter": "cursor", "next": "next_cursor"},
        "profile": {"path": "/v1/users/{id}"},
        "index": {
            "path": "/v1/users?after={after}&limit=100",
            "entries": "users",
            "id": "id",
            "place": "place",
        },
        "replies": {"hidden": [403], "gone": [404]},
    }

    def page(self, reply: Reply, name: str, wanted: Sequence[str]) -> Page:
        page = super().page(reply, name, ())
        if isinstance(embedded := reply.body.get("attributes"), dict):
            page.attributes = {
                attribute: [as_text(pick(embedded.get(account), attribute)) for account in page.ids]
                for attribute in wanted
            }
        return page

    def whole_profiles(self, reply: Reply, name: str) -> dict[str, Any]:
        embedded = reply.body.get("attributes")
        pairs = embedded.items() if isinstance(embedded, dict) else ()
        return {account: {"attributes": attributes} for account, attributes in pairs}

    def profile_attribute(self, found: Any, name: str) -> str | None:
        return as_text(pick(pick(found, "attributes"), name))

    def names_in(self, account: Any) -> list[str]:
        return plain_names(pick(account, "attributes"))
