"""Results and replays made by hand, so that each test chooses exactly what is shown."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from walkcount._crawler.storage.records import Identity
from walkcount._display.result import Result
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.answers.needs import Listing, NeedList
from walkcount._estimators.grouping.groups import Groups, group_key
from walkcount._estimators.results.estimates import CurvePoint, Estimate, ResultWarning, Snapshot
from walkcount._run.findings import Accounts, Calls

MARKUP = "<img src>&amp;$\\bad$</svg>\x1bc\u202e"


def around(value, margin=0.05):
    return Estimate(value, value / (1 + margin), value * (1 + margin))


CORE = {
    "nodes": Estimate(75_877.3, 70_123.4, 82_101.9),
    "edges": Estimate(401_880.0, 384_100.0, 420_480.0),
    "triangles": around(1_624_481.0),
    "avg_clustering": around(0.13776),
    "global_clustering": around(0.06568),
}


def result_of(**fields):
    plain = Result(
        "crossfit",
        7,
        2710,
        "budget",
        Calls(2000, 1900, 90, 10),
        CORE,
        [],
        "The connected component of the start among the mock's accounts.",
        accounts=Accounts(seen=30_000, fetched=1900),
        first_fetch="2026-03-01T10:00:00+00:00",
        last_fetch="2026-03-04T09:00:00+00:00",
    )
    return replace(plain, **fields)


def group_estimates(names, between=()):
    """Every key that the default method gives for these groups, each larger than the last."""
    groups = Groups.parse([f"{name}:colour=red" for name in names], between)
    patterns = {
        "nodes": [(name,) for name in names],
        "edges": groups.edge_patterns(),
        "triangles": groups.triangle_patterns(),
        "wedges": groups.wedge_patterns(),
    }
    keys = [group_key(shape, *pattern) for shape in patterns for pattern in patterns[shape]]
    shares = {group_key("share", name): around(0.25) for name in names}
    return {key: around(1000.0 * rank) for rank, key in enumerate(keys, start=1)} | shares


def awkward_result():
    """Groups, hidden accounts, a warning and a distribution, with markup wherever text can be."""
    return result_of(
        estimates=CORE | group_estimates([MARKUP]) | {"unknown_share": Estimate(0, 0, 0.02)},
        warnings=[ResultWarning("odd", f"Never seen: {MARKUP}. Check the spelling.")],
        measured=f"The readable part of {MARKUP}.",
        whole_network={"nodes": around(99_000.0), "edges": Estimate(650_000.0)},
        distributions={
            "degree": [CurvePoint(2**at, around(0.6 * 0.4**at, 0.2)) for at in range(8)]
        },
    )


def replay_of(result=None, ids=("a", "b", "c", "d", "e"), attributes=None, **settings):
    """A stand-in for a replay. Accounts 0 and 1 were fetched, 2 is hidden, 3 and 4 only named."""
    result = result or result_of()
    fetched = FetchedGraph(Groups())
    NeedList(0).record(fetched, Listing(np.array([1, 2, 3])))
    NeedList(1).record(fetched, Listing(np.array([0, 3, 4])))
    NeedList(2).record(fetched, Listing(None))
    last = Snapshot(result.estimates, result.warnings, whole_network=result.whole_network)
    first = Snapshot(dict.fromkeys(result.estimates, Estimate()))
    return SimpleNamespace(
        result=result,
        trace=[(1, first), (1000, last), (2000, last)],
        fetched=fetched,
        ids=list(ids),
        attributes=attributes or {},
        largest=[],
        largest_by_group={},
        method=None,
        settings={"start": ids[0], **settings},
        service=Identity(api="plain", url="http://127.0.0.1:8000"),
    )
