"""Where the entries on a federated server's lists lead."""

from collections import Counter
from collections.abc import Iterable, Mapping

from ..grouping.groups import group_key
from .table import REMOTE_SHARE

_MOST_SERVERS = 10


def commonest(sizes: Mapping[str, float]) -> list[str]:
    """The servers that are shown. An empty name stands for an unknown one."""
    ranked = sorted((one for one in sizes if one and sizes[one] > 0), key=lambda n: (-sizes[n], n))
    return ranked[:_MOST_SERVERS]


def exact_remote_shares(lists: Iterable[tuple[int, Mapping[str, int]]]) -> dict[str, float]:
    """Each account has its entries in all, and those on each other server."""
    entries, remote = 0, Counter[str]()
    for length, by_server in lists:
        entries += length
        remote.update(by_server)
    shares = {group_key(REMOTE_SHARE, one): remote[one] / entries for one in commonest(remote)}
    return {REMOTE_SHARE: remote.total() / max(1, entries), **shares}
