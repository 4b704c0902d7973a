"""Counts, tie checks and parts of lists: what is asked, and what is stored."""

import pytest
from httpx import Response

from tests.crawler.support import URL, bluesky_actor, bluesky_page, fetch
from walkcount._crawler.describing.description import Description
from walkcount._crawler.services.base import Service
from walkcount._crawler.storage.cache_reader import Extent
from walkcount._crawler.storage.records import FOLLOWED, FOLLOWS, Profile, TieChecks
from walkcount._crawler.storage.store import Store

DIDS = [f"did:plc:n{number}" for number in range(41)]


def test_tie_checks_go_30_to_a_call_are_asked_once_and_leave_out_blocked_pairs(web, tmp_path):
    known = {
        DIDS[1]: {"following": "at://x"},
        DIDS[2]: {"following": "at://x", "followedBy": "at://y"},
        DIDS[3]: {"following": "at://x", "blockedBy": "at://z"},
    }

    def answer(request):
        others = request.url.params.get_list("others")
        found = [{"did": did, **known.get(did, {})} for did in others if did != DIDS[4]]
        return Response(200, json={"relationships": [*found, {"actor": DIDS[4], "notFound": True}]})

    web.get().mock(side_effect=answer)
    for _ in range(2):
        _, ledger = fetch(tmp_path, lambda f: f.tie_checks(DIDS[0], DIDS[1:]), "bluesky")
    assert (ledger.total, ledger.tie_checks) == (2, 2)
    with Store(tmp_path) as store:
        found = store.get("ties/did%3Aplc%3An0", TieChecks).directions
    assert [found[did] for did in DIDS[1:6]] == [FOLLOWS, FOLLOWS | FOLLOWED, 0, 0, 0]


def test_a_profile_stored_without_counts_is_asked_for_again_and_keeps_its_attributes(web, tmp_path):
    with Store(tmp_path, writable=True) as store:
        store.put("profile/did%3Aplc%3An1", Profile(id=DIDS[1], attributes={"x": "old"}))
    web.get().respond(json=bluesky_actor(1, followersCount=7, followsCount=2, x="new"))
    for _ in range(2):
        _, ledger = fetch(tmp_path, lambda f: f.profiles(DIDS[1:2], (), counted=True), "bluesky")
    with Store(tmp_path) as store:
        profile = store.get("profile/did%3Aplc%3An1", Profile)
    assert (ledger.total, profile.counts, profile.attributes) == (1, [2, 7], {"x": "old"})


def test_only_the_first_entries_of_one_list_can_be_read(web, tmp_path):
    pages = [bluesky_page("followers", [bluesky_actor(n)], f"c{n}") for n in range(1, 9)]
    web.get().mock(side_effect=pages)
    extent = Extent(("followers",), first=3)
    found, ledger = fetch(tmp_path, lambda f: f.neighbours(DIDS[0], extent), "bluesky")
    assert (found.by_name, ledger.total) == ({"followers": set(DIDS[1:4])}, 3)


@pytest.mark.parametrize(
    ("counts", "named", "expected"),
    [
        (["followers_count", "friends_count"], False, [3, 5]),
        (["fans", "idols"], False, []),
        (["fans", "idols"], True, [3, 5]),
    ],
)
def test_counts_are_used_only_where_it_is_clear_which_list_each_is_of(counts, named, expected):
    described = {
        "name": "x",
        "following": {"path": "/{id}/a", "count": "idols" if named else ""},
        "followers": {"path": "/{id}/b", "count": "fans" if named else ""},
        "profile": {"path": "/{id}", "counts": counts},
    }
    service = Service(Description.model_validate(described), URL)
    assert service.profile("a", dict(zip(counts, (5, 3), strict=True)), ()).counts == expected
    assert service.layout.counts == ("profiles" if expected else "nowhere")
