"""Filling Bluesky's servers through the PDS, as its clients and moderators do."""

import itertools
from datetime import datetime, timedelta

import httpx
import networks
from networks import wait_until

_FIRST_MOMENT = datetime(2024, 1, 1)
_ALL_FOLLOWS = networks.FOLLOWS | networks.TROUBLED_FOLLOWS


def handle(account):
    return f"member{account}.test"


class Bluesky:
    """The servers, once they hold `networks`. `dids` and `tokens` are by account number."""

    def __init__(self, appview, pds, admin):
        self.appview, self.pds, self.dids, self.tokens = appview, pds, {}, {}
        self._seconds = itertools.count()
        with httpx.Client(trust_env=False, timeout=60) as self._client:
            for account in (*networks.CALM, *networks.TROUBLED, networks.VIEWER):
                self._create(account)
            viewer_blocks = [(networks.VIEWER, other) for other in networks.VIEWER_BLOCKS]
            self._write("block", [*networks.BLOCKS, *viewer_blocks])
            self._write("follow", _ALL_FOLLOWS)
            wait_until(self._has_indexed_follows)
            self._close_accounts(admin)
            wait_until(lambda: not self._profiles(networks.CLOSED))

    def _create(self, account):
        fields = {"handle": handle(account), "email": f"{account}@test.com", "password": "made-up"}
        session = self._post("server.createAccount", None, fields).json()
        self.dids[account], self.tokens[account] = session["did"], session["accessJwt"]

    def _write(self, kind, pairs):
        collection = f"app.bsky.graph.{kind}"
        for account in sorted({one for one, _ in pairs}):
            subjects = [self.dids[other] for one, other in sorted(pairs) if one == account]
            writes = [
                {
                    "$type": "com.atproto.repo.applyWrites#create",
                    "collection": collection,
                    "value": {"$type": collection, "subject": did, "createdAt": self._moment()},
                }
                for did in subjects
            ]
            fields = {"repo": self.dids[account], "writes": writes}
            self._post("repo.applyWrites", f"Bearer {self.tokens[account]}", fields)

    def _moment(self):
        """A new one for each record: the AppView's paging skips follows made at one moment."""
        return f"{(_FIRST_MOMENT + timedelta(seconds=next(self._seconds))).isoformat()}.000Z"

    def _close_accounts(self, admin):
        for account in networks.DEACTIVATED:
            self._post("server.deactivateAccount", f"Bearer {self.tokens[account]}", {})
        for account in networks.SUSPENDED:
            subject = {"$type": "com.atproto.admin.defs#repoRef", "did": self.dids[account]}
            fields = {"subject": subject, "takedown": {"applied": True}}
            self._post("admin.updateSubjectStatus", admin, fields)
        for account in networks.DELETED:
            self._post("admin.deleteAccount", admin, {"did": self.dids[account]})

    def _has_indexed_follows(self):
        profiles = self._profiles(self.dids)
        counted = (sum(p[key] for p in profiles) for key in ("followsCount", "followersCount"))
        return set(counted) == {len(_ALL_FOLLOWS)}

    def _profiles(self, accounts):
        dids, url = (
            [self.dids[a] for a in accounts],
            f"{self.appview}/xrpc/app.bsky.actor.getProfiles",
        )
        batches = (dids[at : at + 25] for at in range(0, len(dids), 25))
        replies = (self._client.get(url, params={"actors": batch}) for batch in batches)
        return [profile for reply in replies for profile in reply.json()["profiles"]]

    def _post(self, method, authorization, fields):
        headers = {"Authorization": authorization} if authorization else {}
        reply = self._client.post(
            f"{self.pds}/xrpc/com.atproto.{method}", json=fields, headers=headers
        )
        assert reply.is_success, reply.text
        return reply
