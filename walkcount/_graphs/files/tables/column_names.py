"""What the names in a header say about their columns."""

import re
from itertools import permutations, product
from typing import Literal, NamedTuple

from walkcount._base.errors import UsageError
from walkcount._graphs.files.source import listed, quoted

# The places of an edge's source and target.
Ends = tuple[int, int]

_END_WORDS = (
    *product(("source", "src"), ("target", "destination", "dest", "dst", "tgt", "trg")),
    *product(("follower",), ("followee", "followed", "following", "user")),
    *product(("sender",), ("receiver", "recipient")),
    ("from", "to"),
    ("origin", "destination"),
    ("citing", "cited"),
    ("ego", "alter"),
    ("user", "friend"),
)
# These also occur in ids and in other columns' names, so they count only beside a shared word.
_WEAK_END_WORDS = (("1", "2"), ("a", "b"), ("start", "end"))
_NODE_WORDS = {"id", "node", "vertex", "user", "account", "name", "label", "handle", "username"}
_DISPLAY_WORDS = {"name", "label"}
# How surely a pair holds ids: `from_id`, then `source` alone, `from_user`, and `from_city`.
_IDS, _STANDARD, _NODES, _DESCRIBED = range(4)
_OTHER_WORDS = {
    *("weight", "value", "count", "score", "rating", "sign", "distance", "length"),
    *("time", "timestamp", "date", "datetime", "year", "type", "kind", "relation", "interaction"),
    *("index", "unnamed", "row", "edge"),
}
_PEOPLE = {
    *("user", "account", "person", "member", "customer", "author", "actor", "student", "reviewer"),
}
_THINGS = {
    *("item", "product", "movie", "film", "book", "song", "track", "album", "game", "app", "video"),
    *("post", "paper", "article", "tag", "topic", "group", "event", "course", "repo", "project"),
    *("business", "venue", "location", "place", "club", "community", "board", "company"),
}
_ID_NAMES = ("id", "nodeid", "node", "vertexid", "vertex", "accountid", "userid", "account", "user")


class _Pair(NamedTuple):
    """Two columns named as ends: by the pair of words that `word` begins, and by `shared` words."""

    rank: int
    ends: Ends
    word: str
    shared: set[str]


def words(name: str) -> list[str]:
    """`FromNodeId`, `FROMNODEID`, `from_node_id` and `From node ID` have the same words."""
    name = re.sub(r"(?i)^(from|to|source|target|src|dst)(node)?(id)?$", r"\1 \2 \3", name)
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def names_a_pair(names: list[str]) -> bool:
    return bool(_pairs(names))


def named_ends(names: list[str]) -> Ends | None:
    """The pair that plainly holds the ids, as `source` and `target` do beside their labels."""
    if not (pairs := _pairs(names)):
        return None
    best, *rivals = pairs
    if best.rank == _DESCRIBED:
        # The ids may be in columns of unknown names.
        others = [place for place, name in enumerate(names) if may_be_end(name)]
        others = [p for p in others if p not in best.ends and names[p].lower() != "id"]
        return None if len(others) > 1 or any(p < best.ends[0] for p in others) else best.ends
    is_clear = all(
        rival.rank > best.rank
        and (best.rank == _STANDARD or rival.word == best.word or rival.shared & _DISPLAY_WORDS)
        for rival in rivals
    )
    return best.ends if is_clear else None


def given_ends(names: list[str], width: int, columns: tuple[str, str]) -> Ends:
    """The places of the columns that the user gave, by number from 1 or else by name."""
    ends = []
    for column in map(str.strip, columns):
        places = [p for p in range(width) if column == str(p + 1)]
        places = places or [p for p, name in enumerate(names) if name == column]
        places = places or [p for p, n in enumerate(names) if n.casefold() == column.casefold()]
        if len(places) != 1:
            known = f"the columns {listed(names, 12)}" if names else "no header"
            raise UsageError(
                f"--columns: {'several columns are' if places else 'no column is'} called "
                f"{quoted(column)}. The table has {known}; give a number from 1 to {width}"
            )
        ends += places
    if len(ends) != 2 or ends[0] == ends[1]:
        raise UsageError(f"--columns needs two different columns, not {listed(columns)}")
    return ends[0], ends[1]


def is_about_nodes(name: str) -> bool:
    return bool(_NODE_WORDS.intersection(words(name)))


def kinds_of_node(first: str, second: str) -> Literal["one", "two", "unknown"]:
    """Whether two columns so named hold one kind of node. `user_id` and `item_id` hold two."""
    one, other = (
        {word.removesuffix("id").removesuffix("s") for word in words(name) if len(word) > 2}
        for name in (first, second)
    )
    if not one or not other or one & other:
        return "one"
    things = {word.removesuffix("s") for word in _THINGS}
    is_two = (one & _PEOPLE and other & things) or (one & things and other & _PEOPLE)
    return "two" if is_two else "unknown"


def may_be_end(name: str) -> bool:
    """Whether a column so named could hold one end of each edge, unlike `weight` or `date`."""
    return bool(name) and not _OTHER_WORDS.intersection(words(name))


def named_id(names: list[str]) -> int | None:
    """The place of a node table's id column, if the names tell."""
    plain = ["".join(words(name)) for name in names]
    return next((plain.index(name) for name in _ID_NAMES if name in plain), None)


def _pairs(names: list[str]) -> list[_Pair]:
    """Every two columns whose names differ only in a pair of words, the likeliest first."""
    split, pairs = [words(name) for name in names], []
    for one, other in _END_WORDS + _WEAK_END_WORDS:
        # A row of a matrix has thousands of names.
        places = [place for place, name in enumerate(split) if one in name or other in name][:20]
        for first, second in permutations(places, 2):
            shared = set(split[first]) - {one}
            if one not in split[first] or set(split[second]) ^ shared != {other}:
                continue
            # V1 and V2 are ends, unless V3 follows.
            is_series = one == "1" and any(set(name) == shared | {"3"} for name in split)
            is_weak = (one, other) in _WEAK_END_WORDS and not any(map(str.isalpha, shared))
            if not (is_series or is_weak or shared & _OTHER_WORDS):
                pairs.append(_Pair(_rank(one, other, shared), (first, second), one, shared))
    return sorted(pairs)


def _rank(one: str, other: str, shared: set[str]) -> int:
    if not shared <= _NODE_WORDS - _DISPLAY_WORDS:
        return _DESCRIBED
    is_standard = (one, other) == ("source", "target") and not shared
    return _IDS if "id" in shared else _STANDARD if is_standard else _NODES
